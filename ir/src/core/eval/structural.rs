//! Compares and hashes values by their shapes.

use std::cmp::Ordering;
use std::rc::Rc;

use pipeline_framework::{Stop, World};

use crate::core::primitive::Structural;
use crate::core::value::{Object, Value, stuck, tag};
use crate::machine::Comparison;

/// The result of the operation, unless it met a function.
pub(super) fn apply(
    op: Structural,
    args: &[Value],
    world: &mut World<'_>,
) -> Result<Option<Value>, Stop> {
    if op == Structural::Hash {
        let mut hasher = Hasher { state: 0, budget: Structural::HASHED_OBJECTS };
        hasher.value(&args[0])?;
        return Ok(Some(Value::Int(hasher.finish())));
    }
    Ok(match (op, compare(&args[0], &args[1], op == Structural::Compare, world)?) {
        (_, Outcome::Function) => None,
        (Structural::Test(test), Outcome::Ordered(order)) => {
            Some(Value::bool(test.eval(order as i64, 0)))
        }
        (_, Outcome::Ordered(order)) => Some(Value::Int(order as i64)),
        (_, Outcome::Unordered) => Some(Value::bool(op == Structural::Test(Comparison::Ne))),
    })
}

enum Outcome {
    Ordered(Ordering),
    Unordered,
    Function,
}

/// Compares depth first, from the left. A total order ranks nan, and looks into nothing that is
/// one object with the other side.
fn compare(
    left: &Value,
    right: &Value,
    is_total: bool,
    world: &mut World<'_>,
) -> Result<Outcome, Stop> {
    let mut pending = Vec::new();
    let mut pair = Some((left.clone(), right.clone()));
    while let Some((left, right)) = pair {
        world.step()?;
        let order = match (&left, &right) {
            (Value::Unit, Value::Unit) => Ordering::Equal,
            (Value::Bytes(left), Value::Bytes(right)) => left.cmp(right),
            (Value::Float(left), Value::Float(right)) => match left.partial_cmp(right) {
                Some(order) => order,
                None if is_total => right.is_nan().cmp(&left.is_nan()),
                None => return Ok(Outcome::Unordered),
            },
            (Value::Object(left), Value::Object(right)) => {
                let (kind, fields, others) =
                    (left.tag.get(), left.fields.borrow(), right.fields.borrow());
                if kind >= tag::PARTIAL {
                    return Ok(Outcome::Function);
                }
                let order = (kind, fields.len()).cmp(&(right.tag.get(), others.len()));
                if order.is_eq() && !(is_total && kind != tag::TUPLE && Rc::ptr_eq(left, right)) {
                    pending.extend(fields.iter().cloned().zip(others.iter().cloned()).rev());
                }
                order
            }
            _ => left.ordinal()?.cmp(&right.ordinal()?),
        };
        if order.is_ne() {
            return Ok(Outcome::Ordered(order));
        }
        pair = pending.pop();
    }
    Ok(Outcome::Ordered(Ordering::Equal))
}

/// The hash that [`Structural::Hash`] describes.
struct Hasher {
    state: u32,
    budget: i64,
}

impl Hasher {
    fn mix(&mut self, word: u32) {
        let word = word.wrapping_mul(0xcc9e_2d51).rotate_left(15).wrapping_mul(0x1b87_3593);
        self.state = (self.state ^ word).rotate_left(13).wrapping_mul(5).wrapping_add(0xe654_6b64);
    }

    fn integer(&mut self, value: i64) {
        self.mix((value >> 31 ^ value >> 62 ^ (value << 1 | 1)) as u32);
    }

    fn value(&mut self, value: &Value) -> Result<(), Stop> {
        match value {
            Value::Undefined => return Err(stuck("a hash of an undefined value")),
            Value::Unit => self.integer(0),
            Value::Int(value) => self.integer(*value),
            Value::Float(value) => {
                let bits =
                    if value.is_nan() { Structural::HASHED_NAN } else { (value + 0.0).to_bits() };
                self.mix(bits as u32);
                self.mix((bits >> 32) as u32);
            }
            Value::Bytes(bytes) => {
                for chunk in bytes.chunks(4) {
                    self.mix(chunk.iter().rfold(0, |word, byte| word << 8 | u32::from(byte.get())));
                }
                self.state ^= bytes.len() as u32;
            }
            Value::Object(object) => self.object(object)?,
        }
        Ok(())
    }

    fn object(&mut self, object: &Object) -> Result<(), Stop> {
        let (kind, fields) = (object.tag.get(), object.fields.borrow());
        if kind >= tag::PARTIAL || kind < tag::TUPLE && !self.spend() {
            return Ok(());
        }
        self.mix((fields.len() as u32) << 10 ^ if kind < tag::TUPLE { kind } else { 0 });
        for field in fields.iter() {
            if kind == tag::ARRAY && !self.spend() {
                break;
            }
            self.value(field)?;
        }
        Ok(())
    }

    fn spend(&mut self) -> bool {
        self.budget -= 1;
        self.budget >= 0
    }

    fn finish(self) -> i64 {
        let state = (self.state ^ self.state >> 16).wrapping_mul(0x85eb_ca6b);
        let state = (state ^ state >> 13).wrapping_mul(0xc2b2_ae35);
        i64::from((state ^ state >> 16) & 0x3fff_ffff)
    }
}
