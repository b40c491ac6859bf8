//! Drops the functions that no run calls, and the constructors that no run builds.
//!
//! ```text
//! type t = A | B; case x of A -> f | B -> g; (nothing builds B)       type t = A; case x of A -> f
//! ```
//!
//! The search starts from `main`, and enters an arm only once it has seen the constructor built, as
//! in Bacon and Sweeney's rapid type analysis (1996). A datatype with fewer constructors gets a
//! cheaper layout, and a dispatch on closures a shorter choice.

use pipeline_framework::{Context, Map, Name, Result, Rewrite, Set};
use pipeline_ir::core::{Prim, Type, TypeKind};
use pipeline_ir::cps::first_order::{
    Continuation, Expr, ExprKind, Function, Program, Transfer, TransferKind,
};
use pipeline_ir::cps::{Atom, Target, main_name};

use super::support::types_under;

pub(super) struct Prune;

impl Rewrite for Prune {
    type Language = Program;
    const NAME: &'static str = "prune";
    const SUMMARY: &'static str = "Drops the functions, constructors and arms that no run reaches";

    fn run(&self, _: &Context, program: &mut Program) -> Result<bool> {
        let before = extent(program);
        let reached = Search::run(program);
        program.statics.retain(|definition| reached.statics.contains(&definition.binder.name));
        program.functions.retain(|function| reached.steps.contains_key(&function.body[0].name));
        program.functions.iter_mut().for_each(|function| reached.cut(function));
        let ranked = types_under(program, &[Prim::Ordinal]);
        for datatype in &mut program.datatypes {
            if ranked.is_empty() || !ranked.contains(&Type::data(datatype.name, [])) {
                datatype.constructors.retain(|it| reached.constructors.contains(&it.name));
            }
        }
        drop_needless_defaults(program);
        drop_unmentioned_datatypes(program);
        Ok(extent(program) != before)
    }
}

/// A number that falls whenever anything is dropped.
fn extent(program: &Program) -> usize {
    let mut count = program.statics.len();
    program.for_each_transfer(&mut |transfer| transfer.for_each_target(|_| count += 1));
    let datatypes = program.datatypes.iter().map(|datatype| 1 + datatype.constructors.len());
    count + datatypes.chain(program.functions.iter().map(Function::size)).sum::<usize>()
}

#[derive(Default)]
struct Reached {
    /// How far the search has come in each continuation that it entered: its transfer is last.
    steps: Map<Name, usize>,
    constructors: Set<Name>,
    statics: Set<Name>,
}

impl Reached {
    fn cut(&self, function: &mut Function) {
        let mut is_cut = false;
        for continuation in &mut function.body {
            let (count, end) = (self.steps.get(&continuation.name), &mut continuation.end);
            let count = count.copied().unwrap_or(0);
            if count <= continuation.steps.len() {
                continuation.steps.truncate(count);
                (*end, is_cut) = (Transfer::unreachable(end.span), true);
            } else if let TransferKind::Case { arms, .. } = &mut *end.kind {
                arms.retain(|arm| self.constructors.contains(&arm.constructor));
            }
        }
        if is_cut {
            function.sort();
        }
    }
}

struct Search<'a> {
    entries: Map<Name, Name>,
    continuations: Map<Name, &'a Continuation>,
    unused_statics: Map<Name, &'a Expr>,
    /// The continuations that can go on once a constructor is built.
    waiting: Map<Name, Vec<Name>>,
    pending: Vec<Name>,
    reached: Reached,
}

impl<'a> Search<'a> {
    fn run(program: &'a Program) -> Reached {
        let continuations = program.functions.iter().flat_map(|function| &function.body);
        let mut search = Search {
            entries: program.functions.iter().map(|it| (it.name, it.body[0].name)).collect(),
            continuations: continuations.map(|it| (it.name, it)).collect(),
            unused_statics: program.statics.iter().map(|it| (it.binder.name, &it.value)).collect(),
            waiting: Map::default(),
            pending: Vec::new(),
            reached: Reached::default(),
        };
        search.pending.push(search.entries[&main_name()]);
        while let Some(name) = search.pending.pop() {
            search.advance(name);
        }
        search.reached
    }

