//! The `Visit` and `VisitMut` traits, and the traversals that take a closure.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::Ident;

use super::scope::Scope;
use crate::grammar::{Grammar, Nonterminal, Type};
use crate::names::{local, prefixed, snake};

/// What differs between the two visitors.
struct Mode {
    visitor: TokenStream,
    walker: TokenStream,
    walk: TokenStream,
    borrow: TokenStream,
    doc: &'static str,
}

pub fn visitors(grammar: &Grammar) -> TokenStream {
    let reading = Mode {
        visitor: quote!(Visit),
        walker: quote!(support::Walk),
        walk: quote!(walk),
        borrow: quote!(&),
        doc: "Reads a program. A node's method defaults to `node.walk(self)`, which visits its \
              fields in order; a terminal's does nothing.",
    };
    let writing = Mode {
        visitor: quote!(VisitMut),
        walker: quote!(support::WalkMut),
        walk: quote!(walk_mut),
        borrow: quote!(&mut),
        doc: "Changes a program in place. A node's method defaults to `node.walk_mut(self)`, which \
              visits its fields in order; a terminal's does nothing.",
    };
    let mut tokens = visitor(grammar, &reading);
    tokens.extend(visitor(grammar, &writing));
    tokens.extend(grammar.nonterminals.iter().filter(|it| it.is_sum).map(closure_visitors));
    tokens
}

fn visitor(grammar: &Grammar, mode: &Mode) -> TokenStream {
    let Mode { visitor, walker, walk, borrow, doc } = mode;
    let program = &grammar.nonterminals[0].name;
    let nodes = grammar.nonterminals.iter().map(|Nonterminal { name, .. }| {
        let method = prefixed("visit", name);
        quote! {
            fn #method(&mut self, node: #borrow #name) {
                #walker::<#program, Self>::#walk(node, self)
            }
        }
    });
    let terminals = grammar.used_terminals().into_iter().map(|terminal| {
        let (method, ty) =
            (prefixed("visit", &terminal.key), Scope::own(grammar).named(&terminal.key));
        quote!(fn #method(&mut self, _value: #borrow #ty) {})
    });
    let walks =
        grammar.nonterminals.iter().map(|nonterminal| walker_impl(grammar, nonterminal, mode));
    quote! {
        #[doc = #doc]
        pub trait #visitor { #(#nodes)* #(#terminals)* }
        #(#walks)*
    }
}

fn walker_impl(grammar: &Grammar, nonterminal: &Nonterminal, mode: &Mode) -> TokenStream {
    let Mode { visitor: visitor_trait, walker, walk, borrow, .. } = mode;
    let (name, program, visitor) =
        (&nonterminal.name, &grammar.nonterminals[0].name, local("visitor"));
    let body = Scope::own(grammar).match_forms(nonterminal, borrow, &quote!(self), |_, form| {
        form.fields.iter().map(|field| visit(&visitor, &field.name, &field.ty)).collect()
    });
    quote! {
        impl<Visitor: #visitor_trait + ?Sized> #walker<#program, Visitor> for #name {
            fn #walk(#borrow self, #visitor: &mut Visitor) { #body }
        }
    }
}

fn visit(visitor: &Ident, value: &Ident, ty: &Type) -> TokenStream {
    match ty {
        Type::Named(named) => {
            let method = prefixed("visit", &named.key);
            quote!(#visitor.#method(#value);)
        }
        Type::Vec(item) => {
            let inner = visit(visitor, value, item);
            quote!(for #value in #value { #inner })
        }
        Type::Option(item) => {
            let inner = visit(visitor, value, item);
            quote!(if let Some(#value) = #value { #inner })
        }
    }
}

/// Visitors that call a closure on each node of one sum.
fn closure_visitors(Nonterminal { name, .. }: &Nonterminal) -> TokenStream {
    let (each, method) = (format_ident!("__Each{name}"), prefixed("visit", name));
    quote! {
        struct #each<'a, Action>(&'a mut Action);

        impl<Action: FnMut(&#name)> Visit for #each<'_, Action> {
            fn #method(&mut self, node: &#name) {
                (self.0)(node);
                node.walk(self);
            }
        }

        impl<Action: FnMut(&mut #name)> VisitMut for #each<'_, Action> {
            fn #method(&mut self, node: &mut #name) {
                node.walk_mut(self);
                (self.0)(node);
            }
        }
    }
}

/// `walk`, `walk_mut`, and a `for_each_` and a `rewrite_` for each sum that the node can hold.
///
/// A child language may share the node's type, so `walk` is generic in the language as well.
pub fn traversal_methods(grammar: &Grammar, Nonterminal { name, .. }: &Nonterminal) -> TokenStream {
    let (within, visit) = (grammar.reachable(vec![name]), prefixed("visit", name));
    let sums = grammar.nonterminals.iter().filter(|it| it.is_sum && within.contains(&it.name));
    let closures = sums.map(|Nonterminal { name: sum, .. }| {
        let (each, for_each) = (format_ident!("__Each{sum}"), prefixed("for_each", sum));
        let rewrite = format_ident!("rewrite_{}s", snake(sum));
        quote! {
            /// Calls `action` on each such node here, parents before their children.
            pub fn #for_each(&self, action: &mut impl FnMut(&#sum)) {
                Visit::#visit(&mut #each(action), self)
            }

            /// Lets `action` change each such node here, children before their parents.
            pub fn #rewrite(&mut self, action: &mut impl FnMut(&mut #sum)) {
                VisitMut::#visit(&mut #each(action), self)
            }
        }
    });
    quote! {
        impl #name {
            /// Shows each field to a [`Visit`], in order.
            pub fn walk<L, V: ?Sized>(&self, visitor: &mut V) where Self: support::Walk<L, V> {
                support::Walk::walk(self, visitor)
            }

            /// Shows each field to a [`VisitMut`], in order.
            pub fn walk_mut<L, V: ?Sized>(&mut self, visitor: &mut V) where Self: support::WalkMut<L, V> {
                support::WalkMut::walk_mut(self, visitor)
            }

            #(#closures)*
        }
    }
}
