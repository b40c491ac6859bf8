//! Does at compile time whatever makes the program smaller.
//!
//! ```text
//! let fun twice x = x + x in let pair = (twice 3, 4) in fst pair      becomes      6
//! ```
//!
//! It moves a function that is called once to its call, folds constants, takes known tuples and
//! constructors apart, decides known branches, and drops what is then unused. It copies only
//! functions that are no larger than a call; `inline` copies more. The work is in [`reducer`].

use pipeline_framework::{Context, Result, Rewrite};
use pipeline_ir::core::named::Program;

use super::reducer::{self, Budget};

pub(super) struct Simplify;

impl Rewrite for Simplify {
    type Language = Program;
    const NAME: &'static str = "simplify";
    const SUMMARY: &'static str =
        "Folds known values, moves functions called once, and drops unused bindings";

    fn run(&self, cx: &Context, program: &mut Program) -> Result<bool> {
        Ok(reducer::reduce(cx, program, Budget { small: 0, specialised: 0, growth_percent: 0 }))
    }
}
