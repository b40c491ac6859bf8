//! Takes the interference graph apart, in an order that is likely to colour well in reverse.
//!
//! A node is *significant* if it has at least as many neighbours as there are colours. Any other
//! can be coloured whatever its neighbours get. Each step is the first of these that applies:
//!
//! 1. *Simplify*: remove an insignificant node that is in no move.
//! 2. *Coalesce*: merge the two ends of a move, if the test of Briggs or that of George shows that
//!    this cannot make the graph harder to colour.
//! 3. *Freeze*: give up on the moves of an insignificant node.
//! 4. Remove the node that is cheapest to spill. It may yet find a colour.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use pipeline_ir::flow::{Id, Table};
use smallvec::SmallVec;

use super::interference::Interference;
use super::variables;
use crate::union_find::UnionFind;
use crate::x86::Reg;

/// How many times a move is tested, and how many neighbours a test looks at. Without these bounds,
/// a variable that lives through a huge function would take quadratic time.
const MOST_ATTEMPTS: u8 = 6;
const MOST_NEIGHBOURS: usize = 512;

/// The graph with its nodes merged, and the order in which they were removed.
pub(super) struct Simplified {
    pub graph: Interference,
    pub removed: Vec<Reg>,
    /// The node that each register has been merged into, or itself.
    pub leaders: Table<Reg, Reg>,
    /// The moves of each leader, as positions in the graph's.
    pub moves: Table<Reg, Moves>,
}

type Moves = SmallVec<[u32; 4]>;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Status {
    /// Out of the graph, or a machine register.
    #[default]
    Absent,
    New,
    Simple,
    InMoves,
    Significant,
}

#[derive(Clone, Default)]
struct Progress {
    status: Status,
    /// The number of its neighbours that are still in the graph.
    neighbours: u32,
    /// The number of its moves that are not settled.
    open_moves: u32,
    /// Its moves that failed the tests, and wait for the graph to get simpler.
    blocked: Moves,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum MoveStatus {
    Ready,
    Blocked,
    Settled,
}

/// The worklists hold nodes that may since have changed status, and are passed over if so.
struct Simplifier {
    graph: Interference,
    progress: Table<Reg, Progress>,
    moves: Table<Reg, Moves>,
    /// Each move's status, and how many times it has been tested.
    move_statuses: Vec<(MoveStatus, u8)>,
    merged: UnionFind,
    simple: Vec<Reg>,
    ready: BinaryHeap<u32>,
    in_moves: Vec<Reg>,
    /// By the bits of their [`spill_price`](Self::spill_price), which order as it does.
    significant: BinaryHeap<Reverse<(u32, Reg)>>,
    removed: Vec<Reg>,
}

pub(super) fn take_apart(graph: Interference) -> Simplified {
    let mut simplifier = Simplifier::new(graph);
    while simplifier.step() {}
    let mut leaders = Table::new(simplifier.graph.reg_count, Reg::RAX);
    for reg in (0..simplifier.graph.reg_count).map(Reg::from_index) {
        leaders[reg] = simplifier.leader(reg);
    }
    let Simplifier { graph, removed, moves, .. } = simplifier;
    Simplified { graph, removed, leaders, moves }
}

impl Simplifier {
    fn new(graph: Interference) -> Simplifier {
        let count = graph.reg_count;
        let mut simplifier = Simplifier {
            progress: Table::new(count, Progress::default()),
            moves: Table::new(count, Moves::new()),
            move_statuses: vec![(MoveStatus::Ready, 0); graph.moves.len()],
            merged: UnionFind::new(count),
            simple: Vec::new(),
            ready: (0..graph.moves.len() as u32).collect(),
            in_moves: Vec::new(),
            significant: BinaryHeap::new(),
            removed: Vec::with_capacity(count),
            graph,
        };
        for (position, copy) in simplifier.graph.moves.iter().enumerate() {
            for end in copy.ends {
                simplifier.moves[end].push(position as u32);
                simplifier.progress[end].open_moves += 1;
            }
        }
        for node in variables(count) {
            simplifier.progress[node].status = Status::New;
            simplifier.progress[node].neighbours =
                simplifier.graph.nodes[node].neighbours.len() as u32;
            simplifier.file(node);
        }
        simplifier
    }

    fn step(&mut self) -> bool {
        if let Some(node) = self.simple.pop() {
            if self.progress[node].status == Status::Simple {
                self.remove(node);
            }
        } else if let Some(position) = self.ready.pop() {
            self.coalesce(position);
        } else if let Some(node) = self.in_moves.pop() {
            if self.progress[node].status == Status::InMoves {
                self.freeze(node);
            }
        } else if let Some(Reverse((price, node))) = self.significant.pop() {
            if self.progress[node].status == Status::Significant {
                self.risk_spilling(node, f32::from_bits(price));
            }
        } else {
            return false;
        }
        true
    }

    fn leader(&mut self, reg: Reg) -> Reg {
        Reg::from_index(self.merged.find(reg.index()))
    }

    fn is_significant(&self, node: Reg) -> bool {
        let free = self.graph.nodes[node].colours & !self.graph.nodes[node].forbidden;
        self.progress[node].neighbours >= free.count_ones()
    }

    /// The neighbours of `node` that are still in the graph.
    fn neighbours(&self, node: Reg) -> impl Iterator<Item = Reg> {
        let all = self.graph.nodes[node].neighbours.iter().copied();
        all.filter(|&other| self.progress[other].status != Status::Absent)
    }

    /// The cost of spilling `node`, for each neighbour that this would relieve.
    fn spill_price(&self, node: Reg) -> f32 {
        let data = &self.graph.nodes[node];
        let relieved = self.progress[node].neighbours as f32 + 1.0;
        if data.is_in_the_way { data.cost.max(f32::MIN_POSITIVE) / relieved } else { f32::INFINITY }
    }

