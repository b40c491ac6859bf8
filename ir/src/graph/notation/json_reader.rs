//! Reads the JSON form. A node with no span gets its parent's, and a missing list is empty.

use pipeline_framework::{Diagnostic, Result, Span};
use serde::Deserialize;
use serde_json::Value as Json;

use super::resolver::Resolver;
use crate::graph::block::{Block, Phi, Terminator};
use crate::graph::function::{Function, Program};
use crate::graph::instruction::{Address, Inst, Op, Operand, Test, Value};
use crate::machine::{Double, Literal, Static, StaticObject};

pub(in crate::graph) fn from_json(json: &Json) -> Result<Program<()>> {
    let root = Node { json, span: Span::NONE, key: "the program", owner: "" };
    if root.get("functions").json.is_null() {
        return Err(root.get("functions").error("it is missing"));
    }
    Ok(Program::new(
        root.get("statics").list(static_object)?,
        root.get("functions").list(function)?,
    ))
}

/// A part of the JSON, and where it is: in the field `key` of a node whose form is `owner`.
#[derive(Clone, Copy)]
struct Node<'a> {
    json: &'a Json,
    span: Span,
    key: &'a str,
    owner: &'a str,
}

impl<'a> Node<'a> {
    fn get(self, key: &'a str) -> Node<'a> {
        Node {
            key,
            owner: self.json["form"].as_str().unwrap_or(self.key),
            ..self.child(&self.json[key])
        }
    }

    fn child(self, json: &'a Json) -> Node<'a> {
        let span = Span::deserialize(&json["span"]).ok().filter(|span| span.start <= span.end);
        Node { json, span: span.unwrap_or(self.span), ..self }
    }

    fn error(self, message: &str) -> Diagnostic {
        Diagnostic::new(self.span, format!("in field `{}` of {}: {message}", self.key, self.owner))
    }

    fn read<T: Deserialize<'a>>(self, key: &'a str) -> Result<T> {
        let field = self.get(key);
        T::deserialize(field.json).map_err(|error| match field.json {
            Json::Null => field.error("it is missing"),
            _ => field.error(&error.to_string()),
        })
    }

    fn list<T>(self, mut read: impl FnMut(Node<'a>) -> Result<T>) -> Result<Vec<T>> {
        match self.json {
            Json::Null => Ok(Vec::new()),
            Json::Array(items) => items.iter().map(|item| read(self.child(item))).collect(),
            _ => Err(self.error("expected an array")),
        }
    }

    fn unknown_form(self, wanted: &str) -> Diagnostic {
        self.error(&format!("{} is not a form of `{wanted}`", self.json["form"]))
    }
}

fn static_object(node: Node<'_>) -> Result<Static> {
    let object = node.get("object");
    let literals = |key| object.get(key).list(literal);
    let object = match object.read("form")? {
        "Object.Record" => {
            StaticObject::Record { tag: object.read("tag")?, fields: literals("fields")? }
        }
        "Object.Array" => {
            StaticObject::Array { length: object.read("length")?, items: literals("items")? }
        }
        "Object.Bytes" => {
            let field = object.get("bytes");
            let bytes: Result<_, _> =
                field.read::<&str>("bytes")?.chars().map(u8::try_from).collect();
            let bytes = bytes.map_err(|_| field.error("a character stands for one byte"))?;
            StaticObject::Bytes { length: object.read("length")?, bytes }
        }
        _ => return Err(object.unknown_form("Object")),
    };
    Ok(Static { name: node.read("name")?, mutable: node.read("mutable")?, object })
}

fn literal(node: Node<'_>) -> Result<Literal> {
    let literal = match node.json {
        Json::Number(number) if number.is_f64() => {
            number.as_f64().map(Double::new).map(Literal::Float)
        }
        Json::Number(number) => number.as_i64().map(Literal::Int),
        Json::String(text) if text.starts_with(['$', '#']) => text.parse().ok(),
        Json::Object(_) => Some(Literal::Float(node.read("float")?)),
        _ => None,
    };
    literal.ok_or_else(|| node.error(&format!("{} is not an operand", node.json)))
}

fn function(node: Node<'_>) -> Result<Function> {
    let mut reader = Reader(Resolver::new(node.read("name")?, node.span));
    reader.0.function.params = reader.binders(node.get("params"))?;
    reader.0.function.results = node.read::<Option<_>>("results")?.unwrap_or_default();
    reader.binders(node.get("locals"))?;
    node.get("blocks").list(|block| reader.block(block))?;
    reader.0.finish()
}

struct Reader(Resolver);

impl Reader {
    fn block(&mut self, node: Node<'_>) -> Result<()> {
        let block = self.0.define_block(node.span, node.read("label")?)?;
        self.0.function[block].is_cold = node.read::<Option<_>>("cold")?.unwrap_or_default();
        self.0.function[block].phis = node.get("phis").list(|phi| self.phi(phi))?;
        let inst =
            |it: Node<'_>| Ok(Inst::new(it.span, self.binders(it.get("results"))?, self.op(it)?));
        self.0.function[block].insts = node.get("insts").list(inst)?;
        self.0.function[block].terminator = self.terminator(node.get("terminator"))?;
        self.0.function[block].span = node.get("terminator").span;
        Ok(())
    }

    fn phi(&mut self, node: Node<'_>) -> Result<Phi> {
        let result = self.binder(node.get("result"))?;
        let edge = |it: Node<'_>| Ok((self.label(it, "block")?, self.field(it, "value")?));
        Ok(Phi { result, incoming: node.get("incoming").list(edge)? })
    }

    fn op(&mut self, it: Node<'_>) -> Result<Op> {
        Ok(match it.read("form")? {
            "Inst.Copy" => Op::Copy(self.field(it, "operand")?),
            "Inst.Int" => {
                Op::Int(it.read("op")?, self.field(it, "left")?, self.field(it, "right")?)
            }
            "Inst.Float" => {
                Op::Float(it.read("op")?, self.field(it, "left")?, self.field(it, "right")?)
            }
            "Inst.Unary" => Op::Unary(it.read("op")?, self.field(it, "operand")?),
            "Inst.Compare" => Op::Compare(self.test(it)?),
            "Inst.Select" => {
                Op::Select(self.test(it)?, self.field(it, "then")?, self.field(it, "otherwise")?)
            }
            "Inst.Load" => Op::Load(it.read("cell")?, it.read("alias")?, self.address(it)?),
            "Inst.Store" => Op::Store {
                cell: it.read("cell")?,
                alias: it.read("alias")?,
                address: self.address(it)?,
                value: self.field(it, "value")?,
                barrier: it.read("barrier")?,
            },
            "Inst.Record" => Op::Record(it.read("tag")?, self.fields(it, "fields")?),
            "Inst.Array" => Op::Array {
                cell: it.read("cell")?,
                count: self.field(it, "count")?,
                length: self.field(it, "length")?,
            },
            "Inst.Call" => Op::Call(it.read("callee")?, self.fields(it, "args")?),
            "Inst.Foreign" => {
                Op::Foreign(it.read("symbol")?, it.read("effect")?, self.fields(it, "args")?)
            }
            "Inst.Collect" => Op::Collect,
            "Inst.Landing" => Op::Landing,
            _ => return Err(it.unknown_form("Inst")),
        })
    }

    fn terminator(&mut self, it: Node<'_>) -> Result<Terminator> {
        Ok(match it.read("form")? {
            "Terminator.Jump" => Terminator::Jump(self.label(it, "target")?),
            "Terminator.Branch" => Terminator::Branch(
                self.test(it)?,
                self.label(it, "then")?,
                self.label(it, "otherwise")?,
            ),
            "Terminator.Switch" => Terminator::Switch {
                subject: self.field(it, "subject")?,
                cases: it
                    .get("cases")
                    .list(|it| Ok((it.read("value")?, self.label(it, "target")?)))?,
                default: self.label(it, "default")?,
            },
            "Terminator.Invoke" => Terminator::Invoke {
                callee: it.read("callee")?,
                args: self.fields(it, "args")?,
                next: self.label(it, "next")?,
                handler: self.label(it, "handler")?,
            },
            "Terminator.Return" => Terminator::Return(self.fields(it, "values")?),
            "Terminator.TailCall" => {
                Terminator::TailCall(it.read("callee")?, self.fields(it, "args")?)
            }
            "Terminator.Raise" => Terminator::Raise(self.field(it, "exception")?),
            "Terminator.Unreachable" => Terminator::Unreachable,
            _ => return Err(it.unknown_form("Terminator")),
        })
    }

    fn test(&mut self, owner: Node<'_>) -> Result<Test> {
        let it = owner.get("test");
        Ok(Test::new(it.read("comparison")?, self.field(it, "left")?, self.field(it, "right")?))
    }

    fn address(&mut self, owner: Node<'_>) -> Result<Address> {
        let it = owner.get("address");
        let mut address = Address::field(self.field(it, "base")?, it.read("offset")?);
        if !it.get("index").json.is_null() {
            address.index = Some((self.field(it, "index")?, it.read("scale")?));
        }
        Ok(address)
    }

    fn binders(&mut self, node: Node<'_>) -> Result<Vec<Value>> {
        node.list(|binder| self.binder(binder))
    }

    fn binder(&mut self, node: Node<'_>) -> Result<Value> {
        let name = node.read::<&str>("name")?.strip_prefix('%');
        let name = name.ok_or_else(|| node.error("the name of a value starts with `%`"))?;
        self.0.define_value(node.span, name, node.read("ty")?)
    }

    fn fields(&mut self, node: Node<'_>, key: &str) -> Result<Vec<Operand>> {
        node.get(key).list(|operand| self.operand(operand))
    }

    fn field(&mut self, node: Node<'_>, key: &str) -> Result<Operand> {
        self.operand(node.get(key))
    }

    fn operand(&mut self, node: Node<'_>) -> Result<Operand> {
        match node.json.as_str().and_then(|text| text.strip_prefix('%')) {
            Some(name) => Ok(self.0.value(node.span, name).into()),
            None => literal(node).map(Operand::Literal),
        }
    }

    fn label(&mut self, node: Node<'_>, key: &str) -> Result<Block> {
        Ok(self.0.block(node.span, node.read(key)?))
    }
}
