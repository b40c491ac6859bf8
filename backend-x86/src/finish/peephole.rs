//! Replaces one instruction, or two neighbours, by something shorter.
//!
//! | before | after |
//! | --- | --- |
//! | `mov a, 0` | `clear a` |
//! | `cmp a, 0` | `test a, a` |
//! | `lea a, [a + n]` | `add a, n` |
//! | `mov a, b` `add a, x` | `lea a, [b + x]` |
//! | `mov a, b` `shl a, 1` | `lea a, [b + b]` |
//! | `mov [m], a` `mov b, [m]` | `mov [m], a` `mov b, a` |
//! | `mov a, b` `mov b, a` | `mov a, b` |
//! | `and a, x` `test a, a` | `and a, x` |
//!
//! A rule that changes the flags applies only where nothing reads them.

use pipeline_framework::{Context, Result, Rewrite};

use crate::x86::{Base, Condition, Framed, Inst, Memory, Opcode, Operand, Program, Reg, Width};

pub(crate) struct Peephole;

impl Rewrite for Peephole {
    type Language = Program<Framed>;
    const NAME: &'static str = "peephole";
    const SUMMARY: &'static str = "Replaces short runs of instructions by cheaper ones";

    fn run(&self, _: &Context, program: &mut Program<Framed>) -> Result<bool> {
        Ok(program.rewrite(&|function| {
            function
                .blocks
                .iter_mut()
                .fold(false, |changed, block| improve(&mut block.insts) | changed)
        }))
    }
}

/// How much later instructions need of the flags.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Need {
    Nothing,
    Zero,
    Everything,
}

fn improve(insts: &mut Vec<Inst>) -> bool {
    let mut done = Vec::with_capacity(insts.len());
    let (mut need, mut changed) = (Need::Nothing, false);
    while let Some(inst) = insts.pop() {
        if let Some(joined) = insts.last().and_then(|first| join(first, &inst, need)) {
            insts.pop();
            insts.push(joined);
        } else if let Some(better) =
            insts.last().and_then(|it| forward(it, &inst)).or_else(|| shorten(&inst, need))
        {
            insts.push(better);
        } else {
            need = match inst.opcode.condition() {
                Some(Condition::E | Condition::Ne) => need.max(Need::Zero),
                Some(_) => Need::Everything,
                None if inst.opcode.keeps_flags() => need,
                None => Need::Nothing,
            };
            done.push(inst);
            continue;
        }
        changed = true;
    }
    done.reverse();
    *insts = done;
    changed
}

fn shorten(inst: &Inst, need: Need) -> Option<Inst> {
    let &[Operand::Reg(reg), source] = &inst.operands[..] else { return None };
    let new = |opcode, rest: &[Operand]| {
        Some(Inst::new(inst.span, opcode, &[&[reg.into()], rest].concat()))
    };
    match (inst.opcode, source) {
        (Opcode::Cmp, Operand::Int(0)) => new(Opcode::Test, &[reg.into()]),
        (Opcode::Movsd, Operand::Memory(Memory { base: Base::Double(value), .. }))
            if value.get().to_bits() == 0 && need == Need::Nothing =>
        {
            new(Opcode::Clear, &[])
        }
        _ if need != Need::Nothing => None,
        (Opcode::Mov, Operand::Int(0)) => new(Opcode::Clear, &[]),
        (Opcode::Lea, Operand::Memory(Memory { base, index: None, offset, .. }))
            if base == Base::Reg(reg) =>
        {
            new(Opcode::Add, &[i64::from(offset).into()])
        }
        _ => None,
    }
}

/// One instruction that does the work of `first` and `second`.
fn join(first: &Inst, second: &Inst, need: Need) -> Option<Inst> {
    use Opcode::*;
    let (&[to, from], &[target, source]) = (&first.operands[..], &second.operands[..]) else {
        return None;
    };
    let is_undone = first.as_copy().is_some() && second.as_move() == Some((from, to))
        || second.as_copy().is_some() && target == source;
    let is_tested = second.opcode == Test && target == to && source == to && need <= Need::Zero;
    if is_undone || is_tested && matches!(first.opcode, Add | Sub | And | Or | Xor) {
        return Some(first.clone());
    }
    let (to, from) = first.as_copy().filter(|_| target == to && need == Need::Nothing)?;
    let address =
        as_address(second.opcode, from, if source == target { from.into() } else { source })?;
    Some(Inst::new(second.span, Lea, &[to.into(), address.into()]))
}

/// `left OPCODE right`, as an address.
fn as_address(opcode: Opcode, left: Reg, right: Operand) -> Option<Memory> {
    Some(match (opcode, right) {
        (Opcode::Add, Operand::Reg(right)) => Memory::at(left, 0).indexed(right, 1),
        (Opcode::Add, Operand::Int(number)) => Memory::at(left, number.try_into().ok()?),
        (Opcode::Sub, Operand::Int(number)) => Memory::at(left, (-number).try_into().ok()?),
        (Opcode::Shl, Operand::Int(1)) => Memory::at(left, 0).indexed(left, 1),
        _ => return None,
    })
}

/// A `load` of what `store` has just written, as a copy.
fn forward(store: &Inst, load: &Inst) -> Option<Inst> {
    let ((place, value), (to, from)) = (store.as_move()?, load.as_move()?);
    let is_word = matches!(place, Operand::Memory(Memory { width: Width::Qword, .. }));
    (is_word && place == from && store.opcode == load.opcode)
        .then(|| Inst::new(load.span, load.opcode, &[to, value]))
}
