//! Makes a function that always returns to the same place into a continuation of that place.
//!
//! ```text
//! main:   call even [n] done raise          main:   jump even [n]
//! even n: ... call odd [m] return raise     even n: ... jump odd [m]
//! odd n:  ... call even [m] return raise    odd n:  ... jump even [m]
//! ```
//!
//! Tail recursion, mutual or not, thus becomes a loop, and a raise that is always caught by one
//! handler becomes a jump. Nothing is copied. The analysis is that of Fluet and Weeks,
//! "Contification Using Dominators" (2001): in a graph where a call is an edge from its return
//! point, and a tail call one from its caller, a function returns to whatever dominates it.

use pipeline_framework::{Context, Map, Name, PassOption, Result, Rewrite};
use pipeline_ir::cps::first_order::{Function, Program, TransferKind};
use pipeline_ir::cps::{Target, main_name};
use pipeline_ir::flow::{ControlFlow, Dominators, Graph, Lists, Visit};

use super::calls::{drop_uncalled, sites};
use super::splice::{absorb, call_to_jump, open_loop};

const LARGEST: PassOption =
    PassOption::integer("largest", 250, "the most operations in a function that takes others in");

/// A function this small is taken in whatever the size of its host.
const SMALL: usize = 12;

pub(super) struct Contify;

impl Rewrite for Contify {
    type Language = Program;
    const NAME: &'static str = "contify";
    const SUMMARY: &'static str = "Makes functions that always return to one place into loops";
    const OPTIONS: &'static [PassOption] = &[LARGEST];

    fn run(&self, cx: &Context, program: &mut Program) -> Result<bool> {
        let mut changed = drop_uncalled(&mut program.functions);
        let mut returns = Returns::new(&program.functions);
        let mut homes = returns.homes();
        if returns.keep_apart(&program.functions, &homes, cx.integer(&LARGEST).max(0) as usize) {
            homes = returns.homes();
        }
        changed |= !homes.is_empty();
        move_home(cx, &mut program.functions, homes);
        program.functions.iter_mut().for_each(|function| changed |= close_loop(cx, function));
        Ok(changed)
    }
}

/// Where a function returns and raises to: two targets of another function.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Home {
    host: usize,
    next: Target,
    handler: Target,
}

/// The graph whose nodes are the functions, then a root, then the return points.
struct Returns {
    root: usize,
    /// What each node but the root stands for. A function stands for its own `return` and `raise`.
    nodes: Vec<Home>,
    edges: Vec<(usize, usize)>,
    /// The functions, each after one that calls it.
    order: Vec<usize>,
}

struct Edges {
    count: usize,
    root: usize,
    successors: Lists<usize, usize>,
}

impl Graph for Edges {
    type Node = usize;

    fn node_count(&self) -> usize {
        self.count
    }

    fn entry(&self) -> usize {
        self.root
    }

    fn for_each_successor(&self, node: usize, visit: impl FnMut(usize)) {
        self.successors[node].iter().copied().for_each(visit);
    }
}

impl Returns {
    fn new(functions: &[Function]) -> Returns {
        let root = functions.len();
        let places: Map<Name, usize> = functions.iter().map(|it| it.name).zip(0..).collect();
        let own = |host| Home { host, next: Target::Return, handler: Target::Raise };
        let mut nodes: Vec<Home> = (0..=root).map(own).collect();
        let mut numbers: Map<Home, usize> = nodes.iter().copied().zip(0..).collect();
        let main = places[&main_name()];
        let (mut edges, mut order, mut is_met) =
            (vec![(root, main)], vec![main], vec![false; root]);
        for index in 0..root {
            let host = order[index];
            for site in sites(&functions[host]) {
                let home = Home { host, next: site.next, handler: site.handler };
                let from = *numbers.entry(home).or_insert_with(|| {
                    edges.push((root, nodes.len()));
                    nodes.push(home);
                    nodes.len() - 1
                });
                let callee = places[&site.callee];
                edges.push((from, callee));
                if !std::mem::replace(&mut is_met[callee], true) {
                    order.push(callee);
                }
            }
        }
        Returns { root, nodes, edges, order }
    }

    /// The home of each function that has one.
    fn homes(&self) -> Homes {
        let count = self.nodes.len();
        let graph = Edges { count, root: self.root, successors: Lists::new(count, &self.edges) };
        let dominators = Dominators::new(&ControlFlow::new(&graph));
        let (mut homes, mut top) = (vec![None; self.root], self.root);
        for &visit in dominators.walk() {
            let Visit::Enter(node) = visit else { continue };
            if dominators.immediate(node) == Some(self.root) {
                top = node;
            } else if node < self.root {
                homes[node] = Some(self.nodes[top]);
            }
        }
        self.order.iter().filter_map(|&function| Some((function, homes[function]?))).collect()
    }

    /// Lets the root call the functions that would make their hosts too large to allocate registers
    /// for. Says whether there were any.
    fn keep_apart(&mut self, functions: &[Function], homes: &Homes, largest: usize) -> bool {
        let mut sizes: Vec<usize> = functions.iter().map(Function::size).collect();
        let count = self.edges.len();
        for &(function, Home { host, .. }) in homes.iter().rev() {
            if sizes[function] <= SMALL || sizes[function] + sizes[host] <= largest {
                sizes[host] += sizes[function];
            } else {
                self.edges.push((self.root, function));
            }
        }
        self.edges.len() > count
    }
}

/// Functions with their homes, each after its host.
type Homes = Vec<(usize, Home)>;

fn move_home(cx: &Context, functions: &mut Vec<Function>, homes: Homes) {
    let mut places: Vec<Option<Function>> = functions.drain(..).map(Some).collect();
    let (mut moved, mut entries) = (Map::<usize, Home>::default(), Map::default());
    for (place, mut home) in homes {
        if let Some(outer) = moved.get(&home.host) {
            let resolve = |target| match target {
                Target::Return => outer.next,
                Target::Raise => outer.handler,
                local => local,
            };
            home =
                Home { host: outer.host, next: resolve(home.next), handler: resolve(home.handler) };
        }
        moved.insert(place, home);
        if let (Some(mut function), Some(host)) = (places[place].take(), &mut places[home.host]) {
            function.body[0].name = cx.fresh(function.name);
            entries.insert(function.name, function.body[0].name);
            host.body.extend(absorb(function, home.next, home.handler));
        }
    }
    functions.extend(places.into_iter().flatten());
    for function in functions {
        let mut is_host = false;
        for continuation in &mut function.body {
            if let TransferKind::Call { callee, .. } = *continuation.end.kind
                && let Some(&entry) = entries.get(&callee)
            {
                call_to_jump(&mut continuation.end, entry);
                is_host = true;
            }
        }
        if is_host {
            function.sort();
        }
    }
}

/// Makes jumps of a function's tail calls to itself, and says whether there were any.
fn close_loop(cx: &Context, function: &mut Function) -> bool {
    let name = function.name;
    if !sites(function).any(|site| site.callee == name && site.is_tail()) {
        return false;
    }
    let header = open_loop(cx, function);
    for continuation in &mut function.body {
        if let TransferKind::Call { callee, next: Target::Return, handler: Target::Raise, .. } =
            *continuation.end.kind
            && callee == name
        {
            call_to_jump(&mut continuation.end, header);
        }
    }
    true
}
