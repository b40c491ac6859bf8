//! Reads a slot in place, where it was reloaded for one instruction.
//!
//! ```text
//! mov %x, s0
//! add %y, %x             =>      add %y, s0
//! ```

use pipeline_framework::{Context, Result, Rewrite};

use crate::x86::{self, Base, Function, Inst, Memory, Operand, Program, Reg, Virtual};

pub(crate) struct FoldReloads;

impl Rewrite for FoldReloads {
    type Language = Program<Virtual>;
    const NAME: &'static str = "fold-reloads";
    const SUMMARY: &'static str = "Turns a reload that one instruction reads into a memory operand";

    fn run(&self, _: &Context, program: &mut Program<Virtual>) -> Result<bool> {
        Ok(program.rewrite(&fold))
    }
}

fn fold(function: &mut Function) -> bool {
    let mut accesses = function.reg_table(0);
    for inst in function.insts() {
        inst.for_each_read(|reg| accesses[reg] += 1);
        inst.for_each_write(|reg| accesses[reg] += 1);
    }
    let size = function.size();
    for label in function.labels() {
        let mut folded = Vec::new();
        for position in (1..function[label].insts.len()).rev() {
            let insts = &function[label].insts;
            if let Some((variable, place)) = as_reload(&insts[position - 1])
                && accesses[variable] == 2
                && let Some(inst) = function.with_operand(&insts[position], variable, place)
            {
                function[label].insts[position] = inst;
                folded.push(position - 1);
            }
        }
        x86::remove_at(&mut function[label].insts, folded);
    }
    function.size() < size
}

fn as_reload(inst: &Inst) -> Option<(Reg, Operand)> {
    let (to, from) = inst.as_move()?;
    let is_home = matches!(
        from,
        Operand::Slot(_) | Operand::Memory(Memory { base: Base::Settled(_) | Base::Double(_), .. })
    );
    Some((to.as_reg().filter(|reg| reg.is_variable() && is_home)?, from))
}
