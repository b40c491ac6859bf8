//! Writes lambdas, and definitions of plain and recursive functions.

use super::types::{Signature, Ty, joined};
use super::{Variable, Writer};

impl Writer {
    pub(super) fn lambda(&mut self, signature: &Signature, depth: u32) -> String {
        let body = |it: &mut Self| {
            let params: Vec<String> = signature.params.iter().map(|ty| it.parameter(ty)).collect();
            let body = it.expr(&signature.result, depth.min(3));
            match params.split_first() {
                Some((first, rest)) if !rest.is_empty() && it.one_in(4) => {
                    format!("(fun {first} -> note 0; fun {} -> {body})", rest.join(" "))
                }
                _ => format!("(fun {} -> {body})", params.join(" ")),
            }
        };
        self.assigning(signature.may_assign, |it| it.repeated(3, body))
    }

    fn parameter(&mut self, ty: &Ty) -> String {
        match ty {
            Ty::Tuple(items) if self.one_in(2) => {
                format!("({})", joined(items.iter().map(|item| self.bind("x", item)), ", "))
            }
            _ if self.one_in(2) => format!("({} : {ty})", self.bind("x", ty)),
            _ => self.bind("x", ty),
        }
    }

    pub(super) fn local_function(&mut self, ty: &Ty, depth: u32) -> String {
        let definition = self.definition(depth.max(1));
        let Variable { name, ty: function, .. } = self.scope[self.scope.len() - 1].clone();
        format!(
            "({definition} in note {}; {})",
            self.digest(&name, &function),
            self.expr(ty, depth)
        )
    }

    /// A `let` that brings a function into scope.
    pub(super) fn definition(&mut self, depth: u32) -> String {
        let is_recursive = self.one_in(3);
        let params = match self.one_in(6) {
            true => (0..self.random.u32(5..18))
                .map(|_| self.pick(&[Ty::Int, Ty::Int, Ty::Float]))
                .collect(),
            false => self.some_types(1, 4),
        };
        let signature = Signature {
            params,
            result: self.some_type(),
            may_assign: self.may_assign && self.one_in(2),
        };
        let (name, outer) = (self.fresh("f"), (self.work, self.repeats));
        (self.work, self.repeats) = (0, 1);
        let text = self.assigning(signature.may_assign, |it| match is_recursive {
            true => it.recursive(&name, &signature, depth - 1),
            false => it.scoped(|it| {
                let params = joined(signature.params.iter().map(|ty| it.parameter(ty)), " ");
                format!("let {name} {params} = {}", it.expr(&signature.result, depth))
            }),
        });
        self.scope.push(Variable { name, ty: Ty::Function(Box::new(signature)), work: self.work });
        (self.work, self.repeats) = outer;
        text
    }

    /// A function that starts one or two others, which call each other until their fuel runs out.
    fn recursive(&mut self, name: &str, signature: &Signature, depth: u32) -> String {
        let members: Vec<String> = (0..self.random.u32(1..3)).map(|_| self.fresh("go")).collect();
        let has_function = signature
            .params
            .iter()
            .chain([&signature.result])
            .any(|ty| ty.has_function(&self.declared));
        let fuel = self.rounds(if has_function { 3 } else { 12 });
        let mut definitions = Vec::new();
        for member in &members {
            let callee = self.pick(&members);
            let round = self.repeated(fuel, |it| it.round(&callee, signature, depth));
            definitions.push(format!("{member} {round}"));
        }
        let params = joined(signature.params.iter().map(|_| self.fresh("x")), " ");
        let fuel =
            if self.one_in(2) { format!("(Sys.opaque_identity {fuel})") } else { fuel.to_string() };
        format!(
            "let {name} {params} = let rec {} in {} {fuel} {params}",
            definitions.join(" and "),
            members[0]
        )
    }

    /// The parameters and body of a function that calls `callee`, in tail position or not. Its
    /// arguments are often its own parameters in another order.
    fn round(&mut self, callee: &str, signature: &Signature, depth: u32) -> String {
        let fuel = self.bind("n", &Ty::Int);
        let params: Vec<String> = signature.params.iter().map(|ty| self.bind("x", ty)).collect();
        let parts: Vec<_> = params.iter().cloned().zip(signature.params.iter().cloned()).collect();
        let shown = self.assigning(false, |it| it.digest_all(0, &parts));
        let last = self.expr(&signature.result, depth.min(1));
        let mut call = format!("{callee} ({fuel} - 1)");
        for (param, ty) in &parts {
            let arg = match self.random.u32(..4) {
                0 => param.clone(),
                1 => self.leaf(ty),
                _ => self.assigning(false, |it| {
                    it.expr(ty, if parts.len() > 4 { 1 } else { depth.min(2) })
                }),
            };
            call += &format!(" {arg}");
        }
        let step = match self.random.u32(..5) {
            0..2 => format!(
                "let {} = {call} in {}",
                self.bind("v", &signature.result),
                self.expr(&signature.result, depth)
            ),
            2 => format!("{}; {call}", self.statement(depth.min(2))),
            3 => format!(
                "if {} then {} else {call}",
                self.expr(&Ty::Bool, 1),
                self.leaf(&signature.result)
            ),
            _ => call,
        };
        format!(
            "{fuel} {} = if {fuel} <= 0 then (note {shown}; {last}) else ({step})",
            params.join(" ")
        )
    }
}
