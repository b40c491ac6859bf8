//! Narrows a program to the definitions that a person asked to see.

use super::tree::{Node, Tree};
use crate::language::PrintOptions;
use crate::name::Name;
use crate::source::Sources;
use crate::span::Span;

/// The parts of `tree` to print: the wanted definitions, or else the whole of it less its library.
pub(super) fn select(mut tree: Tree, options: &PrintOptions<'_>) -> Vec<Tree> {
    if options.function.is_some() {
        let mut found = Vec::new();
        find_definitions(&tree, &mut |definition, name, span| {
            let is_wanted = options.shows(name, span);
            found.extend(is_wanted.then(|| definition.clone()));
            is_wanted
        });
        return found;
    }
    if let Some(sources) = options.without_library {
        drop_library(&mut tree, sources);
    }
    vec![tree]
}

/// The name and span of each outermost definition.
pub fn definitions(tree: &Tree) -> Vec<(Name, Span)> {
    let mut found = Vec::new();
    find_definitions(tree, &mut |_, name, span| {
        found.push((name, span));
        true
    });
    found
}

/// Offers `take` each definition, save those within one that it takes.
fn find_definitions(tree: &Tree, take: &mut dyn FnMut(&Tree, Name, Span) -> bool) {
    let is_taken = match tree {
        Tree::Node(node) if node.form().is_definition => {
            first_name(tree).is_some_and(|name| take(tree, name, node.span))
        }
        _ => false,
    };
    if !is_taken {
        tree.children().iter().for_each(|child| find_definitions(child, take));
    }
}

fn first_name(tree: &Tree) -> Option<Name> {
    let Tree::Leaf(leaf) = tree else { return tree.children().iter().find_map(first_name) };
    let mut first = None;
    leaf.names(&mut |name| first = first.or(Some(name)));
    first
}

/// Thins the outermost lists of definitions only: library code further in was inlined there.
fn drop_library(tree: &mut Tree, sources: &Sources) {
    match tree {
        Tree::List(items) if matches!(items.first(), Some(Tree::Node(node)) if can_define(node)) => {
            items.retain(|item| !matches!(item, Tree::Node(node) if sources.is_library(node.span)));
        }
        _ => tree.children_mut().iter_mut().for_each(|child| drop_library(child, sources)),
    }
}

fn can_define(node: &Node) -> bool {
    node.nonterminal.forms.iter().any(|form| form.is_definition)
}
