//! Tail recursion modulo a *wrapping*: what a function does to the result of calling itself.
//!
//! If wrappings can be composed before the result is there, the call can be a tail call that passes
//! them on, to a *worker* that applies them all to whatever the function would have returned. This
//! is the scheme of Leijen and Lorenzen, "Tail Recursion Modulo Context" (2023).
//!
//! The function itself keeps the outermost call, so its own tail calls remain such. The worker
//! counts the frames that it saves, and overflows the stack once no stack would have held them:
//! unbounded recursion must still raise, and not loop.

use pipeline_framework::{Context, Name, PassOption, Set, Span};
use pipeline_ir::core::{Binder, Datatypes, Prim, Type};
use pipeline_ir::cps::first_order::{
    Continuation, Expr, ExprKind, Function, Let, Program, Transfer, TransferKind,
};
use pipeline_ir::cps::{Atom, Target};
use pipeline_ir::machine::{Comparison, IntOp};

use super::calls::sites;
use super::splice::copy;
use super::support::{atoms, is_pure, variable};
use super::writer::Writer;

/// The default stack, in frames of the least size.
pub(super) const DEEPEST: PassOption =
    PassOption::integer("deepest", 1 << 23, "the depth of recursion that overflows the stack");
pub(super) const LARGEST: PassOption =
    PassOption::integer("largest", 200, "the most operations in a function that is rewritten");

/// The steps that follow a call, and depend on its result. The last gives the function's own.
pub(super) struct Pending {
    pub(super) result: Binder,
    pub(super) steps: Vec<Let>,
}

/// A kind of wrapping. A composition of them is held in a few variables, its *state*.
pub(super) trait Wrapping: Copy + PartialEq {
    /// The kind of wrapping that these steps are, if they are one.
    fn recognise(pending: &Pending) -> Option<Self>;
    /// The types of the state, in a function with this result.
    fn state(self, result: Type) -> Vec<Type>;
    /// Writes the state for `pending`, inside `outer` if there is one.
    fn compose(
        self,
        writer: &mut Writer<'_>,
        outer: Option<&[Atom]>,
        pending: Pending,
    ) -> Vec<Atom>;
    /// Writes the wrapping of `value`.
    fn apply(self, writer: &mut Writer<'_>, state: &[Atom], value: Atom) -> Atom;
}

/// Rewrites each function that has such calls, and gives the wrappings that it used.
pub(super) fn rewrite<W: Wrapping>(cx: &Context, program: &mut Program) -> Vec<W> {
    let datatypes = Datatypes::new(&program.datatypes);
    let (mut wrappings, mut added, mut overflow) = (Vec::new(), Vec::new(), None);
    for function in &mut program.functions {
        if !sites(function).any(|site| site.callee == function.name)
            || function.size() as i64 > cx.integer(&LARGEST)
        {
            continue;
        }
        let found = wrapped_calls::<W>(&datatypes, function);
        let Some(wrapping) = found.iter().flatten().map(|call| call.wrapping).next() else {
            continue;
        };
        let overflow = *overflow.get_or_insert_with(|| {
            added.push(overflowing(cx, function.span));
            added[0].name
        });
        let mut worker = copy(cx, function);
        worker.name = cx.fresh(function.name);
        let types = wrapping.state(function.results[0]).into_iter().chain([Type::INT]);
        let state: Vec<Binder> = types.map(|ty| variable(cx, ty)).collect();
        let mut rewriter = Rewriter {
            writer: Writer::new(cx, function.span),
            wrapping,
            original: function.name,
            worker: worker.name,
            overflow,
        };
        rewriter.body(function, found, None);
        let found = wrapped_calls(&datatypes, &Function { name: function.name, ..worker.clone() });
        rewriter.body(&mut worker, found, Some(&atoms(&state)));
        worker.params.extend(state);
        added.push(worker);
        wrappings.push(wrapping);
    }
    program.functions.append(&mut added);
    wrappings
}

/// A function that overflows the stack.
fn overflowing(cx: &Context, at: Span) -> Function {
    let (name, never, mut writer) = (cx.fresh("overflow"), cx.fresh("never"), Writer::new(cx, at));
    writer.open(cx.fresh("entry"), Vec::new());
    writer.end(Transfer::call(at, name, Vec::new(), Target::Local(never), Target::Raise));
    writer.open(never, Vec::new());
    Function::new(at, name, Vec::new(), vec![Type::NEVER], writer.finish())
}

struct WrappedCall<W> {
    wrapping: W,
    /// The steps after the call that can as well come before it.
    early: Vec<Let>,
    pending: Pending,
}

/// The call that ends each continuation, if it is to the function itself and wrapped.
fn wrapped_calls<W: Wrapping>(
    datatypes: &Datatypes,
    function: &Function,
) -> Vec<Option<WrappedCall<W>>> {
    let flow = function.flow();
    let wrapped = |continuation: &Continuation| {
        let TransferKind::Call { callee, next, handler: Target::Raise, .. } =
            *continuation.end.kind
        else {
            return None;
        };
        let next =
            flow.place(next).filter(|&next| callee == function.name && flow.arrivals(next) == 1)?;
        let Continuation { params, steps, end, .. } = &function.body[next];
        let (&[result], TransferKind::Jump { target: Target::Return, args }) =
            (&params[..], &*end.kind)
        else {
            return None;
        };
        let (mut early, mut pending) = (Vec::new(), Pending { result, steps: Vec::new() });
        let mut dependent: Set<Atom> = [Atom::Var(result.name)].into_iter().collect();
        for step in steps {
            let mut depends = false;
            step.value.for_each_atom(|atom| depends |= dependent.contains(&atom));
            if depends {
                dependent.insert(Atom::Var(step.binder?.name));
                pending.steps.push(step.clone());
            } else {
                early.push(is_timeless(datatypes, &step.value).then(|| step.clone())?);
            }
        }
        let is_returned = *args == [Atom::Var(pending.steps.last()?.binder?.name)];
        Some(WrappedCall {
            wrapping: W::recognise(&pending).filter(|_| is_returned)?,
            early,
            pending,
        })
    };
    function.body.iter().map(wrapped).collect()
}

/// Whether `expr` gives the same before a call as after it, even one that would not have returned.
fn is_timeless(datatypes: &Datatypes, expr: &Expr) -> bool {
    match *expr.kind {
        ExprKind::Get { constructor, index, .. } => {
            datatypes.constructor(constructor).is_some_and(|it| !it.fields[index].mutable)
        }
        ExprKind::Prim { op: Prim::Int(IntOp::Div | IntOp::Rem), ref args } => {
            matches!(args[1], Atom::Int(divisor) if divisor != 0)
        }
        ExprKind::Prim { op: Prim::Word(IntOp::Div | IntOp::Rem), .. }
        | ExprKind::Prim {
            op: Prim::ArrayGet | Prim::BytesGet | Prim::BytesWord | Prim::BytesNew,
            ..
        }
        | ExprKind::NewArray { .. }
        | ExprKind::Foreign { .. }
        | ExprKind::Global { .. } => false,
        _ => is_pure(expr),
    }
}

struct Rewriter<'a, W> {
    writer: Writer<'a>,
    wrapping: W,
    original: Name,
    worker: Name,
    overflow: Name,
}

