//! Replaces names by places in a frame or a flat closure.
//!
//! ```text
//! (mk-closure L0) ... (label L0) (bind y) (lookup x) (lookup y) (oper add) swap pop return
//!   =>  (lookup ..x..) (mk-closure L0 1)
//!       ... (label L0) (lookup (heap 1)) (lookup (stack -2)) (oper add) return
//! ```
//!
//! A function is compiled where its closure is made: what it turns out to need is pushed there.

use pipeline_framework::syntax::convert;
use pipeline_framework::{Context, Map, Name, OrderedSet, Pass, Result, Span};
use pipeline_ir::jargon::framed::{self, Instruction};
use pipeline_ir::jargon::linear::{self, InstructionKind as Kind};
use pipeline_ir::jargon::{Label, Location};

use super::outline_scopes::ONLY_ARGUMENTS;

pub(super) struct AssignLocations;

impl Pass for AssignLocations {
    type From = linear::Program;
    type To = framed::Program;
    const NAME: &'static str = "jargon-assign-locations";
    const SUMMARY: &'static str = "Replaces names by frame offsets and slots of flat closures";
    const REQUIRES: &'static [&'static str] = &[ONLY_ARGUMENTS];

    fn run(&self, _: &Context, program: linear::Program) -> Result<framed::Program> {
        let is_last = |it: &linear::Instruction| matches!(*it.kind, Kind::Halt | Kind::Return);
        let routines: Vec<_> = program.code.split_inclusive(is_last).collect();
        let numbers =
            routines.iter().enumerate().filter_map(|(number, code)| match *code[0].kind {
                Kind::Label { label } => Some((label, number)),
                _ => None,
            });
        let (numbers, done) = (numbers.collect(), vec![Vec::new(); routines.len()]);
        let mut assigner = Assigner { routines, numbers, done };
        assigner.routine(0, None);
        Ok(framed::Program::new(program.span, assigner.done.into_iter().flatten().collect()))
    }
}

struct Assigner<'a> {
    /// The main code, then each function.
    routines: Vec<&'a [linear::Instruction]>,
    /// The position among them of the one with each label.
    numbers: Map<Label, usize>,
    done: Vec<Vec<Instruction>>,
}

/// The variables of one routine, and its code so far.
#[derive(Default)]
struct Frame {
    argument: Option<Name>,
    function: Option<Name>,
    captured: OrderedSet<Name>,
    code: Vec<Instruction>,
}

impl Assigner<'_> {
    /// Compiles a routine that knows itself as `function`, and gives the variables it captures.
    fn routine(&mut self, number: usize, function: Option<Name>) -> OrderedSet<Name> {
        let mut frame = Frame { function, ..Frame::default() };
        let mut rest = self.routines[number].iter();
        while let Some(instruction) = rest.next() {
            let at = instruction.span;
            match *instruction.kind {
                Kind::Bind { name } => frame.argument = Some(name),
                Kind::Swap => _ = rest.next(),
                Kind::Lookup { name } => frame.look_up(at, name),
                Kind::MkClosure { target } => self.closure(&mut frame, at, target, None),
                Kind::MkRec { name, target } => self.closure(&mut frame, at, target, Some(name)),
                _ => frame.code.push(convert(instruction).expect("Jargon has every other form")),
            }
        }
        self.done[number] = frame.code;
        frame.captured
    }

    fn closure(&mut self, frame: &mut Frame, at: Span, target: Label, name: Option<Name>) {
        let captured = self.routine(self.numbers[&target], name);
        captured.iter().rev().for_each(|&name| frame.look_up(at, name));
        frame.code.push(Instruction::mk_closure(at, target, captured.len()));
    }
}

impl Frame {
    fn look_up(&mut self, at: Span, name: Name) {
        let location = match Some(name) {
            wanted if wanted == self.argument => Location::Argument,
            wanted if wanted == self.function => Location::Closure,
            _ => Location::Captured(self.captured.insert_full(name).0 + 1),
        };
        self.code.push(Instruction::lookup(at, location));
    }
}
