//! Moves variables to memory.
//!
//! ```text
//! add %y, %x                     add %y, s0
//! mov %z, [%x + 8]       =>      mov %t, s0
//!                                mov %z, [%t + 8]
//! ```
//!
//! An instruction works on the slot itself if it can, and otherwise a new variable *carries* the
//! value for that one instruction. A constant takes no slot: it is made again where it is read.

use pipeline_framework::Map;
use pipeline_ir::flow::Table;
use smallvec::SmallVec;

use crate::homes::Home;
use crate::x86::{Function, Inst, Operand, Reg, Role, Variable};

/// A variable to spill. Those of one group were coalesced, and so can share a slot.
pub(super) struct Spill {
    pub variable: Reg,
    pub group: Reg,
}

impl Spill {
    pub fn alone(variable: Reg) -> Spill {
        Spill { variable, group: variable }
    }
}

pub(super) fn rewrite(
    function: &mut Function,
    spills: &[Spill],
    constants: &Table<Reg, Option<Home>>,
) {
    let mut homes = function.reg_table(None);
    let mut shared = Map::default();
    for &Spill { variable, group } in spills {
        let Variable { ty, home, .. } = function[variable];
        let mut slot_of_group =
            || *shared.entry((group, ty)).or_insert_with(|| function.new_slot(ty));
        let in_memory = || Home::Slot(home.unwrap_or_else(&mut slot_of_group));
        homes[variable] = Some(constants[variable].unwrap_or_else(in_memory));
    }
    for label in function.labels() {
        let old = std::mem::take(&mut function[label].insts);
        let code = Vec::with_capacity(old.len());
        let mut spiller = Spiller { function, homes: &homes, code };
        old.into_iter().for_each(|inst| spiller.inst(inst));
        function[label].insts = spiller.code;
    }
}

struct Spiller<'a> {
    function: &'a mut Function,
    homes: &'a Table<Reg, Option<Home>>,
    code: Vec<Inst>,
}

impl Spiller<'_> {
    fn inst(&mut self, mut inst: Inst) {
        let mut spilled: SmallVec<[(Reg, Home); 2]> = SmallVec::new();
        inst.for_each_reg_mut(|&mut reg, _| {
            spilled
                .extend(self.homes[reg].map(|home| (reg, home)).filter(|it| !spilled.contains(it)));
        });
        if !spilled.is_empty() && self.is_needless(&inst) {
            return;
        }
        let mut saves = Vec::new();
        for (variable, home) in spilled {
            let folded =
                home.operand().and_then(|it| self.function.with_operand(&inst, variable, it));
            match folded {
                Some(folded) => inst = folded,
                None => saves.extend(self.carry(&mut inst, variable, home)),
            }
        }
        self.code.push(inst);
        self.code.extend(saves);
    }

    /// Whether `inst` makes a spilled constant, or would copy a slot to itself.
    fn is_needless(&self, inst: &Inst) -> bool {
        let home = |operand: Operand| match operand {
            Operand::Slot(slot) => Some(Home::Slot(slot)),
            _ => self.homes[operand.as_reg()?],
        };
        inst.role(0) == Role::Write && matches!(home(inst.operands[0]), Some(Home::Constant(..)))
            || inst.as_move().is_some_and(|(to, from)| home(to).is_some() && home(to) == home(from))
    }

    /// Puts a carrier in the place of `variable`, and gives the instruction that must follow.
    fn carry(&mut self, inst: &mut Inst, variable: Reg, home: Home) -> Option<Inst> {
        let carrier =
            self.function.new_variable(Variable { home: None, ..self.function[variable] });
        let (mut is_read, mut is_written) = (false, false);
        inst.for_each_reg_mut(|reg, role| {
            if *reg == variable {
                *reg = carrier;
                is_read |= role != Role::Write;
                is_written |= role != Role::Read;
            }
        });
        if is_read {
            self.code.push(home.reload(self.function, inst.span, carrier));
        }
        home.save(self.function, inst.span, carrier).filter(|_| is_written)
    }
}
