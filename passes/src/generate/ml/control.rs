//! Writes bindings, conditionals, loops and exceptions.

use super::declarations::applied;
use super::types::{Ty, joined};
use super::{Variable, Writer};

impl Writer {
    pub(super) fn let_in(&mut self, ty: &Ty, depth: u32) -> String {
        let bound = self.some_type();
        let value = self.expr(&bound, depth);
        self.scoped(|it| {
            let name = it.bind("v", &bound);
            let body = it.expr(ty, depth);
            if it.one_in(2) {
                return format!("(let {name} = {value} in {body})");
            }
            format!(
                "(let {name} = {value} in let r = {body} in note {}; r)",
                it.digest(&name, &bound)
            )
        })
    }

    pub(super) fn conditional(&mut self, ty: &Ty, depth: u32) -> String {
        let condition = self.operation(&Ty::Bool, depth.saturating_sub(1));
        let then = if self.one_in(12) { self.raise(depth) } else { self.expr(ty, depth) };
        format!("(if {condition} then {then} else {})", self.expr(ty, depth))
    }

    fn raise(&mut self, depth: u32) -> String {
        if self.one_in(4) || self.declared.exceptions.is_empty() {
            return "(raise Not_found)".to_owned();
        }
        let (name, args) = self.pick(&self.declared.exceptions.clone());
        let exception = applied(&name, (0..args.len()).map(|index| format!("${index}")).collect());
        self.fill(&format!("raise {exception}"), &args, depth.min(1))
    }

    pub(super) fn try_(&mut self, ty: &Ty, depth: u32) -> String {
        // Types are declared before exceptions, and summing one up may take a lambda.
        if self.declared.exceptions.is_empty() {
            return self.expr(ty, depth);
        }
        let (condition, raise) = (self.expr(&Ty::Bool, 1), self.raise(depth));
        let body =
            format!("(let r = {} in if {condition} then {raise} else r)", self.expr(ty, depth));
        let (name, args) = self.pick(&self.declared.exceptions.clone());
        let (pattern, handler) = self.scoped(|it| {
            let pattern = applied(&name, args.iter().map(|arg| it.pattern(arg, 1, true)).collect());
            (pattern, it.expr(ty, depth))
        });
        match self.random.u32(..3) {
            0 => format!("(try {body} with {pattern} -> {handler})"),
            1 => format!(
                "(try {body} with {pattern} -> {handler} | e -> note (code e); {})",
                self.leaf(ty)
            ),
            _ => format!("(match {body} with r -> r | exception {pattern} -> {handler})"),
        }
    }

    /// An expression of type `unit`.
    pub(super) fn statement(&mut self, depth: u32) -> String {
        let inner = depth.saturating_sub(1);
        let assignment = (self.may_assign && self.one_in(2)).then(|| self.assignment(depth.min(2)));
        if let Some(assignment) = assignment.flatten() {
            return assignment;
        }
        match self.random.u32(..10) {
            0..3 if depth > 0 => self.loop_(|it| it.statement(inner)),
            3 if depth > 0 => {
                format!("(if {} then {})", self.expr(&Ty::Bool, 1), self.statement(inner))
            }
            4..6 if depth > 0 => format!("({}; {})", self.statement(inner), self.statement(inner)),
            _ => {
                let (ty, name) = (self.some_type(), self.fresh("v"));
                format!(
                    "(let {name} = {} in note {})",
                    self.expr(&ty, depth),
                    self.digest(&name, &ty)
                )
            }
        }
    }

    pub(super) fn loop_(&mut self, body: impl FnOnce(&mut Self) -> String) -> String {
        let (rounds, counter) = (self.rounds(9), self.fresh("i"));
        let count = match self.one_in(2) {
            true => format!("({} land 63) mod {}", self.leaf(&Ty::Int), rounds + 1),
            false => rounds.to_string(),
        };
        let array =
            self.variable(|it, variable| it.repeats < 8 && matches!(variable.ty, Ty::Array(_)));
        self.repeated(rounds, |it| {
            it.scope.push(Variable { name: counter.clone(), ty: Ty::Int, work: 0 });
            let header = match (it.random.u32(..9), array) {
                (0..3, Some(Variable { name, ty: Ty::Array(item), .. })) => {
                    let (item, slack) = (it.bind("v", &item), u32::from(!it.one_in(6)));
                    format!("for {counter} = 0 to Array.length {name} - {slack} do let {item} = {name}.({counter}) in")
                }
                (3, _) => format!("for {counter} = {count} downto 1 do"),
                (4, _) => format!("for {counter} = max_int - {count} to max_int do"),
                (5..7, _) => {
                    format!("let w = ref ({count}) in while !w > 0 do let {counter} = !w in decr w;")
                }
                _ => format!("for {counter} = 1 to {count} do"),
            };
            format!("({header} {} done)", body(it))
        })
    }

    /// A loop over local references, of which the first is the result.
    pub(super) fn accumulation(&mut self, ty: &Ty, depth: u32) -> String {
        if ty.has_function(&self.declared) {
            return self.operation(ty, depth);
        }
        let mut types = vec![ty.clone()];
        types.extend((0..self.random.u32(..3)).map(|_| self.small_plain_type()));
        let firsts: Vec<String> = types.iter().map(|ty| self.leaf(ty)).collect();
        let names: Vec<String> = types.iter().map(|_| self.fresh("r")).collect();
        let start = joined(
            names.iter().zip(firsts).map(|(name, first)| format!("let {name} = ref {first} in")),
            " ",
        );
        let rounds = self.loop_(|it| {
            let reads = names
                .iter()
                .zip(&types)
                .map(|(name, ty)| format!("let {} = !{name} in", it.bind("v", ty)));
            let reads = joined(reads, " ");
            let writes = names.iter().zip(&types).map(|(name, ty)| match it.one_in(4) {
                true => format!(
                    "(if {} then {name} := {})",
                    it.expr(&Ty::Bool, 1),
                    it.expr(ty, depth.min(1))
                ),
                false => format!("{name} := {}", it.expr(ty, depth.clamp(1, 2))),
            });
            format!("{reads} {}", joined(writes, "; "))
        });
        format!("({start} {rounds}; !{})", names[0])
    }

    /// Keeps more values alive across an expression than there are registers.
    pub(super) fn pressure(&mut self, ty: &Ty, depth: u32) -> String {
        let floats = self.random.u32(..4);
        let (mut lets, mut parts) = (String::new(), Vec::new());
        for _ in 0..self.random.u32(10..24) {
            let bound = match self.random.u32(..4) {
                chance if chance < floats => Ty::Float,
                _ if self.one_in(5) => self.pick(&[Ty::String, Ty::Ref(Box::new(Ty::Int))]),
                _ => Ty::Int,
            };
            let value = self.operation(&bound, 0);
            parts.push((self.bind("v", &bound), bound));
            lets += &format!("let {} = Sys.opaque_identity {value} in ", parts[parts.len() - 1].0);
        }
        let result = self.expr(ty, depth);
        format!("({lets}let r = {result} in note {}; r)", self.digest_all(0, &parts))
    }
}
