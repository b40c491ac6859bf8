//! The JSON form of a tree.
//!
//! A node is `{"form": "Expr.If", "span": [START, END], "condition": ..., ...}`, a list is an array
//! and a missing option is `null`. A terminal is its [`Term`]: a word is a string, an integer a
//! number, and a list an array. The others are `{"float": "1.5"}`, `{"vector": [...]}` and
//! `{"bytes": "..."}` with one character for each byte. A `bool` field is `true` or `false`.

use std::any::Any;

use serde_json::{Map, Value, json};

use super::term::{Term, TermKind, float_text, parse_float};
use super::tree::{Node, Nonterminal, Shape, Tree};
use crate::diagnostic::{Diagnostic, Result};
use crate::span::Span;

/// The JSON form of `tree`.
pub fn to_json(tree: &Tree) -> Value {
    match tree {
        Tree::Node(node) => node_to_json(node),
        Tree::Leaf(leaf) => match (leaf.as_ref() as &dyn Any).downcast_ref::<bool>() {
            Some(&truth) => Value::Bool(truth),
            None => term_to_json(&leaf.term()),
        },
        Tree::List(items) => items.iter().map(to_json).collect(),
        Tree::Optional(item) => item.as_deref().map_or(Value::Null, to_json),
    }
}

fn node_to_json(node: &Node) -> Value {
    let mut object = Map::with_capacity(node.fields.len() + 2);
    object.insert("form".to_owned(), node.nonterminal.full_name(node.form()).into());
    object.insert("span".to_owned(), [node.span.start, node.span.end].into());
    for (&(name, _), field) in node.form().fields.iter().zip(&node.fields) {
        object.insert(name.to_owned(), to_json(field));
    }
    Value::Object(object)
}

fn term_to_json(term: &Term) -> Value {
    match &term.kind {
        TermKind::Word(word) => word.as_str().into(),
        TermKind::Int(value) => (*value).into(),
        TermKind::Float(value) => json!({ "float": float_text(*value) }),
        TermKind::Bytes(bytes) => {
            json!({ "bytes": bytes.iter().copied().map(char::from).collect::<String>() })
        }
        TermKind::List(items) => items.iter().map(term_to_json).collect(),
        TermKind::Vector(items) => {
            json!({ "vector": items.iter().map(term_to_json).collect::<Value>() })
        }
        TermKind::Absent => Value::Null,
    }
}

/// The tree of this shape that `json` is the form of. A node with no span gets its parent's.
pub fn from_json(shape: Shape, json: &Value) -> Result<Tree> {
    read(shape, json, &Place { span: Span::NONE, form: "the program", field: None })
}

/// The field that is being read.
struct Place<'a> {
    span: Span,
    form: &'a str,
    field: Option<&'a str>,
}

impl Place<'_> {
    fn error(&self, message: &str) -> Diagnostic {
        let field = self.field.map(|field| format!("field `{field}` of ")).unwrap_or_default();
        Diagnostic::new(self.span, format!("in {field}{}: {message}", self.form))
    }
}

fn read(shape: Shape, json: &Value, place: &Place<'_>) -> Result<Tree> {
    match (shape, json) {
        (Shape::Node(nonterminal), Value::Object(object)) => read_node(nonterminal, object, place),
        (Shape::Node(nonterminal), _) => {
            Err(place.error(&format!("expected an object for `{}`", nonterminal.name)))
        }
        (Shape::Leaf(leaf), _) => {
            let term =
                read_term(json).ok_or_else(|| place.error("this JSON stands for no terminal"))?;
            (leaf.read)(&term).map_err(|error| place.error(error.message()))
        }
        (Shape::List(item), Value::Array(items)) => items
            .iter()
            .map(|json| read(item(), json, place))
            .collect::<Result<_>>()
            .map(Tree::List),
        (Shape::List(_), _) => Err(place.error("expected an array")),
        (Shape::Optional(_), Value::Null) => Ok(Tree::Optional(None)),
        (Shape::Optional(item), _) => {
            Ok(Tree::Optional(Some(Box::new(read(item(), json, place)?))))
        }
    }
}

fn read_node(
    nonterminal: &'static Nonterminal,
    object: &Map<String, Value>,
    place: &Place<'_>,
) -> Result<Tree> {
    let name = object.get("form").and_then(Value::as_str);
    let name = name.ok_or_else(|| place.error("a node needs the key \"form\""))?;
    let unknown = || place.error(&format!("`{name}` is not a form of `{}`", nonterminal.name));
    let index = find_form(nonterminal, name).ok_or_else(unknown)?;
    let span = match object.get("span") {
        None => place.span,
        Some(json) => read_span(json).ok_or_else(|| place.error("a span is `[START, END]`"))?,
    };
    let declared = nonterminal.forms[index].fields;
    let is_known =
        |key: &str| ["form", "span"].contains(&key) || declared.iter().any(|it| it.0 == key);
    if let Some(key) = object.keys().find(|key| !is_known(key)) {
        return Err(place.error(&format!("`{name}` has no field `{key}`")));
    }
    let mut fields = Vec::with_capacity(declared.len());
    for &(field, shape) in declared {
        let place = Place { span, form: name, field: Some(field) };
        fields.push(match (object.get(field), shape()) {
            (Some(json), shape) => read(shape, json, &place)?,
            (None, Shape::Optional(_)) => Tree::Optional(None),
            (None, _) => return Err(place.error("it is missing")),
        });
    }
    Ok(Tree::Node(Node { nonterminal, index, span, fields }))
}

fn find_form(nonterminal: &Nonterminal, full_name: &str) -> Option<usize> {
    let name = match nonterminal.is_sum {
        true => full_name.strip_prefix(nonterminal.name)?.strip_prefix('.')?,
        false => full_name,
    };
    nonterminal.forms.iter().position(|form| form.name == name)
}

fn read_span(json: &Value) -> Option<Span> {
    let offset = |json: &Value| u32::try_from(json.as_u64()?).ok();
    let [start, end] = &json.as_array()?[..] else { return None };
    Some(Span::new(offset(start)?, offset(end)?)).filter(|span| span.start <= span.end)
}

fn read_term(json: &Value) -> Option<Term> {
    let all = |items: &[Value]| items.iter().map(read_term).collect::<Option<Vec<Term>>>();
    Some(match json {
        Value::Null => Term::new(TermKind::Absent),
        Value::Bool(truth) => Term::word(truth.to_string().as_str()),
        Value::Number(number) if number.is_f64() => Term::float(number.as_f64()?),
        Value::Number(number) => Term::int(number.as_i64()?),
        Value::String(word) => Term::word(word.as_str()),
        Value::Array(items) => Term::list(all(items)?),
        Value::Object(object) => match object.iter().next().filter(|_| object.len() == 1)? {
            (key, Value::String(text)) if key == "float" => Term::float(parse_float(text)?),
            (key, Value::String(text)) if key == "bytes" => {
                Term::bytes(text.chars().map(u8::try_from).collect::<Result<Vec<u8>, _>>().ok()?)
            }
            (key, Value::Array(items)) if key == "vector" => {
                Term::new(TermKind::Vector(all(items)?))
            }
            _ => return None,
        },
    })
}
