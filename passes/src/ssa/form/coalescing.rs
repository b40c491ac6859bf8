//! Chooses which values share a variable, so that most phis need no copies.
//!
//! A *web* is a set of values that phis connect. Two of them *interfere* when one is live where the
//! other is defined. Each phi operand in turn, from the deepest loop outwards, joins the phi's
//! variable unless their values interfere.

use std::cmp::Reverse;

use petgraph::unionfind::UnionFind;
use pipeline_framework::Map;
use pipeline_ir::flow::{Id, Table};
use pipeline_ir::graph::{ControlFlow, Dominators, Function, Liveness, Loops, Operand, Value};

/// The variable of each value, and where the values in webs are live.
pub(super) fn coalesce(function: &Function, flow: &ControlFlow) -> (Table<Value, Value>, Liveness) {
    let copies = copies(function, flow);
    let mut webs = UnionFind::new(function.values.len());
    let mut is_in_web = function.value_table(false);
    function.blocks.values().flat_map(|it| &it.phis).for_each(|phi| is_in_web[phi.result] = true);
    for &(result, operand) in &copies {
        webs.union(result.index(), operand.index());
        is_in_web[operand] = true;
    }
    let liveness = Liveness::of_some(function, flow, |value| is_in_web[value]);
    let webs = webs.into_labeling();
    let mut conflicts =
        interference(function, &liveness, &|it| is_in_web[it].then_some(webs[it.index()]));

    let mut variables = UnionFind::<usize>::new(function.values.len());
    for (result, operand) in copies {
        let mut pair = [result, operand].map(|value| variables.find_mut(value.index()));
        pair.sort_by_key(|&variable| conflicts[variable].len());
        let [small, large] = pair;
        if small != large
            && conflicts[small].iter().all(|it| variables.find_mut(it.index()) != large)
        {
            let mut joined = std::mem::take(&mut conflicts[large]);
            joined.append(&mut conflicts[small]);
            variables.union(small, large);
            conflicts[variables.find_mut(small)] = joined;
        }
    }

    // A variable goes by its first named value.
    let mut chosen = vec![None; function.values.len()];
    for (value, _) in function.values.iter() {
        let choice: &mut Option<Value> = &mut chosen[variables.find_mut(value.index())];
        *choice = choice.filter(|&earlier| function.values[earlier].name.is_some()).or(Some(value));
    }
    let mut variable_of = function.value_table(Value::from_index(0));
    for (value, _) in function.values.iter() {
        variable_of[value] = chosen[variables.find_mut(value.index())].unwrap_or(value);
    }
    (variable_of, liveness)
}

/// Each phi's result with each of its operands, those that run most often first.
fn copies(function: &Function, flow: &ControlFlow) -> Vec<(Value, Value)> {
    let loops = Loops::new(flow, &Dominators::new(flow));
    let mut copies = Vec::new();
    for (block, data) in function.blocks.iter() {
        for phi in &data.phis {
            for &(from, operand) in &phi.incoming {
                let depth = loops.depth(from).min(loops.depth(block));
                copies.extend(operand.as_value().map(|operand| (depth, phi.result, operand)));
            }
        }
    }
    copies.sort_by_key(|&(depth, ..)| Reverse(depth));
    copies.into_iter().map(|(_, result, operand)| (result, operand)).collect()
}

/// For each value, those of its web that it interferes with.
fn interference(
    function: &Function,
    liveness: &Liveness,
    web: &dyn Fn(Value) -> Option<usize>,
) -> Vec<Vec<Value>> {
    let mut scan =
        Scan { web, live: Map::default(), conflicts: vec![Vec::new(); function.values.len()] };
    for (block, data) in function.blocks.iter() {
        liveness.live_out(block).iter().for_each(|&value| scan.read(value.into()));
        data.terminator.for_each_operand(|operand| scan.read(operand));
        for inst in data.insts.iter().rev() {
            scan.define(&inst.results);
            inst.op.for_each_operand(|operand| scan.read(operand));
        }
        scan.define(&data.phis.iter().map(|phi| phi.result).collect::<Vec<_>>());
        if block == function.entry() {
            scan.define(&function.params);
        }
        scan.live.clear();
    }
    scan.conflicts
}

/// A walk backwards through a block.
struct Scan<'a> {
    web: &'a dyn Fn(Value) -> Option<usize>,
    /// The live values of each web.
    live: Map<usize, smallvec::SmallVec<[Value; 4]>>,
    conflicts: Vec<Vec<Value>>,
}

impl Scan<'_> {
    fn read(&mut self, operand: Operand) {
        if let Operand::Value(value) = operand
            && let Some(web) = (self.web)(value)
            && let live = self.live.entry(web).or_default()
            && !live.contains(&value)
        {
            live.push(value);
        }
    }

    /// Values that are assigned at once interfere with one another, even if nothing reads them.
    fn define(&mut self, values: &[Value]) {
        values.iter().for_each(|&value| self.read(value.into()));
        for &value in values {
            let Some(live) = (self.web)(value).and_then(|web| self.live.get_mut(&web)) else {
                continue;
            };
            live.retain(|other| *other != value);
            live.iter().for_each(|other| self.conflicts[other.index()].push(value));
            self.conflicts[value.index()].extend_from_slice(live);
        }
    }
}
