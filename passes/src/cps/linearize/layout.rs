//! How values are laid out in machine words and in memory. No other file decides any of it.
//!
//! | type | machine value |
//! | --- | --- |
//! | `unit`, or a datatype with one constant constructor and no other | none: it takes no register and no field |
//! | `int` | twice the number, so that sums wrap at 63 bits by themselves |
//! | `bool`, or a datatype of constant constructors | the ordinal, as an integer; a byte in an array |
//! | `word`, `float` | itself, never boxed |
//! | tuple | a record, with its pointers first |
//! | array, `bytes` | an array, whose length word is an `int` |
//! | any other datatype | each constructor has one of the [`Form`]s |

use pipeline_framework::{Map, Name, Set};
use pipeline_ir::core::closed::{Constructor, Datatype, Field};
use pipeline_ir::core::{Datatypes, Type, TypeKind};
use pipeline_ir::machine::{Cell, Ty};

/// With this many boxed constructors, a choice is one jump on the tag if the others have tags too.
const MANY_BOXED: usize = 3;

/// How the values of one constructor are told from the others of its datatype.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Form {
    /// It has no fields and no siblings, and so no machine value.
    Nothing,
    /// The ordinal, as an integer.
    Number,
    /// The ordinal as an immediate, doubled if a sibling is [`Odd`](Form::Odd).
    Immediate,
    /// One static record, with the ordinal as its tag.
    Shared,
    /// An odd immediate that holds its one field, an integer: `Some 3` allocates nothing.
    Odd,
    /// Its one field itself: it has no siblings, or that is an object and they are immediates.
    Transparent,
    /// A record, with the ordinal as its tag.
    Boxed,
}

/// What the values of a type look like.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Nothing,
    /// An even integer.
    Even,
    /// An integer from zero up to, but not including, this.
    Below(usize),
    Word,
    Float,
    Object,
    ObjectOrImmediate,
}

impl Kind {
    pub(super) fn ty(self) -> Option<Ty> {
        match self {
            Kind::Nothing => None,
            Kind::Even | Kind::Below(_) | Kind::Word => Some(Ty::Int),
            Kind::Float => Some(Ty::Float),
            Kind::Object | Kind::ObjectOrImmediate => Some(Ty::Ptr),
        }
    }
}

#[derive(Default)]
pub(super) struct Layout {
    datatypes: Datatypes,
    /// The datatypes whose values are compared by identity, and so need objects of their own.
    compared: Set<Type>,
    kinds: Map<Name, Kind>,
    forms: Map<Name, Form>,
    /// The datatypes that have an odd constructor.
    with_odd: Set<Name>,
    groups: Map<Type, Vec<Vec<Name>>>,
}

impl Layout {
    pub(super) fn new(declarations: &[Datatype], compared: Set<Type>) -> Layout {
        let datatypes = Datatypes::new(declarations);
        let mut layout = Layout { datatypes, compared, ..Layout::default() };
        let by_name = declarations.iter().map(|datatype| (datatype.name, datatype)).collect();
        for datatype in declarations {
            layout.decide(datatype, &by_name);
            let mut groups = vec![Vec::new(); 3];
            for constructor in &datatype.constructors {
                let group = match layout.form(constructor.name) {
                    Form::Nothing | Form::Number | Form::Immediate => 0,
                    Form::Odd => 1,
                    Form::Shared | Form::Transparent | Form::Boxed => 2,
                };
                groups[group].push(constructor.name);
            }
            groups.retain(|group| !group.is_empty());
            layout.groups.insert(Type::data(datatype.name, []), groups);
        }
        layout
    }

    pub(super) fn kind(&self, ty: Type) -> Kind {
        match ty.kind() {
            TypeKind::Never | TypeKind::Unit => Kind::Nothing,
            TypeKind::Bool => Kind::Below(2),
            TypeKind::Int => Kind::Even,
            TypeKind::Word => Kind::Word,
            TypeKind::Float => Kind::Float,
            TypeKind::Data(name, _) => *self.kinds.get(name).unwrap_or(&Kind::ObjectOrImmediate),
            _ => Kind::Object,
        }
    }

    /// The type of the machine value, if there is one.
    pub(super) fn ty(&self, ty: Type) -> Option<Ty> {
        self.kind(ty).ty()
    }

