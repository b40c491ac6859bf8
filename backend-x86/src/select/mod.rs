//! Selects x86 instructions by maximal munch.
//!
//! ```text
//! t = load [a + 8 + i*4]
//! u = add s, t               =>      mov %u, %s
//!                                    add %u, [%a + %i*4 + 8]
//! ```
//!
//! A value that is written once, and read once later in its block, joins the two instructions into
//! a tree. Each block is walked backwards, so a tree is met at its root, where the largest pattern
//! that fits covers as much of it as one instruction can.

mod arithmetic;
mod calls;
mod conditions;
mod memory;
mod switch;
mod traces;
mod trees;

use pipeline_framework::{Context, Diagnostic, Pass, Result, Span};
use pipeline_ir::flow::{ControlFlow, Graph, Id};
use pipeline_ir::graph::{self, Op, Terminator, Value, cfg};
use pipeline_ir::machine::{Literal, Ty};

use crate::parallel;
use crate::x86::{
    Base, Block, Function, Inst, Label, Memory, Opcode, Operand, Program, Reg, Variable, Virtual,
};
pub(crate) use traces::LayOutTraces;
use trees::Trees;

pub(crate) struct SelectInstructions;

impl Pass for SelectInstructions {
    type From = cfg::Program;
    type To = Program<Virtual>;
    const NAME: &'static str = "select-instructions";
    const SUMMARY: &'static str = "Covers expression trees with x86 instructions, by maximal munch";

    fn run(&self, _: &Context, program: cfg::Program) -> Result<Program<Virtual>> {
        let size = program.functions.iter().map(graph::Function::size).sum();
        let functions = parallel::map(program.functions, size, &|function| select(&function));
        Ok(Program::new(program.statics, functions.into_iter().collect::<Result<_>>()?))
    }
}

fn select(source: &graph::Function) -> Result<Function> {
    let mut function = Function::new(source.name, source.span);
    function.variables = source.values.values().map(|it| Variable::new(it.ty, it.name)).collect();
    function.blocks = vec![Block::new(Vec::new()); source.blocks.len()];
    let trees = Trees::new(source);
    let mut selector = Selector { source, trees, function, code: Vec::new(), span: source.span };
    let mut order = Vec::with_capacity(source.blocks.len());
    for block in source.block_ids() {
        let first_new = selector.function.blocks.len();
        selector.block(block)?;
        order.push(label(block));
        order.extend((first_new..selector.function.blocks.len()).map(Label::from_index));
    }
    Ok(split_critical_edges(selector.function, &order))
}

/// Gives every edge into a join a block of its own, and puts the reachable blocks in `order`.
fn split_critical_edges(mut function: Function, order: &[Label]) -> Function {
    let flow = ControlFlow::new(&function);
    let mut middles = function.block_table(function.entry());
    let mut with_middles = Vec::with_capacity(2 * order.len());
    for &from in order.iter().filter(|&&label| flow.is_reachable(label)) {
        with_middles.push(from);
        if function[from].jump_target().is_some() {
            continue;
        }
        let span = function[from].terminator().span;
        for &to in flow.successors(from) {
            middles[to] = to;
            if flow.predecessors(to).len() > 1 {
                let jump = Inst::new(span, Opcode::Jmp, &[to.into()]);
                middles[to] = function.new_block(Block::new(vec![jump]));
                with_middles.push(middles[to]);
            }
        }
        function[from].terminator_mut().for_each_label_mut(|to| *to = middles[*to]);
    }
    function.reorder(&with_middles);
    function
}

fn label(block: graph::Block) -> Label {
    Label::from_index(block.index())
}

fn variable(value: Value) -> Reg {
    Reg::variable(value.index())
}

/// The number of a literal that an instruction can hold.
fn small(operand: graph::Operand) -> Option<i32> {
    match operand.as_literal()? {
        Literal::Int(number) | Literal::Immediate(number) => i32::try_from(number).ok(),
        _ => None,
    }
}

struct Selector<'a> {
    source: &'a graph::Function,
    trees: Trees<'a>,
    function: Function,
    /// The code of the block so far: earlier trees reversed, then the present one.
    code: Vec<Inst>,
    span: Span,
}

