//! The checker of `cfg` and `ssa`. It enforces that:
//!
//! - functions and statics have distinct names, and `main` has no parameters or results;
//! - every function and static that is named exists, and every immediate is one;
//! - operands and results have the types that their operations take and give;
//! - records have their pointers first, and static arrays hold one type;
//! - a tail call's callee has the caller's result types, or never returns;
//! - nothing jumps to the entry, and a landing starts exactly the blocks that an invoke goes to;
//! - in `cfg`, there are no phis, and a value is assigned on every path to a read of it;
//! - in `ssa`, a phi has one operand for each predecessor, and each value has one definition,
//!   which dominates its uses.

mod structure;
mod types;

use pipeline_framework::{Diagnostic, Map, Name, Result, Set, Span};

use super::analysis::returning_functions;
use super::function::Function;
use super::notation::Printer;
use super::{Site, Value};
use crate::machine::{Literal, MAX_FIELDS, Static, StaticObject, Ty, is_immediate};

/// What is wrong, without where.
type Finding<T = ()> = std::result::Result<T, String>;

fn require(holds: bool, complaint: &str) -> Finding {
    if holds { Ok(()) } else { Err(complaint.to_owned()) }
}

/// The names that every function can use.
struct Globals<'a> {
    statics: Set<Name>,
    functions: Map<Name, &'a Function>,
    returning: Set<Name>,
}

pub(crate) fn check(statics: &[Static], functions: &[Function], is_ssa: bool) -> Result<()> {
    let mut globals =
        Globals { statics: Set::default(), functions: Map::default(), returning: Set::default() };
    for function in functions {
        let error =
            |message| Diagnostic::new(function.span, format!("`{}` {message}", function.name));
        if globals.functions.insert(function.name, function).is_some() {
            return Err(error("is defined twice"));
        }
        if !structure::has_valid_indices(function) {
            return Err(error("mentions a block or a value of another function"));
        }
    }
    globals.returning = returning_functions(functions);
    match globals.functions.get(&Function::main_name()) {
        Some(main) if main.params.is_empty() && main.results.is_empty() => {}
        Some(main) => {
            return Err(Diagnostic::new(main.span, "`main` can have no parameters or results"));
        }
        None => return Err(Diagnostic::new(Span::NONE, "there is no function called `main`")),
    }
    let in_static = |name, message| Diagnostic::new(Span::NONE, format!("in `${name}`: {message}"));
    if let Some(second) = statics.iter().find(|it| !globals.statics.insert(it.name)) {
        return Err(in_static(second.name, "it is defined twice".to_owned()));
    }
    for Static { name, object, .. } in statics {
        globals.check_object(object).map_err(|message| in_static(*name, message))?;
    }
    functions.iter().try_for_each(|function| {
        let outcome =
            structure::check(function, is_ssa).and_then(|()| types::check(&globals, function));
        outcome.map_err(|(site, message)| report(function, site, &message))
    })
}

impl Globals<'_> {
    fn check_object(&self, object: &StaticObject) -> Finding {
        object.literals().iter().try_for_each(|&literal| self.check_literal(literal))?;
        let types: Vec<Ty> = object.literals().iter().map(|literal| literal.ty()).collect();
        match object {
            StaticObject::Record { .. } => check_fields(&types),
            _ => require(types.iter().all(|&ty| ty == types[0]), "its items differ in type"),
        }
    }

    fn check_literal(&self, literal: Literal) -> Finding {
        match literal {
            Literal::Static(name) if !self.statics.contains(&name) => {
                Err(format!("there is no static called `{name}`"))
            }
            Literal::Immediate(number) if !is_immediate(number) => {
                Err(format!("`#{number}` could be taken for an address"))
            }
            _ => Ok(()),
        }
    }
}

fn check_fields(types: &[Ty]) -> Finding {
    require(types.len() <= MAX_FIELDS, "the record has too many fields")?;
    require(types.is_sorted_by_key(|&ty| ty != Ty::Ptr), "a record's pointers must come first")
}

fn show(function: &Function, value: Value) -> String {
    Printer::new(function, false).operand(value.into())
}

fn report(function: &Function, site: Site, message: &str) -> Diagnostic {
    let data = &function[site.block()];
    let message = format!("in `{}`: {message}", function.name);
    let (span, line) = match site {
        Site::Params => return Diagnostic::new(function.span, message),
        Site::Phi(_, index) => (data.span, index as usize),
        Site::Inst(_, index) => (data.insts[index as usize].span, data.phis.len() + index as usize),
        Site::Terminator(_) => (data.span, data.size() - 1),
    };
    let printer = Printer::new(function, false);
    let line = printer.lines(site.block()).nth(line).unwrap_or_default();
    Diagnostic::new(span, message).note(format!("in block {}: {line}", printer.label(site.block())))
}
