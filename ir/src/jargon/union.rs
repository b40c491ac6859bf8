//! The language of all code that is an array, for which one checker is written.

use pipeline_framework::{Diagnostic, Map, Result, Span, language};

use super::languages::linear;
use super::places::{Label, Target};

language! {
    /// Linear, Jargon or loaded code.
    pub(super) mod flat extends linear {
        use crate::jargon::places::{Location, Target};

        Instruction -= Lookup | MkClosure | Test | Case | Goto;
        Instruction +=
            | Lookup(name: Option<Name>, location: Option<Location>)
            | MkClosure(target: Target, captures: Option<usize>)
            | Test(target: Target)
            | Case(target: Target)
            | Goto(target: Target);
    }
}

/// Flat code, with the address of each label.
pub(super) struct Listing {
    pub(super) span: Span,
    pub(super) code: Vec<flat::Instruction>,
    addresses: Map<Label, usize>,
}

impl Listing {
    pub(super) fn new(flat::Program { span, code }: flat::Program) -> Result<Listing> {
        let mut addresses = Map::default();
        for (address, instruction) in code.iter().enumerate() {
            if let flat::InstructionKind::Label { label } = *instruction.kind
                && addresses.insert(label, address).is_some()
            {
                return Err(Diagnostic::new(
                    instruction.span,
                    format!("`{label}` is defined twice"),
                ));
            }
        }
        Ok(Listing { span, code, addresses })
    }

    /// The address that `target` stands for. That of an unknown label holds no instruction.
    pub(super) fn address(&self, target: Target) -> usize {
        match target {
            Target::Label(label) => self.addresses.get(&label).copied().unwrap_or(usize::MAX),
            Target::Address(address) => address,
        }
    }

    /// Whether the code from `address` on only leaves scopes and returns.
    pub(super) fn only_returns(&self, mut address: usize) -> bool {
        loop {
            address = match *self.code[address].kind {
                flat::InstructionKind::Return => return true,
                flat::InstructionKind::Label { .. } => address + 1,
                flat::InstructionKind::Swap => address + 2,
                flat::InstructionKind::Goto { target } if self.address(target) > address => {
                    self.address(target)
                }
                _ => return false,
            };
        }
    }
}
