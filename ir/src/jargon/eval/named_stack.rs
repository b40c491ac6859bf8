//! The stack of the two machines that look variables up by name.

use std::fmt;
use std::rc::Rc;

use pipeline_framework::{Name, Stop, World};

use super::trace::{READABLE_DEPTH, joined};
use crate::jargon::operation::Operation;
use crate::slang::scope::{Scope, Value};
use crate::slang::value::{check_depth, print};

/// Values, environments and return addresses. A function's code is a `C`.
pub(super) struct NamedStack<C> {
    items: Vec<Item<C>>,
    /// What can be seen from each environment among the items, so that no search passes a value.
    scopes: Vec<Scope<C>>,
    cells: usize,
}

enum Item<C> {
    Value(Value<C>),
    Environment,
    ReturnAddress(usize),
}

impl<C: Copy> NamedStack<C> {
    pub(super) fn new() -> NamedStack<C> {
        NamedStack { items: Vec::new(), scopes: vec![Scope::EMPTY], cells: 0 }
    }

    pub(super) fn push(&mut self, value: Value<C>) {
        self.items.push(Item::Value(value));
    }

    pub(super) fn pop(&mut self) -> Value<C> {
        let Some(Item::Value(value)) = self.items.pop() else {
            unreachable!("the code is checked")
        };
        value
    }

    /// Drops the top item, whatever it is.
    pub(super) fn discard(&mut self) {
        if let Some(Item::Environment) = self.items.pop() {
            self.scopes.pop();
        }
    }

    pub(super) fn swap(&mut self) {
        let top = self.items.len() - 1;
        self.items.swap(top, top - 1);
    }

    pub(super) fn look_up(&mut self, name: Name) -> Result<(), Stop> {
        self.scope().look_up(name).map(|value| self.push(value))
    }

    pub(super) fn bind(&mut self, name: Name) {
        let value = self.pop();
        self.push_environment(self.scope().with(name, value));
    }

    pub(super) fn make_closure(&mut self, name: Option<Name>, code: C) {
        self.push(self.scope().close(name, code));
    }

    /// Pops a closure and its argument, lets `prepare` change what is under them, and pushes the
    /// closure's environment and the argument. It gives the code to run.
    pub(super) fn apply(&mut self, prepare: impl FnOnce(&mut Self)) -> Result<C, Stop> {
        check_depth(self.items.len())?;
        let ((code, scope), argument) = (self.pop().enter()?, self.pop());
        prepare(self);
        self.push_environment(scope);
        self.push(argument);
        Ok(code)
    }

    pub(super) fn is_deep(&self) -> bool {
        self.items.len() > READABLE_DEPTH
    }

    pub(super) fn push_return_address(&mut self, address: usize) {
        self.items.push(Item::ReturnAddress(address));
    }

    /// Drops the environments of the running function, and pops its return address.
    pub(super) fn pop_frame(&mut self) -> usize {
        loop {
            if let Some(&Item::ReturnAddress(address)) = self.items.last() {
                self.items.pop();
                return address;
            }
            self.discard();
        }
    }

    pub(super) fn operate(
        &mut self,
        world: &mut World<'_>,
        operation: Operation,
    ) -> Result<(), Stop> {
        let result = match operation {
            Operation::Push(constant) => Value::Scalar(constant),
            Operation::Unary(op) => Value::Scalar(op.apply(world, self.pop().scalar()?)?),
            Operation::Oper(op) => {
                let right = self.pop().scalar()?;
                Value::Scalar(op.apply(world, self.pop().scalar()?, right)?)
            }
            Operation::MkPair => {
                let right = self.pop();
                Value::Pair(Rc::new((self.pop(), right)))
            }
            Operation::Project(side) => self.pop().project(side)?,
            Operation::Inject(side) => Value::Injected(side, Rc::new(self.pop())),
            Operation::MkRef => self.pop().into_cell(&mut self.cells),
            Operation::Deref => self.pop().content()?,
            Operation::Assign => self.pop().store_in(&self.pop())?,
        };
        self.push(result);
        Ok(())
    }

    pub(super) fn print_result(&mut self, world: &mut World<'_>) {
        print(world, format_args!("{}\n", self.pop()));
    }

    fn scope(&self) -> &Scope<C> {
        self.scopes.last().expect("the empty scope stays")
    }

    fn push_environment(&mut self, scope: Scope<C>) {
        self.items.push(Item::Environment);
        self.scopes.push(scope);
    }
}

/// The items from the bottom up, each environment with all that can be seen from it.
impl<C: Copy> fmt::Display for NamedStack<C> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut scopes = self.scopes[1..].iter();
        f.write_str(&joined(self.items.iter().map(|item| match item {
            Item::Value(value) => value.to_string(),
            Item::ReturnAddress(address) => format!("RA {address}"),
            Item::Environment => {
                let bindings = scopes.next().into_iter().flat_map(Scope::bindings);
                format!(
                    "ENV [{}]",
                    joined(bindings.map(|(name, value)| format!("{name} = {value}")))
                )
            }
        })))
    }
}
