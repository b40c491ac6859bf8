//! Puts the operation that an `external` stands for in the place of each use of it.
//!
//! ```text
//! a.(i)   =>   if i < length a (unsigned) then get a i else raise (Invalid_argument ..)
//! (+)     =>   fun a b -> int.add a b
//! ```
//!
//! `%describe_exception` is left for `describe-exceptions`.

mod builtins;
mod call;

use pipeline_framework::{Context, Diagnostic, Map, Name, Result, Rewrite, Span};
use pipeline_ir::core::{Binder, Datatypes, Type};
use pipeline_ir::ml::Primitive;
use pipeline_ir::ml::typed::{Binding, BindingKind, Expr, ExprKind, Program, VisitMut};

use builtins::Operation;
use call::{Call, Shared};

use super::describe_exceptions::DESCRIBE;

pub(crate) struct ExpandPrimitives;

impl Rewrite for ExpandPrimitives {
    type Language = Program;
    const NAME: &'static str = "expand-primitives";
    const SUMMARY: &'static str = "Writes out each use of an `external`, with its checks";
    const NECESSARY: bool = true;
    const PROVIDES: &'static [&'static str] = &["no-primitive"];

    fn run(&self, cx: &Context, program: &mut Program) -> Result<bool> {
        let shared =
            Shared { cx, datatypes: Datatypes::new(&program.datatypes), on_function: None };
        let mut expander = Expander { shared, externals: Map::default(), error: None };
        expander.visit_expr(&mut program.body);
        program.prepend(expander.shared.definitions());
        expander.error.map_or(Ok(!expander.externals.is_empty()), Err)
    }
}

struct External {
    type_params: Vec<Name>,
    ty: Type,
    operation: Operation,
}

struct Expander<'a> {
    shared: Shared<'a>,
    externals: Map<Name, External>,
    error: Option<Diagnostic>,
}

impl VisitMut for Expander<'_> {
    fn visit_expr(&mut self, expr: &mut Expr) {
        let at = expr.span;
        match &mut *expr.kind {
            ExprKind::Block { bindings, .. } => {
                bindings.retain(|binding| !self.record(&[], binding));
                expr.walk_mut(self);
            }
            ExprKind::Apply { function, args } => {
                args.iter_mut().for_each(|arg| self.visit_expr(arg));
                match self.external(function).filter(|it| it.0.arity() <= args.len()) {
                    Some((operation, ty)) => {
                        let rest = args.split_off(operation.arity());
                        let value = operation.expand(Call::new(
                            &mut self.shared,
                            at,
                            ty,
                            std::mem::take(args),
                        ));
                        *expr = if rest.is_empty() { value } else { Expr::apply(at, value, rest) };
                    }
                    None => self.visit_expr(function),
                }
            }
            _ => match self.external(expr) {
                Some((operation, ty)) => *expr = self.function(at, operation, ty),
                None => expr.walk_mut(self),
            },
        }
    }
}

impl Expander<'_> {
    /// Remembers the binding, if it is an external.
    fn record(&mut self, type_params: &[Name], binding: &Binding) -> bool {
        match &*binding.kind {
            BindingKind::Generic { params, binding } => self.record(params, binding),
            &BindingKind::External { binder, primitive }
                if primitive.builtin() != Some(DESCRIBE) =>
            {
                match self.operation(primitive, binder.ty) {
                    Some(operation) => {
                        let external = External {
                            type_params: type_params.to_vec(),
                            ty: binder.ty,
                            operation,
                        };
                        self.externals.insert(binder.name, external);
                    }
                    None => {
                        let message = "an `external` of this name and type is not supported";
                        self.error.get_or_insert(Diagnostic::new(binding.span, message));
                    }
                }
                true
            }
            _ => false,
        }
    }

    fn operation(&self, primitive: Primitive, ty: Type) -> Option<Operation> {
        Operation::of(primitive, ty).filter(|operation| operation.arity() <= ty.params().count())
    }

    /// The external that an expression names, and its type there.
    fn external(&self, expr: &Expr) -> Option<(Operation, Type)> {
        let (name, types) = match &*expr.kind {
            ExprKind::Var { name } => (name, &[][..]),
            ExprKind::Instance { name, types } => (name, &types[..]),
            _ => return None,
        };
        let External { type_params, ty, operation } = self.externals.get(name)?;
        Some((*operation, ty.instantiate(type_params, types)))
    }

    fn function(&mut self, at: Span, operation: Operation, ty: Type) -> Expr {
        let param = |ty| Binder::new(self.shared.cx.fresh("operand"), ty);
        let params: Vec<_> = ty.params().take(operation.arity()).map(param).collect();
        let args = params.iter().map(|param| Expr::var(at, param.name)).collect();
        Expr::lambda(at, params, operation.expand(Call::new(&mut self.shared, at, ty, args)))
    }
}
