//! Turns suspensions into the library's cells.
//!
//! `lazy e` becomes `{ suspension = Suspended (fun () -> e) }`, and the pattern `lazy p` matches `p`
//! against what `force_lazy` gives. The suspension of a constant or a function starts out forced.

use pipeline_framework::{Context, Result, Rewrite};
use pipeline_ir::core::{Binder, Datatypes, Type};
use pipeline_ir::ml::typed::{Expr, ExprKind, Pattern, PatternKind, Program, VisitMut};

use super::known;

pub(crate) struct ExpandLazy;

impl Rewrite for ExpandLazy {
    type Language = Program;
    const NAME: &'static str = "expand-lazy";
    const SUMMARY: &'static str = "Turns `lazy` into a mutable cell that holds a function";
    const NECESSARY: bool = true;
    const PROVIDES: &'static [&'static str] = &["no-lazy"];

    fn run(&self, cx: &Context, program: &mut Program) -> Result<bool> {
        let mut expander =
            Expander { cx, datatypes: Datatypes::new(&program.datatypes), changed: false };
        expander.visit_expr(&mut program.body);
        Ok(expander.changed)
    }
}

struct Expander<'a> {
    cx: &'a Context,
    datatypes: Datatypes,
    changed: bool,
}

impl VisitMut for Expander<'_> {
    fn visit_expr(&mut self, expr: &mut Expr) {
        expr.walk_mut(self);
        let (at, ExprKind::Lazy { ty, body }) = (expr.span, &mut *expr.kind) else { return };
        let Some(cell) = self.datatypes.constructors(*ty).first().map(|it| it.name) else { return };
        let Some(state) = self.datatypes.field_type(cell, 0, *ty) else { return };
        let state = match *body.kind {
            ExprKind::Const { .. } | ExprKind::Lambda { .. } => {
                Expr::construct(at, state, known::forced(), vec![body.take()])
            }
            _ => {
                let unit = Binder::new(self.cx.fresh("unit"), Type::UNIT);
                Expr::construct(
                    at,
                    state,
                    known::suspended(),
                    vec![Expr::lambda(at, vec![unit], body.take())],
                )
            }
        };
        *expr = Expr::construct(at, *ty, cell, vec![state]);
        self.changed = true;
    }

    fn visit_pattern(&mut self, node: &mut Pattern) {
        node.walk_mut(self);
        let (at, PatternKind::Lazy { ty, pattern }) = (node.span, &mut *node.kind) else { return };
        let Some(value) = ty.kind().parts().next() else { return };
        *node = Pattern::view(
            at,
            Expr::instance(at, known::force_lazy(), vec![value]),
            value,
            pattern.take(),
        );
        self.changed = true;
    }
}
