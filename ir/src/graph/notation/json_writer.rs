//! Writes the JSON form, which `docs/ssa.md` describes.
//!
//! As in the declared languages, a node is an object whose `"form"` says what it is. An operand is
//! `"%value"`, `"$static"`, `"#immediate"`, an integer or `{"float": "1.5"}`.

use serde_json::{Value as Json, json};

use super::labels::Labels;
use crate::graph::block::{Block, Phi, Terminator};
use crate::graph::function::Function;
use crate::graph::instruction::{Address, Inst, Op, Operand, Test, Value};
use crate::machine::{Literal, Static, StaticObject};

pub(in crate::graph) fn to_json(statics: &[Static], functions: &[Function]) -> Json {
    let function = |function| Writer { function, labels: Labels::new(function) }.function();
    let functions = functions.iter().map(function).collect();
    node(
        "Program",
        [("statics", statics.iter().map(static_object).collect()), ("functions", functions)],
    )
}

fn node<const N: usize>(form: &str, fields: [(&str, Json); N]) -> Json {
    [("form", form.into())].into_iter().chain(fields).collect()
}

fn static_object(Static { name, mutable, object }: &Static) -> Json {
    let literals = object.literals().iter().map(|&it| literal(it)).collect();
    let object = match object {
        StaticObject::Record { tag, .. } => {
            node("Object.Record", [("tag", json!(tag)), ("fields", literals)])
        }
        StaticObject::Array { length, .. } => {
            node("Object.Array", [("length", json!(length)), ("items", literals)])
        }
        StaticObject::Bytes { length, bytes } => {
            let text: String = bytes.iter().copied().map(char::from).collect();
            node("Object.Bytes", [("length", json!(length)), ("bytes", json!({ "bytes": text }))])
        }
    };
    node("Static", [("name", json!(name)), ("mutable", json!(mutable)), ("object", object)])
}

fn literal(literal: Literal) -> Json {
    match literal {
        Literal::Int(value) => value.into(),
        Literal::Float(value) => json!({ "float": value }),
        Literal::Immediate(_) | Literal::Static(_) => json!(literal),
    }
}

struct Writer<'a> {
    function: &'a Function,
    labels: Labels,
}

