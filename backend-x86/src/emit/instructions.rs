//! Picks the encoding of each instruction that stands for one or two of the machine's.

use iced_x86::{Code, Instruction, MemoryOperand, Register};
use pipeline_ir::flow::Id;

use super::assembly::{Line, Place, When};
use crate::x86::{Base, Condition, Inst, Memory, Opcode, Operand, Reg, Width};

/// A double's sign bit.
pub(super) const SIGN: u64 = 1 << 63;

/// An operand, as the encoder takes it.
#[derive(Clone, Copy)]
pub(super) enum Arg {
    Reg(Register),
    Int(i64),
    Memory(MemoryOperand),
    /// The memory at an offset from a place, addressed from `rip`.
    At(Place, i32),
}

impl From<Reg> for Arg {
    fn from(reg: Reg) -> Arg {
        Arg::Reg(register(reg))
    }
}

impl From<Memory> for Arg {
    fn from(Memory { base, index, scale, offset, .. }: Memory) -> Arg {
        let (base, offset_size) = match base {
            Base::Static(name) | Base::Settled(name) => {
                return Arg::At(Place::Static(name), offset);
            }
            Base::Double(value) => return Arg::At(Place::Double(value), 0),
            Base::Overflow => return Arg::At(Place::Overflow, offset),
            Base::Zero => (Register::None, 8),
            Base::Reg(reg) => (register(reg), u32::from(offset != 0)),
        };
        let (index, scale) =
            index.map_or((Register::None, 1), |index| (register(index), scale.into()));
        let segment = Register::None;
        Arg::Memory(MemoryOperand::new(
            base,
            index,
            scale,
            offset.into(),
            offset_size,
            false,
            segment,
        ))
    }
}

impl From<Operand> for Arg {
    fn from(operand: Operand) -> Arg {
        match operand {
            Operand::Reg(reg) => reg.into(),
            Operand::Int(number) => Arg::Int(number),
            Operand::Memory(memory) => memory.into(),
            _ => unreachable!("slots have addresses by now, and labels and names are not values"),
        }
    }
}

fn register(reg: Reg) -> Register {
    let number = reg.index() as u32;
    if reg.is_xmm() { Register::XMM0 + (number - 16) } else { Register::RAX + number }
}

/// The low part of `operand`, if it is a register, and otherwise `operand` itself.
fn narrow(operand: Operand, width: Width) -> Arg {
    match (operand, width) {
        (Operand::Reg(reg), Width::Dword) => Arg::Reg(Register::EAX + reg.index() as u32),
        (Operand::Reg(reg), Width::Byte) if reg < Reg::RSP => {
            Arg::Reg(Register::AL + reg.index() as u32)
        }
        (Operand::Reg(reg), Width::Byte) => Arg::Reg(Register::SPL + (reg.index() as u32 - 4)),
        (Operand::Int(number), Width::Byte) => Arg::Int((number as i8).into()),
        _ => operand.into(),
    }
}

/// The line for one machine instruction.
pub(super) fn line(code: Code, args: &[Arg]) -> Line {
    let rip = MemoryOperand::with_base_displ_size(Register::RIP, 0, 8);
    let place = args.iter().find_map(|arg| {
        if let Arg::At(place, offset) = *arg { Some((place, offset)) } else { None }
    });
    let arg = |position| {
        args.get(position).map(|&arg| if let Arg::At(..) = arg { Arg::Memory(rip) } else { arg })
    };
    let instruction = match (arg(0), arg(1), arg(2)) {
        (Some(Arg::Reg(a)), None, _) => Instruction::with1(code, a),
        (Some(Arg::Memory(a)), None, _) => Instruction::with1(code, a),
        (Some(Arg::Reg(a)), Some(Arg::Reg(b)), None) => Instruction::with2(code, a, b),
        (Some(Arg::Reg(a)), Some(Arg::Memory(b)), None) => Instruction::with2(code, a, b),
        (Some(Arg::Reg(a)), Some(Arg::Int(b)), _) => Instruction::with2(code, a, b),
        (Some(Arg::Memory(a)), Some(Arg::Reg(b)), _) => Instruction::with2(code, a, b),
        (Some(Arg::Memory(a)), Some(Arg::Int(b)), _) => Instruction::with2(code, a, b as i32),
        (Some(Arg::Reg(a)), Some(Arg::Reg(b)), Some(Arg::Int(c))) => {
            Instruction::with3(code, a, b, c as i32)
        }
        (Some(Arg::Reg(a)), Some(Arg::Memory(b)), Some(Arg::Int(c))) => {
            Instruction::with3(code, a, b, c as i32)
        }
        _ => Ok(Instruction::with(code)),
    };
    let instruction = instruction.expect("the checker admits only operands that fit");
    place.map_or(Line::Plain(instruction), |(place, offset)| {
        Line::Relative(instruction, place, offset)
    })
}

