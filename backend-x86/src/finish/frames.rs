//! Gives slots addresses, and makes a frame on just the paths that need one (*shrink-wrapping*).
//!
//! ```text
//! b0: jl b1, b2                  b0: jl b1, b2
//! b1: ret rax                    b1: ret rax
//! b2: mov s0, rax        =>      b2: enter 8
//!     call $f                        mov [rsp], rax
//!     ret                            call $f
//!                                    leave 8
//!                                    ret
//! ```
//!
//! A block needs the frame if it calls or uses a slot. The frame is made on the edge into the first
//! such block, and kept at least until the last. From its low end it holds the handler record or
//! the arguments for C, then the slots.

use pipeline_framework::{Context, Pass, Result, Span};
use pipeline_ir::flow::{ControlFlow, Graph, Id, Table};

use crate::x86::{Allocated, Framed, Function, Inst, Label, Memory, Opcode, Operand, Program, Reg};

pub(crate) struct PlaceFrames;

impl Pass for PlaceFrames {
    type From = Program<Allocated>;
    type To = Program<Framed>;
    const NAME: &'static str = "place-frames";
    const SUMMARY: &'static str =
        "Lays frames out, and makes them only on the paths that need them";

    fn run(&self, _: &Context, program: Program<Allocated>) -> Result<Program<Framed>> {
        Ok(program.translate(place))
    }
}

fn place(function: &mut Function) {
    let first_slot = function.insts().filter_map(Inst::frame_needed).max().unwrap_or(0);
    let bytes = first_slot + 8 * std::mem::take(&mut function.slots).len() as i32;
    for operand in function.insts_mut().flat_map(|inst| &mut inst.operands) {
        if let Operand::Slot(slot) = *operand {
            *operand = Memory::at(Reg::RSP, first_slot + 8 * slot.index() as i32).into();
        }
    }
    let needs_frame =
        |&label: &Label| function[label].insts.iter().any(|it| it.frame_needed().is_some());
    let needy: Vec<Label> = function.labels().filter(needs_frame).collect();
    if !needy.is_empty() {
        let flow = ControlFlow::new(function);
        // With the return address, a frame keeps the stack aligned to 16 bytes.
        insert_changes(function, &flow, &framed_blocks(&flow, &needy), i64::from(bytes | 8));
    }
}

/// The blocks that lie on a path from one `needy` block to another, or that only those lead to.
fn framed_blocks(flow: &ControlFlow<Label>, needy: &[Label]) -> Table<Label, bool> {
    let is_after = reached(flow, needy, ControlFlow::successors);
    let is_before = reached(flow, needy, ControlFlow::predecessors);
    let mut is_framed = Table::new(flow.node_count(), false);
    for &label in flow.reverse_postorder() {
        let mut sources =
            flow.predecessors(label).iter().filter(|&&it| !flow.is_retreating(it, label));
        is_framed[label] =
            is_after[label] && (is_before[label] || sources.all(|&it| is_framed[it]));
    }
    is_framed
}

fn reached(
    flow: &ControlFlow<Label>,
    starts: &[Label],
    next: fn(&ControlFlow<Label>, Label) -> &[Label],
) -> Table<Label, bool> {
    let mut is_reached = Table::new(flow.node_count(), false);
    let mut pending = starts.to_vec();
    while let Some(label) = pending.pop() {
        if !std::mem::replace(&mut is_reached[label], true) {
            pending.extend(next(flow, label));
        }
    }
    is_reached
}

fn insert_changes(
    function: &mut Function,
    flow: &ControlFlow<Label>,
    is_framed: &Table<Label, bool>,
    size: i64,
) {
    let change = |span: Span, to_framed: bool| {
        Inst::new(span, if to_framed { Opcode::Enter } else { Opcode::Leave }, &[size.into()])
    };
    for label in function.labels() {
        let arrives_framed = match *flow.predecessors(label) {
            [only] => is_framed[only],
            _ => is_framed[label] && label != function.entry(),
        };
        let block = &mut function[label];
        if arrives_framed != is_framed[label] {
            let start = usize::from(block.insts[0].opcode == Opcode::Receive);
            block.insts.insert(start, change(block.insts[0].span, is_framed[label]));
        }
        let departs_framed = match block.jump_target() {
            Some(join) if flow.predecessors(join).len() > 1 => is_framed[join],
            _ => {
                is_framed[label]
                    && !matches!(block.terminator().opcode, Opcode::Ret | Opcode::TailCall)
            }
        };
        if departs_framed != is_framed[label] {
            block.append(change(block.terminator().span, departs_framed));
        }
    }
}
