//! The checkers of stack code. They enforce that:
//!
//! - every instruction finds its operands on the stack, and each piece of code leaves one value;
//! - every variable is in scope, and every location within its frame or closure;
//! - each environment is dropped by a `swap` and a `pop` within the code that pushed it;
//! - a jump stays in its scope, and all ways to a label bring the same number of values;
//! - each function is made by one instruction, and starts by binding its argument if it has a name.
//!
//! Values have no types here: one of the wrong kind stops the interpreter.

mod flat;
mod nested;
mod shape;

pub(super) use flat::{Variables, flat};
pub(super) use nested::nested;
