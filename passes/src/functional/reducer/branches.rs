//! Reducing conditionals, join points, loops and handlers.

use pipeline_framework::{Name, Span};
use pipeline_ir::core::named::{Binding, CaseArm, Expr, ExprKind, SwitchArm};
use pipeline_ir::core::{Binder, Constant};

use super::Reducer;
use super::knowledge::Value;
use crate::functional::shapes::{is_atom, take, variable};

impl Reducer<'_> {
    pub(super) fn if_(&mut self, at: Span, condition: Expr, then: Expr, otherwise: Expr) -> Expr {
        let condition = self.operand(condition);
        if let Some(truth) = truth_of(&condition) {
            return self.choose(if truth { then } else { otherwise });
        }
        if let Some(&Value::Not(opposite)) = self.known.value(&condition) {
            self.changed = true;
            return self.if_(at, Expr::var(condition.span, opposite), otherwise, then);
        }
        let fact = |truth| Value::Atom(Expr::const_(at, Constant::Bool(truth)));
        let then = self.assuming(&condition, fact(true), then);
        let otherwise = self.assuming(&condition, fact(false), otherwise);
        if (truth_of(&then), truth_of(&otherwise)) == (Some(true), Some(false)) {
            self.changed = true;
            return condition;
        }
        self.keep_test(&condition);
        Expr::if_(at, condition, then, otherwise)
    }

    pub(super) fn case(
        &mut self,
        at: Span,
        subject: Expr,
        mut arms: Vec<CaseArm>,
        default: Option<Expr>,
    ) -> Expr {
        let subject = self.operand(subject);
        if let Some(constructor) = self.constructor_of(&subject) {
            let arm = arms.into_iter().find(|arm| arm.constructor == constructor);
            return self.choose(
                arm.map(|arm| arm.body).or(default).unwrap_or_else(|| Expr::unreachable(at)),
            );
        }
        for arm in &mut arms {
            arm.body = self.assuming(
                &subject,
                Value::Data(arm.constructor, Vec::new()),
                take(&mut arm.body),
            );
        }
        let default = default.map(|default| self.nested(default));
        self.keep_test(&subject);
        Expr::case(at, subject, arms, default)
    }

    pub(super) fn switch(
        &mut self,
        at: Span,
        subject: Expr,
        mut arms: Vec<SwitchArm>,
        default: Expr,
    ) -> Expr {
        let subject = self.operand(subject);
        if let ExprKind::Const { value: Constant::Int(value) } = *subject.kind {
            return self.choose(
                arms.into_iter().find(|arm| arm.value == value).map_or(default, |arm| arm.body),
            );
        }
        arms.iter_mut().for_each(|arm| arm.body = self.nested(take(&mut arm.body)));
        let default = self.nested(default);
        self.keep_test(&subject);
        Expr::switch(at, subject, arms, default)
    }

    /// The constructor that built the atom, if that is known.
    pub(super) fn constructor_of(&self, atom: &Expr) -> Option<Name> {
        match (&*atom.kind, self.known.value(atom)) {
            (ExprKind::Construct { constructor, args, .. }, _) if args.is_empty() => {
                Some(*constructor)
            }
            (_, Some(Value::Data(constructor, _))) => Some(*constructor),
            _ => None,
        }
    }

    fn choose(&mut self, branch: Expr) -> Expr {
        self.changed = true;
        self.expr(branch)
    }

    fn keep_test(&mut self, subject: &Expr) {
        self.keep(subject);
        self.place.host_size += 1;
    }

    /// Reduces a branch in which `fact` holds of `subject`.
    fn assuming(&mut self, subject: &Expr, fact: Value, branch: Expr) -> Expr {
        let Some(name) = variable(subject) else { return self.nested(branch) };
        let before = std::mem::replace(&mut self.known.of(name).value, fact);
        let branch = self.nested(branch);
        self.known.of(name).value = before;
        branch
    }

    pub(super) fn join(
        &mut self,
        at: Span,
        label: Name,
        params: Vec<Binder>,
        target: Expr,
        body: Expr,
    ) -> Expr {
        let start = self.block.len();
        let result = self.expr(body);
        match (self.known.of(label).kept_uses, &*result.kind) {
            (0, _) => {
                self.changed = true;
                result
            }
            // The body runs straight into its only jump.
            (1, ExprKind::Jump { label: taken, args })
                if *taken == label && args.iter().all(is_atom) =>
            {
                params
                    .into_iter()
                    .zip(args)
                    .for_each(|(param, arg)| self.bind(at, param, arg.clone()));
                self.known.forget_uses(&Binding::do_(at, result));
                self.choose(target)
            }
            _ => {
                let body = self.close(at, start, result);
                Expr::join(at, label, params, self.nested(target), body)
            }
        }
    }

    pub(super) fn loop_(
        &mut self,
        at: Span,
        label: Name,
        params: Vec<Binder>,
        args: Vec<Expr>,
        body: Expr,
    ) -> Expr {
        let args: Vec<Expr> = args.into_iter().map(|arg| self.operand(arg)).collect();
        args.iter().for_each(|arg| self.keep(arg));
        let outer = self.place;
        (self.place.runs_once, self.place.is_failing) = (false, false);
        let body = self.nested(body);
        (self.place.runs_once, self.place.is_failing) = (outer.runs_once, outer.is_failing);
        Expr::loop_(at, label, params, args, body)
    }

    pub(super) fn try_(&mut self, at: Span, body: Expr, exception: Binder, handler: Expr) -> Expr {
        let body = self.nested(body);
        if is_atom(&body) {
            self.changed = true;
            return body;
        }
        Expr::try_(at, body, exception, self.nested(handler))
    }
}

fn truth_of(expr: &Expr) -> Option<bool> {
    match *expr.kind {
        ExprKind::Const { value: Constant::Bool(truth) } => Some(truth),
        _ => None,
    }
}
