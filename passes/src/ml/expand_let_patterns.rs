//! Turns each `let` of a pattern into `let`s of variables, so that a block stays flat.
//!
//! A pattern that cannot fail is taken apart directly: `let (a, b) = e` becomes `let t = e`,
//! `let a = t.0` and `let b = t.1`. Any other is matched once, for a tuple of its variables.

use pipeline_framework::{Context, Map, Name, Result, Rewrite, Span};
use pipeline_ir::core::{Binder, Datatypes, Type, TypeKind};
use pipeline_ir::ml::typed::{
    Binding, BindingKind, Clause, Expr, ExprKind, Pattern, PatternKind, Program,
};

pub(crate) struct ExpandLetPatterns;

impl Rewrite for ExpandLetPatterns {
    type Language = Program;
    const NAME: &'static str = "expand-let-patterns";
    const SUMMARY: &'static str = "Turns a `let` of a pattern into `let`s of variables";
    const NECESSARY: bool = true;
    const PROVIDES: &'static [&'static str] = &["no-destructure"];

    fn run(&self, cx: &Context, program: &mut Program) -> Result<bool> {
        let datatypes = &Datatypes::new(&program.datatypes);
        let mut changed = false;
        program.body.rewrite_exprs(&mut |expr| {
            let ExprKind::Block { bindings, .. } = &mut *expr.kind else { return };
            for binding in std::mem::take(bindings) {
                let (at, (params, inner)) = (binding.span, binding.without_generic());
                let BindingKind::Destructure { ty, pattern, value, fallback } = *inner.kind else {
                    bindings.push(inner.under(params));
                    continue;
                };
                Expansion { cx, datatypes, at, params, out: bindings }
                    .destructure(ty, pattern, value, fallback);
                changed = true;
            }
        });
        Ok(changed)
    }
}

struct Expansion<'a> {
    cx: &'a Context,
    datatypes: &'a Datatypes,
    at: Span,
    /// The type parameters of the whole binding, and so of each variable.
    params: Vec<Name>,
    out: &'a mut Vec<Binding>,
}

impl Expansion<'_> {
    fn destructure(&mut self, ty: Type, mut pattern: Pattern, value: Expr, fallback: Expr) {
        let (at, variables) = (self.at, pattern.variables());
        if self.is_total(&pattern) {
            return self.whole(ty, &pattern, value, !variables.is_empty());
        }
        let inner = pattern.freshen(self.cx, &variables);
        let mut parts: Vec<_> = variables.iter().map(|it| Expr::var(at, inner[&it.name])).collect();
        let mut names: Vec<_> =
            variables.iter().map(|&it| Pattern::bind(at, it, Pattern::any(at))).collect();
        let (ty, parts, names) = match &variables[..] {
            [] => (Type::UNIT, Expr::unit(at), Pattern::any(at)),
            [only] => (only.ty, parts.remove(0), names.remove(0)),
            all => (
                Type::tuple(all.iter().map(|it| it.ty)),
                Expr::tuple(at, parts),
                Pattern::tuple(at, names),
            ),
        };
        let value = Expr::match_(at, value, vec![Clause::new(at, pattern, None, parts)], fallback);
        self.whole(ty, &names, value, !variables.is_empty());
    }

    fn is_total(&self, pattern: &Pattern) -> bool {
        match &*pattern.kind {
            PatternKind::Any => true,
            PatternKind::Const { value } => value.ty() == Type::UNIT,
            PatternKind::Bind { pattern, .. } => self.is_total(pattern),
            PatternKind::Tuple { items } => items.iter().all(|item| self.is_total(item)),
            PatternKind::Construct { ty, args, .. } => {
                self.datatypes.constructors(*ty).len() == 1
                    && args.iter().all(|arg| self.is_total(arg))
            }
            _ => false,
        }
    }

    fn whole(&mut self, ty: Type, pattern: &Pattern, value: Expr, has_variables: bool) {
        let at = self.at;
        if !has_variables && self.params.is_empty() {
            return self.out.push(Binding::do_(at, value));
        }
        let (binder, rest) = match &*pattern.kind {
            PatternKind::Bind { binder, pattern } => (*binder, pattern),
            _ => (Binder::new(self.cx.fresh("whole"), ty), pattern),
        };
        self.out.push(Binding::let_(at, binder, value).under(self.params.clone()));
        let whole = match &self.params[..] {
            [] => Expr::var(at, binder.name),
            params => {
                Expr::instance(at, binder.name, params.iter().copied().map(variable).collect())
            }
        };
        self.parts(rest, whole);
    }

    /// Names the parts of `value`, which is a variable or a part of one.
    fn parts(&mut self, pattern: &Pattern, value: Expr) {
        let at = self.at;
        match &*pattern.kind {
            PatternKind::Bind { binder, pattern } => {
                let params: Vec<_> =
                    self.params.iter().map(|&param| self.cx.fresh(param)).collect();
                let own: Map<_, _> =
                    self.params.iter().copied().zip(params.iter().copied().map(variable)).collect();
                let mut binding = Binding::let_(at, *binder, value.clone());
                binding.substitute_types(&own);
                self.out.push(binding.under(params));
                self.parts(pattern, value);
            }
            PatternKind::Tuple { items } => {
                for (index, item) in items.iter().enumerate() {
                    self.parts(item, Expr::project(at, index, value.clone()));
                }
            }
            PatternKind::Construct { constructor, args, .. } => {
                for (index, arg) in args.iter().enumerate() {
                    self.parts(arg, Expr::get(at, *constructor, index, value.clone()));
                }
            }
            _ => {}
        }
    }
}

fn variable(param: Name) -> Type {
    Type::new(TypeKind::Var(param))
}
