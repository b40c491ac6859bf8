//! Makes return continuations into data on the heap, so that every call is a tail call.
//!
//! ```text
//! fib n = if n < 2 then n else fib (n - 1) + fib (n - 2)
//!
//! fib n k = if n < 2 then apply k n else fib (n - 1) (Fib1 k n)
//! apply k a = case k of Stop -> ... | Fib1 k n -> fib (n - 2) (Fib2 k a) | Fib2 k b -> apply k (b + a)
//! ```
//!
//! This is defunctionalization again, of the one kind of function that CPS keeps second class. Each
//! call that is not a tail call becomes a constructor, a *frame*, that holds the caller's own
//! continuation and the variables that are live after the call. To return is to call the `apply` for
//! those types of results; to raise is to call `unwind`, which drops frames up to one with a
//! handler. `main` has no caller, so its frames, all named `stop`, end the chain.

use pipeline_framework::{Context, Map, Name, OrderedMap, OrderedSet, Result, Rewrite, Span};
use pipeline_ir::core::closed::{Constructor, Datatype, Field};
use pipeline_ir::core::{Binder, Type};
use pipeline_ir::cps::first_order::{
    CaseArm, Continuation, Expr, Function, Let, Program, Transfer, TransferKind,
};
use pipeline_ir::cps::{Atom, Flow, Target, main_name, never_returns};

use super::calls::{drop_uncalled, sites};
use super::liveness::live_on_entry;
use super::splice::{absorb, copy};
use super::support::{atoms, bind, variable};

pub(super) struct HeapContinuations;

impl Rewrite for HeapContinuations {
    type Language = Program;
    const NAME: &'static str = "heap-continuations";
    const SUMMARY: &'static str = "Makes the stack into heap data, and every call a tail call";

    fn run(&self, cx: &Context, program: &mut Program) -> Result<bool> {
        if program.functions.iter().flat_map(sites).all(|site| site.is_tail()) {
            return Ok(false);
        }
        let name = cx.fresh("continuation");
        let mut machine = Machine {
            cx,
            ty: Type::data(name, []),
            results: program.functions.iter().map(|it| (it.name, it.results.clone())).collect(),
            frames: Vec::new(),
            dispatchers: OrderedMap::default(),
            functions: Vec::new(),
        };
        for function in &program.functions {
            Converter::new(&mut machine, function).convert();
        }
        program.functions = machine.functions;
        program.functions.extend(machine.dispatchers.into_values());
        program.datatypes.push(Datatype::new(program.span, name, Vec::new(), machine.frames));
        drop_uncalled(&mut program.functions);
        program.functions.iter_mut().for_each(Function::sort);
        Ok(true)
    }
}

/// How a call can end.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Outcome {
    Results(Vec<Type>),
    Exception,
}

impl Outcome {
    fn types(&self) -> Vec<Type> {
        match self {
            Outcome::Results(types) => types.clone(),
            Outcome::Exception => vec![Type::exception()],
        }
    }
}

/// The new program.
struct Machine<'a> {
    cx: &'a Context,
    /// The type of frames.
    ty: Type,
    /// The results that each function had.
    results: Map<Name, Vec<Type>>,
    frames: Vec<Constructor>,
    dispatchers: OrderedMap<Outcome, Function>,
    functions: Vec<Function>,
}

impl Machine<'_> {
    /// The function that hands an outcome to a frame, which is its first parameter.
    fn dispatcher(&mut self, at: Span, outcome: &Outcome) -> &mut Function {
        let (cx, frame) = (self.cx, self.ty);
        self.dispatchers.entry(outcome.clone()).or_insert_with(|| {
            let frame = Binder::new(cx.fresh("k"), frame);
            let values = outcome.types().into_iter().map(|ty| Binder::new(cx.fresh("value"), ty));
            let choice = Transfer::case(at, Atom::Var(frame.name), Vec::new(), None);
            let entry = Continuation::new(at, cx.fresh("entry"), Vec::new(), Vec::new(), choice);
            let name = cx.fresh(if *outcome == Outcome::Exception { "unwind" } else { "apply" });
            Function::new(
                at,
                name,
                [frame].into_iter().chain(values).collect(),
                Vec::new(),
                vec![entry],
            )
        })
    }

    /// Lets `code`, which takes what the dispatcher does, handle one frame.
    fn add_arm(&mut self, outcome: &Outcome, frame: Name, code: &Function) {
        let (at, label) = (code.span, self.cx.fresh(frame));
        let code = absorb(copy(self.cx, code), Target::Return, Target::Raise);
        let dispatcher = self.dispatcher(at, outcome);
        if let TransferKind::Case { arms, .. } = &mut *dispatcher.body[0].end.kind {
            arms.push(CaseArm::new(at, frame, Target::Local(label)));
        }
        let enter = Transfer::jump(at, Target::Local(code[0].name), atoms(&dispatcher.params));
        dispatcher.body.push(Continuation::new(at, label, Vec::new(), Vec::new(), enter));
        dispatcher.body.extend(code);
    }
}

/// Cuts one function at its calls and joins. Each piece is a tree of continuations, which is copied
/// so that it binds names of its own.
struct Converter<'a, 'cx> {
    machine: &'a mut Machine<'cx>,
    function: &'a Function,
    flow: Flow,
    live: Vec<Vec<Binder>>,
    /// The frame to return to, except in `main`.
    caller: Option<Binder>,
    /// The function that each join becomes.
    joins: OrderedMap<usize, Name>,
}

