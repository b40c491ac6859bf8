//! The checker of typed ML, which is core's.
//!
//! Each of ML's own forms is first replaced by a *stand-in*: core that has the same scopes and
//! types, but no meaning. `lazy e` becomes `f e`, for an undefined function `f` of the right type.

use pipeline_framework::{Language, Map, Name, Result, Span};

use super::typed_language::typed::{
    Binding, BindingKind, Clause, Constructor, Datatype, Expr, ExprKind, Pattern, PatternKind,
    Program, VisitMut,
};
use crate::core::{Binder, Type, TypeKind};

/// A function from any type to any other.
const CONVERSION: &str = "stand-in for a conversion";

impl Language for Program {
    fn check(&self) -> Result<()> {
        let (mut program, mut stand_ins) = (self.clone(), StandIns::default());
        stand_ins.visit_expr(&mut program.body);
        program.prepend(vec![declare_conversion(self.span)]);
        let exn = Name::new("exn", 0);
        match program.datatypes.iter_mut().find(|datatype| datatype.name == exn) {
            Some(declared) => declared.constructors.extend(stand_ins.exceptions),
            None => program.datatypes.push(Datatype::new(
                self.span,
                exn,
                Vec::new(),
                stand_ins.exceptions,
            )),
        }
        program.into_core()?.check()
    }
}

#[derive(Default)]
struct StandIns {
    exceptions: Vec<Constructor>,
    /// The local exceptions that mention type parameters, with their fields and a unit as a tuple.
    generic_exceptions: Map<Name, Type>,
    last_number: u32,
}

impl StandIns {
    fn fresh(&mut self) -> Name {
        self.last_number += 1;
        Name::new("stand-in for a pattern", self.last_number)
    }

    fn binding(&mut self, binding: Binding, out: &mut Vec<Binding>) {
        let (at, (params, binding)) = (binding.span, binding.without_generic());
        let undefined = |binder: Binder| {
            Binding::let_(at, binder, Expr::undefined(at, binder.ty)).under(params.clone())
        };
        match *binding.kind {
            BindingKind::External { binder, .. } => out.push(undefined(binder)),
            BindingKind::Exception { name, fields, is_local: true }
                if fields.iter().any(|it| it.ty.has_variables()) =>
            {
                let types = fields.iter().map(|field| field.ty).chain([Type::UNIT]);
                self.generic_exceptions.insert(name, Type::tuple(types));
            }
            BindingKind::Exception { name, fields, .. } => {
                self.exceptions.push(Constructor::new(at, name, fields))
            }
            BindingKind::Destructure { ty, mut pattern, value, fallback } => {
                let variables = pattern.variables();
                pattern.rename(&variables.iter().map(|it| (it.name, self.fresh())).collect());
                let clause = Clause::new(at, pattern, None, Expr::unit(at));
                let matched = Expr::match_(at, cast(value, ty, ty), vec![clause], fallback);
                out.push(
                    Binding::let_(at, Binder::new(self.fresh(), Type::UNIT), matched)
                        .under(params.clone()),
                );
                out.extend(variables.into_iter().map(undefined));
            }
            kind => out.push(Binding::new(at, kind).under(params)),
        }
    }
}

impl VisitMut for StandIns {
    fn visit_expr(&mut self, expr: &mut Expr) {
        let at = expr.span;
        match &mut *expr.kind {
            ExprKind::Block { bindings, .. } => {
                std::mem::take(bindings)
                    .into_iter()
                    .for_each(|binding| self.binding(binding, bindings));
            }
            ExprKind::Attempt { ty, subject, clauses, fallback } => {
                clauses.iter_mut().for_each(|clause| view_exceptions(&mut clause.pattern, *ty));
                *expr = Expr::match_(
                    at,
                    cast(subject.take(), *ty, *ty),
                    std::mem::take(clauses),
                    fallback.take(),
                );
            }
            ExprKind::Fail { .. } => *expr = Expr::unreachable(at),
            ExprKind::Lazy { ty, body } => *expr = cast(body.take(), contents(*ty), *ty),
            ExprKind::Retype { name, from, to, .. } => {
                *expr = cast(Expr::var(at, *name), *from, *to)
            }
            ExprKind::Construct { ty, constructor, args } => {
                if let Some(&fields) = self.generic_exceptions.get(constructor) {
                    args.push(Expr::unit(at));
                    *expr = cast(Expr::tuple(at, std::mem::take(args)), fields, *ty);
                }
            }
            _ => {}
        }
        expr.walk_mut(self);
    }

    fn visit_pattern(&mut self, node: &mut Pattern) {
        let at = node.span;
        match &mut *node.kind {
            PatternKind::Lazy { ty, pattern } => {
                *node = view(at, *ty, contents(*ty), pattern.take())
            }
            PatternKind::Construct { ty, constructor, args } => {
                if let Some(&fields) = self.generic_exceptions.get(constructor) {
                    args.push(Pattern::any(at));
                    *node = view(at, *ty, fields, Pattern::tuple(at, std::mem::take(args)));
                }
            }
            _ => {}
        }
        node.walk_mut(self);
    }
}

fn view_exceptions(node: &mut Pattern, subject: Type) {
    match &mut *node.kind {
        PatternKind::Exception { pattern } => {
            *node = view(node.span, subject, Type::exception(), pattern.take())
        }
        PatternKind::Or { left, right } => {
            [left, right].into_iter().for_each(|it| view_exceptions(it, subject))
        }
        _ => {}
    }
}

/// The type of a suspension's value.
fn contents(suspension: Type) -> Type {
    suspension.kind().parts().next().unwrap_or(Type::NEVER)
}

fn cast(value: Expr, from: Type, to: Type) -> Expr {
    Expr::apply(value.span, conversion(value.span, from, to), vec![value])
}

fn conversion(at: Span, from: Type, to: Type) -> Expr {
    Expr::instance(at, Name::new(CONVERSION, 0), vec![from, to])
}

fn declare_conversion(at: Span) -> Binding {
    let params = [1, 2].map(|number| Name::new(CONVERSION, number));
    let [from, to] = params.map(|param| Type::new(TypeKind::Var(param)));
    let binder = Binder::new(Name::new(CONVERSION, 0), Type::function([from], to));
    Binding::let_(at, binder, Expr::undefined(at, binder.ty)).under(params.into())
}

fn view(at: Span, from: Type, to: Type, pattern: Pattern) -> Pattern {
    Pattern::view(at, conversion(at, from, to), to, pattern)
}
