//! Guesses which functions often end by raising.
//!
//! A handler is *busy* if it names the exceptions that it catches, and a recursion leads to it; or
//! if it may run more than once and what it guards is no recursion. That leaves out the handler that
//! reports the failure of a long computation. A function is chosen if it lies between a busy handler
//! and a raise of what that catches. Functions that tail-call one another are chosen together, as
//! they must have the same results.

use petgraph::unionfind::UnionFind;
use pipeline_framework::{Map, Name, OrderedSet, Set};
use pipeline_ir::core::Type;
use pipeline_ir::cps::first_order::{ExprKind, Function, Program, TransferKind};
use pipeline_ir::cps::{Atom, Flow, Target, is_empty_type, main_name};
use pipeline_ir::flow::Lists;

use crate::cps::calls::{Calls, Site, sites};
use crate::cps::support::cycles;

/// A set of exception constructors, a bit for each. Past the last bit they go round again.
type Kinds = u64;

/// The search for what a handler catches passes this many continuations at most.
const FARTHEST: usize = 8;

#[derive(Default)]
pub(super) struct Choice {
    /// The results that each chosen function had.
    pub(super) results: Map<Name, Vec<Type>>,
    /// The variables that hold an exception which no busy handler catches.
    pub(super) unlikely: Set<Name>,
}

pub(super) fn choose(program: &Program) -> Choice {
    let functions = &program.functions;
    if functions.iter().flat_map(sites).all(|site| site.handler == Target::Raise) {
        return Choice::default();
    }
    let calls = Calls::new(functions);
    let mut survey = Survey {
        heat: Heat::new(functions, &calls),
        constructors: OrderedSet::default(),
        wanted: vec![0; functions.len()],
        edges: Vec::new(),
    };
    functions.iter().enumerate().for_each(|(place, it)| survey.function(&calls, place, it));

    let statics = program.statics.iter().map(|it| (Some(it.binder), &it.value));
    let steps = functions.iter().flat_map(Function::steps).map(|it| (it.binder, &it.value));
    let built = statics.chain(steps).filter_map(|(binder, value)| match *value.kind {
        ExprKind::Construct { constructor, .. } if binder?.ty == Type::exception() => {
            Some((binder?.name, survey.constructors.get_index_of(&constructor).map_or(0, kind)))
        }
        _ => None,
    });
    let built: Map<Name, Kinds> = built.collect();
    let raised_by = |function: &Function| {
        let raised = function.body.iter().filter_map(|it| match &*it.end.kind {
            TransferKind::Jump { target: Target::Raise, args } => built.get(&args[0].var()?),
            _ => None,
        });
        raised.fold(0, |all, kind| all | kind)
    };
    let mut raised: Vec<Kinds> = functions.iter().map(raised_by).collect();
    spread(&mut survey.wanted, survey.edges.iter().copied());
    spread(
        &mut raised,
        survey.edges.iter().map(|&(caller, callee, kinds)| (callee, caller, kinds)),
    );

    let is_between = |place: usize| survey.wanted[place] & raised[place] != 0;
    let unlikely = built.iter().filter(|(_, kinds)| **kinds == 0).map(|(&name, _)| name).collect();
    Choice { results: with_tail_callers(functions, &calls, is_between), unlikely }
}

fn kind(index: usize) -> Kinds {
    1 << (index % Kinds::BITS as usize)
}

/// Adds to each function's set what can pass along an edge to it.
fn spread(sets: &mut [Kinds], edges: impl Iterator<Item = (usize, usize, Kinds)>) {
    let edges: Vec<_> = edges.map(|(from, to, passing)| (from, (to, passing))).collect();
    let edges = Lists::new(sets.len(), &edges);
    let mut pending: Vec<usize> = (0..sets.len()).filter(|&place| sets[place] != 0).collect();
    while let Some(from) = pending.pop() {
        for &(to, passing) in &edges[from] {
            if sets[from] & passing & !sets[to] != 0 {
                sets[to] |= sets[from] & passing;
                pending.push(to);
            }
        }
    }
}

