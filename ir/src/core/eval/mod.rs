//! The interpreter of the core family.
//!
//! It flattens the program into [`Instruction`](code::Instruction)s over numbered places, and runs
//! them with a stack of its own, so that deep recursion needs none of Rust's. It matches patterns
//! one clause at a time and compares values without their types: it shares no idea with the passes
//! that it judges.

mod code;
mod control;
mod flatten;
mod machine;
mod structural;

use pipeline_framework::{Stop, World};

use super::union::any::Program;

pub(super) fn eval(program: &Program, world: &mut World<'_>) -> Result<(), Stop> {
    machine::run(&flatten::flatten(program), world)
}
