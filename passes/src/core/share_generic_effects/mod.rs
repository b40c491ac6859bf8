//! Moves effects out of generic definitions, which `monomorphise` may then copy or drop.
//!
//! ```text
//! (generic [a] (let f (block [(do E)] (lambda ..))))
//!   =>  (do (block [(do E)] (lambda ..))) (generic [a] (let f (lambda ..)))
//! ```
//!
//! A definition that is not a value is treated in the first of these ways that applies.
//!
//! 1. If it is used at one list of types, it stops being generic.
//! 2. If its effects give results whose types are not generic, it is run once to save them, and the
//!    definition *replays* it with what was saved.
//! 3. It is run once, and the definition *converts* the result. A parameter of such a definition
//!    occurs only covariantly, so the result holds no value of that type.

mod convert;
mod replay;

use pipeline_framework::{Context, Diagnostic, Map, Name, Result, Rewrite, Set, Span};
use pipeline_ir::core::switched::{Binding, BindingKind, Expr, ExprKind, Program, Visit};
use pipeline_ir::core::{Binder, Datatypes, Type, Typing};

use replay::Effects;

/// The property that evaluating a generic definition has no effect.
pub(super) const PURE_GENERICS: &str = "pure-generics";

/// What a front end with lazy values calls its function `'a lazy -> 'a`.
const FORCE: &str = "force_lazy";

pub(super) struct ShareGenericEffects;

impl Rewrite for ShareGenericEffects {
    type Language = Program;
    const NAME: &'static str = "share-generic-effects";
    const SUMMARY: &'static str = "Makes the effects of a generic definition happen once";
    const NECESSARY: bool = true;
    const PROVIDES: &'static [&'static str] = &[PURE_GENERICS];

    fn run(&self, cx: &Context, program: &mut Program) -> Result<bool> {
        let datatypes = Datatypes::new(&program.datatypes);
        let mut is_needed = false;
        program.for_each_binding(&mut |binding| is_needed |= has_effects(&datatypes, binding));
        if !is_needed {
            return Ok(false);
        }
        let mut uses = Uses::default();
        uses.visit_program(program);
        let force = Some(Name::new(FORCE, 0)).filter(|name| uses.types.contains_key(name));
        let mut sharer =
            Sharer { cx, typing: program.typing(), force, uses: uses.types, plain: Set::default() };
        let mut outcome = Ok(true);
        program.rewrite_exprs(&mut |expr| {
            let ExprKind::Block { bindings, .. } = &mut *expr.kind else { return };
            for binding in std::mem::take(bindings) {
                if !has_effects(&datatypes, &binding) {
                    bindings.push(binding);
                } else if let Err(refusal) = sharer.share(binding, bindings) {
                    outcome = Err(refusal);
                }
            }
        });
        program.rewrite_exprs(&mut |expr| match *expr.kind {
            ExprKind::Instance { name, .. } if sharer.plain.contains(&name) => {
                *expr = Expr::var(expr.span, name);
            }
            _ => {}
        });
        outcome
    }
}

fn has_effects(datatypes: &Datatypes, binding: &Binding) -> bool {
    matches!(&*binding.kind, BindingKind::Generic { params, binding }
        if !Effects { datatypes, params }.binds_values(binding))
}

/// The types at which each generic variable is used, if they are always the same and could be
/// written where it is defined.
#[derive(Default)]
struct Uses {
    types: Map<Name, Option<Vec<Type>>>,
    /// The type parameters in scope, outermost first.
    params: Vec<Name>,
    /// How many of those were in scope outside each generic variable's definition.
    depths: Map<Name, usize>,
}

impl Visit for Uses {
    fn visit_binding(&mut self, outer: &Binding) {
        let depth = self.params.len();
        if let BindingKind::Generic { params, binding } = &*outer.kind {
            self.depths.extend(binders(binding).iter().map(|binder| (binder.name, depth)));
            self.params.extend(params);
        }
        outer.walk(self);
        self.params.truncate(depth);
    }

    fn visit_expr(&mut self, expr: &Expr) {
        if let ExprKind::Instance { name, types } = &*expr.kind {
            let later = self.depths.get(name).and_then(|&depth| self.params.get(depth..));
            let is_late = |ty: &Type| replay::mentions(*ty, later.unwrap_or(&self.params));
            let only = self.types.entry(*name).or_insert_with(|| Some(types.clone()));
            only.take_if(|only| only != types || types.iter().any(is_late));
        }
        expr.walk(self);
    }
}

struct Sharer<'a> {
    cx: &'a Context,
    typing: Typing,
    force: Option<Name>,
    uses: Map<Name, Option<Vec<Type>>>,
    /// The variables that have stopped being generic.
    plain: Set<Name>,
}

impl Sharer<'_> {
    fn share(&mut self, generic: Binding, bindings: &mut Vec<Binding>) -> Result<()> {
        let at = generic.span;
        let BindingKind::Generic { params, binding } = *generic.kind else { return Ok(()) };
        let binders = binders(&binding);
        let units = vec![Type::UNIT; params.len()];
        let mut uses = binders.iter().filter_map(|binder| self.uses.get(&binder.name));
        let first = uses.next().map_or(Some(&units), Option::as_ref);
        if let Some(types) = first.filter(|_| uses.all(|other| other.as_ref() == first)) {
            bindings.push(specialised(binding, &params, types));
            self.plain.extend(binders.iter().map(|binder| binder.name));
            return Ok(());
        }
        let BindingKind::Let { binder, value } = *binding.kind else { return Err(refusal(at)) };
        let value = match replay::split(self.cx, &mut self.typing, &params, &value, bindings) {
            Some((recording, replay)) => {
                bindings.push(specialised(Binding::do_(at, recording), &params, &units));
                replay
            }
            None => {
                let once = Binder::new(self.cx.fresh(binder.name), binder.ty);
                bindings.push(specialised(Binding::let_(at, once, value), &params, &units));
                self.typing.bind(Binder::new(once.name, once.ty.instantiate(&params, &units)));
                convert::convert(self.cx, &self.typing.datatypes, self.force, &params, at, once)
                    .ok_or_else(|| refusal(at))?
            }
        };
        bindings.push(Binding::generic(at, params, Binding::let_(at, binder, value)));
        Ok(())
    }
}

fn binders(binding: &Binding) -> Vec<Binder> {
    match &*binding.kind {
        BindingKind::Let { binder, .. } => vec![*binder],
        BindingKind::Rec { definitions } => definitions.iter().map(|it| it.binder).collect(),
        _ => Vec::new(),
    }
}

fn specialised(binding: Binding, params: &[Name], types: &[Type]) -> Binding {
    let mut block = Expr::block(binding.span, vec![binding], Expr::unit(Span::NONE));
    block.substitute_types(&params.iter().copied().zip(types.iter().copied()).collect());
    match *block.kind {
        ExprKind::Block { mut bindings, .. } => bindings.remove(0),
        _ => unreachable!("it was built as a block"),
    }
}

fn refusal(at: Span) -> Diagnostic {
    let message = "this polymorphic value is mutable or cyclic, and cannot be shared between types";
    Diagnostic::new(at, message).note("annotate it with one type, or make it a function")
}
