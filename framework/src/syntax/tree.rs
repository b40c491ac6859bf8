//! One untyped tree for the programs of every declared language, and the description of a grammar
//! that goes with it. `language!` generates only the way there and back.

use std::any::{Any, TypeId, type_name};

use super::term::Term;
use super::terminal::Terminal;
use crate::diagnostic::Result;
use crate::name::Name;
use crate::span::Span;

/// A type that a field can have.
pub trait Reflect {
    /// What its trees look like.
    fn shape() -> Shape
    where
        Self: Sized;

    /// A copy of the value as a tree.
    fn to_tree(&self) -> Tree;

    /// The value of a tree, which must have this type's shape.
    fn from_tree(tree: Tree) -> Self
    where
        Self: Sized;
}

/// The description of a field's type.
#[derive(Clone, Copy)]
pub enum Shape {
    /// A nonterminal.
    Node(&'static Nonterminal),
    /// A terminal.
    Leaf(LeafType),
    /// A `Vec`.
    List(fn() -> Shape),
    /// An `Option`.
    Optional(fn() -> Shape),
}

/// The description of a sum, or of a record, which has one form.
pub struct Nonterminal {
    /// Its Rust name.
    pub name: &'static str,
    /// Whether it is a sum.
    pub is_sum: bool,
    /// Its forms, in order of declaration.
    pub forms: &'static [Form],
}

/// The description of one form.
pub struct Form {
    /// Its Rust name.
    pub name: &'static str,
    /// Its name in the text form.
    pub word: &'static str,
    /// Whether it is marked `#[bare]`.
    pub is_bare: bool,
    /// Whether it is marked `#[chain]`.
    pub is_chain: bool,
    /// Whether it is marked `#[definition]`.
    pub is_definition: bool,
    /// Its fields.
    pub fields: &'static [Field],
}

/// The name and the shape of a field.
pub type Field = (&'static str, fn() -> Shape);

/// The description of a terminal.
#[derive(Clone, Copy)]
pub struct LeafType {
    pub(super) id: TypeId,
    pub(super) read: fn(&Term) -> Result<Tree>,
}

/// The value of a field.
#[derive(Clone)]
pub enum Tree {
    /// A nonterminal's.
    Node(Node),
    /// A terminal's.
    Leaf(Box<dyn Leaf>),
    /// A `Vec`'s.
    List(Vec<Tree>),
    /// An `Option`'s.
    Optional(Option<Box<Tree>>),
}

/// A node of any nonterminal.
#[derive(Clone)]
pub struct Node {
    pub(super) nonterminal: &'static Nonterminal,
    pub(super) index: usize,
    pub(super) span: Span,
    pub(super) fields: Vec<Tree>,
}

/// A terminal of any type.
pub trait Leaf: Any {
    /// See [`Terminal::to_term`].
    fn term(&self) -> Term;
    /// See [`Terminal::for_each_name`].
    fn names(&self, visit: &mut dyn FnMut(Name));
    /// Its description.
    fn leaf_type(&self) -> LeafType;
    /// A copy.
    fn boxed(&self) -> Box<dyn Leaf>;
}

impl Form {
    /// The shape of the last field's items, if it is a list. The text form leaves out its brackets.
    pub(super) fn spliced(&self) -> Option<Shape> {
        match self.fields.last()?.1() {
            Shape::List(item) => Some(item()),
            _ => None,
        }
    }
}

impl Nonterminal {
    /// `Expr.If` for a form of a sum, and `Program` for a record.
    pub(super) fn full_name(&self, form: &Form) -> String {
        if self.is_sum { format!("{}.{}", self.name, form.name) } else { self.name.to_owned() }
    }
}

impl Node {
    pub(super) fn form(&self) -> &'static Form {
        &self.nonterminal.forms[self.index]
    }
}

impl Tree {
    pub(super) fn children(&self) -> &[Tree] {
        match self {
            Tree::Node(Node { fields: children, .. }) | Tree::List(children) => children,
            Tree::Optional(Some(child)) => std::slice::from_ref(child),
            Tree::Optional(None) | Tree::Leaf(_) => &[],
        }
    }

    pub(super) fn children_mut(&mut self) -> &mut [Tree] {
        match self {
            Tree::Node(Node { fields: children, .. }) | Tree::List(children) => children,
            Tree::Optional(Some(child)) => std::slice::from_mut(child),
            Tree::Optional(None) | Tree::Leaf(_) => &mut [],
        }
    }

