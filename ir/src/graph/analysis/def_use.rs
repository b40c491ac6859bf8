//! Where each value is defined, and where it is used.

use std::ops::Index;

use crate::flow::{Lists, Table};
use crate::graph::block::{Block, Phi};
use crate::graph::function::Function;
use crate::graph::instruction::{Op, Operand, Value};

/// A place in a function. It holds until that block's phis or instructions move.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Site {
    /// The parameter list.
    Params,
    /// A block's phi with this index.
    Phi(Block, u32),
    /// A block's instruction with this index.
    Inst(Block, u32),
    /// A block's terminator.
    Terminator(Block),
}

impl Site {
    /// The block that it is in. Parameters count as in the entry.
    pub fn block(self) -> Block {
        match self {
            Site::Params => Block::from_raw(0.into()),
            Site::Phi(block, _) | Site::Inst(block, _) | Site::Terminator(block) => block,
        }
    }
}

/// The definition of each value of a function in SSA form.
#[derive(Clone, Debug)]
pub struct Definitions(Table<Value, Option<Site>>);

impl Definitions {
    /// Finds the definitions in `function`.
    pub fn new(function: &Function) -> Definitions {
        let mut sites = function.value_table(None);
        function.params.iter().for_each(|&param| sites[param] = Some(Site::Params));
        for (block, data) in function.blocks.iter() {
            for (index, phi) in (0..).zip(&data.phis) {
                sites[phi.result] = Some(Site::Phi(block, index));
            }
            for (index, inst) in (0..).zip(&data.insts) {
                inst.results.iter().for_each(|&it| sites[it] = Some(Site::Inst(block, index)));
            }
        }
        Definitions(sites)
    }

    /// Where `operand` is defined, unless it is a literal or nothing defined it at the time.
    pub fn site(&self, operand: impl Into<Operand>) -> Option<Site> {
        *self.0.get(operand.into().as_value()?)?
    }

    /// The block that defines `operand`.
    pub fn block(&self, operand: impl Into<Operand>) -> Option<Block> {
        self.site(operand).map(Site::block)
    }

    /// The operation that defines `operand`, if an instruction does.
    pub fn op<'f>(&self, function: &'f Function, operand: impl Into<Operand>) -> Option<&'f Op> {
        let Site::Inst(block, index) = self.site(operand)? else { return None };
        Some(&function[block].insts[index as usize].op)
    }

    /// The phi that defines `operand`, if one does.
    pub fn phi<'f>(&self, function: &'f Function, operand: impl Into<Operand>) -> Option<&'f Phi> {
        let Site::Phi(block, index) = self.site(operand)? else { return None };
        Some(&function[block].phis[index as usize])
    }
}

/// The uses of each value: `uses[value]` has one site for each time that it is an operand.
#[derive(Clone, Debug)]
pub struct Uses(Lists<Value, Site>);

impl Uses {
    /// Finds the uses in `function`.
    pub fn new(function: &Function) -> Uses {
        let mut pairs = Vec::with_capacity(2 * function.values.len());
        let mut note = |operand: Operand, site| pairs.extend(operand.as_value().zip(Some(site)));
        for (block, data) in function.blocks.iter() {
            for (index, phi) in (0..).zip(&data.phis) {
                phi.incoming.iter().for_each(|&(_, it)| note(it, Site::Phi(block, index)));
            }
            for (index, inst) in (0..).zip(&data.insts) {
                inst.op.for_each_operand(|operand| note(operand, Site::Inst(block, index)));
            }
            data.terminator.for_each_operand(|operand| note(operand, Site::Terminator(block)));
        }
        Uses(Lists::new(function.values.len(), &pairs))
    }
}

impl Index<Value> for Uses {
    type Output = [Site];

    fn index(&self, value: Value) -> &[Site] {
        &self.0[value]
    }
}
