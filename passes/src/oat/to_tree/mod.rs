//! Lowers Oat to the tree language, where it joins the other front ends.
//!
//! ```text
//! while (i < n) { i = i + 1; }  =>  test: branch lt i n body done
//!                                   body: move i (add i 1); jump test
//!                                   done:
//! ```
//!
//! Null is one static array of length zero, so that a bounds check is a null check too. The
//! built-in functions, the failures and `main` are written in the tree language, in `library.ir`.

mod conditions;
mod expressions;
mod library;
mod statements;
mod statics;

use pipeline_framework::{Context, Name, Pass, Result, Span};
use pipeline_ir::machine::{Cell, Ty};
use pipeline_ir::oat::{Type, Typing, typed as oat};
use pipeline_ir::tree::nested::{Expr, ExprKind, Function, Program, Stmt, Variable};

use statics::Statics;

pub(super) struct ToTree;

impl Pass for ToTree {
    type From = oat::Program;
    type To = Program;
    const NAME: &'static str = "oat-to-tree";
    const SUMMARY: &'static str = "Lowers Oat to labels, branches and checked memory accesses";
    const REQUIRES: &'static [&'static str] = &[super::close_paths::RETURNS];

    fn run(&self, cx: &Context, program: oat::Program) -> Result<Program> {
        let (typing, statics) = (program.typing()?, Statics::new(cx, &program));
        let mut lowering = Lowering { cx, typing, statics, locals: Vec::new(), code: Vec::new() };
        let functions =
            program.functions.iter().map(|it| lowering.function(it)).collect::<Result<_>>()?;
        library::link(cx, Program::new(program.span, lowering.statics.objects, functions))
    }
}

struct Lowering<'a> {
    cx: &'a Context,
    typing: Typing,
    statics: Statics<'a>,
    locals: Vec<Variable>,
    /// The statements so far of the function, or of the innermost expression that has some.
    code: Vec<Stmt>,
}

impl Lowering<'_> {
    fn function(&mut self, function: &oat::Function) -> Result<Function> {
        let params =
            function.params.iter().map(|it| self.variable(it.span, it.name, it.ty)).collect();
        self.stmt(&function.body)?;
        let results = function.result.map(|ty| cell(ty).ty()).into_iter().collect();
        let (locals, mut body) = (std::mem::take(&mut self.locals), std::mem::take(&mut self.code));
        body.push(Stmt::unreachable(function.span));
        Ok(Function::new(
            function.span,
            library::own_name(function.name),
            params,
            results,
            locals,
            body,
        ))
    }

    fn variable(&mut self, at: Span, name: Name, ty: Type) -> Variable {
        self.typing.declare(name, ty);
        Variable::new(at, name, cell(ty).ty())
    }

    /// Computes `value` now, and gives an expression that stands for it from then on.
    ///
    /// No Oat expression assigns a local, so a variable can stand for itself.
    fn name(&mut self, text: &str, ty: Ty, value: Expr) -> Expr {
        if let ExprKind::Const { .. } | ExprKind::Var { .. } = *value.kind {
            return value;
        }
        let (at, name) = (value.span, self.cx.fresh(text));
        self.locals.push(Variable::new(at, name, ty));
        self.code.push(Stmt::move_(at, name, value));
        Expr::var(at, name)
    }
}

/// How an array holds an element of this type.
fn cell(ty: Type) -> Cell {
    match ty {
        Type::INT => Cell::Int,
        Type::BOOL => Cell::Byte,
        _ => Cell::Ptr,
    }
}
