//! The checker of flat ML. Types are left to inference; it enforces that:
//!
//! - every value, type, exception and type variable is in scope where it is used;
//! - none is bound twice, save the two sides of an or-pattern, which bind alike;
//! - a tuple has two items or more, and an application and a function one argument or case;
//! - an `exception` pattern is a whole alternative in a case of a match.

use pipeline_framework::{Diagnostic, Language, Name, OrderedSet, Result, Set, Span};

use super::flat_language::flat::{
    Binding, Case, Declaration, Expr, ExprKind, Item, ItemKind, Owners, Pattern, PatternKind,
    Program, Type, TypeKind, Visit,
};
use super::terminals::PREDEFINED_TYPES;

impl Language for Program {
    fn check(&self) -> Result<()> {
        let mut checker = Checker::default();
        for &text in PREDEFINED_TYPES {
            checker.bind(self.span, Space::Type, Name::new(text, 0));
        }
        checker.visit_program(self);
        checker.fault.map_or(Ok(()), Err)
    }
}

/// An exception counts as a type, since it owns its constructor.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Space {
    Value,
    Type,
    TypeVariable,
}

#[derive(Default)]
struct Checker {
    declared: Set<(Space, Name)>,
    in_scope: OrderedSet<(Space, Name)>,
    fault: Option<Diagnostic>,
}

impl Checker {
    fn require(&mut self, holds: bool, at: Span, message: impl FnOnce() -> String) {
        if !holds && self.fault.is_none() {
            self.fault = Some(Diagnostic::new(at, message()));
        }
    }

    fn bind(&mut self, at: Span, space: Space, name: Name) {
        let is_new = self.declared.insert((space, name));
        self.require(is_new, at, || format!("`{name}` is bound twice"));
        self.in_scope.insert((space, name));
    }

    fn bind_all(&mut self, at: Span, space: Space, names: &[Name]) {
        names.iter().for_each(|&name| self.bind(at, space, name));
    }

    fn uses<'a>(&mut self, at: Span, space: Space, names: impl IntoIterator<Item = &'a Name>) {
        for &name in names {
            self.require(self.in_scope.contains(&(space, name)), at, || {
                format!("`{name}` is not in scope")
            });
        }
    }

    fn scoped(&mut self, action: impl FnOnce(&mut Self)) {
        let outer = self.in_scope.len();
        action(self);
        self.in_scope.truncate(outer);
    }

    fn at_least(&mut self, at: Span, found: usize, least: usize) {
        self.require(found >= least, at, || format!("this form needs {least} or more parts"));
    }

    fn left_side(&mut self, binding: &Binding) {
        self.bind_all(binding.span, Space::TypeVariable, &binding.quantified);
        self.bind_pattern(&binding.pattern, false);
    }

    fn case(&mut self, case: &Case, may_catch: bool) {
        self.scoped(|this| {
            this.bind_pattern(&case.pattern, may_catch);
            case.guard.iter().chain([&case.body]).for_each(|expr| this.visit_expr(expr));
        });
    }

    fn bind_pattern(&mut self, pattern: &Pattern, may_catch: bool) {
        self.visit_pattern(pattern);
        let mut names = Vec::new();
        self.variables(pattern, may_catch, &mut names);
        self.bind_all(pattern.span, Space::Value, &names);
    }

    fn variables(&mut self, pattern: &Pattern, may_catch: bool, names: &mut Vec<Name>) {
        let at = pattern.span;
        let parts: Vec<&Pattern> = match &*pattern.kind {
            PatternKind::Or { left, right } => {
                let (start, mut others) = (names.len(), Vec::new());
                self.variables(left, may_catch, names);
                self.variables(right, may_catch, &mut others);
                names[start..].sort();
                others.sort();
                return self.require(names[start..] == others, at, || {
                    "these alternatives bind differently".into()
                });
            }
            PatternKind::Var { name } => return names.push(*name),
            PatternKind::Alias { pattern, name } => {
                names.push(*name);
                vec![pattern]
            }
            PatternKind::Exception { pattern } => {
                self.require(may_catch, at, || "an `exception` pattern cannot stand here".into());
                vec![pattern]
            }
            PatternKind::Tuple { items } => {
                self.at_least(at, items.len(), 2);
                items.iter().collect()
            }
            PatternKind::Array { items } => items.iter().collect(),
            PatternKind::Construct { arg, .. } => arg.iter().collect(),
            PatternKind::Record { fields, .. } => {
                fields.iter().map(|field| &field.pattern).collect()
            }
            PatternKind::Annotated { pattern, .. } | PatternKind::Lazy { pattern } => vec![pattern],
            PatternKind::Any | PatternKind::Const { .. } | PatternKind::Range { .. } => Vec::new(),
        };
        parts.into_iter().for_each(|part| self.variables(part, false, names));
    }
}

