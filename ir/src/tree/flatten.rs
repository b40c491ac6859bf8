//! The meaning of a tree: the control-flow graph that does the same, one step at a time.
//!
//! The checker and the interpreter of both tree languages are those of `cfg`, on this graph. Unlike
//! `canonicalize` and `basic-blocks`, whose results are judged against it, it takes no short cuts:
//! every read of a variable is a copy. It finds the faults of scope itself.

use pipeline_framework::{Diagnostic, Map, Name, Result, Span};

use super::languages::nested::{self, Expr, ExprKind, Handler, Stmt, StmtKind};
use crate::graph::{
    Address, Block, ControlFlow, Function, Inst, Op, Operand, Terminator, Test, Value,
};
use crate::machine::{Cell, Comparison, Ty};

pub(super) fn flatten(program: &nested::Program) -> Result<Vec<Function>> {
    let results: Map<_, _> =
        program.functions.iter().map(|it| (it.name, &it.results[..])).collect();
    program.functions.iter().map(|function| flatten_function(&results, function)).collect()
}

fn flatten_function(results: &Map<Name, &[Ty]>, source: &nested::Function) -> Result<Function> {
    let mut function = Function::new(source.name, source.span, source.results.clone());
    let mut variables = Map::default();
    for variable in source.params.iter().chain(&source.locals) {
        let value = function.new_value(variable.ty, Some(variable.name.text()));
        if variables.insert(variable.name, value).is_some() {
            return Err(Diagnostic::new(
                variable.span,
                format!("`{}` is declared twice", variable.name),
            ));
        }
    }
    function.params = source.params.iter().map(|param| variables[&param.name]).collect();
    let current = function.entry();
    let mut flattener = Flattener { results, function, variables, labels: Map::default(), current };
    flattener.scope(&source.body, None)?;
    if ControlFlow::new(&flattener.function).is_reachable(flattener.current) {
        return Err(Diagnostic::new(
            source.span,
            format!("control can fall off the end of `{}`", source.name),
        ));
    }
    Ok(flattener.function)
}

struct Flattener<'a> {
    results: &'a Map<Name, &'a [Ty]>,
    function: Function,
    variables: Map<Name, Value>,
    /// The block of each label. It is taken out when control leaves the label's `Block`.
    labels: Map<Name, Option<Block>>,
    current: Block,
}

