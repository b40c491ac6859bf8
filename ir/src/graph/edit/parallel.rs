//! Rewriting all the functions of a program at once.

use rayon::prelude::*;

use crate::graph::function::Function;

/// With fewer values than this in the program, waking other threads costs more than it saves.
const PARALLEL_SIZE: usize = 4000;

/// Calls `rewrite` on each function, in parallel if there is much to do, and says whether any call
/// said that it changed something.
///
/// Each function arrives with no unreachable blocks, and with each block after those that dominate
/// it. So [`Function::block_ids`] meets every definition before its uses, except in phis.
pub fn rewrite_functions(
    functions: &mut [Function],
    rewrite: &(dyn Fn(&mut Function) -> bool + Sync),
) -> bool {
    let prepare_and_rewrite = |function: &mut Function| {
        let was_disordered = !function.is_ordered();
        if was_disordered {
            function.remove_unreachable_blocks();
        }
        rewrite(function) || was_disordered
    };
    if functions.iter().map(|function| function.values.len()).sum::<usize>() < PARALLEL_SIZE {
        functions.iter_mut().map(prepare_and_rewrite).filter(|&changed| changed).count() > 0
    } else {
        functions.par_iter_mut().map(prepare_and_rewrite).reduce(|| false, |any, one| any || one)
    }
}
