//! Reducing the expressions that only compute from their operands.

use pipeline_ir::core::named::{Expr, ExprKind};
use pipeline_ir::core::{Constant, Prim};

use super::Reducer;
use super::knowledge::Value;
use crate::functional::shapes::{for_each_child, is_atom, is_mutable, take};

impl Reducer<'_> {
    pub(super) fn operation(&mut self, mut expr: Expr) -> Expr {
        for_each_child(&mut expr, |operand| {
            if is_atom(operand) {
                self.resolve(operand)
            } else {
                *operand = self.operand(take(operand))
            }
        });
        if let Some(mut atom) = self.fold(&expr) {
            self.changed = true;
            self.resolve(&mut atom);
            return atom;
        }
        for_each_child(&mut expr, |operand| self.keep(operand));
        if let ExprKind::Jump { label, .. } = *expr.kind {
            self.known.of(label).kept_uses += 1;
        }
        self.place.host_size += 1;
        expr
    }

    /// The atom that the operation is known to give.
    fn fold(&self, expr: &Expr) -> Option<Expr> {
        match &*expr.kind {
            ExprKind::Project { index, tuple } => match self.known.value(tuple)? {
                Value::Tuple(items) => items.get(*index).cloned(),
                _ => None,
            },
            ExprKind::Get { constructor, index, record } => match self.known.value(record)? {
                Value::Data(known, fields)
                    if known == constructor && !is_mutable(&self.datatypes, *known, *index) =>
                {
                    fields.get(*index).cloned()
                }
                _ => None,
            },
            ExprKind::Prim { op, args } => {
                Some(Expr::const_(expr.span, self.fold_primitive(*op, args)?))
            }
            _ => None,
        }
    }

    fn fold_primitive(&self, op: Prim, args: &[Expr]) -> Option<Constant> {
        if let (Prim::Same, [left, right]) = (op, args)
            && let (Some(first), Some(second)) =
                (self.constructor_of(left), self.constructor_of(right))
        {
            let has_fields = !self.datatypes.constructor(first)?.fields.is_empty();
            return (first != second || !has_fields).then_some(Constant::Bool(first == second));
        }
        let constant = |arg: &Expr| match &*arg.kind {
            ExprKind::Const { value } => Some(value.clone()),
            _ => None,
        };
        op.fold(&args.iter().map(constant).collect::<Option<Vec<_>>>()?)
    }
}
