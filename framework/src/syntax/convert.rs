//! Moves a program between two languages whose forms agree by name.

use super::tree::{Node, Nonterminal, Reflect, Shape, Tree};
use crate::diagnostic::{Diagnostic, Result};
use crate::span::Span;

/// Copies a node of one declared language into another, so that a family of languages needs one
/// checker and one interpreter, written for a language that has all their forms.
///
/// Forms and fields are matched by name. A list or an option that only one side has must be empty,
/// and an option may stand for a plain field. It is an error to hold a form that `To` lacks.
pub fn convert<From: Reflect, To: Reflect>(node: &From) -> Result<To> {
    let mut tree = node.to_tree();
    reshape(&mut tree, To::shape(), Span::NONE)?;
    Ok(To::from_tree(tree))
}

fn reshape(tree: &mut Tree, shape: Shape, at: Span) -> Result<()> {
    match (&mut *tree, shape) {
        (Tree::Node(node), Shape::Node(nonterminal)) => reshape_node(node, nonterminal)?,
        (Tree::Leaf(leaf), Shape::Leaf(wanted)) if leaf.leaf_type().id == wanted.id => {}
        (Tree::Leaf(leaf), Shape::Leaf(wanted)) => *tree = (wanted.read)(&leaf.term())?,
        (Tree::List(_), Shape::List(item)) | (Tree::Optional(_), Shape::Optional(item)) => {
            for child in tree.children_mut() {
                reshape(child, item(), at)?;
            }
        }
        (_, Shape::Optional(item)) => {
            reshape(tree, item(), at)?;
            *tree = Tree::Optional(Some(Box::new(take(tree))));
        }
        (Tree::Optional(Some(item)), _) => {
            *tree = take(item);
            reshape(tree, shape, at)?;
        }
        _ => {
            return Err(Diagnostic::new(
                at,
                "the other language has a different kind of field here",
            ));
        }
    }
    Ok(())
}

fn reshape_node(node: &mut Node, nonterminal: &'static Nonterminal) -> Result<()> {
    if std::ptr::eq(node.nonterminal, nonterminal) {
        return Ok(());
    }
    let from = node.form();
    let is_record = !nonterminal.is_sum && !node.nonterminal.is_sum;
    let index = nonterminal.forms.iter().position(|form| is_record || form.name == from.name);
    let index = index.ok_or_else(|| mismatch(node, "is not a form of the other language"))?;
    let declared = nonterminal.forms[index].fields;
    let mut fields = Vec::with_capacity(declared.len());
    for &(name, shape) in declared {
        let mut field = match (from.fields.iter().position(|field| field.0 == name), shape()) {
            (Some(position), _) => take(&mut node.fields[position]),
            (None, Shape::List(_)) => Tree::List(Vec::new()),
            (None, Shape::Optional(_)) => Tree::Optional(None),
            (None, _) => return Err(mismatch(node, &format!("lacks the field `{name}`"))),
        };
        reshape(&mut field, shape(), node.span)?;
        fields.push(field);
    }
    if let Some(left) = node.fields.iter().position(|field| !is_empty(field)) {
        return Err(mismatch(node, &format!("would lose its field `{}`", from.fields[left].0)));
    }
    *node = Node { nonterminal, index, span: node.span, fields };
    Ok(())
}

fn take(tree: &mut Tree) -> Tree {
    std::mem::replace(tree, Tree::Optional(None))
}

fn is_empty(tree: &Tree) -> bool {
    matches!(tree, Tree::List(_) | Tree::Optional(_)) && tree.children().is_empty()
}

fn mismatch(node: &Node, fault: &str) -> Diagnostic {
    Diagnostic::new(node.span, format!("`{}` {fault}", node.nonterminal.full_name(node.form())))
}
