//! The pieces of a match's subject.

use pipeline_framework::{Map, Name};
use pipeline_ir::core::Type;

/// A piece of the subject, or a variable that an or-pattern has bound.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(in crate::core) struct Part(usize);

/// The way from a part to one directly within it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(in crate::core) enum Step {
    Component(usize),
    Field(Name, usize),
    Element(usize),
    /// Through the function with this name, to a result of this type.
    View(Name, Type),
}

/// The parts that a match's patterns mention.
#[derive(Default)]
pub(in crate::core) struct Parts {
    parts: Vec<(Type, Option<(Part, Step)>)>,
    children: Map<(Part, Step), Part>,
}

impl Parts {
    /// A part that is within no other.
    pub(in crate::core) fn root(&mut self, ty: Type) -> Part {
        self.parts.push((ty, None));
        Part(self.parts.len() - 1)
    }

    pub(in crate::core) fn child(&mut self, parent: Part, step: Step, ty: Type) -> Part {
        *self.children.entry((parent, step)).or_insert_with(|| {
            self.parts.push((ty, Some((parent, step))));
            Part(self.parts.len() - 1)
        })
    }

    pub(in crate::core) fn component(&mut self, tuple: Part, index: usize) -> Part {
        let ty = self.ty(tuple).component(index).expect("the program is checked");
        self.child(tuple, Step::Component(index), ty)
    }

    /// The child that some pattern has mentioned, if one has.
    pub(in crate::core) fn find(&self, parent: Part, step: Step) -> Option<Part> {
        self.children.get(&(parent, step)).copied()
    }

    pub(in crate::core) fn ty(&self, part: Part) -> Type {
        self.parts[part.0].0
    }

    /// The part that this one is directly within, and the way from there.
    pub(in crate::core) fn origin(&self, part: Part) -> Option<(Part, Step)> {
        self.parts[part.0].1
    }
}
