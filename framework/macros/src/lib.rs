//! The procedural half of `language!`. Use it through `pipeline-framework`.
//!
//! A procedural macro cannot read another item, so every language exports a `macro_rules!` that
//! hands its grammar to a callback. A language that extends another therefore expands twice: first
//! to a call of its parent's macro, which calls this one again with the parent's grammar in front.

mod expand;
mod grammar;
mod input;
mod names;
mod own_source;
mod page;
mod resolve;

use proc_macro2::TokenStream;
use quote::quote;

use input::Invocation;

/// Expands `["PARENT'S GRAMMAR"] $crate DECLARATION`.
#[proc_macro]
pub fn language(tokens: proc_macro::TokenStream) -> proc_macro::TokenStream {
    declare(tokens.into()).unwrap_or_else(syn::Error::into_compile_error).into()
}

/// Expands to this crate's files, as a procedural macro's crate can export no constant.
#[doc(hidden)]
#[proc_macro]
pub fn own_source(_: proc_macro::TokenStream) -> proc_macro::TokenStream {
    own_source::files().into()
}

fn declare(tokens: TokenStream) -> syn::Result<TokenStream> {
    let Invocation { parent, framework, declaration } = syn::parse2(tokens.clone())?;
    if let (Some(path), None) = (&declaration.extends, &parent) {
        let callback = quote!(#framework::syntax::generated::language);
        return Ok(quote!(#path::__with_grammar! { [#callback] #tokens }));
    }
    let grammar = resolve::resolve(&declaration, parent.as_ref())?;
    Ok(expand::module(&framework, &declaration, &grammar, parent.as_ref()))
}
