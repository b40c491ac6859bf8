//! Which types can hold a float, or a function.

use pipeline_framework::{Map, Name, Set};
use pipeline_ir::core::derived::Datatype;
use pipeline_ir::core::{Type, TypeKind};

/// The types whose values can hold a value of some kind, at any depth.
pub(super) struct Holders {
    is_sought: fn(&TypeKind) -> bool,
    datatypes: Set<Name>,
}

impl Holders {
    pub(super) fn new(datatypes: &[Datatype], is_sought: fn(&TypeKind) -> bool) -> Holders {
        let mut users: Map<Name, Vec<Name>> = Map::default();
        let mut found = Vec::new();
        for datatype in datatypes {
            let fields = datatype.constructors.iter().flat_map(|constructor| &constructor.fields);
            let mut types: Vec<Type> = fields.map(|field| field.ty).collect();
            while let Some(ty) = types.pop() {
                match ty.kind() {
                    kind if is_sought(kind) => found.push(datatype.name),
                    TypeKind::Data(name, _) => users.entry(*name).or_default().push(datatype.name),
                    kind => types.extend(kind.parts()),
                }
            }
        }
        let mut holders = Holders { is_sought, datatypes: Set::default() };
        while let Some(name) = found.pop() {
            holders.datatypes.insert(name);
            found.extend(users.remove(&name).unwrap_or_default());
        }
        holders
    }

    pub(super) fn contains(&self, ty: Type) -> bool {
        match ty.kind() {
            TypeKind::Data(name, _) => self.datatypes.contains(name),
            kind => (self.is_sought)(kind) || kind.parts().any(|part| self.contains(part)),
        }
    }
}
