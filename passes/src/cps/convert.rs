//! Names every intermediate value, and makes every transfer of control a jump to a continuation.
//!
//! ```text
//! try f (x + 1) with e -> 0     entry:     let t = x + 1; call f [t] return handler
//!                               handler e: jump return 0
//! ```
//!
//! One pass, after Danvy and Filinski, that leaves no administrative redex: an expression is told
//! where its value is wanted, and a continuation is made only where paths meet. A condition is told
//! its two targets, so `if a && not b` builds no truth value, and a `raise` is a jump to whatever
//! handler is in force, which may be the function's own.

use pipeline_framework::{Context, Map, Name, Pass, Result, Span};
use pipeline_ir::core::closed::{self, BindingKind, ExprKind};
use pipeline_ir::core::{Binder, Constant, Datatypes, Prim, Type, TypeKind};
use pipeline_ir::cps::higher_order::{
    CaseArm, Continuation, Expr, Function, Let, Program, SwitchArm, Transfer, TransferKind,
};
use pipeline_ir::cps::{Atom, Target, Types, apply_result, is_empty_type, main_name};

use super::support::temporary;

pub(super) struct Cps;

impl Pass for Cps {
    type From = closed::Program;
    type To = Program;
    const NAME: &'static str = "cps";
    const SUMMARY: &'static str = "Names every value, and makes control explicit as continuations";

    fn run(&self, cx: &Context, program: closed::Program) -> Result<Program> {
        let closed::Program { span, datatypes, globals, codes, body } = program;
        let mut converter = Converter {
            cx,
            datatypes: Datatypes::new(&datatypes),
            codes: codes.iter().map(|code| (code.name, Signature::of(cx, code))).collect(),
            types: Types::default(),
            aliases: Map::default(),
            arrivals: Map::default(),
            body: Vec::new(),
            current: 0,
            handler: Target::Raise,
        };
        globals.iter().for_each(|&global| converter.types.bind(global));
        let mut functions: Vec<_> = codes.into_iter().map(|code| converter.code(code)).collect();
        let at = body.span;
        let body = converter.body(body, Wanted::Effect(Target::Return));
        functions.push(Function::new(at, main_name(), Vec::new(), Vec::new(), body));
        Ok(Program::new(span, datatypes, Vec::new(), globals, functions))
    }
}

/// What calls need to know of a code.
#[derive(Clone, Copy)]
struct Signature {
    name: Name,
    ty: Type,
    result: Type,
}

impl Signature {
    fn of(cx: &Context, code: &closed::Code) -> Signature {
        let name = if code.name == main_name() { cx.fresh(code.name) } else { code.name };
        let result = if is_empty_type(code.result) { Type::NEVER } else { code.result };
        let ty = Type::function(code.params.iter().map(|param| param.ty), result);
        Signature { name, ty, result }
    }
}

/// What the context wants of an expression, and where.
#[derive(Clone, Copy, PartialEq)]
enum Wanted {
    Value(Target),
    Effect(Target),
    Test(Target, Target),
}

/// The edges that lead to a continuation so far.
struct Arrivals {
    count: usize,
    last_from: usize,
    ty: Type,
}

struct Converter<'a> {
    cx: &'a Context,
    datatypes: Datatypes,
    codes: Map<Name, Signature>,
    types: Types,
    /// The variables that merely name an atom.
    aliases: Map<Name, Atom>,
    arrivals: Map<Target, Arrivals>,
    body: Vec<Continuation>,
    /// The continuation that is being written. It is unreachable until it is given an end.
    current: usize,
    handler: Target,
}