    /// What an array holds for each element, if anything.
    pub(super) fn cell(&self, element: Type) -> Option<Cell> {
        match self.kind(element) {
            Kind::Below(..=256) => Some(Cell::Byte),
            kind => kind.ty().map(Cell::from),
        }
    }

    pub(super) fn form(&self, constructor: Name) -> Form {
        self.forms[&constructor]
    }

    /// The constructors of `ty` in three groups at most: small numbers, odd immediates and objects.
    pub(super) fn groups(&self, ty: Type) -> &[Vec<Name>] {
        self.groups.get(&ty).map_or(&[], Vec::as_slice)
    }

    pub(super) fn ordinal(&self, constructor: Name) -> i64 {
        self.datatypes.constructor(constructor).map_or(0, |variant| variant.ordinal as i64)
    }

    /// How far to the left the immediate of a constant constructor has its ordinal.
    pub(super) fn immediate_shift(&self, constructor: Name) -> i64 {
        let variant = self.datatypes.constructor(constructor);
        variant.is_some_and(|variant| self.with_odd.contains(&variant.datatype)).into()
    }

    pub(super) fn fields(&self, constructor: Name) -> &[Field] {
        self.datatypes.constructor(constructor).map_or(&[], |variant| &variant.fields)
    }

    /// The positions of the fields that a record of these types holds, in the order of its words.
    pub(super) fn order(&self, fields: impl Iterator<Item = Type>) -> Vec<usize> {
        let held = fields.enumerate().filter_map(|(index, ty)| Some((index, self.ty(ty)?)));
        let (pointers, others): (Vec<_>, Vec<_>) = held.partition(|&(_, ty)| ty == Ty::Ptr);
        pointers.into_iter().chain(others).map(|(index, _)| index).collect()
    }

    fn decide(&mut self, datatype: &Datatype, by_name: &Map<Name, &Datatype>) {
        if self.kinds.contains_key(&datatype.name) {
            return;
        }
        let (ty, constructors) = (Type::data(datatype.name, []), &datatype.constructors);
        let (constants, others): (Vec<_>, Vec<_>) =
            constructors.iter().partition(|constructor| constructor.fields.is_empty());
        // An exception is a pointer, and the runtime can hold a constant one only as an immediate.
        let is_exception = ty == Type::exception();
        if others.is_empty() && !is_exception {
            let (kind, form) = match constants.len() {
                0 | 1 => (Kind::Nothing, Form::Nothing),
                count => (Kind::Below(count), Form::Number),
            };
            self.kinds.insert(datatype.name, kind);
            return self.forms.extend(constants.iter().map(|it| (it.name, form)));
        }

        // A datatype that is met again while it is being decided is on a cycle of single fields.
        // None on such a cycle can be anything but a pointer.
        self.kinds.insert(datatype.name, Kind::ObjectOrImmediate);
        let may_unbox = !is_exception && !self.compared.contains(&ty);
        let mut only_field = |constructor: &Constructor| match constructor.fields[..] {
            [Field { ty, mutable: false, .. }] if may_unbox => {
                if let TypeKind::Data(name, _) = ty.kind() {
                    self.decide(by_name[name], by_name);
                }
                Some(self.kind(ty))
            }
            _ => None,
        };
        let contents: Vec<Option<Kind>> = others.iter().map(|it| only_field(it)).collect();
        if let ([], [Some(kind)]) = (&constants[..], &contents[..]) {
            self.kinds.insert(datatype.name, *kind);
            self.forms.insert(others[0].name, Form::Transparent);
            return;
        }

        let odd = contents.iter().position(|it| matches!(it, Some(Kind::Even | Kind::Below(_))));
        self.with_odd.extend(odd.map(|_| datatype.name));
        let boxed = others.len() - usize::from(odd.is_some());
        for (index, (constructor, &content)) in others.iter().zip(&contents).enumerate() {
            let form = match content {
                _ if odd == Some(index) => Form::Odd,
                Some(Kind::Object) if boxed == 1 => Form::Transparent,
                _ => Form::Boxed,
            };
            self.forms.insert(constructor.name, form);
        }
        let is_shared = boxed >= MANY_BOXED && !is_exception;
        let form = if is_shared { Form::Shared } else { Form::Immediate };
        self.forms.extend(constants.iter().map(|it| (it.name, form)));
        if odd.is_none() && (is_shared || constants.is_empty()) {
            self.kinds.insert(datatype.name, Kind::Object);
        }
    }
}
