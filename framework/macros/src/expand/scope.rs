//! How generated code spells a language's types and patterns: its own, or its parent's.

use proc_macro2::TokenStream;
use quote::quote;
use syn::Ident;

use crate::grammar::{Form, Grammar, Nonterminal, Type};
use crate::names::{is_primitive, kind, method};

pub struct Scope<'a> {
    grammar: &'a Grammar,
    prefix: TokenStream,
}

impl<'a> Scope<'a> {
    pub fn own(grammar: &'a Grammar) -> Scope<'a> {
        Scope { grammar, prefix: TokenStream::new() }
    }

    pub fn parent(grammar: &'a Grammar) -> Scope<'a> {
        Scope { grammar, prefix: quote!(parent::) }
    }

    pub fn named(&self, key: &Ident) -> TokenStream {
        let prefix = &self.prefix;
        match self.grammar.find(key) {
            Some(_) => quote!(#prefix #key),
            None if is_primitive(key) => quote!(#key),
            None => quote!(terminal::#key),
        }
    }

    pub fn ty(&self, ty: &Type) -> TokenStream {
        let (wrapper, item) = match ty {
            Type::Named(named) => return self.named(&named.key),
            Type::Vec(item) => (quote!(::std::vec::Vec), self.ty(item)),
            Type::Option(item) => (quote!(::std::option::Option), self.ty(item)),
        };
        quote!(#wrapper<#item>)
    }

    /// `name: Type, ...` for the fields of `form`.
    pub fn parameters(&self, form: &Form) -> TokenStream {
        let names = form.field_names();
        let types = form.fields.iter().map(|field| self.ty(&field.ty));
        quote!(#(#names: #types),*)
    }

    /// Takes `node` apart, borrowed as `borrow` says, and runs `arm` with its fields in scope.
    pub fn match_forms(
        &self,
        nonterminal: &Nonterminal,
        borrow: &TokenStream,
        node: &TokenStream,
        arm: impl Fn(usize, &Form) -> TokenStream,
    ) -> TokenStream {
        let (prefix, name) = (&self.prefix, &nonterminal.name);
        if !nonterminal.is_sum {
            let (fields, body) =
                (nonterminal.forms[0].field_names(), arm(0, &nonterminal.forms[0]));
            return quote!(let #prefix #name { #(#fields,)* .. } = #node; #body);
        }
        let kind = kind(name);
        let arms = nonterminal.forms.iter().enumerate().map(|(index, form)| {
            let (variant, fields, body) = (&form.name, form.field_names(), arm(index, form));
            quote!(#prefix #kind::#variant { #(#fields),* } => { #body })
        });
        // A kind from another crate is non-exhaustive, though its grammar lists every form.
        quote!(match #borrow *#node.kind { #(#arms)* _ => support::unknown_form() })
    }
}

/// The function that builds `form`.
pub fn builder(nonterminal: &Nonterminal, form: &Form) -> TokenStream {
    let (name, method) = (&nonterminal.name, method(&form.name));
    if nonterminal.is_sum { quote!(#name::#method) } else { quote!(#name::new) }
}
