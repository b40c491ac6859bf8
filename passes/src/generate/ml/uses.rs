//! Takes apart, calls and assigns to the variables in scope.

use super::types::{Signature, Ty, joined};
use super::{Variable, WORK, Writer, holes};

impl Writer {
    /// A variable that fits, more likely a recent one.
    pub(super) fn variable(&mut self, fits: impl Fn(&Self, &Variable) -> bool) -> Option<Variable> {
        let fitting: Vec<&Variable> =
            self.scope.iter().filter(|variable| fits(self, variable)).collect();
        let count = fitting.len().checked_sub(1)?;
        let position = self.random.usize(..=count).max(self.random.usize(..=count));
        Some(fitting[position].clone())
    }

    fn may_call(&self, signature: &Signature, work: u32) -> bool {
        (self.may_assign || !signature.may_assign) && work.saturating_mul(self.repeats) < WORK
    }

    /// Whether one step leads from `variable` to a value of type `wanted`.
    fn yields(&self, variable: &Variable, wanted: &Ty) -> bool {
        match (&variable.ty, wanted) {
            (Ty::Function(signature), _) if !self.may_call(signature, variable.work) => false,
            (Ty::Int, _) => false,
            (_, Ty::Int) => true,
            (Ty::Function(signature), _) => signature.result == *wanted,
            (Ty::Tuple(items), _) => items.contains(wanted),
            (Ty::Array(item) | Ty::Ref(item) | Ty::List(item), _) => **item == *wanted,
            (Ty::Record(index), _) => {
                self.declared.records[*index].iter().any(|it| it.ty == *wanted)
            }
            _ => false,
        }
    }

    pub(super) fn use_of_variable(&mut self, wanted: &Ty, depth: u32) -> Option<String> {
        let Variable { name, ty, work } =
            self.variable(|it, variable| it.yields(variable, wanted))?;
        Some(match &ty {
            Ty::Function(signature) if signature.result == *wanted => {
                self.call(&name, signature, work, depth)
            }
            Ty::Tuple(items) if items.contains(wanted) => {
                let position = items.iter().position(|item| item == wanted)?;
                let names = (0..items.len()).map(|index| if index == position { "x" } else { "_" });
                format!("(let ({}) = {name} in x)", joined(names, ", "))
            }
            Ty::Ref(item) if **item == *wanted => format!("(!{name})"),
            Ty::Array(item) if **item == *wanted => {
                format!("({name}.({}))", self.index(&name, depth))
            }
            Ty::List(item) if **item == *wanted => {
                format!("(match {name} with x :: _ -> x | [] -> {})", self.leaf(wanted))
            }
            Ty::Record(index) => {
                match self.declared.records[*index].iter().rfind(|it| it.ty == *wanted) {
                    Some(field) => format!("({name}.{})", field.name),
                    None => self.digest(&name, &ty),
                }
            }
            _ => self.digest(&name, &ty),
        })
    }

    /// An index that is nearly always within the array.
    fn index(&mut self, array: &str, depth: u32) -> String {
        let index = self.assigning(false, |it| it.expr(&Ty::Int, depth.min(1)));
        match self.one_in(6) {
            true => format!("{index} mod 3"),
            false => format!("({index} land 255) mod Array.length {array}"),
        }
    }

    /// Calls a function at once, or in two steps.
    fn call(&mut self, name: &str, signature: &Signature, work: u32, depth: u32) -> String {
        self.work = self.work.saturating_add(work.saturating_mul(self.repeats));
        let args = holes(signature.params.len(), " ");
        let template = match args.split_once(' ') {
            Some((first, rest)) if self.one_in(6) => format!("=let p = {name} {first} in p {rest}"),
            Some((first, rest)) if self.one_in(10) => {
                format!("=(Sys.opaque_identity ({name} {first})) {rest}")
            }
            // OCaml orders the arguments that a function's result takes as it likes.
            Some(_) => format!("={name} {args}"),
            None => format!("{name} {args}"),
        };
        self.fill(&template, &signature.params, if signature.params.len() > 3 { 0 } else { depth })
    }

    /// An integer that depends on all of `value`, which is a variable or a field of one.
    pub(super) fn digest(&mut self, value: &str, ty: &Ty) -> String {
        let inner = self.fresh("d");
        match ty {
            Ty::Unit => "0".to_owned(),
            Ty::Int => value.to_owned(),
            Ty::Int64 => format!("(of_int64 {value})"),
            Ty::Bool => format!("(if {value} then 1 else 0)"),
            Ty::Char => format!("(Char.code {value})"),
            Ty::Float => format!("(of_float {value})"),
            Ty::String => format!("(Hashtbl.hash {value})"),
            Ty::Variant(_) | Ty::Record(_) => format!("(digest_{ty} {value})"),
            Ty::Tuple(items) => {
                let parts: Vec<_> =
                    items.iter().map(|item| (self.fresh("d"), item.clone())).collect();
                let names = joined(parts.iter().map(|part| &part.0), ", ");
                format!(
                    "(let ({names}) = {value} in {})",
                    self.assigning(false, |it| it.digest_all(0, &parts))
                )
            }
            Ty::Ref(item) => format!("(let {inner} = !({value}) in {})", self.digest(&inner, item)),
            Ty::Option(item) => {
                format!(
                    "(match {value} with None -> 1 | Some {inner} -> {})",
                    self.digest(&inner, item)
                )
            }
            Ty::List(item) | Ty::Array(item) => {
                let module = if matches!(ty, Ty::List(_)) { "List" } else { "Array" };
                let step = self.assigning(false, |it| it.digest(&inner, item));
                format!("({module}.fold_left (fun sum {inner} -> sum * 31 + {step}) 1 {value})")
            }
            Ty::Function(signature) => {
                let work = self.scope.iter().find(|it| it.name == value).map_or(20, |it| it.work);
                if signature.may_assign && !self.may_assign {
                    return "2".to_owned();
                }
                let call = self.call(value, signature, work, 0);
                format!("(let {inner} = {call} in {})", self.digest(&inner, &signature.result))
            }
        }
    }

    pub(super) fn digest_all(&mut self, start: usize, parts: &[(String, Ty)]) -> String {
        let add =
            |sum, (value, ty): &(String, Ty)| format!("({sum} * 31 + {})", self.digest(value, ty));
        parts.iter().fold(start.to_string(), add)
    }

    /// An assignment to a variable in scope, if one can be assigned to.
    pub(super) fn assignment(&mut self, depth: u32) -> Option<String> {
        let Variable { name, ty, .. } = self.variable(|it, variable| match variable.ty {
            Ty::Record(index) => it.declared.records[index].iter().any(|field| field.is_mutable),
            _ => matches!(variable.ty, Ty::Ref(_) | Ty::Array(_)),
        })?;
        Some(match ty {
            Ty::Ref(item) => self.fill(&format!("{name} := $0"), &[*item], depth),
            Ty::Array(item) => {
                let template = format!("={name}.({}) <- $0", self.index(&name, depth));
                self.fill(&template, &[*item], depth)
            }
            Ty::Record(index) => {
                let fields = self.declared.records[index].iter().filter(|field| field.is_mutable);
                let field = self.pick(&fields.cloned().collect::<Vec<_>>());
                self.fill(&format!("{name}.{} <- $0", field.name), &[field.ty], depth)
            }
            _ => return None,
        })
    }
}
