//! Shorthands for the traversals that most passes make, on both members of the family.

use super::flow::Flow;
use super::languages::{first_order, higher_order};
use super::terminals::{Atom, Target};
use super::typing::Types;
use crate::core::{Binder, Type};

/// Gives each node a pair of methods that call a closure on every leaf of one type.
macro_rules! leaves {
    ($language:ident, $leaf:ident, $hook:ident, $each:ident, $each_mut:ident, $($node:ident)*) => {
        const _: () = {
            struct Each<F>(F);

            impl<F: FnMut($leaf)> $language::Visit for Each<F> {
                fn $hook(&mut self, leaf: &$leaf) {
                    (self.0)(*leaf);
                }
            }

            impl<F: FnMut(&mut $leaf)> $language::VisitMut for Each<F> {
                fn $hook(&mut self, leaf: &mut $leaf) {
                    (self.0)(leaf);
                }
            }

            $(impl $language::$node {
                #[doc = concat!("Calls `visit` on each [`", stringify!($leaf), "`] within.")]
                pub fn $each(&self, visit: impl FnMut($leaf)) {
                    self.walk(&mut Each(visit));
                }

                #[doc = concat!("Lets `change` replace each [`", stringify!($leaf), "`] within.")]
                pub fn $each_mut(&mut self, change: impl FnMut(&mut $leaf)) {
                    self.walk_mut(&mut Each(change));
                }
            })*
        };
    };
}

macro_rules! walks {
    ($($language:ident)*) => {$(
        leaves!($language, Atom, visit_atom, for_each_atom, change_atoms,
            Expr Transfer Continuation Function Program);
        leaves!($language, Target, visit_target, for_each_target, change_targets,
            Transfer Function);
        leaves!($language, Binder, visit_binder, for_each_binder, change_binders,
            Continuation Function Program);
        leaves!($language, Type, visit_type, for_each_type, change_types, Program);

        impl $language::Program {
            /// The type of every variable.
            pub fn types(&self) -> Types {
                let mut types = Types::default();
                self.for_each_binder(|binder| types.bind(binder));
                types
            }
        }

        impl $language::Function {
            /// How control moves between the continuations.
            pub fn flow(&self) -> Flow {
                let names = self.body.iter().map(|continuation| continuation.name);
                Flow::new(names, |index, edge| self.body[index].end.for_each_target(edge))
            }

            /// Drops the continuations that nothing leads to, and puts the rest in
            /// [`Flow::order`], where binders come before their uses.
            pub fn sort(&mut self) {
                if self.body.len() > 1 {
                    self.sort_by(&self.flow());
                }
            }

            /// [Sorts](Self::sort) the continuations, and gives their flow.
            pub fn sorted_flow(&mut self) -> Flow {
                let flow = self.flow();
                if self.sort_by(&flow) { self.flow() } else { flow }
            }

            /// Says whether any continuation was moved or dropped.
            fn sort_by(&mut self, flow: &Flow) -> bool {
                let order = flow.order();
                if order.iter().copied().eq(0..self.body.len()) {
                    return false;
                }
                let mut body: Vec<_> = self.body.drain(..).map(Some).collect();
                self.body.extend(order.iter().filter_map(|&index| body[index].take()));
                true
            }

            /// Every step of every continuation.
            pub fn steps(&self) -> impl Iterator<Item = &$language::Let> {
                self.body.iter().flat_map(|continuation| &continuation.steps)
            }

            /// The number of steps and transfers.
            pub fn size(&self) -> usize {
                self.body.iter().map(|continuation| continuation.steps.len() + 1).sum()
            }
        }
    )*};
}

walks!(higher_order first_order);
