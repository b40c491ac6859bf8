//! Programs and functions.

use std::marker::PhantomData;
use std::ops::{Index, IndexMut};

use la_arena::Arena;
use pipeline_framework::{Name, Span, Symbol};

use super::block::{Block, BlockData, Terminator};
use super::instruction::{Inst, Op, Operand, Test, Value, ValueData};
use crate::machine::{Static, Ty};

/// A whole program, which starts at the function named `main`. `Form` tells `cfg` from `ssa`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Program<Form> {
    /// The objects laid out in the executable.
    pub statics: Vec<Static>,
    /// The functions.
    pub functions: Vec<Function>,
    form: PhantomData<Form>,
}

impl<Form> Program<Form> {
    /// A program of these parts.
    pub fn new(statics: Vec<Static>, functions: Vec<Function>) -> Self {
        Program { statics, functions, form: PhantomData }
    }
}

/// A function.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Function {
    /// Its name.
    pub name: Name,
    /// Where it was written.
    pub span: Span,
    /// Its parameters.
    pub params: Vec<Value>,
    /// The types of its results.
    pub results: Vec<Ty>,
    /// Its values. Some may be unused.
    pub values: Arena<ValueData>,
    /// Its blocks. The first is the entry, which nothing jumps to.
    pub blocks: Arena<BlockData>,
}

impl Function {
    /// A function with no parameters yet, and an entry block that ends in `Unreachable`.
    pub fn new(name: Name, span: Span, results: Vec<Ty>) -> Function {
        let (values, blocks) = (Arena::new(), Arena::new());
        let mut function = Function { name, span, params: Vec::new(), results, values, blocks };
        function.new_block(None, span, Terminator::Unreachable);
        function
    }

    /// The name of the function where a program starts.
    pub fn main_name() -> Name {
        Name::new("main", 0)
    }

    /// The block where it starts.
    pub fn entry(&self) -> Block {
        Block::from_raw(0.into())
    }

    /// Its blocks. The iterator does not borrow the function, which may be edited meanwhile.
    pub fn block_ids(&self) -> impl DoubleEndedIterator<Item = Block> + use<> {
        (0..self.blocks.len() as u32).map(|index| Block::from_raw(index.into()))
    }

    /// All its instructions, block by block.
    pub fn insts(&self) -> impl Iterator<Item = &Inst> {
        self.blocks.values().flat_map(|block| &block.insts)
    }

    /// All its instructions, to be changed in place.
    pub fn insts_mut(&mut self) -> impl Iterator<Item = &mut Inst> {
        self.blocks.values_mut().flat_map(|block| &mut block.insts)
    }

    /// The number of its phis, instructions and terminators.
    pub fn size(&self) -> usize {
        self.blocks.values().map(BlockData::size).sum()
    }

    /// The type of a value or an operand.
    pub fn ty(&self, operand: impl Into<Operand>) -> Ty {
        match operand.into() {
            Operand::Value(value) => self.values[value].ty,
            Operand::Literal(literal) => literal.ty(),
        }
    }

    /// Whether `test` is on doubles, and so cannot be negated.
    pub fn compares_floats(&self, test: Test) -> bool {
        self.ty(test.left) == Ty::Float
    }

    /// A fresh value that nothing assigns yet, standing for the source variable `name`.
    pub fn new_value(&mut self, ty: Ty, name: Option<Symbol>) -> Value {
        self.values.alloc(ValueData { ty, name })
    }

    /// A fresh value with the type and source name of `model`.
    pub fn new_value_like(&mut self, model: Value) -> Value {
        self.values.alloc(self.values[model])
    }

    /// A fresh block that nothing jumps to yet.
    pub fn new_block(&mut self, name: Option<Symbol>, span: Span, terminator: Terminator) -> Block {
        let (phis, insts) = (Vec::new(), Vec::new());
        self.blocks.alloc(BlockData { name, is_cold: false, phis, insts, terminator, span })
    }

    /// Adds `op` to the end of `block`, assigning a fresh value of type `ty`.
    pub fn append(&mut self, block: Block, span: Span, ty: Ty, op: Op) -> Value {
        let result = self.new_value(ty, None);
        self[block].insts.push(Inst::new(span, [result], op));
        result
    }

    /// Calls `visit` on every operand of every phi, instruction and terminator.
    pub fn for_each_operand(&self, mut visit: impl FnMut(Operand)) {
        self.blocks.values().for_each(|block| block.for_each_operand(&mut visit));
    }

    /// Lets `edit` change every operand of every phi, instruction and terminator.
    pub fn for_each_operand_mut(&mut self, mut edit: impl FnMut(&mut Operand)) {
        self.blocks.values_mut().for_each(|block| block.for_each_operand_mut(&mut edit));
    }
}

impl Index<Block> for Function {
    type Output = BlockData;

    fn index(&self, block: Block) -> &BlockData {
        &self.blocks[block]
    }
}

impl IndexMut<Block> for Function {
    fn index_mut(&mut self, block: Block) -> &mut BlockData {
        &mut self.blocks[block]
    }
}
