//! Expands the instructions that involve labels, frames or the runtime, as `runtime/abi.rs` lays
//! down. The slow paths of allocation and of the write barrier go after the function's blocks.

use iced_x86::Code;
use pipeline_framework::Span;
use pipeline_ir::flow::{Graph, Id, Table};

use super::assembly::{FrameMap, Interface, Line, Local, Place, Routine, When};
use super::instructions::{self, Arg, arithmetic, conditional, line};
use crate::abi;
use crate::convention::SCRATCH;
use crate::x86::{Base, Condition, Function, Inst, Label, Memory, Opcode, Operand, Reg};

const HANDLER: Arg = Arg::At(Place::Global("pipeline_handler"), 0);
const LIMIT: Arg = Arg::At(Place::Global("pipeline_limit"), 0);
const YOUNG: Arg = Arg::At(Place::Global("pipeline_young"), 0);

/// The most that `rsp` may move without touching the stack, and still not jump over the guard.
const UNPROBED: i64 = abi::GUARD as i64 / 2;

/// The rare half of a `reserve` or a `barrier`.
struct SlowPath<'a> {
    inst: &'a Inst,
    frame: u32,
    start: Local,
    resume: Local,
}

struct Expander<'a> {
    number: u32,
    routine: Routine,
    slow_paths: Vec<SlowPath<'a>>,
    frame: u32,
    span: Span,
}

/// Expands `function`, which has this `number` in its program.
pub(super) fn function(number: usize, function: &Function) -> Routine {
    let lines = Vec::with_capacity(2 * function.size());
    let routine =
        Routine { lines, label_count: function.blocks.len(), interface: Interface::default() };
    let mut expander = Expander {
        number: number as u32,
        routine,
        slow_paths: Vec::new(),
        frame: 0,
        span: Span::NONE,
    };
    let frames = frame_sizes(function);
    expander.set_span(function.span);
    for label in function.labels() {
        if function[label].aligned {
            expander.push(Line::Align);
        }
        expander.push(Line::Label(expander.local(label)));
        expander.set_frame(frames[label].unwrap_or(0));
        for inst in &function[label].insts {
            expander.set_span(inst.span);
            expander.inst(label, inst);
        }
    }
    for path in std::mem::take(&mut expander.slow_paths) {
        expander.slow_path(&path);
    }
    expander.routine
}

/// The size of the frame at the start of each block.
fn frame_sizes(function: &Function) -> Table<Label, Option<u32>> {
    let mut sizes = function.block_table(None);
    let mut pending = vec![(function.entry(), 0)];
    while let Some((label, size)) = pending.pop() {
        if sizes[label].replace(size).is_none() {
            let last = function[label].insts.iter().fold(size, |size, inst| match inst.opcode {
                Opcode::Enter => number(inst) as u32,
                Opcode::Leave => 0,
                _ => size,
            });
            pending.extend(function[label].terminator().labels().map(|next| (next, last)));
        }
    }
    sizes
}

/// The number that is the first operand of `inst`.
fn number(inst: &Inst) -> i64 {
    if let Operand::Int(number) = inst.operands[0] { number } else { 0 }
}

fn stack(offset: i32) -> Arg {
    Memory::at(Reg::RSP, offset).into()
}

