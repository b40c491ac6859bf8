//! Faults in the back end, whose languages have no interpreter.

use pipeline::x86::{Coloured, Framed, Opcode, Program};

fault!(
    MissInterference,
    "miss-interference",
    Program<Coloured>,
    "Coalesces a copy without asking whether its source lives on",
    miss_interference
);
fault!(
    SignedShift,
    "signed-shift",
    Program<Framed>,
    "Takes a logical shift for an arithmetic one",
    signed_shift
);

fn miss_interference(program: &mut Program<Coloured>) {
    for function in &mut program.functions {
        let copies: Vec<_> = function.insts().filter_map(|inst| inst.as_copy()).collect();
        for (to, from) in
            copies.into_iter().filter(|(to, from)| to.is_variable() && from.is_variable())
        {
            function[to].register = function[from].register;
        }
    }
}

fn signed_shift(program: &mut Program<Framed>) {
    let insts = program.functions.iter_mut().flat_map(|function| function.insts_mut());
    insts.filter(|inst| inst.opcode == Opcode::Shr).for_each(|inst| inst.opcode = Opcode::Sar);
}