impl Writer<'_> {
    fn function(&self) -> Json {
        let Function { name, span, params, results, .. } = self.function;
        let fields = [
            ("span", json!(span)),
            ("name", json!(name)),
            ("params", self.binders(params)),
            ("results", json!(results)),
            ("locals", self.binders(&self.labels.unassigned)),
            ("blocks", self.function.block_ids().map(|block| self.block(block)).collect()),
        ];
        node("Function", fields)
    }

    fn block(&self, block: Block) -> Json {
        let data = &self.function[block];
        let mut terminator = self.terminator(&data.terminator);
        terminator["span"] = json!(data.span);
        let fields = [
            ("label", self.label(block)),
            ("cold", data.is_cold.into()),
            ("phis", data.phis.iter().map(|phi| self.phi(phi)).collect()),
            ("insts", data.insts.iter().map(|inst| self.inst(inst)).collect()),
            ("terminator", terminator),
        ];
        node("Block", fields)
    }

    fn phi(&self, Phi { result, incoming }: &Phi) -> Json {
        let edge = |&(from, it): &_| {
            node("Incoming", [("block", self.label(from)), ("value", self.operand(it))])
        };
        node(
            "Phi",
            [("result", self.binder(*result)), ("incoming", incoming.iter().map(edge).collect())],
        )
    }

    fn inst(&self, Inst { span, results, op }: &Inst) -> Json {
        let mut inst = self.op(op);
        inst["results"] = self.binders(results);
        inst["span"] = json!(span);
        inst
    }

    fn op(&self, op: &Op) -> Json {
        let field = |key, operand| (key, self.operand(operand));
        match *op {
            Op::Copy(source) => node("Inst.Copy", [field("operand", source)]),
            Op::Int(op, left, right) => {
                node("Inst.Int", [("op", json!(op)), field("left", left), field("right", right)])
            }
            Op::Float(op, left, right) => {
                node("Inst.Float", [("op", json!(op)), field("left", left), field("right", right)])
            }
            Op::Unary(op, source) => {
                node("Inst.Unary", [("op", json!(op)), field("operand", source)])
            }
            Op::Compare(test) => node("Inst.Compare", [self.test(test)]),
            Op::Select(test, then, otherwise) => node(
                "Inst.Select",
                [self.test(test), field("then", then), field("otherwise", otherwise)],
            ),
            Op::Load(cell, alias, address) => node(
                "Inst.Load",
                [("cell", json!(cell)), ("alias", json!(alias)), self.address(address)],
            ),
            Op::Store { cell, alias, address, value, barrier } => {
                let (cell, alias) = (("cell", json!(cell)), ("alias", json!(alias)));
                let (value, barrier) = (field("value", value), ("barrier", barrier.into()));
                node("Inst.Store", [cell, alias, self.address(address), value, barrier])
            }
            Op::Record(tag, ref fields) => {
                node("Inst.Record", [("tag", tag.into()), ("fields", self.operands(fields))])
            }
            Op::Array { cell, count, length } => node(
                "Inst.Array",
                [("cell", json!(cell)), field("count", count), field("length", length)],
            ),
            Op::Call(callee, ref args) => {
                node("Inst.Call", [("callee", json!(callee)), ("args", self.operands(args))])
            }
            Op::Foreign(symbol, effect, ref args) => {
                let args = ("args", self.operands(args));
                node("Inst.Foreign", [("symbol", json!(symbol)), ("effect", json!(effect)), args])
            }
            Op::Collect => node("Inst.Collect", []),
            Op::Landing => node("Inst.Landing", []),
        }
    }

    fn terminator(&self, terminator: &Terminator) -> Json {
        let edge = |key, block| (key, self.label(block));
        match *terminator {
            Terminator::Jump(target) => node("Terminator.Jump", [edge("target", target)]),
            Terminator::Branch(test, then, otherwise) => node(
                "Terminator.Branch",
                [self.test(test), edge("then", then), edge("otherwise", otherwise)],
            ),
            Terminator::Switch { subject, ref cases, default } => {
                let case = |&(value, to): &(i64, _)| {
                    node("Case", [("value", value.into()), edge("target", to)])
                };
                let (subject, cases) = (self.operand(subject), cases.iter().map(case).collect());
                node(
                    "Terminator.Switch",
                    [("subject", subject), ("cases", cases), edge("default", default)],
                )
            }
            Terminator::Invoke { callee, ref args, next, handler } => {
                let (callee, args) = (("callee", json!(callee)), ("args", self.operands(args)));
                node(
                    "Terminator.Invoke",
                    [callee, args, edge("next", next), edge("handler", handler)],
                )
            }
            Terminator::Return(ref values) => {
                node("Terminator.Return", [("values", self.operands(values))])
            }
            Terminator::TailCall(callee, ref args) => node(
                "Terminator.TailCall",
                [("callee", json!(callee)), ("args", self.operands(args))],
            ),
            Terminator::Raise(exception) => {
                node("Terminator.Raise", [("exception", self.operand(exception))])
            }
            Terminator::Unreachable => node("Terminator.Unreachable", []),
        }
    }

    fn test(&self, Test { comparison, left, right }: Test) -> (&str, Json) {
        let (left, right) = (("left", self.operand(left)), ("right", self.operand(right)));
        ("test", node("Test", [("comparison", json!(comparison)), left, right]))
    }

    fn address(&self, Address { base, offset, index }: Address) -> (&str, Json) {
        let (index, scale) = index.map_or((Json::Null, 1), |(it, scale)| (self.operand(it), scale));
        let (base, offset) = (("base", self.operand(base)), ("offset", offset.into()));
        ("address", node("Address", [base, offset, ("index", index), ("scale", scale.into())]))
    }

    fn binders(&self, values: &[Value]) -> Json {
        values.iter().map(|&value| self.binder(value)).collect()
    }

    fn binder(&self, value: Value) -> Json {
        node(
            "Variable",
            [("name", self.operand(value.into())), ("ty", json!(self.function.ty(value)))],
        )
    }

    fn operands(&self, operands: &[Operand]) -> Json {
        operands.iter().map(|&operand| self.operand(operand)).collect()
    }

    fn operand(&self, operand: Operand) -> Json {
        match operand {
            Operand::Value(value) => format!("%{}", self.labels.values[value]).into(),
            Operand::Literal(value) => literal(value),
        }
    }

    fn label(&self, block: Block) -> Json {
        self.labels.blocks[block].as_str().into()
    }
}
