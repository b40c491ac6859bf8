//! A language's rules, once every difference has been applied.

use std::collections::BTreeSet;
use std::fmt;

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::Ident;

/// A whole language. Its tokens are what it hands to its children.
#[derive(Clone)]
pub struct Grammar {
    pub name: String,
    /// The terminals that it or an ancestor imported, used or not.
    pub terminals: Vec<Ident>,
    /// The program comes first.
    pub nonterminals: Vec<Nonterminal>,
}

/// A sum of forms, or a record: one form, named like the nonterminal.
#[derive(Clone)]
pub struct Nonterminal {
    pub name: Ident,
    pub doc: Vec<String>,
    pub is_sum: bool,
    pub forms: Vec<Form>,
}

#[derive(Clone)]
pub struct Form {
    pub name: Ident,
    pub doc: Vec<String>,
    pub marks: Marks,
    pub fields: Vec<Field>,
}

/// The attributes of a form.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Marks {
    pub bare: bool,
    pub chain: bool,
    pub definition: bool,
}

#[derive(Clone)]
pub struct Field {
    pub name: Ident,
    pub doc: Vec<String>,
    pub ty: Type,
}

#[derive(Clone)]
pub enum Type {
    Named(Named),
    Vec(Box<Type>),
    Option(Box<Type>),
}

/// A nonterminal or a terminal.
#[derive(Clone)]
pub struct Named {
    /// One identifier for it: `Name` for `framework::Name`, `ArcU8` for `Arc<[u8]>`.
    pub key: Ident,
    pub written: TokenStream,
}

impl Grammar {
    pub fn find(&self, name: &Ident) -> Option<&Nonterminal> {
        self.nonterminals.iter().find(|nonterminal| nonterminal.name == *name)
    }

    /// The terminals that some field has, each once.
    pub fn used_terminals(&self) -> Vec<&Named> {
        let mut seen = BTreeSet::new();
        let mentioned = self.nonterminals.iter().flat_map(Nonterminal::mentions);
        mentioned
            .filter(|named| self.find(&named.key).is_none() && seen.insert(&named.key))
            .collect()
    }

    /// The nonterminals that can occur within those named, themselves included.
    pub fn reachable<'a>(&'a self, mut pending: Vec<&'a Ident>) -> BTreeSet<Ident> {
        let mut reached = BTreeSet::new();
        while let Some(name) = pending.pop() {
            if let Some(nonterminal) = self.find(name)
                && reached.insert(name.clone())
            {
                pending.extend(nonterminal.mentions().map(|named| &named.key));
            }
        }
        reached
    }

    /// Whether the parent's type serves for `name`: nothing within it differs, and it holds no
    /// program, which always has a type of its own to carry the language's traits.
    pub fn shares(&self, parent: &Grammar, name: &Ident) -> bool {
        self.reachable(vec![name]).iter().all(|inner| {
            *inner != self.nonterminals[0].name && self.find(inner) == parent.find(inner)
        })
    }
}

impl Nonterminal {
    pub fn form(&self, name: &Ident) -> Option<&Form> {
        self.forms.iter().find(|form| form.name == *name)
    }

    /// Whether it has a form with the name and the fields of `form`.
    pub fn has(&self, form: &Form) -> bool {
        self.form(&form.name).is_some_and(|own| own.fields == form.fields)
    }

    pub fn mentions(&self) -> impl Iterator<Item = &Named> {
        self.forms.iter().flat_map(|form| &form.fields).map(|field| field.ty.innermost())
    }
}

impl Form {
    pub fn field_names(&self) -> Vec<&Ident> {
        self.fields.iter().map(|field| &field.name).collect()
    }
}

impl Type {
    pub fn innermost(&self) -> &Named {
        match self {
            Type::Named(named) => named,
            Type::Vec(inner) | Type::Option(inner) => inner.innermost(),
        }
    }
}

impl PartialEq for Nonterminal {
    fn eq(&self, other: &Nonterminal) -> bool {
        self.is_sum == other.is_sum && self.forms == other.forms
    }
}

impl PartialEq for Form {
    fn eq(&self, other: &Form) -> bool {
        self.name == other.name && self.marks == other.marks && self.fields == other.fields
    }
}

impl PartialEq for Field {
    fn eq(&self, other: &Field) -> bool {
        self.name == other.name && self.ty.to_string() == other.ty.to_string()
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Type::Named(named) => write!(f, "{}", named.key),
            Type::Vec(inner) => write!(f, "Vec<{inner}>"),
            Type::Option(inner) => write!(f, "Option<{inner}>"),
        }
    }
}

impl ToTokens for Grammar {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        let Grammar { name, terminals, nonterminals } = self;
        tokens.extend(quote!(#name [#(#terminals),*] #(#nonterminals)*));
    }
}

impl ToTokens for Nonterminal {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        let Nonterminal { name, doc, forms, .. } = self;
        tokens.extend(match &forms[..] {
            [Form { marks, fields, .. }] if !self.is_sum => {
                quote!(#(#[doc = #doc])* #marks #name = { #(#fields),* };)
            }
            _ => quote!(#(#[doc = #doc])* #name = #(#forms)*;),
        });
    }
}

impl ToTokens for Form {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        let Form { name, doc, marks, fields } = self;
        tokens.extend(quote!(#(#[doc = #doc])* #marks | #name(#(#fields),*)));
    }
}

impl ToTokens for Marks {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        tokens.extend(self.bare.then(|| quote!(#[bare])));
        tokens.extend(self.chain.then(|| quote!(#[chain])));
        tokens.extend(self.definition.then(|| quote!(#[definition])));
    }
}

impl ToTokens for Field {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        let Field { name, doc, ty } = self;
        tokens.extend(quote!(#(#[doc = #doc])* #name: #ty));
    }
}

impl ToTokens for Type {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        tokens.extend(match self {
            Type::Named(named) => named.key.to_token_stream(),
            Type::Vec(inner) => quote!(Vec<#inner>),
            Type::Option(inner) => quote!(Option<#inner>),
        });
    }
}
