//! The options that a pass declares, and the values that a pipeline file gives them.

use serde_json::Value;

/// The values given to one pass's options, by name.
pub(crate) type Options = serde_json::Map<String, Value>;

/// An option of a pass, read through the [`Context`](crate::Context).
#[derive(Clone, Copy, Debug)]
pub struct PassOption {
    pub(crate) name: &'static str,
    pub(crate) summary: &'static str,
    default: Constant,
}

#[derive(Clone, Copy, Debug)]
enum Constant {
    Integer(i64),
    Flag(bool),
    Text(&'static str),
}

impl PassOption {
    /// An option that takes an integer.
    pub const fn integer(name: &'static str, default: i64, summary: &'static str) -> PassOption {
        PassOption { name, summary, default: Constant::Integer(default) }
    }

    /// An option that takes `true` or `false`.
    pub const fn flag(name: &'static str, default: bool, summary: &'static str) -> PassOption {
        PassOption { name, summary, default: Constant::Flag(default) }
    }

    /// An option that takes a string.
    pub const fn text(name: &'static str, default: &'static str, summary: &'static str) -> Self {
        PassOption { name, summary, default: Constant::Text(default) }
    }

    pub(crate) fn default_value(&self) -> Value {
        match self.default {
            Constant::Integer(value) => value.into(),
            Constant::Flag(value) => value.into(),
            Constant::Text(value) => value.into(),
        }
    }

    /// What it takes, if that is not `value`.
    pub(crate) fn wanted_in_place_of(&self, value: &Value) -> Option<&'static str> {
        match self.default {
            Constant::Integer(_) => (!value.is_i64()).then_some("an integer"),
            Constant::Flag(_) => (!value.is_boolean()).then_some("`true` or `false`"),
            Constant::Text(_) => (!value.is_string()).then_some("a string"),
        }
    }
}
