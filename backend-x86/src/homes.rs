//! Where a variable's value is kept while it has no register.
//!
//! A constant needs no keeping: it is *rematerialised*, by doing its one write again.

use pipeline_framework::Span;
use pipeline_ir::flow::Table;

use crate::x86::{Base, Function, Inst, Memory, Opcode, Operand, Reg, Slot};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Home {
    Slot(Slot),
    /// The opcode and the source of the variable's only write.
    Constant(Opcode, Operand),
}

impl Home {
    /// The instruction that brings the value into `reg`.
    pub fn reload(self, function: &Function, span: Span, reg: Reg) -> Inst {
        match self {
            Home::Slot(slot) => {
                Inst::new(span, function.move_opcode(reg), &[reg.into(), slot.into()])
            }
            Home::Constant(opcode, source) => Inst::new(span, opcode, &[reg.into(), source]),
        }
    }

    /// The instruction that saves the value in `reg`, if one is needed.
    pub fn save(self, function: &Function, span: Span, reg: Reg) -> Option<Inst> {
        let Home::Slot(slot) = self else { return None };
        Some(Inst::new(span, function.move_opcode(reg), &[slot.into(), reg.into()]))
    }

    /// An operand that an instruction could take in place of the variable.
    pub fn operand(self) -> Option<Operand> {
        match self {
            Home::Slot(slot) => Some(slot.into()),
            Home::Constant(opcode, source) => (opcode != Opcode::Lea).then_some(source),
        }
    }
}

/// The home of each variable whose writes all give it the same constant.
pub(crate) fn constants(function: &Function) -> Table<Reg, Option<Home>> {
    let mut homes = function.reg_table(None);
    let mut is_written = function.reg_table(false);
    for inst in function.insts() {
        inst.for_each_write(|reg| {
            let is_first = !std::mem::replace(&mut is_written[reg], true);
            homes[reg] = constant(inst).filter(|&home| is_first || homes[reg] == Some(home));
        });
    }
    homes
}

fn constant(inst: &Inst) -> Option<Home> {
    let source = *inst.operands.get(1)?;
    let is_constant = match (inst.opcode, source) {
        (Opcode::Mov, Operand::Int(_)) => true,
        (Opcode::Lea, Operand::Memory(memory)) => matches!(memory.base, Base::Static(_)),
        (Opcode::Mov | Opcode::Movsd, Operand::Memory(Memory { base, .. })) => {
            matches!(base, Base::Settled(_) | Base::Double(_))
        }
        _ => false,
    };
    is_constant.then_some(Home::Constant(inst.opcode, source))
}
