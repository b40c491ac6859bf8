//! The interpreter of the Slang family.
//!
//! It keeps a stack of tasks and a stack of values, so that deep recursion needs none of Rust's
//! stack and a tail call needs none at all.

use std::rc::Rc;

use pipeline_framework::{Name, Stop, World};

use super::scope;
use super::terminals::Constant;
use super::union::any::{Expr, ExprKind, Program};
use super::value::{check_depth, print, read};

pub(super) fn eval(program: &Program, world: &mut World<'_>) -> Result<(), Stop> {
    let mut machine = Machine::default();
    machine.tasks.push(Task::Start(&program.body, Scope::EMPTY));
    while let Some(task) = machine.tasks.pop() {
        match task {
            Task::Start(expr, scope) => {
                world.step()?;
                check_depth(machine.tasks.len())?;
                machine.start(expr, scope);
            }
            Task::Finish(expr, scope) => machine.finish(world, expr, scope)?,
            Task::Discard => drop(machine.pop()),
        }
    }
    if program.ty.is_some() {
        print(world, format_args!("{}\n", machine.pop()));
    }
    Ok(())
}

/// A function's parameter and body.
type Code<'a> = (Name, &'a Expr);
type Value<'a> = scope::Value<Code<'a>>;
type Scope<'a> = scope::Scope<Code<'a>>;

enum Task<'a> {
    /// Evaluate the operands of an expression, then finish it.
    Start(&'a Expr, Scope<'a>),
    /// Replace the values of an expression's operands by its own.
    Finish(&'a Expr, Scope<'a>),
    Discard,
}

#[derive(Default)]
struct Machine<'a> {
    tasks: Vec<Task<'a>>,
    values: Vec<Value<'a>>,
    cells: usize,
}

impl<'a> Machine<'a> {
    fn start(&mut self, expr: &'a Expr, scope: Scope<'a>) {
        use ExprKind::*;
        let operands: &[&Expr] = match &*expr.kind {
            Const { .. } | Var { .. } | Read | Fun { .. } | LetFun { .. } => &[],
            PrintText { .. } | Begin { .. } => &[],
            Negate { operand } | Not { operand } | Project { pair: operand, .. } => &[operand],
            Inject { value, .. } | Ref { value, .. } | Let { value, .. } => &[value],
            PrintInt { value } | Case { subject: value, .. } => &[value],
            Deref { cell } | Address { cell } => &[cell],
            If { condition, .. } | While { condition, .. } => &[condition],
            Binary { left, right, .. } | Equal { left, right, .. } => &[left, right],
            And { left, right } | Or { left, right } | Pair { left, right } => &[left, right],
            Assign { cell, value } => &[cell, value],
            Apply { function, argument, .. } => &[argument, function],
        };
        self.tasks.push(Task::Finish(expr, scope.clone()));
        self.tasks.extend(operands.iter().rev().map(|it| Task::Start(it, scope.clone())));
    }

    fn finish(
        &mut self,
        world: &mut World<'_>,
        expr: &'a Expr,
        scope: Scope<'a>,
    ) -> Result<(), Stop> {
        let (next, scope) = match &*expr.kind {
            ExprKind::If { then, otherwise, .. } => {
                (if self.scalar()?.truth()? { then } else { otherwise }, scope)
            }
            ExprKind::Case { left, right, .. } => {
                let (side, value) = self.pop().injected()?;
                let arm = side.pick(left, right);
                (&arm.body, scope.with(arm.binder.name, value))
            }
            ExprKind::While { body, .. } if self.scalar()?.truth()? => {
                self.tasks.extend([Task::Start(expr, scope.clone()), Task::Discard]);
                (body, scope)
            }
            ExprKind::Begin { effects, result } => {
                self.tasks.push(Task::Start(result, scope.clone()));
                for effect in effects.iter().rev() {
                    self.tasks.extend([Task::Discard, Task::Start(effect, scope.clone())]);
                }
                return Ok(());
            }
            ExprKind::Let { binder, rest, .. } => (rest, scope.with(binder.name, self.pop())),
            ExprKind::LetFun { function, rest } => {
                let code = (function.param.name, &function.body);
                (rest, scope.with(function.name, scope.close(Some(function.name), code)))
            }
            ExprKind::Apply { .. } => {
                let ((param, body), scope) = self.pop().enter()?;
                (body, scope.with(param, self.pop()))
            }
            operation => {
                let value = self.operate(world, operation, scope)?;
                self.values.push(value);
                return Ok(());
            }
        };
        self.tasks.push(Task::Start(next, scope));
        Ok(())
    }

    /// The value of an expression that has nothing left to evaluate.
    fn operate(
        &mut self,
        world: &mut World<'_>,
        operation: &'a ExprKind,
        scope: Scope<'a>,
    ) -> Result<Value<'a>, Stop> {
        let truth = |truth| Value::Scalar(Constant::Bool(truth));
        Ok(match operation {
            ExprKind::Const { value } => Value::Scalar(*value),
            ExprKind::Var { name } => scope.look_up(*name)?,
            ExprKind::Read => Value::Scalar(read(world)?),
            ExprKind::Negate { .. } => Value::Scalar(self.scalar()?.negated()?),
            ExprKind::Not { .. } => truth(!self.scalar()?.truth()?),
            ExprKind::Binary { op, .. } => {
                let (right, left) = (self.scalar()?, self.scalar()?);
                Value::Scalar(op.apply(world, left, right)?)
            }
            ExprKind::Equal { .. } => truth(self.scalar()? == self.scalar()?),
            ExprKind::And { .. } => truth(self.scalar()?.truth()? & self.scalar()?.truth()?),
            ExprKind::Or { .. } => truth(self.scalar()?.truth()? | self.scalar()?.truth()?),
            ExprKind::Pair { .. } => {
                let (right, left) = (self.pop(), self.pop());
                Value::Pair(Rc::new((left, right)))
            }
            ExprKind::Project { side, .. } => self.pop().project(*side)?,
            ExprKind::Inject { side, .. } => Value::Injected(*side, Rc::new(self.pop())),
            ExprKind::Ref { .. } => self.pop().into_cell(&mut self.cells),
            ExprKind::Deref { .. } => self.pop().content()?,
            ExprKind::Assign { .. } => self.pop().store_in(&self.pop())?,
            ExprKind::Address { .. } => {
                Value::Scalar(Constant::Int(self.pop().cell()?.address as i64))
            }
            ExprKind::Fun { param, body } => scope.close(None, (param.name, body)),
            ExprKind::PrintText { text } => {
                print(world, text);
                Value::UNIT
            }
            ExprKind::PrintInt { .. } => {
                print(world, self.pop());
                Value::UNIT
            }
            // Only a loop that has ended is left.
            _ => Value::UNIT,
        })
    }

    fn pop(&mut self) -> Value<'a> {
        self.values.pop().expect("each operand leaves a value")
    }

    fn scalar(&mut self) -> Result<Constant, Stop> {
        self.pop().scalar()
    }
}
