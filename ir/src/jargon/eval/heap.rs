//! Jargon's words, and its heap, from which nothing is freed.

use std::fmt;
use std::rc::Rc;

use pipeline_framework::Stop;

use crate::slang::value::{Value, check_depth, not};
use crate::slang::{Constant, Side};

/// What one cell of the stack or the heap holds.
#[derive(Clone, Copy)]
pub(super) enum Word {
    Scalar(Constant),
    HeapIndex(usize),
    ReturnAddress(usize),
    FramePointer(usize),
    CodeIndex(usize),
    /// The start of a block, with its size, itself included.
    Header(usize, Tag),
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Tag {
    Pair,
    Injected(Side),
    Closure,
}

#[derive(Default)]
pub(super) struct Heap {
    pub(super) words: Vec<Word>,
    /// The index of each `ref` cell, in order.
    cells: Vec<usize>,
}

impl Heap {
    pub(super) fn block(
        &mut self,
        tag: Tag,
        fields: impl Iterator<Item = Word>,
    ) -> Result<Word, Stop> {
        let index = self.words.len();
        check_depth(index / 8)?;
        self.words.push(Word::Header(0, tag));
        self.words.extend(fields);
        self.words[index] = Word::Header(self.words.len() - index, tag);
        Ok(Word::HeapIndex(index))
    }

    /// A new `ref`: one cell, with no header.
    pub(super) fn new_cell(&mut self, content: Word) -> Result<Word, Stop> {
        let index = self.words.len();
        check_depth(index / 8)?;
        self.cells.push(index);
        self.words.push(content);
        Ok(Word::HeapIndex(index))
    }

    pub(super) fn cell(&mut self, pointer: Word) -> Result<&mut Word, Stop> {
        let Word::HeapIndex(index) = pointer else { return Err(not("a cell")) };
        let is_cell = |word: &&mut Word| !matches!(word, Word::Header(..));
        Some(&mut self.words[index]).filter(is_cell).ok_or_else(|| not("a cell"))
    }

    /// The tag and the fields of the block at `pointer`, if it is one.
    pub(super) fn open(&self, pointer: Word) -> Option<(Tag, &[Word])> {
        let Word::HeapIndex(index) = pointer else { return None };
        let Word::Header(size, tag) = self.words[index] else { return None };
        Some((tag, &self.words[index + 1..index + size]))
    }

    /// As much of a value as is printed.
    pub(super) fn value(&self, word: Word) -> Value<()> {
        match (word, self.open(word)) {
            (Word::Scalar(constant), _) => Value::Scalar(constant),
            (_, Some((Tag::Pair, parts))) => {
                Value::Pair(Rc::new((self.value(parts[0]), self.value(parts[1]))))
            }
            (_, Some((Tag::Injected(side), parts))) => {
                Value::Injected(side, Rc::new(self.value(parts[0])))
            }
            (Word::HeapIndex(index), None) => {
                Value::UNIT.into_cell(&mut self.cells.partition_point(|&cell| cell < index))
            }
            _ => Value::Function(()),
        }
    }
}

impl Word {
    pub(super) fn scalar(self) -> Result<Constant, Stop> {
        let Word::Scalar(constant) = self else { return Err(not("a number or a truth value")) };
        Ok(constant)
    }
}

impl fmt::Display for Word {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Word::Scalar(Constant::Unit) => f.write_str("UNIT"),
            Word::Scalar(Constant::Bool(truth)) => write!(f, "BOOL {truth}"),
            Word::Scalar(Constant::Int(value)) => write!(f, "INT {value}"),
            Word::HeapIndex(index) => write!(f, "HI {index}"),
            Word::ReturnAddress(address) => write!(f, "RA {address}"),
            Word::FramePointer(index) => write!(f, "FP {index}"),
            Word::CodeIndex(address) => write!(f, "CI {address}"),
            Word::Header(size, Tag::Pair) => write!(f, "HEADER({size}, PAIR)"),
            Word::Header(size, Tag::Closure) => write!(f, "HEADER({size}, CLOSURE)"),
            Word::Header(size, Tag::Injected(side)) => {
                write!(f, "HEADER({size}, {})", side.pick("INL", "INR"))
            }
        }
    }
}
