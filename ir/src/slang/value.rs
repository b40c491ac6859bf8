//! Slang's values and what can be done with them, for every machine that runs it.

use std::cell::RefCell;
use std::fmt;
use std::rc::Rc;

use pipeline_framework::{Stop, World};

use super::terminals::{Constant, Operator, Side};

/// A value on a machine that represents a function as an `F`.
#[derive(Clone)]
pub(crate) enum Value<F> {
    Scalar(Constant),
    Pair(Rc<(Value<F>, Value<F>)>),
    Injected(Side, Rc<Value<F>>),
    Cell(Rc<Cell<F>>),
    Function(F),
}

/// What `ref` makes.
pub(crate) struct Cell<F> {
    /// How many cells were made before it.
    pub(crate) address: usize,
    content: RefCell<Value<F>>,
}

impl<F: Clone> Value<F> {
    pub(crate) const UNIT: Value<F> = Value::Scalar(Constant::Unit);

    /// A new cell that holds this value, and that `made` counts.
    pub(crate) fn into_cell(self, made: &mut usize) -> Value<F> {
        let address = std::mem::replace(made, *made + 1);
        Value::Cell(Rc::new(Cell { address, content: RefCell::new(self) }))
    }

    pub(crate) fn content(&self) -> Result<Value<F>, Stop> {
        Ok(self.cell()?.content.borrow().clone())
    }

    /// Assigns this value to `cell`, and gives a unit.
    pub(crate) fn store_in(self, cell: &Value<F>) -> Result<Value<F>, Stop> {
        cell.cell()?.content.replace(self);
        Ok(Value::UNIT)
    }

    pub(crate) fn scalar(&self) -> Result<Constant, Stop> {
        let Value::Scalar(constant) = self else { return Err(not("a number or a truth value")) };
        Ok(*constant)
    }

    pub(crate) fn project(&self, side: Side) -> Result<Value<F>, Stop> {
        let Value::Pair(pair) = self else { return Err(not("a pair")) };
        Ok(side.pick(&pair.0, &pair.1).clone())
    }

    pub(crate) fn injected(&self) -> Result<(Side, Value<F>), Stop> {
        let Value::Injected(side, value) = self else { return Err(not("a sum")) };
        Ok((*side, Value::clone(value)))
    }

    pub(crate) fn cell(&self) -> Result<&Cell<F>, Stop> {
        let Value::Cell(cell) = self else { return Err(not("a cell")) };
        Ok(cell)
    }
}

impl<F> fmt::Display for Value<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Value::Scalar(constant) => constant.fmt(f),
            Value::Pair(pair) => write!(f, "({}, {})", pair.0, pair.1),
            Value::Injected(side, value) => write!(f, "{}({value})", side.pick("inl", "inr")),
            Value::Cell(cell) => write!(f, "address({})", cell.address),
            Value::Function(_) => f.write_str("FUNCTION( ... )"),
        }
    }
}

impl Constant {
    pub(crate) fn integer(self) -> Result<i64, Stop> {
        let Constant::Int(value) = self else { return Err(not("an integer")) };
        Ok(value)
    }

    pub(crate) fn truth(self) -> Result<bool, Stop> {
        let Constant::Bool(truth) = self else { return Err(not("a truth value")) };
        Ok(truth)
    }

    pub(crate) fn negated(self) -> Result<Constant, Stop> {
        Ok(wrapped(-self.integer()?))
    }
}

impl Operator {
    pub(crate) fn apply(
        self,
        world: &mut World<'_>,
        left: Constant,
        right: Constant,
    ) -> Result<Constant, Stop> {
        let (left, right) = (left.integer()?, right.integer()?);
        Ok(match self {
            Operator::Add => wrapped(left + right),
            Operator::Subtract => wrapped(left - right),
            Operator::Multiply => wrapped(left.wrapping_mul(right)),
            Operator::Divide if right == 0 => return Err(fail(world, "division by zero")),
            Operator::Divide => wrapped(left / right),
            Operator::Less => Constant::Bool(left < right),
        })
    }
}

/// The integer on the next line of standard input.
pub(crate) fn read(world: &mut World<'_>) -> Result<Constant, Stop> {
    let mut line = String::new();
    let read = world.stdin.read_line(&mut line).ok();
    let value = read.and_then(|_| line.strip_suffix('\n').unwrap_or(&line).parse().ok());
    value
        .and_then(Constant::int)
        .ok_or_else(|| fail(world, "expected an integer on standard input"))
}

/// Writes to standard output. As in native code, a failure to write does not stop the program.
pub(crate) fn print(world: &mut World<'_>, text: impl fmt::Display) {
    let _ = write!(world.stdout, "{text}");
}

/// The stop for an operand that is not what is `wanted`.
pub(crate) fn not(wanted: &str) -> Stop {
    Stop::Stuck(format!("an operand that is not {wanted}"))
}

/// Stops a program with more unfinished work than memory allows, as a full native stack does.
pub(crate) fn check_depth(depth: usize) -> Result<(), Stop> {
    if depth < 1 << 24 { Ok(()) } else { Err(Stop::Exit(2)) }
}

fn wrapped(value: i64) -> Constant {
    Constant::Int(value << 1 >> 1)
}

fn fail(world: &mut World<'_>, message: &str) -> Stop {
    let _ = writeln!(world.stderr, "error: {message}");
    Stop::Exit(255)
}
