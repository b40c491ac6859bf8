//! The types of the core and CPS families.

use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::{LazyLock, Mutex, PoisonError};

use pipeline_framework::{Map, Name};

/// An interned type: copied, compared and hashed in constant time.
#[derive(Clone, Copy)]
pub struct Type(&'static Interned);

struct Interned {
    kind: TypeKind,
    hash: u64,
}

/// The outermost layer of a [`Type`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum TypeKind {
    /// No value: the type of a raise or a jump.
    Never,
    /// One value.
    Unit,
    /// `true` or `false`.
    Bool,
    /// A wrapping 63-bit integer. Characters are integers too.
    Int,
    /// A wrapping 64-bit integer.
    Word,
    /// An IEEE double.
    Float,
    /// Mutable bytes of a fixed length. Strings are bytes too.
    Bytes,
    /// A type parameter.
    Var(Name),
    /// Two or more values.
    Tuple(Vec<Type>),
    /// A function from one argument.
    Fun(Type, Type),
    /// Mutable elements of a fixed number.
    Array(Type),
    /// A declared datatype and its arguments. Records, references and exceptions are datatypes.
    Data(Name, Vec<Type>),
}

macro_rules! base_types {
    ($($(#[$doc:meta])* $name:ident = $kind:ident, $hash:literal;)*) => {
        impl Type {
            $($(#[$doc])* pub const $name: Type = {
                static INTERNED: Interned = Interned { kind: TypeKind::$kind, hash: $hash };
                Type(&INTERNED)
            };)*
        }
    };
}

base_types! {
    /// See [`TypeKind::Never`].
    NEVER = Never, 1;
    /// See [`TypeKind::Unit`].
    UNIT = Unit, 2;
    /// See [`TypeKind::Bool`].
    BOOL = Bool, 3;
    /// See [`TypeKind::Int`].
    INT = Int, 4;
    /// See [`TypeKind::Word`].
    WORD = Word, 5;
    /// See [`TypeKind::Float`].
    FLOAT = Float, 6;
    /// See [`TypeKind::Bytes`].
    BYTES = Bytes, 7;
}

impl Type {
    /// The type with this outermost layer.
    pub fn new(kind: TypeKind) -> Type {
        static TABLE: LazyLock<Mutex<Map<&TypeKind, Type>>> = LazyLock::new(|| {
            let base = [Type::NEVER, Type::UNIT, Type::BOOL, Type::INT, Type::WORD, Type::FLOAT, Type::BYTES];
            Mutex::new(base.into_iter().map(|ty| (ty.kind(), ty)).collect())
        });
        let mut table = TABLE.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(&ty) = table.get(&kind) {
            return ty;
        }
        let hash = rustc_hash::FxBuildHasher.hash_one(&kind);
        let ty = Type(Box::leak(Box::new(Interned { kind, hash })));
        table.insert(ty.kind(), ty);
        ty
    }

    /// The outermost layer.
    pub fn kind(self) -> &'static TypeKind {
        &self.0.kind
    }

    /// The type of tuples of `items`.
    pub fn tuple(items: impl IntoIterator<Item = Type>) -> Type {
        Type::new(TypeKind::Tuple(items.into_iter().collect()))
    }

    /// The type of arrays of `element`.
    pub fn array(element: Type) -> Type {
        Type::new(TypeKind::Array(element))
    }

    /// The datatype `name` at these arguments.
    pub fn data(name: Name, args: impl IntoIterator<Item = Type>) -> Type {
        Type::new(TypeKind::Data(name, args.into_iter().collect()))
    }

    /// The type of exceptions: the datatype named `exn`, which a program that raises declares.
    pub fn exception() -> Type {
        Type::data(Name::new("exn", 0), [])
    }

    /// The curried type of functions from `params` to `result`.
    pub fn function(params: impl IntoIterator<Item = Type, IntoIter: DoubleEndedIterator>, result: Type) -> Type {
        params.into_iter().rfold(result, |result, param| Type::new(TypeKind::Fun(param, result)))
    }

    /// The types of this curried function type's parameters, as far as they go.
    pub fn params(self) -> impl Iterator<Item = Type> {
        let mut rest = self;
        std::iter::from_fn(move || {
            let &TypeKind::Fun(param, result) = rest.kind() else { return None };
            rest = result;
            Some(param)
        })
    }

    /// The type that is left after `count` arguments, if this type takes that many.
    pub fn applied(self, count: usize) -> Option<Type> {
        (0..count).try_fold(self, |ty, _| match *ty.kind() {
            TypeKind::Fun(_, result) => Some(result),
            _ => None,
        })
    }
}

impl PartialEq for Type {
    fn eq(&self, other: &Type) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl Eq for Type {}

impl Hash for Type {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.hash);
    }
}

impl std::fmt::Debug for Type {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.kind().fmt(f)
    }
}