impl<W: Wrapping> Rewriter<'_, W> {
    /// Rewrites the function, or with a state the worker. The last of that is the depth left.
    fn body(
        &mut self,
        function: &mut Function,
        calls: Vec<Option<WrappedCall<W>>>,
        state: Option<&[Atom]>,
    ) {
        let exit = self.writer.cx.fresh("finish");
        for (continuation, call) in std::mem::take(&mut function.body).into_iter().zip(calls) {
            let Continuation { span, name, params, steps, mut end } = continuation;
            self.writer.at = span;
            self.writer.open(name, params);
            self.writer.steps(steps);
            match (&mut *end.kind, call.filter(|call| call.wrapping == self.wrapping), state) {
                (TransferKind::Call { callee, args, next, .. }, Some(call), _) => {
                    self.writer.steps(call.early);
                    args.extend(self.deepen(state, call.pending));
                    (*callee, *next) = (self.worker, Target::Return);
                }
                (
                    TransferKind::Call {
                        callee,
                        args,
                        next: Target::Return,
                        handler: Target::Raise,
                    },
                    _,
                    Some(state),
                ) if *callee == self.original => {
                    *callee = self.worker;
                    args.extend(state);
                }
                (.., Some(_)) => end.change_targets(|target| {
                    if *target == Target::Return {
                        *target = Target::Local(exit);
                    }
                }),
                _ => {}
            }
            self.writer.end(end);
        }
        if let Some(state) = state {
            let value = variable(self.writer.cx, function.results[0]);
            self.writer.open(exit, vec![value]);
            let result = self.wrapping.apply(&mut self.writer, state, Atom::Var(value.name));
            self.writer.end(Transfer::jump(self.writer.at, Target::Return, vec![result]));
        }
        function.body = self.writer.finish();
        function.sort();
    }

    /// The state for a call that is one level deeper.
    fn deepen(&mut self, state: Option<&[Atom]>, pending: Pending) -> Vec<Atom> {
        let (cx, at) = (self.writer.cx, self.writer.at);
        let mut deeper = self.wrapping.compose(&mut self.writer, state, pending);
        let Some(&depth) = state.and_then(<[Atom]>::last) else {
            deeper.push(Atom::Int(cx.integer(&DEEPEST).clamp(1, 1 << 60)));
            return deeper;
        };
        let less = Expr::prim(at, Prim::Int(IntOp::Sub), vec![depth, Atom::Int(1)]);
        let depth = self.writer.bind(Type::INT, less);
        let test = Expr::prim(at, Prim::CompareInt(Comparison::Eq), vec![depth, Atom::Int(0)]);
        let is_full = self.writer.bind(Type::BOOL, test);
        let [full, never, room] = ["full", "never", "room"].map(|role| cx.fresh(role));
        self.writer.end(Transfer::if_(at, is_full, Target::Local(full), Target::Local(room)));
        self.writer.open(full, Vec::new());
        self.writer.end(Transfer::call(
            at,
            self.overflow,
            Vec::new(),
            Target::Local(never),
            Target::Raise,
        ));
        self.writer.open(never, Vec::new());
        self.writer.open(room, Vec::new());
        deeper.push(depth);
        deeper
    }
}
