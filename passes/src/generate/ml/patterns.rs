//! Writes matches.

use super::Writer;
use super::declarations::applied;
use super::types::{Ty, joined};

impl Writer {
    pub(super) fn match_(&mut self, ty: &Ty, depth: u32) -> String {
        let (subject, subject_ty) = match self.random.u32(..6) {
            0 => {
                let types = self.some_types(2, 3);
                (
                    format!("({})", joined(types.iter().map(|ty| self.leaf(ty)), ", ")),
                    Ty::Tuple(types),
                )
            }
            1 => return self.dense_match(ty, depth),
            _ => {
                let ty = self.some_type();
                // A tuple that is written as the subject has an order of its own.
                (self.fill("=$0", std::slice::from_ref(&ty), depth.min(2)), ty)
            }
        };
        let clause = |it: &mut Self, depth| {
            let pattern = it.refutable(&subject_ty, 2, true);
            let guard = it
                .one_in(4)
                .then(|| format!(" when {}", it.assigning(false, |it| it.expr(&Ty::Bool, 1))));
            format!("{pattern}{} -> {}", guard.unwrap_or_default(), it.expr(ty, depth))
        };
        let count = self.random.u32(1..5);
        let depth = if count > 2 { depth.min(1) } else { depth };
        let clauses = joined((0..count).map(|_| self.scoped(|it| clause(it, depth))), " | ");
        format!("(match {subject} with {clauses} | _ -> {})", self.expr(ty, depth))
    }

    /// A match that suits a jump table.
    fn dense_match(&mut self, ty: &Ty, depth: u32) -> String {
        let (subject, start) = (self.expr(&Ty::Int, depth.min(1)), self.random.i32(-3..3));
        let mut clauses = String::new();
        for value in start..start + self.random.i32(3..10) {
            if !self.one_in(5) {
                let body =
                    if self.one_in(3) { String::new() } else { format!(" -> {}", self.leaf(ty)) };
                clauses += &format!("({value}){body} | ");
            }
        }
        format!("(match {subject} mod 10 with {clauses}_ -> {})", self.leaf(ty))
    }

    /// A pattern, whose variables come into scope if it `binds` any.
    pub(super) fn pattern(&mut self, ty: &Ty, depth: u32, binds: bool) -> String {
        match self.random.u32(..5) {
            0..2 if depth > 0 => self.refutable(ty, depth - 1, binds),
            0..4 if binds => self.bind("p", ty),
            _ => "_".to_owned(),
        }
    }

    fn refutable(&mut self, ty: &Ty, depth: u32, binds: bool) -> String {
        if self.one_in(6) {
            let either =
                format!("({} | {})", self.shape(ty, depth, false), self.shape(ty, depth, false));
            return if binds && self.one_in(2) {
                format!("({either} as {})", self.bind("p", ty))
            } else {
                either
            };
        }
        self.shape(ty, depth, binds)
    }

    fn shape(&mut self, ty: &Ty, depth: u32, binds: bool) -> String {
        let parts = |it: &mut Self, types: &[Ty]| -> Vec<String> {
            types.iter().map(|ty| it.pattern(ty, depth, binds)).collect()
        };
        match ty {
            Ty::Function(_) => "_".to_owned(),
            Ty::Float => self.pick(&["0.", "1.", "(-1.)", "0.5", "2."]).to_owned(),
            Ty::Char if self.one_in(2) => {
                self.pick(&["('a' .. 'z')", "('0' .. 'b')", "('m' .. '\\255')"]).to_owned()
            }
            Ty::Tuple(items)
                if binds && items.len() == 2 && items[0] == items[1] && self.one_in(2) =>
            {
                let (left, right) =
                    (self.shape(&items[0], 0, false), self.shape(&items[0], 0, false));
                let name = self.bind("p", &items[0]);
                format!("(({name}, {right}) | ({left}, {name}))")
            }
            Ty::Tuple(items) => format!("({})", parts(self, items).join(", ")),
            Ty::List(_) if self.one_in(3) => "[]".to_owned(),
            Ty::List(item) => {
                format!("({})", parts(self, &[(**item).clone(), ty.clone()]).join(" :: "))
            }
            Ty::Option(_) if self.one_in(3) => "None".to_owned(),
            Ty::Option(item) => applied("Some", parts(self, std::slice::from_ref(item))),
            Ty::Ref(item) => format!("{{ contents = {} }}", self.pattern(item, depth, binds)),
            Ty::Array(item) => {
                let items = vec![(**item).clone(); self.random.usize(..4)];
                format!("[|{}|]", parts(self, &items).join("; "))
            }
            Ty::Variant(index) => {
                let (name, args) = self.pick(&self.declared.variants[*index].clone());
                applied(&name, parts(self, &args))
            }
            Ty::Record(index) => {
                let fields = self.declared.records[*index].clone();
                let written = fields
                    .iter()
                    .map(|it| format!("{} = {}", it.name, self.pattern(&it.ty, depth, binds)));
                format!("{{ {} }}", joined(written, "; "))
            }
            _ => self.literal(ty),
        }
    }
}