impl Selector<'_> {
    fn block(&mut self, block: graph::Block) -> Result<()> {
        let (source, data) = (self.source, &self.source[block]);
        self.trees.enter(block);
        self.span = data.span;
        self.terminator(&data.terminator)?;
        self.code.reverse();
        for (position, inst) in data.insts.iter().enumerate().rev() {
            if self.trees.start_tree(position) {
                let start = self.code.len();
                self.span = inst.span;
                self.inst(inst)?;
                self.code[start..].reverse();
            }
        }
        if block == source.entry() {
            let start = self.code.len();
            self.span = source.span;
            self.receive(Opcode::Receive, &source.params);
            self.code[start..].reverse();
        }
        self.function[label(block)].insts = self.code.drain(..).rev().collect();
        Ok(())
    }

    fn inst(&mut self, inst: &graph::Inst) -> Result<()> {
        match (&inst.op, inst.result().map(variable)) {
            (Op::Call(callee, args), _) => self.call(*callee, args, &inst.results),
            (Op::Foreign(symbol, _, args), result) => self.call_c(*symbol, args, result)?,
            (Op::Landing, _) => self.receive(Opcode::Land, &inst.results),
            (Op::Collect, _) => self.emit(Opcode::Collect, &[]),
            (&Op::Store { cell, address, value, barrier, .. }, _) => {
                self.store(cell, address, value, barrier);
            }
            (&Op::Copy(operand), Some(to)) => self.copy(to, operand),
            (&Op::Int(op, left, right), Some(to)) => self.int(to, op, left, right)?,
            (&Op::Float(op, left, right), Some(to)) => self.float(to, op, left, right)?,
            (&Op::Unary(op, operand), Some(to)) => self.unary(to, op, operand)?,
            (&Op::Compare(test), Some(to)) => self.truth_value(to, test),
            (&Op::Select(test, then, otherwise), Some(to)) => {
                self.choose(to, test, then, otherwise)
            }
            (&Op::Load(cell, alias, address), Some(to)) => {
                let place = self.load(cell, alias, address);
                self.mov(to, place.into());
            }
            (Op::Record(tag, fields), Some(to)) => self.record(to, *tag, fields),
            (&Op::Array { cell, count, length }, Some(to)) => self.array(to, cell, count, length),
            _ => return Err(self.unsupported()),
        }
        Ok(())
    }

    fn terminator(&mut self, terminator: &Terminator) -> Result<()> {
        match terminator {
            &Terminator::Jump(to) => self.emit(Opcode::Jmp, &[label(to).into()]),
            &Terminator::Branch(test, then, otherwise) => {
                let condition = self.compare(test);
                self.emit(
                    Opcode::Branch(condition),
                    &[label(then).into(), label(otherwise).into()],
                );
            }
            Terminator::Switch { subject, cases, default } => {
                self.switch(*subject, cases, *default)
            }
            Terminator::Invoke { callee, args, next, handler } => {
                let targets = [(*callee).into(), label(*next).into(), label(*handler).into()];
                self.send(Opcode::Invoke, &targets, args);
            }
            Terminator::Return(results) => self.send(Opcode::Ret, &[], results),
            Terminator::TailCall(callee, args) => {
                self.send(Opcode::TailCall, &[(*callee).into()], args);
            }
            Terminator::Raise(exception) => self.send(Opcode::Raise, &[], &[*exception]),
            Terminator::Unreachable => self.emit(Opcode::Ud2, &[]),
            _ => return Err(self.unsupported()),
        }
        Ok(())
    }

    fn unsupported(&self) -> Diagnostic {
        Diagnostic::new(self.span, "the x86 back end has no code for this operation")
    }

    fn emit(&mut self, opcode: Opcode, operands: &[Operand]) {
        self.code.push(Inst::new(self.span, opcode, operands));
    }

    fn mov(&mut self, to: Reg, from: Operand) {
        if from != to.into() {
            self.emit(self.function.move_opcode(to), &[to.into(), from]);
        }
    }

    fn temporary(&mut self, ty: Ty) -> Reg {
        self.function.new_variable(Variable::new(ty, None))
    }

    /// Puts `operand` in `to`.
    fn copy(&mut self, to: Reg, operand: graph::Operand) {
        let from = match operand {
            graph::Operand::Value(value) => variable(value).into(),
            graph::Operand::Literal(Literal::Int(number) | Literal::Immediate(number)) => {
                number.into()
            }
            graph::Operand::Literal(Literal::Static(name)) => {
                let object = Memory::new(Base::Static(name), 0);
                return self.emit(Opcode::Lea, &[to.into(), object.into()]);
            }
            graph::Operand::Literal(_) => self.reg_or_memory(operand),
        };
        self.mov(to, from);
    }

    /// `operand`, in a register.
    fn reg(&mut self, operand: graph::Operand) -> Reg {
        operand.as_value().map(variable).unwrap_or_else(|| {
            let temporary = self.temporary(self.source.ty(operand));
            self.copy(temporary, operand);
            temporary
        })
    }

    /// `operand`, as a number if an instruction can hold it, and otherwise in a register.
    fn reg_or_number(&mut self, operand: graph::Operand) -> Operand {
        small(operand).map_or_else(|| self.reg(operand).into(), |number| i64::from(number).into())
    }

    /// `operand`, as the word that it is loaded from if possible, and otherwise in a register.
    fn reg_or_memory(&mut self, operand: graph::Operand) -> Operand {
        match operand.as_literal() {
            Some(Literal::Float(value)) => Memory::new(Base::Double(value), 0).into(),
            _ if self.is_word_load(operand) => self.covered_load(operand),
            _ => self.reg(operand).into(),
        }
    }

    /// `operand`, in whichever form costs least.
    fn any(&mut self, operand: graph::Operand) -> Operand {
        small(operand).map_or_else(|| self.reg_or_memory(operand), |it| i64::from(it).into())
    }
}
