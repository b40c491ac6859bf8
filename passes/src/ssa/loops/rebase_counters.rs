//! Starts a counter at the offset that its one reader would add: with `k` going from 0 to `n`,
//! `index = add k, row` becomes the counter itself, going from `row` to `n + row`.
//!
//! That saves an addition on every trip. If the loop's test is on the counter, it must be known that
//! neither side of the test wraps when the offset is added.

use pipeline_framework::{Context, Result, Rewrite};
use pipeline_ir::graph::{
    Bounds, Counter, Function, Loop, Nest, Op, Operand, Range, Replacements, Site, Terminator,
    Uses, Value, rewrite_functions, ssa,
};
use pipeline_ir::machine::{IntOp, Ty};

pub(super) struct RebaseCounters;

impl Rewrite for RebaseCounters {
    type Language = ssa::Program;
    const NAME: &'static str = "rebase-counters";
    const SUMMARY: &'static str =
        "Folds into each induction variable the offset that is added to it";

    fn run(&self, _: &Context, program: &mut ssa::Program) -> Result<bool> {
        Ok(rewrite_functions(&mut program.functions, &rebase))
    }
}

/// `sum = add counter, offset`, which is all that the counter is for.
#[derive(Clone, Copy)]
struct Sum {
    around: Loop,
    counter: Counter,
    sum: Value,
    offset: Operand,
}

fn rebase(function: &mut Function) -> bool {
    let Some(nest) = Nest::if_looping(function) else { return false };
    let uses = Uses::new(function);
    let mut sums = Vec::new();
    for around in nest.loops.iter().filter(|&it| nest.is_hot(function, it)) {
        sums.extend(
            nest.counters(function, around)
                .into_iter()
                .filter_map(|it| only_sum(function, &nest, &uses, around, it)),
        );
    }
    if sums.iter().any(|it| it.counter.limit.is_some()) {
        sums = without_wrapping(function, &nest, sums);
    }

    let mut replacements = Replacements::default();
    for Sum { around, counter, sum, offset } in sums {
        let header = nest.loops[around].header;
        // An earlier counter of this loop may have put a block on its way in.
        let mut sources = function[header].phis[0].incoming.iter().map(|it| it.0);
        let Some(entry) = sources.find(|&it| !nest.loops.contains(around, it)) else { continue };
        let (preheader, span) = (function.block_on_edge(entry, header), function[header].span);
        let shifted = |function: &mut Function, it| {
            Operand::from(function.append(
                preheader,
                span,
                Ty::Int,
                Op::Int(IntOp::Add, it, offset),
            ))
        };
        let start = shifted(function, counter.start);
        let phis = function[header].phis.iter_mut().filter(|phi| phi.result == counter.value);
        phis.flat_map(|phi| &mut phi.incoming)
            .filter(|it| it.0 == preheader)
            .for_each(|it| it.1 = start);
        if let Some(limit) = counter.limit {
            let bound = shifted(function, limit.bound);
            function[limit.block]
                .terminator
                .for_each_operand_mut(|it| *it = if *it == limit.bound { bound } else { *it });
        }
        replacements.insert(sum, counter.value);
    }
    let changed = replacements.apply(function);
    if changed {
        function.remove_unreachable_blocks();
    }
    changed
}

fn only_sum(
    function: &Function,
    nest: &Nest,
    uses: &Uses,
    around: Loop,
    counter: Counter,
) -> Option<Sum> {
    let is_limit = |site: Site| counter.limit.is_some_and(|it| site == Site::Terminator(it.block));
    let phi = nest.definitions.site(counter.value)?;
    let mut readers =
        uses[counter.value].iter().filter(|&&site| !is_limit(site)).map(|&site| match site {
            Site::Inst(block, index) if nest.loops.contains(around, block) => {
                Some(&function[block].insts[index as usize])
            }
            _ => None,
        });
    let (Some(first), Some(second), None) = (readers.next()?, readers.next()?, readers.next())
    else {
        return None;
    };
    let is_step = |value: Value| {
        uses[value].contains(&phi) && uses[value].iter().all(|&site| site == phi || is_limit(site))
    };
    let (step, reader) = if is_step(first.result()?) { (first, second) } else { (second, first) };
    let Op::Int(IntOp::Add, left, right) = reader.op else { return None };
    let (sum, offset) = (reader.result()?, if left == counter.value.into() { right } else { left });
    let is_apart = !uses[sum].iter().any(|&site| site == phi || is_limit(site));
    (is_step(step.result()?) && is_apart && nest.is_invariant(around, offset)).then_some(Sum {
        around,
        counter,
        sum,
        offset,
    })
}

/// Keeps the sums whose counter has no test, or one that means the same with the offset added.
fn without_wrapping(function: &Function, nest: &Nest, sums: Vec<Sum>) -> Vec<Sum> {
    let mut tested = function.block_table(None);
    let mut safe = Vec::new();
    for sum in sums {
        match sum.counter.limit {
            Some(limit) => tested[limit.block] = Some(sum),
            None => safe.push(sum),
        }
    }
    Bounds::walk(function, nest, &mut |block, bounds| {
        if let (Some(sum), Terminator::Branch(test, ..)) =
            (tested[block], &function[block].terminator)
        {
            let sides = Range::union(bounds.range(test.left), bounds.range(test.right));
            safe.extend(sides.checked_add(bounds.range(sum.offset)).map(|_| sum));
        }
    });
    safe
}
