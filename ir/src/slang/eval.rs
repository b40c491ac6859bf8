//! The interpreter of the Slang family.
//!
//! It keeps a stack of tasks and a stack of values, so that deep recursion needs none of Rust's
//! stack and a tail call needs none at all.

use std::rc::Rc;

use pipeline_framework::{Name, Stop, World};

use super::terminals::Constant;
use super::union::any::{Expr, ExprKind, Program};
use super::value::{self, check_depth, not, print, read};

pub(super) fn eval(program: &Program, world: &mut World<'_>) -> Result<(), Stop> {
    let mut machine = Machine::default();
    machine.tasks.push(Task::Start(&program.body, None));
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

type Value<'a> = value::Value<Rc<Closure<'a>>>;
type Scope<'a> = Option<Rc<Binding<'a>>>;

struct Binding<'a> {
    name: Name,
    value: Value<'a>,
    outer: Scope<'a>,
}

struct Closure<'a> {
    /// The name by which it calls itself.
    name: Option<Name>,
    param: Name,
    body: &'a Expr,
    scope: Scope<'a>,
}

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
                (&arm.body, bind(arm.binder.name, value, scope))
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
            ExprKind::Let { binder, rest, .. } => (rest, bind(binder.name, self.pop(), scope)),
            ExprKind::LetFun { function, rest } => {
                let (name, param, body) = (function.name, function.param.name, &function.body);
                let closure = Closure { name: Some(name), param, body, scope: scope.clone() };
                (rest, bind(name, Value::Function(Rc::new(closure)), scope))
            }
            ExprKind::Apply { .. } => {
                let closure = self.pop().function()?;
                let mut scope = closure.scope.clone();
                if let Some(name) = closure.name {
                    scope = bind(name, Value::Function(closure.clone()), scope);
                }
                (closure.body, bind(closure.param, self.pop(), scope))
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
            ExprKind::Var { name } => look_up(*name, &scope)?,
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
            ExprKind::Ref { .. } => {
                let content = self.pop();
                Value::new_cell(&mut self.cells, content)
            }
            ExprKind::Deref { .. } => self.pop().cell()?.content.borrow().clone(),
            ExprKind::Assign { .. } => {
                let content = self.pop();
                self.pop().cell()?.content.replace(content);
                Value::UNIT
            }
            ExprKind::Address { .. } => {
                Value::Scalar(Constant::Int(self.pop().cell()?.address as i64))
            }
            ExprKind::Fun { param, body } => {
                Value::Function(Rc::new(Closure { name: None, param: param.name, body, scope }))
            }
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

fn bind<'a>(name: Name, value: Value<'a>, outer: Scope<'a>) -> Scope<'a> {
    Some(Rc::new(Binding { name, value, outer }))
}

fn look_up<'a>(name: Name, scope: &Scope<'a>) -> Result<Value<'a>, Stop> {
    let mut bindings = std::iter::successors(scope.as_deref(), |it| it.outer.as_deref());
    let binding = bindings.find(|binding| binding.name == name);
    Ok(binding.ok_or_else(|| not("in scope"))?.value.clone())
}
