//! The instruction set: each opcode's name, and the operands that it takes.
//!
//! Registers that the hardware uses implicitly are written out, so that the operands alone say what
//! an instruction reads and writes.

use std::borrow::Cow;
use std::fmt;

use serde::{Deserialize, Serialize};

use super::register::Reg;

/// What an instruction does with an operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// Reads it.
    Read,
    /// Writes it, after all reads.
    Write,
    /// Reads and then writes it.
    Modify,
}

/// The kinds of operand, as bits of a set.
pub(super) mod kind {
    pub const GENERAL: u16 = 1;
    pub const SSE: u16 = 1 << 1;
    /// An integer that fits 32 bits, signed.
    pub const SMALL: u16 = 1 << 2;
    pub const LARGE: u16 = 1 << 3;
    pub const MEMORY: u16 = 1 << 4;
    /// Memory of less than eight bytes.
    pub const NARROW: u16 = 1 << 5;
    pub const SLOT: u16 = 1 << 6;
    pub const LABEL: u16 = 1 << 7;
    pub const NAME: u16 = 1 << 8;

    pub const STORED: u16 = MEMORY | SLOT;
    pub const INT: u16 = GENERAL | STORED;
    pub const FLOAT: u16 = SSE | STORED;
    pub const ANY: u16 = GENERAL | SSE;
}
use kind::{ANY, FLOAT, GENERAL, INT, LABEL, LARGE, MEMORY, NAME, NARROW, SMALL, SSE, STORED};

/// What may stand at one position of an instruction.
#[derive(Clone, Copy)]
pub(super) struct Parameter {
    pub role: Role,
    pub kinds: u16,
    /// The only register that may.
    pub only: Option<Reg>,
}

const fn read(kinds: u16) -> Parameter {
    Parameter { role: Role::Read, kinds, only: None }
}

const fn write(kinds: u16) -> Parameter {
    Parameter { role: Role::Write, kinds, only: None }
}

const fn modify(kinds: u16) -> Parameter {
    Parameter { role: Role::Modify, kinds, only: None }
}

const fn only(reg: Reg, parameter: Parameter) -> Parameter {
    Parameter { only: Some(reg), ..parameter }
}

const ARITHMETIC: [Parameter; 2] = [modify(INT), read(INT | SMALL)];
const SHIFT: [Parameter; 2] = [modify(INT), only(Reg::RCX, read(GENERAL | SMALL))];
const SCALAR: [Parameter; 2] = [modify(SSE), read(FLOAT)];
const RAX: Parameter = only(Reg::RAX, modify(GENERAL));
const HIGH: Parameter = only(Reg::RDX, write(GENERAL));
/// The pointers that the collector must find.
const ROOTS: Option<Parameter> = Some(read(INT));
const ARGUMENTS: Option<Parameter> = Some(read(ANY));
const ARGUMENTS_AND_ROOTS: Option<Parameter> = Some(read(ANY | STORED));

/// The operands of an opcode: some fixed ones, then perhaps any number more.
pub(super) struct Signature {
    pub fixed: &'static [Parameter],
    pub rest: Option<Parameter>,
}

macro_rules! opcodes {
    (
        plain { $($name:ident $word:literal $fixed:expr, $rest:expr, $doc:literal;)* }
        conditional { $($family:ident $stem:literal $operands:expr, $about:literal;)* }
    ) => {
        /// What an instruction does.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
        #[serde(into = "String", try_from = "Cow<str>")]
        #[non_exhaustive]
        pub enum Opcode {
            $(#[doc = $doc] $name,)*
            $(#[doc = $about] $family(Condition),)*
        }

        impl Opcode {
            /// Each opcode's name and what it does.
            pub(super) const MANUAL: &[(&str, &str)] =
                &[$(($word, $doc),)* $((concat!($stem, "CC"), $about),)*];

            /// The opcode that displays as `word`.
            pub fn named(word: &str) -> Option<Opcode> {
                let condition = |stem| Condition::named(word.strip_prefix(stem)?);
                match word {
                    $($word => Some(Opcode::$name),)*
                    _ => None$(.or_else(|| condition($stem).map(Opcode::$family)))*,
                }
            }

            #[inline]
            pub(super) fn signature(self) -> &'static Signature {
                match self {
                    $(Opcode::$name => &const { Signature { fixed: &const { $fixed }, rest: $rest } },)*
                    $(Opcode::$family(_) => &const { Signature { fixed: &const { $operands }, rest: None } },)*
                }
            }
        }

        impl fmt::Display for Opcode {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                match self {
                    $(Opcode::$name => f.write_str($word),)*
                    $(Opcode::$family(condition) => write!(f, "{}{}", $stem, condition.name()),)*
                }
            }
        }
    };
}

