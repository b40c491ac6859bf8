//! Conditions, as branches: no truth value is computed only to be tested.
//!
//! `&` and `|` are strict, so what their operands compare is computed first, in order. The
//! comparisons themselves have no effect, and are skipped once the outcome is known.

use pipeline_framework::{Name, Result};
use pipeline_ir::machine::Comparison;
use pipeline_ir::oat::typed::{self as oat, ExprKind};
use pipeline_ir::oat::{Binary, Unary};
use pipeline_ir::tree::nested::Stmt;

use super::Lowering;
use super::expressions::int;

impl Lowering<'_> {
    /// Goes to `yes` or to `no`.
    pub(super) fn branch(&mut self, condition: &oat::Expr, yes: Name, no: Name) -> Result<()> {
        let mut tests = Vec::new();
        self.tests(&mut tests, condition, yes, no)?;
        self.code.extend(tests);
        Ok(())
    }

    /// Computes the operands now, and adds the branches on them to `tests`.
    fn tests(
        &mut self,
        tests: &mut Vec<Stmt>,
        condition: &oat::Expr,
        yes: Name,
        no: Name,
    ) -> Result<()> {
        let at = condition.span;
        let (comparison, left, right) = match &*condition.kind {
            ExprKind::Bool { value } => {
                tests.push(Stmt::jump(at, if *value { yes } else { no }));
                return Ok(());
            }
            ExprKind::Unary { op: Unary::Not, operand } => {
                return self.tests(tests, operand, no, yes);
            }
            ExprKind::Binary { op: op @ (Binary::Both | Binary::Either), left, right } => {
                let undecided = self.cx.fresh("undecided");
                let (if_true, if_false) =
                    if *op == Binary::Both { (undecided, no) } else { (yes, undecided) };
                self.tests(tests, left, if_true, if_false)?;
                tests.push(Stmt::label(at, undecided));
                return self.tests(tests, right, yes, no);
            }
            ExprKind::Binary { op: Binary::Compare(comparison), left, right } => {
                (*comparison, self.named("left", left)?.0, self.named("right", right)?.0)
            }
            _ => (Comparison::Ne, self.named("truth", condition)?.0, int(at, 0)),
        };
        tests.push(Stmt::branch(at, comparison, left, right, yes, no));
        Ok(())
    }
}
