//! Lays out data, and makes continuations into labels in one list of statements.
//!
//! ```text
//! entry:      case list of Nil -> empty | Cons -> more      branch eq list #0 empty more
//! more:       let rest = get Cons 1 list                    more: rest := load list+0
//!             jump entry [rest]                                   list := rest; jump entry
//! ```
//!
//! Parameters of continuations become variables that jumps assign. A call that passes on both
//! `return` and `raise` becomes a tail call. What each type looks like is decided in [`layout`].

mod choices;
mod layout;
mod objects;
mod primitives;

use pipeline_framework::{Context, Map, Name, Pass, Result, Set, Span};
use pipeline_ir::core::{Binder, Type};
use pipeline_ir::cps::first_order::{self as cps, TransferKind};
use pipeline_ir::cps::{Atom, Target, Types, never_returns};
use pipeline_ir::machine::{Literal, Static};
use pipeline_ir::tree::nested::{self as tree, Expr, ExprKind, Handler, Stmt, Variable};

use super::support::{compared_types, temporary, variable};
use layout::Layout;
use objects::Place;

pub(super) struct Linearize;

impl Pass for Linearize {
    type From = cps::Program;
    type To = tree::Program;
    const NAME: &'static str = "linearize";
    const SUMMARY: &'static str = "Lays out data, and makes continuations into labelled statements";

    fn run(&self, cx: &Context, program: cps::Program) -> Result<tree::Program> {
        let types = program.types();
        let mut lowering = Lowering {
            cx,
            layout: Layout::new(&program.datatypes, compared_types(&program)),
            types,
            results: program.functions.iter().map(|it| (it.name, &it.results[..])).collect(),
            literals: Map::default(),
            statics: Vec::new(),
            shared: Map::default(),
            classes: Map::default(),
            offsets: Map::default(),
            body: Body::default(),
            at: program.span,
        };
        lowering.refuse_wide_records(&program)?;
        program.statics.iter().for_each(|definition| lowering.define_static(definition));
        program.globals.iter().for_each(|&global| lowering.define_global(global));
        let functions = program.functions.iter().map(|it| lowering.function(it)).collect();
        Ok(tree::Program::new(program.span, lowering.statics, functions))
    }
}

struct Lowering<'a> {
    cx: &'a Context,
    layout: Layout,
    types: Types,
    results: Map<Name, &'a [Type]>,
    /// The value of each static that has one.
    literals: Map<Name, Literal>,
    statics: Vec<Static>,
    /// The static record of each constant constructor that needs one.
    shared: Map<Name, Name>,
    classes: Map<Place, Name>,
    /// The offset of each field of the records that have been read so far.
    offsets: Map<objects::Record, Vec<i32>>,
    body: Body<'a>,
    at: Span,
}

/// The function that is being written.
#[derive(Default)]
struct Body<'a> {
    results: &'a [Type],
    params: Map<Name, &'a [Binder]>,
    locals: Vec<Variable>,
    stmts: Vec<Stmt>,
    /// A label that only returns, if a choice or a call needs one, and the values that it returns.
    exit: Option<(Name, Vec<Binder>)>,
    /// The comparison that the current continuation ends by testing, if nothing else reads it.
    test: Option<Expr>,
}

impl<'a> Lowering<'a> {
    fn function(&mut self, function: &'a cps::Function) -> tree::Function {
        let params = function.body.iter().map(|it| (it.name, &it.params[..])).collect();
        self.body = Body { results: &function.results, params, ..Body::default() };
        let (mut used, mut reused) = (Set::default(), Set::default());
        function.for_each_atom(|atom| {
            reused.extend(atom.var().filter(|&name| self.is_bool(name) && !used.insert(name)));
        });
        function.body.iter().for_each(|continuation| self.continuation(continuation, &reused));
        if let Some((label, values)) = self.body.exit.take() {
            self.emit(Stmt::label(self.at, label));
            let values = self.held(&values).map(|name| Expr::var(self.at, name)).collect();
            self.emit(Stmt::return_(self.at, values));
        }
        self.at = function.span;
        let params = function.params.iter().filter_map(|&param| self.variable(param)).collect();
        let results = function.results.iter().filter_map(|&ty| self.layout.ty(ty)).collect();
        let Body { locals, stmts, .. } = std::mem::take(&mut self.body);
        tree::Function::new(function.span, function.name, params, results, locals, stmts)
    }

    fn is_bool(&self, name: Name) -> bool {
        self.types.of(Atom::Var(name)) == Type::BOOL
    }

    /// Lowers one continuation. `reused` are the truth values that are read more than once.
    fn continuation(&mut self, continuation: &cps::Continuation, reused: &Set<Name>) {
        self.at = continuation.span;
        if !self.body.stmts.is_empty() {
            self.emit(Stmt::label(self.at, continuation.name));
        }
        continuation.params.iter().for_each(|&param| self.declare(param));
        let tested = match *continuation.end.kind {
            TransferKind::If { condition, .. } => condition.var().filter(|it| !reused.contains(it)),
            _ => None,
        };
        for (step, count) in continuation.steps.iter().zip(1..) {
            self.at = step.span;
            let (Some(value), Some(binder)) = (self.expr(&step.value), step.binder) else {
                step.binder.into_iter().for_each(|binder| self.declare(binder));
                continue;
            };
            if count == continuation.steps.len() && tested == Some(binder.name) {
                self.body.test = Some(value);
            } else {
                self.declare(binder);
                self.emit(Stmt::move_(self.at, binder.name, value));
            }
        }
        self.transfer(&continuation.end);
    }

