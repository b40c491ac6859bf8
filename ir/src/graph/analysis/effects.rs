//! What running a function or an instruction may do, callees included.

use pipeline_framework::{Map, Name, Set};

use super::call_graph::CallGraph;
use crate::graph::block::{BlockData, Terminator};
use crate::graph::function::Function;
use crate::graph::instruction::{Inst, Op};
use crate::machine::{Alias, Cell, Effect, Literal, Ty, UnaryOp};

/// Classes share the bits of a fixed set once there are more than it holds. That only loses
/// precision, and keeps the analysis linear.
const CLASS_WORDS: usize = 4;

/// What some code may do. The default is nothing at all.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// It may raise an exception. All recursion may: the stack can overflow.
    pub may_raise: bool,
    /// It may allocate, and so run the collector.
    pub may_allocate: bool,
    /// It may run for ever.
    pub may_diverge: bool,
    /// It may do input or output, end the program, or do something that no pass may remove.
    pub may_interact: bool,
    /// It may read a place that can change afterwards.
    pub may_read: bool,
    /// It may let C write to an array of bytes.
    writes_bytes: bool,
    classes: [u64; CLASS_WORDS],
}

impl Summary {
    /// Adds what `other` may do.
    #[inline]
    pub fn include(&mut self, other: Summary) {
        self.may_raise |= other.may_raise;
        self.may_allocate |= other.may_allocate;
        self.may_diverge |= other.may_diverge;
        self.may_interact |= other.may_interact;
        self.may_read |= other.may_read;
        self.writes_bytes |= other.writes_bytes;
        self.classes.iter_mut().zip(other.classes).for_each(|(word, more)| *word |= more);
    }

    /// Whether it may write to memory.
    pub fn may_write(&self) -> bool {
        self.writes_bytes || self.classes != [0; CLASS_WORDS]
    }

    /// Whether control may fail to come out at its end.
    pub fn may_stop(&self) -> bool {
        self.may_raise || self.may_diverge || self.may_interact
    }

    /// Whether it need not run when its results are unused.
    pub fn is_removable(&self) -> bool {
        !self.may_stop() && !self.may_write()
    }
}

/// The [`Summary`] of every function of a program.
#[derive(Clone, Debug, Default)]
pub struct Effects {
    functions: Map<Name, Summary>,
    returning: Set<Name>,
    class_bits: Map<Name, usize>,
}

impl Effects {
    /// Summarises `functions`, callees first.
    pub fn new(functions: &[Function]) -> Effects {
        let mut effects =
            Effects { returning: returning_functions(functions), ..Effects::default() };
        for inst in functions.iter().flat_map(Function::insts) {
            if let Op::Store { alias: Alias::Class(class) | Alias::Once(class), .. } = inst.op {
                let next = effects.class_bits.len() % (64 * CLASS_WORDS);
                effects.class_bits.entry(class).or_insert(next);
            }
        }
        let calls = CallGraph::new(functions);
        for component in calls.components() {
            let members = || component.iter().map(|&index| &functions[index]);
            let recurs = calls.is_recursive(&component);
            let mut summary =
                Summary { may_raise: recurs, may_diverge: recurs, ..Summary::default() };
            members().for_each(|function| summary.include(effects.of_body(function)));
            effects.functions.extend(members().map(|function| (function.name, summary)));
        }
        effects
    }

    fn of_body(&self, function: &Function) -> Summary {
        let mut summary = Summary { may_diverge: function.goes_backwards(), ..Summary::default() };
        function.blocks.values().for_each(|block| summary.include(self.of_block(block)));
        summary
    }

    /// Whether a call to `function` may come back with results.
    pub fn may_return(&self, function: Name) -> bool {
        self.returning.contains(&function)
    }

    /// Whether `op` must run even if nothing reads its results.
    pub fn must_run(&self, op: &Op) -> bool {
        op.callee().map_or_else(|| op.has_side_effect(), |it| !self.of_function(it).is_removable())
    }

