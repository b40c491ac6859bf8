//! Natural loops, and how they nest.
//!
//! An edge to a node that dominates its source is a back edge, from a *latch* to a *header*. The
//! header's loop is every node that reaches a latch without passing the header. A cycle with two
//! ways in has no header, and is not a loop here.

use std::ops::{Index, Range};

use la_arena::{Arena, Idx};

use super::control_flow::ControlFlow;
use super::dominators::Dominators;
use super::table::{Id, Lists, Table};

/// The index of a loop in its [`Loops`].
pub type Loop<N> = Idx<LoopData<N>>;

/// One loop.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LoopData<N> {
    /// The only node that is entered from outside.
    pub header: N,
    /// The nodes that go back to the header.
    pub latches: Vec<N>,
    /// The closest loop around this one.
    pub parent: Option<Loop<N>>,
    /// One more than the number of loops around this one.
    pub depth: u32,
    /// Whether there is no loop inside this one.
    pub is_innermost: bool,
    nodes: Range<usize>,
}

/// The loops of a graph.
#[derive(Clone, Debug)]
pub struct Loops<N> {
    loops: Arena<LoopData<N>>,
    innermost: Table<N, Option<Loop<N>>>,
    order: Vec<N>,
    position: Table<N, usize>,
}

impl<N: Id> Loops<N> {
    /// Finds the loops of `flow`.
    pub fn new(flow: &ControlFlow<N>, dominators: &Dominators<N>) -> Self {
        let mut loops = Loops {
            loops: Arena::new(),
            innermost: Table::new(flow.node_count(), None),
            order: Vec::with_capacity(flow.node_count()),
            position: Table::new(flow.node_count(), usize::MAX),
        };
        for &header in flow.reverse_postorder().iter().rev() {
            let sources = flow.predecessors(header).iter().copied();
            let latches: Vec<N> = sources.filter(|&it| dominators.dominates(header, it)).collect();
            if !latches.is_empty() {
                loops.discover(flow, header, latches);
            }
        }
        loops.arrange(flow);
        loops
    }

    /// Walks back from the latches. Inner loops are known already, and are crossed in one step.
    fn discover(&mut self, flow: &ControlFlow<N>, header: N, latches: Vec<N>) {
        let mut pending = latches.clone();
        let data =
            LoopData { header, latches, parent: None, depth: 1, is_innermost: true, nodes: 0..0 };
        let new = self.loops.alloc(data);
        self.innermost[header] = Some(new);
        while let Some(node) = pending.pop() {
            match self.around(node).last() {
                Some(outermost) if outermost == new => {}
                Some(inner) => {
                    self.loops[inner].parent = Some(new);
                    self.loops[new].is_innermost = false;
                    pending.extend(flow.predecessors(self.loops[inner].header));
                }
                None => {
                    self.innermost[node] = Some(new);
                    pending.extend(flow.predecessors(node));
                }
            }
        }
    }

    /// Orders the nodes so that each loop is one range.
    fn arrange(&mut self, flow: &ControlFlow<N>) {
        let top = self.loops.len();
        let owner = |node: N| {
            let enclosing = self.around(node).find(|&around| self[around].header != node);
            enclosing.map_or(top, Id::index)
        };
        let pairs: Vec<_> = flow.reverse_postorder().iter().map(|&it| (owner(it), it)).collect();
        self.place(&Lists::new(top + 1, &pairs), top, 1);
    }

    fn place(&mut self, members: &Lists<usize, N>, owner: usize, depth: u32) {
        for &node in &members[owner] {
            self.position[node] = self.order.len();
            self.order.push(node);
            if let Some(inner) = self.headed_by(node) {
                self.place(members, inner.index(), depth + 1);
                self.loops[inner].nodes = self.position[node]..self.order.len();
                self.loops[inner].depth = depth;
            }
        }
    }

    /// Every loop, each before the loops around it.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = Loop<N>> + use<N> {
        (0..self.loops.len()).map(Id::from_index)
    }

    /// The closest loop that holds `node`.
    pub fn innermost(&self, node: N) -> Option<Loop<N>> {
        self.innermost.get(node).copied().flatten()
    }

    /// The loops that hold `node`, from the inside out.
    pub fn around(&self, node: N) -> impl Iterator<Item = Loop<N>> {
        std::iter::successors(self.innermost(node), |&inner| self[inner].parent)
    }

    /// The loop whose header is `node`.
    pub fn headed_by(&self, node: N) -> Option<Loop<N>> {
        self.innermost(node).filter(|&around| self[around].header == node)
    }

    /// The number of loops that hold `node`.
    pub fn depth(&self, node: N) -> u32 {
        self.innermost(node).map_or(0, |around| self[around].depth)
    }

    /// Whether `node` is in `outer`, or in a loop inside it. A node made since is in no loop.
    pub fn contains(&self, outer: Loop<N>, node: N) -> bool {
        self.position.get(node).is_some_and(|position| self[outer].nodes.contains(position))
    }

    /// The nodes of `outer` and of the loops inside it: the header first, and each node after
    /// those that dominate it.
    pub fn nodes(&self, outer: Loop<N>) -> &[N] {
        &self.order[self[outer].nodes.clone()]
    }

    /// The reachable nodes, in a reverse postorder that keeps each loop together.
    pub fn order(&self) -> &[N] {
        &self.order
    }
}

impl<N> Index<Loop<N>> for Loops<N> {
    type Output = LoopData<N>;

    fn index(&self, index: Loop<N>) -> &LoopData<N> {
        &self.loops[index]
    }
}
