//! Divides by multiplying: `q = div x, 10` becomes `h = mul_high x, 0x6666666666666667`, a shift,
//! and a correction for negative `x`. A remainder is `x - q * 10`.
//!
//! The method is Granlund and Montgomery's, "Division by invariant integers using multiplication"
//! (1994). Less is needed where the dividend is known not to be negative, or to be small, and where
//! a remainder by a power of two is only compared with zero.

use pipeline_framework::{Context, Map, Result, Rewrite, Span};
use pipeline_ir::graph::{
    Block, Bounds, Function, Inst, Nest, Op, Operand, Range, Site, Terminator, Uses, Value,
    rewrite_functions, ssa,
};
use pipeline_ir::machine::IntOp::{self, Add, And, Div, Mul, MulHigh, Rem, Sar, Shr, Sub};
use pipeline_ir::machine::{Comparison, Ty};

pub(super) struct DivideByConstants;

impl Rewrite for DivideByConstants {
    type Language = ssa::Program;
    const NAME: &'static str = "divide-by-constants";
    const SUMMARY: &'static str = "Turns division by a constant into multiplication and shifts";

    fn run(&self, _: &Context, program: &mut ssa::Program) -> Result<bool> {
        Ok(rewrite_functions(&mut program.functions, &rewrite))
    }
}

fn rewrite(function: &mut Function) -> bool {
    if !function.insts().any(|inst| as_division(inst).is_some()) {
        return false;
    }
    let uses = Uses::new(function);
    let mut dividends = Map::default();
    Bounds::walk(function, &Nest::new(function), &mut |block, bounds| {
        for (result, op, dividend, divisor) in function[block].insts.iter().filter_map(as_division)
        {
            // The low bits are zero or not whatever the sign, so it may as well be positive.
            let is_bit_test = op == Rem
                && divisor.unsigned_abs().is_power_of_two()
                && uses[result].iter().all(|&site| tests_for_zero(function, site));
            dividends.insert(
                result,
                if is_bit_test { Range::new(0, i64::MAX) } else { bounds.range(dividend) },
            );
        }
    });
    for block in function.block_ids() {
        for mut inst in std::mem::take(&mut function[block].insts) {
            if let Some((result, op, dividend, divisor)) = as_division(&inst) {
                let mut writer = Writer {
                    function,
                    block,
                    span: inst.span,
                    dividend,
                    range: dividends[&result],
                };
                inst.op = if op == Div {
                    writer.quotient(divisor)
                } else {
                    writer.remainder(divisor.abs())
                };
            }
            function[block].insts.push(inst);
        }
    }
    true
}

fn as_division(inst: &Inst) -> Option<(Value, IntOp, Operand, i64)> {
    let Op::Int(op @ (Div | Rem), dividend, divisor) = inst.op else { return None };
    let divisor = divisor.as_int().filter(|it| it.checked_abs() > Some(1))?;
    Some((inst.result()?, op, dividend, divisor))
}

fn tests_for_zero(function: &Function, site: Site) -> bool {
    let test = match (site, &function[site.block()].terminator) {
        (Site::Terminator(_), &Terminator::Branch(test, ..)) => test,
        (Site::Inst(block, index), _)
            if let Op::Compare(test) = function[block].insts[index as usize].op =>
        {
            test
        }
        _ => return false,
    };
    matches!(test.comparison, Comparison::Eq | Comparison::Ne) && test.right == 0.into()
}

/// Writes all but the last operation of one division, and gives that.
struct Writer<'a> {
    function: &'a mut Function,
    block: Block,
    span: Span,
    dividend: Operand,
    range: Range,
}

