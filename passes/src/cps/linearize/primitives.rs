//! Primitives and calls to C, on integers that are held doubled.

use pipeline_framework::Symbol;
use pipeline_ir::core::{Binder, Foreign, Prim, Type};
use pipeline_ir::cps::Atom;
use pipeline_ir::machine::{Cell, Comparison, Effect, IntOp, Literal, UnaryOp};
use pipeline_ir::tree::nested::{Expr, Stmt};

use super::layout::Kind;
use super::{Lowering, literal};
use crate::cps::support::temporary;

impl Lowering<'_> {
    /// `left op right`, worked out now if `left` is known.
    pub(super) fn with(&self, op: IntOp, left: Expr, right: i64) -> Expr {
        match literal(&left) {
            Some(Literal::Int(left)) if let Some(result) = op.eval(left, right) => {
                self.number(result)
            }
            _ => Expr::int(self.at, op, left, self.number(right)),
        }
    }

    /// The `int` for a machine integer.
    pub(super) fn doubled(&self, number: Expr) -> Expr {
        self.with(IntOp::Shl, number, 1)
    }

    /// The machine integer for an `int`.
    pub(super) fn halved(&self, int: Atom) -> Expr {
        self.with(IntOp::Sar, self.value(int), 1)
    }

    pub(super) fn primitive(&mut self, op: Prim, args: &[Atom]) -> Option<Expr> {
        let (at, ty) = (self.at, self.types.of(args[0]));
        let arg = |position: usize| self.value(args[position]);
        let unary = |op| Expr::unary(at, op, arg(0));
        Some(match op {
            Prim::Int(op) => self.arithmetic(op, args[0], args[1]),
            Prim::Word(op) => Expr::int(at, op, arg(0), arg(1)),
            Prim::Float(op) => Expr::float(at, op, arg(0), arg(1)),
            Prim::CompareInt(test) | Prim::CompareWord(test) | Prim::CompareFloat(test) => {
                Expr::compare(at, test, arg(0), arg(1))
            }
            Prim::Same => Expr::compare(at, Comparison::Eq, arg(0), arg(1)),
            Prim::Not => self.with(IntOp::Xor, arg(0), 1),
            Prim::FloatNeg => unary(UnaryOp::Neg),
            Prim::FloatAbs => unary(UnaryOp::Abs),
            Prim::FloatSqrt => unary(UnaryOp::Sqrt),
            Prim::WordToFloat => unary(UnaryOp::IntToFloat),
            Prim::FloatToWord => unary(UnaryOp::FloatToInt),
            Prim::FloatToBits => unary(UnaryOp::FloatToBits),
            Prim::FloatOfBits => unary(UnaryOp::BitsToFloat),
            Prim::IntToWord => self.halved(args[0]),
            Prim::WordToInt => self.doubled(arg(0)),
            Prim::Ordinal => {
                let ordinal = self.ordinal(args[0]);
                self.doubled(ordinal)
            }
            Prim::ArrayLength | Prim::BytesLength => self.length(args[0]),
            Prim::BytesNew => Expr::array(at, Cell::Byte, self.halved(args[0]), arg(0)),
            Prim::ArrayGet | Prim::BytesGet | Prim::BytesWord => {
                let (cell, alias, address) = self.element(ty, arg(0), args[1])?;
                let cell = if op == Prim::BytesWord { Cell::Int } else { cell };
                let element = Expr::load(at, cell, alias, address);
                if op == Prim::BytesGet { self.doubled(element) } else { element }
            }
            Prim::ArraySet | Prim::BytesSet => {
                let value = if op == Prim::BytesSet { self.halved(args[2]) } else { arg(2) };
                self.set_element(ty, arg(0), args[1], value);
                return None;
            }
            Prim::Opaque if self.layout.kind(ty) == Kind::Nothing => return None,
            Prim::Opaque => self.save(ty, unary(UnaryOp::Opaque)),
            Prim::Collect => {
                self.emit(Stmt::collect(at));
                return None;
            }
            Prim::OnStackOverflow => {
                let (symbol, args) =
                    (Symbol::new("pipeline_on_stack_overflow"), unary(UnaryOp::PtrToInt));
                self.emit(Stmt::foreign(at, None, symbol, Effect::Writes, vec![args]));
                return None;
            }
            _ => unreachable!("`{op}` has no lowering"),
        })
    }

    fn arithmetic(&self, op: IntOp, left: Atom, right: Atom) -> Expr {
        let int = |left, right| Expr::int(self.at, op, left, right);
        match (op, left, right) {
            (IntOp::Mul, Atom::Int(_), _) => int(self.value(right), self.halved(left)),
            (IntOp::Mul | IntOp::Shl, ..) => int(self.value(left), self.halved(right)),
            (IntOp::Shr | IntOp::Sar, ..) => {
                self.with(IntOp::And, int(self.value(left), self.halved(right)), -2)
            }
            // The doubled divisor is never -1, so the machine's division cannot overflow.
            (IntOp::Div, ..) => self.doubled(int(self.value(left), self.value(right))),
            (IntOp::MulHigh, ..) => self.doubled(int(self.halved(left), self.halved(right))),
            _ => int(self.value(left), self.value(right)),
        }
    }

    pub(super) fn foreign(&mut self, function: &Foreign, args: &[Atom]) -> Option<Expr> {
        let argument = |&arg: &Atom| match self.types.of(arg) {
            ty if ty == Type::INT => self.halved(arg),
            _ => self.atom(arg).unwrap_or_else(|| self.number(1)),
        };
        let args = args.iter().map(argument).collect();
        let result = self.layout.ty(function.result).map(|_| temporary(self.cx));
        self.emit(Stmt::foreign(self.at, result, function.symbol, function.effect, args));
        self.declare(Binder::new(result?, function.result));
        let result = Expr::var(self.at, result?);
        Some(if function.result == Type::INT { self.doubled(result) } else { result })
    }
}
