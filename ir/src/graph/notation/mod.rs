//! The text, JSON and pictures of `cfg` and `ssa`.

mod drawing;
mod json_reader;
mod json_writer;
mod labels;
mod lexer;
mod parser;
mod printer;
mod resolver;

pub(super) use drawing::draw;
pub(super) use json_reader::from_json;
pub(super) use json_writer::to_json;
pub(super) use parser::parse;
pub(super) use printer::{Printer, print};

/// The grammar that both languages are written in.
pub(super) const GRAMMAR: &str = include_str!("grammar.txt");
