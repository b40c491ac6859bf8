//! The JSON form, which plugins receive.

use pipeline_framework::{Span, Syntax};
use serde_json::{Value, json};

use crate::rich::Program;
use crate::{parse, print};

fn around(body: Value) -> Value {
    json!({ "form": "Program", "span": [1, 9], "functions": [], "body": body })
}

#[test]
fn a_node_is_its_form_its_span_and_its_fields() {
    let program: Program = parse("(program [] (if x -0.0 _)@3..4)@1..9");
    let body = json!({
        "form": "Expr.If",
        "span": [3, 4],
        "condition": { "form": "Expr.Var", "span": [17, 18], "name": "x" },
        "then": { "form": "Expr.Float", "span": [19, 23], "value": { "float": "-0.0" } },
        "otherwise": null,
    });
    assert_eq!(program.to_json(), around(body));
}

#[test]
fn extreme_values_cross_exactly() {
    let text =
        "(program [(function f [(x true)] +nan)] (call f -9223372036854775808 \"\\xc3\\xa9\"))";
    let sent = parse::<Program>(text).to_json().to_string();
    assert_eq!(print(&Program::from_json(serde_json::from_str(&sent).unwrap()).unwrap()), text);
}

#[test]
fn a_new_node_takes_the_span_of_its_parent() {
    let program = Program::from_json(around(json!({ "form": "Expr.Nothing" }))).unwrap();
    assert_eq!(program.body.span, Span::new(1, 9));
}

#[test]
fn faults_name_the_field() {
    for (body, fault) in [
        (json!(1), "in field `body` of Program: expected an object for `Expr`"),
        (
            json!({ "form": "Expr.Not" }),
            "in field `body` of Program: `Expr.Not` is not a form of `Expr`",
        ),
        (json!({ "form": "Expr.Int" }), "in field `value` of Expr.Int: it is missing"),
        (
            json!({ "form": "Expr.Nothing", "value": 1 }),
            "in field `body` of Program: `Expr.Nothing` has no field `value`",
        ),
    ] {
        assert_eq!(Program::from_json(around(body)).unwrap_err().message(), fault);
    }
}
