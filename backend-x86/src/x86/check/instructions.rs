//! What can be checked of a block on its own.

use pipeline_framework::Result;
use pipeline_ir::flow::Id;
use pipeline_ir::machine::Ty;

use super::{Names, Stage, fault, fault_at, variables_exist};
use crate::abi::MAX_ALLOCATION;
use crate::convention::{self, SCRATCH};
use crate::x86::function::Function;
use crate::x86::instruction::{Base, Inst, Memory, Operand};
use crate::x86::opcode::Opcode;
use crate::x86::register::Reg;

/// The furthest that an address may reach into the frame or the overflow area.
const AREA_LIMIT: i32 = 1 << 28;

type Check = std::result::Result<(), &'static str>;

fn require(holds: bool, problem: &'static str) -> Check {
    if holds { Ok(()) } else { Err(problem) }
}

pub(super) fn check(function: &Function, names: &Names, stage: Stage) -> Result<()> {
    variables_exist(function)?;
    declarations(function, stage).map_err(|problem| fault(function, problem))?;
    let checker = Checker { function, names, stage };
    for (number, block) in function.blocks.iter().enumerate() {
        let mut has_flags = false;
        for (position, inst) in block.insts.iter().enumerate() {
            let (before, after) = (&block.insts[..position], &block.insts[position + 1..]);
            (checker.inst(inst))
                .and(placement(inst, before, after, number == 0))
                .and(require(has_flags || inst.opcode.condition().is_none(), "no flags are set"))
                .map_err(|problem| fault_at(function, inst, problem))?;
            has_flags = sets_flags(inst.opcode) || has_flags && inst.opcode.keeps_flags();
        }
    }
    Ok(())
}

fn sets_flags(opcode: Opcode) -> bool {
    use Opcode::*;
    matches!(opcode, Cmp | Test | Ucomisd | Add | Sub | And | Or | Xor)
}

fn declarations(function: &Function, stage: Stage) -> Check {
    require(!function.blocks.is_empty(), "there are no blocks")?;
    for block in &function.blocks {
        require(!block.insts.is_empty(), "a block is empty")?;
        require(block.weight.is_finite() && block.weight > 0.0, "a weight is not positive")?;
    }
    for variable in &function.variables {
        let holds_it = |slot: usize| function.slots.get(slot) == Some(&variable.ty);
        let is_housed = variable.home.is_none_or(|slot| holds_it(slot.index()));
        require(is_housed, "a variable's home is not a slot of its type")?;
        let suits = |reg: Reg| {
            !reg.is_variable() && convention::colours(variable.ty == Ty::Float) & reg.bit() != 0
        };
        require(variable.register.is_none_or(suits), "a variable has an unsuitable register")?;
    }
    require(stage != Stage::Framed || function.slots.is_empty(), "slots must have addresses")
}

fn placement(inst: &Inst, before: &[Inst], after: &[Inst], is_entry: bool) -> Check {
    require(inst.opcode.is_terminator() == after.is_empty(), "a block ends in its one terminator")?;
    match inst.opcode {
        Opcode::Receive => require(
            before.last().map_or(is_entry, |previous| previous.opcode.is_call()),
            "`receive` must start the function or follow a call",
        ),
        Opcode::Land => require(before.is_empty(), "`land` must start a block"),
        Opcode::Table => require(
            after.last().is_some_and(|last| last.opcode == Opcode::Switch),
            "`table` needs a `switch`",
        ),
        _ => Ok(()),
    }
}

struct Checker<'a> {
    function: &'a Function,
    names: &'a Names,
    stage: Stage,
}

impl Checker<'_> {
    fn inst(&self, inst: &Inst) -> Check {
        inst.operands.iter().try_for_each(|operand| self.operand(operand))?;
        require(self.function.can_encode(inst), "the machine has no such instruction")?;
        let is_passed = |reg: Reg| !reg.is_variable() && reg != SCRATCH;
        let passes_registers = inst.operands.iter().filter_map(Operand::as_reg).all(is_passed);
        match (inst.opcode, &inst.operands[..]) {
            (Opcode::CallC, [Operand::Name(name), ..]) => {
                require(convention::is_c_name(&name.to_string()), "this is not a C name")?;
            }
            (_, [Operand::Name(name), ..]) => {
                require(self.names.functions.contains(name), "there is no such function")?;
            }
            (Opcode::Reserve, [Operand::Int(bytes), ..]) => {
                let is_valid = (8..=MAX_ALLOCATION as i64).contains(bytes) && bytes % 8 == 0;
                return require(is_valid, "this size cannot be reserved");
            }
            (Opcode::Enter | Opcode::Leave, _) => {
                return require(self.stage == Stage::Framed, "frames are not placed yet");
            }
            (Opcode::Receive | Opcode::Land | Opcode::Ret, _) => {}
            _ => return Ok(()),
        }
        require(passes_registers, "values are passed in machine registers other than `r11`")
    }

    fn operand(&self, operand: &Operand) -> Check {
        match *operand {
            Operand::Reg(reg) => self.reg(reg),
            Operand::Memory(memory) => self.memory(memory),
            Operand::Slot(slot) => {
                require(slot.index() < self.function.slots.len(), "no such slot")
            }
            Operand::Label(label) => {
                require(label.index() < self.function.blocks.len(), "no such block")
            }
            Operand::Int(_) | Operand::Name(_) => Ok(()),
        }
    }

    fn reg(&self, reg: Reg) -> Check {
        if !reg.is_variable() {
            return require(!reg.is_reserved(), "`rsp` and `r15` can only be bases of addresses");
        }
        let has_register = self.function[reg].register.is_some();
        match self.stage {
            Stage::Virtual => require(!has_register, "variables have no registers yet"),
            Stage::Coloured => require(has_register, "a variable has no register"),
            _ => Err("variables must have been replaced by registers"),
        }
    }

    fn memory(&self, memory: Memory) -> Check {
        let general = |reg| {
            self.reg(reg)?;
            require(!self.function.is_float(reg), "an address cannot use a double")
        };
        require(matches!(memory.scale, 1 | 2 | 4 | 8), "a scale is 1, 2, 4 or 8")?;
        memory.index.map_or(Ok(()), general)?;
        let is_near = (0..AREA_LIMIT).contains(&memory.offset);
        match memory.base {
            Base::Zero => return require(memory.index.is_some(), "an address needs a register"),
            Base::Reg(Reg::R15) => Ok(()),
            Base::Reg(Reg::RSP) | Base::Overflow => require(is_near, "this offset is out of range"),
            Base::Reg(reg) => return general(reg),
            Base::Static(name) | Base::Settled(name) => {
                require(self.names.statics.contains(&name), "there is no such static")
            }
            Base::Double(_) => require(memory.offset == 0, "a double takes no offset"),
        }?;
        require(memory.index.is_none(), "this base takes no index")
    }
}
