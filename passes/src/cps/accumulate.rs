//! Gives an accumulator to a function that adds to, or multiplies, the result of calling itself.
//!
//! ```text
//! length l = if empty l then 0 else 1 + length (tail l)
//!
//! length l = if empty l then 0 else length' (tail l) 1
//! length' l sum = if empty l then sum + 0 else length' (tail l) (sum + 1)
//! ```
//!
//! Integers wrap, so their sums and products may be regrouped; those of floats may not. `contify`
//! then makes a loop of the worker. The work is in [`modulo`].

use pipeline_framework::{Context, PassOption, Result, Rewrite};
use pipeline_ir::core::{Prim, Type};
use pipeline_ir::cps::Atom;
use pipeline_ir::cps::first_order::{Expr, ExprKind, Program};
use pipeline_ir::machine::IntOp;

use super::modulo::{self, Pending, Wrapping};
use super::writer::Writer;

pub(super) struct Accumulate;

impl Rewrite for Accumulate {
    type Language = Program;
    const NAME: &'static str = "accumulate";
    const SUMMARY: &'static str = "Makes tail calls of recursive calls that are only added to";
    const OPTIONS: &'static [PassOption] = &[modulo::DEEPEST, modulo::LARGEST];

    fn run(&self, cx: &Context, program: &mut Program) -> Result<bool> {
        Ok(!modulo::rewrite::<Operator>(cx, program).is_empty())
    }
}

/// Addition or multiplication.
#[derive(Clone, Copy, PartialEq)]
struct Operator(IntOp);

impl Wrapping for Operator {
    /// Each step must combine the one before with a value that does not depend on the result.
    fn recognise(pending: &Pending) -> Option<Operator> {
        let (mut chain, mut operator) = (vec![Atom::Var(pending.result.name)], None);
        for step in &pending.steps {
            let ExprKind::Prim { op: Prim::Int(op), args } = &*step.value.kind else { return None };
            let (last, left, right) = (*chain.last()?, args[0], args[1]);
            let (kind, other) = match op {
                IntOp::Sub if left == last => (IntOp::Add, right),
                IntOp::Add | IntOp::Mul if left == last => (*op, right),
                IntOp::Add | IntOp::Mul if right == last => (*op, left),
                _ => return None,
            };
            if chain.contains(&other) || *operator.get_or_insert(kind) != kind {
                return None;
            }
            chain.push(Atom::Var(step.binder?.name));
        }
        operator.map(Operator)
    }

    fn state(self, _: Type) -> Vec<Type> {
        vec![Type::INT]
    }

    /// The steps themselves do it, with the accumulator in place of the result.
    fn compose(
        self,
        writer: &mut Writer<'_>,
        outer: Option<&[Atom]>,
        pending: Pending,
    ) -> Vec<Atom> {
        let neutral = Atom::Int((self.0 == IntOp::Mul).into());
        writer.step(Some(pending.result), Expr::copy(writer.at, outer.map_or(neutral, |it| it[0])));
        let total = pending.steps.last().and_then(|step| step.binder).unwrap_or(pending.result);
        writer.steps(pending.steps);
        vec![Atom::Var(total.name)]
    }

    fn apply(self, writer: &mut Writer<'_>, state: &[Atom], value: Atom) -> Atom {
        writer.bind(Type::INT, Expr::prim(writer.at, Prim::Int(self.0), vec![state[0], value]))
    }
}
