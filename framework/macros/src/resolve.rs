//! Applies a declaration's rules to its parent's grammar, and finds the author's slips.

use std::collections::BTreeSet;

use syn::{Error, Ident, Result, UseTree};

use crate::grammar::{Form, Grammar, Named, Nonterminal, Type};
use crate::input::{Declaration, Rule};
use crate::names::is_primitive;

pub fn resolve(declaration: &Declaration, parent: Option<&Grammar>) -> Result<Grammar> {
    let empty = Grammar { name: String::new(), terminals: Vec::new(), nonterminals: Vec::new() };
    let mut grammar =
        Grammar { name: declaration.name.clone(), ..parent.cloned().unwrap_or(empty) };
    let mut declared = Vec::new();
    for rule in &declaration.rules {
        if let Rule::Declare(Nonterminal { name, .. }) = rule {
            ensure(!declared.contains(&name), name, "is declared twice")?;
            declared.push(name);
        }
        apply(&mut grammar, rule)?;
    }
    let Some(program) = grammar.nonterminals.first() else {
        let message = "a language needs a rule: the first one is its program";
        return Err(Error::new(declaration.module.span(), message));
    };
    declared.push(&program.name);
    let reachable = grammar.reachable(declared);
    grammar.nonterminals.retain(|nonterminal| reachable.contains(&nonterminal.name));

    check_removals(&grammar, &declaration.rules)?;
    for nonterminal in &grammar.nonterminals {
        check_forms(&grammar, nonterminal)?;
        check_size(&grammar, nonterminal)?;
    }
    let terminals = new_terminals(&grammar, &Imports::of(declaration))?;
    grammar.terminals.extend(terminals);
    Ok(grammar)
}

fn apply(grammar: &mut Grammar, rule: &Rule) -> Result<()> {
    match rule {
        Rule::Declare(new) => {
            let is_terminal = grammar.terminals.contains(&new.name);
            ensure(!is_terminal, &new.name, "is a terminal of the parent language")?;
            match position(grammar, &new.name) {
                Ok(index) => grammar.nonterminals[index] = new.clone(),
                Err(_) => grammar.nonterminals.push(new.clone()),
            }
        }
        Rule::Add(name, forms) => forms_of(grammar, name)?.extend(forms.iter().cloned()),
        Rule::Remove(name, removed) => {
            let forms = forms_of(grammar, name)?;
            for form in removed {
                let names = forms.iter().map(|form| &form.name);
                let index = find(form, names, &format!("is not a form of `{name}`"))?;
                forms.remove(index);
            }
        }
        Rule::Drop(name) => {
            let index = position(grammar, name)?;
            ensure(index > 0, name, "is the program: replace it rather than drop it")?;
            grammar.nonterminals.remove(index);
        }
    }
    Ok(())
}

fn position(grammar: &Grammar, name: &Ident) -> Result<usize> {
    let names = grammar.nonterminals.iter().map(|nonterminal| &nonterminal.name);
    find(name, names, "is not a nonterminal of this language")
}

fn forms_of<'a>(grammar: &'a mut Grammar, name: &Ident) -> Result<&'a mut Vec<Form>> {
    let index = position(grammar, name)?;
    let nonterminal = &mut grammar.nonterminals[index];
    ensure(nonterminal.is_sum, name, "is a record: declare it again with all its fields")?;
    Ok(&mut nonterminal.forms)
}

fn check_removals(grammar: &Grammar, rules: &[Rule]) -> Result<()> {
    for rule in rules {
        match rule {
            Rule::Drop(name) if grammar.find(name).is_none() => {
                for user in &grammar.nonterminals {
                    let is_used = user.mentions().any(|named| named.key == *name);
                    ensure(!is_used, name, &format!("is still used by `{}`", user.name))?;
                }
            }
            Rule::Remove(name, _) => {
                let is_empty = grammar.find(name).is_some_and(|sum| sum.forms.is_empty());
                ensure(!is_empty, name, "has no forms left")?;
            }
            _ => {}
        }
    }
    Ok(())
}