    /// Calls `visit` on every name, in order.
    pub fn for_each_name(&self, visit: &mut dyn FnMut(Name)) {
        match self {
            Tree::Leaf(leaf) => leaf.names(visit),
            _ => self.children().iter().for_each(|child| child.for_each_name(visit)),
        }
    }
}

impl Clone for Box<dyn Leaf> {
    fn clone(&self) -> Box<dyn Leaf> {
        self.as_ref().boxed()
    }
}

fn leaf_type<T: Terminal>() -> LeafType {
    LeafType { id: TypeId::of::<T>(), read: |term| Ok(Tree::Leaf(Box::new(T::from_term(term)?))) }
}

impl<T: Terminal> Leaf for T {
    fn term(&self) -> Term {
        self.to_term()
    }

    fn names(&self, visit: &mut dyn FnMut(Name)) {
        self.for_each_name(visit);
    }

    fn leaf_type(&self) -> LeafType {
        leaf_type::<T>()
    }

    fn boxed(&self) -> Box<dyn Leaf> {
        Box::new(self.clone())
    }
}

#[diagnostic::do_not_recommend]
impl<T: Terminal> Reflect for T {
    fn shape() -> Shape {
        Shape::Leaf(leaf_type::<T>())
    }

    fn to_tree(&self) -> Tree {
        Tree::Leaf(self.boxed())
    }

    fn from_tree(tree: Tree) -> T {
        let Tree::Leaf(leaf) = tree else { misshapen(type_name::<T>()) };
        *(leaf as Box<dyn Any>).downcast().unwrap_or_else(|_| misshapen(type_name::<T>()))
    }
}

impl<T: Reflect> Reflect for Vec<T> {
    fn shape() -> Shape {
        Shape::List(T::shape)
    }

    fn to_tree(&self) -> Tree {
        let mut items = Vec::with_capacity(self.len());
        for item in self {
            items.push(item.to_tree());
        }
        Tree::List(items)
    }

    fn from_tree(tree: Tree) -> Vec<T> {
        let Tree::List(items) = tree else { misshapen("a list") };
        map_all(items, &mut T::from_tree)
    }
}

impl<T: Reflect> Reflect for Option<T> {
    fn shape() -> Shape {
        Shape::Optional(T::shape)
    }

    fn to_tree(&self) -> Tree {
        Tree::Optional(self.as_ref().map(|item| Box::new(item.to_tree())))
    }

    fn from_tree(tree: Tree) -> Option<T> {
        let Tree::Optional(item) = tree else { misshapen("an option") };
        item.map(|item| T::from_tree(*item))
    }
}

/// Maps a list. Unlike a chain of iterators, it is compiled once for each pair of types.
pub fn map_all<A, B>(items: Vec<A>, map: &mut dyn FnMut(A) -> B) -> Vec<B> {
    let mut mapped = Vec::with_capacity(items.len());
    for item in items {
        mapped.push(map(item));
    }
    mapped
}

/// The tree of form number `index` of the nonterminal `shape`.
pub fn node(shape: Shape, index: usize, span: Span, fields: &[&dyn Reflect]) -> Tree {
    let Shape::Node(nonterminal) = shape else { misshapen("a node") };
    let fields = fields.iter().map(|field| field.to_tree()).collect();
    Tree::Node(Node { nonterminal, index, span, fields })
}

/// A node that is being taken apart, a field at a time.
pub struct Parts {
    /// The number of its form.
    pub form: usize,
    /// Its span.
    pub span: Span,
    fields: std::vec::IntoIter<Tree>,
}

impl Parts {
    /// The parts of a tree that is a node.
    pub fn of(tree: Tree) -> Parts {
        let Tree::Node(node) = tree else { misshapen("a node") };
        Parts { form: node.index, span: node.span, fields: node.fields.into_iter() }
    }

    /// The next field.
    pub fn take<T: Reflect>(&mut self) -> T {
        T::from_tree(self.fields.next().unwrap_or_else(|| misshapen("another field")))
    }
}

fn misshapen(wanted: &str) -> ! {
    unreachable!("trees are built from their shapes, yet this one lacks {wanted}")
}
