//! Programs, functions and blocks.

use std::marker::PhantomData;
use std::ops::{Index, IndexMut};

use pipeline_framework::{Name, Span, Symbol};
use pipeline_ir::flow::{ControlFlow, Graph, Id, Table};
use pipeline_ir::machine::{Static, Ty};
use serde::{Deserialize, Serialize};

use super::instruction::{Inst, Label, Memory, Operand, Slot, Width};
use super::opcode::{Condition, Opcode, kind};
use super::register::Reg;

/// A whole program, which starts at the function named `main`. `Form` says which language it is in.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Program<Form> {
    /// The objects laid out in the executable.
    pub statics: Vec<Static>,
    /// The functions.
    pub functions: Vec<Function>,
    form: PhantomData<Form>,
}

impl<Form> Program<Form> {
    /// A program of these parts.
    pub fn new(statics: Vec<Static>, functions: Vec<Function>) -> Self {
        Program { statics, functions, form: PhantomData }
    }

    /// The same program, taken to be in another language.
    pub(crate) fn into_form<Other>(self) -> Program<Other> {
        Program::new(self.statics, self.functions)
    }
}

/// A function.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Function {
    /// Its name.
    pub name: Name,
    /// Where it was written.
    #[serde(default)]
    pub span: Span,
    /// Its variables, in the order of their [`Reg`] numbers. Some may be unused.
    pub variables: Vec<Variable>,
    /// What each of its slots holds.
    pub slots: Vec<Ty>,
    /// Its blocks, in the order of their addresses. The first is the entry, which nothing goes to
    /// and which reaches all the others.
    pub blocks: Vec<Block>,
}

/// What is known of a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Variable {
    /// What it holds.
    pub ty: Ty,
    /// The source name that it stands for, if any.
    pub name: Option<Symbol>,
    /// A slot in which nothing else of value is kept while the variable is live.
    pub home: Option<Slot>,
    /// Its register, in `x86-coloured`.
    pub register: Option<Reg>,
}

/// A basic block.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Block {
    /// How many times it is expected to run for each call of the function.
    pub weight: f32,
    /// Whether it starts at an aligned address.
    pub aligned: bool,
    /// Its instructions. The last is a terminator, and no other is.
    pub insts: Vec<Inst>,
}

impl Variable {
    /// A variable that has no place yet.
    pub fn new(ty: Ty, name: Option<Symbol>) -> Variable {
        Variable { ty, name, home: None, register: None }
    }
}

impl Block {
    /// A block of these instructions, expected to run once.
    pub fn new(insts: Vec<Inst>) -> Block {
        Block { weight: 1.0, aligned: false, insts }
    }

    /// Its last instruction.
    pub fn terminator(&self) -> &Inst {
        &self.insts[self.insts.len() - 1]
    }

    /// Its last instruction, to change.
    pub fn terminator_mut(&mut self) -> &mut Inst {
        self.insts.last_mut().expect("a block ends in a terminator")
    }

    /// Adds `inst` just before the terminator.
    pub fn append(&mut self, inst: Inst) {
        self.insts.insert(self.insts.len() - 1, inst);
    }

    /// Where it goes, if it ends in a `jmp`.
    pub fn jump_target(&self) -> Option<Label> {
        self.terminator().labels().next().filter(|_| self.terminator().opcode == Opcode::Jmp)
    }
}

/// Removes the instructions at `positions`, which are in descending order.
pub(crate) fn remove_at(insts: &mut Vec<Inst>, mut positions: Vec<usize>) {
    if !positions.is_empty() {
        let mut position = 0;
        insts.retain(|_| {
            position += 1;
            positions.pop_if(|next| *next == position - 1).is_none()
        });
    }
}

impl Function {
    /// A function with no blocks yet.
    pub fn new(name: Name, span: Span) -> Function {
        Function { name, span, variables: Vec::new(), slots: Vec::new(), blocks: Vec::new() }
    }

    /// Its blocks. The iterator does not borrow the function, which may be edited meanwhile.
    pub fn labels(&self) -> impl DoubleEndedIterator<Item = Label> + use<> {
        (0..self.blocks.len()).map(Label::from_index)
    }

    /// All its instructions, block by block.
    pub fn insts(&self) -> impl Iterator<Item = &Inst> {
        self.blocks.iter().flat_map(|block| &block.insts)
    }

    /// All its instructions, to change.
    pub fn insts_mut(&mut self) -> impl Iterator<Item = &mut Inst> {
        self.blocks.iter_mut().flat_map(|block| &mut block.insts)
    }

    /// The number of its instructions.
    pub fn size(&self) -> usize {
        self.blocks.iter().map(|block| block.insts.len()).sum()
    }

    /// The number of machine registers and variables.
    pub fn reg_count(&self) -> usize {
        Reg::MACHINE_COUNT + self.variables.len()
    }

    /// A table with `initial` for each machine register and variable.
    pub fn reg_table<T: Clone>(&self, initial: T) -> Table<Reg, T> {
        Table::new(self.reg_count(), initial)
    }

    /// A table with `initial` for each block.
    pub fn block_table<T: Clone>(&self, initial: T) -> Table<Label, T> {
        Table::new(self.blocks.len(), initial)
    }

    /// Whether `reg` is for doubles.
    pub fn is_float(&self, reg: Reg) -> bool {
        if reg.is_variable() { self[reg].ty == Ty::Float } else { reg.is_xmm() }
    }

