//! Splits each recursive group into its strongly connected components, dependencies first.
//!
//! ```text
//! (rec f = ..g..  g = ..g..  h = ..)  =>  (rec g = ..g..) (let f ..g..) (let h ..)
//! ```
//!
//! What is not really recursive can then be inlined, and what is can share a smaller closure.

use petgraph::algo::tarjan_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use pipeline_framework::{Context, Map, Name, Result, Rewrite, Span};
use pipeline_ir::core::derived::{
    Binding, BindingKind, Definition, Expr, ExprKind, Program, VisitMut,
};

pub(super) struct SplitGroups;

impl Rewrite for SplitGroups {
    type Language = Program;
    const NAME: &'static str = "split-groups";
    const SUMMARY: &'static str = "Splits recursive groups into strongly connected components";

    fn run(&self, _: &Context, program: &mut Program) -> Result<bool> {
        let mut splitter = Splitter::default();
        splitter.visit_expr(&mut program.body);
        Ok(splitter.changed)
    }
}

#[derive(Default)]
struct Splitter {
    /// For each group being visited, what the member being visited has mentioned of it.
    mentions: Vec<Vec<usize>>,
    /// The members of those groups: the group's depth, and the member's position.
    members: Map<Name, (usize, usize)>,
    changed: bool,
}

impl VisitMut for Splitter {
    fn visit_expr(&mut self, expr: &mut Expr) {
        match &mut *expr.kind {
            ExprKind::Var { name } => {
                if let Some(&(depth, position)) = self.members.get(name) {
                    self.mentions[depth].push(position);
                }
            }
            ExprKind::Block { bindings, result } => {
                for mut binding in std::mem::take(bindings) {
                    if let BindingKind::Rec { definitions } = &mut *binding.kind {
                        self.split(binding.span, std::mem::take(definitions), bindings);
                    } else {
                        self.visit_binding(&mut binding);
                        bindings.push(binding);
                    }
                }
                self.visit_expr(result);
            }
            _ => expr.walk_mut(self),
        }
    }
}

impl Splitter {
    fn split(&mut self, at: Span, mut definitions: Vec<Definition>, bindings: &mut Vec<Binding>) {
        let mentions = self.mentions_within(&mut definitions);
        let components = components(&mentions);
        self.changed |= components.len() != 1;
        let mut definitions: Vec<Option<Definition>> = definitions.into_iter().map(Some).collect();
        for component in components {
            let is_recursive =
                component.len() > 1 || mentions[component[0]].contains(&component[0]);
            let members = component.iter().filter_map(|&member| definitions[member].take());
            if is_recursive {
                bindings.push(Binding::rec(at, members.collect()));
            } else {
                bindings.extend(members.map(|it| Binding::let_(it.span, it.binder, it.value)));
                self.changed = true;
            }
        }
    }

    /// Visits a group, and gives the positions of the members that each member mentions.
    fn mentions_within(&mut self, definitions: &mut [Definition]) -> Vec<Vec<usize>> {
        let depth = self.mentions.len();
        for (position, definition) in definitions.iter().enumerate() {
            self.members.insert(definition.binder.name, (depth, position));
        }
        let visit = |definition: &mut Definition| {
            self.mentions.push(Vec::new());
            self.visit_expr(&mut definition.value);
            self.mentions.pop().unwrap_or_default()
        };
        let mentions = definitions.iter_mut().map(visit).collect();
        for definition in definitions {
            self.members.remove(&definition.binder.name);
        }
        mentions
    }
}

/// The components in an order of evaluation. Members that mention none come first, as written.
fn components(mentions: &[Vec<usize>]) -> Vec<Vec<usize>> {
    let mut graph = DiGraph::<(), ()>::new();
    let nodes: Vec<NodeIndex> = mentions.iter().map(|_| graph.add_node(())).collect();
    for (user, mentioned) in nodes.iter().zip(mentions) {
        graph.extend_with_edges(mentioned.iter().map(|&member| (*user, nodes[member])));
    }
    let positions = |component: Vec<NodeIndex>| {
        let mut positions: Vec<usize> = component.into_iter().map(NodeIndex::index).collect();
        positions.sort_unstable();
        positions
    };
    let mut components: Vec<Vec<usize>> = tarjan_scc(&graph).into_iter().map(positions).collect();
    components.sort_by_key(|it| if mentions[it[0]].is_empty() { it[0] } else { usize::MAX });
    components
}
