//! Lowers Slang to core: sums and cells become datatypes, and a chain of `let`s one block.
//!
//! ```text
//! (let (r (ref int)) (ref int 1) (deref r))
//!   =>  (block [(let (r (slang.ref int)) (construct (slang.ref int) slang.cell 1))]
//!         (get slang.cell 0 r))
//! ```
//!
//! Division and `?`, which can fail, become calls of functions that are written in core.

mod support;

use pipeline_framework::{Context, Name, Pass, Result, Span, Symbol};
use pipeline_ir::core::sugared::{self, Binding, Clause, Definition, Expr, Pattern};
use pipeline_ir::core::{Binder, Constant, Foreign, Prim, Type};
use pipeline_ir::machine::{Comparison, Effect, IntOp};
use pipeline_ir::slang::printing::{self as from, ExprKind as From};
use pipeline_ir::slang::{self, Operator, Side};

use super::order_arguments::ORDER_FREE_CALLS;
use super::rename::UNIQUE_NAMES;

pub(super) struct ToCore;

impl Pass for ToCore {
    type From = from::Program;
    type To = sugared::Program;
    const NAME: &'static str = "slang-to-core";
    const SUMMARY: &'static str = "Lowers Slang to core, with datatypes for sums and cells";
    const REQUIRES: &'static [&'static str] = &[UNIQUE_NAMES, ORDER_FREE_CALLS];

    fn run(&self, cx: &Context, program: from::Program) -> Result<sugared::Program> {
        let mut numbers_cells = false;
        program.for_each_expr(&mut |it| numbers_cells |= matches!(*it.kind, From::Address { .. }));
        let (reference, cell) = match numbers_cells {
            true => (support::name("numbered"), support::name("numbered-cell")),
            false => (support::name("ref"), support::name("cell")),
        };
        let mut bindings = Vec::new();
        Lowering { numbers_cells, reference, cell }.effect(&program.body, &mut bindings);
        support::program(cx, program.span, bindings)
    }
}

struct Lowering {
    /// Whether the program asks for a cell's address, so that each has to keep its own.
    numbers_cells: bool,
    /// The datatype of cells, and its constructor.
    reference: Name,
    cell: Name,
}

impl Lowering {
    fn expr(&self, expr: &from::Expr) -> Expr {
        let at = expr.span;
        let all = |operands: &[&from::Expr]| operands.iter().map(|it| self.expr(it)).collect();
        match &*expr.kind {
            From::Const { value } => Expr::const_(at, constant(*value)),
            From::Var { name } => Expr::var(at, *name),
            From::Read => support::call(at, "read", vec![Expr::unit(at)]),
            From::Negate { operand } => {
                binary(at, Operator::Subtract, vec![Expr::int(at, 0), self.expr(operand)])
            }
            From::Not { operand } => Expr::prim(at, Prim::Not, all(&[operand])),
            From::Binary { op, left, right } => binary(at, *op, all(&[left, right])),
            From::Equal { ty: slang::Type::Int, left, right } => {
                Expr::prim(at, Prim::CompareInt(Comparison::Eq), all(&[left, right]))
            }
            From::Equal { left, right, .. } => Expr::prim(at, Prim::Same, all(&[left, right])),
            From::Pair { left, right } => Expr::tuple(at, all(&[left, right])),
            From::Project { side, pair } => Expr::project(at, side.pick(0, 1), self.expr(pair)),
            From::Inject { side, other, ty, value } => {
                let (left, right) = side.arrange(ty, other);
                Expr::construct(at, self.sum(left, right), injection(*side), all(&[value]))
            }
            From::Case { subject, left, right } => {
                let sum = self.sum(&left.binder.ty, &right.binder.ty);
                let arms = vec![self.arm(sum, Side::Left, left), self.arm(sum, Side::Right, right)];
                Expr::match_(at, self.expr(subject), arms, Expr::unreachable(at))
            }
            From::Ref { ty, value } => {
                let mut fields = vec![self.expr(value)];
                if self.numbers_cells {
                    fields.push(support::call(at, "next-address", vec![Expr::unit(at)]));
                }
                Expr::construct(at, Type::data(self.reference, [self.ty(ty)]), self.cell, fields)
            }
            From::Deref { cell } => Expr::get(at, self.cell, 0, self.expr(cell)),
            From::Address { cell } => Expr::get(at, self.cell, 1, self.expr(cell)),
            From::Assign { cell, value } => {
                Expr::set(at, self.cell, 0, self.expr(cell), self.expr(value))
            }
            From::If { condition, then, otherwise } => {
                Expr::if_(at, self.expr(condition), self.expr(then), self.expr(otherwise))
            }
            From::While { condition, body } => {
                Expr::while_(at, self.expr(condition), self.expr(body))
            }
            From::Fun { param, body } => self.lambda(at, param, body),
            From::Apply { function, argument, .. } => {
                Expr::apply(at, self.expr(function), all(&[argument]))
            }
            From::Begin { .. } | From::Let { .. } | From::LetFun { .. } => {
                let mut bindings = Vec::new();
                let result = self.steps(expr, &mut bindings);
                Expr::sequence(at, bindings, result)
            }
            From::PrintText { text } => {
                let bytes = Expr::const_(at, Constant::Bytes(text.as_bytes().into()));
                let args = [bytes, Expr::int(at, 0), Expr::int(at, text.len() as i64)];
                write(at, "pipeline_write", args)
            }
            From::PrintInt { value } => write(at, "pipeline_write_int", [self.expr(value)]),
            _ => unreachable!("every form of Slang is lowered"),
        }
    }

