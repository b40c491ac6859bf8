//! The types of the core and CPS families.

use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::{LazyLock, Mutex, PoisonError};

use pipeline_framework::{Map, Name};

/// An interned type: copied, compared and hashed in constant time.
///
/// It is written `int`, `'a`, `(* int bool)`, `(-> int int bool)`, `(array float)`, `tree` or
/// `(list int)`.
#[derive(Clone, Copy)]
pub struct Type(&'static Interned);

struct Interned {
    kind: TypeKind,
    hash: u64,
    size: u32,
    has_variables: bool,
    has_never: bool,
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

impl TypeKind {
    /// The types directly inside this layer.
    pub fn parts(&self) -> impl Iterator<Item = Type> {
        let (few, many) = match self {
            TypeKind::Tuple(items) | TypeKind::Data(_, items) => ([None, None], &items[..]),
            TypeKind::Fun(param, result) => ([Some(*param), Some(*result)], &[][..]),
            TypeKind::Array(element) => ([Some(*element), None], &[][..]),
            _ => ([None, None], &[][..]),
        };
        few.into_iter().flatten().chain(many.iter().copied())
    }
}

macro_rules! base_types {
    ($($(#[$doc:meta])* $name:ident = $kind:ident, $hash:literal;)*) => {
        impl Type {
            $($(#[$doc])* pub const $name: Type = {
                static INTERNED: Interned = Interned {
                    kind: TypeKind::$kind,
                    hash: $hash,
                    size: 1,
                    has_variables: false,
                    has_never: matches!(&TypeKind::$kind, TypeKind::Never),
                };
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
            let base = [
                Type::NEVER,
                Type::UNIT,
                Type::BOOL,
                Type::INT,
                Type::WORD,
                Type::FLOAT,
                Type::BYTES,
            ];
            Mutex::new(base.into_iter().map(|ty| (ty.kind(), ty)).collect())
        });
        let mut table = TABLE.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(&ty) = table.get(&kind) {
            return ty;
        }
        let hash = rustc_hash::FxBuildHasher.hash_one(&kind);
        let size = kind.parts().fold(1, |size, part| part.0.size.saturating_add(size));
        let has_variables =
            matches!(kind, TypeKind::Var(_)) || kind.parts().any(Type::has_variables);
        let has_never = kind.parts().any(Type::has_never);
        let ty = Type(Box::leak(Box::new(Interned { kind, hash, size, has_variables, has_never })));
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
        static EXCEPTION: LazyLock<Type> = LazyLock::new(|| Type::data(Name::new("exn", 0), []));
        *EXCEPTION
    }

    /// The curried type of functions from `params` to `result`.
    pub fn function(
        params: impl IntoIterator<Item = Type, IntoIter: DoubleEndedIterator>,
        result: Type,
    ) -> Type {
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

    /// The type that is left after `count` arguments, if this type takes that many. `never` takes
    /// any number.
    pub fn applied(self, count: usize) -> Option<Type> {
        (0..count).try_fold(self, |ty, _| match *ty.kind() {
            TypeKind::Fun(_, result) => Some(result),
            TypeKind::Never => Some(ty),
            _ => None,
        })
    }

    /// The number of nodes in the type, written out in full.
    pub fn size(self) -> usize {
        self.0.size as usize
    }

    /// Whether a type parameter occurs in it.
    pub fn has_variables(self) -> bool {
        self.0.has_variables
    }

    /// Whether `never` occurs in it. If not, it [`fits`](Self::fits) itself alone.
    pub fn has_never(self) -> bool {
        self.0.has_never
    }

    /// The same outermost layer around the images of its [`parts`](TypeKind::parts).
    pub fn map_parts(self, mut image: impl FnMut(Type) -> Type) -> Type {
        match self.kind() {
            TypeKind::Tuple(items) => Type::tuple(items.iter().copied().map(image)),
            TypeKind::Fun(param, result) => Type::function([image(*param)], image(*result)),
            TypeKind::Array(element) => Type::array(image(*element)),
            TypeKind::Data(name, args) => Type::data(*name, args.iter().copied().map(image)),
            _ => self,
        }
    }

    /// Replaces the type parameters that have an entry in `types`.
    pub fn substitute(self, types: &Map<Name, Type>) -> Type {
        self.replace_variables(&|variable| types.get(&variable).copied())
    }

    /// Replaces each of `params` by the type at its position in `args`.
    pub fn instantiate(self, params: &[Name], args: &[Type]) -> Type {
        self.replace_variables(&|variable| {
            args.get(params.iter().position(|&param| param == variable)?).copied()
        })
    }

    fn replace_variables(self, replacement: &dyn Fn(Name) -> Option<Type>) -> Type {
        match *self.kind() {
            _ if !self.has_variables() => self,
            TypeKind::Var(variable) => replacement(variable).unwrap_or(self),
            _ => self.map_parts(|part| part.replace_variables(replacement)),
        }
    }

    /// Whether an expression of this type may stand where `expected` is wanted: the two are equal,
    /// except that this one may have `never` for the whole, for a component or for a result.
    pub fn fits(self, expected: Type) -> bool {
        self == expected || self.join(expected) == Some(expected)
    }

    /// The least type that both fit, if there is one: the type of a choice between them.
    pub fn join(self, other: Type) -> Option<Type> {
        match (self.kind(), other.kind()) {
            _ if self == other => Some(self),
            (TypeKind::Never, _) => Some(other),
            (_, TypeKind::Never) => Some(self),
            (TypeKind::Fun(param, left), TypeKind::Fun(same, right)) if param == same => {
                Some(Type::function([*param], left.join(*right)?))
            }
            (TypeKind::Tuple(left), TypeKind::Tuple(right)) if left.len() == right.len() => {
                let items = left.iter().zip(right).map(|(left, right)| left.join(*right));
                items.collect::<Option<Vec<_>>>().map(Type::tuple)
            }
            _ => None,
        }
    }

    /// The type of a component of this tuple type. Every component of `never` is `never`.
    pub fn component(self, index: usize) -> Option<Type> {
        match self.kind() {
            TypeKind::Never => Some(self),
            TypeKind::Tuple(items) => items.get(index).copied(),
            _ => None,
        }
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
