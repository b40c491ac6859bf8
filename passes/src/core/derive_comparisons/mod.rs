//! Writes structural comparison and hashing out as ordinary code, for each type that needs it.
//!
//! ```text
//! (structural structural.lt int a b fail)   =>  (prim int.lt a b)
//! (structural structural.eq tree a b fail)  =>  (apply equal.1 a b)
//! ```
//!
//! The derived functions form one group at the start of the program. Each reaches the last field
//! of a constructor by a tail call, so a long list needs no stack.

mod bytes;
mod code;
mod contents;
mod deriver;
mod equal;
mod hash;
mod order;

use pipeline_framework::{Context, Pass, Result, Span};
use pipeline_ir::core::derived::{self, Binding, Expr, ExprKind, Translate};
use pipeline_ir::core::{Binder, Prim, Structural, Type, mono};
use pipeline_ir::machine::Comparison;

use deriver::{Deriver, Operands, Order, Routine};

pub(super) struct DeriveComparisons;

impl Pass for DeriveComparisons {
    type From = mono::Program;
    type To = derived::Program;
    const NAME: &'static str = "derive-comparisons";
    const SUMMARY: &'static str = "Writes out structural comparison and hashing for each type";

    fn run(&self, cx: &Context, program: mono::Program) -> Result<derived::Program> {
        let mut deriver = Deriver::new(cx, &program.datatypes);
        let mut program = deriver.program(program);
        let mut definitions = Vec::new();
        while let Some((routine, binder)) = deriver.request(definitions.len()) {
            let params = deriver.params(routine);
            let body = body(&mut deriver, routine, &params);
            definitions.push(code::definition(binder, params, body));
        }
        program.datatypes.extend(deriver.budget_declaration());
        if !definitions.is_empty() {
            let group = Binding::rec(Span::NONE, definitions);
            match &mut *program.body.kind {
                ExprKind::Block { bindings, .. } => bindings.insert(0, group),
                _ => program.body = Expr::block(program.body.span, vec![group], program.body),
            }
        }
        Ok(program)
    }
}

fn body(deriver: &mut Deriver<'_>, routine: Routine, params: &[Binder]) -> Expr {
    let names: Vec<_> = params.iter().map(|param| param.name).collect();
    let operands = || Operands { left: names[0], right: names[1], fail: names.get(2).copied() };
    match routine {
        Routine::Equal(ty) if ty == Type::BYTES => bytes::equal(deriver.cx, names[0], names[1]),
        Routine::Order(_, ty) if ty == Type::BYTES => bytes::order(deriver.cx, names[0], names[1]),
        Routine::Equal(ty) => equal::body(deriver, ty, operands()),
        Routine::Order(order, ty) => order::body(deriver, order, ty, operands()),
        Routine::Hash(ty) => hash::body(deriver, ty, names[0], names[1], names.get(2).copied()),
        Routine::Mix => hash::mix_body(deriver.cx, names[0], names[1]),
    }
}

impl Translate for Deriver<'_> {
    fn expr_structural(
        &mut self,
        at: Span,
        op: Structural,
        ty: Type,
        args: Vec<mono::Expr>,
    ) -> Expr {
        let args: Vec<Expr> = args.into_iter().map(|arg| self.expr(arg)).collect();
        let literal = args.iter().take(2).position(equal::is_simple_literal);
        let literal = literal.map(|position| (position, args[position].clone()));
        let mut bindings = Vec::new();
        let types = [ty, ty, Type::function([Type::UNIT], Type::UNIT)];
        let names: Vec<_> = args
            .into_iter()
            .zip(types)
            .map(|(arg, ty)| code::name(self.cx, arg, ty, &mut bindings))
            .collect();
        let operands = || Operands { left: names[0], right: names[1], fail: Some(names[2]) };
        let mut result = match op {
            Structural::Hash => hash::hash(self, ty, names[0]),
            Structural::Test(test @ (Comparison::Eq | Comparison::Ne)) => {
                let is_equal = match literal {
                    Some((position, literal)) => {
                        equal::equals_literal(names[1 - position], literal)
                    }
                    None => equal::equal(self, ty, operands()),
                };
                if test == Comparison::Eq { is_equal } else { code::prim(Prim::Not, [is_equal]) }
            }
            Structural::Test(test) => order::test(self, test, ty, operands()),
            _ => order::order(self, Order::Total, ty, operands(), None),
        };
        result.rewrite_exprs(&mut |expr| expr.span = at);
        Expr::sequence(at, bindings, result)
    }
}