    /// Puts `node` on the worklist that it now belongs to.
    fn file(&mut self, node: Reg) {
        let status = match self.progress[node] {
            Progress { status: Status::Absent, .. } => return,
            _ if self.is_significant(node) => Status::Significant,
            Progress { open_moves: 0, .. } => Status::Simple,
            _ => Status::InMoves,
        };
        let old = std::mem::replace(&mut self.progress[node].status, status);
        match status {
            _ if status == old => return,
            Status::Simple => self.simple.push(node),
            Status::InMoves => self.in_moves.push(node),
            _ => self.significant.push(Reverse((self.spill_price(node).to_bits(), node))),
        }
        if old == Status::Significant {
            self.unblock(node);
            for position in 0..self.graph.nodes[node].neighbours.len() {
                self.unblock(self.graph.nodes[node].neighbours[position]);
            }
        }
    }

    fn unblock(&mut self, node: Reg) {
        while let Some(position) = self.progress[node].blocked.pop() {
            let (status, attempts) = &mut self.move_statuses[position as usize];
            if *status == MoveStatus::Blocked && *attempts < MOST_ATTEMPTS {
                *status = MoveStatus::Ready;
                self.ready.push(position);
            }
        }
    }

    /// Takes `node` out of the graph. If there is an `heir`, that gets its edges.
    fn detach(&mut self, node: Reg, heir: Option<Reg>) {
        self.progress[node].status = Status::Absent;
        for position in 0..self.graph.nodes[node].neighbours.len() {
            let other = self.graph.nodes[node].neighbours[position];
            if self.progress[other].status == Status::Absent {
                continue;
            }
            match heir.filter(|&heir| self.graph.connect(heir, other)) {
                Some(heir) => self.progress[heir].neighbours += 1,
                None => self.progress[other].neighbours -= 1,
            }
            self.file(other);
        }
    }

    fn remove(&mut self, node: Reg) {
        self.removed.push(node);
        self.detach(node, None);
    }

    fn risk_spilling(&mut self, node: Reg, filed_price: f32) {
        let price = self.spill_price(node);
        if price > 1.1 * filed_price {
            return self.significant.push(Reverse((price.to_bits(), node)));
        }
        self.remove(node);
        self.freeze(node);
    }

    fn freeze(&mut self, node: Reg) {
        for position in 0..self.moves[node].len() {
            self.settle(self.moves[node][position]);
        }
    }

    /// Stops considering a move.
    fn settle(&mut self, position: u32) {
        let status = &mut self.move_statuses[position as usize].0;
        if std::mem::replace(status, MoveStatus::Settled) != MoveStatus::Settled {
            for end in self.graph.moves[position as usize].ends {
                let end = self.leader(end);
                self.progress[end].open_moves -= 1;
                self.file(end);
            }
        }
    }

    fn coalesce(&mut self, position: u32) {
        let (status, attempts) = self.move_statuses[position as usize];
        if status != MoveStatus::Ready {
            return;
        }
        let mut ends = self.graph.moves[position as usize].ends.map(|end| self.leader(end));
        // The smaller is merged into the larger, or into the machine register.
        ends.sort_by_key(|&end| (!end.is_variable(), self.graph.nodes[end].neighbours.len()));
        let [small, large] = ends;
        if small == large || self.graph.are_connected(small, large) {
            self.settle(position);
        } else if self.george(small, large) || large.is_variable() && self.briggs(small, large) {
            self.merge(small, large);
            self.settle(position);
        } else {
            self.move_statuses[position as usize] = (MoveStatus::Blocked, attempts + 1);
            ends.iter().for_each(|&end| self.progress[end].blocked.push(position));
        }
    }

    /// Whether each neighbour of `small` is insignificant, or already a neighbour of `large`.
    fn george(&self, small: Reg, large: Reg) -> bool {
        let nodes = &self.graph.nodes;
        let is_harmless = |it| !self.is_significant(it) || self.graph.are_connected(it, large);
        (!large.is_variable() || nodes[small].forbidden & !nodes[large].forbidden == 0)
            && nodes[small].neighbours.len() <= MOST_NEIGHBOURS
            && self.neighbours(small).all(is_harmless)
    }

    /// Whether the merged node would have fewer significant neighbours than colours.
    fn briggs(&self, small: Reg, large: Reg) -> bool {
        let nodes = &self.graph.nodes;
        let free = nodes[small].colours & !nodes[small].forbidden & !nodes[large].forbidden;
        let of_small_alone =
            self.neighbours(small).filter(|&it| !self.graph.are_connected(it, large));
        let significant =
            self.neighbours(large).chain(of_small_alone).filter(|&it| self.is_significant(it));
        let colours = free.count_ones() as usize;
        nodes[large].neighbours.len() <= MOST_NEIGHBOURS
            && significant.take(colours).count() < colours
    }

    fn merge(&mut self, small: Reg, large: Reg) {
        self.merged.union(small.index(), large.index());
        let mut moves = std::mem::take(&mut self.moves[small]);
        if moves.len() > self.moves[large].len() {
            std::mem::swap(&mut moves, &mut self.moves[large]);
        }
        self.moves[large].extend(moves);
        self.progress[large].open_moves += self.progress[small].open_moves;
        let nodes = &mut self.graph.nodes;
        nodes[large].forbidden |= nodes[small].forbidden;
        nodes[large].cost += nodes[small].cost;
        if nodes[small].is_in_the_way && !std::mem::replace(&mut nodes[large].is_in_the_way, true) {
            // It has become a candidate for spilling, and must be filed at its new price.
            self.significant.push(Reverse((0, large)));
        }
        self.unblock(small);
        self.detach(small, Some(large));
    }
}
