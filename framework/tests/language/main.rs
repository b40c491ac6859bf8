//! What `language!` generates, tried on one small family.

mod json;
mod shrink;
mod text;
mod traversals;

use pipeline_framework::{PrintOptions, Sources, Syntax, language};

language! {
    /// A little of everything.
    ///
    /// This paragraph is not part of the summary.
    pub mod rich as "rich-text" {
        use pipeline_framework::Name;

        Program = { functions: Vec<Function>, body: Expr };

        #[definition]
        Function = { name: Name, params: Vec<Param>, body: Expr };

        #[bare]
        Param = { name: Name, strict: bool };

        Expr =
            #[bare]
            | Int(value: i64)
            #[bare]
            | Float(value: f64)
            #[bare]
            | Text(value: String)
            #[bare]
            | Var(name: Name)
            | Nothing
            /// Changes the sign.
            | Negate(operand: Expr)
            | Call(callee: Name, args: Vec<Expr>)
            | If(condition: Expr, then: Expr, otherwise: Option<Expr>)
            #[chain]
            | Let(name: Name, value: Expr, rest: Expr);
    }
}

language! {
    /// Without negation.
    pub mod lean extends rich {
        Expr -= Negate;
        Expr += | Subtract(left: Expr, right: Expr);
    }
}

fn parse<L: Syntax>(text: &str) -> L {
    L::parse(&Sources::default().add("test.ir", text), 0).unwrap()
}

fn print(program: &impl Syntax) -> String {
    program.print(&PrintOptions::default()).trim_end().to_owned()
}

/// Each file in `slips` must fail to compile, with the message in the `.stderr` beside it.
/// `TRYBUILD=overwrite` renews those.
#[test]
fn slips_are_reported_where_they_are_made() {
    trybuild::TestCases::new().compile_fail("tests/language/slips/*.rs");
}
