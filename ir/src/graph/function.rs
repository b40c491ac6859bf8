//! Programs, functions and blocks.

use std::marker::PhantomData;

use la_arena::{Arena, Idx};
use pipeline_framework::{Name, Span, Symbol};

/// The index of a value in its function.
pub type Value = Idx<ValueData>;
/// The index of a block in its function.
pub type Block = Idx<BlockData>;
use super::instruction::{Inst, Operand, Terminator};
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

/// What is known of a [`Value`].
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct ValueData {
    /// Its type.
    pub ty: Ty,
    /// The source name that it stands for, if any.
    pub name: Option<Symbol>,
}

/// A basic block.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct BlockData {
    /// A word for what the block is, such as `loop`, if there is one.
    pub name: Option<Symbol>,
    /// The values that depend on where control came from, all assigned at once.
    pub phis: Vec<Phi>,
    /// The instructions.
    pub insts: Vec<Inst>,
    /// Where control goes next.
    pub terminator: Terminator,
    /// Where the terminator was written.
    pub span: Span,
}

/// A value chosen by the block that control came from.
#[derive(Clone, Debug)]
pub struct Phi {
    /// The value defined.
    pub result: Value,
    /// One operand for each distinct predecessor.
    pub incoming: Vec<(Block, Operand)>,
}
