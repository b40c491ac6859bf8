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
    force: Option<Name>,
    params: &[Name],
    at: Span,
    source: Binder,
) -> Option<Expr> {
    let (names, functions) = (Map::default(), Vec::new());
    let mut converter = Converter { cx, datatypes, force, params, at, names, functions };
    let value = converter.convert(Expr::var(at, source.name), source.ty)?;
    let functions = Some(converter.functions).filter(|functions| !functions.is_empty());
    Some(Expr::sequence(at, functions.into_iter().map(|it| Binding::rec(at, it)).collect(), value))
}

struct Converter<'a> {
    cx: &'a Context,
    datatypes: &'a Datatypes,
    /// The function that forces a lazy value, unless the program never does.
    force: Option<Name>,
    params: &'a [Name],
    at: Span,
    /// The function that converts each datatype.
    names: Map<Type, Name>,
    functions: Vec<Definition>,
}

/// The parts of `cell (suspended (fun () -> result))`.
struct Lazy {
    cell: Name,
    state: Type,
    suspended: Name,
    result: Type,
}

impl Lazy {
    /// No other mutable type is covariant, so its shape is enough to know it by.
    fn of(datatypes: &Datatypes, ty: Type) -> Option<Lazy> {
        let [cell] = datatypes.constructors(ty) else { return None };
        let is_cell = matches!(&cell.fields[..], [field] if field.mutable);
        let state = datatypes.field_type(cell.name, 0, ty).filter(|_| is_cell)?;
        let suspended = datatypes.constructors(state).iter().find(|constructor| {
            matches!(&constructor.fields[..], [it] if matches!(it.ty.kind(), TypeKind::Fun(..)))
        })?;
        let result = datatypes.field_type(suspended.name, 0, state)?.applied(1)?;
        Some(Lazy { cell: cell.name, state, suspended: suspended.name, result })
    }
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
            TypeKind::Data(..) if let Some(lazy) = Lazy::of(self.datatypes, ty) => {
                self.convert_lazy(old(), ty, lazy)?
            }
            TypeKind::Data(..) => {
                return Some(Expr::apply(at, Expr::var(at, self.function(ty)?), vec![value]));
            }
            _ => return None,
        };
        Some(Expr::block(at, vec![Binding::let_(at, source, value)], new))
    }

    /// A new suspension, which forces the old one.
    fn convert_lazy(&mut self, old: Expr, ty: Type, lazy: Lazy) -> Option<Expr> {
        let (at, result) = (self.at, self.source(lazy.result).ty);
        let body = match self.force {
            Some(force) => {
                let forced = Expr::apply(at, Expr::instance(at, force, vec![result]), vec![old]);
                self.convert(forced, lazy.result)?
            }
            None => Expr::unreachable(at),
        };
        let thunk = Expr::lambda(at, vec![Binder::new(self.cx.fresh("unit"), Type::UNIT)], body);
        let state = Expr::construct(at, lazy.state, lazy.suspended, vec![thunk]);
        Some(Expr::construct(at, ty, lazy.cell, vec![state]))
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