    /// Adds the steps with which `expr` starts to `bindings`, and gives what is left of it. Names
    /// are unique, so their scope may grow.
    fn steps(&self, expr: &from::Expr, bindings: &mut Vec<Binding>) -> Expr {
        let rest = match &*expr.kind {
            From::Begin { effects, result } => {
                effects.iter().for_each(|effect| self.effect(effect, bindings));
                result
            }
            From::Let { binder, value, rest } => {
                let (at, value) = (binder.span.to(value.span), self.steps(value, bindings));
                bindings.push(Binding::let_(at, self.binder(binder), value));
                rest
            }
            From::LetFun { function, rest } => {
                bindings.push(Binding::rec(function.span, vec![self.function(function)]));
                rest
            }
            _ => return self.expr(expr),
        };
        self.steps(rest, bindings)
    }

    fn effect(&self, expr: &from::Expr, bindings: &mut Vec<Binding>) {
        let last = self.steps(expr, bindings);
        bindings.push(Binding::do_(last.span, last));
    }

    fn function(&self, function: &from::Function) -> Definition {
        let from::Function { span, name, param, result, body } = function;
        let ty = Type::function([self.ty(&param.ty)], self.ty(result));
        Definition::new(*span, Binder::new(*name, ty), self.lambda(*span, param, body))
    }

    fn lambda(&self, at: Span, param: &from::Binder, body: &from::Expr) -> Expr {
        Expr::lambda(at, vec![self.binder(param)], self.expr(body))
    }

    fn arm(&self, sum: Type, side: Side, arm: &from::Arm) -> Clause {
        let at = arm.binder.span;
        let content = Pattern::bind(at, self.binder(&arm.binder), Pattern::any(at));
        let pattern = Pattern::construct(at, sum, injection(side), vec![content]);
        Clause::new(arm.span, pattern, None, self.expr(&arm.body))
    }

    fn binder(&self, binder: &from::Binder) -> Binder {
        Binder::new(binder.name, self.ty(&binder.ty))
    }

    fn ty(&self, ty: &slang::Type) -> Type {
        match ty {
            slang::Type::Int => Type::INT,
            slang::Type::Bool => Type::BOOL,
            slang::Type::Unit => Type::UNIT,
            slang::Type::Ref(content) => Type::data(self.reference, [self.ty(content)]),
            slang::Type::Product(left, right) => Type::tuple([self.ty(left), self.ty(right)]),
            slang::Type::Sum(left, right) => self.sum(left, right),
            slang::Type::Arrow(param, result) => Type::function([self.ty(param)], self.ty(result)),
        }
    }

    fn sum(&self, left: &slang::Type, right: &slang::Type) -> Type {
        Type::data(support::name("sum"), [self.ty(left), self.ty(right)])
    }
}

fn constant(constant: slang::Constant) -> Constant {
    match constant {
        slang::Constant::Unit => Constant::Unit,
        slang::Constant::Bool(truth) => Constant::Bool(truth),
        slang::Constant::Int(value) => Constant::Int(value),
    }
}

fn binary(at: Span, op: Operator, operands: Vec<Expr>) -> Expr {
    let primitive = match op {
        Operator::Add => Prim::Int(IntOp::Add),
        Operator::Subtract => Prim::Int(IntOp::Sub),
        Operator::Multiply => Prim::Int(IntOp::Mul),
        Operator::Less => Prim::CompareInt(Comparison::Lt),
        Operator::Divide => return support::call(at, "divide", operands),
    };
    Expr::prim(at, primitive, operands)
}

fn injection(side: Side) -> Name {
    support::name(side.pick("inl", "inr"))
}

/// A call of one of the runtime's output functions, on standard output.
fn write(at: Span, symbol: &str, args: impl IntoIterator<Item = Expr>) -> Expr {
    let function =
        Foreign { symbol: Symbol::new(symbol), result: Type::UNIT, effect: Effect::Writes };
    Expr::foreign(at, function, std::iter::once(Expr::int(at, 1)).chain(args).collect())
}
