//! Writes a language's module.

mod nodes;
mod reflection;
mod scope;
mod translate;
mod visit;

use std::hash::{DefaultHasher, Hash, Hasher};

use proc_macro2::{TokenStream, TokenTree};
use quote::{ToTokens, format_ident, quote, quote_spanned};

use crate::grammar::{Grammar, Named};
use crate::input::Declaration;
use crate::names::{is_primitive, kind};
use crate::page::page;
use crate::resolve::Imports;

pub fn module(
    framework: &TokenTree,
    declaration: &Declaration,
    grammar: &Grammar,
    parent: Option<&Grammar>,
) -> TokenStream {
    let Declaration { doc, visibility, module, uses, .. } = declaration;
    let nodes = nodes(grammar, parent);
    let terminals = terminals(declaration, grammar, parent);
    let visitors = visit::visitors(grammar);
    let translators = parent.map(|parent| translate::translators(parent, grammar));
    let syntax = reflection::syntax(grammar, &summary(doc), &page(grammar, parent));
    let export = export(declaration, grammar);
    // The parent's path is relative to the enclosing module, or names a crate: only there do both
    // resolve.
    let alias = format_ident!("__parent_of_{module}");
    let name_parent = declaration.extends.as_ref().map(|path| quote!(use #path as #alias;));
    let use_parent = parent.map(|_| quote!(use super::#alias as parent;));
    quote! {
        #name_parent
        #(#[doc = #doc])*
        #[allow(missing_docs, dead_code, private_interfaces, unreachable_patterns, clippy::all)]
        #visibility mod #module {
            use #framework::syntax::generated as support;
            #use_parent #(#uses)* #terminals #nodes #visitors #translators #syntax #export
        }
    }
}

fn nodes(grammar: &Grammar, parent: Option<&Grammar>) -> TokenStream {
    let mut tokens = TokenStream::new();
    for nonterminal in &grammar.nonterminals {
        let name = &nonterminal.name;
        if parent.is_some_and(|parent| grammar.shares(parent, name)) {
            let kind = nonterminal.is_sum.then(|| kind(name));
            tokens.extend(quote!(#[allow(unused_imports)] pub use parent::{#name, #kind};));
        } else {
            tokens.extend(nodes::node_type(grammar, nonterminal));
            tokens.extend(visit::traversal_methods(grammar, nonterminal));
            tokens.extend(reflection::reflect(grammar, nonterminal));
        }
    }
    tokens
}

/// A public alias for each terminal, through which children find it from any crate.
fn terminals(
    declaration: &Declaration,
    grammar: &Grammar,
    parent: Option<&Grammar>,
) -> TokenStream {
    let inherited = parent.map_or(&[][..], |parent| &parent.terminals);
    let (mut private, mut public) = (TokenStream::new(), TokenStream::new());
    for Named { key, written } in grammar.used_terminals() {
        if !is_primitive(key) && !inherited.contains(key) {
            let alias = format_ident!("__{key}");
            private.extend(quote_spanned! { key.span() =>
                type #alias = #written;
                const _: fn() = support::is_terminal::<#written>;
            });
            public.extend(quote!(pub type #key = super::#alias;));
        }
    }
    for name in Imports::of(declaration).names.iter().filter(|name| inherited.contains(name)) {
        // Importing an inherited terminal again is harmless only if it is the same type.
        private.extend(
            quote_spanned!(name.span() => const _: Option<terminal::#name> = None::<#name>;),
        );
    }
    let parents = parent.map(|_| {
        quote!(
            #[allow(unused_imports)]
            pub use super::parent::terminal::*;
        )
    });
    quote! {
        #private
        /// The types of this language's leaves.
        pub mod terminal { #parents #public }
    }
}

/// The macro that hands the grammar to a child. Exported macros share the crate's root, so its
/// name there must be unique.
fn export(declaration: &Declaration, grammar: &Grammar) -> TokenStream {
    let text = grammar.to_token_stream().to_string();
    let place = declaration.module.span().unwrap();
    let mut hasher = DefaultHasher::new();
    (place.file(), place.line(), place.column(), &text).hash(&mut hasher);
    let unique = format_ident!("__grammar_{}_{:x}", declaration.module, hasher.finish());
    quote! {
        #[doc(hidden)]
        #[macro_export]
        #[allow(non_local_definitions)]
        macro_rules! #unique {
            ([$($callback:tt)*] $($child:tt)*) => { $($callback)*! { #text $($child)* } };
        }
        #[doc(hidden)]
        #[allow(unused_imports)]
        pub use #unique as __with_grammar;
    }
}

/// The first paragraph of a doc comment, on one line.
fn summary(doc: &[String]) -> String {
    let lines = doc.iter().map(|line| line.trim()).take_while(|line| !line.is_empty());
    lines.collect::<Vec<_>>().join(" ")
}
