//! Copies functions to their calls, and simplifies the copies with what is known there.
//!
//! ```text
//! let fun compose f g x = f (g x) in compose succ double n      becomes      n * 2 + 1
//! ```
//!
//! Small functions are copied anywhere. Large ones are copied to a call that passes a known
//! function, which specialises them to it and usually removes a closure. Recursive functions are
//! never copied, but `recognise-loops` and `hoist-static-arguments` make many of them
//! non-recursive. The work is in [`reducer`].

use pipeline_framework::{Context, PassOption, Result, Rewrite};
use pipeline_ir::core::named::Program;

use super::reducer::{self, Budget};

const SMALL: PassOption = PassOption::integer(
    "small",
    24,
    "the most operations in a function that is copied to any call",
);
const SPECIALISED: PassOption = PassOption::integer(
    "specialised",
    300,
    "the most operations in one that is copied to a call which passes a known function",
);
const GROWTH: PassOption = PassOption::integer(
    "growth",
    200,
    "the most operations copied in all, in percent of the program",
);

pub(super) struct Inline;

impl Rewrite for Inline {
    type Language = Program;
    const NAME: &'static str = "inline";
    const SUMMARY: &'static str =
        "Copies small functions to their calls, and specialises higher-order ones";
    const OPTIONS: &'static [PassOption] = &[SMALL, SPECIALISED, GROWTH];

    fn run(&self, cx: &Context, program: &mut Program) -> Result<bool> {
        let read = |option| cx.integer(option).clamp(0, 100_000) as usize;
        let budget = Budget {
            small: read(&SMALL),
            specialised: read(&SPECIALISED),
            growth_percent: read(&GROWTH),
        };
        Ok(reducer::reduce(cx, program, budget))
    }
}
