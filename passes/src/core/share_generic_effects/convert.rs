//! Rebuilds at a generic type a value that was computed with `unit` for every parameter.

use pipeline_framework::{Context, Map, Name, Span};
use pipeline_ir::core::switched::{Binding, CaseArm, Definition, Expr};
use pipeline_ir::core::{Binder, Datatypes, Type, TypeKind};

use super::replay::mentions;

/// A datatype that is not regular would need ever more conversions.
const MOST_CONVERSIONS: usize = 1000;

/// The value of `source` at its own generic type, unless that takes copying something mutable.
pub(super) fn convert(
    cx: &Context,
    datatypes: &Datatypes,
    params: &[Name],
    at: Span,
    source: Binder,
) -> Option<Expr> {
    let mut converter =
        Converter { cx, datatypes, params, at, names: Map::default(), functions: Vec::new() };
    let value = converter.convert(Expr::var(at, source.name), source.ty)?;
    let functions = Some(converter.functions).filter(|functions| !functions.is_empty());
    Some(Expr::sequence(at, functions.into_iter().map(|it| Binding::rec(at, it)).collect(), value))
}

struct Converter<'a> {
    cx: &'a Context,
    datatypes: &'a Datatypes,
    params: &'a [Name],
    at: Span,
    /// The function that converts each datatype.
    names: Map<Type, Name>,
    functions: Vec<Definition>,
}

impl Converter<'_> {
    /// A variable for a value that is to be converted to `ty`.
    fn source(&self, ty: Type) -> Binder {
        let units = vec![Type::UNIT; self.params.len()];
        Binder::new(self.cx.fresh("old"), ty.instantiate(self.params, &units))
    }

    fn convert(&mut self, value: Expr, ty: Type) -> Option<Expr> {
        if !mentions(ty, self.params) {
            return Some(value);
        }
        let (at, source) = (self.at, self.source(ty));
        let old = || Expr::var(at, source.name);
        let new = match ty.kind() {
            TypeKind::Var(_) => Expr::unreachable(at),
            TypeKind::Tuple(items) => {
                let item = |(index, ty): (usize, &Type)| {
                    self.convert(Expr::project(at, index, old()), *ty)
                };
                Expr::tuple(at, items.iter().enumerate().map(item).collect::<Option<_>>()?)
            }
            &TypeKind::Fun(param, result) if !mentions(param, self.params) => {
                let param = Binder::new(self.cx.fresh("x"), param);
                let call = Expr::apply(at, old(), vec![Expr::var(at, param.name)]);
                Expr::lambda(at, vec![param], self.convert(call, result)?)
            }
            TypeKind::Data(..) => {
                return Some(Expr::apply(at, Expr::var(at, self.function(ty)?), vec![value]));
            }
            _ => return None,
        };
        Some(Expr::block(at, vec![Binding::let_(at, source, value)], new))
    }

    fn function(&mut self, ty: Type) -> Option<Name> {
        if self.names.contains_key(&ty) || self.names.len() == MOST_CONVERSIONS {
            return self.names.get(&ty).copied();
        }
        let (at, name, source) = (self.at, self.cx.fresh("convert"), self.source(ty));
        self.names.insert(ty, name);
        let mut arms = Vec::new();
        for constructor in self.datatypes.constructors(ty) {
            let mut args = Vec::new();
            for (index, field) in constructor.fields.iter().enumerate() {
                let wanted = self
                    .datatypes
                    .field_type(constructor.name, index, ty)
                    .filter(|_| !field.mutable)?;
                args.push(self.convert(
                    Expr::get(at, constructor.name, index, Expr::var(at, source.name)),
                    wanted,
                )?);
            }
            arms.push(CaseArm::new(
                at,
                constructor.name,
                Expr::construct(at, ty, constructor.name, args),
            ));
        }
        let lambda =
            Expr::lambda(at, vec![source], Expr::case(at, Expr::var(at, source.name), arms, None));
        self.functions.push(Definition::new(
            at,
            Binder::new(name, Type::function([source.ty], ty)),
            lambda,
        ));
        Some(name)
    }
}
