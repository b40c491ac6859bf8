//! Reads a [`Term`] as a tree of a grammar.

use super::term::{Term, TermKind};
use super::tree::{Form, Node, Nonterminal, Shape, Tree};
use crate::diagnostic::{Diagnostic, Result};

/// The tree of this shape that `term` is the text of.
pub fn parse(shape: Shape, term: &Term) -> Result<Tree> {
    match (shape, &term.kind) {
        (Shape::Node(nonterminal), _) => parse_node(nonterminal, term).map(Tree::Node),
        (Shape::Leaf(leaf), _) => (leaf.read)(term),
        (Shape::List(item), TermKind::Vector(items)) => parse_list(item(), items),
        (Shape::List(_), _) => Err(term.expected("a list in `[` and `]`")),
        (Shape::Optional(_), TermKind::Absent) => Ok(Tree::Optional(None)),
        (Shape::Optional(item), _) => Ok(Tree::Optional(Some(Box::new(parse(item(), term)?)))),
    }
}

fn parse_list(item: Shape, terms: &[Term]) -> Result<Tree> {
    let mut items = Vec::with_capacity(terms.len());
    for term in terms {
        items.push(parse(item, term)?);
    }
    Ok(Tree::List(items))
}

fn parse_node(nonterminal: &'static Nonterminal, term: &Term) -> Result<Node> {
    let (index, arguments) =
        choose_form(nonterminal, term).ok_or_else(|| unknown(nonterminal, term))?;
    let form = &nonterminal.forms[index];
    let spliced = form.spliced();
    let fixed = form.fields.len() - usize::from(spliced.is_some());
    if arguments.len() < fixed || arguments.len() > fixed && spliced.is_none() {
        return Err(wrong_length(form, term, arguments.len()));
    }
    let mut fields = Vec::with_capacity(form.fields.len());
    for ((_, shape), argument) in form.fields[..fixed].iter().zip(arguments) {
        fields.push(parse(shape(), argument)?);
    }
    if let Some(item) = spliced {
        fields.push(parse_list(item, &arguments[fixed..])?);
    }
    Ok(Node { nonterminal, index, span: term.origin.unwrap_or(term.span), fields })
}

/// The number of the form that `term` is written in, and the terms of its fields.
///
/// A form's own word comes first; then each bare form is tried in turn.
pub(super) fn choose_form<'a>(
    nonterminal: &Nonterminal,
    term: &'a Term,
) -> Option<(usize, &'a [Term])> {
    let mut forms = nonterminal.forms.iter();
    if !nonterminal.is_sum && nonterminal.forms[0].is_bare {
        return Some((0, term.as_list()?));
    }
    if let Some((head, arguments)) = term.as_form()
        && let Some(index) = forms.clone().position(|form| form.word == head)
    {
        return Some((index, arguments));
    }
    if let Some(word) = term.as_word()
        && let Some(index) =
            forms.clone().position(|form| form.fields.is_empty() && form.word == word)
    {
        return Some((index, &[]));
    }
    let index = forms.position(|form| form.is_bare && parse(form.fields[0].1(), term).is_ok())?;
    Some((index, std::slice::from_ref(term)))
}

fn unknown(nonterminal: &Nonterminal, term: &Term) -> Diagnostic {
    let error = term.expected(&format!("a form of `{}`", nonterminal.name));
    match nonterminal.forms {
        [only] => error.note(format!("it is written `{}`", outline(only))),
        forms => {
            let words: Vec<&str> = forms.iter().map(|form| form.word).collect();
            error.note(format!("one of: {}", words.join(" ")))
        }
    }
}

fn wrong_length(form: &Form, term: &Term, found: usize) -> Diagnostic {
    let plural = if found == 1 { "" } else { "s" };
    Diagnostic::new(term.span, format!("expected `{}`, found {found} field{plural}", outline(form)))
}

/// Such as `(apply function args...)`.
fn outline(form: &Form) -> String {
    let head = (!form.is_bare).then_some(form.word);
    let parts: Vec<&str> =
        head.into_iter().chain(form.fields.iter().map(|field| field.0)).collect();
    format!("({}{})", parts.join(" "), if form.spliced().is_some() { "..." } else { "" })
}
