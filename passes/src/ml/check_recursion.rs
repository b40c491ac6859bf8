//! Refuses a `let rec` that would look into a value before it exists, such as `let rec x = x + 1`.
//!
//! Each use of a variable gets a *mode*, which says how much of it is needed. A definition that
//! builds a block of known size may store the group's variables; any other may not use them at all
//! (Reynaud, Scherer and Yallop, "A practical mode system for recursive definitions", 2021).

use pipeline_framework::{Context, Diagnostic, Map, Name, Result, Rewrite, Set};
use pipeline_ir::core::{Type, TypeKind};
use pipeline_ir::ml::typed::{
    Binding, BindingKind, Definition, Expr, ExprKind, Pattern, PatternKind, Program, Visit,
};

use super::known;

pub(crate) struct CheckRecursion;

impl Rewrite for CheckRecursion {
    type Language = Program;
    const NAME: &'static str = "check-recursion";
    const SUMMARY: &'static str = "Refuses a `let rec` that needs a value before it exists";
    const NECESSARY: bool = true;

    fn run(&self, _: &Context, program: &mut Program) -> Result<bool> {
        let mut outcome = Ok(());
        program.for_each_binding(&mut |binding| {
            if let (Ok(()), BindingKind::Rec { definitions }) = (&outcome, &*binding.kind) {
                outcome = check(definitions);
            }
        });
        outcome.map(|()| false)
    }
}

fn check(group: &[Definition]) -> Result<()> {
    let names: Set<Name> = group.iter().map(|it| it.binder.name).collect();
    for Definition { value, .. } in group {
        if let ExprKind::Lambda { .. } = *value.kind {
            continue;
        }
        let mut uses = Uses { modes: Map::default(), mode: Mode::Returned };
        uses.visit_expr(value);
        let allowed = has_known_size(value, &mut Set::default()).then_some(Mode::Stored);
        let needed =
            uses.modes.iter().filter(|&(name, &mode)| names.contains(name) && Some(mode) > allowed);
        if let Some(name) = needed.map(|(name, _)| name).min() {
            return Err(Diagnostic::new(
                value.span,
                "this kind of expression is not allowed in a `let rec`",
            )
            .note(format!("it needs `{}` before that is defined", name.text())));
        }
    }
    Ok(())
}

/// `sized` holds the local variables that have a known size.
fn has_known_size(expr: &Expr, sized: &mut Set<Name>) -> bool {
    match &*expr.kind {
        ExprKind::Var { name } | ExprKind::Instance { name, .. } => sized.contains(name),
        ExprKind::Block { bindings, result } => {
            for (binder, value) in bindings.iter().flat_map(Binding::definitions) {
                if has_known_size(value, sized) {
                    sized.insert(binder.name);
                }
            }
            has_known_size(result, sized)
        }
        ExprKind::Apply { function, .. } => is_ref(function),
        ExprKind::Const { .. }
        | ExprKind::Lambda { .. }
        | ExprKind::Tuple { .. }
        | ExprKind::Construct { .. }
        | ExprKind::Array { .. }
        | ExprKind::Lazy { .. }
        | ExprKind::Set { .. }
        | ExprKind::While { .. }
        | ExprKind::For { .. } => true,
        _ => false,
    }
}

/// `ref x` builds a record, and is no call.
fn is_ref(function: &Expr) -> bool {
    matches!(*function.kind, ExprKind::Instance { name, .. } if name == known::make_ref())
}

/// How much of a value is needed, from least to most.
#[derive(Clone, Copy, PartialEq, PartialOrd, Eq, Ord)]
enum Mode {
    /// Nothing yet: it stands under a function or a suspension.
    Delayed,
    /// Its address.
    Stored,
    /// It is the result.
    Returned,
    /// Its contents.
    Inspected,
}

impl Mode {
    /// The mode of a use at `inner` within an expression that is used at this mode.
    fn then(self, inner: Mode) -> Mode {
        match (self, inner) {
            (Mode::Delayed | Mode::Inspected, _) | (_, Mode::Returned) => self,
            _ => inner,
        }
    }
}

struct Uses {
    modes: Map<Name, Mode>,
    /// That of the expression being visited.
    mode: Mode,
}

impl Uses {
    fn at(&mut self, mode: Mode, action: impl FnOnce(&mut Self)) {
        let outer = std::mem::replace(&mut self.mode, mode);
        action(self);
        self.mode = outer;
    }

