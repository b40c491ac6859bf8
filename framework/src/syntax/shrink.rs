//! The steps by which a reducer makes a program of any declared language smaller.
//!
//! Each step removes a node, or replaces a leaf by an earlier form or a smaller constant, so
//! repeated sweeps come to an end.

use std::collections::VecDeque;
use std::ops::ControlFlow;

use super::print::print;
use super::term::{Term, TermKind};
use super::tree::{Node, Nonterminal, Tree};
use crate::Set;
use crate::language::{PrintOptions, Verdict};

/// How many descendants are tried in place of a node, nearest first.
const DESCENDANTS: usize = 16;
/// How many leaves of one form are tried in place of a node.
const LEAVES_PER_FORM: usize = 5;

/// Sweeps once over `tree` from the top, showing `judge` each smaller tree and going on from those
/// that it keeps.
pub fn shrink(tree: Tree, judge: &mut dyn FnMut(Tree) -> Verdict) {
    let mut leaves = Leaves::default();
    leaves.gather(&tree);
    let _ = Sweep { root: tree, path: Vec::new(), leaves: leaves.nodes, judge }.sweep();
}

struct Sweep<'a> {
    root: Tree,
    /// The child numbers that lead from the root to the tree being shrunk.
    path: Vec<usize>,
    leaves: Vec<Node>,
    judge: &'a mut dyn FnMut(Tree) -> Verdict,
}

impl Sweep<'_> {
    fn sweep(&mut self) -> ControlFlow<()> {
        if matches!(self.here(), Tree::List(_)) {
            self.drop_items()?;
        }
        while self.replace()? {}
        for index in 0..self.here().children().len() {
            self.path.push(index);
            self.sweep()?;
            self.path.pop();
        }
        ControlFlow::Continue(())
    }

    /// Drops the whole list, then halves, quarters and so on down to single items. It goes from the
    /// end, since later items tend to use earlier ones.
    fn drop_items(&mut self) -> ControlFlow<()> {
        let mut size = self.here().children().len();
        while size > 0 {
            let mut end = self.here().children().len();
            while end > 0 {
                let start = end.saturating_sub(size);
                let items = self.here().children();
                let shorter = Tree::List([&items[..start], &items[end..]].concat());
                self.offer(shorter)?;
                end = start;
            }
            size = if size == 1 { 0 } else { size.div_ceil(2) };
        }
        ControlFlow::Continue(())
    }

    /// Offers replacements for the current tree until one is kept.
    fn replace(&mut self) -> ControlFlow<(), bool> {
        let here = self.path.iter().fold(&self.root, |tree, &index| &tree.children()[index]);
        let candidates = match here {
            Tree::Node(node) => leaves_for(node, &self.leaves).chain(descendants(node)).collect(),
            Tree::Leaf(_) => smaller_terminals(here),
            Tree::Optional(Some(_)) => vec![Tree::Optional(None)],
            Tree::Optional(None) | Tree::List(_) => Vec::new(),
        };
        for candidate in candidates {
            if self.offer(candidate)? {
                return ControlFlow::Continue(true);
            }
        }
        ControlFlow::Continue(false)
    }

    fn offer(&mut self, candidate: Tree) -> ControlFlow<(), bool> {
        let before = std::mem::replace(self.here(), candidate);
        match (self.judge)(self.root.clone()) {
            Verdict::Keep => return ControlFlow::Continue(true),
            Verdict::Stop => return ControlFlow::Break(()),
            Verdict::Discard => *self.here() = before,
        }
        ControlFlow::Continue(false)
    }

    fn here(&mut self) -> &mut Tree {
        self.path.iter().fold(&mut self.root, |tree, &index| &mut tree.children_mut()[index])
    }
}

fn leaves_for<'a>(node: &'a Node, leaves: &'a [Node]) -> impl Iterator<Item = Tree> + 'a {
    let forms_below = if is_leaf(node) { node.index } else { usize::MAX };
    let fits = move |leaf: &&Node| {
        std::ptr::eq(leaf.nonterminal, node.nonterminal) && leaf.index < forms_below
    };
    leaves.iter().filter(fits).map(|leaf| Tree::Node(Node { span: node.span, ..leaf.clone() }))
}

fn descendants(node: &Node) -> Vec<Tree> {
    let mut pending: VecDeque<&Tree> = node.fields.iter().collect();
    let mut found = Vec::new();
    while let Some(tree) = pending.pop_front().filter(|_| found.len() < DESCENDANTS) {
        if matches!(tree, Tree::Node(inner) if std::ptr::eq(inner.nonterminal, node.nonterminal)) {
            found.push(tree.clone());
        }
        pending.extend(tree.children());
    }
    found
}

fn is_leaf(node: &Node) -> bool {
    fn holds_node(tree: &Tree) -> bool {
        matches!(tree, Tree::Node(_)) || tree.children().iter().any(holds_node)
    }
    !node.fields.iter().any(holds_node)
}

fn smaller_terminals(tree: &Tree) -> Vec<Tree> {
    let Tree::Leaf(leaf) = tree else { return Vec::new() };
    let read = leaf.leaf_type().read;
    smaller_terms(&leaf.term()).iter().filter_map(|term| read(term).ok()).collect()
}

/// The term with one of its constants nearer to zero.
fn smaller_terms(term: &Term) -> Vec<Term> {
    match &term.kind {
        TermKind::Int(value) => {
            let mut nearer = vec![0, 1, value / 2];
            nearer.retain(|near: &i64| near.unsigned_abs() < value.unsigned_abs());
            nearer.dedup();
            nearer.into_iter().map(Term::int).collect()
        }
        TermKind::Float(value) if value.to_bits() != 0 => vec![Term::float(0.0)],
        TermKind::Bytes(bytes) if !bytes.is_empty() => {
            vec![Term::bytes([]), Term::bytes(&bytes[..bytes.len() / 2])]
        }
        TermKind::List(items) => {
            let with = |index: usize, smaller: Term| {
                Term::list([&items[..index], &[smaller], &items[index + 1..]].concat())
            };
            let choices = items.iter().map(smaller_terms).enumerate();
            choices
                .flat_map(|(index, terms)| terms.into_iter().map(move |it| with(index, it)))
                .collect()
        }
        _ => Vec::new(),
    }
}

/// A few different leaves of each form of each sum, with their constants at zero.
#[derive(Default)]
struct Leaves {
    nodes: Vec<Node>,
    seen: Set<(*const Nonterminal, String)>,
}

impl Leaves {
    fn gather(&mut self, tree: &Tree) {
        match tree {
            Tree::Node(node) if node.nonterminal.is_sum && is_leaf(node) => self.add(node.clone()),
            _ => tree.children().iter().for_each(|child| self.gather(child)),
        }
    }

    fn add(&mut self, mut leaf: Node) {
        let alike = self.nodes.iter().filter(|other| std::ptr::eq(other.form(), leaf.form()));
        if alike.count() == LEAVES_PER_FORM {
            return;
        }
        for field in &mut leaf.fields {
            if let Some(zero) = smaller_terminals(field).into_iter().next() {
                *field = zero;
            }
        }
        let text = print(Tree::Node(leaf.clone()), &PrintOptions::default());
        if self.seen.insert((leaf.nonterminal, text)) {
            self.nodes.insert(self.nodes.partition_point(|other| other.index <= leaf.index), leaf);
        }
    }
}
