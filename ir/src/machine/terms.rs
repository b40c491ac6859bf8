//! Literals, alias classes and statics as s-expressions, for languages declared with `language!`.

use pipeline_framework::syntax::{Term, TermKind, Terminal};
use pipeline_framework::{Name, Result};

use super::memory::{Alias, Static, StaticObject};
use super::values::{Double, Literal};

impl Terminal for Double {
    fn to_term(&self) -> Term {
        Term::float(self.get())
    }

    fn from_term(term: &Term) -> Result<Double> {
        f64::from_term(term).map(Double::new)
    }
}

/// `7`, `7.0`, `#7` or `(static NAME)`.
impl Terminal for Literal {
    fn to_term(&self) -> Term {
        match self {
            Literal::Int(value) => Term::int(*value),
            Literal::Float(value) => value.to_term(),
            Literal::Immediate(_) => Term::word(self.to_string().as_str()),
            Literal::Static(name) => Term::form("static", [name.to_term()]),
        }
    }

    fn from_term(term: &Term) -> Result<Literal> {
        let immediate = term.as_word().and_then(|word| word.strip_prefix('#')?.parse().ok());
        match (&term.kind, term.as_form(), immediate) {
            (TermKind::Int(value), ..) => Ok(Literal::Int(*value)),
            (TermKind::Float(value), ..) => Ok(Literal::Float(Double::new(*value))),
            (_, Some(("static", [name])), _) => Name::from_term(name).map(Literal::Static),
            (.., Some(number)) => Ok(Literal::Immediate(number)),
            _ => Err(term.expected("a literal: `7`, `7.0`, `#7` or `(static NAME)`")),
        }
    }

    fn for_each_name(&self, visit: &mut dyn FnMut(Name)) {
        if let Literal::Static(name) = self {
            visit(*name);
        }
    }
}

/// `immutable`, `length`, `(class NAME)` or `(once NAME)`.
impl Terminal for Alias {
    fn to_term(&self) -> Term {
        match self {
            Alias::Immutable => Term::word("immutable"),
            Alias::Length => Term::word("length"),
            Alias::Class(name) => Term::form("class", [name.to_term()]),
            Alias::Once(name) => Term::form("once", [name.to_term()]),
        }
    }

    fn from_term(term: &Term) -> Result<Alias> {
        match term.as_form() {
            None if term.as_word() == Some("immutable") => Ok(Alias::Immutable),
            None if term.as_word() == Some("length") => Ok(Alias::Length),
            Some(("class", [name])) => Name::from_term(name).map(Alias::Class),
            Some(("once", [name])) => Name::from_term(name).map(Alias::Once),
            _ => Err(term.expected("`immutable`, `length`, `(class NAME)` or `(once NAME)`")),
        }
    }

    fn for_each_name(&self, visit: &mut dyn FnMut(Name)) {
        self.class().into_iter().for_each(visit);
    }
}

/// `(record TAG FIELD...)`, `(array LENGTH ITEM...)` or `(bytes LENGTH "TEXT")`.
impl Terminal for StaticObject {
    fn to_term(&self) -> Term {
        let then_literals =
            |first| std::iter::once(first).chain(self.literals().iter().map(Literal::to_term));
        match self {
            StaticObject::Record { tag, .. } => Term::form("record", then_literals(tag.to_term())),
            StaticObject::Array { length, .. } => {
                Term::form("array", then_literals(length.to_term()))
            }
            StaticObject::Bytes { length, bytes } => {
                Term::form("bytes", [length.to_term(), bytes.to_term()])
            }
        }
    }

    fn from_term(term: &Term) -> Result<StaticObject> {
        let literals = |terms: &[Term]| terms.iter().map(Literal::from_term).collect::<Result<_>>();
        Ok(match term.as_form() {
            Some(("record", [tag, fields @ ..])) => {
                StaticObject::Record { tag: u32::from_term(tag)?, fields: literals(fields)? }
            }
            Some(("array", [length, items @ ..])) => {
                StaticObject::Array { length: i64::from_term(length)?, items: literals(items)? }
            }
            Some(("bytes", [length, bytes])) => StaticObject::Bytes {
                length: i64::from_term(length)?,
                bytes: Terminal::from_term(bytes)?,
            },
            _ => return Err(term.expected("`(record ...)`, `(array ...)` or `(bytes ...)`")),
        })
    }

    fn for_each_name(&self, visit: &mut dyn FnMut(Name)) {
        self.literals().iter().for_each(|literal| literal.for_each_name(visit));
    }
}

/// `(constant NAME OBJECT)` or `(mutable NAME OBJECT)`.
impl Terminal for Static {
    fn to_term(&self) -> Term {
        let head = if self.mutable { "mutable" } else { "constant" };
        Term::form(head, [self.name.to_term(), self.object.to_term()])
    }

    fn from_term(term: &Term) -> Result<Static> {
        let Some((head @ ("constant" | "mutable"), [name, object])) = term.as_form() else {
            return Err(term.expected("`(constant NAME OBJECT)` or `(mutable NAME OBJECT)`"));
        };
        let (name, object) = (Name::from_term(name)?, StaticObject::from_term(object)?);
        Ok(Static { name, mutable: head == "mutable", object })
    }

    fn for_each_name(&self, visit: &mut dyn FnMut(Name)) {
        visit(self.name);
        self.object.for_each_name(visit);
    }
}
