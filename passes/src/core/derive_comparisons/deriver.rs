//! The functions that have been asked for, and what deriving them needs to know of types.

use pipeline_framework::{Context, Name, OrderedMap};
use pipeline_ir::core::derived::{Binding, Constructor, Datatype, Expr, Field};
use pipeline_ir::core::{Binder, Datatypes, Prim, Type, TypeKind};

use super::code::{AT, prim, var, with};
use super::contents::Holders;

/// A derived function.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Routine {
    /// Of [`Operands`], to a truth value.
    Equal(Type),
    /// Of [`Operands`], to an integer.
    Order(Order, Type),
    /// Of a state, a value and, if it is not flat, a budget; to a state.
    Hash(Type),
    /// Of a state and a word, to a state.
    Mix,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Order {
    /// -1, 0 or 1. Nan is least, and an object is equal to itself whatever it holds.
    Total,
    /// -1, 0 or 1, or 2 on meeting nan.
    Partial,
}

/// Two values to compare, and what to call on reaching a function if they can hold one.
#[derive(Clone, Copy)]
pub(super) struct Operands {
    pub(super) left: Name,
    pub(super) right: Name,
    pub(super) fail: Option<Name>,
}

impl Operands {
    /// `op` of the two.
    pub(super) fn both(self, op: Prim) -> Expr {
        prim(op, [var(self.left), var(self.right)])
    }

    /// `op` of each.
    pub(super) fn each(self, op: Prim) -> [Expr; 2] {
        [self.left, self.right].map(|name| prim(op, [var(name)]))
    }

    /// `body` of the same `part`, of type `ty`, of each.
    pub(super) fn within(
        self,
        cx: &Context,
        ty: Type,
        part: impl Fn(Expr) -> Expr,
        body: impl FnOnce(Operands) -> Expr,
    ) -> Expr {
        let parts = [part(var(self.left)), part(var(self.right))];
        with(cx, ty, parts, |[left, right]| body(Operands { left, right, ..self }))
    }

    /// What to do on reaching a function.
    pub(super) fn failure(self) -> Expr {
        let calls = self.fail.map(|fail| Expr::apply(AT, var(fail), vec![Expr::unit(AT)]));
        Expr::sequence(
            AT,
            calls.into_iter().map(|call| Binding::do_(AT, call)).collect(),
            Expr::unreachable(AT),
        )
    }
}

pub(super) struct Deriver<'a> {
    pub(super) cx: &'a Context,
    pub(super) datatypes: Datatypes,
    floats: Holders,
    functions: Holders,
    requests: OrderedMap<Routine, Binder>,
    /// The name of the datatype, and of its constructor, whose one field is what a hash has left.
    budget: Option<Name>,
}

impl<'a> Deriver<'a> {
    pub(super) fn new(cx: &'a Context, datatypes: &[Datatype]) -> Self {
        Deriver {
            cx,
            datatypes: Datatypes::new(datatypes),
            floats: Holders::new(datatypes, |kind| matches!(kind, TypeKind::Float)),
            functions: Holders::new(datatypes, |kind| matches!(kind, TypeKind::Fun(..))),
            requests: OrderedMap::default(),
            budget: None,
        }
    }

    /// Whether every value of the type is equal to itself.
    pub(super) fn is_reflexive(&self, ty: Type) -> bool {
        !self.floats.contains(ty) && !self.functions.contains(ty)
    }

    /// Whether the type bounds the size of its values, strings aside.
    pub(super) fn is_flat(&self, ty: Type) -> bool {
        match ty.kind() {
            TypeKind::Tuple(items) => items.iter().all(|item| self.is_flat(*item)),
            TypeKind::Data(..) => self.datatypes.is_enumeration(ty),
            kind => !matches!(kind, TypeKind::Array(_)),
        }
    }

    /// The constructors of `ty` that have fields, with their types, and whether it has others.
    pub(super) fn blocks(&self, ty: Type) -> (Vec<(Name, Vec<Type>)>, bool) {
        let all = self.datatypes.constructors(ty);
        let blocks = all.iter().filter(|constructor| !constructor.fields.is_empty());
        let blocks: Vec<_> =
            blocks.map(|it| (it.name, it.fields.iter().map(|field| field.ty).collect())).collect();
        let has_constants = blocks.len() < all.len();
        (blocks, has_constants)
    }

    pub(super) fn budget(&mut self) -> Name {
        *self.budget.get_or_insert_with(|| self.cx.fresh("budget"))
    }

    pub(super) fn budget_declaration(&self) -> Option<Datatype> {
        let constructor = Constructor::new(AT, self.budget?, vec![Field::new(AT, Type::INT, true)]);
        Some(Datatype::new(AT, constructor.name, Vec::new(), vec![constructor]))
    }

    pub(super) fn request(&self, index: usize) -> Option<(Routine, Binder)> {
        self.requests.get_index(index).map(|(routine, binder)| (*routine, *binder))
    }

    fn signature(&mut self, routine: Routine) -> Vec<(&'static str, Type)> {
        match routine {
            Routine::Equal(ty) | Routine::Order(_, ty) => {
                let fail = ("fail", Type::function([Type::UNIT], Type::UNIT));
                [("left", ty), ("right", ty)]
                    .into_iter()
                    .chain(self.functions.contains(ty).then_some(fail))
                    .collect()
            }
            Routine::Hash(ty) => {
                let budget = (!self.is_flat(ty)).then(|| ("budget", Type::data(self.budget(), [])));
                [("state", Type::WORD), ("value", ty)].into_iter().chain(budget).collect()
            }
            Routine::Mix => vec![("state", Type::WORD), ("word", Type::WORD)],
        }
    }

    pub(super) fn params(&mut self, routine: Routine) -> Vec<Binder> {
        self.signature(routine)
            .into_iter()
            .map(|(text, ty)| Binder::new(self.cx.fresh(text), ty))
            .collect()
    }

    /// Calls a routine with as many of `args` as it takes.
    pub(super) fn call(&mut self, routine: Routine, args: impl IntoIterator<Item = Expr>) -> Expr {
        if !self.requests.contains_key(&routine) {
            let (text, result) = match routine {
                Routine::Equal(_) => ("equal", Type::BOOL),
                Routine::Order(..) => ("compare", Type::INT),
                Routine::Hash(_) => ("hash", Type::WORD),
                Routine::Mix => ("mix", Type::WORD),
            };
            let ty =
                Type::function(self.signature(routine).into_iter().map(|param| param.1), result);
            self.requests.insert(routine, Binder::new(self.cx.fresh(text), ty));
        }
        let function = self.requests[&routine];
        Expr::apply(
            AT,
            var(function.name),
            args.into_iter().take(function.ty.params().count()).collect(),
        )
    }

    pub(super) fn compare(
        &mut self,
        routine: Routine,
        Operands { left, right, fail }: Operands,
    ) -> Expr {
        self.call(routine, [left, right].into_iter().chain(fail).map(var))
    }
}