opcodes! {
    plain {
        Mov "mov" [write(INT | NARROW), read(INT | NARROW | SMALL | LARGE)], None,
            "Copies an integer or a pointer. A narrow load fills with zeros.";
        Lea "lea" [write(GENERAL), read(MEMORY)], None, "Computes an address.";
        Clear "clear" [write(ANY)], None, "Makes a register zero, and changes the flags.";
        Add "add" ARITHMETIC, None, "Adds.";
        Sub "sub" ARITHMETIC, None, "Subtracts.";
        And "and" ARITHMETIC, None, "Bitwise and.";
        Or "or" ARITHMETIC, None, "Bitwise or.";
        Xor "xor" ARITHMETIC, None, "Bitwise exclusive or.";
        Neg "neg" [modify(INT)], None, "Negates.";
        Shl "shl" SHIFT, None, "Shifts left, by a number or by `rcx`.";
        Shr "shr" SHIFT, None, "Shifts right, filling with zeros.";
        Sar "sar" SHIFT, None, "Shifts right, filling with the sign.";
        Imul "imul" [modify(GENERAL), read(INT)], None, "Multiplies.";
        ImulBy "imulby" [write(GENERAL), read(INT), read(SMALL)], None, "Multiplies by a number.";
        ImulWide "imulwide" [HIGH, RAX, read(INT)], None, "Multiplies `rax`, into `rdx` and `rax`.";
        Cqo "cqo" [HIGH, only(Reg::RAX, read(GENERAL))], None, "Fills `rdx` with the sign of `rax`.";
        Idiv "idiv" [only(Reg::RDX, modify(GENERAL)), RAX, read(INT)], None,
            "Divides, leaving the remainder in `rdx` and the quotient in `rax`.";
        Cmp "cmp" [read(INT | NARROW), read(INT | SMALL)], None, "Sets the flags by a difference.";
        Test "test" [read(INT), read(GENERAL | SMALL)], None, "Sets the flags by a bitwise and.";

        Movsd "movsd" [write(FLOAT), read(FLOAT)], None, "Copies a double.";
        Movq "movq" [write(ANY), read(ANY)], None, "Copies bits between the two kinds of register.";
        Addsd "addsd" SCALAR, None, "Adds doubles.";
        Subsd "subsd" SCALAR, None, "Subtracts doubles.";
        Mulsd "mulsd" SCALAR, None, "Multiplies doubles.";
        Divsd "divsd" SCALAR, None, "Divides doubles.";
        Sqrtsd "sqrtsd" [modify(SSE)], None, "Takes a square root, in place so as to wait for nothing else.";
        Negsd "negsd" [modify(SSE)], None, "Flips a double's sign.";
        Abssd "abssd" [modify(SSE)], None, "Clears a double's sign.";
        Cmpeqsd "cmpeqsd" SCALAR, None, "All ones if two doubles are equal, and otherwise zero.";
        Ucomisd "ucomisd" [read(SSE), read(FLOAT)], None, "Sets the flags by comparing doubles.";
        Cvtsi2sd "cvtsi2sd" [write(SSE), read(INT)], None,
            "Converts an integer, clearing the register first so as not to wait for its old value.";
        Cvttsd2si "cvttsd2si" [write(GENERAL), read(FLOAT)], None, "Converts a double, towards zero.";

        Reserve "reserve" [read(SMALL)], ROOTS,
            "Moves `r15` past this many free bytes, collecting if need be. Roots follow.";
        NewBytes "newbytes" [RAX], ROOTS, "Makes an array of `rax` bytes. Roots follow.";
        NewWords "newwords" [RAX], ROOTS, "Makes an array of `rax` numbers. Roots follow.";
        NewPointers "newpointers" [RAX], ROOTS, "Makes an array of `rax` pointers. Roots follow.";
        Collect "collect" [], ROOTS, "Collects the whole heap. Roots follow.";
        Barrier "barrier" [read(MEMORY), read(GENERAL)], None,
            "Tells the collector that this field is about to get this pointer.";

        Call "call" [read(NAME)], ARGUMENTS_AND_ROOTS,
            "Calls a function, which keeps no register. Its argument registers follow, then roots.";
        CallC "callc" [read(NAME)], ARGUMENTS, "Calls a C function. Its argument registers follow.";
        Receive "receive" [], Some(write(ANY)), "Names the registers that hold arguments or results.";
        Land "land" [], Some(write(ANY)), "Removes the handler of an `invoke`, and receives.";
        Enter "enter" [read(SMALL)], None, "Makes a frame of this many bytes.";
        Leave "leave" [read(SMALL)], None, "Drops the frame.";
        Table "table" [write(GENERAL)], None, "The address of the table of this block's `switch`.";

        Jmp "jmp" [read(LABEL)], None, "Goes to a block.";
        Switch "switch" [read(GENERAL), read(GENERAL), read(LABEL)], Some(read(LABEL)),
            "Given a `table` and an index, goes to the block at that index.";
        Invoke "invoke" [read(NAME), read(LABEL), read(LABEL)], ARGUMENTS_AND_ROOTS,
            "A `call` that goes on at the first block, or at the second if the function raises.";
        TailCall "tailcall" [read(NAME)], ARGUMENTS, "Goes to a function. Its argument registers follow.";
        Ret "ret" [], ARGUMENTS, "Returns. The result registers follow.";
        Raise "raise" [only(Reg::RAX, read(GENERAL))], None, "Goes to the innermost handler.";
        Ud2 "ud2" [], None, "A place that no run reaches.";
    }
    conditional {
        Set "set" [write(GENERAL)], "One if the condition holds, and otherwise zero.";
        Cmov "cmov" [modify(GENERAL), read(INT)], "Copies if the condition holds.";
        Branch "j" [read(LABEL), read(LABEL)],
            "Goes to the first block if the condition holds, and otherwise to the second.";
    }
}

