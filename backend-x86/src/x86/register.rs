//! Machine registers, and the variables that stand for them.

use pipeline_ir::flow::Id;
use serde::{Deserialize, Serialize};

/// A register by number: the general ones from 0 as the hardware counts them, the SSE ones from
/// 16, and a function's variables from 32.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Reg(u32);

const NAMES: [&str; Reg::MACHINE_COUNT] = [
    "rax", "rcx", "rdx", "rbx", "rsp", "rbp", "rsi", "rdi", "r8", "r9", "r10", "r11", "r12", "r13",
    "r14", "r15", "xmm0", "xmm1", "xmm2", "xmm3", "xmm4", "xmm5", "xmm6", "xmm7", "xmm8", "xmm9",
    "xmm10", "xmm11", "xmm12", "xmm13", "xmm14", "xmm15",
];

macro_rules! general_registers {
    ($($name:ident $number:literal)*) => {$(
        #[doc = concat!("General register ", $number, ".")]
        pub const $name: Reg = Reg($number);
    )*};
}

impl Reg {
    general_registers!(RAX 0 RCX 1 RDX 2 RBX 3 RSP 4 RBP 5 RSI 6 RDI 7);
    general_registers!(R8 8 R9 9 R10 10 R11 11 R12 12 R13 13 R14 14 R15 15);

    /// The number of machine registers.
    pub const MACHINE_COUNT: usize = 32;

    /// SSE register `number`, from 0 to 15.
    pub const fn xmm(number: usize) -> Reg {
        Reg(16 + number as u32)
    }

    /// A function's variable at `position`.
    pub fn variable(position: usize) -> Reg {
        Reg::from_index(Reg::MACHINE_COUNT + position)
    }

    /// The machine register called `name`.
    pub fn named(name: &str) -> Option<Reg> {
        NAMES.iter().position(|&known| known == name).map(Reg::from_index)
    }

    /// Its name, if it is a machine register.
    pub fn name(self) -> Option<&'static str> {
        NAMES.get(self.index()).copied()
    }

    /// Whether it is a variable rather than a machine register.
    pub fn is_variable(self) -> bool {
        self.index() >= Reg::MACHINE_COUNT
    }

    /// Whether it is an SSE machine register.
    pub fn is_xmm(self) -> bool {
        (16..32).contains(&self.0)
    }

    /// Whether it is the stack pointer or the allocation pointer, which analyses leave out.
    pub fn is_reserved(self) -> bool {
        self == Reg::RSP || self == Reg::R15
    }

    /// A machine register's bit in a set of them.
    pub(crate) const fn bit(self) -> u32 {
        1 << self.0
    }

    /// The machine registers in a set of [`bit`](Self::bit)s.
    pub(crate) fn members(set: u32) -> impl Iterator<Item = Reg> {
        let rests = std::iter::successors(Some(set), |rest| Some(rest & rest.wrapping_sub(1)));
        rests.take_while(|&rest| rest != 0).map(|rest| Reg(rest.trailing_zeros()))
    }
}

impl Id for Reg {
    fn from_index(index: usize) -> Reg {
        Reg(index as u32)
    }

    fn index(self) -> usize {
        self.0 as usize
    }
}
