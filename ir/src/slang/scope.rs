//! Environments and closures, for the machines that look variables up by name.

use std::rc::Rc;

use pipeline_framework::{Name, Stop};

use super::value::{self, not};

/// A value on a machine that represents a function's code as a `C`.
pub(crate) type Value<C> = value::Value<Rc<Closure<C>>>;

pub(crate) struct Closure<C> {
    /// The name by which it calls itself.
    name: Option<Name>,
    code: C,
    scope: Scope<C>,
}

/// The variables that can be seen, innermost first.
#[derive(Clone)]
pub(crate) struct Scope<C>(Option<Rc<Binding<C>>>);

struct Binding<C> {
    name: Name,
    value: Value<C>,
    outer: Scope<C>,
}

impl<C: Copy> Scope<C> {
    pub(crate) const EMPTY: Scope<C> = Scope(None);

    pub(crate) fn with(&self, name: Name, value: Value<C>) -> Scope<C> {
        Scope(Some(Rc::new(Binding { name, value, outer: self.clone() })))
    }

    pub(crate) fn bindings(&self) -> impl Iterator<Item = (Name, &Value<C>)> {
        let bindings = std::iter::successors(self.0.as_deref(), |it| it.outer.0.as_deref());
        bindings.map(|binding| (binding.name, &binding.value))
    }

    pub(crate) fn look_up(&self, name: Name) -> Result<Value<C>, Stop> {
        let binding = self.bindings().find(|binding| binding.0 == name);
        Ok(binding.ok_or_else(|| not("in scope"))?.1.clone())
    }

    /// The function that runs `code` in this scope, where `name` is the function itself.
    pub(crate) fn close(&self, name: Option<Name>, code: C) -> Value<C> {
        Value::Function(Rc::new(Closure { name, code, scope: self.clone() }))
    }
}

impl<C: Copy> Value<C> {
    /// A function's code, and the scope in which it runs.
    pub(crate) fn enter(self) -> Result<(C, Scope<C>), Stop> {
        let Value::Function(closure) = &self else { return Err(not("a function")) };
        let (code, scope) = (closure.code, closure.scope.clone());
        Ok((code, if let Some(name) = closure.name { scope.with(name, self) } else { scope }))
    }
}
