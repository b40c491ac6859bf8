//! Hoists statements and calls out of expressions: `return load(p) + f(x)` becomes
//! `a = load(p); b = f(x); return a + b`.
//!
//! `basic-blocks` then meets no expression that jumps or writes. There are two phases:
//! 1. *Pinning.* An operand that runs before a sibling with statements is saved in a variable, so
//!    that it keeps its turn. Constants, and variables that those statements leave alone, need not be.
//! 2. *Hoisting.* Statements move out, in order, to just before the statement that held them.

use std::mem::{replace, take};

use pipeline_framework::{Context, Map, Name, Pass, Result, Span};
use pipeline_ir::machine::{Literal, Ty};
use pipeline_ir::tree::canonical::{self, Translate};
use pipeline_ir::tree::nested::{self, Expr, ExprKind, Stmt, StmtKind, Variable, VisitMut};

pub(super) struct Canonicalize;

impl Pass for Canonicalize {
    type From = nested::Program;
    type To = canonical::Program;
    const NAME: &'static str = "canonicalize";
    const SUMMARY: &'static str = "Hoists statements and calls out of expressions";

    fn run(&self, cx: &Context, program: nested::Program) -> Result<canonical::Program> {
        let results = program
            .functions
            .iter()
            .filter_map(|it| Some((it.name, *it.results.first()?)))
            .collect();
        let functions = program.functions.into_iter().map(|it| canonicalize(cx, &results, it));
        Ok(canonical::Program::new(program.span, program.statics, functions.collect()))
    }
}

fn canonicalize(
    cx: &Context,
    results: &Map<Name, Ty>,
    function: nested::Function,
) -> canonical::Function {
    let nested::Function { span, name, params, locals, mut body, .. } = function;
    let types = params.iter().chain(&locals).map(|it| (it.name, it.ty)).collect();
    let mut variables = Variables { cx, results, types, locals };
    let mut pinner =
        Pinner { variables: &mut variables, clock: 0, assigned: Map::default(), ends: Vec::new() };
    body.iter_mut().for_each(|stmt| pinner.visit_stmt(stmt));
    let mut hoister = Hoister { variables: &mut variables, body: Vec::with_capacity(body.len()) };
    hoister.emit(body);
    let body = hoister.body;
    canonical::Function::new(span, name, params, function.results, variables.locals, body)
}

/// The variables of one function.
struct Variables<'a> {
    cx: &'a Context,
    /// The type of each function's first result.
    results: &'a Map<Name, Ty>,
    types: Map<Name, Ty>,
    locals: Vec<Variable>,
}

impl Variables<'_> {
    fn declare(&mut self, at: Span, text: &str, ty: Ty) -> Name {
        let name = self.cx.fresh(text);
        self.types.insert(name, ty);
        self.locals.push(Variable::new(at, name, ty));
        name
    }

    fn ty(&self, expr: &Expr) -> Ty {
        match &*expr.kind {
            ExprKind::Const { value } => value.ty(),
            ExprKind::Var { name } => self.types[name],
            ExprKind::Float { .. } => Ty::Float,
            ExprKind::Unary { op, operand } => {
                op.signature().map_or_else(|| self.ty(operand), |it| it.1)
            }
            ExprKind::Load { cell, .. } => cell.ty(),
            ExprKind::Record { .. } | ExprKind::Array { .. } => Ty::Ptr,
            ExprKind::Call { callee, .. } => self.results[callee],
            ExprKind::Block { value, .. } => self.ty(value),
            _ => Ty::Int,
        }
    }
}

struct Pinner<'a, 'b> {
    variables: &'a mut Variables<'b>,
    /// The number of statements and calls passed so far.
    clock: u32,
    /// The time of each variable's latest assignment.
    assigned: Map<Name, u32>,
    /// The time at the end of each operand of the nodes that are being visited.
    ends: Vec<u32>,
}

