//! Putting a copy of a function in place of a call to it.

use pipeline_framework::Name;

use crate::flow::Id;
use crate::graph::analysis::Site;
use crate::graph::block::{Block, Phi, Terminator};
use crate::graph::function::Function;
use crate::graph::instruction::{Inst, Op, Operand, Value};
use crate::machine::Ty;

impl Function {
    /// Replaces the call, tail call or invoke at `site` by a copy of `callee`, in SSA form.
    /// `results_of` gives the result types of the functions that `callee` tail-calls.
    ///
    /// Earlier sites stay valid, so inline several calls from the last to the first. Call
    /// [`tidy`](Self::tidy) when done.
    ///
    /// # Panics
    ///
    /// If there is no call at `site`, or if it is an invoke and `callee` calls a function.
    pub fn inline_call(
        &mut self,
        site: Site,
        callee: &Function,
        results_of: &dyn Fn(Name) -> Vec<Ty>,
    ) {
        let block = site.block();
        let (args, next, handler) = match (site, self[block].terminator.clone()) {
            (Site::Inst(_, index), _) => {
                let rest = self.split_block(block, index as usize + 1);
                let Some(Inst { results, op: Op::Call(_, args), span }) = self[block].insts.pop()
                else {
                    panic!("only a call can be inlined")
                };
                self[block].span = span;
                self.receive(rest, &results);
                (args, Some(rest), None)
            }
            (_, Terminator::Invoke { args, next, handler, .. }) => {
                assert!(!callee.calls_functions(), "only a leaf can be inlined at an invoke");
                for target in [next, handler] {
                    let landing = self[target].insts.remove(0);
                    self.receive(target, &landing.results);
                }
                (args, Some(next), Some(handler))
            }
            (_, Terminator::TailCall(_, args)) => (args, None, None),
            _ => panic!("only a call can be inlined"),
        };
        let first = self.blocks.len();
        self[block].terminator = Terminator::Jump(self.import(callee, block, &args));
        for copy in (first..self.blocks.len()).map(Block::from_index) {
            match (self[copy].terminator.clone(), next, handler) {
                (Terminator::Return(values), Some(next), _) => self.send(copy, next, &values),
                (Terminator::Raise(exception), _, Some(handler)) => {
                    self.send(copy, handler, &[exception])
                }
                (Terminator::TailCall(target, args), Some(next), _) => {
                    let (types, span) = (results_of(target), self[copy].span);
                    let results: Vec<Value> =
                        types.iter().map(|&ty| self.new_value(ty, None)).collect();
                    self[copy].insts.push(Inst::new(
                        span,
                        results.iter().copied(),
                        Op::Call(target, args),
                    ));
                    // A callee with other result types never returns.
                    self[copy].terminator = Terminator::Unreachable;
                    if types == callee.results {
                        self.send(
                            copy,
                            next,
                            &results.into_iter().map(Operand::from).collect::<Vec<_>>(),
                        );
                    }
                }
                _ => {}
            }
        }
    }

    /// Gives `block` a phi for each of `values`, with no operands yet.
    fn receive(&mut self, block: Block, values: &[Value]) {
        self[block].phis =
            values.iter().map(|&result| Phi { result, incoming: Vec::new() }).collect();
    }

    /// Ends `from` with a jump that hands `values` to the phis of `to`.
    pub fn send(&mut self, from: Block, to: Block, values: &[Operand]) {
        self[from].terminator = Terminator::Jump(to);
        self[to]
            .phis
            .iter_mut()
            .zip(values)
            .for_each(|(phi, &value)| phi.incoming.push((from, value)));
    }

    /// Copies in the blocks of `callee`, with its parameters as phis that take `args` from `caller`.
    fn import(&mut self, callee: &Function, caller: Block, args: &[Operand]) -> Block {
        let mut body = callee.clone();
        body.rename_values(&mut |value| Value::from_index(self.values.len() + value.index()));
        body.values.values().for_each(|&data| _ = self.values.alloc(data));
        let entry = Block::from_index(self.blocks.len());
        let shift = |block: &mut Block| *block = Block::from_index(entry.index() + block.index());
        for (_, mut data) in body.blocks {
            data.terminator.for_each_successor_mut(shift);
            data.phis.iter_mut().flat_map(|phi| &mut phi.incoming).for_each(|it| shift(&mut it.0));
            self.blocks.alloc(data);
        }
        self.receive(entry, &body.params);
        self.send(caller, entry, args);
        entry
    }
}
