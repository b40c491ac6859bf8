//! Keeps one induction variable of those that move in step: with `i` counting from 0 and `j` from 4,
//! both by 1, `j` becomes `add i, 4`.
//!
//! That frees a register, and what is known of the one counter is then known of the other. The one
//! that the loop tests is the one that stays.

use pipeline_framework::{Context, Result, Rewrite};
use pipeline_ir::graph::{Counter, Function, Inst, Nest, Op, Operand, rewrite_functions, ssa};
use pipeline_ir::machine::IntOp;

pub(super) struct MergeCounters;

impl Rewrite for MergeCounters {
    type Language = ssa::Program;
    const NAME: &'static str = "merge-counters";
    const SUMMARY: &'static str = "Derives induction variables that move in step from one of them";

    fn run(&self, _: &Context, program: &mut ssa::Program) -> Result<bool> {
        Ok(rewrite_functions(&mut program.functions, &merge))
    }
}

fn merge(function: &mut Function) -> bool {
    let Some(nest) = Nest::if_looping(function) else { return false };
    let mut merged = Vec::new();
    for around in nest.loops.iter() {
        let mut counters = nest.counters(function, around);
        counters.sort_by_key(|counter| counter.limit.is_none());
        let mut kept: Vec<Counter> = Vec::new();
        for counter in counters {
            let in_step = kept.iter().filter(|it| it.step == counter.step);
            match in_step
                .filter_map(|it| Some((it.value, lead(function, &nest, &counter, it)?)))
                .next()
            {
                Some((other, lead)) => merged.push((
                    nest.loops[around].header,
                    counter.value,
                    Op::Int(IntOp::Add, other.into(), lead.into()),
                )),
                None => kept.push(counter),
            }
        }
    }
    let changed = !merged.is_empty();
    for (header, value, op) in merged {
        let data = &mut function[header];
        data.phis.retain(|phi| phi.result != value);
        data.insts.insert(0, Inst::new(data.span, [value], op));
    }
    changed
}

/// How far `counter` starts ahead of `other`, if that is a literal.
fn lead(function: &Function, nest: &Nest, counter: &Counter, other: &Counter) -> Option<i64> {
    let split = |start: Operand| match (start.as_int(), nest.definitions.op(function, start)) {
        (Some(number), _) => (None, number),
        (_, Some(&Op::Int(IntOp::Add, term, last))) if let Some(number) = last.as_int() => {
            (Some(term), number)
        }
        _ => (Some(start), 0),
    };
    let ((term, number), (other_term, other_number)) = (split(counter.start), split(other.start));
    (term == other_term).then(|| number.wrapping_sub(other_number))
}
