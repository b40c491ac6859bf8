//! The checker of typed Oat. It enforces that:
//!
//! - no two globals or functions share a name, nor two locals of one function;
//! - there is a function `int program(int, string[])`;
//! - a global's value is a literal, or an array of such;
//! - a variable is declared directly in a block, and used only in the rest of that block;
//! - every operand, condition, assignment and result has exactly the type that its place takes.

use pipeline_framework::{Diagnostic, Name, Result, Set, Span};

use super::languages::typed::{Expr, ExprKind, Function, Program, Stmt, StmtKind};
use super::types::Type;
use super::typing::Typing;

pub(super) fn check(program: &Program) -> Result<()> {
    let mut names = Set::default();
    let globals = program.globals.iter().map(|global| (global.span, global.name));
    for (at, name) in globals.chain(program.functions.iter().map(|it| (it.span, it.name))) {
        define(&mut names, at, name)?;
    }
    program.globals.iter().try_for_each(|global| constant(&global.value))?;
    let mut typing = program.typing()?;
    for function in &program.functions {
        Checker { typing: &mut typing, function, locals: Set::default() }.function()?;
    }
    entry(program)
}

fn define(names: &mut Set<Name>, at: Span, name: Name) -> Result<()> {
    names
        .insert(name)
        .then_some(())
        .ok_or_else(|| Diagnostic::new(at, format!("`{name}` is defined twice")))
}

fn constant(expr: &Expr) -> Result<()> {
    match &*expr.kind {
        ExprKind::Int { .. }
        | ExprKind::Bool { .. }
        | ExprKind::String { .. }
        | ExprKind::Null { .. } => Ok(()),
        ExprKind::Array { items, .. } => items.iter().try_for_each(constant),
        _ => Err(Diagnostic::new(
            expr.span,
            "a global's value must be a literal, or an array of literals",
        )),
    }
}

fn entry(program: &Program) -> Result<()> {
    let fault =
        |at| Diagnostic::new(at, "expected a function `int program(int argc, string[] argv)`");
    let function = program.entry().ok_or_else(|| fault(program.span))?;
    let params = function.params.iter().map(|param| param.ty);
    let fits = params.eq([Type::INT, Type::STRING.array()]) && function.result == Some(Type::INT);
    fits.then_some(()).ok_or_else(|| fault(function.span))
}

struct Checker<'a> {
    typing: &'a mut Typing,
    function: &'a Function,
    locals: Set<Name>,
}

impl Checker<'_> {
    fn function(&mut self) -> Result<()> {
        let Function { params, body, .. } = self.function;
        params.iter().try_for_each(|param| self.declare(param.span, param.name, param.ty))?;
        self.stmt(body)?;
        params.iter().for_each(|param| self.typing.forget(param.name));
        Ok(())
    }

    fn declare(&mut self, at: Span, name: Name, ty: Type) -> Result<()> {
        self.typing.declare(name, ty);
        define(&mut self.locals, at, name)
    }

    fn block(&mut self, stmts: &[Stmt]) -> Result<()> {
        let mut declared = Vec::new();
        for stmt in stmts {
            if let &StmtKind::Let { name, ty, ref value } = &*stmt.kind {
                self.typing.expect(value, ty)?;
                self.declare(stmt.span, name, ty)?;
                declared.push(name);
            } else {
                self.stmt(stmt)?;
            }
        }
        declared.into_iter().for_each(|name| self.typing.forget(name));
        Ok(())
    }

    fn stmt(&mut self, stmt: &Stmt) -> Result<()> {
        let (at, typing) = (stmt.span, &*self.typing);
        let fault = |message: &str| Err(Diagnostic::new(at, message));
        match &*stmt.kind {
            StmtKind::Block { stmts } => self.block(stmts),
            StmtKind::Let { .. } => fault("a variable must be declared directly in a block"),
            StmtKind::Assign { name, value } => typing.expect(value, typing.local(at, *name)?),
            StmtKind::SetGlobal { name, value } => typing.expect(value, typing.global(at, *name)?),
            StmtKind::Store { array, index, value } => {
                typing.expect(value, typing.element(array, index)?)
            }
            StmtKind::Do { call } => match typing.value_or_void(call)? {
                Some(ty) => {
                    fault(&format!("only a `void` call can be a statement; this gives `{ty}`"))
                }
                None => Ok(()),
            },
            StmtKind::Return { value } => match (value, self.function.result) {
                (Some(value), Some(result)) => typing.expect(value, result),
                (None, Some(result)) => fault(&format!("this function must return `{result}`")),
                (Some(_), None) => fault("this function is `void`, so it cannot return a value"),
                (None, None) => Ok(()),
            },
            StmtKind::If { condition, then, otherwise } => {
                typing.expect(condition, Type::BOOL)?;
                self.stmt(then)?;
                self.stmt(otherwise)
            }
            StmtKind::While { condition, body } => {
                typing.expect(condition, Type::BOOL)?;
                self.stmt(body)
            }
        }
    }
}
