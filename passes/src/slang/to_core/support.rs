//! The datatypes and functions in `support.ir`, which lowered programs mention by name.

use pipeline_framework::{Context, Name, Result, Span, Syntax};
use pipeline_ir::core::sugared::{BindingKind, Expr, ExprKind, Program};

/// The name that `support.ir` writes as `slang.TEXT`. No name in Slang source has a dot.
pub(super) fn name(text: &str) -> Name {
    Name::new(format!("slang.{text}").as_str(), 0)
}

/// A call of one of the support functions.
pub(super) fn call(at: Span, function: &str, args: Vec<Expr>) -> Expr {
    Expr::apply(at, Expr::var(at, name(function)), args)
}

/// The program that runs `body` after the definitions that it needs.
pub(super) fn around(cx: &Context, body: Expr) -> Result<Program> {
    let file = cx.sources().add_library("support.ir", include_str!("support.ir"));
    let support = Program::parse(&file, 0)?;
    let ExprKind::Block { bindings, .. } = *support.body.kind else {
        unreachable!("support.ir is a block")
    };
    let (mut needed, mut kept) = (body.free_variables(), Vec::new());
    for binding in bindings.into_iter().rev() {
        if let BindingKind::Let { binder, value } = &*binding.kind
            && needed.contains(&binder.name)
        {
            needed.extend(value.free_variables());
            kept.insert(0, binding);
        }
    }
    Ok(Program::new(body.span, support.datatypes, Expr::sequence(body.span, kept, body)))
}
