//! Passes small tuples and data as their parts, so that they need never be built.
//!
//! ```text
//! divide a b: jump return [(a / b, a mod b)]       divide a b: jump return [a / b, a mod b]
//! find ..:    jump return [Some x]                 find ..:    jump return [1, x]
//!             jump return [None]                               jump return [0, undefined]
//! type list = Nil | Cons (int * bytes) list        type list = Nil | Cons int bytes list
//! ```
//!
//! This is arity raising, multiple results, unboxed sums and the flattening of fields in one: each
//! is the splitting of a [slot](super::slots). A run splits one layer of each type, and leaves the
//! steps that built the values for `shrink`.
//!
//! | file | does |
//! | --- | --- |
//! | `shape` | says what parts a type has |
//! | `survey` | finds where values come from and go to |
//! | `choose` | finds the slots whose splitting saves an allocation and adds none |
//! | `split` | rewrites the program |

mod choose;
mod shape;
mod split;
mod survey;

use pipeline_framework::{Context, Result, Rewrite};
use pipeline_ir::cps::first_order::{Function, Program};

use super::slots::Slots;
use shape::Shapes;

pub(super) struct Flatten;

impl Rewrite for Flatten {
    type Language = Program;
    const NAME: &'static str = "flatten";
    const SUMMARY: &'static str = "splits tuples and data in arguments, results and fields";

    fn run(&self, cx: &Context, program: &mut Program) -> Result<bool> {
        program.functions.iter_mut().for_each(Function::sort);
        let slots = Slots::new(program);
        let shapes = Shapes::new(program, &slots.types);
        let plan = choose::choose(program, &slots, &shapes);
        let changed = plan.is_split.contains(&true);
        if changed {
            split::split(cx, program, &slots, &shapes, &plan);
        }
        Ok(changed)
    }
}
