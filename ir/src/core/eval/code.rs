//! The flat form in which a core program is run.

use pipeline_framework::Map;

use crate::core::primitive::{Prim, Structural};
use crate::core::terminals::Foreign;
use crate::core::value::Value;

/// A whole program. It starts with the first of its routines.
#[derive(Default)]
pub(super) struct Image {
    pub(super) instructions: Vec<Instruction>,
    pub(super) routines: Vec<Routine>,
    /// The instruction at which each [`Mark`] stands.
    pub(super) marks: Vec<usize>,
    /// The first contents of each [`Place::Static`].
    pub(super) statics: Vec<Value>,
}

/// The code of one function. Its frame holds its closure, then its arguments, then the rest.
#[derive(Clone, Copy, Default)]
pub(super) struct Routine {
    pub(super) entry: usize,
    pub(super) arity: usize,
    pub(super) frame_size: usize,
}

/// Where a value is kept.
#[derive(Clone, Copy)]
pub(super) enum Place {
    /// A slot of the current frame.
    Local(u32),
    /// A field of the current closure.
    Captured(u32),
    /// A constant, or a variable that is bound once in a whole run.
    Static(u32),
}

/// The target of a jump.
#[derive(Clone, Copy)]
pub(super) struct Mark(pub(super) usize);

/// One step. The first place of each is where its result goes, if it has one.
pub(super) enum Instruction {
    Move(Place, Place),
    Prim(Place, Prim, Vec<Place>),
    Foreign(Place, Foreign, Vec<Place>),
    /// Jumps to the mark, unless it met a function.
    Structural(Place, Structural, Vec<Place>, Mark),
    Object(Place, u32, Vec<Place>),
    NewArray(Place, Place),
    Field(Place, Place, usize),
    SetField(Place, usize, Place),
    /// Makes the empty object in the first place a copy of the second.
    Become(Place, Place),
    Goto(Mark),
    GotoUnless(Place, Mark),
    /// Jumps by an integer or a constructor's ordinal, or goes on if the table lacks it.
    Switch(Place, Box<Map<i64, Mark>>),
    /// Applies the first operand to the others: in place of this call, if the result has no place.
    Apply(Option<Place>, Vec<Place>),
    Return(Place),
    PushHandler(Place, Mark),
    PopHandler,
    Raise(Place),
    Stuck(&'static str),
}
