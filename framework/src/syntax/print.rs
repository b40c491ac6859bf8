//! Lays a tree out as text.

use pretty::{Arena, DocAllocator, DocBuilder};

use super::parse::choose_form;
use super::select::select;
use super::tree::{Node, Tree};
use crate::language::PrintOptions;
use crate::span::Span;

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

/// What may come between a child and the one before it.
#[derive(Clone, Copy)]
enum Gap {
    /// A space.
    Space,
    /// A space, unless the child would then run off the line.
    Fill,
    /// A space if the whole parent fits one line, and otherwise a new line.
    Line,
    /// A new line.
    Break,
}

struct Printer<'a> {
    arena: &'a Arena<'a>,
    spans: bool,
}

impl<'a> Printer<'a> {
    fn tree(&self, tree: &Tree, indent: usize) -> Doc<'a> {
        match tree {
            Tree::Node(node) if self.spans => self.node(node, indent).append(self.span(node.span)),
            Tree::Node(node) => self.node(node, indent),
            Tree::Leaf(leaf) => self.arena.text(leaf.term().to_string()),
            Tree::List(items) => self.list(items, indent),
            Tree::Optional(Some(item)) => self.tree(item, indent),
            Tree::Optional(None) => self.arena.text("_"),
        }
    }

    /// It counts as having no width, so that lines break alike with spans and without.
    fn span(&self, span: Span) -> Doc<'a> {
        let text = self.arena.text(format!("@{}..{}", span.start, span.end));
        DocBuilder(self.arena, pretty::Doc::RenderLen(0, text.into_doc()).into())
    }

    fn list(&self, items: &[Tree], indent: usize) -> Doc<'a> {
        let step = step(indent, 1);
        let gap = if items.iter().all(is_short) { Gap::Fill } else { Gap::Break };
        let mut doc = self.arena.nil();
        for (index, item) in items.iter().enumerate() {
            let item = self.tree(item, indent + step);
            doc = doc.append(if index == 0 { item } else { self.after(gap, item) });
        }
        doc.nest(step as isize).brackets().group()
    }

    fn node(&self, node: &Node, indent: usize) -> Doc<'a> {
        if let Some(atom) = atom(node) {
            return self.arena.text(atom);
        }
        let form = node.form();
        let mut children = children(node);
        let next = if form.is_chain { children.pop() } else { None };
        let has_head = node.nonterminal.is_sum || !form.is_bare;
        // A child that hangs from the head has indented its own children already.
        let step = if matches!(children[..], [(Gap::Space, _)]) { 0 } else { step(indent, 2) };
        let mut doc = self.arena.text(if has_head { form.word } else { "" });
        for (index, (gap, child)) in children.into_iter().enumerate() {
            let child = self.tree(child, indent + step);
            doc = doc.append(if index == 0 && !has_head { child } else { self.after(gap, child) });
        }
        let doc = self.arena.text("(").append(doc.nest(step as isize));
        match next {
            Some((_, next)) => {
                doc.group().append(self.after(Gap::Break, self.tree(next, indent))).append(")")
            }
            None => doc.append(")").group(),
        }
    }

    fn after(&self, gap: Gap, doc: Doc<'a>) -> Doc<'a> {
        match gap {
            Gap::Space => self.arena.space().append(doc),
            Gap::Fill => self.arena.line().append(doc).group(),
            Gap::Line => self.arena.line().append(doc),
            Gap::Break => self.arena.hardline().append(doc),
        }
    }
}

/// The fields of a node, with the items of a last list in its place, each after its gap.
///
/// A header fills the first line; the other children take a line each, or share that one.
fn children(node: &Node) -> Vec<(Gap, &Tree)> {
    let (fixed, spliced) = fields(node);
    let is_record = !node.nonterminal.is_sum;
    if let ([only @ Tree::Node(inner)], []) | ([], [only @ Tree::Node(inner)]) = (fixed, spliced)
        && !is_record
        && let (inner_fixed, inner_spliced) = fields(inner)
        && inner_fixed.len() + inner_spliced.len() > 1
    {
        return vec![(Gap::Space, only)];
    }
    let header = header_length(fixed);
    let fixed_gaps = fixed.iter().enumerate().map(|(index, field)| match field {
        Tree::Optional(None) => Gap::Space,
        _ if index < header => Gap::Fill,
        _ => Gap::Line,
    });
    let spliced_gap = match spliced {
        _ if header == fixed.len() && spliced.iter().all(is_operand) => Gap::Fill,
        [_, _, ..] if is_record && !spliced.iter().all(is_short) => Gap::Break,
        _ => Gap::Line,
    };
    fixed_gaps.zip(fixed).chain(spliced.iter().map(|item| (spliced_gap, item))).collect()
}

fn fields(node: &Node) -> (&[Tree], &[Tree]) {
    match node.fields.split_last() {
        Some((Tree::List(items), fixed)) => (fixed, items),
        _ => (&node.fields, &[]),
    }
}

/// The short fields at the start, up to the first that could have been long; or else the first.
fn header_length(fields: &[Tree]) -> usize {
    let short = fields.iter().take_while(|field| is_short(field)).count();
    let is_sum = |field: &Tree| matches!(field, Tree::Node(node) if node.nonterminal.is_sum);
    match fields[..short].iter().position(is_sum) {
        _ if short == 0 => usize::from(fields.len() > 1),
        Some(first) if short < fields.len() => first + 1,
        _ => short,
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
