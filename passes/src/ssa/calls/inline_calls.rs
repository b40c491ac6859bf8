//! Puts a small function's body in place of a call to it: with `f(x)` returning `add x, 1`,
//! `y = call f(a)` becomes `y = add a, 1`.
//!
//! Callees go first, so each is copied with its own calls already inlined. A call that runs often,
//! being in a loop or a recursion, may take a larger callee; one that runs on the way to a failure
//! takes none. A recursive function is copied into itself once, which halves its calls. No caller
//! grows beyond a multiple of its size.

use pipeline_framework::{Context, PassOption, Result, Rewrite};
use pipeline_ir::graph::{CallGraph, Function, Nest, Site, Terminator, rewrite_functions, ssa};

use crate::ssa::options;

const SMALL: PassOption =
    PassOption::integer("small", 10, "the largest function that is copied to any call");
const HOT: PassOption =
    PassOption::integer("hot", 40, "the largest that is copied to a call in a loop or a recursion");
const RECURSIVE: PassOption =
    PassOption::integer("recursive", 20, "the largest that is copied into itself");

/// What any caller may gain, besides its own size.
const ALLOWANCE: usize = 120;

pub(super) struct InlineCalls;

impl Rewrite for InlineCalls {
    type Language = ssa::Program;
    const NAME: &'static str = "inline-calls";
    const SUMMARY: &'static str = "Copies small functions into their callers, and into themselves";
    const OPTIONS: &'static [PassOption] = &[SMALL, HOT, RECURSIVE];

    fn run(&self, cx: &Context, program: &mut ssa::Program) -> Result<bool> {
        let mut changed = rewrite_functions(&mut program.functions, &|_| false);
        let graph = CallGraph::new(&program.functions);
        let mut inliner = Inliner {
            limits: [SMALL, HOT, RECURSIVE].map(|option| options::size(cx, &option)),
            sizes: program.functions.iter().map(Function::size).collect(),
            recursions: vec![None; program.functions.len()],
            functions: &mut program.functions,
            graph: &graph,
        };
        for (number, component) in graph.components().into_iter().enumerate() {
            let recursion = graph.is_recursive(&component).then_some(number);
            component.iter().for_each(|&member| inliner.recursions[member] = recursion);
            component.iter().for_each(|&member| changed |= inliner.inline_into(member));
        }
        Ok(changed)
    }
}

struct Inliner<'a> {
    functions: &'a mut [Function],
    graph: &'a CallGraph,
    limits: [usize; 3],
    sizes: Vec<usize>,
    /// The number of the cycle of calls that each function is in, if any.
    recursions: Vec<Option<usize>>,
}

impl Inliner<'_> {
    fn inline_into(&mut self, caller: usize) -> bool {
        let chosen = self.choose(caller);
        if chosen.is_empty() {
            return false;
        }
        let mut host = self.functions[caller].clone();
        let results_of = |name| {
            self.graph.index_of(name).map_or_else(Vec::new, |it| self.functions[it].results.clone())
        };
        for &(site, callee) in chosen.iter().rev() {
            host.inline_call(site, &self.functions[callee], &results_of);
        }
        host.tidy();
        host.compact_values();
        self.sizes[caller] = host.size();
        self.functions[caller] = host;
        true
    }

    fn choose(&self, caller: usize) -> Vec<(Site, usize)> {
        let (host, [small, hot, recursive]) = (&self.functions[caller], self.limits);
        let calls =
            host.calls().filter_map(|(site, name)| Some((site, self.graph.index_of(name)?)));
        let mut calls: Vec<_> =
            calls.filter(|it| self.sizes[it.1] <= small.max(hot).max(recursive)).collect();
        let nest = if calls.is_empty() { None } else { Nest::if_looping(host) };
        let mut room = self.sizes[caller] + ALLOWANCE;
        calls.retain(|&(site, callee)| {
            let data = &host[site.block()];
            let is_looping = nest.as_ref().is_some_and(|it| it.loops.depth(site.block()) > 0);
            let limit = match (site, &data.terminator) {
                (Site::Terminator(_), Terminator::Invoke { .. })
                    if self.functions[callee].calls_functions() =>
                {
                    0
                }
                (Site::Terminator(_), Terminator::TailCall(..))
                    if self.recursions[callee].is_some() =>
                {
                    0
                }
                _ if data.is_failure() || self.only_fails(callee) => 0,
                _ if self.recursions[callee].is_some()
                    && self.recursions[callee] == self.recursions[caller] =>
                {
                    recursive
                }
                _ if self.recursions[callee].is_some() => 0,
                _ if is_looping || self.recursions[caller].is_some() => hot,
                _ => small,
            };
            let is_chosen = self.sizes[callee] <= limit.min(room);
            room -= if is_chosen { self.sizes[callee] } else { 0 };
            is_chosen
        });
        calls
    }

    fn only_fails(&self, function: usize) -> bool {
        let mut endings = self.functions[function].blocks.values().map(|block| &block.terminator);
        !endings.any(|it| matches!(it, Terminator::Return(_) | Terminator::TailCall(..)))
    }
}
