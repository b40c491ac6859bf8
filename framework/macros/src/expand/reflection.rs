//! Describes nodes to the framework, whose printer, parser and reducer then serve every language.

use proc_macro2::TokenStream;
use quote::quote;
use syn::ext::IdentExt;

use super::scope::{Scope, builder};
use crate::grammar::{Form, Grammar, Marks, Nonterminal};
use crate::names::word;

pub fn reflect(grammar: &Grammar, nonterminal: &Nonterminal) -> TokenStream {
    let scope = Scope::own(grammar);
    let Nonterminal { name, is_sum, forms, .. } = nonterminal;
    let text = name.to_string();
    let descriptions = forms.iter().map(|form| describe(&scope, form));
    let take_apart = scope.match_forms(nonterminal, &quote!(&), &quote!(self), |index, form| {
        let fields = form.field_names();
        quote!(support::node(Self::shape(), #index, self.span, &[#(#fields),*]))
    });
    let build = forms.iter().enumerate().map(|(index, form)| {
        let builder = builder(nonterminal, form);
        let fields = form.fields.iter().map(|_| quote!(parts.take()));
        quote!(#index => #builder(parts.span, #(#fields),*))
    });
    quote! {
        impl support::Reflect for #name {
            fn shape() -> support::Shape {
                static NONTERMINAL: support::Nonterminal =
                    support::Nonterminal { name: #text, is_sum: #is_sum, forms: &[#(#descriptions),*] };
                support::Shape::Node(&NONTERMINAL)
            }

            fn to_tree(&self) -> support::Tree {
                #take_apart
            }

            #[allow(unused_mut)]
            fn from_tree(tree: support::Tree) -> Self {
                let mut parts = support::Parts::of(tree);
                match parts.form { #(#build,)* _ => support::unknown_form() }
            }
        }
    }
}

fn describe(scope: &Scope<'_>, form: &Form) -> TokenStream {
    let (name, word) = (form.name.to_string(), word(&form.name));
    let Marks { bare, chain, definition } = form.marks;
    let fields = form.fields.iter().map(|field| {
        let (name, ty) = (field.name.unraw().to_string(), scope.ty(&field.ty));
        quote!((#name, <#ty as support::Reflect>::shape))
    });
    quote! {
        support::Form {
            name: #name,
            word: #word,
            is_bare: #bare,
            is_chain: #chain,
            is_definition: #definition,
            fields: &[#(#fields),*],
        }
    }
}

pub fn syntax(grammar: &Grammar, summary: &str, page: &str) -> TokenStream {
    let (name, program) = (&grammar.name, &grammar.nonterminals[0].name);
    quote!(support::implement_syntax!(#program, #name, #summary, #page);)
}
