//! The tree family: labelled statements over expression trees, on the [`machine`](crate::machine).
//!
//! Operands run left to right. A function declares all its variables, which may be assigned any
//! number of times, and must be on every path to a read. The program runs the function
//! named `main`, which has no parameters or results, and then exits with status 0, or with 2 if it
//! raises.

mod flatten;
mod languages;
mod meaning;

pub use languages::{canonical, nested};
