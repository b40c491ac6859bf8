//! Makes a function's tail calls to itself into a loop: in `f(n)`, `tail_call f(m)` becomes a jump
//! back to `n = phi [entry: n, ...: m]`.
//!
//! A call whose results are returned at once keeps its frame, and is left alone: a program may rely
//! on the stack overflowing.

use pipeline_framework::{Context, Result, Rewrite};
use pipeline_ir::graph::{Function, Operand, Phi, Terminator, rewrite_functions, ssa};

pub(super) struct LoopTailCalls;

impl Rewrite for LoopTailCalls {
    type Language = ssa::Program;
    const NAME: &'static str = "loop-tail-calls";
    const SUMMARY: &'static str = "Turns a function's tail calls to itself into a loop";

    fn run(&self, _: &Context, program: &mut ssa::Program) -> Result<bool> {
        Ok(rewrite_functions(&mut program.functions, &make_loop))
    }
}

fn make_loop(function: &mut Function) -> bool {
    let name = function.name;
    let calls_itself =
        |it: &Terminator| matches!(*it, Terminator::TailCall(callee, _) if callee == name);
    if !function.blocks.values().any(|block| calls_itself(&block.terminator)) {
        return false;
    }
    let entry = function.entry();
    let header = function.split_block(entry, 0);
    function[header].name = Some("again".into());
    for index in 0..function.params.len() {
        let result = function.params[index];
        function.params[index] = function.new_value_like(result);
        let incoming = vec![(entry, Operand::from(function.params[index]))];
        function[header].phis.push(Phi { result, incoming });
    }
    for block in function.block_ids() {
        if let Terminator::TailCall(callee, args) = function[block].terminator.clone()
            && callee == name
        {
            function.send(block, header, &args);
        }
    }
    function.tidy();
    true
}
