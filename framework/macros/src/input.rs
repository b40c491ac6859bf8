//! Parses what the author of a language wrote.

use heck::ToUpperCamelCase;
use proc_macro2::{TokenStream, TokenTree};
use quote::ToTokens;
use syn::parse::{Parse, ParseStream};
use syn::punctuated::Punctuated;
use syn::spanned::Spanned;
use syn::{Attribute, Error, Ident, ItemUse, LitStr, Result, Token, token};

use crate::grammar::{Field, Form, Grammar, Marks, Named, Nonterminal, Type};

syn::custom_keyword!(extends);

pub struct Invocation {
    pub parent: Option<Grammar>,
    /// The `$crate` of the framework.
    pub framework: TokenTree,
    pub declaration: Declaration,
}

pub struct Declaration {
    pub doc: Vec<String>,
    pub visibility: syn::Visibility,
    pub module: Ident,
    pub name: String,
    pub extends: Option<syn::Path>,
    pub uses: Vec<ItemUse>,
    pub rules: Vec<Rule>,
}

pub enum Rule {
    /// `N = ...;`
    Declare(Nonterminal),
    /// `N += ...;`
    Add(Ident, Vec<Form>),
    /// `N -= A | B;`
    Remove(Ident, Vec<Ident>),
    /// `-N;`
    Drop(Ident),
}

impl Parse for Invocation {
    fn parse(input: ParseStream<'_>) -> Result<Invocation> {
        let parent = input.parse::<Option<LitStr>>()?;
        let parent = parent.map(|text| syn::parse_str(&text.value())).transpose()?;
        Ok(Invocation { parent, framework: input.parse()?, declaration: input.parse()? })
    }
}

impl Parse for Grammar {
    fn parse(input: ParseStream<'_>) -> Result<Grammar> {
        let name = input.parse::<LitStr>()?.value();
        let list;
        syn::bracketed!(list in input);
        let terminals = comma_separated(&list)?;
        let mut nonterminals = Vec::new();
        while !input.is_empty() {
            if let Rule::Declare(nonterminal) = input.parse()? {
                nonterminals.push(nonterminal);
            }
        }
        Ok(Grammar { name, terminals, nonterminals })
    }
}

impl Parse for Declaration {
    fn parse(input: ParseStream<'_>) -> Result<Declaration> {
        let doc = doc_comments(input)?;
        let visibility = input.parse()?;
        input.parse::<Token![mod]>()?;
        let module: Ident = input.parse()?;
        let name = match input.parse::<Option<Token![as]>>()? {
            Some(_) => language_name(&input.parse()?)?,
            None => module.to_string(),
        };
        let extends = match input.parse::<Option<extends>>()? {
            Some(_) => Some(input.call(syn::Path::parse_mod_style)?),
            None if input.peek(token::Brace) => None,
            None => return Err(input.error("expected `as \"name\"`, `extends PARENT` or `{`")),
        };
        let body;
        syn::braced!(body in input);
        let (mut uses, mut rules) = (Vec::new(), Vec::new());
        while !body.is_empty() {
            if body.peek(Token![use]) {
                uses.push(body.parse()?);
            } else {
                rules.push(body.parse()?);
            }
        }
        Ok(Declaration { doc, visibility, module, name, extends, uses, rules })
    }
}

fn language_name(literal: &LitStr) -> Result<String> {
    let name = literal.value();
    if name.is_empty() || name.contains(char::is_whitespace) {
        return Err(Error::new(literal.span(), "a language's name is one word"));
    }
    Ok(name)
}

impl Parse for Rule {
    fn parse(input: ParseStream<'_>) -> Result<Rule> {
        let (doc, marks) = attributes(input)?;
        let is_drop = input.parse::<Option<Token![-]>>()?.is_some();
        let name: Ident = input.parse()?;
        let is_record = input.peek(Token![=]) && input.peek2(token::Brace);
        if marks != Marks::default() && !is_record {
            return Err(Error::new(name.span(), "put the attribute on a record or on one form"));
        }
        let rule = if is_drop {
            Rule::Drop(name)
        } else if input.parse::<Option<Token![+=]>>()?.is_some() {
            Rule::Add(name, forms(input)?)
        } else if input.parse::<Option<Token![-=]>>()?.is_some() {
            input.parse::<Option<Token![|]>>()?;
            let removed = Punctuated::<Ident, Token![|]>::parse_separated_nonempty(input)?;
            Rule::Remove(name, removed.into_iter().collect())
        } else if input.parse::<Option<Token![=]>>()?.is_none() {
            return Err(input.error("expected `=`, `+=` or `-=`"));
        } else if is_record {
            let fields;
            syn::braced!(fields in input);
            let fields = comma_separated(&fields)?;
            let form = Form { name: name.clone(), doc: Vec::new(), marks, fields };
            Rule::Declare(Nonterminal { name, doc, is_sum: false, forms: vec![form] })
        } else {
            Rule::Declare(Nonterminal { name, doc, is_sum: true, forms: forms(input)? })
        };
        input.parse::<Token![;]>()?;
        Ok(rule)
    }
}