impl Pinner<'_, '_> {
    /// Visits the operands of a node, which `walk` shows, and pins those that need it.
    fn operands(&mut self, walk: &mut dyn FnMut(&mut dyn VisitMut)) {
        let first = self.ends.len();
        walk(self);
        if self.ends.get(first).is_some_and(|&end| end < self.clock) {
            let mut ends = self.ends.split_off(first).into_iter();
            walk(&mut EachOperand(&mut |operand| self.pin(operand, ends.next().unwrap_or(0))));
        }
        self.ends.truncate(first);
    }

    fn pin(&mut self, operand: &mut Expr, end: u32) {
        if end < self.clock && !self.is_stable(operand, end) {
            let at = operand.span;
            let saved = self.variables.declare(at, "saved", self.variables.ty(operand));
            let value = replace(operand, Expr::const_(at, Literal::Int(0)));
            *operand = Expr::block(at, vec![Stmt::move_(at, saved, value)], Expr::var(at, saved));
        }
    }

    /// Whether what hoisting leaves of `operand` still has the value that it had at `time`.
    fn is_stable(&self, operand: &Expr, time: u32) -> bool {
        match &*operand.kind {
            ExprKind::Const { .. } | ExprKind::Call { .. } => true,
            ExprKind::Var { name } => self.assigned.get(name).is_none_or(|&latest| latest <= time),
            ExprKind::Block { value, .. } => self.is_stable(value, time),
            _ => false,
        }
    }
}

impl VisitMut for Pinner<'_, '_> {
    fn visit_stmt(&mut self, stmt: &mut Stmt) {
        self.operands(&mut |visitor| stmt.walk_mut(visitor));
        self.clock += 1;
        let mut assign = |variable: &Name| _ = self.assigned.insert(*variable, self.clock);
        match &*stmt.kind {
            StmtKind::Move { variable, .. } => assign(variable),
            StmtKind::Foreign { result, .. } => result.iter().for_each(assign),
            StmtKind::Call { results, handler, .. } => {
                results.iter().chain(handler.iter().map(|it| &it.exception)).for_each(assign);
            }
            _ => {}
        }
    }

    fn visit_expr(&mut self, expr: &mut Expr) {
        self.operands(&mut |visitor| expr.walk_mut(visitor));
        self.clock += u32::from(matches!(*expr.kind, ExprKind::Call { .. }));
        self.ends.push(self.clock);
    }
}

/// Shows the operands of one node to a closure, without going into them.
struct EachOperand<'a>(&'a mut dyn FnMut(&mut Expr));

impl VisitMut for EachOperand<'_> {
    fn visit_expr(&mut self, operand: &mut Expr) {
        (self.0)(operand);
    }
}

struct Hoister<'a, 'b> {
    variables: &'a mut Variables<'b>,
    body: Vec<canonical::Stmt>,
}

impl Hoister<'_, '_> {
    fn emit(&mut self, stmts: Vec<Stmt>) {
        for mut stmt in stmts {
            // `x = f(y)` needs no variable in between.
            if let StmtKind::Move { variable, value } = &mut *stmt.kind
                && let ExprKind::Call { callee, args } = &mut *value.kind
            {
                stmt = Stmt::call(value.span, vec![*variable], *callee, take(args), None);
            }
            let stmt = self.stmt(stmt);
            self.body.push(stmt);
        }
    }
}

impl Translate for Hoister<'_, '_> {
    fn expr_call(&mut self, at: Span, callee: Name, args: Vec<Expr>) -> canonical::Expr {
        let result = self.variables.declare(at, "result", self.variables.results[&callee]);
        self.emit(vec![Stmt::call(at, vec![result], callee, args, None)]);
        canonical::Expr::var(at, result)
    }

    fn expr_block(&mut self, _: Span, stmts: Vec<Stmt>, value: Expr) -> canonical::Expr {
        self.emit(stmts);
        self.expr(value)
    }
}
