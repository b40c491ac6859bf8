//! The interpreter of terms. The four strategies differ only in what they do with an argument.
//!
//! Normal order goes on under a lambda by applying it to an *unknown*: a variable with no value.
//! Whatever needs an unknown's value stays as it is written, and is an unknown too.

use std::cell::RefCell;
use std::rc::Rc;

use pipeline_framework::{Name, Span, Stop, World};

use super::grammars::ordered::{Expr, ExprKind, Program};
use super::limits::{deeper, not_a_function, not_an_integer};
use super::terminals::{Operator, Strategy};

/// A normal form stands for no one place in the source.
const AT: Span = Span::NONE;

pub fn run(program: &Program, world: &mut World<'_>) -> Result<String> {
    let mut evaluator = Evaluator { strategy: program.strategy, world, unknowns: 0 };
    match evaluator.eval(&program.body, &None, 0)? {
        Value::Closure(..) if program.strategy != Strategy::Normal => Ok("<function>".to_owned()),
        value => Ok(format!("{:?}", evaluator.read_back(value, 0)?)),
    }
}

#[derive(Clone)]
enum Value<'a> {
    Number(i64),
    Closure(Name, &'a Expr, Scope<'a>),
    Unknown(Expr),
}

type Result<T> = std::result::Result<T, Stop>;
type Evaluated<'a> = Result<Value<'a>>;
type Scope<'a> = Option<Rc<Binding<'a>>>;

struct Binding<'a> {
    name: Name,
    argument: RefCell<Argument<'a>>,
    outer: Scope<'a>,
}

#[derive(Clone)]
enum Argument<'a> {
    Delayed(&'a Expr, Scope<'a>),
    Ready(Value<'a>),
}

struct Evaluator<'w, 'streams> {
    strategy: Strategy,
    world: &'w mut World<'streams>,
    unknowns: u32,
}

impl<'a> Evaluator<'_, '_> {
    /// Evaluates up to the outermost lambda. A tail call goes round the loop.
    fn eval(&mut self, mut expr: &'a Expr, scope: &Scope<'a>, depth: usize) -> Evaluated<'a> {
        let (mut scope, depth) = (scope.clone(), deeper(depth)?);
        loop {
            self.world.step()?;
            expr = match &*expr.kind {
                ExprKind::Number { value } => return Ok(Value::Number(*value)),
                ExprKind::Var { name } => return self.look_up(*name, &scope, depth),
                ExprKind::Lambda { param, body } => return Ok(Value::Closure(*param, body, scope)),
                ExprKind::Binary { op, left, right } => {
                    let left = self.eval(left, &scope, depth)?;
                    return binary(*op, left, self.eval(right, &scope, depth)?);
                }
                ExprKind::Let { name, value, body } => {
                    scope = bind(*name, self.pass(value, &scope, depth)?, scope);
                    body
                }
                ExprKind::Apply { function, argument } => {
                    match self.eval(function, &scope, depth)? {
                        Value::Closure(param, body, captured) => {
                            scope = bind(param, self.pass(argument, &scope, depth)?, captured);
                            body
                        }
                        Value::Unknown(function) => {
                            let argument = self.normalise(argument, &scope, depth)?;
                            return Ok(Value::Unknown(Expr::apply(AT, function, argument)));
                        }
                        Value::Number(_) => return Err(not_a_function()),
                    }
                }
                ExprKind::If { condition, then, otherwise } => {
                    match self.eval(condition, &scope, depth)? {
                        Value::Number(0) => otherwise,
                        Value::Number(_) => then,
                        Value::Unknown(condition) => {
                            let then = self.normalise(then, &scope, depth)?;
                            let otherwise = self.normalise(otherwise, &scope, depth)?;
                            return Ok(Value::Unknown(Expr::if_(AT, condition, then, otherwise)));
                        }
                        Value::Closure(..) => return Err(not_an_integer()),
                    }
                }
            };
        }
    }

    fn pass(&mut self, expr: &'a Expr, scope: &Scope<'a>, depth: usize) -> Result<Argument<'a>> {
        match self.strategy {
            Strategy::Value => self.eval(expr, scope, depth).map(Argument::Ready),
            _ => Ok(Argument::Delayed(expr, scope.clone())),
        }
    }

    fn look_up(&mut self, name: Name, scope: &Scope<'a>, depth: usize) -> Evaluated<'a> {
        let mut bindings = std::iter::successors(scope.as_deref(), |it| it.outer.as_deref());
        let binding = bindings.find(|it| it.name == name).expect("the term is closed");
        let argument = binding.argument.borrow().clone();
        let value = match argument {
            Argument::Ready(value) => return Ok(value),
            Argument::Delayed(expr, scope) => self.eval(expr, &scope, depth)?,
        };
        if self.strategy == Strategy::Need {
            binding.argument.replace(Argument::Ready(value.clone()));
        }
        Ok(value)
    }

    fn normalise(&mut self, expr: &'a Expr, scope: &Scope<'a>, depth: usize) -> Result<Expr> {
        let value = self.eval(expr, scope, depth)?;
        self.read_back(value, depth)
    }

    /// The normal form of a value. Each parameter gets a new name, so that none is captured.
    fn read_back(&mut self, value: Value<'a>, depth: usize) -> Result<Expr> {
        let Value::Closure(param, body, scope) = value else { return operand(value) };
        self.unknowns += 1;
        let unknown = Name::new(param, self.unknowns);
        let scope = bind(param, Argument::Ready(Value::Unknown(Expr::var(AT, unknown))), scope);
        Ok(Expr::lambda(AT, unknown, self.normalise(body, &scope, deeper(depth)?)?))
    }
}

fn bind<'a>(name: Name, argument: Argument<'a>, outer: Scope<'a>) -> Scope<'a> {
    Some(Rc::new(Binding { name, argument: argument.into(), outer }))
}

fn binary<'a>(op: Operator, left: Value<'a>, right: Value<'a>) -> Evaluated<'a> {
    Ok(match (left, right) {
        (Value::Number(left), Value::Number(right)) => Value::Number(op.apply(left, right)),
        (left, right) => Value::Unknown(Expr::binary(AT, op, operand(left)?, operand(right)?)),
    })
}

fn operand(value: Value<'_>) -> Result<Expr> {
    match value {
        Value::Number(number) => Ok(Expr::number(AT, number)),
        Value::Unknown(term) => Ok(term),
        Value::Closure(..) => Err(not_an_integer()),
    }
}
