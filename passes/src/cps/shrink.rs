//! Does at compile time whatever makes a function smaller.
//!
//! ```text
//! entry:  let o = Some x; jump k [o]                 entry: jump return [x]
//! k o':   case o' of None -> none | Some -> some
//! some:   let y = get Some 0 o'; jump return [y]
//! ```
//!
//! Most passes of this stage leave their clearing up to this one. The work is in [`shrinker`](super::shrinker).

use pipeline_framework::{Context, Result, Rewrite};
use pipeline_ir::cps::first_order::Program;

use super::shrinker::shrink_some;

pub(super) struct Shrink;

impl Rewrite for Shrink {
    type Language = Program;
    const NAME: &'static str = "shrink";
    const SUMMARY: &'static str =
        "Folds known values and cases, drops unused steps, and merges continuations";

    fn run(&self, _: &Context, program: &mut Program) -> Result<bool> {
        Ok(shrink_some(program, |_| true))
    }
}