fn check_forms(grammar: &Grammar, nonterminal: &Nonterminal) -> Result<()> {
    let mut forms = BTreeSet::new();
    for form in &nonterminal.forms {
        let twice =
            format!("is a form of `{}` already: remove it first with `-=`", nonterminal.name);
        ensure(forms.insert(&form.name), &form.name, &twice)?;
        let mut fields = BTreeSet::new();
        for field in form.field_names() {
            ensure(fields.insert(field), field, "names two fields")?;
            ensure(field != "span" && field != "form", field, "is a key of every node: rename it")?;
        }
        if form.marks.bare && nonterminal.is_sum {
            let is_terminal =
                |ty: &Type| matches!(ty, Type::Named(it) if grammar.find(&it.key).is_none());
            let is_leaf = matches!(&form.fields[..], [only] if is_terminal(&only.ty));
            ensure(is_leaf, &form.name, "cannot be bare: it must have one field, a terminal")?;
        }
    }
    Ok(())
}

/// Sums and lists are boxed, but a record holds its fields in place.
fn check_size(grammar: &Grammar, nonterminal: &Nonterminal) -> Result<()> {
    let (mut pending, mut held) = (vec![nonterminal], BTreeSet::new());
    while let Some(holder) = pending.pop() {
        for field in holder.forms.iter().filter(|_| !holder.is_sum).flat_map(|form| &form.fields) {
            let ty = if let Type::Option(inner) = &field.ty { inner } else { &field.ty };
            let Type::Named(Named { key, .. }) = ty else { continue };
            let fault = "is a record that holds itself: put it in a sum or a `Vec`";
            ensure(*key != nonterminal.name, key, fault)?;
            pending.extend(grammar.find(key).filter(|_| held.insert(key)));
        }
    }
    Ok(())
}

/// The terminals that no ancestor has. A name that nothing imports is most likely a slip.
fn new_terminals(grammar: &Grammar, imports: &Imports) -> Result<Vec<Ident>> {
    let mut terminals = Vec::new();
    for Named { key, written } in grammar.used_terminals() {
        if is_primitive(key) || grammar.terminals.contains(key) {
            continue;
        }
        if !imports.has_glob && *key == written.to_string() {
            let nonterminals = grammar.nonterminals.iter().map(|nonterminal| &nonterminal.name);
            let known = nonterminals.chain(&grammar.terminals).chain(&imports.names);
            find(key, known, "is neither a nonterminal nor imported by a `use` in this language")?;
        }
        terminals.push(key.clone());
    }
    Ok(terminals)
}

/// What a declaration's `use` items bring into scope.
#[derive(Default)]
pub struct Imports {
    pub names: Vec<Ident>,
    has_glob: bool,
}

impl Imports {
    pub fn of(declaration: &Declaration) -> Imports {
        let mut imports = Imports::default();
        declaration.uses.iter().for_each(|item| imports.add(&item.tree));
        imports
    }

    fn add(&mut self, tree: &UseTree) {
        match tree {
            UseTree::Path(path) => self.add(&path.tree),
            UseTree::Name(name) => self.names.push(name.ident.clone()),
            UseTree::Rename(rename) => self.names.push(rename.rename.clone()),
            UseTree::Glob(_) => self.has_glob = true,
            UseTree::Group(group) => group.items.iter().for_each(|item| self.add(item)),
        }
    }
}

/// The position of `name` among `known`, or an error that suggests the nearest of them.
fn find<'a>(name: &Ident, known: impl Iterator<Item = &'a Ident>, fault: &str) -> Result<usize> {
    let distance = |other: &Ident| strsim::osa_distance(&name.to_string(), &other.to_string());
    let nearest = known.enumerate().min_by_key(|(_, other)| distance(other));
    let hint = match nearest {
        Some((index, other)) if other == name => return Ok(index),
        Some((_, other)) if distance(other) <= 2 => format!("; did you mean `{other}`?"),
        _ => String::new(),
    };
    Err(Error::new(name.span(), format!("`{name}` {fault}{hint}")))
}

fn ensure(holds: bool, name: &Ident, fault: &str) -> Result<()> {
    if holds { Ok(()) } else { Err(Error::new(name.span(), format!("`{name}` {fault}"))) }
}
