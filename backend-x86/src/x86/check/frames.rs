//! Checks that frames are made before they are used, and dropped before the function ends.

use pipeline_framework::Result;
use pipeline_ir::flow::{ControlFlow, Graph};

use super::fault_at;
use crate::x86::function::Function;
use crate::x86::instruction::{Inst, Label, Operand};
use crate::x86::opcode::Opcode;

pub(super) fn check(function: &Function, flow: &ControlFlow<Label>) -> Result<()> {
    let mut sizes = function.block_table(None);
    sizes[function.entry()] = Some(0);
    for &label in flow.reverse_postorder() {
        let mut size = sizes[label].unwrap_or(0);
        for inst in &function[label].insts {
            size = size_after(inst, size).map_err(|problem| fault_at(function, inst, problem))?;
        }
        for &next in flow.successors(label) {
            if *sizes[next].get_or_insert(size) != size {
                let problem = format!("{next} is reached with frames of two sizes");
                return Err(fault_at(function, function[label].terminator(), &problem));
            }
        }
    }
    Ok(())
}

fn size_after(inst: &Inst, size: i64) -> Result<i64, &'static str> {
    match (inst.opcode, inst.operands.first()) {
        (Opcode::Enter, _) if size != 0 => Err("there is a frame already"),
        (Opcode::Enter, Some(&Operand::Int(new))) if new % 16 == 8 => Ok(new),
        (Opcode::Enter, _) => Err("a frame and a return address must fill a multiple of 16 bytes"),
        (Opcode::Leave, Some(&Operand::Int(old))) if old == size => Ok(0),
        (Opcode::Leave, _) => Err("the frame has another size"),
        (Opcode::Ret | Opcode::TailCall, _) if size != 0 => Err("the frame has not been dropped"),
        _ if inst.frame_needed().is_some_and(|bytes| size == 0 || i64::from(bytes) > size) => {
            Err("the frame is missing or too small")
        }
        _ => Ok(size),
    }
}
