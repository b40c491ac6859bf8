//! Prints a machine's states.

use std::fmt::Display;

use pipeline_framework::World;

use crate::jargon::union::Listing;
use crate::jargon::union::flat::{Instruction, InstructionKind as Kind};
use crate::slang::value::print;

/// The most items that a stack holds before tail calls stop adding to it.
pub(super) const READABLE_DEPTH: usize = 1000;

/// Counts the states of one run.
#[derive(Default)]
pub(super) struct Trace {
    states: u64,
}

impl Trace {
    /// Prints the next state, if states are wanted. `parts` gives its lines.
    pub(super) fn state(&mut self, world: &mut World<'_>, parts: impl FnOnce() -> Vec<String>) {
        if world.trace {
            self.states += 1;
            print(world, format_args!("state {}\n  {}\n", self.states, parts().join("\n  ")));
        }
    }
}

/// Prints the code with its addresses, if states are wanted.
pub(super) fn list_code(world: &mut World<'_>, listing: &Listing) {
    if world.trace {
        print(world, format_args!("{} instructions\n", listing.code.len()));
        for (address, instruction) in listing.code.iter().enumerate() {
            print(world, format_args!("{address:4}  {}\n", text(instruction)));
        }
    }
}

/// An instruction as its own language writes it, without the fields that only others have.
pub(super) fn text(instruction: &Instruction) -> String {
    let text = format!("{instruction:?}");
    match *instruction.kind {
        Kind::Lookup { name: None, .. } => text.replacen(" _", "", 1),
        Kind::Lookup { .. } | Kind::MkClosure { .. } => text.replace(" _)", ")"),
        _ => text,
    }
}

pub(super) fn joined(items: impl IntoIterator<Item: Display>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}
