//! Applies the laws of arithmetic and of objects: `a = add x, 1; b = sub a, 1` makes `b` into `x`,
//! and `r = record 0 (x); y = load [r]` makes `y` into `x`.
//!
//! Each rule looks at one operation and the definitions of its operands, and gives one operation
//! that is no dearer. Literals end up on the right, and `sub x, 1` as `add x, -1`, so that other
//! passes meet one spelling. What is no longer read is left for `remove-dead-code`.

mod arithmetic;
mod comparisons;
mod objects;

use pipeline_framework::{Context, Result, Rewrite};
use pipeline_ir::flow::Table;
use pipeline_ir::graph::{
    Block, Constants, Definitions, Function, Op, Operand, Range, Replacements, Terminator, Value,
    rewrite_functions, ssa,
};
use pipeline_ir::machine::{IntOp, Ty};

pub(super) struct SimplifyAlgebra;

impl Rewrite for SimplifyAlgebra {
    type Language = ssa::Program;
    const NAME: &'static str = "simplify-algebra";
    const SUMMARY: &'static str = "Applies the laws of arithmetic, comparison and fresh objects";

    fn run(&self, _: &Context, program: &mut ssa::Program) -> Result<bool> {
        let constants = Constants::new(&program.statics);
        Ok(rewrite_functions(&mut program.functions, &|function| {
            let (definitions, known) =
                (Definitions::new(function), function.value_table(Known::NOTHING));
            let replacements = Replacements::default();
            Simplifier {
                constants: &constants,
                function,
                definitions,
                known,
                replacements,
                changed: false,
            }
            .run()
        }))
    }
}

/// What holds of an integer wherever it is used.
#[derive(Clone, Copy)]
struct Known {
    range: Range,
    /// How many of its lowest bits are zero.
    zeros: u32,
}

impl Known {
    const NOTHING: Known = Known { range: Range::FULL, zeros: 0 };

    fn either(self, other: Known) -> Known {
        Known { range: self.range.union(other.range), zeros: self.zeros.min(other.zeros) }
    }

    /// The bits that may be set.
    fn mask(self) -> i64 {
        let below_top = u64::MAX.unbounded_shr(self.range.high.leading_zeros());
        (if self.range.is_natural() { below_top } else { u64::MAX }
            & u64::MAX.unbounded_shl(self.zeros)) as i64
    }
}

struct Simplifier<'a> {
    constants: &'a Constants<'a>,
    function: &'a mut Function,
    definitions: Definitions,
    known: Table<Value, Known>,
    replacements: Replacements,
    changed: bool,
}

impl Simplifier<'_> {
    fn run(mut self) -> bool {
        let mut has_decided = false;
        for block in self.function.block_ids() {
            for phi in &self.function[block].phis {
                let operands =
                    phi.incoming.iter().map(|it| self.known(self.replacements.resolve(it.1)));
                self.known[phi.result] = operands.reduce(Known::either).unwrap_or(Known::NOTHING);
            }
            (0..self.function[block].insts.len()).for_each(|index| self.inst(block, index));
            has_decided |= self.terminator(block);
        }
        self.changed |= self.replacements.apply(self.function);
        if has_decided {
            self.function.tidy();
        }
        self.changed || has_decided
    }

    fn inst(&mut self, block: Block, index: usize) {
        let inst = &mut self.function[block].insts[index];
        inst.op.for_each_operand_mut(|operand| *operand = self.replacements.resolve(*operand));
        while let Some(simpler) = self.op(&self.function[block].insts[index].op) {
            self.function[block].insts[index].op = simpler;
            self.changed = true;
        }
        let inst = &self.function[block].insts[index];
        match (inst.result(), &inst.op) {
            (Some(result), &Op::Copy(source)) => self.replacements.insert(result, source),
            (Some(result), op) if self.function.ty(result) == Ty::Int => {
                self.known[result] = self.learn(op)
            }
            _ => {}
        }
    }

    fn op(&self, op: &Op) -> Option<Op> {
        if let Op::Copy(_) = op {
            return None;
        }
        if let Some(literal) = self.constants.op(op, &Operand::as_literal) {
            return Some(Op::Copy(literal.into()));
        }
        match *op {
            Op::Int(op, left, right) => self.int(op, left, right),
            Op::Float(op, left, right) => arithmetic::float(op, left, right),
            Op::Unary(op, operand) => self.unary(op, operand),
            Op::Compare(test) => self.compare(test),
            Op::Select(test, then, otherwise) => self.select(test, then, otherwise),
            Op::Load(cell, alias, address) => self.load(cell, alias, address),
            Op::Store { cell, alias, address, value, barrier } => {
                Some(Op::Store { cell, alias, address: self.address(address)?, value, barrier })
            }
            _ => None,
        }
    }

    /// Says whether the block lost a successor.
    fn terminator(&mut self, block: Block) -> bool {
        let terminator = &mut self.function[block].terminator;
        terminator.for_each_operand_mut(|operand| *operand = self.replacements.resolve(*operand));
        while let Terminator::Branch(test, then, otherwise) = self.function[block].terminator
            && let Some(simpler) = self.test(test)
        {
            self.function[block].terminator = Terminator::Branch(simpler, then, otherwise);
            self.changed = true;
        }
        let target = match self.function[block].terminator {
            Terminator::Branch(test, then, otherwise) => {
                self.outcome(test).map(|holds| if holds { then } else { otherwise })
            }
            ref switch @ Terminator::Switch { .. } => switch.outcome(&Operand::as_literal),
            _ => None,
        };
        target.map(|target| self.function[block].terminator = Terminator::Jump(target)).is_some()
    }

    fn learn(&self, op: &Op) -> Known {
        let zeros = |operand| self.known(operand).zeros;
        let zeros = match *op {
            Op::Int(IntOp::Add | IntOp::Sub | IntOp::Or | IntOp::Xor | IntOp::Rem, left, right)
            | Op::Select(_, left, right) => zeros(left).min(zeros(right)),
            Op::Int(IntOp::And, left, right) => zeros(left).max(zeros(right)),
            Op::Int(IntOp::Mul, left, right) => zeros(left) + zeros(right),
            Op::Int(IntOp::Shl, left, count) => {
                zeros(left) + count.as_int().map_or(0, |it| it as u32 % 64)
            }
            _ => 0,
        };
        Known {
            range: Range::of_op(op, &|operand| self.known(operand).range),
            zeros: zeros.min(64),
        }
    }

    fn known(&self, operand: Operand) -> Known {
        match (operand.as_value(), operand.as_int()) {
            (Some(value), _) => self.known[value],
            (_, Some(number)) => {
                Known { range: Range::only(number), zeros: number.trailing_zeros() }
            }
            _ => Known::NOTHING,
        }
    }

    fn definition(&self, operand: Operand) -> Option<&Op> {
        self.definitions.op(self.function, operand)
    }

    /// The operator, the other operand and the literal, if `operand` is `op other, literal`.
    fn with_literal(&self, operand: Operand) -> Option<(IntOp, Operand, i64)> {
        let &Op::Int(op, left, right) = self.definition(operand)? else { return None };
        Some((op, left, right.as_int()?))
    }
}
