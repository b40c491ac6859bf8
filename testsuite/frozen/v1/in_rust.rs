//! Turns a negated condition around, by way of a language of its own.

use pipeline::ir::core::{Prim, poly};
use pipeline::{Context, PassOption, Result, Rewrite, Span, language, serve};

language! {
    /// Core in which a conditional may be negated.
    pub mod negating extends poly {
        Expr -= If;
        Expr += | Choose(is_negated: bool, condition: Expr, then: Expr, otherwise: Expr);
    }
}

language! {
    /// Core again.
    pub mod plain extends negating {
        Expr -= Choose;
        Expr += | If(condition: Expr, then: Expr, otherwise: Expr);
    }
}

const ENABLED: PassOption = PassOption::flag("enabled", false, "whether to do anything");

struct Flip;

impl negating::Translate for Flip {
    fn expr_if(
        &mut self,
        at: Span,
        condition: poly::Expr,
        then: poly::Expr,
        otherwise: poly::Expr,
    ) -> negating::Expr {
        let (is_negated, condition) = match &*condition.kind {
            poly::ExprKind::Prim { op: Prim::Not, args } => (true, args[0].clone()),
            _ => (false, condition),
        };
        let (then, otherwise) = (self.expr(then), self.expr(otherwise));
        negating::Expr::choose(at, is_negated, self.expr(condition), then, otherwise)
    }
}

struct Restore;

impl plain::Translate for Restore {
    fn expr_choose(
        &mut self,
        at: Span,
        is_negated: bool,
        condition: negating::Expr,
        then: negating::Expr,
        otherwise: negating::Expr,
    ) -> plain::Expr {
        let (then, otherwise) = if is_negated { (otherwise, then) } else { (then, otherwise) };
        plain::Expr::if_(at, self.expr(condition), self.expr(then), self.expr(otherwise))
    }
}

impl Rewrite for Flip {
    type Language = poly::Program;
    const NAME: &'static str = "in-rust";
    const SUMMARY: &'static str = "Turns a negated condition around";
    const OPTIONS: &'static [PassOption] = &[ENABLED];

    fn run(&self, cx: &Context, program: &mut poly::Program) -> Result<bool> {
        if !cx.flag(&ENABLED) {
            return Ok(false);
        }
        let chosen = negating::Translate::program(&mut Flip, program.clone());
        *program = pipeline::syntax::convert(&plain::Translate::program(&mut Restore, chosen))?;
        Ok(true)
    }
}

fn main() -> std::process::ExitCode {
    serve(Flip)
}