    fn transfer(&mut self, transfer: &cps::Transfer) {
        self.at = transfer.span;
        match &*transfer.kind {
            TransferKind::Jump { target, args } => self.jump(*target, args),
            TransferKind::Call { callee, args, next, handler } => {
                self.call(*callee, args, *next, *handler);
            }
            TransferKind::If { condition, then, otherwise } => {
                let condition = self.body.test.take().unwrap_or_else(|| self.value(*condition));
                let (then, otherwise) = (self.label(*then), self.label(*otherwise));
                self.branch(condition, then, otherwise);
            }
            TransferKind::Case { subject, arms, default } => {
                let arms: Vec<_> =
                    arms.iter().map(|it| (it.constructor, self.label(it.target))).collect();
                let default = default.map(|target| self.label(target));
                self.case(*subject, &arms, default);
            }
            TransferKind::Switch { subject, arms, default } => {
                let arms = arms.iter().map(|arm| (arm.value, self.label(arm.target))).collect();
                let default = self.label(*default);
                self.switch_on_int(*subject, arms, default);
            }
            _ => self.emit(Stmt::unreachable(self.at)),
        }
    }

    fn jump(&mut self, target: Target, args: &[Atom]) {
        let at = self.at;
        let label = match target {
            Target::Return => return self.emit(Stmt::return_(at, self.values(args))),
            Target::Raise => return self.emit(Stmt::raise(at, self.value(args[0]))),
            Target::Local(label) => label,
        };
        // The parameters change all at once, so one that is also an argument is read first.
        let params = self.body.params[&label];
        let mut moves = Vec::new();
        for (position, (&param, &arg)) in params.iter().zip(args).enumerate() {
            let Some(mut value) = self.atom(arg).filter(|_| arg != Atom::Var(param.name)) else {
                continue;
            };
            if params[..position].iter().any(|earlier| arg == Atom::Var(earlier.name)) {
                value = self.save(param.ty, value);
            }
            moves.push(Stmt::move_(at, param.name, value));
        }
        self.body.stmts.append(&mut moves);
        self.emit(Stmt::jump(at, label));
    }

    fn call(&mut self, callee: Name, args: &[Atom], next: Target, handler: Target) {
        let (at, args) = (self.at, self.values(args));
        if (next, handler) == (Target::Return, Target::Raise) {
            return self.emit(Stmt::tail_call(at, callee, args));
        }
        let handler = handler.local().map(|it| Handler::new(at, self.body.params[&it][0].name, it));
        if never_returns(self.results[&callee]) {
            self.emit(Stmt::call(at, Vec::new(), callee, args, handler));
            return self.emit(Stmt::unreachable(at));
        }
        let label = self.label(next);
        let params = match (next, &self.body.exit) {
            (Target::Return, Some((_, values))) => values,
            _ => self.body.params[&label],
        };
        self.emit(Stmt::call(at, self.held(params).collect(), callee, args, handler));
        self.emit(Stmt::jump(at, label));
    }

    fn label(&mut self, target: Target) -> Name {
        if let Some(label) = target.local().or(self.body.exit.as_ref().map(|exit| exit.0)) {
            return label;
        }
        let values: Vec<_> = self.body.results.iter().map(|&ty| variable(self.cx, ty)).collect();
        values.iter().for_each(|&value| self.declare(value));
        self.body.exit.insert((self.cx.fresh("return"), values)).0
    }
}

/// Variables and atoms.
impl Lowering<'_> {
    fn emit(&mut self, stmt: Stmt) {
        self.body.stmts.push(stmt);
    }

    fn variable(&self, binder: Binder) -> Option<Variable> {
        Some(Variable::new(self.at, binder.name, self.layout.ty(binder.ty)?))
    }

    fn declare(&mut self, binder: Binder) {
        self.body.locals.extend(self.variable(binder));
    }

    /// Those of `binders` that have a machine value.
    fn held(&self, binders: &[Binder]) -> impl Iterator<Item = Name> {
        binders.iter().filter(|it| self.layout.ty(it.ty).is_some()).map(|binder| binder.name)
    }

    /// Computes `value` now, into a new variable.
    fn save(&mut self, ty: Type, value: Expr) -> Expr {
        let name = temporary(self.cx);
        self.declare(Binder::new(name, ty));
        self.emit(Stmt::move_(self.at, name, value));
        Expr::var(self.at, name)
    }

    fn constant(&self, literal: Literal) -> Expr {
        Expr::const_(self.at, literal)
    }

    fn number(&self, value: i64) -> Expr {
        self.constant(Literal::Int(value))
    }

    /// The machine value of `atom`, if it has one.
    fn atom(&self, atom: Atom) -> Option<Expr> {
        Some(self.constant(match atom {
            Atom::Bool(value) => Literal::Int(value.into()),
            Atom::Int(value) => Literal::Int(value << 1),
            Atom::Word(value) => Literal::Int(value),
            Atom::Float(value) => Literal::Float(value),
            Atom::Var(name) => match self.literals.get(&name) {
                Some(&literal) => literal,
                None => {
                    return self.layout.ty(self.types.of(atom)).map(|_| Expr::var(self.at, name));
                }
            },
            _ => return None,
        }))
    }

    /// The machine value of an atom whose type has one.
    fn value(&self, atom: Atom) -> Expr {
        self.atom(atom).unwrap_or_else(|| self.number(0))
    }

    fn values(&self, atoms: &[Atom]) -> Vec<Expr> {
        atoms.iter().filter_map(|&atom| self.atom(atom)).collect()
    }
}

fn literal(expr: &Expr) -> Option<Literal> {
    match *expr.kind {
        ExprKind::Const { value } => Some(value),
        _ => None,
    }
}