impl Visit for Checker {
    fn visit_item(&mut self, item: &Item) {
        let at = item.span;
        match &*item.kind {
            ItemKind::Let { variables, bindings } => {
                self.bind_all(at, Space::TypeVariable, variables);
                bindings.iter().for_each(|binding| self.visit_expr(&binding.value));
                bindings.iter().for_each(|binding| self.left_side(binding));
            }
            ItemKind::Rec { variables, bindings } => {
                self.bind_all(at, Space::TypeVariable, variables);
                bindings.iter().for_each(|binding| self.left_side(binding));
                bindings.iter().for_each(|binding| self.visit_expr(&binding.value));
            }
            ItemKind::Types { declarations } => {
                declarations.iter().for_each(|it| self.uses(it.span, Space::Type, &it.stands_for));
                declarations.iter().for_each(|it| self.bind(it.span, Space::Type, it.name));
                item.walk(self);
            }
            ItemKind::Exception { name, stands_for, .. } => {
                item.walk(self);
                self.uses(at, Space::Type, stands_for);
                self.bind(at, Space::Type, *name);
            }
            ItemKind::External { name, variables, ty, .. }
            | ItemKind::Val { name, variables, ty, .. } => {
                self.scoped(|this| {
                    this.bind_all(at, Space::TypeVariable, variables);
                    this.visit_type(ty);
                });
                if let ItemKind::Val { stands_for, .. } = &*item.kind {
                    self.uses(at, Space::Value, stands_for);
                }
                self.bind(at, Space::Value, *name);
            }
            ItemKind::Export { names } => self.uses(at, Space::Value, names),
            // `module type of` may go on to mention what its trial declares.
            ItemKind::Do { .. } | ItemKind::Seal { .. } | ItemKind::Trial { .. } => item.walk(self),
        }
    }

    fn visit_declaration(&mut self, declaration: &Declaration) {
        self.scoped(|this| {
            declaration
                .params
                .iter()
                .for_each(|it| this.bind(it.span, Space::TypeVariable, it.name));
            declaration.walk(this);
        });
    }

    fn visit_type(&mut self, ty: &Type) {
        match &*ty.kind {
            TypeKind::Var { name } | TypeKind::Alias { name, .. } => {
                self.uses(ty.span, Space::TypeVariable, [name])
            }
            TypeKind::Apply { name, .. } => self.uses(ty.span, Space::Type, [name]),
            TypeKind::Tuple { items } => self.at_least(ty.span, items.len(), 2),
            TypeKind::Any | TypeKind::Arrow { .. } => {}
        }
        ty.walk(self);
    }

    fn visit_owners(&mut self, owners: &Owners) {
        self.uses(owners.span, Space::Type, &owners.names);
    }

    fn visit_case(&mut self, case: &Case) {
        self.case(case, false);
    }

    fn visit_expr(&mut self, expr: &Expr) {
        let at = expr.span;
        self.scoped(|this| {
            match &*expr.kind {
                ExprKind::Var { name } => this.uses(at, Space::Value, [name]),
                ExprKind::Tuple { items } => this.at_least(at, items.len(), 2),
                ExprKind::Apply { args, .. } => this.at_least(at, args.len(), 1),
                ExprKind::Function { cases, .. } => this.at_least(at, cases.len(), 1),
                ExprKind::NewType { name, .. } => this.bind(at, Space::Type, *name),
                ExprKind::For { counter, first, last, body, .. } => {
                    [first, last].into_iter().for_each(|bound| this.visit_expr(bound));
                    this.bind(at, Space::Value, *counter);
                    return this.visit_expr(body);
                }
                ExprKind::Match { subject, cases } => {
                    this.visit_expr(subject);
                    return cases.iter().for_each(|case| this.case(case, true));
                }
                _ => {}
            }
            expr.walk(this);
        });
    }
}
