//! What the compiler expects the library to define. Such names have the number zero.

use pipeline_framework::{Name, Span};
use pipeline_ir::core::Type;
use pipeline_ir::ml::Failure;
use pipeline_ir::ml::typed::Expr;

macro_rules! names {
    ($($function:ident = $text:literal;)*) => {$(
        pub(super) fn $function() -> Name {
            static NAME: std::sync::LazyLock<Name> = std::sync::LazyLock::new(|| Name::new($text, 0));
            *NAME
        }
    )*};
}

names! {
    list = "list";
    nil = "[]";
    cons = "::";
    option = "option";
    none = "None";
    some = "Some";
    make_ref = "ref";

    lazy_type = "lazy_t";
    suspended = "Suspended";
    forced = "Forced";
    force_lazy = "force_lazy";

    print_format = "format4";
    scan_format = "Scans.scan_format";

    division_by_zero = "Division_by_zero";
    invalid_argument = "Invalid_argument";
    finish_program = "finish_program";
    report_uncaught = "report_uncaught";
    printable_int = "Printable_int";
    printable_float = "Printable_float";
    printable_string = "Printable_string";
    unprintable = "Unprintable";
}

/// The exception that a failure raises.
pub(super) fn failure(failure: Failure) -> Name {
    Name::new(if failure == Failure::Assert { "Assert_failure" } else { "Match_failure" }, 0)
}

/// The list of these items, which has the type `ty`.
pub(super) fn list_of(at: Span, ty: Type, items: Vec<Expr>) -> Expr {
    let empty = Expr::construct(at, ty, nil(), Vec::new());
    items.into_iter().rfold(empty, |rest, item| Expr::construct(at, ty, cons(), vec![item, rest]))
}