fn forms(input: ParseStream<'_>) -> Result<Vec<Form>> {
    let mut forms = Vec::new();
    while forms.is_empty() || !input.peek(Token![;]) {
        let (doc, marks) = attributes(input)?;
        if input.parse::<Option<Token![|]>>()?.is_none() && !forms.is_empty() {
            return Err(input.error("expected `|` before another form, or `;` after the last"));
        }
        let name = input.parse()?;
        let mut fields = Vec::new();
        if input.peek(token::Paren) {
            let list;
            syn::parenthesized!(list in input);
            fields = comma_separated(&list)?;
        }
        forms.push(Form { name, doc, marks, fields });
    }
    Ok(forms)
}

impl Parse for Field {
    fn parse(input: ParseStream<'_>) -> Result<Field> {
        let doc = doc_comments(input)?;
        if !input.peek2(Token![:]) {
            return Err(input.error("expected a field, written `name: Type`"));
        }
        let name = input.parse()?;
        input.parse::<Token![:]>()?;
        Ok(Field { name, doc, ty: input.parse()? })
    }
}

impl Parse for Type {
    fn parse(input: ParseStream<'_>) -> Result<Type> {
        let wrapper = input.cursor().ident().map(|(ident, _)| ident);
        let wrapper = wrapper.filter(|name| ["Vec", "Option", "Box"].iter().any(|it| name == it));
        let Some(wrapper) = wrapper.filter(|_| input.peek2(Token![<])) else {
            return Ok(Type::Named(named(&input.parse()?)?));
        };
        input.parse::<Ident>()?;
        input.parse::<Token![<]>()?;
        let inner: Box<Type> = input.parse()?;
        input.parse::<Token![>]>()?;
        let refuse = |message| Err(Error::new(wrapper.span(), message));
        match (wrapper.to_string().as_str(), &*inner) {
            ("Vec", _) => Ok(Type::Vec(inner)),
            ("Option", Type::Option(_)) => refuse("an option cannot hold another: declare a sum"),
            ("Option", _) => Ok(Type::Option(inner)),
            _ => refuse("a field needs no `Box`: every sum is boxed already"),
        }
    }
}

fn named(ty: &syn::Type) -> Result<Named> {
    let last = match ty {
        syn::Type::Path(path) => path.path.segments.last(),
        _ => None,
    };
    let Some(last) = last else {
        let message = "a field is a nonterminal, a named terminal, or a `Vec` or `Option` of those";
        return Err(Error::new_spanned(ty, message));
    };
    let arguments = last.arguments.to_token_stream().to_string().to_upper_camel_case();
    let key = quote::format_ident!("{}{arguments}", last.ident, span = last.ident.span());
    let written: TokenStream = ty.to_token_stream();
    Ok(Named { key, written })
}

fn comma_separated<T: Parse>(input: ParseStream<'_>) -> Result<Vec<T>> {
    Ok(Punctuated::<T, Token![,]>::parse_terminated(input)?.into_iter().collect())
}

fn doc_comments(input: ParseStream<'_>) -> Result<Vec<String>> {
    let only_doc = |attribute: &Attribute| {
        doc_line(attribute)
            .ok_or_else(|| Error::new_spanned(attribute, "only a doc comment fits here"))
    };
    input.call(Attribute::parse_outer)?.iter().map(only_doc).collect()
}

fn attributes(input: ParseStream<'_>) -> Result<(Vec<String>, Marks)> {
    let (mut doc, mut marks) = (Vec::new(), Marks::default());
    for attribute in input.call(Attribute::parse_outer)? {
        match (doc_line(&attribute), attribute.meta.to_token_stream().to_string().as_str()) {
            (Some(line), _) => doc.push(line),
            (_, "bare") => marks.bare = true,
            (_, "chain") => marks.chain = true,
            (_, "definition") => marks.definition = true,
            _ => {
                let message = "expected `bare`, `chain` or `definition`";
                return Err(Error::new(attribute.meta.span(), message));
            }
        }
    }
    Ok((doc, marks))
}

fn doc_line(attribute: &Attribute) -> Option<String> {
    let pair = attribute.meta.require_name_value().ok().filter(|pair| pair.path.is_ident("doc"))?;
    syn::parse2::<LitStr>(pair.value.to_token_stream()).ok().map(|line| line.value())
}
