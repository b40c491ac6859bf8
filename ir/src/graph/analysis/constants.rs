//! The results of operations on literals.

use pipeline_framework::{Map, Name};

use crate::graph::block::{Block, Terminator};
use crate::graph::instruction::{Address, Op, Operand, Test};
use crate::machine::{
    Alias, Cell, Comparison, Double, ELEMENTS, IMMEDIATE_LIMIT, Literal, Static, StaticObject, Ty,
    UnaryOp, is_immediate,
};

/// Evaluates operations while compiling, loads from the program's statics among them.
#[derive(Clone, Debug, Default)]
pub struct Constants<'a> {
    statics: Map<Name, &'a Static>,
}

impl<'a> Constants<'a> {
    /// An evaluator that knows `statics`.
    pub fn new(statics: &'a [Static]) -> Self {
        Constants { statics: statics.iter().map(|object| (object.name, object)).collect() }
    }

    /// The result of `op`, if it is defined and follows from the literals that `known` gives for
    /// the operands. [`Operand::as_literal`] will do for that.
    pub fn op(&self, op: &Op, known: &dyn Fn(Operand) -> Option<Literal>) -> Option<Literal> {
        let word = |operand| bits(known(operand)?);
        match *op {
            Op::Copy(source) => known(source),
            Op::Int(op, left, right) => {
                op.eval(word(left)? as i64, word(right)? as i64).map(Literal::Int)
            }
            Op::Float(op, left, right) => {
                let result = op.eval(f64::from_bits(word(left)?), f64::from_bits(word(right)?));
                Some(Literal::Float(Double::new(result)))
            }
            Op::Unary(op, source) => self.unary(op, known(source)?),
            Op::Compare(test) => test.outcome(known).map(|holds| Literal::Int(holds.into())),
            Op::Select(test, then, otherwise) => {
                known(if test.outcome(known)? { then } else { otherwise })
            }
            Op::Load(cell, alias, Address { base, offset, index }) => {
                let object = self.statics.get(&Operand::from(known(base)?).as_static()?)?;
                let (index, scale) = index.unwrap_or((0.into(), 1));
                let offset =
                    (word(index)? as i64).checked_mul(scale.into())?.checked_add(offset.into())?;
                let is_fixed = !object.mutable || alias.class().is_none();
                load(&object.object, cell, offset).filter(|it| is_fixed && it.ty() == cell.ty())
            }
            _ => None,
        }
    }

    /// Whether `address` is a place in a static that holds a `cell`, and so can be read at any time.
    pub fn is_readable(&self, cell: Cell, address: Address) -> bool {
        let object = address.base.as_static().and_then(|name| self.statics.get(&name));
        let first = object.and_then(|it| load(&it.object, cell, address.offset.into()));
        address.index.is_none() && first.is_some_and(|literal| literal.ty() == cell.ty())
    }

    /// An operation that gives what `op` does, and may run where the program would not have run it.
    pub fn speculated(&self, op: &Op) -> Option<Op> {
        match *op {
            // This early, a global's one store may be yet to come.
            Op::Load(cell, alias, address) if self.is_readable(cell, address) => {
                Some(Op::Load(cell, alias.class().map_or(alias, Alias::Class), address))
            }
            _ => op.is_speculable().then(|| op.clone()),
        }
    }

    fn unary(&self, op: UnaryOp, operand: Literal) -> Option<Literal> {
        match (op, operand) {
            (UnaryOp::PtrToInt, Literal::Immediate(number)) => Some(Literal::Int(number)),
            (UnaryOp::IntToPtr, Literal::Int(number)) => {
                is_immediate(number).then_some(Literal::Immediate(number))
            }
            (UnaryOp::Tag, Literal::Static(name)) => match self.statics.get(&name)?.object {
                StaticObject::Record { tag, .. } => Some(Literal::Int(tag.into())),
                _ => None,
            },
            _ => op.eval(bits(operand)?).map(|result| match op.result(operand.ty()) {
                Ty::Float => Literal::Float(Double::new(f64::from_bits(result))),
                _ => Literal::Int(result as i64),
            }),
        }
    }
}

fn bits(literal: Literal) -> Option<u64> {
    match literal {
        Literal::Int(number) | Literal::Immediate(number) => Some(number as u64),
        Literal::Float(number) => Some(number.get().to_bits()),
        Literal::Static(_) => None,
    }
}

fn load(object: &StaticObject, cell: Cell, offset: i64) -> Option<Literal> {
    let (first, size) = match *object {
        StaticObject::Record { .. } => (0, 8),
        StaticObject::Array { length, .. } | StaticObject::Bytes { length, .. } if offset == 0 => {
            return (cell == Cell::Int).then_some(Literal::Int(length));
        }
        StaticObject::Array { .. } => (ELEMENTS, 8),
        StaticObject::Bytes { .. } => (ELEMENTS, 1),
    };
    let distance =
        offset.checked_sub(first.into()).filter(|it| it % size == 0 && cell.size() == size)?;
    let index = usize::try_from(distance / size).ok()?;
    match object {
        StaticObject::Bytes { bytes, .. } => {
            bytes.get(index).map(|&byte| Literal::Int(byte.into()))
        }
        _ => object.literals().get(index).copied(),
    }
}

impl Test {
    /// Whether it holds, if that follows from the literals that `known` gives for its operands.
    pub fn outcome(self, known: &dyn Fn(Operand) -> Option<Literal>) -> Option<bool> {
        let comparison = self.comparison;
        match (known(self.left)?, known(self.right)?) {
            (Literal::Float(left), Literal::Float(right)) => {
                Some(comparison.eval_float(left.get(), right.get()))
            }
            (Literal::Static(_), Literal::Immediate(number)) => comparison.of_object(number),
            (left @ Literal::Static(_), right) | (left, right @ Literal::Static(_)) => {
                Some((left == right) == (comparison == Comparison::Eq))
            }
            (left, right) => Some(comparison.eval(bits(left)? as i64, bits(right)? as i64)),
        }
    }
}

impl Comparison {
    /// Whether it holds of any object on the left and this immediate on the right, if they all agree.
    pub fn of_object(self, immediate: i64) -> Option<bool> {
        let is_certain =
            matches!(self, Comparison::Eq | Comparison::Ne) || immediate < IMMEDIATE_LIMIT;
        is_certain.then(|| self.eval(IMMEDIATE_LIMIT, immediate))
    }
}

impl Terminator {
    /// The one block that it goes to, if that follows from the literals that `known` gives.
    pub fn outcome(&self, known: &dyn Fn(Operand) -> Option<Literal>) -> Option<Block> {
        match *self {
            Terminator::Jump(target) => Some(target),
            Terminator::Branch(test, then, otherwise) => {
                Some(if test.outcome(known)? { then } else { otherwise })
            }
            Terminator::Switch { subject, ref cases, default } => {
                let subject = bits(known(subject)?)? as i64;
                Some(cases.iter().find(|case| case.0 == subject).map_or(default, |case| case.1))
            }
            _ => None,
        }
    }
}
