//! The three stack machines.
//!
//! A trace shows every frame of a short run. Once the stack is deeper than anyone would read, a
//! call in tail position drops its caller's frame first, so that such calls take constant stack.

mod heap;
mod jargon;
mod linear;
mod named_stack;
mod nested;
mod trace;

pub(super) use jargon::jargon;
pub(super) use linear::linear;
pub(super) use nested::nested;
