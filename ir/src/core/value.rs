//! The values of interpreted core and CPS programs.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use pipeline_framework::{Stop, World};

use super::terminals::Constant;

/// A value. The checker has seen to types, so few distinctions are left.
#[derive(Clone, Default)]
pub(crate) enum Value {
    /// A placeholder, which may be moved but not looked into.
    #[default]
    Undefined,
    Unit,
    /// An integer, a word, a truth value, or the ordinal of a constant constructor.
    Int(i64),
    Float(f64),
    /// A tuple, an array, a closure, or data whose tag is its constructor's ordinal.
    Object(Rc<Object>),
    Bytes(Rc<Vec<Cell<u8>>>),
}

/// A block on the heap.
pub(crate) struct Object {
    pub(crate) tag: Cell<u32>,
    pub(crate) fields: RefCell<Vec<Value>>,
}

/// The tags of objects that are not data, in rising order above every ordinal.
pub(crate) mod tag {
    pub const TUPLE: u32 = 1 << 30;
    pub const ARRAY: u32 = TUPLE + 1;
    /// A function, and the first of its arguments.
    pub const PARTIAL: u32 = TUPLE + 2;
    /// The tag of a closure is this and the number of its routine.
    pub const CLOSURE: u32 = TUPLE + 3;
}

/// Stops a program that did something undefined.
#[cold]
pub(crate) fn stuck(what: &str) -> Stop {
    Stop::Stuck(what.to_owned())
}

impl Value {
    pub(crate) const UNIT: Value = Value::Unit;

    pub(crate) fn constant(constant: &Constant) -> Value {
        match constant {
            Constant::Unit => Value::UNIT,
            Constant::Bool(value) => Value::bool(*value),
            Constant::Int(value) | Constant::Word(value) => Value::Int(*value),
            Constant::Float(value) => Value::Float(value.get()),
            Constant::Bytes(bytes) => {
                Value::Bytes(Rc::new(bytes.iter().copied().map(Cell::new).collect()))
            }
        }
    }

    pub(crate) fn bool(value: bool) -> Value {
        Value::Int(value.into())
    }

    /// Allocates an object, and charges `world` a word for its header and for each field.
    pub(crate) fn object(tag: u32, fields: Vec<Value>, world: &mut World<'_>) -> Value {
        world.allocated += 8 * (1 + fields.len() as u64);
        Value::Object(Rc::new(Object { tag: Cell::new(tag), fields: RefCell::new(fields) }))
    }

    /// Allocates an array of undefined elements.
    pub(crate) fn new_array(length: &Value, world: &mut World<'_>) -> Result<Value, Stop> {
        Ok(Value::object(tag::ARRAY, vec![Value::Undefined; length.allocation_size()?], world))
    }

    /// This integer as the length of something new.
    pub(super) fn allocation_size(&self) -> Result<usize, Stop> {
        const LARGEST: i64 = 1 << 28;
        match self.int()? {
            ..0 => Err(stuck("a negative length")),
            length @ 0..LARGEST => Ok(length as usize),
            length => Err(Stop::Unsupported(format!("an object of {length} elements"))),
        }
    }

    #[inline]
    pub(crate) fn int(&self) -> Result<i64, Stop> {
        match self {
            Value::Int(value) => Ok(*value),
            _ => Err(stuck("use of an undefined integer")),
        }
    }

    pub(crate) fn bytes(&self) -> Result<&[Cell<u8>], Stop> {
        match self {
            Value::Bytes(bytes) => Ok(bytes),
            _ => Err(stuck("use of undefined bytes")),
        }
    }

    #[inline]
    pub(crate) fn as_object(&self) -> Result<&Object, Stop> {
        match self {
            Value::Object(object) => Ok(object),
            _ => Err(stuck("use of the fields of a value that has none")),
        }
    }

    /// The rank of the value's constructor.
    #[inline]
    pub(crate) fn ordinal(&self) -> Result<i64, Stop> {
        match self {
            Value::Int(ordinal) => Ok(*ordinal),
            Value::Object(object) => Ok(object.tag.get().into()),
            _ => Err(stuck("a test of an undefined value")),
        }
    }

    #[inline]
    pub(crate) fn field(&self, index: usize) -> Result<Value, Stop> {
        let fields = self.as_object()?.fields.borrow();
        fields.get(index).cloned().ok_or_else(|| stuck("a read out of bounds"))
    }

    pub(crate) fn set_field(&self, index: usize, value: Value) -> Result<(), Stop> {
        let mut fields = self.as_object()?.fields.borrow_mut();
        *fields.get_mut(index).ok_or_else(|| stuck("a write out of bounds"))? = value;
        Ok(())
    }

    /// Whether the two are one object, or equal numbers.
    pub(crate) fn is_same(&self, other: &Value) -> Result<bool, Stop> {
        Ok(match (self, other) {
            (Value::Undefined, _) | (_, Value::Undefined) => {
                return Err(stuck("a comparison of an undefined value"));
            }
            (Value::Unit, Value::Unit) => true,
            (Value::Int(left), Value::Int(right)) => left == right,
            (Value::Float(left), Value::Float(right)) => left == right,
            (Value::Object(left), Value::Object(right)) => Rc::ptr_eq(left, right),
            (Value::Bytes(left), Value::Bytes(right)) => Rc::ptr_eq(left, right),
            _ => false,
        })
    }
}

/// Frees what only this object holds in a loop, so that a long list needs no stack.
impl Drop for Object {
    fn drop(&mut self) {
        let pending = self.fields.get_mut();
        while let Some(value) = pending.pop() {
            if let Value::Object(shared) = value
                && let Some(mut object) = Rc::into_inner(shared)
            {
                pending.append(object.fields.get_mut());
            }
        }
    }
}
