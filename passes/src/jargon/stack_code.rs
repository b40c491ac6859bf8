//! Compiles Slang to tree-shaped stack code: the operands first, then what to do with them.
//!
//! ```text
//! (if b (binary + x 1) 0)
//!   =>  (lookup b) (test (code (lookup x) (push 1) (oper add)) (code (push 0)))
//! ```
//!
//! `let x = a in b` is compiled as `(fun x -> b) a`.

use pipeline_framework::{Context, Map, Name, Pass, Result, Span};
use pipeline_ir::jargon::nested::{self, Code, Instruction};
use pipeline_ir::jargon::{Binary, Operation, Unary};
use pipeline_ir::slang::typed::{self, Arm, Binder, Expr, ExprKind, Function};
use pipeline_ir::slang::{Constant, Operator, Type};

pub(super) struct StackCode;

impl Pass for StackCode {
    type From = typed::Program;
    type To = nested::Program;
    const NAME: &'static str = "stack-code";
    const SUMMARY: &'static str = "Compiles Slang to tree-shaped code for a stack machine";

    fn run(&self, _: &Context, program: typed::Program) -> Result<nested::Program> {
        let code = Compiler::default().code(&program.body);
        Ok(nested::Program::new(program.span, code.instructions))
    }
}

#[derive(Default)]
struct Compiler {
    out: Vec<Instruction>,
    /// How often the innermost binding of each name has been looked up.
    uses: Map<Name, usize>,
}

impl Compiler {
    fn expr(&mut self, expr: &Expr) {
        use ExprKind::*;
        let at = expr.span;
        let last = match &*expr.kind {
            Const { value } => self.after(at, &[], Operation::Push(*value)),
            Read => {
                self.out.push(Instruction::operate(at, Operation::Push(Constant::Unit)));
                self.after(at, &[], Operation::Unary(Unary::Read))
            }
            Negate { operand } => self.after(at, &[operand], Operation::Unary(Unary::Neg)),
            Not { operand } => self.after(at, &[operand], Operation::Unary(Unary::Not)),
            ExprKind::Binary { left, right, .. }
            | Equal { left, right, .. }
            | And { left, right }
            | Or { left, right } => self.after(at, &[left, right], Operation::Oper(binary(expr))),
            Pair { left, right } => self.after(at, &[left, right], Operation::MkPair),
            Project { side, pair } => self.after(at, &[pair], Operation::Project(*side)),
            Inject { side, value, .. } => self.after(at, &[value], Operation::Inject(*side)),
            Ref { value, .. } => self.after(at, &[value], Operation::MkRef),
            Deref { cell } => self.after(at, &[cell], Operation::Deref),
            Assign { cell, value } => self.after(at, &[cell, value], Operation::Assign),
            Var { name } => {
                *self.uses.entry(*name).or_default() += 1;
                Instruction::lookup(at, *name)
            }
            If { condition, then, otherwise } => {
                self.expr(condition);
                Instruction::test(at, self.code(then), self.code(otherwise))
            }
            Case { subject, left, right } => {
                self.expr(subject);
                Instruction::case(at, self.arm(left), self.arm(right))
            }
            While { condition, body } => {
                Instruction::while_(at, self.code(condition), self.code(body))
            }
            Fun { param, body } => Instruction::mk_closure(at, self.function(param, body)),
            Begin { effects, result } => {
                for effect in effects {
                    self.expr(effect);
                    self.out.push(Instruction::pop(effect.span));
                }
                return self.expr(result);
            }
            Apply { function, argument, .. } => {
                self.expr(argument);
                self.expr(function);
                return self.apply(at);
            }
            Let { binder, value, rest } => {
                self.expr(value);
                let body = self.function(binder, rest);
                self.out.push(Instruction::mk_closure(binder.span, body));
                return self.apply(binder.span);
            }
            LetFun { function, rest } => {
                self.closure(function);
                return self.scoped(function.span, function.name, rest);
            }
            _ => unreachable!("every form of Slang is compiled"),
        };
        self.out.push(last);
    }

    /// Compiles `operands`, and gives the instruction that is to follow them.
    fn after(&mut self, at: Span, operands: &[&Expr], operation: Operation) -> Instruction {
        operands.iter().for_each(|operand| self.expr(operand));
        Instruction::operate(at, operation)
    }

    /// The call leaves the closure's environment under its result.
    fn apply(&mut self, at: Span) {
        self.out.extend([Instruction::apply(at), Instruction::swap(at), Instruction::pop(at)]);
    }

    fn closure(&mut self, Function { span, name, param, body, .. }: &Function) {
        let (body, calls) = self.counting_uses(*name, |it| it.function(param, body));
        self.out.push(match calls {
            0 => Instruction::mk_closure(*span, body),
            _ => Instruction::mk_rec(*span, *name, body),
        });
    }

    /// Runs `body` with the top value named.
    fn scoped(&mut self, at: Span, name: Name, body: &Expr) {
        self.out.push(Instruction::bind(at, name));
        self.counting_uses(name, |it| it.expr(body));
        self.out.extend([Instruction::swap(at), Instruction::pop(at)]);
    }

    fn counting_uses<T>(&mut self, name: Name, compile: impl FnOnce(&mut Self) -> T) -> (T, usize) {
        let outer = self.uses.insert(name, 0).unwrap_or(0);
        let result = compile(self);
        (result, self.uses.insert(name, outer).unwrap_or(0))
    }

    fn function(&mut self, param: &Binder, body: &Expr) -> Code {
        self.apart(body.span, |it| it.scoped(param.span, param.name, body))
    }

    fn arm(&mut self, arm: &Arm) -> Code {
        self.function(&arm.binder, &arm.body)
    }

    fn code(&mut self, expr: &Expr) -> Code {
        self.apart(expr.span, |it| it.expr(expr))
    }

    fn apart(&mut self, at: Span, compile: impl FnOnce(&mut Self)) -> Code {
        let outer = std::mem::take(&mut self.out);
        compile(self);
        Code::new(at, std::mem::replace(&mut self.out, outer))
    }
}

fn binary(expr: &Expr) -> Binary {
    match &*expr.kind {
        ExprKind::Binary { op: Operator::Add, .. } => Binary::Add,
        ExprKind::Binary { op: Operator::Subtract, .. } => Binary::Sub,
        ExprKind::Binary { op: Operator::Multiply, .. } => Binary::Mul,
        ExprKind::Binary { op: Operator::Divide, .. } => Binary::Div,
        ExprKind::Binary { op: Operator::Less, .. } => Binary::Lt,
        ExprKind::Equal { ty: Type::Int, .. } => Binary::Eqi,
        ExprKind::Equal { .. } => Binary::Eqb,
        ExprKind::And { .. } => Binary::And,
        _ => Binary::Or,
    }
}