fn with_tail_callers(
    functions: &[Function],
    calls: &Calls,
    is_wanted: impl Fn(usize) -> bool,
) -> Map<Name, Vec<Type>> {
    let can_change = |place: usize| {
        let Function { name, results, .. } = &functions[place];
        *name != main_name() && !results.iter().copied().any(is_empty_type)
    };
    let mut groups = UnionFind::new(functions.len());
    for (caller, function) in functions.iter().enumerate().filter(|&(place, _)| can_change(place)) {
        let callees =
            sites(function).filter(|site| site.is_tail()).map(|it| calls.place(it.callee));
        callees
            .filter(|&callee| can_change(callee))
            .for_each(|callee| _ = groups.union(caller, callee));
    }
    let wanted = (0..functions.len()).filter(|&place| is_wanted(place) && can_change(place));
    let wanted: Set<usize> = wanted.map(|place| groups.find(place)).collect();
    let chosen =
        functions.iter().zip(0..).filter(|&(_, place)| wanted.contains(&groups.find(place)));
    chosen.map(|(function, _)| (function.name, function.results.clone())).collect()
}

/// How each function stands to the program's recursions.
struct Heat {
    /// A recursion leads to it.
    is_under: Vec<bool>,
    /// It leads to a recursion.
    is_over: Vec<bool>,
}

impl Heat {
    fn new(functions: &[Function], calls: &Calls) -> Heat {
        let callees = |place: usize| sites(&functions[place]).map(|site| calls.place(site.callee));
        let recurses =
            |place: usize| sites(&functions[place]).any(|it| calls.is_recursive(place, it.callee));
        let mut is_under: Vec<bool> = (0..functions.len()).map(recurses).collect();
        let mut is_over = is_under.clone();
        for &place in calls.groups.iter().flatten() {
            is_over[place] |= callees(place).any(|callee| is_over[callee]);
        }
        for &place in calls.groups.iter().flatten().rev() {
            callees(place).for_each(|callee| is_under[callee] |= is_under[place]);
        }
        Heat { is_under, is_over }
    }
}

struct Survey {
    heat: Heat,
    /// The constructors that busy handlers catch.
    constructors: OrderedSet<Name>,
    /// What the busy handlers around each function catch.
    wanted: Vec<Kinds>,
    /// Each call, with the exceptions that pass from its callee to its caller's caller.
    edges: Vec<(usize, usize, Kinds)>,
}

impl Survey {
    fn function(&mut self, calls: &Calls, caller: usize, function: &Function) {
        let has_handlers = sites(function).any(|site| site.handler != Target::Raise);
        let flow = has_handlers.then(|| function.flow());
        let repeats = flow.as_ref().filter(|_| function.name == main_name()).map(cycles);
        for (place, continuation) in function.body.iter().enumerate() {
            let Some(Site { callee, handler, .. }) = Site::of(continuation) else { continue };
            let (callee, mut caught) = (calls.place(callee), 0);
            let is_busy = self.heat.is_under[caller]
                || !self.heat.is_over[callee] && repeats.as_ref().is_none_or(|it| it[place]);
            if let Some(flow) = flow.as_ref().filter(|_| is_busy) {
                for constructor in caught_by(function, flow, handler) {
                    caught |= kind(self.constructors.insert_full(constructor).0);
                }
            }
            self.wanted[callee] |= caught;
            self.edges.push((caller, callee, !caught));
        }
    }
}

/// The constructors that `handler` looks for.
fn caught_by(function: &Function, flow: &Flow, handler: Target) -> Vec<Name> {
    let (mut caught, mut exceptions, mut next) = (Vec::new(), Vec::new(), Some(handler));
    for _ in 0..FARTHEST {
        let Some(place) = next.and_then(|target| flow.place(target)) else { break };
        let continuation = &function.body[place];
        let params = continuation.params.iter().filter(|param| param.ty == Type::exception());
        exceptions.extend(params.map(|param| Atom::Var(param.name)));
        next = match &*continuation.end.kind {
            TransferKind::Jump { target, args }
                if args.iter().any(|it| exceptions.contains(it)) =>
            {
                Some(*target)
            }
            TransferKind::Case { subject, arms, default } if exceptions.contains(subject) => {
                caught.extend(arms.iter().map(|arm| arm.constructor));
                *default
            }
            _ => None,
        };
    }
    caught
}