/// Control. Methods that return `None` have found that no run gets past them.
impl Converter<'_> {
    fn code(&mut self, code: closed::Code) -> Function {
        let Signature { name, result, .. } = self.codes[&code.name];
        code.params.iter().for_each(|&param| self.types.bind(param));
        let body = self.body(code.body, Wanted::Value(Target::Return));
        Function::new(code.span, name, code.params, vec![result], body)
    }

    fn body(&mut self, body: closed::Expr, wanted: Wanted) -> Vec<Continuation> {
        self.arrivals = Map::default();
        self.open(body.span, self.cx.fresh("entry"), Vec::new());
        self.deliver(body, wanted);
        std::mem::take(&mut self.body)
    }

    /// Converts `expr` so that every path through it ends where its value is wanted.
    fn deliver(&mut self, expr: closed::Expr, wanted: Wanted) -> Option<()> {
        let at = expr.span;
        match (*expr.kind, wanted) {
            (ExprKind::Block { bindings, result }, _) => {
                self.bindings(bindings)?;
                self.deliver(result, wanted)?;
            }
            (ExprKind::If { condition, then, otherwise }, _) => {
                let mut arms = Vec::new();
                let then = self.arm("then", then, wanted, &mut arms);
                let otherwise = self.arm("else", otherwise, wanted, &mut arms);
                self.deliver(condition, Wanted::Test(then, otherwise));
                self.arms(arms, wanted);
            }
            (ExprKind::Case { subject, arms, default }, _) => {
                self.case(at, subject, arms, default, wanted)?;
            }
            (ExprKind::Switch { subject, arms, default }, _) => {
                self.switch(at, subject, arms, default, wanted)?;
            }
            (ExprKind::Join { label, params, target, body }, _) => {
                self.deliver(body, wanted);
                self.if_reached(label, params, target, wanted);
            }
            (ExprKind::Loop { label, params, args, body }, _) => {
                self.jump(at, Target::Local(label), args)?;
                self.if_reached(label, params, body, wanted);
            }
            (ExprKind::Try { body, exception, handler }, _) => {
                let label = self.cx.fresh("handler");
                let outer = std::mem::replace(&mut self.handler, Target::Local(label));
                self.deliver(body, wanted);
                self.handler = outer;
                self.if_reached(label, vec![exception], handler, wanted);
            }
            (ExprKind::Jump { label, args }, _) => self.jump(at, Target::Local(label), args)?,
            (ExprKind::Raise { exception }, _) => self.jump(at, self.handler, vec![exception])?,
            (ExprKind::Unreachable, _) => {}
            (ExprKind::Prim { op: Prim::Not, mut args }, Wanted::Test(then, otherwise)) => {
                self.deliver(args.pop()?, Wanted::Test(otherwise, then))?;
            }
            (ExprKind::Call { code, args }, Wanted::Value(next)) => {
                let Signature { name, result, .. } = self.codes[&code];
                let args = self.values(args)?;
                let next = self.receiver(next, result);
                self.end_call(Transfer::call(at, name, args, next, self.handler), next, result);
            }
            (ExprKind::Apply { function, args }, Wanted::Value(next)) => {
                let (function, args) = (self.value(function, None)?, self.values(args)?);
                let result = apply_result(self.types.of(function), args.len());
                let next = self.receiver(next, result);
                let call = Transfer::apply(at, function, args, next, self.handler);
                self.end_call(call, next, result);
            }
            (kind, _) => {
                let value = self.value(closed::Expr::new(at, kind), None)?;
                self.send(at, value, wanted);
            }
        }
        Some(())
    }

    fn send(&mut self, at: Span, value: Atom, wanted: Wanted) {
        match (wanted, value) {
            (Wanted::Value(next), _) => {
                let ty = self.types.of(value);
                self.arrival(next).widen(ty);
                self.end(Transfer::jump(at, next, vec![value]));
            }
            (Wanted::Effect(next), _)
            | (Wanted::Test(next, _), Atom::Bool(true))
            | (Wanted::Test(_, next), Atom::Bool(false)) => {
                self.end(Transfer::jump(at, next, Vec::new()));
            }
            (Wanted::Test(then, otherwise), _) => {
                self.end(Transfer::if_(at, value, then, otherwise))
            }
        }
    }

    fn jump(&mut self, at: Span, target: Target, args: Vec<closed::Expr>) -> Option<()> {
        let args = self.values(args)?;
        self.end(Transfer::jump(at, target, args));
        Some(())
    }

    /// Where a call is to return: `next`, unless that would make it seem reachable.
    fn receiver(&mut self, next: Target, result: Type) -> Target {
        if result == Type::NEVER && next != Target::Return {
            return Target::Local(self.cx.fresh("never"));
        }
        self.arrival(next).widen(result);
        next
    }

    fn end_call(&mut self, call: Transfer, next: Target, result: Type) {
        let at = call.span;
        self.end(call);
        if let (Some(name), true) = (next.local(), result == Type::NEVER) {
            self.open(at, name, Vec::new());
        }
    }

    fn case(
        &mut self,
        at: Span,
        subject: closed::Expr,
        arms: Vec<closed::CaseArm>,
        default: Option<closed::Expr>,
        wanted: Wanted,
    ) -> Option<()> {
        let subject = self.value(subject, None)?;
        let mut bodies = Vec::new();
        let convert = |closed::CaseArm { span, constructor, body }| {
            CaseArm::new(span, constructor, self.arm("arm", body, wanted, &mut bodies))
        };
        let arms = arms.into_iter().map(convert).collect();
        let default = default.map(|body| self.arm("default", body, wanted, &mut bodies));
        self.end(Transfer::case(at, subject, arms, default));
        self.arms(bodies, wanted);
        Some(())
    }

    fn switch(
        &mut self,
        at: Span,
        subject: closed::Expr,
        arms: Vec<closed::SwitchArm>,
        default: closed::Expr,
        wanted: Wanted,
    ) -> Option<()> {
        let subject = self.value(subject, None)?;
        let mut bodies = Vec::new();
        let convert = |closed::SwitchArm { span, value, body }| {
            SwitchArm::new(span, value, self.arm("arm", body, wanted, &mut bodies))
        };
        let arms = arms.into_iter().map(convert).collect();
        let default = self.arm("default", default, wanted, &mut bodies);
        self.end(Transfer::switch(at, subject, arms, default));
        self.arms(bodies, wanted);
        Some(())
    }

    /// The target for one arm of a choice. If it needs code of its own, it is added to `later`.
    fn arm(
        &self,
        role: &str,
        body: closed::Expr,
        wanted: Wanted,
        later: &mut Vec<(Name, closed::Expr)>,
    ) -> Target {
        match (&*body.kind, wanted) {
            (ExprKind::Jump { label, args }, _) if args.is_empty() => Target::Local(*label),
            (ExprKind::Const { .. }, Wanted::Effect(next))
            | (ExprKind::Const { value: Constant::Bool(true) }, Wanted::Test(next, _))
            | (ExprKind::Const { value: Constant::Bool(false) }, Wanted::Test(_, next)) => next,
            _ => {
                let label = self.cx.fresh(role);
                later.push((label, body));
                Target::Local(label)
            }
        }
    }

    fn arms(&mut self, arms: Vec<(Name, closed::Expr)>, wanted: Wanted) {
        for (label, body) in arms {
            self.if_reached(label, Vec::new(), body, wanted);
        }
    }

    fn if_reached(&mut self, label: Name, params: Vec<Binder>, body: closed::Expr, wanted: Wanted) {
        if self.arrivals.contains_key(&Target::Local(label)) {
            self.open(body.span, label, params);
            self.deliver(body, wanted);
        }
    }

    /// Converts an expression that transfers control, and goes on from where its paths meet. If
    /// one jump is all that arrives, it is taken back, and its continuation goes on instead.
    fn rejoin(&mut self, expr: closed::Expr, name: Option<Name>, is_used: bool) -> Option<Atom> {
        let (at, label) = (expr.span, self.cx.fresh("next"));
        let next = Target::Local(label);
        self.deliver(expr, if is_used { Wanted::Value(next) } else { Wanted::Effect(next) });
        let Arrivals { count, last_from, ty } = self.arrivals.remove(&next)?;
        let end = &mut self.body[last_from].end;
        if let (1, TransferKind::Jump { args, .. }) = (count, &*end.kind) {
            let value = args.first().copied().unwrap_or(Atom::Unit);
            *end = Transfer::unreachable(at);
            self.current = last_from;
            return Some(value);
        }
        let param = is_used.then(|| Binder::new(name.unwrap_or_else(|| temporary(self.cx)), ty));
        self.open(at, label, param.into_iter().collect());
        param.map_or(Some(Atom::Unit), |param| self.variable(param.name))
    }

    fn open(&mut self, at: Span, name: Name, params: Vec<Binder>) {
        params.iter().for_each(|&param| self.types.bind(param));
        self.current = self.body.len();
        self.body.push(Continuation::new(at, name, params, Vec::new(), Transfer::unreachable(at)));
    }

    fn end(&mut self, transfer: Transfer) {
        let from = self.current;
        transfer.for_each_target(|target| {
            let arrivals = self.arrival(target);
            arrivals.count += 1;
            arrivals.last_from = from;
        });
        self.body[from].end = transfer;
    }

    fn arrival(&mut self, target: Target) -> &mut Arrivals {
        self.arrivals.entry(target).or_insert(Arrivals { count: 0, last_from: 0, ty: Type::NEVER })
    }
}