    fn part(&mut self, inner: Mode, expr: &Expr) {
        self.at(self.mode.then(inner), |this| this.visit_expr(expr));
    }

    /// The mode of a value that is given this name, once its scope has been visited.
    fn named(&self, name: Name) -> Mode {
        self.modes.get(&name).copied().unwrap_or(Mode::Delayed).max(self.mode.then(Mode::Stored))
    }

    /// The same for a value that is matched.
    fn matched(&self, pattern: &Pattern) -> Mode {
        match &*pattern.kind {
            PatternKind::Any => self.mode.then(Mode::Stored),
            PatternKind::Bind { binder, pattern } => {
                self.named(binder.name).max(self.matched(pattern))
            }
            PatternKind::Or { left, right } => self.matched(left).max(self.matched(right)),
            _ => self.mode.then(Mode::Inspected),
        }
    }
}

impl Visit for Uses {
    fn visit_expr(&mut self, expr: &Expr) {
        match &*expr.kind {
            ExprKind::Var { name }
            | ExprKind::Instance { name, .. }
            | ExprKind::Retype { name, .. } => {
                let mode = self.modes.entry(*name).or_insert(self.mode);
                *mode = self.mode.max(*mode);
            }
            _ if self.mode == Mode::Delayed => expr.walk(self),
            ExprKind::Lazy { body, .. } if matches!(*body.kind, ExprKind::Var { .. }) => {
                self.visit_expr(body)
            }
            ExprKind::Lambda { body, .. } | ExprKind::Lazy { body, .. } => {
                self.part(Mode::Delayed, body)
            }
            ExprKind::Array { element, items } => {
                let may_be_flat =
                    *element == Type::FLOAT || matches!(element.kind(), TypeKind::Var(_));
                let inner = if may_be_flat { Mode::Inspected } else { Mode::Stored };
                items.iter().for_each(|item| self.part(inner, item));
            }
            ExprKind::Tuple { items } | ExprKind::Construct { args: items, .. } => {
                items.iter().for_each(|item| self.part(Mode::Stored, item));
            }
            ExprKind::Apply { function, args } if is_ref(function) => {
                args.iter().for_each(|arg| self.part(Mode::Stored, arg));
            }
            ExprKind::Block { bindings, result } => {
                self.visit_expr(result);
                bindings.iter().rev().for_each(|binding| self.visit_binding(binding));
            }
            ExprKind::If { condition, then, otherwise } => {
                self.part(Mode::Inspected, condition);
                self.visit_expr(then);
                self.visit_expr(otherwise);
            }
            ExprKind::Match { subject, clauses, fallback } => {
                self.visit_expr(fallback);
                for clause in clauses {
                    clause.guard.iter().for_each(|guard| self.part(Mode::Inspected, guard));
                    self.visit_expr(&clause.body);
                }
                let mode = clauses.iter().map(|clause| self.matched(&clause.pattern)).max();
                self.at(mode.unwrap_or(self.mode), |this| this.visit_expr(subject));
            }
            ExprKind::Try { .. } => expr.walk(self),
            ExprKind::While { condition, body } => {
                self.part(Mode::Inspected, condition);
                self.part(Mode::Stored, body);
            }
            ExprKind::For { first, last, body, .. } => {
                self.part(Mode::Inspected, first);
                self.part(Mode::Inspected, last);
                self.part(Mode::Stored, body);
            }
            _ => self.at(Mode::Inspected, |this| expr.walk(this)),
        }
    }

    fn visit_binding(&mut self, binding: &Binding) {
        match &*binding.kind {
            BindingKind::Do { effect } => self.part(Mode::Stored, effect),
            BindingKind::Destructure { pattern, value, .. } => {
                self.at(self.matched(pattern), |this| this.visit_expr(value));
            }
            BindingKind::Let { binder, value } => {
                self.at(self.named(binder.name), |this| this.visit_expr(value))
            }
            BindingKind::Rec { definitions } => {
                // Members raise one another's modes, so each is visited again when its own rises.
                let mut seen = vec![None; definitions.len()];
                let mut has_risen = true;
                while std::mem::take(&mut has_risen) {
                    for (definition, seen) in definitions.iter().zip(&mut seen) {
                        let mode = self.named(definition.binder.name);
                        if seen.replace(mode) != Some(mode) {
                            self.at(mode, |this| this.visit_expr(&definition.value));
                            has_risen = true;
                        }
                    }
                }
            }
            _ => binding.walk(self),
        }
    }
}