impl<'a, 'cx> Converter<'a, 'cx> {
    fn new(machine: &'a mut Machine<'cx>, function: &'a Function) -> Self {
        let (cx, flow) = (machine.cx, function.flow());
        let caller = (function.name != main_name()).then(|| Binder::new(cx.fresh("k"), machine.ty));
        let joins = (0..function.body.len()).filter(|&place| flow.arrivals(place) > 1);
        let joins = joins.map(|place| (place, cx.fresh(function.body[place].name))).collect();
        Converter { machine, function, live: live_on_entry(function, &flow), flow, caller, joins }
    }

    fn convert(mut self) {
        let function = self.function;
        for (place, name) in [(0, function.name)].into_iter().chain(self.joins.clone()) {
            let mut root = function.body[place].clone();
            let mut params = std::mem::take(&mut root.params);
            params.extend(if place == 0 { &function.params } else { &self.live[place] });
            params.extend(self.caller);
            let piece = Function::new(root.span, name, params, Vec::new(), self.piece(root));
            self.machine.functions.push(copy(self.machine.cx, &piece));
        }
    }

    /// `root`, and what follows it up to the next calls and joins.
    fn piece(&mut self, root: Continuation) -> Vec<Continuation> {
        let (mut body, mut exits, mut pending) = (Vec::new(), Vec::new(), vec![root]);
        while let Some(mut continuation) = pending.pop() {
            let Continuation { steps, end, .. } = &mut continuation;
            let at = end.span;
            match *end.kind.clone() {
                TransferKind::Call { callee, mut args, next, handler } => {
                    args.push(self.frame(at, steps, callee, next, handler));
                    *end = tail_call(at, callee, args);
                }
                TransferKind::Jump { target, args } => match self.leave(at, target, args) {
                    Some(call) => *end = call,
                    None => pending
                        .extend(self.flow.place(target).map(|it| self.function.body[it].clone())),
                },
                _ => end.change_targets(|target| match self.leave(at, *target, Vec::new()) {
                    Some(call) => {
                        let name = self.machine.cx.fresh("leave");
                        exits.push(Continuation::new(at, name, Vec::new(), Vec::new(), call));
                        *target = Target::Local(name);
                    }
                    None => pending
                        .extend(self.flow.place(*target).map(|it| self.function.body[it].clone())),
                }),
            }
            body.push(continuation);
        }
        body.append(&mut exits);
        body
    }

    /// The call that stands for a jump to `target`, if that lies outside the piece.
    fn leave(&mut self, at: Span, target: Target, mut args: Vec<Atom>) -> Option<Transfer> {
        let outcome = match target {
            Target::Return => Outcome::Results(self.function.results.clone()),
            Target::Raise => Outcome::Exception,
            Target::Local(_) => {
                let place = self.flow.place(target)?;
                args.extend(
                    atoms(&self.live[place]).into_iter().chain(atoms(self.caller.as_slice())),
                );
                return Some(tail_call(at, *self.joins.get(&place)?, args));
            }
        };
        args.insert(0, Atom::Var(self.caller?.name));
        Some(tail_call(at, self.machine.dispatcher(at, &outcome).name, args))
    }

    /// The frame for a call to return to.
    fn frame(
        &mut self,
        at: Span,
        steps: &mut Vec<Let>,
        callee: Name,
        next: Target,
        handler: Target,
    ) -> Atom {
        if let (Target::Return, Target::Raise, Some(caller)) = (next, handler, self.caller) {
            return Atom::Var(caller.name);
        }
        let places = [next, handler].into_iter().filter_map(|target| self.flow.place(target));
        let live = self.caller.iter().chain(places.flat_map(|place| &self.live[place]));
        let saved: Vec<Binder> = live.copied().collect::<OrderedSet<_>>().into_iter().collect();
        let cx = self.machine.cx;
        let frame =
            if self.caller.is_some() { cx.fresh(self.function.name) } else { cx.fresh("stop") };
        let fields = saved.iter().map(|variable| Field::new(at, variable.ty, false)).collect();
        self.machine.frames.push(Constructor::new(at, frame, fields));
        let results = self.machine.results[&callee].clone();
        if !never_returns(&results) {
            self.resume(at, frame, &saved, Outcome::Results(results), next);
        }
        self.resume(at, frame, &saved, Outcome::Exception, handler);
        bind(cx, steps, self.machine.ty, Expr::construct(at, frame, atoms(&saved)))
    }

    /// Writes the code that takes `saved` out of a frame again, and goes on at `target`.
    fn resume(
        &mut self,
        at: Span,
        frame: Name,
        saved: &[Binder],
        outcome: Outcome,
        target: Target,
    ) {
        let cx = self.machine.cx;
        let types = [self.machine.ty].into_iter().chain(outcome.types());
        let params: Vec<Binder> = types.map(|ty| variable(cx, ty)).collect();
        let args = atoms(&params);
        let restore =
            |(&variable, index)| Let::new(at, Some(variable), Expr::get(at, frame, index, args[0]));
        let steps = saved.iter().zip(0..).map(restore).collect();
        let go_on = Transfer::jump(at, target, args[1..].to_vec());
        let body = self.piece(Continuation::new(at, cx.fresh("resume"), Vec::new(), steps, go_on));
        self.machine.add_arm(&outcome, frame, &Function::new(at, frame, params, Vec::new(), body));
    }
}

fn tail_call(at: Span, callee: Name, args: Vec<Atom>) -> Transfer {
    Transfer::call(at, callee, args, Target::Return, Target::Raise)
}
