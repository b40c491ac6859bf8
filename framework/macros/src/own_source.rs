//! This crate's files, which `new-pass` copies into a plugin along with the framework's.

use include_dir::{Dir, include_dir};
use proc_macro2::TokenStream;
use quote::quote;

static SRC: Dir = include_dir!("$CARGO_MANIFEST_DIR/src");

/// A slice of each file's path and text.
pub fn files() -> TokenStream {
    let manifest = include_str!("../Cargo.toml");
    let mut files = vec![quote!(("Cargo.toml", #manifest))];
    let mut folders = vec![&SRC];
    while let Some(folder) = folders.pop() {
        folders.extend(folder.dirs());
        for file in folder.files() {
            let path = format!("src/{}", file.path().display());
            files.extend(file.contents_utf8().map(|text| quote!((#path, #text))));
        }
    }
    quote!(&[#(#files),*])
}
