//! The types of nodes, and their builders.

use proc_macro2::TokenStream;
use quote::quote;

use super::scope::Scope;
use crate::grammar::{Field, Form, Grammar, Nonterminal};
use crate::names::{kind, local, method};

pub fn node_type(grammar: &Grammar, nonterminal: &Nonterminal) -> TokenStream {
    let scope = Scope::own(grammar);
    let name = &nonterminal.name;
    let (definition, compared) = if nonterminal.is_sum {
        (sum(&scope, nonterminal), vec![quote!(kind)])
    } else {
        let fields = nonterminal.forms[0].field_names();
        (record(&scope, nonterminal), fields.iter().map(|field| quote!(#field)).collect())
    };
    quote! {
        #definition

        /// Spans are not compared.
        impl ::std::cmp::PartialEq for #name {
            #[inline]
            fn eq(&self, other: &Self) -> bool {
                #(self.#compared == other.#compared &&)* true
            }
        }

        impl ::std::fmt::Debug for #name {
            #[inline]
            fn fmt(&self, f: &mut ::std::fmt::Formatter<'_>) -> ::std::fmt::Result {
                support::debug(self, f)
            }
        }
    }
}

fn record(scope: &Scope<'_>, Nonterminal { name, doc, forms, .. }: &Nonterminal) -> TokenStream {
    let fields = forms[0].fields.iter().map(|it| field(scope, it, &quote!(pub)));
    let (names, parameters, span) =
        (forms[0].field_names(), scope.parameters(&forms[0]), local("span"));
    quote! {
        #(#[doc = #doc])*
        #[derive(Clone)]
        pub struct #name {
            /// The source that it stands for.
            pub span: support::Span,
            #(#fields),*
        }

        impl #name {
            /// The node with this span and these fields.
            #[inline]
            pub fn new(#span: support::Span, #parameters) -> Self {
                Self { span: #span, #(#names),* }
            }
        }
    }
}

fn sum(scope: &Scope<'_>, Nonterminal { name, doc, forms, .. }: &Nonterminal) -> TokenStream {
    let (kind, span) = (kind(name), local("span"));
    let kind_doc = format!("The forms of [`{name}`].");
    let variants = forms.iter().map(|form| variant(scope, form));
    let builders = forms.iter().map(|form| {
        let Form { name: variant, doc, .. } = form;
        let (method, names, parameters) =
            (method(variant), form.field_names(), scope.parameters(form));
        quote! {
            #(#[doc = #doc])*
            #[inline]
            pub fn #method(#span: support::Span, #parameters) -> Self {
                Self::new(#span, #kind::#variant { #(#names),* })
            }
        }
    });
    quote! {
        #(#[doc = #doc])*
        #[derive(Clone)]
        pub struct #name {
            /// The source that it stands for.
            pub span: support::Span,
            /// Its form and fields.
            pub kind: ::std::boxed::Box<#kind>,
        }

        #[doc = #kind_doc]
        #[derive(Clone, Debug, PartialEq)]
        #[non_exhaustive]
        pub enum #kind { #(#variants),* }

        impl #name {
            /// The node with this span and kind.
            #[inline]
            pub fn new(span: support::Span, kind: #kind) -> Self {
                Self { span, kind: ::std::boxed::Box::new(kind) }
            }

            #(#builders)*
        }
    }
}

fn variant(scope: &Scope<'_>, Form { name, doc, fields, .. }: &Form) -> TokenStream {
    let list = fields.iter().map(|it| field(scope, it, &TokenStream::new()));
    let body = (!fields.is_empty()).then(|| quote!({ #(#list),* }));
    quote!(#(#[doc = #doc])* #name #body)
}

fn field(
    scope: &Scope<'_>,
    Field { name, doc, ty }: &Field,
    visibility: &TokenStream,
) -> TokenStream {
    let ty = scope.ty(ty);
    quote!(#(#[doc = #doc])* #visibility #name: #ty)
}
