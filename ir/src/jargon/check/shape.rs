//! What is known of the stack at one place in the code.

use pipeline_framework::{Diagnostic, Map, Name, Result, Span};

/// How many bindings of each name are in scope.
#[derive(Default)]
pub(super) struct Names(Map<Name, usize>);

impl Names {
    pub(super) fn bind(&mut self, name: Name) {
        *self.0.entry(name).or_default() += 1;
    }

    pub(super) fn unbind(&mut self, name: Name) {
        *self.0.entry(name).or_default() -= 1;
    }

    pub(super) fn require(&self, at: Span, name: Name) -> Result<()> {
        let is_bound = self.0.get(&name).is_some_and(|&count| count > 0);
        if is_bound { Ok(()) } else { Err(Diagnostic::new(at, format!("`{name}` is not bound"))) }
    }
}

/// The values and environments that a piece of code has on the stack.
#[derive(Default)]
pub(super) struct Shape {
    /// The number of values above the top environment.
    pub(super) values: usize,
    environments: Vec<Environment>,
}

struct Environment {
    name: Name,
    /// The position of its `bind`, which tells it from every other.
    position: usize,
    values_below: usize,
}

impl Shape {
    /// Replaces `taken` values by `given`.
    pub(super) fn exchange(&mut self, at: Span, taken: usize, given: usize) -> Result<()> {
        let message = || format!("this needs {taken} on the stack, which has {}", self.values);
        let left = self.values.checked_sub(taken).ok_or_else(|| Diagnostic::new(at, message()))?;
        self.values = left + given;
        Ok(())
    }

    pub(super) fn bind(
        &mut self,
        names: &mut Names,
        at: Span,
        name: Name,
        position: usize,
    ) -> Result<()> {
        self.exchange(at, 1, 0)?;
        names.bind(name);
        let values_below = std::mem::take(&mut self.values);
        self.environments.push(Environment { name, position, values_below });
        Ok(())
    }

    /// Drops the top environment at a `swap`, after which a `pop` must come.
    pub(super) fn unbind(&mut self, names: &mut Names, at: Span, pops: bool) -> Result<()> {
        let message = "a `swap` needs one value on an environment, and a `pop` after it";
        let environment = self.environments.pop().filter(|_| pops && self.values == 1);
        let environment = environment.ok_or_else(|| Diagnostic::new(at, message))?;
        names.unbind(environment.name);
        self.values += environment.values_below;
        Ok(())
    }

    /// The position of the `bind` of the top environment.
    pub(super) fn scope(&self) -> Option<usize> {
        self.environments.last().map(|environment| environment.position)
    }

    pub(super) fn finish(&self, at: Span) -> Result<()> {
        match (self.values, self.scope()) {
            (1, None) => Ok(()),
            _ => Err(Diagnostic::new(at, "this code must leave one value and nothing else")),
        }
    }
}
