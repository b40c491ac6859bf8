//! Tail recursion modulo constructors: builds a list from its head on, and fills each tail in later.
//!
//! ```text
//! copy l = if empty l then Nil else Cons (head l) (copy (tail l))
//!
//! copy l = if empty l then Nil else let c = Cons (head l) undefined in copy' (tail l) c c
//! copy' l first last = if empty l then (last.tail <- Nil; first)
//!                      else let c = Cons (head l) undefined in last.tail <- c; copy' (tail l) first c
//! ```
//!
//! The field becomes mutable, which hides it from other passes, so this one is best run late.
//! `contify` then makes a loop of the worker. The work is in [`modulo`].

use pipeline_framework::{Context, Name, PassOption, Result, Rewrite, Set};
use pipeline_ir::core::Type;
use pipeline_ir::cps::Atom;
use pipeline_ir::cps::first_order::{Expr, ExprKind, Program};

use super::modulo::{self, Pending, Wrapping};
use super::writer::Writer;

pub(super) struct BuildForwards;

impl Rewrite for BuildForwards {
    type Language = Program;
    const NAME: &'static str = "build-forwards";
    const SUMMARY: &'static str = "Makes tail calls of recursive calls that only fill a field";
    const OPTIONS: &'static [PassOption] = &[modulo::DEEPEST, modulo::LARGEST];

    fn run(&self, cx: &Context, program: &mut Program) -> Result<bool> {
        let holes: Set<Hole> = modulo::rewrite(cx, program).into_iter().collect();
        for constructor in program.datatypes.iter_mut().flat_map(|it| &mut it.constructors) {
            for (index, field) in constructor.fields.iter_mut().enumerate() {
                field.mutable |= holes.contains(&Hole { constructor: constructor.name, index });
            }
        }
        Ok(!holes.is_empty())
    }
}

/// The field that the result goes into.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Hole {
    constructor: Name,
    index: usize,
}

impl Hole {
    fn fill(self, writer: &mut Writer<'_>, record: Atom, value: Atom) {
        writer.step(None, Expr::set(writer.at, self.constructor, self.index, record, value));
    }
}

impl Wrapping for Hole {
    fn recognise(pending: &Pending) -> Option<Hole> {
        let [step] = &pending.steps[..] else { return None };
        let ExprKind::Construct { constructor, args } = &*step.value.kind else { return None };
        let mut uses =
            (0..args.len()).filter(|&index| args[index] == Atom::Var(pending.result.name));
        let index = uses.next().filter(|_| uses.next().is_none())?;
        Some(Hole { constructor: *constructor, index })
    }

    /// The first record, and the one whose field is still to be filled.
    fn state(self, result: Type) -> Vec<Type> {
        vec![result, result]
    }

    fn compose(
        self,
        writer: &mut Writer<'_>,
        outer: Option<&[Atom]>,
        pending: Pending,
    ) -> Vec<Atom> {
        let Pending { result, steps } = pending;
        let record = Atom::Var(steps[0].binder.unwrap_or(result).name);
        writer.step(Some(result), Expr::undefined(writer.at, result.ty));
        writer.steps(steps);
        vec![outer.map_or(record, |outer| self.apply(writer, outer, record)), record]
    }

    fn apply(self, writer: &mut Writer<'_>, state: &[Atom], value: Atom) -> Atom {
        self.fill(writer, state[1], value);
        state[0]
    }
}
