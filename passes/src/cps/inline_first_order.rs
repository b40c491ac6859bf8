//! Copies small functions to their calls.
//!
//! ```text
//! call double [n] k raise                  jump double' [n]
//! double x: jump return [x + x]            double' x': jump k [x' + x']
//! ```
//!
//! Many calls are known only once closures have become data, so the `inline` of the direct-style
//! stage could not see them. Callees come first, and are shrunk before they are measured. A copy is
//! not searched for more calls, so mutual recursion is unrolled once at most.

use pipeline_framework::{Context, Name, PassOption, Result, Rewrite, Set};
use pipeline_ir::cps::first_order::{ExprKind, Function, Program, TransferKind};
use pipeline_ir::cps::{Atom, main_name, never_returns};

use super::calls::{Calls, drop_uncalled, sites};
use super::shrinker::Shrinker;
use super::splice::inline;
use super::support::cycles;

const SMALL: PassOption = PassOption::integer(
    "small",
    20,
    "the most operations in a function that is copied to any call",
);
const GROWTH: PassOption = PassOption::integer(
    "growth",
    50,
    "the most operations copied in all, in percent of the program",
);

/// A function this small is no larger than a call to it, and is copied whatever the budget.
const TRIVIAL: usize = 4;
/// A function that has grown to this size takes in only trivial ones.
const CROWDED: usize = 1000;
/// Growth is reckoned as if the program had at least this size.
const LEAST_PROGRAM: usize = 3000;

pub(super) struct InlineFirstOrder;

impl Rewrite for InlineFirstOrder {
    type Language = Program;
    const NAME: &'static str = "inline-first-order";
    const SUMMARY: &'static str = "Copies small first-order functions to their calls";
    const OPTIONS: &'static [PassOption] = &[SMALL, GROWTH];

    fn run(&self, cx: &Context, program: &mut Program) -> Result<bool> {
        let Program { datatypes, statics, functions, .. } = program;
        let read = |option| cx.integer(option).clamp(0, 100_000) as usize;
        let sizes: Vec<usize> = functions.iter().map(Function::size).collect();
        let mut inliner = Inliner {
            cx,
            calls: Calls::new(functions),
            statics: statics.iter().map(|definition| definition.binder.name).collect(),
            small: read(&SMALL),
            fuel: sizes.iter().sum::<usize>().max(LEAST_PROGRAM) * read(&GROWTH) / 100,
            sizes,
        };
        let (shrinker, mut changed) = (Shrinker::new(datatypes, statics), false);
        for mut group in std::mem::take(&mut inliner.calls.groups) {
            // The large members of a recursive group take in the small ones before those grow.
            group.sort_by_key(|&place| std::cmp::Reverse(inliner.sizes[place]));
            for place in group {
                if inliner.inline_into(functions, place) {
                    shrinker.shrink(&mut functions[place]);
                    inliner.sizes[place] = functions[place].size();
                    changed = true;
                }
            }
        }
        Ok(drop_uncalled(functions) | changed)
    }
}

struct Inliner<'a> {
    cx: &'a Context,
    calls: Calls,
    statics: Set<Name>,
    sizes: Vec<usize>,
    small: usize,
    fuel: usize,
}

impl Inliner<'_> {
    fn inline_into(&mut self, functions: &mut [Function], host: usize) -> bool {
        let function = &functions[host];
        let is_candidate =
            |callee| self.sizes[self.calls.place(callee)] <= 3 * self.small.max(TRIVIAL);
        if !sites(function).any(|site| is_candidate(site.callee)) {
            return false;
        }
        let in_loop = cycles(&function.flow());
        let built = function.steps().filter(|step| {
            matches!(*step.value.kind, ExprKind::Construct { .. } | ExprKind::Tuple { .. })
        });
        let built: Set<Name> = built.filter_map(|step| Some(step.binder?.name)).collect();
        let runs_once = function.name == main_name();
        let count = function.body.len();
        for (place, in_loop) in in_loop.into_iter().enumerate() {
            let TransferKind::Call { callee, ref args, .. } = *functions[host].body[place].end.kind
            else {
                continue;
            };
            let callee = self.calls.place(callee);
            let is_known = |arg: &Atom| {
                arg.var().is_some_and(|name| built.contains(&name) || self.statics.contains(&name))
            };
            let limit = if self.sizes[host] > CROWDED || (runs_once && !in_loop) {
                0
            } else {
                self.small * (1 + usize::from(in_loop) + usize::from(args.iter().any(is_known)))
            };
            if self.grant(&functions[callee], self.sizes[callee], limit) {
                if let Ok([host, callee]) = functions.get_disjoint_mut([host, callee]) {
                    inline(self.cx, &mut host.body, place, callee);
                }
                self.sizes[host] += self.sizes[callee];
            }
        }
        functions[host].body.len() > count
    }

    /// Whether to copy `callee`. If so, the copy is paid for.
    fn grant(&mut self, callee: &Function, size: usize, limit: usize) -> bool {
        // A function that never returns is called on the way out, and one that calls itself is
        // for `unroll-recursion`.
        let is_granted = size <= limit.min(self.fuel).max(TRIVIAL)
            && !never_returns(&callee.results)
            && sites(callee).all(|site| site.callee != callee.name);
        if is_granted && size > TRIVIAL {
            self.fuel -= size;
        }
        is_granted
    }
}
