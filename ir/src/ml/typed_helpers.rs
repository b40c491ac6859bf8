//! What passes ask of typed ML.

use pipeline_framework::{Context, Map, Name, Span};

use super::typed_language::typed::{
    Binding, BindingKind, Clause, Constructor, Expr, ExprKind, Pattern, PatternKind, Program,
    VisitMut,
};
use crate::core::{Binder, Constant, Type};

impl Program {
    /// Runs `first` before the rest of the program.
    pub fn prepend(&mut self, first: Vec<Binding>) {
        match &mut *self.body.kind {
            ExprKind::Block { bindings, .. } => drop(bindings.splice(..0, first)),
            _ => self.body = Expr::sequence(self.body.span, first, self.body.take()),
        }
    }
}

impl Expr {
    /// The unit value.
    pub fn unit(at: Span) -> Expr {
        Expr::const_(at, Constant::Unit)
    }

    /// An integer.
    pub fn int(at: Span, value: i64) -> Expr {
        Expr::const_(at, Constant::Int(value))
    }

    /// A string.
    pub fn string(at: Span, text: &str) -> Expr {
        Expr::const_(at, Constant::Bytes(text.as_bytes().into()))
    }

    /// A block, or `result` alone if there are no bindings.
    pub fn sequence(at: Span, bindings: Vec<Binding>, result: Expr) -> Expr {
        if bindings.is_empty() { result } else { Expr::block(at, bindings, result) }
    }

    /// Runs `body`. The first clause that fits handles what it raises, which is named `exception`.
    pub fn catch(at: Span, exception: Name, body: Expr, clauses: Vec<Clause>) -> Expr {
        let caught = || Expr::var(at, exception);
        let handler = Expr::match_(at, caught(), clauses, Expr::raise(at, caught()));
        Expr::try_(at, body, Binder::new(exception, Type::exception()), handler)
    }

    /// Moves the expression out, and leaves a unit.
    pub fn take(&mut self) -> Expr {
        std::mem::replace(self, Expr::unit(self.span))
    }

    /// Replaces the variables that have an entry in `names`.
    pub fn rename(&mut self, names: &Map<Name, Name>) {
        Rename(names).visit_expr(self);
    }
}

impl Binding {
    /// The binding, polymorphic in `params` if there are any.
    pub fn under(self, params: Vec<Name>) -> Binding {
        if params.is_empty() { self } else { Binding::generic(self.span, params, self) }
    }

    /// The inverse of [`under`](Self::under).
    pub fn without_generic(self) -> (Vec<Name>, Binding) {
        match *self.kind {
            BindingKind::Generic { params, binding } => (params, binding),
            _ => (Vec::new(), self),
        }
    }

    /// The constructor that it adds to `exn`, if it declares an exception.
    pub fn as_exception(&self) -> Option<Constructor> {
        let BindingKind::Exception { name, fields, .. } = &*self.kind else { return None };
        Some(Constructor::new(self.span, *name, fields.clone()))
    }

    /// The variables that it defines outright, with their values.
    pub fn definitions(&self) -> Vec<(Binder, &Expr)> {
        match &*self.kind {
            BindingKind::Let { binder, value } => vec![(*binder, value)],
            BindingKind::Rec { definitions } => {
                definitions.iter().map(|it| (it.binder, &it.value)).collect()
            }
            BindingKind::Generic { binding, .. } => binding.definitions(),
            _ => Vec::new(),
        }
    }

    /// Replaces the type parameters that have an entry in `types`.
    pub fn substitute_types(&mut self, types: &Map<Name, Type>) {
        struct Substitute<'a>(&'a Map<Name, Type>);

        impl VisitMut for Substitute<'_> {
            fn visit_type(&mut self, ty: &mut Type) {
                *ty = ty.substitute(self.0);
            }

            fn visit_binder(&mut self, binder: &mut Binder) {
                self.visit_type(&mut binder.ty);
            }
        }

        Substitute(types).visit_binding(self);
    }
}

impl Pattern {
    /// Moves the pattern out, and leaves one that anything fits.
    pub fn take(&mut self) -> Pattern {
        std::mem::replace(self, Pattern::any(self.span))
    }

    /// The variables that it binds, from left to right.
    pub fn variables(&self) -> Vec<Binder> {
        let mut found = pipeline_framework::OrderedMap::default();
        self.for_each_pattern(&mut |part| {
            if let PatternKind::Bind { binder, .. } = *part.kind {
                found.entry(binder.name).or_insert(binder);
            }
        });
        found.into_values().collect()
    }

    /// Gives these variables of the pattern new names, and returns the renaming.
    pub fn freshen(&mut self, cx: &Context, variables: &[Binder]) -> Map<Name, Name> {
        let names = variables.iter().map(|it| (it.name, cx.fresh(it.name))).collect();
        self.rename(&names);
        names
    }

    /// Replaces the variables that have an entry in `names`.
    pub(super) fn rename(&mut self, names: &Map<Name, Name>) {
        Rename(names).visit_pattern(self);
    }

    /// Whether it is, or has an alternative that is, an `Exception` pattern.
    pub fn catches(&self) -> bool {
        match &*self.kind {
            PatternKind::Or { left, right } => left.catches() || right.catches(),
            kind => matches!(kind, PatternKind::Exception { .. }),
        }
    }
}

struct Rename<'a>(&'a Map<Name, Name>);

impl VisitMut for Rename<'_> {
    fn visit_name(&mut self, name: &mut Name) {
        *name = *self.0.get(name).unwrap_or(name);
    }

    fn visit_binder(&mut self, binder: &mut Binder) {
        self.visit_name(&mut binder.name);
    }
}
