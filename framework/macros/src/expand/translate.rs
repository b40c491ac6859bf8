//! The `Translate` and `TranslateAll` traits, from a parent's nodes to its child's.

use proc_macro2::TokenStream;
use quote::quote;
use syn::Ident;

use super::scope::{Scope, builder};
use crate::grammar::{Form, Grammar, Nonterminal, Type};
use crate::names::{local, method, prefixed, snake};

pub fn translators(parent: &Grammar, child: &Grammar) -> TokenStream {
    let lenient = Translator { parent, child, has_defaults: true }.methods();
    let strict = Translator { parent, child, has_defaults: false }.methods();
    quote! {
        /// Translates from the parent language. A form that both have is rebuilt from its
        /// translated fields by default; one that is gone or changed has a required method.
        pub trait Translate { #lenient }

        /// [`Translate`] for a pass that must consider every form: none has a default.
        pub trait TranslateAll { #strict }
    }
}

struct Translator<'a> {
    parent: &'a Grammar,
    child: &'a Grammar,
    has_defaults: bool,
}

impl Translator<'_> {
    fn methods(&self) -> TokenStream {
        let mut methods = TokenStream::new();
        for from in &self.parent.nonterminals {
            let Some(to) = self.child.find(&from.name) else { continue };
            methods.extend(self.node_method(from, to));
            if from.is_sum && to.is_sum {
                methods.extend(from.forms.iter().map(|form| self.form_method(form, to)));
            }
        }
        for terminal in self.parent.used_terminals() {
            let (method, ty) =
                (prefixed("map", &terminal.key), Scope::own(self.child).named(&terminal.key));
            methods.extend(quote!(fn #method(&mut self, value: #ty) -> #ty { value }));
        }
        methods
    }

    fn node_method(&self, from: &Nonterminal, to: &Nonterminal) -> TokenStream {
        let (name, method, node, at) = (&from.name, method(&from.name), local("node"), local("at"));
        let signature = quote!(fn #method(&mut self, #node: parent::#name) -> #name);
        let is_same_record = !from.is_sum && !to.is_sum && to.has(&from.forms[0]);
        if !(from.is_sum && to.is_sum || is_same_record && self.has_defaults) {
            return quote!(#signature;);
        }
        let body =
            Scope::parent(self.parent).match_forms(from, &quote!(), &quote!(#node), |_, form| {
                let (method, fields) = (form_method_name(to, form), form.field_names());
                if from.is_sum {
                    quote!(self.#method(#at, #(#fields),*))
                } else {
                    self.rebuild(form, to)
                }
            });
        quote!(#signature { let #at = #node.span; #body })
    }

    fn form_method(&self, form: &Form, to: &Nonterminal) -> TokenStream {
        let (name, method, at, doc) =
            (&to.name, form_method_name(to, form), local("at"), &form.doc);
        let parameters = Scope::parent(self.parent).parameters(form);
        let signature = quote!(fn #method(&mut self, #at: support::Span, #parameters) -> #name);
        if self.has_defaults && to.has(form) {
            let body = self.rebuild(form, to);
            return quote!(#signature { #body });
        }
        quote!(#(#[doc = #doc])* #signature;)
    }

    fn rebuild(&self, form: &Form, to: &Nonterminal) -> TokenStream {
        let (builder, at) = (builder(to, form), local("at"));
        let fields = form.fields.iter().map(|field| self.translate(&field.name, &field.ty));
        quote!(#builder(#at, #(#fields),*))
    }

    fn translate(&self, value: &Ident, ty: &Type) -> TokenStream {
        match ty {
            Type::Named(named) => {
                let is_node = self.parent.find(&named.key).is_some();
                let method = if is_node { method(&named.key) } else { prefixed("map", &named.key) };
                quote!(self.#method(#value))
            }
            Type::Vec(item) => {
                let inner = self.translate(value, item);
                quote!(support::map_all(#value, &mut |#value| #inner))
            }
            Type::Option(item) => {
                let inner = self.translate(value, item);
                quote!(#value.map(|#value| #inner))
            }
        }
    }
}

fn form_method_name(nonterminal: &Nonterminal, form: &Form) -> Ident {
    prefixed(&snake(&nonterminal.name), &form.name)
}
