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
//! is the splitting of a [slot](super::slots). A round splits one layer of each type, and shrinks
//! the functions that it touched, which drops the steps that built the values.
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

use pipeline_framework::{Context, PassOption, Result, Rewrite};
use pipeline_ir::cps::first_order::{Function, Program};

use super::shrinker::shrink_some;
use super::slots::Slots;
use shape::Shapes;

const LAYERS: PassOption =
    PassOption::integer("layers", 3, "the most layers that are taken off a nested value");

pub(super) struct Flatten;

impl Rewrite for Flatten {
    type Language = Program;
    const NAME: &'static str = "flatten";
    const SUMMARY: &'static str = "Splits tuples and data in arguments, results and fields";
    const OPTIONS: &'static [PassOption] = &[LAYERS];

    fn run(&self, cx: &Context, program: &mut Program) -> Result<bool> {
        program.functions.iter_mut().for_each(Function::sort);
        let mut changed = false;
        for _ in 0..cx.integer(&LAYERS) {
            let slots = Slots::new(program);
            let shapes = Shapes::new(program, &slots.types);
            let plan = choose::choose(program, &slots, &shapes);
            if plan.is_split.contains(&true) {
                let is_touched = split::split(cx, program, &slots, &shapes, &plan);
                shrink_some(program, |place| is_touched[place]);
                changed = true;
            }
            if !plan.uncovers_more {
                break;
            }
        }
        Ok(changed)
    }
}
