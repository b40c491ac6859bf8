//! The parts that a value of each type can be passed as.

use pipeline_framework::{Map, Name};
use pipeline_ir::core::closed::Constructor;
use pipeline_ir::core::{Type, TypeKind};
use pipeline_ir::cps::first_order::Program;
use pipeline_ir::cps::is_empty_type;

use crate::cps::support::compared_types;

/// No value is split into more parts than this.
const MOST_PARTS: usize = 12;
/// Nor is one of a datatype with more constructors.
const MOST_VARIANTS: usize = 6;

/// A tag if there are several variants, then fields. Variants share the parts whose types agree.
pub(super) struct Shape {
    pub(super) parts: Vec<Type>,
    pub(super) variants: Vec<Variant>,
    /// Whether one of the parts has the type of the whole.
    pub(super) is_recursive: bool,
}

/// One way to build a value. Its place among the others is its tag.
pub(super) struct Variant {
    /// None for a tuple.
    pub(super) constructor: Option<Name>,
    /// The part that holds each field.
    pub(super) fields: Vec<usize>,
}

impl Shape {
    pub(super) fn is_sum(&self) -> bool {
        self.variants.len() > 1
    }

    pub(super) fn tag(&self, constructor: Option<Name>) -> usize {
        self.variants.iter().position(|variant| variant.constructor == constructor).unwrap_or(0)
    }

    fn of_tuple(items: &[Type]) -> Shape {
        let variant = Variant { constructor: None, fields: (0..items.len()).collect() };
        Shape { parts: items.to_vec(), variants: vec![variant], is_recursive: false }
    }

    fn of_data(ty: Type, constructors: &[Constructor]) -> Option<Shape> {
        let fields = || constructors.iter().flat_map(|constructor| &constructor.fields);
        let is_small = constructors.len() <= MOST_VARIANTS
            && constructors.iter().all(|constructor| constructor.fields.len() <= MOST_PARTS);
        if !is_small || fields().count() == 0 || fields().any(|field| field.mutable) {
            return None;
        }
        let tags = usize::from(constructors.len() > 1);
        let (mut parts, mut variants) = (vec![Type::INT; tags], Vec::new());
        for constructor in constructors {
            let mut fields = Vec::new();
            for field in &constructor.fields {
                let free =
                    (tags..parts.len()).find(|it| parts[*it] == field.ty && !fields.contains(it));
                fields.push(free.unwrap_or_else(|| {
                    parts.push(field.ty);
                    parts.len() - 1
                }));
            }
            variants.push(Variant { constructor: Some(constructor.name), fields });
        }
        Some(Shape { is_recursive: parts.contains(&ty), parts, variants })
    }
}

/// The shapes of the types that have one: those whose values can be copied unnoticed.
pub(super) struct Shapes(Map<Type, Option<Shape>>);

impl Shapes {
    pub(super) fn new(program: &Program, types: &[Type]) -> Shapes {
        let datatypes: Map<_, _> = program.datatypes.iter().map(|it| (it.name, it)).collect();
        let mut shapes: Map<_, _> =
            compared_types(program).into_iter().map(|ty| (ty, None)).collect();
        shapes.insert(Type::exception(), None);
        for &ty in types {
            shapes.entry(ty).or_insert_with(|| {
                let shape = match ty.kind() {
                    TypeKind::Tuple(items) => Shape::of_tuple(items),
                    TypeKind::Data(name, _) => Shape::of_data(ty, &datatypes[name].constructors)?,
                    _ => return None,
                };
                let fits = shape.parts.len() <= MOST_PARTS;
                (fits && !shape.parts.iter().copied().any(is_empty_type)).then_some(shape)
            });
        }
        Shapes(shapes)
    }

    /// Whether `ty` could have a shape once it is the type of a slot.
    pub(super) fn may_have_one(&self, ty: Type) -> bool {
        match self.of(ty) {
            Some(shape) => !shape.is_recursive,
            None => matches!(ty.kind(), TypeKind::Tuple(_)),
        }
    }

    pub(super) fn of(&self, ty: Type) -> Option<&Shape> {
        self.0.get(&ty)?.as_ref()
    }
}
