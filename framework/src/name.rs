//! Interned text, and the names that programs bind.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::{LazyLock, Mutex, PoisonError};

use rustc_hash::{FxBuildHasher, FxHashMap};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// Interned text: copied, compared and hashed in constant time.
///
/// Order and hash depend on the text alone, never on when it was interned.
#[derive(Clone, Copy)]
pub struct Symbol(&'static Interned);

struct Interned {
    text: Box<str>,
    hash: u64,
}

impl Symbol {
    /// The symbol that spells `text`.
    pub fn new(text: &str) -> Symbol {
        static TABLE: LazyLock<Mutex<FxHashMap<&str, Symbol>>> = LazyLock::new(Mutex::default);
        let mut table = TABLE.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(&symbol) = table.get(text) {
            return symbol;
        }
        let hash = FxBuildHasher.hash_one(text);
        let symbol = Symbol(Box::leak(Box::new(Interned { text: text.into(), hash })));
        table.insert(symbol.as_str(), symbol);
        symbol
    }

    /// The text.
    pub fn as_str(self) -> &'static str {
        &self.0.text
    }
}

impl PartialEq for Symbol {
    fn eq(&self, other: &Symbol) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl Eq for Symbol {}

impl Hash for Symbol {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.hash);
    }
}

impl Ord for Symbol {
    fn cmp(&self, other: &Symbol) -> Ordering {
        self.as_str().cmp(other.as_str())
    }
}

impl PartialOrd for Symbol {
    fn partial_cmp(&self, other: &Symbol) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl From<&str> for Symbol {
    fn from(text: &str) -> Symbol {
        Symbol::new(text)
    }
}

impl From<Name> for Symbol {
    fn from(name: Name) -> Symbol {
        name.text
    }
}

impl fmt::Display for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

impl fmt::Debug for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_str().fmt(f)
    }
}

impl Serialize for Symbol {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.as_str())
    }
}

impl<'de> Deserialize<'de> for Symbol {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Symbol, D::Error> {
        Ok(Symbol::new(&String::deserialize(deserializer)?))
    }
}

/// Text from the source, and a number that tells it from other names with that text.
///
/// It is written `text.number`, or plain `text` when the number is zero.
/// [`Context::fresh`](crate::Context::fresh) makes names that no program holds yet.
#[derive(Clone, Copy, PartialOrd, Ord, Eq)]
pub struct Name {
    number: u32,
    text: Symbol,
    /// In what would be padding, so that hashing a name reads no other memory.
    text_hash: u32,
}

impl PartialEq for Name {
    #[inline]
    fn eq(&self, other: &Name) -> bool {
        self.number == other.number && self.text == other.text
    }
}

impl Hash for Name {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(u64::from(self.text_hash) << 32 | u64::from(self.number));
    }
}

impl Name {
    /// The name with this text and number.
    pub fn new(text: impl Into<Symbol>, number: u32) -> Name {
        let text = text.into();
        Name { number, text, text_hash: text.0.hash as u32 }
    }

    /// The name that displays as `written`.
    pub fn parse(written: &str) -> Name {
        match split_number(written) {
            Some((text, number)) => Name::new(text, number),
            None => Name::new(written, 0),
        }
    }

    /// The text, without the number.
    pub fn text(self) -> Symbol {
        self.text
    }

    /// The number.
    pub fn number(self) -> u32 {
        self.number
    }
}

fn split_number(written: &str) -> Option<(&str, u32)> {
    let (text, digits) = written.rsplit_once('.')?;
    let number = digits.parse::<i32>().ok().filter(|_| digits.starts_with(char::is_numeric))?;
    Some((text, number.unsigned_abs()))
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // Text that itself ends in a number needs the zero, or it would read back differently.
        if self.number == 0 && split_number(self.text.as_str()).is_none() {
            return write!(f, "{}", self.text);
        }
        write!(f, "{}.{}", self.text, self.number)
    }
}

impl fmt::Debug for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl Serialize for Name {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for Name {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Name, D::Error> {
        Ok(Name::parse(&String::deserialize(deserializer)?))
    }
}
