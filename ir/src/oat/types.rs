//! Oat's types.

use std::fmt;
use std::sync::Arc;

use pipeline_framework::{Result, Term, Terminal};

/// The bytes of a string.
pub type Text = Arc<[u8]>;

/// `int`, `bool`, `string`, or an array of any type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Type {
    base: &'static str,
    dimensions: u32,
}

impl Type {
    /// A 64-bit integer.
    pub const INT: Type = Type { base: "int", dimensions: 0 };
    /// A truth value.
    pub const BOOL: Type = Type { base: "bool", dimensions: 0 };
    /// Immutable bytes, or null.
    pub const STRING: Type = Type { base: "string", dimensions: 0 };

    /// The type of an array of this type.
    pub const fn array(self) -> Type {
        Type { base: self.base, dimensions: self.dimensions + 1 }
    }

    /// The type of the elements, if this is an array type.
    pub fn element(self) -> Option<Type> {
        Some(Type { dimensions: self.dimensions.checked_sub(1)?, ..self })
    }

    /// Whether its values are strings or arrays, and so may be null.
    pub fn is_reference(self) -> bool {
        self != Type::INT && self != Type::BOOL
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.base, "[]".repeat(self.dimensions as usize))
    }
}

/// `int`, `bool`, `string` or `(array TYPE)`.
impl Terminal for Type {
    fn to_term(&self) -> Term {
        (0..self.dimensions)
            .fold(Term::word(self.base), |element, _| Term::form("array", [element]))
    }

    fn from_term(term: &Term) -> Result<Type> {
        if let Some(("array", [element])) = term.as_form() {
            return Type::from_term(element).map(Type::array);
        }
        let mut bases = [Type::INT, Type::BOOL, Type::STRING].into_iter();
        let base = bases.find(|ty| term.as_word() == Some(ty.base));
        base.ok_or_else(|| term.expected("`int`, `bool`, `string` or `(array TYPE)`"))
    }
}