    fn advance(&mut self, name: Name) {
        let continuation = self.continuations[&name];
        let start = self.reached.steps.get(&name).copied().unwrap_or(0);
        let Some(rest) = continuation.steps.get(start..) else { return };
        for (step, index) in rest.iter().zip(start..) {
            step.value.for_each_atom(|atom| self.use_atom(atom));
            if let ExprKind::Get { constructor, .. } | ExprKind::Set { constructor, .. } =
                *step.value.kind
                && self.must_wait(name, constructor)
            {
                self.reached.steps.insert(name, index);
                return;
            }
            self.build(&step.value);
        }
        self.reached.steps.insert(name, continuation.steps.len() + 1);
        continuation.end.for_each_atom(|atom| self.use_atom(atom));
        match &*continuation.end.kind {
            TransferKind::Case { arms, default, .. } => {
                for arm in arms {
                    let target =
                        arm.target.local().filter(|&it| !self.must_wait(it, arm.constructor));
                    self.pending.extend(target);
                }
                return self.pending.extend(default.and_then(Target::local));
            }
            TransferKind::Call { callee, .. } => self.pending.push(self.entries[callee]),
            _ => {}
        }
        continuation.end.for_each_target(|target| self.pending.extend(target.local()));
    }

    fn must_wait(&mut self, continuation: Name, constructor: Name) -> bool {
        let must_wait = !self.reached.constructors.contains(&constructor);
        if must_wait {
            self.waiting.entry(constructor).or_default().push(continuation);
        }
        must_wait
    }

    fn build(&mut self, value: &Expr) {
        if let ExprKind::Construct { constructor, .. } = *value.kind
            && self.reached.constructors.insert(constructor)
        {
            self.pending.extend(self.waiting.remove(&constructor).into_iter().flatten());
        }
    }

    fn use_atom(&mut self, atom: Atom) {
        let (mut next, mut rest) = (atom.var(), Vec::new());
        while let Some(name) = next {
            if let Some(value) = self.unused_statics.remove(&name) {
                self.reached.statics.insert(name);
                self.build(value);
                value.for_each_atom(|atom| rest.extend(atom.var()));
            }
            next = rest.pop();
        }
    }
}

fn drop_needless_defaults(program: &mut Program) {
    let datatypes = program.datatypes.iter().map(|datatype| &datatype.constructors);
    let siblings: Map<Name, usize> =
        datatypes.flat_map(|all| all.iter().map(|it| (it.name, all.len()))).collect();
    for function in &mut program.functions {
        let mut is_cut = false;
        for continuation in &mut function.body {
            if let TransferKind::Case { arms, default, .. } = &mut *continuation.end.kind
                && arms.first().is_some_and(|arm| siblings[&arm.constructor] == arms.len())
            {
                is_cut |= default.take().is_some();
            }
        }
        if is_cut {
            function.sort();
        }
    }
}

fn drop_unmentioned_datatypes(program: &mut Program) {
    let mut mentioned: Set<Type> = [Type::exception()].into_iter().collect();
    program.for_each_binder(|binder| _ = mentioned.insert(binder.ty));
    for function in &program.functions {
        mentioned.extend(&function.results);
        function.steps().for_each(|step| match *step.value.kind {
            ExprKind::Array { element: ty, .. }
            | ExprKind::NewArray { element: ty, .. }
            | ExprKind::Undefined { ty } => _ = mentioned.insert(ty),
            _ => {}
        });
    }
    // The fields of every constructor that is left count, as it is built somewhere.
    let constructors = program.datatypes.iter().flat_map(|datatype| &datatype.constructors);
    mentioned.extend(constructors.flat_map(|it| &it.fields).map(|field| field.ty));
    let mut pending: Vec<Type> = mentioned.iter().copied().collect();
    let mut names = Set::default();
    while let Some(ty) = pending.pop() {
        if let TypeKind::Data(name, _) = ty.kind() {
            names.insert(*name);
        }
        pending.extend(ty.kind().parts().filter(|&part| mentioned.insert(part)));
    }
    program.datatypes.retain(|it| !it.constructors.is_empty() || names.contains(&it.name));
}
