//! The datatypes and functions in `support.ir`, which lowered programs mention by name.

use pipeline_framework::{Context, Name, Result, Set, Span, Syntax, Terminal};
use pipeline_ir::core::sugared::{Binding, BindingKind, Expr, ExprKind, Program, Visit};
use pipeline_ir::core::{Binder, Type};

/// The name that `support.ir` writes as `slang.TEXT`. No name in Slang source has a dot.
pub(super) fn name(text: &str) -> Name {
    Name::new(format!("slang.{text}").as_str(), 0)
}

/// A call of one of the support functions.
pub(super) fn call(at: Span, function: &str, args: Vec<Expr>) -> Expr {
    Expr::apply(at, Expr::var(at, name(function)), args)
}

/// The program that runs `steps` after the definitions that they need.
pub(super) fn program(cx: &Context, at: Span, steps: Vec<Binding>) -> Result<Program> {
    let file = cx.sources().add_library("support.ir", include_str!("support.ir"));
    let Program { mut datatypes, body, .. } = Program::parse(&file, 0)?;
    let (mut needed, mut kept) = (Mentions::default(), Vec::new());
    steps.iter().for_each(|step| needed.visit_binding(step));
    let ExprKind::Block { bindings, .. } = *body.kind else {
        unreachable!("support.ir is a block")
    };
    for binding in bindings.into_iter().rev() {
        if matches!(&*binding.kind, BindingKind::Let { binder, .. } if needed.0.contains(&binder.name))
        {
            needed.visit_binding(&binding);
            kept.insert(0, binding);
        }
    }
    kept.extend(steps);
    datatypes.retain(|datatype| needed.0.contains(&datatype.name));
    Ok(Program::new(at, datatypes, Expr::block(at, kept, Expr::unit(at))))
}

/// The variables and datatypes that have been seen.
#[derive(Default)]
struct Mentions(Set<Name>);

impl Visit for Mentions {
    fn visit_name(&mut self, name: &Name) {
        self.0.insert(*name);
    }

    fn visit_type(&mut self, ty: &Type) {
        ty.for_each_name(&mut |name| self.visit_name(&name));
    }

    fn visit_binder(&mut self, binder: &Binder) {
        self.visit_type(&binder.ty);
    }
}