impl Writer<'_> {
    fn remainder(&mut self, divisor: i64) -> Op {
        let multiple = match (divisor.count_ones() == 1, self.range.is_natural()) {
            (true, true) => return Op::Int(And, self.dividend, (divisor - 1).into()),
            (true, false) => Op::Int(And, self.biased(divisor), (-divisor).into()),
            (false, _) => {
                let quotient = self.quotient(divisor);
                Op::Int(Mul, self.emit(quotient), divisor.into())
            }
        };
        Op::Int(Sub, self.dividend, self.emit(multiple))
    }

    fn quotient(&mut self, divisor: i64) -> Op {
        if divisor < 0 {
            let opposite = self.quotient(-divisor);
            return Op::Int(Sub, 0.into(), self.emit(opposite));
        }
        if divisor.count_ones() == 1 {
            return Op::Int(Sar, self.biased(divisor), i64::from(divisor.ilog2()).into());
        }
        let magnitude = self.range.low.unsigned_abs().max(self.range.high.unsigned_abs());
        let (multiplier, shift) = reciprocal(divisor as u64, magnitude);
        let mut floor = Op::Int(MulHigh, self.dividend, (multiplier as i64).into());
        if multiplier > i64::MAX as u64 {
            // It was read as signed, and so as 2^64 too small.
            floor = Op::Int(Add, self.emit(floor), self.dividend);
        }
        if shift > 0 {
            floor = Op::Int(Sar, self.emit(floor), shift.into());
        }
        if self.range.is_natural() {
            floor
        } else {
            Op::Int(Sub, self.emit(floor), self.int(Sar, self.dividend, 63))
        }
    }

    /// The dividend, raised if it is negative so that rounding down rounds towards zero.
    fn biased(&mut self, power_of_two: i64) -> Operand {
        if self.range.is_natural() {
            return self.dividend;
        }
        let sign = if power_of_two == 2 { self.dividend } else { self.int(Sar, self.dividend, 63) };
        let bias = self.int(Shr, sign, 64 - i64::from(power_of_two.ilog2()));
        self.emit(Op::Int(Add, self.dividend, bias))
    }

    fn int(&mut self, op: IntOp, left: Operand, right: i64) -> Operand {
        self.emit(Op::Int(op, left, right.into()))
    }

    fn emit(&mut self, op: Op) -> Operand {
        self.function.append(self.block, self.span, Ty::Int, op).into()
    }
}

/// `2^(64 + shift) / divisor` rounded up, for the least `shift` at which the error of that rounding
/// cannot show in the quotient of any number up to `magnitude`. The divisor is no power of two.
fn reciprocal(divisor: u64, magnitude: u64) -> (u64, i64) {
    let (divisor, magnitude) = (u128::from(divisor), u128::from(magnitude));
    let is_precise = |shift: &i64| {
        let power = 1_u128 << (64 + shift);
        (divisor - power % divisor) * magnitude < power
    };
    let shift = (0..63).find(is_precise).unwrap_or(62);
    ((1_u128 << (64 + shift)).div_ceil(divisor) as u64, shift)
}

#[cfg(test)]
mod tests {
    use pipeline_ir::graph::Constants;
    use pipeline_ir::machine::Literal;

    use super::*;

    fn computed(op: IntOp, dividend: i64, divisor: i64, range: Range) -> Option<Literal> {
        let mut function = Function::new(Function::main_name(), Span::NONE, Vec::new());
        let block = function.entry();
        let mut writer = Writer {
            function: &mut function,
            block,
            span: Span::NONE,
            dividend: dividend.into(),
            range,
        };
        let last =
            if op == Div { writer.quotient(divisor) } else { writer.remainder(divisor.abs()) };
        let result = writer.emit(last);
        let mut values = Map::default();
        for inst in function.insts() {
            let known = |it: Operand| it.as_literal().or_else(|| values.get(&it).copied());
            values
                .insert(Operand::from(inst.results[0]), Constants::default().op(&inst.op, &known)?);
        }
        values.remove(&result)
    }

    #[test]
    fn the_sequences_agree_with_division_at_the_edges() {
        let large = [1_000_000_007, 1 << 40, (1 << 62) + 1, i64::MAX - 1, i64::MAX];
        for divisor in (2..130).chain(large).flat_map(|it| [it, -it]) {
            for range in [Range::FULL, Range::new(0, i64::MAX), Range::new(-1000, 1 << 32)] {
                let multiples = [range.low, 0, range.high].map(|it| it - it % divisor);
                let near = multiples
                    .into_iter()
                    .flat_map(|it| [it.saturating_sub(1), it, it.saturating_add(1)]);
                for dividend in
                    near.chain([range.low, range.high]).map(|it| it.clamp(range.low, range.high))
                {
                    for op in [Div, Rem] {
                        let expected = op.eval(dividend, divisor).map(Literal::Int);
                        assert_eq!(
                            computed(op, dividend, divisor, range),
                            expected,
                            "{dividend} {op} {divisor}"
                        );
                    }
                }
            }
        }
    }
}
