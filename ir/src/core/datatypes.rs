//! A program's datatypes and constructors, by name.

use pipeline_framework::{Map, Name};

use super::languages::sugared::{Constructor, Datatype, Field};
use super::types::{Type, TypeKind};

/// A program's datatypes and constructors, by name.
#[derive(Clone, Debug, Default)]
pub struct Datatypes {
    datatypes: Map<Name, Datatype>,
    variants: Map<Name, Variant>,
}

/// A constructor and its place in its datatype.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Variant {
    /// The constructor.
    pub name: Name,
    /// The datatype that it builds.
    pub datatype: Name,
    /// Its rank, as [`Prim::Ordinal`](super::Prim::Ordinal) gives it.
    pub ordinal: usize,
    /// Its fields, whose types may mention the datatype's parameters.
    pub fields: Vec<Field>,
}

impl Datatypes {
    /// The table of these declarations.
    pub fn new(datatypes: &[Datatype]) -> Datatypes {
        let mut table = Datatypes::default();
        datatypes.iter().for_each(|datatype| table.insert(datatype));
        table
    }

    /// Adds a declaration.
    pub fn insert(&mut self, datatype: &Datatype) {
        let mut ranked: Vec<&Constructor> = datatype.constructors.iter().collect();
        ranked.sort_by_key(|constructor| !constructor.fields.is_empty());
        for (ordinal, constructor) in ranked.into_iter().enumerate() {
            let (name, fields) = (constructor.name, constructor.fields.clone());
            self.variants.insert(name, Variant { name, datatype: datatype.name, ordinal, fields });
        }
        self.datatypes.insert(datatype.name, datatype.clone());
    }

    /// The datatype with this name.
    pub fn datatype(&self, name: Name) -> Option<&Datatype> {
        self.datatypes.get(&name)
    }

    /// The constructor with this name.
    pub fn constructor(&self, name: Name) -> Option<&Variant> {
        self.variants.get(&name)
    }

    /// The constructors of `ty` in order of declaration: none unless it is a datatype.
    pub fn constructors(&self, ty: Type) -> &[Constructor] {
        let TypeKind::Data(name, _) = ty.kind() else { return &[] };
        self.datatype(*name).map_or(&[], |datatype| &datatype.constructors)
    }

    /// Whether `ty` is a datatype none of whose constructors has a field.
    pub fn is_enumeration(&self, ty: Type) -> bool {
        matches!(ty.kind(), TypeKind::Data(..))
            && self.constructors(ty).iter().all(|constructor| constructor.fields.is_empty())
    }

    /// The type of a constructor's field in a value of type `record`.
    pub fn field_type(&self, constructor: Name, index: usize, record: Type) -> Option<Type> {
        let variant = self.constructor(constructor)?;
        let declared = variant.fields.get(index)?.ty;
        match record.kind() {
            TypeKind::Never => Some(record),
            TypeKind::Data(name, args) if *name == variant.datatype => {
                Some(declared.instantiate(&self.datatype(*name)?.params, args))
            }
            _ => None,
        }
    }
}
