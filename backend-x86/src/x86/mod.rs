//! The x86 languages: x86-64 instructions in basic blocks.
//!
//! | language | what holds |
//! | --- | --- |
//! | [`x86-virtual`](Virtual) | any number of variables stand for registers |
//! | [`x86-coloured`](Coloured) | each variable has been given a register |
//! | [`x86-allocated`](Allocated) | there are no variables; stack slots have no addresses yet |
//! | [`x86`](Framed) | frames are explicit, and the code is ready to encode |
//!
//! All four share one structure and one notation, which is Intel's: the destination comes first.
//!
//! ```text
//! function $double.3
//! b0:
//!     receive rax
//!     mov %n.i0, rax
//!     add %n.i0, %n.i0
//!     mov rax, %n.i0
//!     ret rax
//! ```

mod check;
mod function;
mod instruction;
mod language;
mod liveness;
mod opcode;
mod parse;
mod pictures;
mod print;
mod register;
mod shrink;

pub(crate) use function::remove_at;
pub use function::{Block, Function, Program, Variable};
pub use instruction::{Base, Inst, Label, Memory, Operand, Slot, Width};
pub use language::{Allocated, Coloured, Framed, Virtual};
pub(crate) use liveness::{LiveSet, Slots};
pub use opcode::{Condition, Opcode, Role};
pub use register::Reg;
