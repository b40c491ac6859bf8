//! The front end of Oat, which enters the chain at the tree language.

mod close_paths;
mod expand_for;
mod lexer;
mod parser;
mod resolve;
mod to_tree;
mod type_check;

use pipeline_framework::Registry;

pub(crate) fn register(registry: &mut Registry) {
    registry
        .front_end("oat", parser::parse)
        .pass(expand_for::ExpandFor)
        .pass(resolve::Resolve)
        .pass(type_check::TypeCheck)
        .rewrite(close_paths::ClosePaths)
        .pass(to_tree::ToTree);
}