/// The encodings of an arithmetic instruction: to a register, to memory, and with a byte and a
/// longer number.
type Forms = [Code; 4];

fn forms(opcode: Opcode) -> Option<Forms> {
    use Code::*;
    Some(match opcode {
        Opcode::Add => [Add_r64_rm64, Add_rm64_r64, Add_rm64_imm8, Add_rm64_imm32],
        Opcode::Sub => [Sub_r64_rm64, Sub_rm64_r64, Sub_rm64_imm8, Sub_rm64_imm32],
        Opcode::And => [And_r64_rm64, And_rm64_r64, And_rm64_imm8, And_rm64_imm32],
        Opcode::Or => [Or_r64_rm64, Or_rm64_r64, Or_rm64_imm8, Or_rm64_imm32],
        Opcode::Xor => [Xor_r64_rm64, Xor_rm64_r64, Xor_rm64_imm8, Xor_rm64_imm32],
        Opcode::Cmp => [Cmp_r64_rm64, Cmp_rm64_r64, Cmp_rm64_imm8, Cmp_rm64_imm32],
        Opcode::Test => [Test_rm64_r64, Test_rm64_r64, Test_rm64_imm32, Test_rm64_imm32],
        Opcode::Mov => [Mov_r64_rm64, Mov_rm64_r64, Mov_rm64_imm32, Mov_rm64_imm32],
        _ => return None,
    })
}

fn is_byte(number: i64) -> bool {
    i8::try_from(number).is_ok()
}

/// An instruction on two integers, of which at most one is in memory.
fn integer(opcode: Opcode, forms: Forms, to: Operand, from: Operand) -> Line {
    use {Code::*, Width::*};
    let width = |operand| if let Operand::Memory(memory) = operand { memory.width } else { Qword };
    let (code, to_width, from_width) = match (opcode, width(to), from) {
        (Opcode::Mov, Byte, Operand::Int(_)) => (Mov_rm8_imm8, Byte, Byte),
        (Opcode::Mov, Byte, _) => (Mov_rm8_r8, Byte, Byte),
        (Opcode::Mov, Dword, Operand::Int(_)) => (Mov_rm32_imm32, Dword, Dword),
        (Opcode::Mov, Dword, _) => (Mov_rm32_r32, Dword, Dword),
        (Opcode::Mov, ..) if width(from) == Byte => (Movzx_r32_rm8, Dword, Byte),
        (Opcode::Mov, ..) if width(from) == Dword => (Mov_r32_rm32, Dword, Dword),
        (Opcode::Cmp, Byte, _) => (Cmp_rm8_imm8, Byte, Byte),
        (Opcode::Cmp, Dword, Operand::Int(-128..128)) => (Cmp_rm32_imm8, Dword, Dword),
        (Opcode::Cmp, Dword, _) => (Cmp_rm32_imm32, Dword, Dword),
        (Opcode::Test, _, Operand::Int(0..128)) => (Test_rm8_imm8, Byte, Byte),
        // Writing the low half of a register clears the high half.
        (Opcode::Mov, _, Operand::Int(0..=0xFFFF_FFFF)) if !to.is_stored() => {
            (Mov_r32_imm32, Dword, Dword)
        }
        (Opcode::Mov, _, Operand::Int(number)) if i32::try_from(number).is_err() => {
            (Mov_r64_imm64, Qword, Qword)
        }
        (_, _, Operand::Int(number)) => (forms[if is_byte(number) { 2 } else { 3 }], Qword, Qword),
        _ => (forms[usize::from(to.is_stored())], Qword, Qword),
    };
    line(code, &[narrow(to, to_width), narrow(from, from_width)])
}

/// The encodings that ask a condition of the flags: a jump, a `set` and a `cmov`.
pub(super) fn conditional(condition: Condition) -> (When, Code, Code) {
    use Code::*;
    match condition {
        Condition::E | Condition::FloatE => (When::E, Sete_rm8, Cmove_r64_rm64),
        Condition::Ne | Condition::FloatNe => (When::Ne, Setne_rm8, Cmovne_r64_rm64),
        Condition::L => (When::L, Setl_rm8, Cmovl_r64_rm64),
        Condition::Le => (When::Le, Setle_rm8, Cmovle_r64_rm64),
        Condition::G => (When::G, Setg_rm8, Cmovg_r64_rm64),
        Condition::Ge => (When::Ge, Setge_rm8, Cmovge_r64_rm64),
        Condition::B => (When::B, Setb_rm8, Cmovb_r64_rm64),
        Condition::Be => (When::Be, Setbe_rm8, Cmovbe_r64_rm64),
        Condition::A => (When::A, Seta_rm8, Cmova_r64_rm64),
        Condition::Ae => (When::Ae, Setae_rm8, Cmovae_r64_rm64),
    }
}

/// The line for `opcode to, from`, where that is an integer move or simple arithmetic.
pub(super) fn arithmetic(opcode: Opcode, to: impl Into<Operand>, from: impl Into<Operand>) -> Line {
    integer(opcode, forms(opcode).expect("the opcode is arithmetic"), to.into(), from.into())
}

