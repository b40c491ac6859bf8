//! The Jargon machine: a stack of words, a heap, a code pointer and a frame pointer.
//!
//! A frame is the argument, the closure, the caller's frame pointer and the return address. The
//! frame pointer is the index of the third.

use pipeline_framework::{Stop, World};

use super::heap::{Heap, Tag, Word};
use super::trace::{READABLE_DEPTH, Trace, joined, list_code, text};
use crate::jargon::operation::Operation;
use crate::jargon::places::Location;
use crate::jargon::union::Listing;
use crate::jargon::union::flat::InstructionKind as Kind;
use crate::slang::value::{check_depth, not, print};
use crate::slang::{Constant, Side};

pub(in crate::jargon) fn jargon(listing: &Listing, world: &mut World<'_>) -> Result<(), Stop> {
    let stack = vec![Word::FramePointer(0), Word::ReturnAddress(0)];
    let mut machine =
        Machine { listing, stack, heap: Heap::default(), cp: 0, fp: 0, halted: false };
    let mut trace = Trace::default();
    list_code(world, listing);
    while !machine.halted {
        trace.state(world, || machine.describe());
        world.step()?;
        machine.step(world)?;
    }
    trace.state(world, || machine.describe());
    world.allocated += 8 * machine.heap.words.len() as u64;
    let result = machine.pop();
    print(world, format_args!("{}\n", machine.heap.value(result)));
    Ok(())
}

struct Machine<'a> {
    listing: &'a Listing,
    stack: Vec<Word>,
    heap: Heap,
    cp: usize,
    fp: usize,
    halted: bool,
}

impl Machine<'_> {
    fn step(&mut self, world: &mut World<'_>) -> Result<(), Stop> {
        let (listing, here) = (self.listing, self.cp);
        self.cp += 1;
        match *listing.code[here].kind {
            Kind::Operate { operation } => {
                let result = self.operate(world, operation)?;
                self.stack.push(result);
            }
            Kind::Lookup { location: Some(location), .. } => self.stack.push(self.load(location)),
            Kind::Pop => _ = self.pop(),
            Kind::MkClosure { target, captures: Some(count) } => {
                let code = std::iter::once(Word::CodeIndex(listing.address(target)));
                let captured = self.stack.drain(self.stack.len() - count..).rev();
                let closure = self.heap.block(Tag::Closure, code.chain(captured))?;
                self.stack.push(closure);
            }
            Kind::Apply => self.apply()?,
            Kind::Return => self.leave_frame(1),
            Kind::Test { target } if !self.pop().scalar()?.truth()? => {
                self.cp = listing.address(target)
            }
            Kind::Case { target } => {
                let sum = self.pop();
                let Some((Tag::Injected(side), &[value])) = self.heap.open(sum) else {
                    return Err(not("a sum"));
                };
                self.stack.push(value);
                if side == Side::Right {
                    self.cp = listing.address(target);
                }
            }
            Kind::Goto { target } => self.cp = listing.address(target),
            Kind::Test { .. } | Kind::Label { .. } => {}
            Kind::Halt => (self.cp, self.halted) = (here, true),
            _ => unreachable!("Jargon code has no names"),
        }
        Ok(())
    }

    fn operate(&mut self, world: &mut World<'_>, operation: Operation) -> Result<Word, Stop> {
        let first = self.stack.len() - operation.arity();
        let mut operands = self.stack.drain(first..);
        let mut next = || operands.next().expect("the code is checked");
        Ok(match operation {
            Operation::Push(constant) => Word::Scalar(constant),
            Operation::Unary(op) => Word::Scalar(op.apply(world, next().scalar()?)?),
            Operation::Oper(op) => {
                Word::Scalar(op.apply(world, next().scalar()?, next().scalar()?)?)
            }
            Operation::MkPair => self.heap.block(Tag::Pair, operands)?,
            Operation::Inject(side) => self.heap.block(Tag::Injected(side), operands)?,
            Operation::Project(side) => match self.heap.open(next()) {
                Some((Tag::Pair, &[left, right])) => side.pick(left, right),
                _ => return Err(not("a pair")),
            },
            Operation::MkRef => self.heap.new_cell(next())?,
            Operation::Deref => *self.heap.cell(next())?,
            Operation::Assign => {
                let cell = self.heap.cell(next())?;
                *cell = next();
                Word::Scalar(Constant::Unit)
            }
        })
    }

    fn load(&self, location: Location) -> Word {
        let closure = self.stack[self.fp - 1];
        match location {
            Location::Argument => self.stack[self.fp - 2],
            Location::Closure => closure,
            Location::Captured(number) => {
                self.heap.open(closure).expect("it was applied").1[number]
            }
        }
    }

    fn apply(&mut self) -> Result<(), Stop> {
        check_depth(self.stack.len())?;
        let closure = self.heap.open(self.stack[self.stack.len() - 1]);
        let Some((Tag::Closure, &[Word::CodeIndex(code), ..])) = closure else {
            return Err(not("a function"));
        };
        if self.stack.len() > READABLE_DEPTH && self.listing.only_returns(self.cp) {
            self.leave_frame(2);
        }
        self.stack.extend([Word::FramePointer(self.fp), Word::ReturnAddress(self.cp)]);
        (self.cp, self.fp) = (code, self.stack.len() - 2);
        Ok(())
    }

    /// Goes back to the caller, with the top `kept` words in place of the frame.
    fn leave_frame(&mut self, kept: usize) {
        let [Word::FramePointer(fp), Word::ReturnAddress(cp), ..] = self.stack[self.fp..] else {
            unreachable!("checked code pops no part of its frame")
        };
        self.stack.drain(self.fp - 2..self.stack.len() - kept);
        (self.cp, self.fp) = (cp, fp);
    }

    fn pop(&mut self) -> Word {
        self.stack.pop().expect("the code is checked")
    }

    fn describe(&self) -> Vec<String> {
        let next =
            if self.halted { "halted".to_owned() } else { text(&self.listing.code[self.cp]) };
        let heap =
            self.heap.words.iter().enumerate().map(|(index, word)| format!("{index}: {word}"));
        vec![
            format!("cp = {}: {next}", self.cp),
            format!("fp = {}", self.fp),
            format!("stack = {}", joined(&self.stack)),
            format!("heap = {} cells [{}]", self.heap.words.len(), joined(heap)),
        ]
    }
}
