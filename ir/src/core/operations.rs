//! What primitives and C calls do to the values of interpreted core and CPS programs.

use std::cell::Cell;
use std::rc::Rc;

use pipeline_framework::{Stop, World};

use super::primitive::{Prim, little_endian};
use super::terminals::Foreign;
use super::types::{Type, TypeKind};
use super::value::{Value, stuck};
use crate::host::{Arg, Host};

/// The state that primitives and C calls keep during one run.
#[derive(Default)]
pub(crate) struct Operations {
    host: Host,
    /// The exception that a full stack raises, once the program has named one.
    pub(crate) stack_overflow: Option<Value>,
}

impl Operations {
    /// Applies a primitive to as many operands as it takes.
    pub(crate) fn primitive(
        &mut self,
        world: &mut World<'_>,
        op: Prim,
        args: &[impl std::borrow::Borrow<Value>],
    ) -> Result<Value, Stop> {
        let arg = |position: usize| -> &Value { args[position].borrow() };
        let index = || arg(1).int().map(|index| index as usize);
        let byte = || arg(0).bytes()?.get(index()?).ok_or_else(|| stuck("a byte out of bounds"));
        Ok(match op {
            Prim::Same => Value::bool(arg(0).is_same(arg(1))?),
            Prim::Ordinal => Value::Int(arg(0).ordinal()?),
            Prim::ArrayLength => Value::Int(arg(0).as_object()?.fields.borrow().len() as i64),
            Prim::ArrayGet => arg(0).field(index()?)?,
            Prim::ArraySet => arg(0).set_field(index()?, arg(2).clone()).map(|()| Value::UNIT)?,
            Prim::BytesNew => {
                let length = arg(0).allocation_size()?;
                world.allocated += 16 + length as u64 / 8 * 8;
                Value::Bytes(Rc::new(vec![Cell::new(0); length]))
            }
            Prim::BytesLength => Value::Int(arg(0).bytes()?.len() as i64),
            Prim::BytesGet => Value::Int(byte()?.get().into()),
            Prim::BytesSet => {
                byte()?.set(arg(2).int()? as u8);
                Value::UNIT
            }
            Prim::BytesWord => match arg(0).bytes()?.get(index()?..) {
                Some(rest) if index()? % 8 == 0 => {
                    Value::Int(little_endian(rest.iter().map(Cell::get)))
                }
                _ => return Err(stuck("a word that is out of bounds or not aligned")),
            },
            Prim::Opaque => arg(0).clone(),
            Prim::Collect => Value::UNIT,
            Prim::OnStackOverflow => {
                self.stack_overflow = Some(arg(0).clone());
                Value::UNIT
            }
            _ => arithmetic(op, arg(0), arg(args.len() - 1))?,
        })
    }

    /// Calls C.
    pub(crate) fn foreign(
        &mut self,
        world: &mut World<'_>,
        function: &Foreign,
        args: &[Value],
    ) -> Result<Value, Stop> {
        let args = args.iter().map(|arg| match arg {
            Value::Unit => Ok(Arg::Int(1)),
            Value::Float(value) => Ok(Arg::Float(*value)),
            Value::Bytes(bytes) => Ok(Arg::Bytes(bytes)),
            _ => arg.int().map(Arg::Int),
        });
        let bits = self.host.call(world, function.symbol, &args.collect::<Result<Vec<_>, _>>()?)?;
        Ok(match function.result.kind() {
            TypeKind::Int => Value::Int((bits as i64) << 1 >> 1),
            TypeKind::Word => Value::Int(bits as i64),
            TypeKind::Float => Value::Float(f64::from_bits(bits)),
            _ => Value::UNIT,
        })
    }
}

#[inline]
fn arithmetic(op: Prim, left: &Value, right: &Value) -> Result<Value, Stop> {
    let bits = |value: &Value| match value {
        Value::Float(value) => Ok(value.to_bits() as i64),
        _ => value.int(),
    };
    let result = op.on_bits(bits(left)?, bits(right)?);
    let result = result.ok_or_else(|| stuck("a division by zero, or one that overflows"))?;
    let is_float = op.fixed_result() == Some(Type::FLOAT);
    Ok(if is_float { Value::Float(f64::from_bits(result as u64)) } else { Value::Int(result) })
}
