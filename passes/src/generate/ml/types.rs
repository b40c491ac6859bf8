//! The types of generated programs.

use std::fmt;

use super::Writer;

#[derive(Clone, PartialEq)]
pub(super) enum Ty {
    Unit,
    Int,
    Int64,
    Bool,
    Char,
    Float,
    String,
    Tuple(Vec<Ty>),
    List(Box<Ty>),
    Option(Box<Ty>),
    Array(Box<Ty>),
    Ref(Box<Ty>),
    /// One of [`Declared::variants`].
    Variant(usize),
    /// One of [`Declared::records`].
    Record(usize),
    Function(Box<Signature>),
}

#[derive(Clone, PartialEq)]
pub(super) struct Signature {
    pub(super) params: Vec<Ty>,
    pub(super) result: Ty,
    pub(super) may_assign: bool,
}

/// A constructor or an exception, and the types of its arguments.
pub(super) type Constructor = (String, Vec<Ty>);

#[derive(Clone)]
pub(super) struct Field {
    pub(super) name: String,
    pub(super) ty: Ty,
    pub(super) is_mutable: bool,
}

#[derive(Default)]
pub(super) struct Declared {
    /// The first constructor of each is not recursive, and the others are at most once.
    pub(super) variants: Vec<Vec<Constructor>>,
    pub(super) records: Vec<Vec<Field>>,
    pub(super) exceptions: Vec<Constructor>,
}

impl Ty {
    fn holds(&self, declared: &Declared, is_sought: &dyn Fn(&Ty) -> bool) -> bool {
        let holds = |part: &Ty| part != self && part.holds(declared, is_sought);
        is_sought(self)
            || match self {
                Ty::Tuple(items) => items.iter().any(holds),
                Ty::List(item) | Ty::Option(item) | Ty::Array(item) | Ty::Ref(item) => holds(item),
                Ty::Variant(index) => {
                    declared.variants[*index].iter().flat_map(|it| &it.1).any(holds)
                }
                Ty::Record(index) => declared.records[*index].iter().any(|field| holds(&field.ty)),
                _ => false,
            }
    }

    pub(super) fn has_function(&self, declared: &Declared) -> bool {
        self.holds(declared, &|ty| matches!(ty, Ty::Function(_)))
    }

    pub(super) fn is_mutable(&self, declared: &Declared) -> bool {
        self.holds(declared, &|ty| match ty {
            Ty::Record(index) => declared.records[*index].iter().any(|field| field.is_mutable),
            _ => matches!(ty, Ty::Array(_) | Ty::Ref(_)),
        })
    }
}

pub(super) fn joined<T: ToString>(items: impl IntoIterator<Item = T>, separator: &str) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(separator)
}

impl fmt::Display for Ty {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Ty::Unit => f.write_str("unit"),
            Ty::Int => f.write_str("int"),
            Ty::Int64 => f.write_str("int64"),
            Ty::Bool => f.write_str("bool"),
            Ty::Char => f.write_str("char"),
            Ty::Float => f.write_str("float"),
            Ty::String => f.write_str("string"),
            Ty::Tuple(items) => write!(f, "({})", joined(items, " * ")),
            Ty::List(item) => write!(f, "{item} list"),
            Ty::Option(item) => write!(f, "{item} option"),
            Ty::Array(item) => write!(f, "{item} array"),
            Ty::Ref(item) => write!(f, "{item} ref"),
            Ty::Variant(index) => write!(f, "variant{index}"),
            Ty::Record(index) => write!(f, "record{index}"),
            Ty::Function(it) => write!(f, "({} -> {})", joined(&it.params, " -> "), it.result),
        }
    }
}

impl Writer {
    pub(super) fn some_type(&mut self) -> Ty {
        self.pool[self.random.usize(..self.pool.len())].clone()
    }

    pub(super) fn some_types(&mut self, least: usize, most: usize) -> Vec<Ty> {
        (0..self.random.usize(least..=most)).map(|_| self.some_type()).collect()
    }

    /// A type whose values may be compared, or kept in something mutable.
    pub(super) fn plain_type(&mut self) -> Ty {
        Some(self.some_type()).filter(|ty| !ty.has_function(&self.declared)).unwrap_or(Ty::Int)
    }

    /// A type of the pool that is quick to write a value of, to make another from.
    pub(super) fn small_type(&mut self) -> Ty {
        if self.one_in(2) {
            self.some_type()
        } else {
            self.pick(&[Ty::Int, Ty::Int, Ty::Float, Ty::Bool])
        }
    }

    /// A small type that holds no function.
    pub(super) fn small_plain_type(&mut self) -> Ty {
        Some(self.small_type()).filter(|ty| !ty.has_function(&self.declared)).unwrap_or(Ty::Int)
    }

    /// A type that needs no declaration, made from those of the pool.
    pub(super) fn new_type(&mut self) -> Ty {
        match self.random.u32(..14) {
            0..2 => Ty::Tuple((0..self.random.u32(2..4)).map(|_| self.small_type()).collect()),
            2..4 => Ty::List(Box::new(self.small_type())),
            4 => Ty::Option(Box::new(self.small_type())),
            5..7 => Ty::Array(Box::new(self.small_plain_type())),
            7..9 => Ty::Ref(Box::new(self.small_plain_type())),
            9 => Ty::Int64,
            10 => self.pick(&[Ty::Char, Ty::Char, Ty::Unit]),
            _ => {
                let params = (0..self.random.u32(1..4)).map(|_| self.small_type()).collect();
                Ty::Function(Box::new(Signature {
                    params,
                    result: self.small_type(),
                    may_assign: self.one_in(3),
                }))
            }
        }
    }
}
