//! Uses what is known of a global everywhere: after `t = array int 256 length 256; store t, [$table]
//! once table`, the length of whatever is loaded from `$table` is 256.
//!
//! A `once` global holds what its one store gave it, which may be a literal or an array of a literal
//! length. A global whose class nothing stores to holds what it started with.

use pipeline_framework::{Context, Map, Name, Result, Rewrite, Set};
use pipeline_ir::graph::{
    Address, Constants, Function, Op, Operand, Replacements, rewrite_functions, ssa,
};
use pipeline_ir::machine::{Alias, Cell, Literal, StaticObject};

pub(super) struct PropagateGlobals;

impl Rewrite for PropagateGlobals {
    type Language = ssa::Program;
    const NAME: &'static str = "propagate-globals";
    const SUMMARY: &'static str =
        "Propagates the values and array lengths of globals that never change";

    fn run(&self, _: &Context, program: &mut ssa::Program) -> Result<bool> {
        let mut globals =
            Globals { constants: Constants::new(&program.statics), ..Globals::default() };
        // C can write to arrays, but not to records.
        let records =
            program.statics.iter().filter(|it| matches!(it.object, StaticObject::Record { .. }));
        globals.records.extend(records.map(|it| it.name));
        program.functions.iter().for_each(|function| globals.note_stores(function));
        Ok(rewrite_functions(&mut program.functions, &|function| globals.propagate(function)))
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Contents {
    Literal(Literal),
    ArrayOfLength(i64),
    Unknown,
}

#[derive(Default)]
struct Globals<'a> {
    constants: Constants<'a>,
    records: Set<Name>,
    /// Each class that is stored to, with the place and what it is given if that is always the same.
    stores: Map<Name, (Address, Contents)>,
}

impl Globals<'_> {
    fn note_stores(&mut self, function: &Function) {
        let mut lengths = Map::default();
        for inst in function.insts() {
            match inst.op {
                Op::Array { length, .. } => {
                    lengths.extend(length.as_int().map(|it| (Operand::from(inst.results[0]), it)))
                }
                Op::Store {
                    alias: Alias::Class(class) | Alias::Once(class),
                    address,
                    value,
                    ..
                } => {
                    let array = || {
                        lengths
                            .get(&value)
                            .map_or(Contents::Unknown, |&it| Contents::ArrayOfLength(it))
                    };
                    let store = (address, value.as_literal().map_or_else(array, Contents::Literal));
                    let noted = self.stores.entry(class).or_insert(store);
                    if *noted != store {
                        noted.1 = Contents::Unknown;
                    }
                }
                _ => {}
            }
        }
    }

    fn propagate(&self, function: &mut Function) -> bool {
        let mut replacements = Replacements::default();
        let mut lengths: Map<Operand, i64> = Map::default();
        for inst in function.insts() {
            let (Op::Load(cell, alias, address), Some(result)) = (&inst.op, inst.result()) else {
                continue;
            };
            let length = lengths.get(&address.base).filter(|_| *alias == Alias::Length);
            match length.map_or_else(
                || self.contents(*cell, *alias, *address),
                |&it| Contents::Literal(Literal::Int(it)),
            ) {
                Contents::Literal(literal) if *cell == literal.ty().into() => {
                    replacements.insert(result, literal)
                }
                Contents::ArrayOfLength(length) => _ = lengths.insert(result.into(), length),
                _ => {}
            }
        }
        replacements.apply(function)
    }

    fn contents(&self, cell: Cell, alias: Alias, address: Address) -> Contents {
        let is_global = address.index.is_none()
            && address.base.as_static().is_some_and(|it| self.records.contains(&it));
        let Some(class) = alias.class().filter(|_| is_global) else { return Contents::Unknown };
        match (alias, self.stores.get(&class)) {
            (Alias::Once(_), Some(&(place, contents))) if place == address => contents,
            (_, None) => {
                let initial = self
                    .constants
                    .op(&Op::Load(cell, Alias::Immutable, address), &Operand::as_literal);
                initial.map_or(Contents::Unknown, Contents::Literal)
            }
            _ => Contents::Unknown,
        }
    }
}