impl<'a> Expander<'a> {
    fn inst(&mut self, block: Label, inst: &'a Inst) {
        self.note_data(inst);
        let arg = |position: usize| Arg::from(inst.operands[position]);
        match inst.opcode {
            Opcode::Receive => {}
            Opcode::Enter => self.enter(number(inst)),
            Opcode::Leave => {
                self.push(arithmetic(Opcode::Add, Reg::RSP, number(inst)));
                self.set_frame(0);
            }
            Opcode::Reserve => {
                self.push(arithmetic(Opcode::Add, Reg::R15, number(inst)));
                self.emit(Code::Cmp_r64_rm64, &[Reg::R15.into(), LIMIT]);
                self.detour(When::A, inst);
            }
            Opcode::Barrier => {
                self.emit(Code::Cmp_r64_rm64, &[arg(1), YOUNG]);
                self.detour(When::Ae, inst);
            }
            Opcode::NewBytes => self.call_heap("pipeline_new_bytes", &inst.operands[1..]),
            Opcode::NewWords => self.call_heap("pipeline_new_words", &inst.operands[1..]),
            Opcode::NewPointers => self.call_heap("pipeline_new_pointers", &inst.operands[1..]),
            Opcode::Collect => self.call_heap("pipeline_collect", &inst.operands),
            Opcode::Land => {
                self.emit(Code::Mov_r64_rm64, &[SCRATCH.into(), stack(0)]);
                self.emit(Code::Mov_rm64_r64, &[HANDLER, SCRATCH.into()]);
            }
            Opcode::Raise => {
                self.emit(Code::Mov_r64_rm64, &[Reg::RSP.into(), HANDLER]);
                self.emit(Code::Jmp_rm64, &[stack(8)]);
            }
            Opcode::Table => {
                self.emit(Code::Lea_r64_m, &[arg(0), Arg::At(Place::Table(self.local(block)), 0)]);
            }
            Opcode::Call | Opcode::CallC | Opcode::TailCall | Opcode::Invoke => {
                self.call(block, inst)
            }
            Opcode::Jmp | Opcode::Branch(_) | Opcode::Switch => self.transfer(block, inst),
            _ => instructions::push(inst, &mut self.routine.lines),
        }
    }

    /// Notes the constants and the part of the overflow area that `inst` uses.
    fn note_data(&mut self, inst: &Inst) {
        let Interface { doubles, overflow_bytes, .. } = &mut self.routine.interface;
        for operand in &inst.operands {
            match *operand {
                Operand::Memory(Memory { base: Base::Double(value), .. }) => doubles.push(value),
                Operand::Memory(Memory { base: Base::Overflow, offset, .. }) => {
                    *overflow_bytes = (*overflow_bytes).max(offset as usize + 8);
                }
                _ => {}
            }
        }
    }

    fn enter(&mut self, size: i64) {
        for depth in (UNPROBED..size).step_by(UNPROBED as usize) {
            self.probe(depth as i32);
        }
        self.push(arithmetic(Opcode::Sub, Reg::RSP, size));
        self.set_frame(size as u32);
    }

    /// Overflows the stack now, unless there are `depth` more bytes of it.
    fn probe(&mut self, depth: i32) {
        self.emit(Code::Test_rm64_r64, &[stack(-depth), Reg::RAX.into()]);
    }

    fn call(&mut self, block: Label, inst: &Inst) {
        let callee = inst.callee().expect("a call starts with a name");
        match (inst.opcode, &inst.operands[1..]) {
            (Opcode::TailCall, _) => return self.push(Line::TailCall(Place::Function(callee))),
            (Opcode::CallC, _) => {
                self.probe(abi::C_STACK as i32);
                return self.push(Line::Call(Place::Global(callee.text().as_str())));
            }
            (Opcode::Invoke, &[_, Operand::Label(handler), ..]) => self.link_handler(handler),
            _ => {}
        }
        self.push(Line::Call(Place::Function(callee)));
        self.map_frame(inst.operands.iter().filter(|operand| operand.is_stored()));
        if let Some(next) = inst.labels().next() {
            self.go(block, next);
        }
    }

    fn link_handler(&mut self, handler: Label) {
        let (scratch, code) = (SCRATCH.into(), Arg::At(Place::Code(self.local(handler)), 0));
        self.emit(Code::Mov_r64_rm64, &[scratch, HANDLER]);
        self.emit(Code::Mov_rm64_r64, &[stack(0), scratch]);
        self.emit(Code::Lea_r64_m, &[scratch, code]);
        self.emit(Code::Mov_rm64_r64, &[stack(8), scratch]);
        self.emit(Code::Mov_rm64_r64, &[HANDLER, Reg::RSP.into()]);
    }

    fn call_heap(&mut self, entry_point: &'static str, roots: &[Operand]) {
        self.push(Line::Call(Place::Global(entry_point)));
        self.map_frame(roots.iter());
    }

