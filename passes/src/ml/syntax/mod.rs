//! Reads ML source into the `surface` language.
//!
//! The parser is recursive descent, one file for each part of the grammar. That lets it refuse a
//! feature outside the subset by name, and stop at the same token as `ocamlopt` on a mistake.

mod atoms;
mod bindings;
mod declarations;
mod expressions;
mod externals;
mod lexer;
mod literals;
mod modules;
mod operators;
mod parser;
mod paths;
mod patterns;
mod signatures;
mod token;
mod types;

use std::sync::Arc;

use pipeline_framework::{Context, Result, SourceFile, Span, Symbol};
use pipeline_ir::ml::surface::{Program, Unit};

use parser::Parser;
use token::Token;

/// Parses the files of a program, in dependency order.
pub(super) fn parse(_cx: &Context, files: &[Arc<SourceFile>]) -> Result<Program> {
    let units: Vec<Unit> = files.iter().map(|file| parse_unit(file)).collect::<Result<_>>()?;
    let at = units.last().map_or(Span::NONE, |unit| unit.span);
    Ok(Program::new(at, Vec::new(), units))
}

/// Parses one file as the module that is named after it.
pub(super) fn parse_unit(file: &SourceFile) -> Result<Unit> {
    let items = Parser::new(file).structure(Token::EndOfFile)?;
    Ok(Unit::new(file.span(0..file.text().len()), module_name(file.name()), items))
}

fn module_name(path: &str) -> Symbol {
    let file_name = path.rsplit('/').next().unwrap_or(path);
    let mut name = file_name.split('.').next().unwrap_or(file_name).to_owned();
    if let Some(initial) = name.get_mut(..1) {
        initial.make_ascii_uppercase();
    }
    Symbol::new(&name)
}
