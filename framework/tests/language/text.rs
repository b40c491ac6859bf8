//! The printer, the parser and the grammar page.

use pipeline_framework::{Name, PrintOptions, Sources, Span, Syntax, with_deep_stack};

use crate::rich::{Expr, Program};
use crate::{lean, parse, print};

fn around(body: Expr) -> Program {
    Program::new(Span::NONE, Vec::new(), body)
}

fn with_spans(program: &Program) -> String {
    let mut options = PrintOptions::default();
    options.spans = true;
    program.print(&options)
}

#[test]
fn printed_text_reads_back_as_it_is() {
    let text = "\
(program
  [(function first [(x true) (y false)] x)
   (function second [] (if -1.5 \"a\\n\\\"b\\\"\" _))]
  (let x.1 (negate nothing)
  (let |odd name| (call first 1 2)
  (call second))))";
    assert_eq!(print(&parse::<Program>(text)), text);
}

#[test]
fn a_bare_form_keeps_its_name_where_it_would_read_back_as_another() {
    let program = around(Expr::var(Span::NONE, Name::new("nothing", 0)));
    assert_eq!(print(&program), "(program [] (var nothing))");
    assert_eq!(parse::<Program>(&print(&program)), program);
}

#[test]
fn any_name_and_any_float_survive() {
    for text in ["", "_", "1", "-2", "x.3", "+nan", "a b", "(", "|", ";", "@1..2", "é\\"] {
        let program = around(Expr::var(Span::NONE, Name::new(text, 0)));
        assert_eq!(parse::<Program>(&print(&program)), program, "{text}");
    }
    for bits in [1 << 63, 1, 0x7ff0 << 48, 0xfff8 << 48, 0x7ff0 << 48 | 5, 0x7fef << 48] {
        let program: Program =
            parse(&print(&around(Expr::float(Span::NONE, f64::from_bits(bits)))));
        let crate::rich::ExprKind::Float { value } = *program.body.kind else { panic!("{bits}") };
        assert_eq!(value.to_bits(), bits);
    }
}

#[test]
fn spans_read_back_and_move_no_line_break() {
    let program: Program = parse(&format!("(program [] (call f {}))", "(negate 12345) ".repeat(5)));
    let text = with_spans(&program);
    assert!(text.contains("(negate 12345@29..34)@21..35"), "{text}");
    assert_eq!(text.lines().count(), print(&program).lines().count());
    assert_eq!(with_spans(&parse(&format!("; moved\n{text}"))), text);
}

#[test]
fn one_definition_can_be_selected() {
    let program: Program = parse("(program [(function M.f [] 1) (function g [] 2)] 3)");
    let mut options = PrintOptions::default();
    options.function = Some("f");
    assert_eq!(program.print(&options), "(function M.f [] 1)\n");
}

#[test]
fn faults_are_placed() {
    for (text, column, message) in [
        ("", 1, "expected a program, found the end of the file"),
        ("(program [] 1", 1, "this is never closed"),
        ("(program [) 1)", 11, "expected `]`"),
        ("(program [] 1) 2", 16, "expected the end of the file"),
        ("(program () 1)", 10, "expected a list in `[` and `]`, found `()`"),
        ("(program [] (negat 1))", 13, "expected a form of `Expr`, found `(negat ...)`"),
        ("(program [] (negate 1 2))", 13, "expected `(negate operand)`, found 2 fields"),
        ("(program [] 9223372036854775808)", 13, "this is not a 64-bit number"),
        ("(program [] \"\\q\")", 14, "unknown escape"),
        ("(program [] 1@5..2)", 14, "expected a span, written `@START..END`"),
    ] {
        let sources = Sources::default();
        let error = Program::parse(&sources.add("test.ir", text), 0).unwrap_err();
        assert_eq!(
            (sources.locate(error.span()).unwrap().column, error.message()),
            (column, message)
        );
    }
}

#[test]
fn deep_trees_take_linear_space() {
    const DEPTH: usize = 20_000;
    with_deep_stack(|| {
        for (opening, closing) in [("(let x 1 ", ")"), ("(if ", " 1 2)"), ("(negate ", ")")] {
            let text = format!("(program [] {}0{})", opening.repeat(DEPTH), closing.repeat(DEPTH));
            let program: Program = parse(&text);
            let printed = print(&program);
            assert!(printed.len() < 200 * DEPTH);
            assert!(parse::<Program>(&printed) == program);
        }
    });
}

#[test]
fn endless_brackets_are_refused() {
    let file = Sources::default().add("test.ir", &"(".repeat(1_000_000));
    assert!(Program::parse(&file, 0).unwrap_err().message().starts_with("brackets nest more than"));
}

#[test]
fn a_language_describes_itself() {
    assert_eq!((Program::NAME, Program::SUMMARY), ("rich-text", "A little of everything."));
    assert!(Program::grammar().contains("  ; Changes the sign.\n  | (negate operand:Expr)\n"));
    let difference = "\
difference from rich-text:
  - Expr (negate operand:Expr)
  + Expr (subtract left:Expr right:Expr)
";
    assert!(lean::Program::grammar().ends_with(difference));
}