    /// Whether running `inst` again, on the same operands, would give the same results and do
    /// nothing else. A new object is not the same as the last.
    pub fn is_repeatable(&self, function: &Function, inst: &Inst) -> bool {
        let Some(summary) = inst.op.callee().map(|it| self.of_function(it)) else {
            return inst.op.is_pure();
        };
        let gives_object = inst.results.iter().any(|&result| function.ty(result) == Ty::Ptr);
        !(summary.may_read
            || summary.may_write()
            || summary.may_interact
            || summary.may_allocate && gives_object)
    }

    /// What a call to `function` may do.
    pub fn of_function(&self, function: Name) -> Summary {
        self.functions.get(&function).copied().unwrap_or_default()
    }

    /// What the instructions and the terminator of `block` may do.
    pub fn of_block(&self, block: &BlockData) -> Summary {
        let mut summary = self.of_terminator(&block.terminator);
        block.insts.iter().for_each(|inst| summary.include(self.of_op(&inst.op)));
        summary
    }

    /// What `terminator` may do. An exception that it catches is not raised.
    pub fn of_terminator(&self, terminator: &Terminator) -> Summary {
        match *terminator {
            Terminator::Invoke { callee, .. } => {
                Summary { may_raise: false, ..self.of_function(callee) }
            }
            Terminator::TailCall(callee, _) => self.of_function(callee),
            Terminator::Raise(_) => Summary { may_raise: true, ..Summary::default() },
            _ => Summary::default(),
        }
    }

    /// What `op` may do.
    #[inline]
    pub fn of_op(&self, op: &Op) -> Summary {
        let mut summary = Summary::default();
        match op {
            Op::Call(callee, _) => return self.of_function(*callee),
            Op::Load(_, alias, _) => summary.may_read = matches!(alias, Alias::Class(_)),
            Op::Store { alias, .. } => {
                if let Some((word, bit)) = self.bit_of(*alias) {
                    summary.classes[word] = bit;
                }
            }
            Op::Record(..) | Op::Array { .. } => summary.may_allocate = true,
            Op::Collect => (summary.may_allocate, summary.may_interact) = (true, true),
            Op::Unary(UnaryOp::Opaque, _) => summary.may_interact = true,
            Op::Foreign(_, effect, args) => {
                let is_number = |literal: Literal| !matches!(literal, Literal::Static(_));
                let has_array = !args.iter().all(|arg| arg.as_literal().is_some_and(is_number));
                summary.may_read = *effect >= Effect::Reads;
                summary.may_interact = *effect >= Effect::Writes;
                summary.writes_bytes = *effect >= Effect::Writes && has_array;
            }
            _ => {}
        }
        summary
    }

    /// Whether code with this summary may change what a load of `cell` and `alias` reads.
    pub fn may_change(&self, summary: &Summary, cell: Cell, alias: Alias) -> bool {
        // Bytes can be loaded eight at a time, as an integer.
        let may_be_bytes =
            matches!(alias, Alias::Class(_)) && matches!(cell, Cell::Byte | Cell::Int);
        summary.writes_bytes && may_be_bytes
            || self.bit_of(alias).is_some_and(|(word, bit)| summary.classes[word] & bit != 0)
    }

    fn bit_of(&self, alias: Alias) -> Option<(usize, u64)> {
        let index = self.class_bits.get(&alias.class()?)?;
        Some((index / 64, 1 << (index % 64)))
    }
}

/// The functions that hold a return, or a tail call to one that does.
pub(in crate::graph) fn returning_functions(functions: &[Function]) -> Set<Name> {
    let mut tail_callers: Map<Name, Vec<Name>> = Map::default();
    let mut pending = Vec::new();
    for function in functions {
        for block in function.blocks.values() {
            match block.terminator {
                Terminator::Return(_) => pending.push(function.name),
                Terminator::TailCall(callee, _) => {
                    tail_callers.entry(callee).or_default().push(function.name)
                }
                _ => {}
            }
        }
    }
    let mut returning = Set::default();
    while let Some(function) = pending.pop() {
        returning.insert(function);
        pending.extend(tail_callers.remove(&function).unwrap_or_default());
    }
    returning
}
