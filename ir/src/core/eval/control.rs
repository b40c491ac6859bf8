//! Turns calls, choices, loops and handlers into instructions.

use pipeline_framework::{Map, Name, Set};

use super::code::{Instruction, Mark, Place};
use super::flatten::{Destination, Flattener, Label};
use crate::core::primitive::{Prim, Structural};
use crate::core::terminals::Binder;
use crate::core::union::any::{Clause, Expr, ExprKind, Pattern, PatternKind};
use crate::core::value::Value;
use crate::machine::{Comparison, IntOp};

impl Flattener {
    /// Flattens `expr` if it directs the flow of control, and says whether it does.
    pub(super) fn control(&mut self, expr: &Expr, to: Destination) -> bool {
        let end = self.mark();
        match &*expr.kind {
            ExprKind::Block { bindings, result } => {
                bindings.iter().for_each(|binding| self.binding(binding));
                self.expr(result, to);
            }
            ExprKind::Apply { function, args } => {
                let operands = [vec![self.operand(function)], self.operands(args)].concat();
                self.emit(Instruction::Apply(to, operands));
            }
            ExprKind::Call { code, args } => {
                let operands = [vec![self.variables[code].1], self.operands(args)].concat();
                self.emit(Instruction::Apply(to, operands));
            }
            ExprKind::If { condition, then, otherwise } => {
                let other = self.unless(condition);
                self.branch(then, to, end, other);
                self.expr(otherwise, to);
            }
            ExprKind::And { left, right } => {
                let other = self.unless(left);
                self.branch(right, to, end, other);
                self.deliver_constant(Value::bool(false), to);
            }
            ExprKind::Or { left, right } => {
                let other = self.unless(left);
                self.deliver_constant(Value::bool(true), to);
                self.emit(Instruction::Goto(end));
                self.set_mark(other);
                self.expr(right, to);
            }
            ExprKind::Match { subject, clauses, fallback } => {
                let subject = self.operand(subject);
                clauses.iter().for_each(|clause| self.clause(subject, clause, to, end));
                self.expr(fallback, to);
            }
            ExprKind::Case { subject, arms, default } => {
                let arms = arms.iter().map(|arm| (self.ordinal(arm.constructor), &arm.body));
                self.switch(subject, arms.collect(), default.as_ref(), to, end);
            }
            ExprKind::Switch { subject, arms, default } => {
                let arms = arms.iter().map(|arm| (arm.value, &arm.body));
                self.switch(subject, arms.collect(), Some(default), to, end);
            }
            ExprKind::Join { label, params, target, body } => {
                let mark = self.label(*label, params);
                self.branch(body, to, end, mark);
                self.expr(target, to);
            }
            ExprKind::Loop { label, params, args, body } => {
                self.frame().loops += 1;
                let mark = self.label(*label, params);
                self.jump(*label, args);
                self.set_mark(mark);
                self.expr(body, to);
                self.frame().loops -= 1;
            }
            ExprKind::Jump { label, args } => self.jump(*label, args),
            ExprKind::Raise { exception } => {
                let exception = self.operand(exception);
                self.emit(Instruction::Raise(exception));
            }
            ExprKind::Try { body, exception, handler } => {
                let (exception, caught) = (self.bind(exception.name), self.mark());
                self.emit(Instruction::PushHandler(exception, caught));
                self.frame().handlers += 1;
                let value = self.operand(body);
                self.frame().handlers -= 1;
                self.emit(Instruction::PopHandler);
                self.deliver(value, to);
                self.emit(Instruction::Goto(end));
                self.set_mark(caught);
                self.expr(handler, to);
            }
            ExprKind::Unreachable => self.emit(Instruction::Stuck("unreachable code was reached")),
            ExprKind::While { condition, body } => {
                let start = self.mark();
                self.set_mark(start);
                self.frame().loops += 1;
                let done = self.unless(condition);
                self.effect(body);
                self.finish_loop(start, done, to);
            }
            ExprKind::For { counter, first, last, upward, body } => {
                let bounds = (self.operand(first), self.operand(last));
                self.count(counter.name, bounds, *upward, body, to);
            }
            _ => return false,
        }
        self.set_mark(end);
        true
    }

    /// Tests a condition, and gives the mark to which control goes if it is false.
    fn unless(&mut self, condition: &Expr) -> Mark {
        let (condition, other) = (self.operand(condition), self.mark());
        self.emit(Instruction::GotoUnless(condition, other));
        other
    }

    /// Flattens one branch of a choice that ends at `end`, and puts `next` after it.
    fn branch(&mut self, body: &Expr, to: Destination, end: Mark, next: Mark) {
        self.expr(body, to);
        self.emit(Instruction::Goto(end));
        self.set_mark(next);
    }

    fn switch(
        &mut self,
        subject: &Expr,
        arms: Vec<(i64, &Expr)>,
        default: Option<&Expr>,
        to: Destination,
        end: Mark,
    ) {
        let subject = self.operand(subject);
        let table: Map<i64, Mark> = arms.iter().map(|arm| (arm.0, self.mark())).collect();
        self.emit(Instruction::Switch(subject, Box::new(table.clone())));
        match default {
            Some(default) => self.expr(default, to),
            None => self.emit(Instruction::Stuck("a case has no arm for its subject")),
        }
        for (key, body) in arms {
            self.emit(Instruction::Goto(end));
            self.set_mark(table[&key]);
            self.expr(body, to);
        }
    }

