//! The types of atoms and of calls.

use pipeline_framework::{Map, Name};

use super::terminals::Atom;
use crate::core::{Binder, Type, TypeKind};

/// The type of each variable. A program's `types` method makes one.
#[derive(Clone, Debug, Default)]
pub struct Types(Map<Name, Type>);

impl Types {
    /// Records the type of a variable.
    pub fn bind(&mut self, binder: Binder) {
        self.0.insert(binder.name, binder.ty);
    }

    /// The type of `atom`; `never` for a variable that is not recorded.
    pub fn of(&self, atom: Atom) -> Type {
        match atom {
            Atom::Var(name) => self.0.get(&name).copied().unwrap_or(Type::NEVER),
            Atom::Unit => Type::UNIT,
            Atom::Bool(_) => Type::BOOL,
            Atom::Int(_) => Type::INT,
            Atom::Word(_) => Type::WORD,
            Atom::Float(_) => Type::FLOAT,
        }
    }
}

/// Whether `ty` is `never`, or a tuple that would have to hold one.
pub fn is_empty_type(ty: Type) -> bool {
    match ty.kind() {
        TypeKind::Tuple(items) => items.iter().copied().any(is_empty_type),
        kind => *kind == TypeKind::Never,
    }
}

/// Whether these are the results of a function that does not return.
pub fn never_returns(results: &[Type]) -> bool {
    results == [Type::NEVER]
}

/// The type of a closure of type `function` after `count` arguments: `never` if it cannot return.
pub fn apply_result(function: Type, count: usize) -> Type {
    function.applied(count).filter(|&ty| !is_empty_type(ty)).unwrap_or(Type::NEVER)
}
