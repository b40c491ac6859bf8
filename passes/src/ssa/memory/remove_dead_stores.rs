//! Removes the stores that no load can see: of `store 1, [p] class c; store 2, [p] class c`, only
//! the second stays.
//!
//! A store is dead if its block writes the place again before anything can read its class, or if it
//! is to a global whose class no part of the program loads.

use pipeline_framework::{Context, Name, Result, Rewrite, Set};
use pipeline_ir::graph::{Address, BlockData, Function, Op, rewrite_functions, ssa};
use pipeline_ir::machine::{Cell, StaticObject};

/// How many later stores are remembered at once.
const WINDOW: usize = 32;

pub(super) struct RemoveDeadStores;

impl Rewrite for RemoveDeadStores {
    type Language = ssa::Program;
    const NAME: &'static str = "remove-dead-stores";
    const SUMMARY: &'static str = "Removes stores that are overwritten, or that nothing loads";

    fn run(&self, _: &Context, program: &mut ssa::Program) -> Result<bool> {
        let loaded: Set<Name> = program
            .functions
            .iter()
            .flat_map(Function::insts)
            .filter_map(|it| class_loaded(&it.op))
            .collect();
        // C can read arrays, but no record.
        let records =
            program.statics.iter().filter(|it| matches!(it.object, StaticObject::Record { .. }));
        let globals: Set<Name> = records.filter(|it| it.mutable).map(|it| it.name).collect();
        let is_unread = |class, address: Address| {
            !loaded.contains(&class)
                && address.base.as_static().is_some_and(|it| globals.contains(&it))
        };
        Ok(rewrite_functions(&mut program.functions, &|function| {
            function
                .blocks
                .values_mut()
                .fold(false, |changed, block| sweep(block, &is_unread) | changed)
        }))
    }
}

fn class_loaded(op: &Op) -> Option<Name> {
    if let Op::Load(_, alias, _) = op { alias.class() } else { None }
}

fn sweep(block: &mut BlockData, is_unread: &dyn Fn(Name, Address) -> bool) -> bool {
    let mut overwritten: Vec<(Name, Cell, Address)> = Vec::new();
    let mut dead = Vec::new();
    for (index, inst) in block.insts.iter().enumerate().rev() {
        if let Op::Store { cell, alias, address, .. } = inst.op
            && let Some(class) = alias.class()
        {
            if is_unread(class, address) || overwritten.contains(&(class, cell, address)) {
                dead.push(index);
            } else if overwritten.len() < WINDOW {
                overwritten.push((class, cell, address));
            }
        } else if let Some(class) = class_loaded(&inst.op) {
            overwritten.retain(|it| it.0 != class);
        } else if inst.op.is_call() {
            overwritten.clear();
        }
    }
    let (changed, mut indices) = (!dead.is_empty(), 0..);
    block.insts.retain(|_| {
        let index = indices.next();
        dead.pop_if(|it| Some(*it) == index).is_none()
    });
    changed
}
