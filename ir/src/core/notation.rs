//! How types, constants and primitives are written.

use std::fmt;
use std::str::FromStr;

use pipeline_framework::syntax::{Term, TermKind, Terminal};
use pipeline_framework::{Name, Result, Symbol};

use super::primitive::{Prim, Structural};
use super::terminals::{Binder, Constant, Foreign};
use super::types::{Type, TypeKind};
use crate::machine::Double;

const BASE_TYPES: [(&str, Type); 7] = [
    ("never", Type::NEVER),
    ("unit", Type::UNIT),
    ("bool", Type::BOOL),
    ("int", Type::INT),
    ("word", Type::WORD),
    ("float", Type::FLOAT),
    ("bytes", Type::BYTES),
];

/// The primitives that are not written `FAMILY.OPERATOR`.
const NAMED_PRIMITIVES: [(&str, Prim); 23] = [
    ("not", Prim::Not),
    ("same", Prim::Same),
    ("float.neg", Prim::FloatNeg),
    ("float.abs", Prim::FloatAbs),
    ("float.sqrt", Prim::FloatSqrt),
    ("int.to_word", Prim::IntToWord),
    ("word.to_int", Prim::WordToInt),
    ("word.to_float", Prim::WordToFloat),
    ("float.to_word", Prim::FloatToWord),
    ("float.to_bits", Prim::FloatToBits),
    ("float.of_bits", Prim::FloatOfBits),
    ("ordinal", Prim::Ordinal),
    ("array.length", Prim::ArrayLength),
    ("array.get", Prim::ArrayGet),
    ("array.set", Prim::ArraySet),
    ("bytes.new", Prim::BytesNew),
    ("bytes.length", Prim::BytesLength),
    ("bytes.get", Prim::BytesGet),
    ("bytes.set", Prim::BytesSet),
    ("bytes.word", Prim::BytesWord),
    ("opaque", Prim::Opaque),
    ("collect", Prim::Collect),
    ("on_stack_overflow", Prim::OnStackOverflow),
];

fn meaning<T: Copy>(table: &[(&str, T)], word: &str) -> Option<T> {
    table.iter().find(|entry| entry.0 == word).map(|entry| entry.1)
}