impl Opcode {
    /// Whether it ends a block.
    pub fn is_terminator(self) -> bool {
        use Opcode::*;
        matches!(self, Jmp | Branch(_) | Switch | Invoke | TailCall | Ret | Raise | Ud2)
    }

    /// Whether control comes back from it with every register lost.
    pub fn is_call(self) -> bool {
        matches!(self, Opcode::Call | Opcode::CallC | Opcode::Invoke)
    }

    /// Whether it can collect, and keeps the registers.
    pub fn enters_heap(self) -> bool {
        use Opcode::*;
        matches!(self, Reserve | NewBytes | NewWords | NewPointers | Collect)
    }

    /// Whether objects can move while it runs.
    pub fn can_collect(self) -> bool {
        self.enters_heap() || matches!(self, Opcode::Call | Opcode::Invoke)
    }

    /// The condition that it reads from the flags.
    pub fn condition(self) -> Option<Condition> {
        match self {
            Opcode::Set(condition) | Opcode::Cmov(condition) | Opcode::Branch(condition) => {
                Some(condition)
            }
            _ => None,
        }
    }

    /// Whether it leaves the flags as they were.
    pub fn keeps_flags(self) -> bool {
        use Opcode::*;
        matches!(self, Mov | Lea | Movsd | Movq | Table | Set(_) | Cmov(_))
    }
}

impl From<Opcode> for String {
    fn from(opcode: Opcode) -> String {
        opcode.to_string()
    }
}

impl TryFrom<Cow<'_, str>> for Opcode {
    type Error = String;

    fn try_from(word: Cow<'_, str>) -> Result<Opcode, String> {
        Opcode::named(&word).ok_or_else(|| format!("`{word}` is not an opcode"))
    }
}

macro_rules! conditions {
    ($($name:ident $word:literal $negated:ident $swapped:ident $doc:literal;)*) => {
        /// A question about the flags.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Condition {
            $(#[doc = $doc] $name,)*
        }

        impl Condition {
            /// How it is written, at the end of an opcode.
            pub fn name(self) -> &'static str {
                match self { $(Condition::$name => $word,)* }
            }

            fn named(word: &str) -> Option<Condition> {
                match word { $($word => Some(Condition::$name),)* _ => None }
            }

            /// The condition that holds exactly when this one fails.
            pub fn negated(self) -> Condition {
                match self { $(Condition::$name => Condition::$negated,)* }
            }

            /// The condition that means the same once the compared integers have changed places.
            pub fn swapped(self) -> Condition {
                match self { $(Condition::$name => Condition::$swapped,)* }
            }
        }
    };
}

conditions! {
    E "e" Ne E "Equal.";
    Ne "ne" E Ne "Not equal.";
    L "l" Ge G "Less.";
    Le "le" G Ge "Less or equal.";
    G "g" Le L "Greater.";
    Ge "ge" L Le "Greater or equal.";
    B "b" Ae A "Less, unsigned.";
    Be "be" A Ae "Less or equal, unsigned.";
    A "a" Be B "Greater, unsigned or of doubles.";
    Ae "ae" B Be "Greater or equal, unsigned or of doubles.";
    FloatE "fe" FloatNe FloatE "Equal doubles, neither of them nan. Only a branch can ask it.";
    FloatNe "fne" FloatE FloatNe "Unequal doubles, or nan. Only a branch can ask it.";
}