    fn label(&mut self, label: Name, params: &[Binder]) -> Mark {
        let params = params.iter().map(|param| self.bind(param.name)).collect();
        let (mark, handlers) = (self.mark(), self.frame().handlers);
        self.labels.insert(label, Label { mark, params, handlers });
        mark
    }

    fn jump(&mut self, label: Name, args: &[Expr]) {
        let Label { mark, params, handlers } = self.labels[&label].clone();
        // An argument may read a parameter that another is about to replace.
        let copies: Vec<Place> = args.iter().map(|_| self.temporary()).collect();
        args.iter().zip(&copies).for_each(|(arg, copy)| self.expr(arg, Some(*copy)));
        params.into_iter().zip(copies).for_each(|(param, copy)| self.deliver(copy, Some(param)));
        (handlers..self.frame().handlers).for_each(|_| self.emit(Instruction::PopHandler));
        self.emit(Instruction::Goto(mark));
    }

    fn count(
        &mut self,
        name: Name,
        (first, last): (Place, Place),
        upward: bool,
        body: &Expr,
        to: Destination,
    ) {
        self.frame().loops += 1;
        let (counter, start, done) = (self.bind(name), self.mark(), self.mark());
        let step = self.constant(Value::Int(if upward { 1 } else { -1 }));
        self.deliver(first, Some(counter));
        self.require(if upward { Comparison::Le } else { Comparison::Ge }, counter, last, done);
        self.set_mark(start);
        self.effect(body);
        self.require(Comparison::Ne, counter, last, done);
        self.emit(Instruction::Prim(counter, Prim::Int(IntOp::Add), vec![counter, step]));
        self.finish_loop(start, done, to);
    }

    fn finish_loop(&mut self, start: Mark, done: Mark, to: Destination) {
        self.frame().loops -= 1;
        self.emit(Instruction::Goto(start));
        self.set_mark(done);
        self.deliver_constant(Value::UNIT, to);
    }

    /// Goes to `fail` unless two integers pass `test`.
    fn require(&mut self, test: Comparison, left: Place, right: Place, fail: Mark) {
        let holds = self.temporary();
        self.emit(Instruction::Prim(holds, Prim::CompareInt(test), vec![left, right]));
        self.emit(Instruction::GotoUnless(holds, fail));
    }

    /// Goes to `fail` unless `measure` of `subject` is `wanted`.
    fn require_measure(&mut self, measure: Prim, subject: Place, wanted: i64, fail: Mark) {
        let (found, wanted) = (self.temporary(), self.constant(Value::Int(wanted)));
        self.emit(Instruction::Prim(found, measure, vec![subject]));
        self.require(Comparison::Eq, found, wanted, fail);
    }

    fn clause(&mut self, subject: Place, clause: &Clause, to: Destination, end: Mark) {
        let (next, used) = (self.mark(), self.frame().used);
        self.pattern(subject, &clause.pattern, &mut Set::default(), next);
        if let Some(guard) = &clause.guard {
            let holds = self.operand(guard);
            self.emit(Instruction::GotoUnless(holds, next));
        }
        self.branch(&clause.body, to, end, next);
        self.frame().used = used;
    }

    fn pattern(&mut self, subject: Place, pattern: &Pattern, bound: &mut Set<Name>, fail: Mark) {
        match &*pattern.kind {
            PatternKind::Any => {}
            PatternKind::Bind { binder, pattern } => {
                let is_new = bound.insert(binder.name);
                let place =
                    if is_new { self.bind(binder.name) } else { self.variables[&binder.name].1 };
                self.deliver(subject, Some(place));
                self.pattern(subject, pattern, bound, fail);
            }
            PatternKind::Const { value } => {
                let (holds, tested) = (self.temporary(), self.mark());
                let operands = vec![subject, self.constant(Value::constant(value))];
                let equal = Structural::Test(Comparison::Eq);
                self.emit(Instruction::Structural(holds, equal, operands, tested));
                self.set_mark(tested);
                self.emit(Instruction::GotoUnless(holds, fail));
            }
            PatternKind::Range { low, high } => {
                for (test, bound) in [(Comparison::Ge, low), (Comparison::Le, high)] {
                    let bound = self.constant(Value::Int(*bound));
                    self.require(test, subject, bound, fail);
                }
            }
            PatternKind::Tuple { items } => self.fields(subject, items, bound, fail),
            PatternKind::Construct { constructor, args, .. } => {
                self.require_measure(Prim::Ordinal, subject, self.ordinal(*constructor), fail);
                self.fields(subject, args, bound, fail);
            }
            PatternKind::Array { items, .. } => {
                self.require_measure(Prim::ArrayLength, subject, items.len() as i64, fail);
                self.fields(subject, items, bound, fail);
            }
            PatternKind::Or { left, right } => {
                let (second, done) = (self.mark(), self.mark());
                self.pattern(subject, left, bound, second);
                self.emit(Instruction::Goto(done));
                self.set_mark(second);
                self.pattern(subject, right, bound, fail);
                self.set_mark(done);
            }
            PatternKind::View { function, pattern, .. } => {
                let (function, image) = (self.operand(function), self.temporary());
                self.emit(Instruction::Apply(Some(image), vec![function, subject]));
                self.pattern(image, pattern, bound, fail);
            }
        }
    }

    fn fields(&mut self, subject: Place, patterns: &[Pattern], bound: &mut Set<Name>, fail: Mark) {
        for (index, pattern) in patterns.iter().enumerate() {
            let field = self.temporary();
            self.emit(Instruction::Field(field, subject, index));
            self.pattern(field, pattern, bound, fail);
        }
    }
}
