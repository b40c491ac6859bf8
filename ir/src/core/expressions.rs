//! What passes ask of expressions in every member of the family.

use pipeline_framework::{Context, Map, Name, OrderedSet, Set, Span};

use super::languages::{closed, derived, functional, mono, named, poly, sugared, switched};
use super::terminals::{Binder, Constant};
use super::types::Type;

/// Gives a member's expressions their helpers. The forms listed are its uses of variables.
macro_rules! helpers {
    ($language:ident: $($use:ident)|+) => {
        impl $language::Expr {
            /// The unit value.
            pub fn unit(at: Span) -> Self {
                Self::const_(at, Constant::Unit)
            }

            /// A truth value.
            pub fn bool(at: Span, value: bool) -> Self {
                Self::const_(at, Constant::Bool(value))
            }

            /// An integer.
            pub fn int(at: Span, value: i64) -> Self {
                Self::const_(at, Constant::Int(value))
            }

            /// A block, or `result` alone if there are no bindings.
            pub fn sequence(at: Span, bindings: Vec<$language::Binding>, result: Self) -> Self {
                if bindings.is_empty() { result } else { Self::block(at, bindings, result) }
            }

            /// The number of expressions in it, itself included.
            pub fn size(&self) -> usize {
                let mut size = 0;
                self.for_each_expr(&mut |_| size += 1);
                size
            }

            /// The variables that it uses but does not bind, in order of first use.
            pub fn free_variables(&self) -> OrderedSet<Name> {
                #[derive(Default)]
                struct Variables {
                    used: OrderedSet<Name>,
                    bound: Set<Name>,
                }

                impl $language::Visit for Variables {
                    fn visit_binder(&mut self, binder: &Binder) {
                        self.bound.insert(binder.name);
                    }

                    fn visit_expr(&mut self, node: &$language::Expr) {
                        if let $($language::ExprKind::$use { name, .. })|+ = &*node.kind {
                            self.used.insert(*name);
                        }
                        node.walk(self);
                    }
                }

                let mut variables = Variables::default();
                $language::Visit::visit_expr(&mut variables, self);
                variables.used.retain(|name| !variables.bound.contains(name));
                variables.used
            }

            /// A copy in which every variable and label that it binds is fresh, so that both can
            /// stand in one program.
            pub fn renamed(&self, cx: &Context) -> Self {
                struct Freshen<'a>(&'a Context, Map<Name, Name>);

                impl $language::Visit for Freshen<'_> {
                    fn visit_binder(&mut self, binder: &Binder) {
                        self.1.insert(binder.name, self.0.fresh(binder.name));
                    }

                    fn visit_expr(&mut self, node: &$language::Expr) {
                        use $language::ExprKind::{Join, Loop};
                        if let Join { label, .. } | Loop { label, .. } = &*node.kind {
                            self.1.insert(*label, self.0.fresh(*label));
                        }
                        node.walk(self);
                    }
                }

                let mut fresh = Freshen(cx, Map::default());
                $language::Visit::visit_expr(&mut fresh, self);
                let mut copy = self.clone();
                copy.rename(&fresh.1);
                copy
            }

            /// Replaces the variables and labels that have an entry in `names`, where they are
            /// bound and where they are used.
            pub fn rename(&mut self, names: &Map<Name, Name>) {
                struct Rename<'a>(&'a Map<Name, Name>);

                impl $language::VisitMut for Rename<'_> {
                    fn visit_name(&mut self, name: &mut Name) {
                        *name = *self.0.get(name).unwrap_or(name);
                    }

                    fn visit_binder(&mut self, binder: &mut Binder) {
                        self.visit_name(&mut binder.name);
                    }
                }

                $language::VisitMut::visit_expr(&mut Rename(names), self);
            }
        }
    };
}

/// Gives a polymorphic member's expressions `substitute_types`.
macro_rules! type_substitution {
    ($($language:ident),+) => {$(
        impl $language::Expr {
            /// Replaces the type parameters that have an entry in `types`, wherever they are used.
            pub fn substitute_types(&mut self, types: &Map<Name, Type>) {
                struct Substitute<'a>(&'a Map<Name, Type>);

                impl $language::VisitMut for Substitute<'_> {
                    fn visit_type(&mut self, ty: &mut Type) {
                        *ty = ty.substitute(self.0);
                    }

                    fn visit_binder(&mut self, binder: &mut Binder) {
                        self.visit_type(&mut binder.ty);
                    }
                }

                $language::VisitMut::visit_expr(&mut Substitute(types), self);
            }
        }
    )+};
}

helpers!(sugared: Var | Instance);
helpers!(poly: Var | Instance);
helpers!(switched: Var | Instance);
helpers!(mono: Var);
helpers!(derived: Var);
helpers!(functional: Var);
helpers!(named: Var);
helpers!(closed: Var);
type_substitution!(sugared, poly, switched);
