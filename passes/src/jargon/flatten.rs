//! Lays tree-shaped code out in one array, with labels and jumps.
//!
//! ```text
//! (test (code a) (code b))  =>  (test L0) a (goto L1) (label L0) b (label L1)
//! (mk-closure (code c))     =>  (mk-closure L2) ... halt (label L2) c return
//! ```
//!
//! `return` drops the closure's environment, so the `swap` and `pop` after each `apply` go.

use pipeline_framework::{Context, Name, Pass, Result, Span};
use pipeline_ir::jargon::linear::{self, Instruction, Translate};
use pipeline_ir::jargon::nested::{self, Code, InstructionKind};
use pipeline_ir::jargon::{Label, Operation};
use pipeline_ir::slang::Constant;

pub(super) struct Flatten;

impl Pass for Flatten {
    type From = nested::Program;
    type To = linear::Program;
    const NAME: &'static str = "stack-flatten";
    const SUMMARY: &'static str = "Lays stack code out in one array, with labels and jumps";

    fn run(&self, _: &Context, program: nested::Program) -> Result<linear::Program> {
        let mut flattener = Flattener { routines: vec![Vec::new()], current: 0, labels: 0 };
        flattener.sequence(program.code);
        flattener.emit([Instruction::halt(program.span)]);
        Ok(linear::Program::new(program.span, flattener.routines.into_iter().flatten().collect()))
    }
}

struct Flattener {
    /// The main code, then each function.
    routines: Vec<Vec<Instruction>>,
    current: usize,
    labels: u32,
}

/// Each method emits all of its form's code but the last instruction, and returns that.
impl Translate for Flattener {
    fn instruction_mk_closure(&mut self, at: Span, body: Code) -> Instruction {
        Instruction::mk_closure(at, self.function(body))
    }

    fn instruction_mk_rec(&mut self, at: Span, name: Name, body: Code) -> Instruction {
        Instruction::mk_rec(at, name, self.function(body))
    }

    fn instruction_test(&mut self, at: Span, then: Code, otherwise: Code) -> Instruction {
        self.choice(at, Instruction::test, then, otherwise)
    }

    fn instruction_case(&mut self, at: Span, left: Code, right: Code) -> Instruction {
        self.choice(at, Instruction::case, left, right)
    }

    fn instruction_while(&mut self, at: Span, condition: Code, body: Code) -> Instruction {
        let (again, done) = (self.label(), self.label());
        self.emit([Instruction::label(at, again)]);
        self.sequence(condition.instructions);
        self.emit([Instruction::test(at, done)]);
        self.sequence(body.instructions);
        self.emit([
            Instruction::pop(at),
            Instruction::goto(at, again),
            Instruction::label(at, done),
        ]);
        Instruction::operate(at, Operation::Push(Constant::Unit))
    }
}

impl Flattener {
    fn sequence(&mut self, code: Vec<nested::Instruction>) {
        let mut rest = code.into_iter();
        while let Some(instruction) = rest.next() {
            if *instruction.kind == InstructionKind::Apply {
                rest.nth(1);
            }
            let last = self.instruction(instruction);
            self.emit([last]);
        }
    }

    fn choice(
        &mut self,
        at: Span,
        branch: fn(Span, Label) -> Instruction,
        first: Code,
        second: Code,
    ) -> Instruction {
        let (other, done) = (self.label(), self.label());
        self.emit([branch(at, other)]);
        self.sequence(first.instructions);
        self.emit([Instruction::goto(at, done), Instruction::label(at, other)]);
        self.sequence(second.instructions);
        Instruction::label(at, done)
    }

    fn function(&mut self, Code { span, instructions }: Code) -> Label {
        let label = self.label();
        let outer = std::mem::replace(&mut self.current, self.routines.len());
        self.routines.push(vec![Instruction::label(span, label)]);
        self.sequence(instructions);
        self.emit([Instruction::return_(span)]);
        self.current = outer;
        label
    }

    fn label(&mut self) -> Label {
        self.labels += 1;
        Label(self.labels - 1)
    }

    fn emit(&mut self, instructions: impl IntoIterator<Item = Instruction>) {
        self.routines[self.current].extend(instructions);
    }
}
