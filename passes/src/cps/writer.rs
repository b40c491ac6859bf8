//! Writing a function's body one step at a time.

use pipeline_framework::{Context, Name, Span};
use pipeline_ir::core::{Binder, Type};
use pipeline_ir::cps::first_order::{Continuation, Expr, Let, Transfer};
use pipeline_ir::cps::{Atom, Target};

use super::support::bind;

/// A body whose last continuation is still open.
pub(super) struct Writer<'a> {
    pub(super) cx: &'a Context,
    /// The source that new code stands for.
    pub(super) at: Span,
    body: Vec<Continuation>,
}

impl<'a> Writer<'a> {
    pub(super) fn new(cx: &'a Context, at: Span) -> Writer<'a> {
        Writer { cx, at, body: Vec::new() }
    }

    /// Starts a continuation. It is unreachable until it is given an end.
    pub(super) fn open(&mut self, name: Name, params: Vec<Binder>) {
        let end = Transfer::unreachable(self.at);
        self.body.push(Continuation::new(self.at, name, params, Vec::new(), end));
    }

    pub(super) fn step(&mut self, binder: Option<Binder>, value: Expr) {
        self.current().steps.push(Let::new(value.span, binder, value));
    }

    pub(super) fn steps(&mut self, steps: Vec<Let>) {
        self.current().steps.extend(steps);
    }

    /// Gives `value` a new name.
    pub(super) fn bind(&mut self, ty: Type, value: Expr) -> Atom {
        bind(self.cx, &mut self.current().steps, ty, value)
    }

    pub(super) fn end(&mut self, transfer: Transfer) {
        self.current().end = transfer;
    }

    pub(super) fn jump(&mut self, target: Name, args: Vec<Atom>) {
        self.end(Transfer::jump(self.at, Target::Local(target), args));
    }

    /// Takes what has been written.
    pub(super) fn finish(&mut self) -> Vec<Continuation> {
        std::mem::take(&mut self.body)
    }

    fn current(&mut self) -> &mut Continuation {
        self.body.last_mut().expect("a continuation is open")
    }
}
