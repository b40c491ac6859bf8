//! Statements, as labels and jumps.

use pipeline_framework::Result;
use pipeline_ir::oat::typed::{self as oat, StmtKind};
use pipeline_ir::tree::nested::Stmt;

use super::Lowering;
use super::expressions::store;
use super::statics::global_place;

impl Lowering<'_> {
    pub(super) fn stmt(&mut self, stmt: &oat::Stmt) -> Result<()> {
        let at = stmt.span;
        let last = match &*stmt.kind {
            StmtKind::Block { stmts } => return stmts.iter().try_for_each(|stmt| self.stmt(stmt)),
            StmtKind::Let { name, ty, value } => {
                let variable = self.variable(at, *name, *ty);
                self.locals.push(variable);
                Stmt::move_(at, *name, self.expr(value)?.0)
            }
            StmtKind::Assign { name, value } => Stmt::move_(at, *name, self.expr(value)?.0),
            StmtKind::SetGlobal { name, value } => {
                let (value, ty) = self.expr(value)?;
                let (cell, alias, address) = global_place(at, *name, ty);
                Stmt::store(at, cell, alias, address, value)
            }
            StmtKind::Store { array, index, value } => {
                let (array, _) = self.named("array", array)?;
                let (index, _) = self.named("index", index)?;
                let (value, ty) = self.named("value", value)?;
                self.check_bounds(at, &array, &index);
                store(at, ty, array, index, value)
            }
            StmtKind::Do { call } => {
                let (callee, args, _) = self.call(call)?;
                Stmt::call(at, Vec::new(), callee, args, None)
            }
            StmtKind::Return { value } => {
                let values = value.iter().map(|value| Ok(self.expr(value)?.0));
                Stmt::return_(at, values.collect::<Result<_>>()?)
            }
            StmtKind::If { condition, then, otherwise } => {
                let [yes, no, join] = ["then", "else", "join"].map(|text| self.cx.fresh(text));
                self.branch(condition, yes, no)?;
                self.code.push(Stmt::label(then.span, yes));
                self.stmt(then)?;
                self.code.extend([Stmt::jump(at, join), Stmt::label(otherwise.span, no)]);
                self.stmt(otherwise)?;
                Stmt::label(at, join)
            }
            StmtKind::While { condition, body } => {
                let [test, round, done] = ["while", "body", "done"].map(|text| self.cx.fresh(text));
                self.code.push(Stmt::label(at, test));
                self.branch(condition, round, done)?;
                self.code.push(Stmt::label(body.span, round));
                self.stmt(body)?;
                self.code.push(Stmt::jump(at, test));
                Stmt::label(at, done)
            }
            _ => unreachable!("typed Oat has no other statement"),
        };
        self.code.push(last);
        Ok(())
    }
}
