//! Cuts each function into basic blocks of three-address instructions: `x = a + b * c; L: ...`
//! becomes `t = mul b, c; x = add a, t; jump L`, and a block `L`.
//!
//! Statements that no path reaches are dropped. Every store of a pointer gets a write barrier.

use pipeline_framework::{Context, Map, Name, Pass, Result, Span};
use pipeline_ir::graph::{
    Address, Block, Function, Inst, Op, Operand, Terminator, Test, Value, cfg,
};
use pipeline_ir::machine::{Cell, Comparison, Ty};
use pipeline_ir::tree::canonical::{self, Expr, ExprKind, Handler, Stmt, StmtKind};

pub(super) struct BasicBlocks;

impl Pass for BasicBlocks {
    type From = canonical::Program;
    type To = cfg::Program;
    const NAME: &'static str = "basic-blocks";
    const SUMMARY: &'static str = "Cuts statements into basic blocks of three-address instructions";

    fn run(&self, _: &Context, program: canonical::Program) -> Result<cfg::Program> {
        Ok(cfg::Program::new(program.statics, program.functions.into_iter().map(build).collect()))
    }
}

fn build(source: canonical::Function) -> Function {
    let mut function = Function::new(source.name, source.span, source.results);
    let declared = source.params.iter().chain(&source.locals);
    let variables: Map<_, _> =
        declared.map(|it| (it.name, function.new_value(it.ty, Some(it.name.text())))).collect();
    function.params = source.params.iter().map(|param| variables[&param.name]).collect();
    let current = Some(function.entry());
    let mut builder = Builder { function, variables, labels: Map::default(), current };
    source.body.iter().for_each(|stmt| builder.stmt(stmt));
    builder.function.remove_unreachable_blocks();
    builder.function
}

struct Builder {
    function: Function,
    variables: Map<Name, Value>,
    labels: Map<Name, Block>,
    /// The block being filled. There is none between a terminator and the next label.
    current: Option<Block>,
}

impl Builder {
    fn stmt(&mut self, stmt: &Stmt) {
        let at = stmt.span;
        let terminator = match *stmt.kind {
            StmtKind::Label { label } => {
                let block = self.block(label);
                self.end(at, Terminator::Jump(block));
                self.current = Some(block);
                return;
            }
            StmtKind::Move { variable, ref value } => {
                let (_, op) = self.op(value);
                return self.assign(value.span, &[variable], op);
            }
            StmtKind::Store { cell, alias, ref address, ref value } => {
                let (address, value) = (self.address(address), self.operand(value));
                return self.assign(
                    at,
                    &[],
                    Op::Store { cell, alias, address, value, barrier: cell == Cell::Ptr },
                );
            }
            StmtKind::Call { ref results, callee, ref args, ref handler } => {
                let args = self.operands(args);
                return match handler {
                    Some(handler) => self.invoke(at, results, callee, args, handler),
                    None => self.assign(at, results, Op::Call(callee, args)),
                };
            }
            StmtKind::Foreign { result, symbol, effect, ref args } => {
                let op = Op::Foreign(symbol, effect, self.operands(args));
                return self.assign(at, result.as_slice(), op);
            }
            StmtKind::Collect => return self.assign(at, &[], Op::Collect),
            StmtKind::Jump { label } => Terminator::Jump(self.block(label)),
            StmtKind::Branch { comparison, ref left, ref right, then, otherwise } => {
                Terminator::Branch(
                    self.test(comparison, left, right),
                    self.block(then),
                    self.block(otherwise),
                )
            }
            StmtKind::Switch { ref subject, ref cases, default } => Terminator::Switch {
                subject: self.operand(subject),
                cases: cases.iter().map(|case| (case.value, self.block(case.label))).collect(),
                default: self.block(default),
            },
            StmtKind::Return { ref values } => Terminator::Return(self.operands(values)),
            StmtKind::TailCall { callee, ref args } => {
                Terminator::TailCall(callee, self.operands(args))
            }
            StmtKind::Raise { ref exception } => Terminator::Raise(self.operand(exception)),
            StmtKind::Unreachable => Terminator::Unreachable,
            _ => unreachable!("every statement has a case"),
        };
        self.end(at, terminator);
    }

