//! Lays a tree out as text.

use pretty::{Arena, DocAllocator, DocBuilder};

use super::parse::choose_form;
use super::select::select;
use super::tree::{Node, Tree};
use crate::language::PrintOptions;

const WIDTH: usize = 100;
/// Deeper nesting indents no further, so that the text stays linear in the size of the tree.
const INDENT_LIMIT: usize = 48;

/// The text of the parts of `tree` that `options` select, with a final newline.
pub fn print(tree: Tree, options: &PrintOptions<'_>) -> String {
    let arena = Arena::new();
    let printer = Printer { arena: &arena, spans: options.spans };
    let mut text = String::new();
    for part in select(tree, options) {
        printer.tree(&part, 0).render_fmt(WIDTH, &mut text).expect("a string takes any text");
        text.push('\n');
    }
    text
}

type Doc<'a> = DocBuilder<'a, Arena<'a>>;

struct Printer<'a> {
    arena: &'a Arena<'a>,
    spans: bool,
}

impl<'a> Printer<'a> {
    fn tree(&self, tree: &Tree, indent: usize) -> Doc<'a> {
        match tree {
            Tree::Node(node) if self.spans => {
                self.node(node, indent).append(format!("@{}..{}", node.span.start, node.span.end))
            }
            Tree::Node(node) => self.node(node, indent),
            Tree::Leaf(leaf) => self.arena.text(leaf.term().to_string()),
            Tree::List(items) => self.list(items, indent),
            Tree::Optional(Some(item)) => self.tree(item, indent),
            Tree::Optional(None) => self.arena.text("_"),
        }
    }

    fn list(&self, items: &[Tree], indent: usize) -> Doc<'a> {
        let step = step(indent, 1);
        let fills = items.iter().all(is_short);
        let mut doc = self.arena.nil();
        for (index, item) in items.iter().enumerate() {
            let item = self.tree(item, indent + step);
            doc = doc.append(if index == 0 { item } else { self.after_break(item, fills) });
        }
        doc.nest(step as isize).brackets().group()
    }

    fn node(&self, node: &Node, indent: usize) -> Doc<'a> {
        if let Some(atom) = atom(node) {
            return self.arena.text(atom);
        }
        let form = node.form();
        let (fixed, spliced) = match node.fields.split_last() {
            Some((Tree::List(items), fixed)) => (fixed, &items[..]),
            _ => (&node.fields[..], &[][..]),
        };
        let mut children: Vec<&Tree> = fixed.iter().chain(spliced).collect();
        let next = if form.is_chain { children.pop() } else { None };
        // The header fills the first line; the other children take a line each, or share that one.
        let header = match fixed.iter().take_while(|field| is_short(field)).count() {
            0 => usize::from(fixed.len() > 1),
            short if short == fixed.len() && spliced.iter().all(is_operand) => children.len(),
            short => short,
        };
        let has_head = node.nonterminal.is_sum || !form.is_bare;
        let step = step(indent, 2);
        let mut doc = self.arena.text(if has_head { form.word } else { "" });
        for (index, child) in children.into_iter().enumerate() {
            let child = self.tree(child, indent + step);
            let is_first = index == 0 && !has_head;
            doc =
                doc.append(if is_first { child } else { self.after_break(child, index < header) });
        }
        let doc = self.arena.text("(").append(doc.nest(step as isize));
        match next {
            Some(next) => doc
                .group()
                .append(self.arena.hardline())
                .append(self.tree(next, indent))
                .append(")"),
            None => doc.append(")").group(),
        }
    }

    /// `doc` after a space or a new line. If it `fills`, that is decided for it alone.
    fn after_break(&self, doc: Doc<'a>, fills: bool) -> Doc<'a> {
        let doc = self.arena.line().append(doc);
        if fills { doc.group() } else { doc }
    }
}

fn step(indent: usize, wanted: usize) -> usize {
    if indent < INDENT_LIMIT { wanted } else { 0 }
}

/// The text of a node that needs no brackets of its own to read back as the same form.
fn atom(node: &Node) -> Option<String> {
    match &node.fields[..] {
        _ if !node.nonterminal.is_sum => None,
        [] => Some(node.form().word.to_owned()),
        [Tree::Leaf(leaf)] if node.form().is_bare => {
            let term = leaf.term();
            let (index, fields) = choose_form(node.nonterminal, &term)?;
            (index == node.index && std::ptr::eq(fields.first()?, &term)).then(|| term.to_string())
        }
        _ => None,
    }
}

/// Whether the tree is made of terminals and bare nodes alone.
fn is_short(tree: &Tree) -> bool {
    match tree {
        Tree::Node(node) => node.form().is_bare && node.fields.iter().all(is_operand),
        _ => tree.children().iter().all(is_short),
    }
}

fn is_operand(tree: &Tree) -> bool {
    match tree {
        Tree::Node(node) => node.nonterminal.is_sum && node.form().is_bare,
        _ => matches!(tree, Tree::Leaf(_)),
    }
}
