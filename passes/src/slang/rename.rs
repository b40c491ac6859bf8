//! Renames each variable whose name is bound elsewhere too, since core binds no name twice.
//!
//! ```text
//! (let (x int) 1 (let (x int) x x))  =>  (let (x int) 1 (let (x.1 int) x x.1))
//! ```

use pipeline_framework::{Context, Map, Name, Result, Rewrite};
use pipeline_ir::slang::printing::{Arm, Expr, ExprKind, Program, VisitMut};

pub(super) const UNIQUE_NAMES: &str = "unique-names";

pub(super) struct Rename;

impl Rewrite for Rename {
    type Language = Program;
    const NAME: &'static str = "slang-rename";
    const SUMMARY: &'static str = "Gives every variable a name of its own";
    const NECESSARY: bool = true;
    const PROVIDES: &'static [&'static str] = &[UNIQUE_NAMES];

    fn run(&self, cx: &Context, program: &mut Program) -> Result<bool> {
        let mut renamer = Renamer { cx, current: Map::default(), changed: false };
        renamer.visit_program(program);
        Ok(renamer.changed)
    }
}

struct Renamer<'a> {
    cx: &'a Context,
    /// What each name that has been bound so far now stands for.
    current: Map<Name, Name>,
    changed: bool,
}

impl VisitMut for Renamer<'_> {
    fn visit_expr(&mut self, expr: &mut Expr) {
        match &mut *expr.kind {
            ExprKind::Var { name } => *name = self.current[name],
            ExprKind::Fun { param, body } => self.bind(&mut param.name, |it| it.visit_expr(body)),
            ExprKind::Let { binder, value, rest } => {
                self.visit_expr(value);
                self.bind(&mut binder.name, |it| it.visit_expr(rest));
            }
            ExprKind::LetFun { function, rest } => self.bind(&mut function.name, |it| {
                it.bind(&mut function.param.name, |it| it.visit_expr(&mut function.body));
                it.visit_expr(rest);
            }),
            _ => expr.walk_mut(self),
        }
    }

    fn visit_arm(&mut self, arm: &mut Arm) {
        self.bind(&mut arm.binder.name, |it| it.visit_expr(&mut arm.body));
    }
}

impl Renamer<'_> {
    fn bind(&mut self, name: &mut Name, visit_scope: impl FnOnce(&mut Self)) {
        let written = *name;
        let outer = self.current.get(&written).copied();
        if outer.is_some() {
            *name = self.cx.fresh(written);
            self.changed = true;
        }
        self.current.insert(written, *name);
        visit_scope(self);
        self.current.insert(written, outer.unwrap_or(written));
    }
}
