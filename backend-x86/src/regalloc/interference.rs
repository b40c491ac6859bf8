//! Builds the interference graph.
//!
//! Machine registers are precoloured nodes. They interfere with so much that their edges are kept
//! apart, as one bit each in the variable at the other end.

use fixedbitset::FixedBitSet;
use pipeline_framework::Map;
use pipeline_ir::flow::{ControlFlow, Id, Liveness, Table};

use crate::convention;
use crate::homes::Home;
use crate::x86::{Function, Inst, Label, LiveSet, Operand, Reg};

/// The most variables that may be live at once. More could not all get registers anyway, and would
/// make the graph quadratic.
const CROWD: usize = 96;
/// The most nodes for which a matrix of bits is cheaper than a hash table.
const MATRIX_LIMIT: usize = 4096;
/// The cost of recreating a constant, against that of a load or a store.
const REMATERIALISING: f32 = 0.5;

/// What is known of one variable.
#[derive(Clone, Default)]
pub(super) struct Node {
    /// The variables that it interferes with.
    pub neighbours: Vec<Reg>,
    /// The machine registers of its kind.
    pub colours: u32,
    /// Those of them that it interferes with.
    pub forbidden: u32,
    /// The loads and stores that spilling it would add, each weighted by its block.
    pub cost: f32,
    /// Whether spilling it would free a register for another value.
    pub is_in_the_way: bool,
}

/// A copy from one register to another.
#[derive(Clone, Copy)]
pub(super) struct Move {
    pub ends: [Reg; 2],
    pub weight: f32,
}

pub(super) struct Interference {
    pub nodes: Table<Reg, Node>,
    pub reg_count: usize,
    /// The moves, the most frequent last.
    pub moves: Vec<Move>,
    edges: Edges,
}

enum Edges {
    Matrix(FixedBitSet),
    /// Only the words of that matrix that have a bit set. Neighbours tend to share one.
    Sparse(Map<usize, u64>),
}

/// The number of an unordered pair.
fn pair(first: Reg, second: Reg) -> usize {
    let (low, high) = (first.min(second).index(), first.max(second).index());
    high * (high + 1) / 2 + low
}

impl Interference {
    /// The graph, or else variables that must be spilled whatever happens to the others.
    pub fn new(
        function: &Function,
        flow: &ControlFlow<Label>,
        constants: &Table<Reg, Option<Home>>,
        first_carrier: usize,
    ) -> Result<Interference, Vec<Reg>> {
        let mut graph = Interference::without_edges(function);
        graph.weigh(function, constants);
        let liveness = Liveness::new(function, flow);
        let mut live = LiveSet::new(graph.reg_count);
        let mut hopeless = LiveSet::new(graph.reg_count);
        for label in function.labels() {
            live.reset(liveness.live_out(label));
            for inst in function[label].insts.iter().rev() {
                if inst.opcode.is_call() || live.members().len() > CROWD {
                    let kept = if inst.opcode.is_call() { 0 } else { CROWD / 2 };
                    graph.evict(&mut live, kept, first_carrier, &mut hopeless);
                }
                graph.add_writes(inst, live.members());
                live.step_back(inst);
            }
        }
        (first_carrier..graph.reg_count).map(Reg::from_index).for_each(|carrier| {
            graph.nodes[carrier].is_in_the_way = false;
        });
        if hopeless.members().is_empty() { Ok(graph) } else { Err(hopeless.members().to_vec()) }
    }

    fn without_edges(function: &Function) -> Interference {
        let reg_count = function.reg_count();
        let mut nodes = function.reg_table(Node::default());
        for reg in (0..reg_count).map(Reg::from_index) {
            nodes[reg].colours = convention::colours(function.is_float(reg));
        }
        let edges = match reg_count {
            ..MATRIX_LIMIT => {
                Edges::Matrix(FixedBitSet::with_capacity(reg_count.pow(2) / 2 + reg_count))
            }
            _ => Edges::Sparse(Map::with_capacity_and_hasher(2 * reg_count, Default::default())),
        };
        Interference { nodes, reg_count, moves: Vec::new(), edges }
    }