/// Adds the lines for `inst`, which needs nothing of its function or of the runtime.
pub(super) fn push(inst: &Inst, lines: &mut Vec<Line>) {
    use Code::*;
    let operands = &inst.operands[..];
    if let Some(forms) = forms(inst.opcode) {
        return lines.push(integer(inst.opcode, forms, operands[0], operands[1]));
    }
    let mut emit = |code, args: &[Arg]| lines.push(line(code, args));
    let arg = |position: usize| Arg::from(operands[position]);
    let is_xmm = |position: usize| operands[position].as_reg().is_some_and(Reg::is_xmm);
    let shift = |by_number, by_cl| match operands[1] {
        Operand::Int(count) => (by_number, [arg(0), Arg::Int(count & 63)]),
        _ => (by_cl, [arg(0), Arg::Reg(Register::CL)]),
    };
    let (code, args) = match inst.opcode {
        Opcode::Shl => shift(Shl_rm64_imm8, Shl_rm64_CL),
        Opcode::Shr => shift(Shr_rm64_imm8, Shr_rm64_CL),
        Opcode::Sar => shift(Sar_rm64_imm8, Sar_rm64_CL),
        Opcode::Clear if is_xmm(0) => (Xorps_xmm_xmmm128, [arg(0); 2]),
        Opcode::Clear => (Xor_r32_rm32, [narrow(operands[0], Width::Dword); 2]),
        Opcode::Neg => return emit(Neg_rm64, &[arg(0)]),
        Opcode::ImulBy => {
            let is_short = matches!(operands[2], Operand::Int(factor) if is_byte(factor));
            let code = if is_short { Imul_r64_rm64_imm8 } else { Imul_r64_rm64_imm32 };
            return emit(code, &[arg(0), arg(1), arg(2)]);
        }
        Opcode::ImulWide => return emit(Imul_rm64, &[arg(2)]),
        Opcode::Idiv => return emit(Idiv_rm64, &[arg(2)]),
        Opcode::Cqo => return emit(Cqo, &[]),
        Opcode::Ret => return emit(Retnq, &[]),
        Opcode::Ud2 => return emit(Ud2, &[]),
        Opcode::Set(condition) => {
            emit(conditional(condition).1, &[narrow(operands[0], Width::Byte)]);
            (Movzx_r32_rm8, [Width::Dword, Width::Byte].map(|width| narrow(operands[0], width)))
        }
        Opcode::Sqrtsd => (Sqrtsd_xmm_xmmm64, [arg(0); 2]),
        Opcode::Negsd => (Xorpd_xmm_xmmm128, [arg(0), Arg::At(Place::Mask(SIGN), 0)]),
        Opcode::Abssd => (Andpd_xmm_xmmm128, [arg(0), Arg::At(Place::Mask(!SIGN), 0)]),
        Opcode::Cmpeqsd => return emit(Cmpsd_xmm_xmmm64_imm8, &[arg(0), arg(1), Arg::Int(0)]),
        Opcode::Cvtsi2sd => {
            emit(Xorps_xmm_xmmm128, &[arg(0); 2]);
            (Cvtsi2sd_xmm_rm64, [arg(0), arg(1)])
        }
        opcode => (of_two_operands(opcode, [is_xmm(0), is_xmm(1)]), [arg(0), arg(1)]),
    };
    emit(code, &args);
}

/// The encoding of an instruction whose operands are just as the machine takes them.
fn of_two_operands(opcode: Opcode, are_xmm: [bool; 2]) -> Code {
    use Code::*;
    match (opcode, are_xmm) {
        (Opcode::Lea, _) => Lea_r64_m,
        (Opcode::Imul, _) => Imul_r64_rm64,
        (Opcode::Cmov(condition), _) => conditional(condition).2,
        // Copying the whole register does not wait for the old value of its high half.
        (Opcode::Movsd, [true, true]) => Movaps_xmm_xmmm128,
        (Opcode::Movsd, [true, _]) => Movsd_xmm_xmmm64,
        (Opcode::Movsd, _) => Movsd_xmmm64_xmm,
        (Opcode::Movq, [true, _]) => Movq_xmm_rm64,
        (Opcode::Movq, _) => Movq_rm64_xmm,
        (Opcode::Addsd, _) => Addsd_xmm_xmmm64,
        (Opcode::Subsd, _) => Subsd_xmm_xmmm64,
        (Opcode::Mulsd, _) => Mulsd_xmm_xmmm64,
        (Opcode::Divsd, _) => Divsd_xmm_xmmm64,
        (Opcode::Ucomisd, _) => Ucomisd_xmm_xmmm64,
        (Opcode::Cvttsd2si, _) => Cvttsd2si_r64_xmmm64,
        _ => unreachable!("`{opcode}` is expanded with its function"),
    }
}
