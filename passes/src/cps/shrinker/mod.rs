//! The reductions that never make a function larger, after Appel and Jim, "Shrinking Lambda
//! Expressions in Linear Time" (1997).
//!
//! | file | does |
//! | --- | --- |
//! | `fold` | passes known values to their uses, and makes the choices that they decide |
//! | `sweep` | drops the steps and parameters that nothing needs |
//! | `straighten` | goes round empty continuations, and merges those that follow one another |

mod fold;
mod straighten;
mod sweep;

use pipeline_framework::{Map, Name};
use pipeline_ir::core::Datatypes;
use pipeline_ir::core::closed::Datatype;
use pipeline_ir::cps::first_order::{Expr, Function, Program, Static};
use rayon::prelude::*;

/// A change of control can uncover more to fold, but seldom more often than this.
const ROUNDS: usize = 4;

/// With fewer functions than this, starting threads takes longer than the work.
const LEAST_IN_PARALLEL: usize = 16;

/// Shrinks the functions at the places that are wanted, and says whether any changed.
pub(super) fn shrink_some(program: &mut Program, is_wanted: impl Fn(usize) -> bool + Sync) -> bool {
    let shrinker = Shrinker::new(&program.datatypes, &program.statics);
    let functions = program.functions.par_iter_mut().enumerate().with_min_len(LEAST_IN_PARALLEL);
    let changes = functions.map(|(place, function)| is_wanted(place) && shrinker.shrink(function));
    changes.reduce(|| false, |left, right| left | right)
}

/// What shrinking needs to know of the program around a function.
pub(super) struct Shrinker<'a> {
    datatypes: Datatypes,
    statics: Map<Name, &'a Expr>,
}

impl<'a> Shrinker<'a> {
    pub(super) fn new(datatypes: &[Datatype], statics: &'a [Static]) -> Shrinker<'a> {
        let statics = statics.iter().map(|it| (it.binder.name, &it.value)).collect();
        Shrinker { datatypes: Datatypes::new(datatypes), statics }
    }

    /// Says whether the function changed. It is left sorted.
    pub(super) fn shrink(&self, function: &mut Function) -> bool {
        let (mut flow, mut changed) = (function.sorted_flow(), false);
        for _ in 0..ROUNDS {
            let folded = fold::fold(self, function, &flow);
            if folded.changed_edges {
                flow = function.sorted_flow();
            }
            changed |= folded.changed | sweep::sweep(function, &flow);
            if straighten::merge(function, &flow) {
                (flow, changed) = (function.flow(), true);
            }
            if straighten::bypass(function, &flow) {
                (flow, changed) = (function.sorted_flow(), true);
            } else if !folded.changed_edges {
                break;
            }
        }
        changed
    }
}