impl Flattener<'_> {
    /// Statements and then perhaps a value, within which the statements' labels are in scope.
    fn scope(&mut self, stmts: &[Stmt], value: Option<&Expr>) -> Result<Operand> {
        let labels = stmts.iter().filter_map(|stmt| match *stmt.kind {
            StmtKind::Label { label } => Some((stmt.span, label)),
            _ => None,
        });
        for (at, label) in labels.clone() {
            let block = self.function.new_block(Some(label.text()), at, Terminator::Unreachable);
            if self.labels.insert(label, Some(block)).is_some() {
                return Err(Diagnostic::new(at, format!("the label `{label}` is defined twice")));
            }
        }
        stmts.iter().try_for_each(|stmt| self.stmt(stmt))?;
        let value = value.map_or(Ok(0.into()), |value| self.expr(value))?;
        self.labels.extend(labels.map(|(_, label)| (label, None)));
        Ok(value)
    }

    fn stmt(&mut self, stmt: &Stmt) -> Result<()> {
        let at = stmt.span;
        let terminator = match &*stmt.kind {
            StmtKind::Label { label } => {
                let block = self.label(at, *label)?;
                self.end(at, Terminator::Jump(block), block);
                return Ok(());
            }
            StmtKind::Move { variable, value } => {
                let op = Op::Copy(self.expr(value)?);
                return self.emit(at, &[*variable], op);
            }
            &StmtKind::Store { cell, alias, ref address, ref value } => {
                let (address, value) = (self.address(address)?, self.expr(value)?);
                return self.emit(
                    at,
                    &[],
                    Op::Store { cell, alias, address, value, barrier: cell == Cell::Ptr },
                );
            }
            StmtKind::Call { results, callee, args, handler } => {
                let args = self.exprs(args)?;
                return match handler {
                    Some(handler) => self.invoke(at, results, *callee, args, handler),
                    None => self.emit(at, results, Op::Call(*callee, args)),
                };
            }
            StmtKind::Foreign { result, symbol, effect, args } => {
                let op = Op::Foreign(*symbol, *effect, self.exprs(args)?);
                return self.emit(at, result.as_slice(), op);
            }
            StmtKind::Collect => return self.emit(at, &[], Op::Collect),
            StmtKind::Jump { label } => Terminator::Jump(self.label(at, *label)?),
            StmtKind::Branch { comparison, left, right, then, otherwise } => {
                let test = self.test(*comparison, left, right)?;
                Terminator::Branch(test, self.label(at, *then)?, self.label(at, *otherwise)?)
            }
            StmtKind::Switch { subject, cases, default } => Terminator::Switch {
                subject: self.expr(subject)?,
                cases: cases
                    .iter()
                    .map(|it| Ok((it.value, self.label(it.span, it.label)?)))
                    .collect::<Result<_>>()?,
                default: self.label(at, *default)?,
            },
            StmtKind::Return { values } => Terminator::Return(self.exprs(values)?),
            StmtKind::TailCall { callee, args } => Terminator::TailCall(*callee, self.exprs(args)?),
            StmtKind::Raise { exception } => Terminator::Raise(self.expr(exception)?),
            StmtKind::Unreachable => Terminator::Unreachable,
        };
        let next = self.function.new_block(None, at, Terminator::Unreachable);
        self.end(at, terminator, next);
        Ok(())
    }

    fn invoke(
        &mut self,
        at: Span,
        results: &[Name],
        callee: Name,
        args: Vec<Operand>,
        catch: &Handler,
    ) -> Result<()> {
        let onward = Terminator::Jump(self.label(catch.span, catch.label)?);
        let handler = self.function.new_block(None, at, onward);
        let next = self.function.new_block(None, at, Terminator::Unreachable);
        self.end(at, Terminator::Invoke { callee, args, next, handler }, handler);
        self.emit(at, &[catch.exception], Op::Landing)?;
        self.current = next;
        self.emit(at, results, Op::Landing)
    }

    fn expr(&mut self, expr: &Expr) -> Result<Operand> {
        let (ty, op) = match &*expr.kind {
            ExprKind::Const { value } => return Ok((*value).into()),
            ExprKind::Block { stmts, value } => return self.scope(stmts, Some(value)),
            ExprKind::Var { name } => {
                let variable = self.variable(expr.span, *name)?;
                (self.function.ty(variable), Op::Copy(variable.into()))
            }
            ExprKind::Int { op, left, right } => {
                (Ty::Int, Op::Int(*op, self.expr(left)?, self.expr(right)?))
            }
            ExprKind::Float { op, left, right } => {
                (Ty::Float, Op::Float(*op, self.expr(left)?, self.expr(right)?))
            }
            ExprKind::Unary { op, operand } => {
                let operand = self.expr(operand)?;
                (op.result(self.function.ty(operand)), Op::Unary(*op, operand))
            }
            ExprKind::Compare { comparison, left, right } => {
                (Ty::Int, Op::Compare(self.test(*comparison, left, right)?))
            }
            ExprKind::Load { cell, alias, address } => {
                (cell.ty(), Op::Load(*cell, *alias, self.address(address)?))
            }
            ExprKind::Record { tag, fields } => (Ty::Ptr, Op::Record(*tag, self.exprs(fields)?)),
            ExprKind::Array { cell, count, length } => (
                Ty::Ptr,
                Op::Array { cell: *cell, count: self.expr(count)?, length: self.expr(length)? },
            ),
            ExprKind::Call { callee, args } => {
                // A callee that is missing, or has not one result, is the graph checker's to report.
                let result = self.results.get(callee).and_then(|results| results.first());
                (result.copied().unwrap_or(Ty::Int), Op::Call(*callee, self.exprs(args)?))
            }
        };
        Ok(self.function.append(self.current, expr.span, ty, op).into())
    }

    fn exprs(&mut self, exprs: &[Expr]) -> Result<Vec<Operand>> {
        exprs.iter().map(|expr| self.expr(expr)).collect()
    }

    fn test(&mut self, comparison: Comparison, left: &Expr, right: &Expr) -> Result<Test> {
        Ok(Test::new(comparison, self.expr(left)?, self.expr(right)?))
    }

    fn address(&mut self, address: &nested::Address) -> Result<Address> {
        let base = self.expr(&address.base)?;
        let index = address.index.as_ref().map(|index| self.expr(index)).transpose()?;
        Ok(Address {
            base,
            offset: address.offset,
            index: index.map(|index| (index, address.scale)),
        })
    }

    fn emit(&mut self, at: Span, results: &[Name], op: Op) -> Result<()> {
        let results =
            results.iter().map(|&name| self.variable(at, name)).collect::<Result<Vec<_>>>()?;
        self.function[self.current].insts.push(Inst::new(at, results, op));
        Ok(())
    }

    fn end(&mut self, at: Span, terminator: Terminator, next: Block) {
        let block = &mut self.function[std::mem::replace(&mut self.current, next)];
        (block.terminator, block.span) = (terminator, at);
    }

    fn variable(&self, at: Span, name: Name) -> Result<Value> {
        let undeclared = || Diagnostic::new(at, format!("the variable `{name}` is not declared"));
        self.variables.get(&name).copied().ok_or_else(undeclared)
    }

    fn label(&self, at: Span, name: Name) -> Result<Block> {
        let unknown = || Diagnostic::new(at, format!("no label `{name}` is in scope"));
        self.labels.get(&name).copied().flatten().ok_or_else(unknown)
    }
}