fn spelling<T: PartialEq>(table: &[(&'static str, T)], value: T) -> &'static str {
    table.iter().find(|entry| entry.1 == value).expect("the table spells every other case").0
}

/// Whether a datatype with this name has to be written `(data NAME ...)` to be read back.
fn is_reserved(word: &str) -> bool {
    matches!(word, "*" | "->" | "array" | "data")
        || word.starts_with('\'')
        || meaning(&BASE_TYPES, word).is_some()
}

impl Terminal for Type {
    fn to_term(&self) -> Term {
        let parts = self.kind().parts().map(|part| part.to_term());
        match self.kind() {
            TypeKind::Var(name) => Term::word(format!("'{name}").as_str()),
            TypeKind::Tuple(_) => Term::form("*", parts),
            TypeKind::Array(_) => Term::form("array", parts),
            TypeKind::Fun(..) => {
                let types = self.params().chain(self.applied(self.params().count()));
                Term::form("->", types.map(|ty| ty.to_term()))
            }
            TypeKind::Data(name, args) => match name.to_string().as_str() {
                word if is_reserved(word) => {
                    Term::form("data", std::iter::once(Term::word(word)).chain(parts))
                }
                word if args.is_empty() => Term::word(word),
                word => Term::form(word, parts),
            },
            _ => Term::word(spelling(&BASE_TYPES, *self)),
        }
    }

    fn from_term(term: &Term) -> Result<Type> {
        let types = |terms: &[Term]| terms.iter().map(Type::from_term).collect::<Result<Vec<_>>>();
        if let Some(word) = term.as_word() {
            return Ok(match word.strip_prefix('\'') {
                Some(variable) => Type::new(TypeKind::Var(Name::parse(variable))),
                None => {
                    meaning(&BASE_TYPES, word).unwrap_or_else(|| Type::data(Name::parse(word), []))
                }
            });
        }
        match term.as_form() {
            Some(("*", items @ [_, _, ..])) => Ok(Type::tuple(types(items)?)),
            Some(("->", [params @ .., result])) if !params.is_empty() => {
                Ok(Type::function(types(params)?, Type::from_term(result)?))
            }
            Some(("array", [element])) => Ok(Type::array(Type::from_term(element)?)),
            Some(("data", [name, args @ ..])) => {
                Ok(Type::data(Name::from_term(name)?, types(args)?))
            }
            Some((name, args)) if !is_reserved(name) => {
                Ok(Type::data(Name::parse(name), types(args)?))
            }
            _ => Err(term.expected("a type")),
        }
    }

    fn for_each_name(&self, visit: &mut dyn FnMut(Name)) {
        if let TypeKind::Var(name) | TypeKind::Data(name, _) = self.kind() {
            visit(*name);
        }
        self.kind().parts().for_each(|part| part.for_each_name(visit));
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.to_term().fmt(f)
    }
}

/// Written `(x int)`.
impl Terminal for Binder {
    fn to_term(&self) -> Term {
        Term::list([self.name.to_term(), self.ty.to_term()])
    }

    fn from_term(term: &Term) -> Result<Binder> {
        match term.as_list() {
            Some([name, ty]) => Ok(Binder::new(Name::from_term(name)?, Type::from_term(ty)?)),
            _ => Err(term.expected("a name and its type, such as `(x int)`")),
        }
    }

    fn for_each_name(&self, visit: &mut dyn FnMut(Name)) {
        visit(self.name);
        self.ty.for_each_name(visit);
    }
}

/// Written `()`, `true`, `42`, `(word 42)`, `1.5` or `"text"`.
impl Terminal for Constant {
    fn to_term(&self) -> Term {
        match self {
            Constant::Unit => Term::list([]),
            Constant::Bool(value) => value.to_term(),
            Constant::Int(value) => Term::int(*value),
            Constant::Word(value) => Term::form("word", [Term::int(*value)]),
            Constant::Float(value) => Term::float(value.get()),
            Constant::Bytes(bytes) => Term::bytes(bytes.clone()),
        }
    }

    fn from_term(term: &Term) -> Result<Constant> {
        match (&term.kind, term.as_form()) {
            (_, Some(("word", [value]))) => i64::from_term(value).map(Constant::Word),
            (TermKind::List(items), _) if items.is_empty() => Ok(Constant::Unit),
            (TermKind::Int(value), _) => Ok(Constant::Int(*value)),
            (TermKind::Float(value), _) => Ok(Constant::Float(Double::new(*value))),
            (TermKind::Bytes(bytes), _) => Ok(Constant::Bytes(bytes.clone())),
            _ => bool::from_term(term).map(Constant::Bool).map_err(|_| term.expected("a constant")),
        }
    }
}

/// Written `(sin float pure)`.
impl Terminal for Foreign {
    fn to_term(&self) -> Term {
        let effect = Term::word(self.effect.to_string().as_str());
        Term::list([self.symbol.to_term(), self.result.to_term(), effect])
    }

    fn from_term(term: &Term) -> Result<Foreign> {
        let Some([symbol, result, effect]) = term.as_list() else {
            return Err(term.expected("a C function, such as `(sin float pure)`"));
        };
        Ok(Foreign {
            symbol: Symbol::from_term(symbol)?,
            result: Type::from_term(result)?,
            effect: parse_word(effect, "`pure`, `reads` or `writes`")?,
        })
    }
}

fn parse_word<T: FromStr>(term: &Term, wanted: &str) -> Result<T> {
    term.as_word().and_then(|word| word.parse().ok()).ok_or_else(|| term.expected(wanted))
}

impl fmt::Display for Prim {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Prim::Int(op) => write!(f, "int.{op}"),
            Prim::Word(op) => write!(f, "word.{op}"),
            Prim::Float(op) => write!(f, "float.{op}"),
            Prim::CompareInt(test) => write!(f, "int.{test}"),
            Prim::CompareWord(test) => write!(f, "word.{test}"),
            Prim::CompareFloat(test) => write!(f, "float.{test}"),
            _ => f.write_str(spelling(&NAMED_PRIMITIVES, *self)),
        }
    }
}

impl FromStr for Prim {
    type Err = ();

    fn from_str(word: &str) -> Result<Prim, ()> {
        let in_family = || {
            let (family, op) = word.split_once('.')?;
            let test = op.parse().ok();
            match family {
                "int" => op.parse().ok().map(Prim::Int).or(test.map(Prim::CompareInt)),
                "word" => op.parse().ok().map(Prim::Word).or(test.map(Prim::CompareWord)),
                "float" => op.parse().ok().map(Prim::Float).or(test.map(Prim::CompareFloat)),
                _ => None,
            }
        };
        meaning(&NAMED_PRIMITIVES, word).or_else(in_family).ok_or(())
    }
}

impl Terminal for Prim {
    fn to_term(&self) -> Term {
        Term::word(self.to_string().as_str())
    }

    fn from_term(term: &Term) -> Result<Prim> {
        parse_word(term, "a primitive, such as `int.add`")
    }
}

impl fmt::Display for Structural {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Structural::Compare => f.write_str("structural.compare"),
            Structural::Test(test) => write!(f, "structural.{test}"),
            Structural::Hash => f.write_str("structural.hash"),
        }
    }
}

impl FromStr for Structural {
    type Err = ();

    fn from_str(word: &str) -> Result<Structural, ()> {
        match word.strip_prefix("structural.").ok_or(())? {
            "compare" => Ok(Structural::Compare),
            "hash" => Ok(Structural::Hash),
            test => test.parse().map(Structural::Test).map_err(|_| ()),
        }
    }
}

impl Terminal for Structural {
    fn to_term(&self) -> Term {
        Term::word(self.to_string().as_str())
    }

    fn from_term(term: &Term) -> Result<Structural> {
        parse_word(term, "a structural operation, such as `structural.eq`")
    }
}