    /// Each way out of the call gets a block of its own, where its results land.
    fn invoke(
        &mut self,
        at: Span,
        results: &[Name],
        callee: Name,
        args: Vec<Operand>,
        catch: &Handler,
    ) {
        let onward = Terminator::Jump(self.block(catch.label));
        let handler = self.function.new_block(Some("catch".into()), at, onward);
        let next = self.function.new_block(None, at, Terminator::Unreachable);
        self.end(at, Terminator::Invoke { callee, args, next, handler });
        for (block, results) in [(handler, &[catch.exception][..]), (next, results)] {
            self.current = Some(block);
            self.assign(at, results, Op::Landing);
        }
    }

    /// Emits the operands of `expr`, and gives its last operation.
    fn op(&mut self, expr: &Expr) -> (Ty, Op) {
        match *expr.kind {
            ExprKind::Const { value } => (value.ty(), Op::Copy(value.into())),
            ExprKind::Var { name } => {
                (self.function.ty(self.variables[&name]), Op::Copy(self.variables[&name].into()))
            }
            ExprKind::Int { op, ref left, ref right } => {
                (Ty::Int, Op::Int(op, self.operand(left), self.operand(right)))
            }
            ExprKind::Float { op, ref left, ref right } => {
                (Ty::Float, Op::Float(op, self.operand(left), self.operand(right)))
            }
            ExprKind::Unary { op, ref operand } => {
                let operand = self.operand(operand);
                (op.result(self.function.ty(operand)), Op::Unary(op, operand))
            }
            ExprKind::Compare { comparison, ref left, ref right } => {
                (Ty::Int, Op::Compare(self.test(comparison, left, right)))
            }
            ExprKind::Load { cell, alias, ref address } => {
                (cell.ty(), Op::Load(cell, alias, self.address(address)))
            }
            ExprKind::Record { tag, ref fields } => {
                (Ty::Ptr, Op::Record(tag, self.operands(fields)))
            }
            ExprKind::Array { cell, ref count, ref length } => (
                Ty::Ptr,
                Op::Array { cell, count: self.operand(count), length: self.operand(length) },
            ),
            _ => unreachable!("every expression has a case"),
        }
    }

    fn operand(&mut self, expr: &Expr) -> Operand {
        match self.op(expr) {
            (_, Op::Copy(operand)) => operand,
            (ty, op) => {
                let result = self.function.new_value(ty, None);
                self.emit(Inst::new(expr.span, [result], op));
                result.into()
            }
        }
    }

    fn operands(&mut self, exprs: &[Expr]) -> Vec<Operand> {
        exprs.iter().map(|expr| self.operand(expr)).collect()
    }

    fn test(&mut self, comparison: Comparison, left: &Expr, right: &Expr) -> Test {
        Test::new(comparison, self.operand(left), self.operand(right))
    }

    fn address(&mut self, address: &canonical::Address) -> Address {
        let base = self.operand(&address.base);
        let index = address.index.as_ref().map(|index| (self.operand(index), address.scale));
        Address { base, offset: address.offset, index }
    }

    fn block(&mut self, label: Name) -> Block {
        let new =
            || self.function.new_block(Some(label.text()), Span::NONE, Terminator::Unreachable);
        *self.labels.entry(label).or_insert_with(new)
    }

    fn assign(&mut self, at: Span, results: &[Name], op: Op) {
        self.emit(Inst::new(at, results.iter().map(|name| self.variables[name]), op));
    }

    fn emit(&mut self, inst: Inst) {
        if let Some(block) = self.current {
            self.function[block].insts.push(inst);
        }
    }

    fn end(&mut self, at: Span, terminator: Terminator) {
        if let Some(block) = self.current.take() {
            (self.function[block].terminator, self.function[block].span) = (terminator, at);
        }
    }
}
