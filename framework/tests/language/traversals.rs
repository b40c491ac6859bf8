//! Visitors, translations and `convert`.

use pipeline_framework::syntax::convert;
use pipeline_framework::{Name, Span, Syntax};

use crate::rich::{self, ExprKind, Visit};
use crate::{lean, parse, print};

const SAMPLE: &str = "(program [(function f [(x true)] (negate x))] (if 1 (call f (negate 2)) 3))";

#[test]
fn a_translation_writes_only_the_form_that_goes() {
    struct RemoveNegation;

    impl lean::Translate for RemoveNegation {
        fn expr_negate(&mut self, at: Span, operand: rich::Expr) -> lean::Expr {
            lean::Expr::subtract(at, lean::Expr::int(at, 0), self.expr(operand))
        }

        fn map_name(&mut self, name: Name) -> Name {
            Name::new(name, 7)
        }
    }

    let before: rich::Program = parse(SAMPLE);
    let after = lean::Translate::program(&mut RemoveNegation, before.clone());
    let expected = "(program [(function f.7 [(x.7 true)] (subtract 0 x.7))] (if 1 (call f.7 (subtract 0 2)) 3))";
    assert_eq!(print(&after), expected);
    assert_eq!(after.body.span, before.body.span);
}

#[test]
fn a_nonterminal_with_no_difference_within_is_the_parents_type() {
    let param: lean::Param = rich::Param::new(Span::NONE, Name::new("x", 0), true);
    assert_eq!(format!("{param:?}"), "(x true)");
}

#[test]
fn a_visitor_meets_terminals_in_order() {
    struct Integers(Vec<i64>);

    impl Visit for Integers {
        fn visit_i64(&mut self, value: &i64) {
            self.0.push(*value);
        }
    }

    let (program, mut integers, mut names) =
        (parse::<rich::Program>(SAMPLE), Integers(vec![]), vec![]);
    integers.visit_program(&program);
    program.for_each_name(&mut |name| names.push(name.to_string()));
    assert_eq!(integers.0, [1, 2, 3]);
    assert_eq!(names, ["f", "x", "x", "f"]);
}

#[test]
fn a_rewrite_meets_children_before_their_parent() {
    let mut program: rich::Program = parse("(program [] (negate (negate (negate 5))))");
    program.rewrite_exprs(&mut |expr| {
        if let ExprKind::Negate { operand } = &*expr.kind
            && let ExprKind::Int { value } = *operand.kind
        {
            *expr = rich::Expr::int(expr.span, -value);
        }
    });
    assert_eq!(print(&program), "(program [] -5)");
}

#[test]
fn convert_copies_shared_forms_and_refuses_the_others() {
    let shared: rich::Program = parse("(program [] (let x 1 (if x nothing _)))");
    assert_eq!(print(&convert::<_, lean::Program>(&shared).unwrap()), print(&shared));
    let error = convert::<_, lean::Program>(&parse::<rich::Program>(SAMPLE)).unwrap_err();
    assert_eq!(error.message(), "`Expr.Negate` is not a form of the other language");
}

mod strict {
    use pipeline_framework::{Span, language};

    use crate::{parse, print};

    language! {
        pub mod unary {
            Program = { count: Count };
            Count = | Zero | Next(previous: Count);
        }
    }

    language! {
        pub mod doubled extends unary {
            Count += | Twice(half: Count);
        }
    }

    struct Double;

    impl doubled::TranslateAll for Double {
        fn program(&mut self, program: unary::Program) -> doubled::Program {
            doubled::Program::new(program.span, self.count(program.count))
        }

        fn count_zero(&mut self, at: Span) -> doubled::Count {
            doubled::Count::zero(at)
        }

        fn count_next(&mut self, at: Span, previous: unary::Count) -> doubled::Count {
            doubled::Count::twice(at, self.count(previous))
        }
    }

    #[test]
    fn the_strict_trait_sends_each_form_to_its_method() {
        let after = doubled::TranslateAll::program(&mut Double, parse("(program (next zero))"));
        assert_eq!(print(&after), "(program (twice zero))");
    }
}
