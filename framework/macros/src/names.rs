//! How the names in a grammar become Rust names and words of the text form.

use heck::{ToKebabCase, ToSnakeCase};
use proc_macro2::Span;
use quote::format_ident;
use syn::Ident;
use syn::ext::IdentExt;

/// Whether `name` is a terminal that needs no `use`.
pub fn is_primitive(name: &Ident) -> bool {
    let primitives = "bool f64 i8 i16 i32 i64 isize u8 u16 u32 u64 usize String";
    primitives.split(' ').any(|primitive| name == primitive)
}

/// `NewArray` as `new-array`.
pub fn word(name: &Ident) -> String {
    name.unraw().to_string().to_kebab_case()
}

/// `NewArray` as `new_array`.
pub fn snake(name: &Ident) -> String {
    name.unraw().to_string().to_snake_case()
}

/// `Expr` as `visit_expr`, given `visit`.
pub fn prefixed(prefix: &str, name: &Ident) -> Ident {
    format_ident!("{prefix}_{}", snake(name))
}

/// `NewArray` as `new_array`, and `If` as `if_`.
pub fn method(name: &Ident) -> Ident {
    let text = snake(name);
    let is_taken = ["gen", "new", "walk", "walk_mut", "clone"].contains(&text.as_str());
    if is_taken || syn::parse_str::<Ident>(&text).is_err() {
        return format_ident!("{text}_");
    }
    format_ident!("{text}")
}

/// `Expr` as `ExprKind`.
pub fn kind(name: &Ident) -> Ident {
    format_ident!("{name}Kind", span = name.span())
}

/// A variable that no field's name can collide with.
pub fn local(name: &str) -> Ident {
    Ident::new(name, Span::mixed_site())
}