impl Arrivals {
    fn widen(&mut self, ty: Type) {
        self.ty = self.ty.join(ty).unwrap_or(ty);
    }
}

/// Values.
impl Converter<'_> {
    fn bindings(&mut self, bindings: Vec<closed::Binding>) -> Option<()> {
        for binding in bindings {
            match *binding.kind {
                BindingKind::Let { binder, value } => {
                    let atom = self.value(value, Some(binder.name))?;
                    if atom != Atom::Var(binder.name) {
                        self.aliases.insert(binder.name, atom);
                    }
                }
                BindingKind::Do { effect } => {
                    self.rejoin(effect, None, false)?;
                }
                _ => unreachable!("closed core has no other bindings"),
            }
        }
        Some(())
    }

    fn values(&mut self, exprs: Vec<closed::Expr>) -> Option<Vec<Atom>> {
        exprs.into_iter().map(|expr| self.value(expr, None)).collect()
    }

    /// Computes `expr`, under `name` if it needs one, and leaves a continuation open.
    fn value(&mut self, expr: closed::Expr, name: Option<Name>) -> Option<Atom> {
        let at = expr.span;
        let (ty, value) = match *expr.kind {
            ExprKind::Const { value: Constant::Bytes(text) } => {
                (Type::BYTES, Expr::bytes(at, text))
            }
            ExprKind::Const { value } => return Atom::from_constant(&value),
            ExprKind::Var { name } => return self.variable(name),
            ExprKind::Block { bindings, result } => {
                self.bindings(bindings)?;
                return self.value(result, name);
            }
            ExprKind::Prim { op, args } => {
                let args = self.values(args)?;
                let types: Vec<_> = args.iter().map(|&arg| self.types.of(arg)).collect();
                (op.result(&types)?, Expr::prim(at, op, args))
            }
            ExprKind::Foreign { function, args } => {
                (function.result, Expr::foreign(at, function, self.values(args)?))
            }
            ExprKind::Tuple { items } => {
                let items = self.values(items)?;
                (Type::tuple(items.iter().map(|&item| self.types.of(item))), Expr::tuple(at, items))
            }
            ExprKind::Project { index, tuple } => {
                let tuple = self.value(tuple, None)?;
                let TypeKind::Tuple(items) = self.types.of(tuple).kind() else { return None };
                (items[index], Expr::project(at, index, tuple))
            }
            ExprKind::Construct { ty, constructor, args } => {
                (ty, Expr::construct(at, constructor, self.values(args)?))
            }
            ExprKind::Get { constructor, index, record } => {
                let record = self.value(record, None)?;
                let ty = self.datatypes.constructor(constructor)?.fields[index].ty;
                (ty, Expr::get(at, constructor, index, record))
            }
            ExprKind::Set { constructor, index, record, value } => {
                let (record, value) = (self.value(record, None)?, self.value(value, None)?);
                (Type::UNIT, Expr::set(at, constructor, index, record, value))
            }
            ExprKind::Array { element, items } => {
                (Type::array(element), Expr::array(at, element, self.values(items)?))
            }
            ExprKind::NewArray { element, length } => {
                (Type::array(element), Expr::new_array(at, element, self.value(length, None)?))
            }
            ExprKind::Undefined { ty } => (ty, Expr::undefined(at, ty)),
            ExprKind::Global { name } => (self.types.of(Atom::Var(name)), Expr::global(at, name)),
            ExprKind::SetGlobal { name, value } => {
                (Type::UNIT, Expr::set_global(at, name, self.value(value, None)?))
            }
            ExprKind::Closure { code, captured } => {
                let (code, captured) = (self.codes[&code], self.values(captured)?);
                (code.ty.applied(captured.len())?, Expr::closure(at, code.name, captured))
            }
            kind => return self.rejoin(closed::Expr::new(at, kind), name, true),
        };
        self.bind(name, ty, value)
    }

    fn bind(&mut self, name: Option<Name>, ty: Type, value: Expr) -> Option<Atom> {
        let binder =
            (ty != Type::UNIT).then(|| Binder::new(name.unwrap_or_else(|| temporary(self.cx)), ty));
        self.body[self.current].steps.push(Let::new(value.span, binder, value));
        let Some(binder) = binder else { return Some(Atom::Unit) };
        self.types.bind(binder);
        self.variable(binder.name)
    }

    fn variable(&self, name: Name) -> Option<Atom> {
        let atom = self.aliases.get(&name).copied().unwrap_or(Atom::Var(name));
        let ty = self.types.of(atom);
        (!is_empty_type(ty)).then_some(if ty == Type::UNIT { Atom::Unit } else { atom })
    }
}