    /// Finds the cost of spilling each variable, and the moves.
    fn weigh(&mut self, function: &Function, constants: &Table<Reg, Option<Home>>) {
        let is_home = |reg: Reg, place| {
            reg.is_variable() && function[reg].home.map(Operand::Slot) == Some(place)
        };
        for block in &function.blocks {
            let weight = block.weight;
            for inst in &block.insts {
                match inst.as_move() {
                    Some((Operand::Reg(to), Operand::Reg(from))) => {
                        self.moves.push(Move { ends: [to, from], weight });
                    }
                    Some((Operand::Reg(reg), place) | (place, Operand::Reg(reg)))
                        if is_home(reg, place) =>
                    {
                        // Spilling would remove this save or reload.
                        self.nodes[reg].cost -= weight;
                        continue;
                    }
                    _ => {}
                }
                let by_kind = |reg, constant| if constants[reg].is_some() { constant } else { 1.0 };
                inst.for_each_read(|reg| {
                    self.nodes[reg].cost += weight * by_kind(reg, REMATERIALISING)
                });
                inst.for_each_write(|reg| self.nodes[reg].cost += weight * by_kind(reg, 0.0));
            }
        }
        self.moves.sort_by(|first, second| first.weight.total_cmp(&second.weight));
    }

    /// Gives up on all but the `kept` most costly of the live variables.
    fn evict(
        &self,
        live: &mut LiveSet<Reg>,
        kept: usize,
        first_carrier: usize,
        hopeless: &mut LiveSet<Reg>,
    ) {
        let can_spill = |reg: &Reg| reg.is_variable() && reg.index() < first_carrier;
        let mut candidates: Vec<Reg> = live.members().iter().copied().filter(can_spill).collect();
        let cost = |reg| if hopeless.contains(reg) { f32::MIN } else { self.nodes[reg].cost };
        candidates.sort_by(|&first, &second| cost(second).total_cmp(&cost(first)));
        for &variable in candidates.iter().skip(kept) {
            live.remove(variable);
            hopeless.insert(variable);
        }
    }

    /// Makes what `inst` writes interfere with what is `live` after it.
    fn add_writes(&mut self, inst: &Inst, live: &[Reg]) {
        // A copy leaves both its ends with one value, which one register can hold.
        let source = inst.as_copy().map(|(_, from)| from);
        inst.for_each_write(|written| {
            let colours = self.nodes[written].colours;
            for &other in live {
                if other != written && Some(other) != source && self.nodes[other].colours == colours
                {
                    self.nodes[other].is_in_the_way = true;
                    self.connect(written, other);
                }
            }
        });
    }

    /// Adds an edge, and says whether it is a new one between two variables.
    pub fn connect(&mut self, first: Reg, second: Reg) -> bool {
        let (low, high) = (first.min(second), first.max(second));
        if !low.is_variable() {
            self.nodes[high].forbidden |= low.bit();
            return false;
        }
        let is_new = match &mut self.edges {
            Edges::Matrix(bits) => !bits.put(pair(low, high)),
            Edges::Sparse(words) => {
                let (word, bit) =
                    (words.entry(pair(low, high) / 64).or_default(), pair(low, high) % 64);
                std::mem::replace(word, *word | 1 << bit) >> bit & 1 == 0
            }
        };
        if is_new {
            self.nodes[low].neighbours.push(high);
            self.nodes[high].neighbours.push(low);
        }
        is_new
    }

    /// Whether two different registers interfere.
    pub fn are_connected(&self, first: Reg, second: Reg) -> bool {
        let (low, high) = (first.min(second), first.max(second));
        match &self.edges {
            _ if !high.is_variable() => true,
            _ if !low.is_variable() => self.nodes[high].forbidden & low.bit() != 0,
            Edges::Matrix(bits) => bits.contains(pair(low, high)),
            Edges::Sparse(words) => words
                .get(&(pair(low, high) / 64))
                .is_some_and(|word| word >> (pair(low, high) % 64) & 1 == 1),
        }
    }
}
