//! The checks on edges, phis and definitions.

use super::{require, show};
use crate::flow::{Id, Lists};
use crate::graph::analysis::{
    ControlFlow, Dominators, Liveness, Site, Uses, assignments, find_variables,
};
use crate::graph::block::{Block, Terminator};
use crate::graph::function::Function;
use crate::graph::instruction::{Op, Operand, Value};

type Outcome = Result<(), (Site, String)>;

/// Whether the other checks, and the printer, can index the function's arenas.
pub(super) fn has_valid_indices(function: &Function) -> bool {
    let mut values = function.params.clone();
    let mut blocks = vec![function.entry()];
    function.for_each_operand(|operand| values.extend(operand.as_value()));
    for data in function.blocks.values() {
        values.extend(data.results());
        blocks.extend(data.terminator.successors());
        blocks.extend(data.phis.iter().flat_map(|phi| &phi.incoming).map(|&(from, _)| from));
    }
    values.iter().all(|value| value.index() < function.values.len())
        && blocks.iter().all(|block| block.index() < function.blocks.len())
}

pub(super) fn check(function: &Function, is_ssa: bool) -> Outcome {
    let mut edges = Vec::new();
    for (block, data) in function.blocks.iter() {
        let at = |message| (Site::Terminator(block), message);
        let is_invoke = matches!(data.terminator, Terminator::Invoke { .. });
        for target in data.terminator.successors() {
            require(target != function.entry(), "nothing may jump to the entry").map_err(at)?;
            let complaint =
                "the blocks that an invoke goes to, and no others, start with a landing";
            require(function[target].is_landing() == is_invoke, complaint).map_err(at)?;
            edges.push((target, block));
        }
    }
    let sources = Lists::new(function.blocks.len(), &edges);
    function.block_ids().try_for_each(|it| check_start(function, it, &sources[it], is_ssa))?;

    let mut is_param = function.value_table(false);
    let are_distinct =
        function.params.iter().all(|&it| !std::mem::replace(&mut is_param[it], true));
    require(are_distinct, "a parameter comes twice").map_err(|message| (Site::Params, message))?;
    if is_ssa { check_definitions(function) } else { check_assignments(function) }
}

fn check_assignments(function: &Function) -> Outcome {
    let flow = ControlFlow::new(function);
    let is_variable = find_variables(function, &Dominators::new(&flow), &assignments(function));
    let liveness = Liveness::of_some(function, &flow, |value| is_variable[value]);
    let Some(&value) = liveness.live_in(function.entry()).first() else { return Ok(()) };
    let uses = Uses::new(function);
    let site = uses[value].iter().find(|site| liveness.is_live_in(site.block(), value));
    let message = format!("`{}` may be read before it is assigned", show(function, value));
    Err((site.copied().unwrap_or(Site::Params), message))
}

/// Checks the phis and the landing of `block`. `sources` is sorted, and has one block for each edge.
fn check_start(function: &Function, block: Block, sources: &[Block], is_ssa: bool) -> Outcome {
    let data = &function[block];
    for (index, inst) in (0..).zip(&data.insts) {
        let is_alone = data.phis.is_empty() && sources.len() <= 1 && block != function.entry();
        let is_in_place = inst.op != Op::Landing || index == 0 && is_alone;
        require(is_in_place, "a landing starts a block with no phis that only one edge leads to")
            .map_err(|message| (Site::Inst(block, index), message))?;
    }
    let mut predecessors = sources.to_vec();
    predecessors.dedup();
    for (index, phi) in (0..).zip(&data.phis) {
        let at = |message| (Site::Phi(block, index), message);
        require(is_ssa, "only `ssa` has phis").map_err(at)?;
        require(block != function.entry(), "the entry can have no phis").map_err(at)?;
        let mut listed: Vec<Block> = phi.incoming.iter().map(|&(from, _)| from).collect();
        listed.sort();
        require(listed == predecessors, "a phi needs one operand for each predecessor")
            .map_err(at)?;
    }
    Ok(())
}

fn check_definitions(function: &Function) -> Outcome {
    let mut definitions = function.value_table(None);
    let mut define = |value: Value, site: Site| match definitions[value].replace(site) {
        Some(_) => Err((site, format!("`{}` is defined twice", show(function, value)))),
        None => Ok(()),
    };
    function.params.iter().try_for_each(|&param| define(param, Site::Params))?;
    for (block, data) in function.blocks.iter() {
        (0..)
            .zip(&data.phis)
            .try_for_each(|(index, phi)| define(phi.result, Site::Phi(block, index)))?;
        for (index, inst) in (0..).zip(&data.insts) {
            inst.results.iter().try_for_each(|&result| define(result, Site::Inst(block, index)))?;
        }
    }

    let dominators = Dominators::new(&ControlFlow::new(function));
    let mut outcome = Ok(());
    let mut check_use = |operand: Operand, site: Site, read_at: Site| {
        let Operand::Value(value) = operand else { return };
        let is_reached = definitions[value].is_some_and(|definition| match (definition, read_at) {
            (Site::Inst(home, first), Site::Inst(block, second)) if home == block => first < second,
            _ => dominators.dominates(definition.block(), read_at.block()),
        });
        if !is_reached && outcome.is_ok() {
            let value = show(function, value);
            outcome = Err((site, format!("no definition of `{value}` dominates this use")));
        }
    };
    for (block, data) in function.blocks.iter() {
        for (index, phi) in (0..).zip(&data.phis) {
            for &(from, operand) in &phi.incoming {
                check_use(operand, Site::Phi(block, index), Site::Terminator(from));
            }
        }
        for (site, inst) in (0..).map(|index| Site::Inst(block, index)).zip(&data.insts) {
            inst.op.for_each_operand(|operand| check_use(operand, site, site));
        }
        let end = Site::Terminator(block);
        data.terminator.for_each_operand(|operand| check_use(operand, end, end));
    }
    outcome
}