    /// The machine register that `reg` is, or that it has been given.
    pub fn register_of(&self, reg: Reg) -> Option<Reg> {
        if reg.is_variable() { self[reg].register } else { Some(reg) }
    }

    /// The opcode that copies to or from `reg`.
    pub fn move_opcode(&self, reg: Reg) -> Opcode {
        if self.is_float(reg) { Opcode::Movsd } else { Opcode::Mov }
    }

    /// Adds a variable.
    pub fn new_variable(&mut self, variable: Variable) -> Reg {
        self.variables.push(variable);
        Reg::variable(self.variables.len() - 1)
    }

    /// Adds a slot.
    pub fn new_slot(&mut self, ty: Ty) -> Slot {
        self.slots.push(ty);
        Slot::from_index(self.slots.len() - 1)
    }

    /// Adds a block, at the end.
    pub fn new_block(&mut self, block: Block) -> Label {
        self.blocks.push(block);
        Label::from_index(self.blocks.len() - 1)
    }

    /// Keeps only the blocks of `order`, in that order, and numbers them afresh.
    pub fn reorder(&mut self, order: &[Label]) {
        let mut renumbered = self.block_table(self.entry());
        for (position, &label) in order.iter().enumerate() {
            renumbered[label] = Label::from_index(position);
        }
        let take = |&label: &Label| std::mem::replace(&mut self[label], Block::new(Vec::new()));
        self.blocks = order.iter().map(take).collect();
        for block in &mut self.blocks {
            block.terminator_mut().for_each_label_mut(|label| *label = renumbered[*label]);
        }
    }

    /// Removes the blocks that the entry no longer reaches.
    pub fn remove_unreachable_blocks(&mut self) {
        let flow = ControlFlow::new(self);
        let order: Vec<Label> = self.labels().filter(|&label| flow.is_reachable(label)).collect();
        self.reorder(&order);
    }

    /// Whether the machine has an instruction with the opcode and the operands of `inst`.
    pub fn can_encode(&self, inst: &Inst) -> bool {
        let fixed = inst.opcode.signature().fixed.len();
        let fits = |(position, operand): (usize, &Operand)| {
            inst.parameter(position).is_some_and(|parameter| {
                let is_allowed = |reg| parameter.only.is_none_or(|only| reg == only);
                parameter.kinds & self.kind_of(operand) != 0
                    && operand.as_reg().is_none_or(is_allowed)
            })
        };
        inst.operands.len() >= fixed
            && inst.operands.iter().enumerate().all(fits)
            && inst.operands[..fixed].iter().filter(|operand| operand.is_stored()).count() < 2
            && self.operands_agree(inst)
    }

    /// `inst` with `operand` in place of its one mention of `reg`, if the machine has that.
    pub fn with_operand(&self, inst: &Inst, reg: Reg, operand: Operand) -> Option<Inst> {
        let mut mentions = inst.operands.iter().enumerate().filter(|(_, it)| it.mentions(reg));
        let (Some((position, Operand::Reg(_))), None) = (mentions.next(), mentions.next()) else {
            return None;
        };
        let mut changed = inst.clone();
        changed.operands[position] = operand;
        self.can_encode(&changed).then_some(changed)
    }

    fn kind_of(&self, operand: &Operand) -> u16 {
        match *operand {
            Operand::Reg(reg) if self.is_float(reg) => kind::SSE,
            Operand::Reg(_) => kind::GENERAL,
            Operand::Int(number) if i32::try_from(number).is_ok() => kind::SMALL,
            Operand::Int(_) => kind::LARGE,
            Operand::Memory(Memory { width: Width::Qword, .. }) => kind::MEMORY,
            Operand::Memory(_) => kind::NARROW,
            Operand::Slot(_) => kind::SLOT,
            Operand::Label(_) => kind::LABEL,
            Operand::Name(_) => kind::NAME,
        }
    }

    /// The rules that tie one operand to another.
    fn operands_agree(&self, inst: &Inst) -> bool {
        let kind = |position: usize| self.kind_of(&inst.operands[position]);
        match inst.opcode {
            Opcode::Mov => kind(1) != kind::LARGE || kind(0) == kind::GENERAL,
            Opcode::Cmp => kind(0) != kind::NARROW || kind(1) == kind::SMALL,
            Opcode::Movq => kind(0) != kind(1),
            Opcode::Set(condition) | Opcode::Cmov(condition) => {
                !matches!(condition, Condition::FloatE | Condition::FloatNe)
            }
            _ => true,
        }
    }
}

impl Index<Label> for Function {
    type Output = Block;

    fn index(&self, label: Label) -> &Block {
        &self.blocks[label.index()]
    }
}

impl IndexMut<Label> for Function {
    fn index_mut(&mut self, label: Label) -> &mut Block {
        &mut self.blocks[label.index()]
    }
}

impl Index<Reg> for Function {
    type Output = Variable;

    fn index(&self, variable: Reg) -> &Variable {
        &self.variables[variable.index() - Reg::MACHINE_COUNT]
    }
}

impl IndexMut<Reg> for Function {
    fn index_mut(&mut self, variable: Reg) -> &mut Variable {
        &mut self.variables[variable.index() - Reg::MACHINE_COUNT]
    }
}

impl Graph for Function {
    type Node = Label;

    fn node_count(&self) -> usize {
        self.blocks.len()
    }

    fn for_each_successor(&self, label: Label, visit: impl FnMut(Label)) {
        self[label].terminator().labels().for_each(visit);
    }
}
