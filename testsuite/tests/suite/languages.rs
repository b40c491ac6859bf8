//! A language declared as a difference from one in another crate.

use pipeline::ir::slang::{Constant, Operator, surface};
use pipeline::{Sources, Span, Syntax, language};

language! {
    /// Slang without negation, and with assertions.
    pub mod asserting extends surface {
        Expr -= Negate;
        Expr += | Assert(condition: Expr, source: Name);
    }
}

struct RemoveNegation;

impl asserting::Translate for RemoveNegation {
    fn expr_negate(&mut self, at: Span, operand: surface::Expr) -> asserting::Expr {
        let zero = asserting::Expr::const_(at, Constant::Int(0));
        asserting::Expr::binary(at, Operator::Subtract, zero, self.expr(operand))
    }
}

fn parse<L: Syntax>(text: &str) -> L {
    L::parse(&Sources::default().add("test.ir", text), 0).unwrap()
}

#[test]
fn a_pass_translates_from_the_other_crates_language() {
    let before = parse("(program (fun (x int) (negate x)))");
    let after = asserting::Translate::program(&mut RemoveNegation, before);
    assert_eq!(after, parse("(program (fun (x int) (binary - 0 x)))"));
}

#[test]
fn a_new_form_may_use_the_other_crates_terminals() {
    let program: asserting::Program = parse("(program (assert (not false) here))");
    assert_eq!(format!("{:?}", program.body), "(assert (not false) here)");
}
