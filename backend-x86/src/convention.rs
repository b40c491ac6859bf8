//! Which registers carry what, in calls between compiled functions and in calls to C.
//!
//! Compiled functions keep no register for their caller. Arguments and results go in the same
//! registers, and those that do not fit go in one static area rather than on the stack, so a tail
//! call of any arity is a plain jump.

use pipeline_ir::machine::Ty;

use crate::x86::{Base, Memory, Operand, Reg};

/// Carries no argument or result, so that code can use it on either side of a call.
pub(crate) const SCRATCH: Reg = Reg::R11;

/// The registers that variables can be given, as a set of [`Reg::bit`]s.
pub(crate) const fn colours(is_float: bool) -> u32 {
    if is_float { 0xFFFF_0000 } else { 0xFFFF & !Reg::RSP.bit() & !Reg::R15.bit() }
}

/// Where a call puts its arguments.
pub(crate) struct Convention {
    general: &'static [Reg],
    floats: usize,
    overflow: Base,
}

/// Between compiled functions. `rdx` and `rcx` come late, because division and shifts need them.
pub(crate) const NATIVE: Convention = Convention {
    general: &[
        Reg::RAX,
        Reg::RBX,
        Reg::RDI,
        Reg::RSI,
        Reg::R8,
        Reg::R9,
        Reg::R10,
        Reg::R12,
        Reg::R13,
        Reg::R14,
        Reg::RDX,
        Reg::RCX,
    ],
    floats: 14,
    overflow: Base::Overflow,
};

/// The System V ABI.
pub(crate) const C: Convention = Convention {
    general: &[Reg::RDI, Reg::RSI, Reg::RDX, Reg::RCX, Reg::R8, Reg::R9],
    floats: 8,
    overflow: Base::Reg(Reg::RSP),
};

impl Convention {
    /// The register or the memory for each of some values.
    pub fn places(&self, types: impl Iterator<Item = Ty>) -> Vec<Operand> {
        let mut general = self.general.iter().copied();
        let mut floats = (0..self.floats).map(Reg::xmm);
        let mut overflow_bytes = 0;
        let place = |ty| {
            let reg = if ty == Ty::Float { floats.next() } else { general.next() };
            reg.map(Operand::Reg).unwrap_or_else(|| {
                overflow_bytes += 8;
                Memory::new(self.overflow, overflow_bytes - 8).into()
            })
        };
        types.map(place).collect()
    }
}

pub(crate) fn is_c_name(text: &str) -> bool {
    text.starts_with(|first: char| !first.is_ascii_digit())
        && text.chars().all(|next| next.is_ascii_alphanumeric() || next == '_')
}
