//! How the machine's operators, types and numbers are spelled, in text and in JSON alike.

use std::fmt;
use std::str::FromStr;

use pipeline_framework::syntax::{Term, Terminal};
use pipeline_framework::{Name, Sources};
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use super::memory::{Alias, Cell};
use super::operators::{Comparison, Effect, FloatOp, IntOp, UnaryOp};
use super::values::{Double, Literal, Ty};

/// Makes a type cross JSON as the string that it displays as.
macro_rules! as_string {
    ($($type:ty),*) => {$(
        impl Serialize for $type {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.collect_str(self)
            }
        }

        impl<'de> Deserialize<'de> for $type {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                String::deserialize(deserializer)?.parse().map_err(de::Error::custom)
            }
        }
    )*};
}

/// Gives each variant of an enum one word.
macro_rules! spell {
    ($type:ident, $what:literal: $($variant:ident $word:literal),*) => {
        impl $type {
            /// Every one that there is.
            pub const ALL: &[$type] = &[$($type::$variant),*];

            /// The word for it in printed programs.
            pub fn name(self) -> &'static str {
                match self {
                    $($type::$variant => $word),*
                }
            }
        }

        impl fmt::Display for $type {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(self.name())
            }
        }

        impl FromStr for $type {
            type Err = String;

            fn from_str(word: &str) -> Result<$type, String> {
                match word {
                    $($word => Ok($type::$variant),)*
                    _ => Err(format!("`{word}` is not {}: {}", $what, [$($word),*].join(", "))),
                }
            }
        }

        as_string!($type);
        pipeline_framework::word_terminal!($type, $what, { $($variant = $word),* });
    };
}

spell!(Ty, "a type": Int "int", Float "float", Ptr "ptr");
spell!(Cell, "a cell": Byte "byte", Int "int", Float "float", Ptr "ptr");
spell!(Effect, "an effect": Pure "pure", Reads "reads", Writes "writes");
spell!(FloatOp, "a float operator": Add "add", Sub "sub", Mul "mul", Div "div");
spell!(IntOp, "an integer operator":
    Add "add", Sub "sub", Mul "mul", MulHigh "mul_high", Div "div", Rem "rem",
    And "and", Or "or", Xor "xor", Shl "shl", Shr "shr", Sar "sar");
spell!(UnaryOp, "a unary operator":
    Neg "neg", Abs "abs", Sqrt "sqrt", IntToFloat "int_to_float", FloatToInt "float_to_int",
    FloatToBits "float_to_bits", BitsToFloat "bits_to_float", PtrToInt "ptr_to_int",
    IntToPtr "int_to_ptr", Tag "tag", Opaque "opaque");
spell!(Comparison, "a comparison":
    Eq "eq", Ne "ne", Lt "lt", Le "le", Gt "gt", Ge "ge", Below "below", NotBelow "not_below");
as_string!(Double, Literal, Alias);

/// Reads `text` as an s-expression would spell it.
pub(crate) fn read_terminal<T: Terminal>(text: &str) -> Option<T> {
    T::from_term(&Term::parse(&Sources::default().add("", text), 0).ok()?).ok()
}

/// The shortest digits that read back exactly, or `+inf`, `-inf` or `+nan`. Any other nan shows its
/// bits: `+nan:fff8000000000000`.
impl fmt::Display for Double {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Term::float(self.get()).fmt(f)
    }
}

impl FromStr for Double {
    type Err = String;

    fn from_str(text: &str) -> Result<Double, String> {
        let value = text.parse().ok().or_else(|| read_terminal(text));
        value.map(Double::new).ok_or_else(|| format!("`{text}` is not a double"))
    }
}

/// An integer is `7`, a double `7.0`, an immediate `#7` and a static's address `$name`.
impl fmt::Display for Literal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Literal::Int(value) => write!(f, "{value}"),
            Literal::Float(value) => write!(f, "{value}"),
            Literal::Immediate(number) => write!(f, "#{number}"),
            Literal::Static(name) => write!(f, "${name}"),
        }
    }
}

impl FromStr for Literal {
    type Err = String;

    fn from_str(text: &str) -> Result<Literal, String> {
        let integer = |digits: &str| {
            digits.parse().map_err(|_| format!("`{digits}` is not a 64-bit integer"))
        };
        if let Some(name) = text.strip_prefix('$') {
            Ok(Literal::Static(Name::parse(name)))
        } else if let Some(number) = text.strip_prefix('#') {
            integer(number).map(Literal::Immediate)
        } else if text.bytes().all(|byte| byte.is_ascii_digit() || byte == b'-') {
            integer(text).map(Literal::Int)
        } else {
            text.parse().map(Literal::Float).map_err(|_| format!("`{text}` is not a literal"))
        }
    }
}

/// `immutable`, `length`, `class:NAME` or `once:NAME`.
impl fmt::Display for Alias {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Alias::Immutable => f.write_str("immutable"),
            Alias::Length => f.write_str("length"),
            Alias::Class(name) => write!(f, "class:{name}"),
            Alias::Once(name) => write!(f, "once:{name}"),
        }
    }
}

impl FromStr for Alias {
    type Err = String;

    fn from_str(text: &str) -> Result<Alias, String> {
        match text.split_once(':') {
            None if text == "immutable" => Ok(Alias::Immutable),
            None if text == "length" => Ok(Alias::Length),
            Some(("class", name)) => Ok(Alias::Class(Name::parse(name))),
            Some(("once", name)) => Ok(Alias::Once(Name::parse(name))),
            _ => Err(format!("`{text}` is not `immutable`, `length`, `class:NAME` or `once:NAME`")),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_kind_of_double_reads_back_with_the_same_bits() {
        let ordinary = [0.0, -0.0, 0.1, 1e300, 5e-324, f64::INFINITY, f64::NEG_INFINITY];
        let nans = [0x7FF8 << 48, 0xFFF8 << 48, 0x7FF0_0000_0000_0001, u64::MAX];
        for value in ordinary.into_iter().chain(nans.map(f64::from_bits)) {
            let literal = Literal::Float(Double::new(value));
            assert_eq!(literal.to_string().parse(), Ok(literal));
        }
    }

    #[test]
    fn an_integer_too_large_is_not_taken_for_a_double() {
        assert_eq!(i64::MIN.to_string().parse(), Ok(Literal::Int(i64::MIN)));
        assert!("9223372036854775808".parse::<Literal>().is_err());
    }
}
