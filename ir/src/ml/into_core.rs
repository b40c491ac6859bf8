//! Typed ML that has none of its own forms left is core, node for node.

use pipeline_framework::{Diagnostic, Name, Result};

use super::typed_language::typed;
use crate::core::{Binder, Constant, Foreign, Prim, Structural, Type, sugared};

impl typed::Program {
    /// The same program in core. It is an error to hold a form that core lacks.
    pub fn into_core(self) -> Result<sugared::Program> {
        Ok(sugared::Program::new(self.span, self.datatypes, self.body.into_core()?))
    }
}

trait IntoCore {
    type Core;

    fn into_core(self) -> Result<Self::Core>;
}

impl<T: IntoCore> IntoCore for Vec<T> {
    type Core = Vec<T::Core>;

    fn into_core(self) -> Result<Self::Core> {
        self.into_iter().map(T::into_core).collect()
    }
}

impl<T: IntoCore> IntoCore for Option<T> {
    type Core = Option<T::Core>;

    fn into_core(self) -> Result<Self::Core> {
        self.map(T::into_core).transpose()
    }
}

macro_rules! terminals {
    ($($terminal:ty),*) => {$(
        impl IntoCore for $terminal {
            type Core = Self;

            fn into_core(self) -> Result<Self> {
                Ok(self)
            }
        }
    )*};
}

macro_rules! record {
    ($node:ident($($field:ident),*)) => {
        impl IntoCore for typed::$node {
            type Core = sugared::$node;

            fn into_core(self) -> Result<Self::Core> {
                Ok(sugared::$node::new(self.span, $(self.$field.into_core()?),*))
            }
        }
    };
}

macro_rules! sum {
    ($node:ident, $kind:ident: $($form:ident($($field:ident),*))*) => {
        impl IntoCore for typed::$node {
            type Core = sugared::$node;

            fn into_core(self) -> Result<Self::Core> {
                let kind = match *self.kind {
                    $(typed::$kind::$form { $($field),* } => {
                        sugared::$kind::$form { $($field: $field.into_core()?),* }
                    })*
                    _ => return Err(Diagnostic::new(self.span, "this form cannot stand here")),
                };
                Ok(sugared::$node::new(self.span, kind))
            }
        }
    };
}

terminals!(bool, i64, usize, Name, Binder, Constant, Foreign, Prim, Structural, Type);
record!(Definition(binder, value));
record!(Clause(pattern, guard, body));
sum! { Binding, BindingKind:
    Let(binder, value) Do(effect) Rec(definitions) Generic(params, binding)
}
sum! { Pattern, PatternKind:
    Any() Bind(binder, pattern) Const(value) Range(low, high) Tuple(items)
    Construct(ty, constructor, args) Array(element, items) Or(left, right)
    View(function, ty, pattern)
}
sum! { Expr, ExprKind:
    Const(value) Var(name) Instance(name, types) Block(bindings, result)
    Lambda(params, body) Apply(function, args)
    Prim(op, args) Structural(op, ty, args) Foreign(function, args)
    Tuple(items) Project(index, tuple)
    Construct(ty, constructor, args) Get(constructor, index, record)
    Set(constructor, index, record, value)
    Array(element, items) NewArray(element, length) Undefined(ty)
    If(condition, then, otherwise) Match(subject, clauses, fallback) And(left, right) Or(left, right)
    Join(label, params, target, body) Loop(label, params, args, body) Jump(label, args)
    Raise(exception) Try(body, exception, handler) Unreachable()
    While(condition, body) For(counter, first, last, upward, body)
}