    /// Records the `roots` of the call that has just been emitted.
    fn map_frame<'o>(&mut self, roots: impl Iterator<Item = &'o Operand>) {
        let return_address = self.new_label();
        self.push(Line::Label(return_address));
        let mut map =
            FrameMap { return_address, size: self.frame, registers: 0, slots: Vec::new() };
        for root in roots {
            match *root {
                Operand::Reg(reg) => map.registers |= reg.bit(),
                Operand::Memory(slot) => map.slots.push(slot.offset as u32),
                _ => {}
            }
        }
        self.routine.interface.maps.push(map);
    }

    fn transfer(&mut self, block: Label, inst: &Inst) {
        match (inst.opcode, &inst.operands[..]) {
            (Opcode::Branch(condition), &[Operand::Label(then), Operand::Label(otherwise)]) => {
                if then.index() == block.index() + 1 {
                    self.branch(block, condition.negated(), otherwise, then);
                } else {
                    self.branch(block, condition, then, otherwise);
                }
            }
            (Opcode::Switch, &[Operand::Reg(table), Operand::Reg(index), ..]) => {
                self.emit(Code::Jmp_rm64, &[Memory::at(table, 0).indexed(index, 8).into()]);
                let table = (self.local(block), inst.labels().map(|to| self.local(to)).collect());
                self.routine.interface.tables.push(table);
            }
            _ => inst.labels().for_each(|to| self.go(block, to)),
        }
    }

    fn branch(&mut self, block: Label, condition: Condition, then: Label, otherwise: Label) {
        // Comparing a nan sets the parity flag, and the zero flag too.
        match condition {
            Condition::FloatE => self.push(Line::Jump(When::P, self.local(otherwise))),
            Condition::FloatNe => self.push(Line::Jump(When::P, self.local(then))),
            _ => {}
        }
        self.push(Line::Jump(conditional(condition).0, self.local(then)));
        self.go(block, otherwise);
    }

    /// Goes from the end of one block to another.
    fn go(&mut self, from: Label, to: Label) {
        if to.index() != from.index() + 1 {
            self.push(Line::Jump(When::Always, self.local(to)));
        }
    }

    /// Takes the slow path of `inst` if `condition` holds.
    fn detour(&mut self, condition: When, inst: &'a Inst) {
        let (start, resume) = (self.new_label(), self.new_label());
        self.push(Line::Jump(condition, start));
        self.push(Line::Label(resume));
        self.slow_paths.push(SlowPath { inst, frame: self.frame, start, resume });
    }

    fn slow_path(&mut self, &SlowPath { inst, frame, start, resume }: &SlowPath<'_>) {
        self.push(Line::Label(start));
        self.set_frame(frame);
        self.set_span(inst.span);
        if inst.opcode == Opcode::Reserve {
            self.call_heap("pipeline_refill", &inst.operands[1..]);
            self.push(arithmetic(Opcode::Add, Reg::R15, number(inst)));
        } else {
            self.emit(Code::Push_r64, &[Reg::RAX.into()]);
            self.set_frame(frame + 8);
            self.emit(Code::Lea_r64_m, &[Reg::RAX.into(), inst.operands[0].into()]);
            self.push(Line::Call(Place::Global("pipeline_remember")));
            self.emit(Code::Pop_r64, &[Reg::RAX.into()]);
            self.set_frame(frame);
        }
        self.push(Line::Jump(When::Always, resume));
    }

    fn set_frame(&mut self, size: u32) {
        if std::mem::replace(&mut self.frame, size) != size {
            self.push(Line::Frame(size));
        }
    }

    fn set_span(&mut self, span: Span) {
        if !span.is_none() && std::mem::replace(&mut self.span, span) != span {
            self.push(Line::Source(span));
        }
    }

    fn local(&self, label: Label) -> Local {
        Local { function: self.number, number: label.index() as u32 }
    }

    fn new_label(&mut self) -> Local {
        self.routine.label_count += 1;
        self.local(Label::from_index(self.routine.label_count - 1))
    }

    fn emit(&mut self, code: Code, args: &[Arg]) {
        self.push(line(code, args));
    }

    fn push(&mut self, line: Line) {
        self.routine.lines.push(line);
    }
}
