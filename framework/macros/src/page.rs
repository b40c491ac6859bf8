//! The grammar as a person reads it: the text form of each rule, then the difference from the
//! parent.

use syn::ext::IdentExt;

use crate::grammar::{Form, Grammar, Nonterminal, Type};
use crate::names::word;

pub fn page(grammar: &Grammar, parent: Option<&Grammar>) -> String {
    let mut paragraphs: Vec<String> = grammar.nonterminals.iter().map(rule).collect();
    let terminals: Vec<_> = grammar.used_terminals().iter().map(|it| it.key.to_string()).collect();
    if !terminals.is_empty() {
        paragraphs.push(format!("terminals: {}\n", terminals.join(", ")));
    }
    if let Some(parent) = parent {
        let lines = only_in(parent, grammar, '-') + &only_in(grammar, parent, '+');
        let lines = if lines.is_empty() { "  none\n".to_owned() } else { lines };
        paragraphs.push(format!("difference from {}:\n{lines}", parent.name));
    }
    paragraphs.join("\n")
}

fn rule(nonterminal: &Nonterminal) -> String {
    let mut text = format!("{}{} =", comment("", &nonterminal.doc), nonterminal.name);
    if !nonterminal.is_sum {
        return format!("{text} {}\n", notation(nonterminal, &nonterminal.forms[0]));
    }
    text.push('\n');
    for form in &nonterminal.forms {
        text += &format!("{}  | {}\n", comment("  ", &form.doc), notation(nonterminal, form));
    }
    text
}

fn comment(indent: &str, doc: &[String]) -> String {
    doc.iter().map(|line| format!("{indent};{line}\n")).collect()
}

/// A line for each form that `grammar` has and `other` lacks.
fn only_in(grammar: &Grammar, other: &Grammar, sign: char) -> String {
    let mut lines = String::new();
    for nonterminal in &grammar.nonterminals {
        let counterpart = other.find(&nonterminal.name);
        for form in &nonterminal.forms {
            if !counterpart.is_some_and(|counterpart| counterpart.has(form)) {
                lines +=
                    &format!("  {sign} {} {}\n", nonterminal.name, notation(nonterminal, form));
            }
        }
    }
    lines
}

fn notation(nonterminal: &Nonterminal, form: &Form) -> String {
    let mut parts: Vec<String> = (!form.marks.bare).then(|| word(&form.name)).into_iter().collect();
    for (index, field) in form.fields.iter().enumerate() {
        let ty = match &field.ty {
            Type::Vec(item) if index + 1 == form.fields.len() => format!("{}...", shape(item)),
            ty => shape(ty),
        };
        parts.push(format!("{}:{ty}", field.name.unraw()));
    }
    match &parts[..] {
        [only] if nonterminal.is_sum => only.clone(),
        _ => format!("({})", parts.join(" ")),
    }
}

fn shape(ty: &Type) -> String {
    match ty {
        Type::Named(named) => named.key.to_string(),
        Type::Vec(item) => format!("[{}...]", shape(item)),
        Type::Option(item) => format!("{}?", shape(item)),
    }
}
