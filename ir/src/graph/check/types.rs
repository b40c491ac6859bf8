//! The checks on operands and results.

use pipeline_framework::{Name, Set};

use super::{Finding, Globals, check_fields, require};
use crate::graph::analysis::Site;
use crate::graph::block::{Block, Terminator};
use crate::graph::function::Function;
use crate::graph::instruction::{Address, Inst, Op, Operand, Test, Value};
use crate::machine::{Alias, Cell, Comparison, Literal, Ty};

pub(super) fn check(globals: &Globals<'_>, function: &Function) -> Result<(), (Site, String)> {
    let checker = Checker { globals, function };
    for (block, data) in function.blocks.iter() {
        for (index, phi) in (0..).zip(&data.phis) {
            let ty = function.ty(phi.result);
            let outcome = phi.incoming.iter().try_for_each(|&(_, it)| checker.expect(it, ty));
            outcome.map_err(|message| (Site::Phi(block, index), message))?;
        }
        for (index, inst) in (0..).zip(&data.insts) {
            checker.inst(inst).map_err(|message| (Site::Inst(block, index), message))?;
        }
        checker
            .terminator(&data.terminator)
            .map_err(|message| (Site::Terminator(block), message))?;
    }
    Ok(())
}

struct Checker<'a> {
    globals: &'a Globals<'a>,
    function: &'a Function,
}

impl Checker<'_> {
    fn inst(&self, Inst { results, op, .. }: &Inst) -> Finding {
        let gives = |types: &[Ty]| self.expect_results(results, types);
        let both = |left, right, ty| self.expect_all(&[left, right], &[ty, ty]);
        match *op {
            Op::Copy(source) => gives(&[self.ty(source)?]),
            Op::Int(_, left, right) => both(left, right, Ty::Int).and(gives(&[Ty::Int])),
            Op::Float(_, left, right) => both(left, right, Ty::Float).and(gives(&[Ty::Float])),
            Op::Unary(op, source) => {
                let ty = self.ty(source)?;
                let (takes, result) = op.signature().unwrap_or((ty, ty));
                self.expect(source, takes).and(gives(&[result]))
            }
            Op::Compare(test) => self.test(test).and(gives(&[Ty::Int])),
            Op::Select(test, then, otherwise) => {
                let ty = self.ty(then)?;
                require(ty != Ty::Float, "a select cannot choose between doubles")?;
                self.test(test).and(self.expect(otherwise, ty)).and(gives(&[ty]))
            }
            Op::Load(cell, alias, address) => {
                let is_first_word = cell == Cell::Int && address == Address::field(address.base, 0);
                require(alias != Alias::Length || is_first_word, "a length is an int at offset 0")?;
                self.address(address).and(gives(&[cell.ty()]))
            }
            Op::Store { cell, alias, address, value, barrier } => {
                require(alias.class().is_some(), "a store needs an alias class")?;
                require(
                    !barrier || cell == Cell::Ptr,
                    "only a pointer's store can have a barrier",
                )?;
                self.address(address).and(self.expect(value, cell.ty())).and(gives(&[]))
            }
            Op::Record(_, ref fields) => check_fields(&self.types(fields)?).and(gives(&[Ty::Ptr])),
            Op::Array { count, length, .. } => both(count, length, Ty::Int).and(gives(&[Ty::Ptr])),
            Op::Call(callee, ref args) => gives(self.call(callee, args)?),
            Op::Foreign(_, _, ref args) => {
                self.types(args)?;
                let are_numbers = results.iter().all(|&result| self.function.ty(result) != Ty::Ptr);
                require(results.len() <= 1 && are_numbers, "C gives at most one result, a number")
            }
            Op::Collect => gives(&[]),
            Op::Landing => Ok(()),
        }
    }

    fn terminator(&self, terminator: &Terminator) -> Finding {
        let landing = |block: Block| &self.function[block].insts[0].results;
        match *terminator {
            Terminator::Jump(_) | Terminator::Unreachable => Ok(()),
            Terminator::Branch(test, ..) => self.test(test),
            Terminator::Switch { subject, ref cases, .. } => {
                let mut seen = Set::default();
                require(cases.iter().all(|&(value, _)| seen.insert(value)), "a case comes twice")?;
                self.expect(subject, Ty::Int)
            }
            Terminator::Invoke { callee, ref args, next, handler } => {
                self.expect_results(landing(next), self.call(callee, args)?)?;
                self.expect_results(landing(handler), &[Ty::Ptr])
            }
            Terminator::Return(ref values) => self.expect_all(values, &self.function.results),
            Terminator::TailCall(callee, ref args) => {
                let results = self.call(callee, args)?;
                let fits =
                    results == self.function.results || !self.globals.returning.contains(&callee);
                require(fits, "the callee's result types are not the caller's")
            }
            Terminator::Raise(exception) => self.expect(exception, Ty::Ptr),
        }
    }

    /// Checks the arguments, and gives the types of the results.
    fn call(&self, name: Name, args: &[Operand]) -> Finding<&[Ty]> {
        let callee = self.globals.functions.get(&name);
        let callee = callee.ok_or_else(|| format!("there is no function called `{name}`"))?;
        let params: Vec<Ty> = callee.params.iter().map(|&param| callee.ty(param)).collect();
        self.expect_all(args, &params)?;
        Ok(&callee.results)
    }

    fn test(&self, Test { comparison, left, right }: Test) -> Finding {
        let ty = self.ty(left)?;
        self.expect(right, ty)?;
        let is_immediate = |it: Operand| matches!(it.as_literal(), Some(Literal::Immediate(_)));
        let is_allowed = match (ty, comparison) {
            (Ty::Int, _) | (_, Comparison::Eq | Comparison::Ne) => true,
            (_, Comparison::Below | Comparison::NotBelow) => is_immediate(right),
            _ => ty == Ty::Float,
        };
        if is_allowed { Ok(()) } else { Err(format!("`{comparison}` cannot compare these {ty}s")) }
    }

    fn address(&self, Address { base, index, .. }: Address) -> Finding {
        if let Some((index, scale)) = index {
            require(matches!(scale, 1 | 2 | 4 | 8), "a scale is 1, 2, 4 or 8")?;
            self.expect(index, Ty::Int)?;
        }
        self.expect(base, Ty::Ptr)
    }

    fn expect_results(&self, results: &[Value], wanted: &[Ty]) -> Finding {
        let found: Vec<Ty> = results.iter().map(|&result| self.function.ty(result)).collect();
        same_types(&found, wanted).map_err(|message| format!("of the results, {message}"))
    }

    fn expect_all(&self, operands: &[Operand], wanted: &[Ty]) -> Finding {
        same_types(&self.types(operands)?, wanted)
    }

    fn expect(&self, operand: Operand, wanted: Ty) -> Finding {
        same_types(&[self.ty(operand)?], &[wanted])
    }

    fn types(&self, operands: &[Operand]) -> Finding<Vec<Ty>> {
        operands.iter().map(|&operand| self.ty(operand)).collect()
    }

    fn ty(&self, operand: Operand) -> Finding<Ty> {
        operand.as_literal().map_or(Ok(()), |literal| self.globals.check_literal(literal))?;
        Ok(self.function.ty(operand))
    }
}

fn same_types(found: &[Ty], wanted: &[Ty]) -> Finding {
    let show = |types: &[Ty]| types.iter().map(|ty| ty.name()).collect::<Vec<_>>().join(", ");
    if found == wanted {
        Ok(())
    } else {
        Err(format!("expected ({}), found ({})", show(wanted), show(found)))
    }
}
