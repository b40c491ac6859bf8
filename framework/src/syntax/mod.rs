//! [`language!`](crate::language), and the text and JSON forms of the languages that it declares.

mod convert;
#[doc(hidden)]
pub mod generated;
mod json;
mod parse;
mod print;
mod reader;
mod select;
mod shrink;
mod term;
mod terminal;
mod tree;

pub use convert::convert;
pub use term::{Term, TermKind};
pub use terminal::Terminal;

/// Declares a language as a module, whole or as a difference from another.
///
/// ```
/// use pipeline_framework::{Span, language};
///
/// language! {
///     /// Arithmetic.
///     pub mod signed {
///         Program = { body: Expr };
///         Expr =
///             #[bare]
///             | Number(value: i64)
///             | Subtract(left: Expr, right: Expr)
///             | Negate(operand: Expr);
///     }
/// }
///
/// language! {
///     /// Arithmetic without negation.
///     pub mod unsigned extends signed {
///         Expr -= Negate;
///     }
/// }
///
/// struct RemoveNegation;
///
/// impl unsigned::Translate for RemoveNegation {
///     fn expr_negate(&mut self, at: Span, operand: signed::Expr) -> unsigned::Expr {
///         unsigned::Expr::subtract(at, unsigned::Expr::number(at, 0), self.expr(operand))
///     }
/// }
///
/// fn main() {
///     let before = signed::Expr::negate(Span::NONE, signed::Expr::number(Span::NONE, 7));
///     let after = unsigned::Translate::expr(&mut RemoveNegation, before);
///     assert_eq!(format!("{after:?}"), "(subtract 0 7)");
/// }
/// ```
///
/// | rule | meaning |
/// | --- | --- |
/// | `N = { field: Type, .. };` | declares or replaces a record; the first rule is the program |
/// | `N = \| A(field: Type, ..) \| B;` | declares or replaces a sum |
/// | `N += \| C(..);` and `N -= A \| B;` | add and remove forms |
/// | `-N;` | drops a nonterminal; those that nothing reaches go by themselves |
///
/// A field is a nonterminal, a [`Terminal`] imported by a `use` in the module, or a `Vec` or
/// `Option` of those. A record or a form may have these attributes:
///
/// | attribute | meaning |
/// | --- | --- |
/// | `#[bare]` | it is written without its name: `x` for `(var x)`, `(x int)` for `(param x int)` |
/// | `#[chain]` | its last field is what comes next, and is not indented |
/// | `#[definition]` | `--function` and `--no-library` select it, by its first name |
///
/// The module has a type for each nonterminal, with a span and builders; the traits `Visit` and
/// `VisitMut`; and, if it extends another, `Translate` and `TranslateAll`. Its program implements
/// [`Syntax`](crate::Syntax). A nonterminal with no difference anywhere within it is the parent's
/// own type.
#[macro_export]
macro_rules! language {
    ($($declaration:tt)*) => {
        $crate::syntax::generated::language! { $crate $($declaration)* }
    };
}

/// Runs the example in the manual.
#[cfg(doctest)]
#[doc = include_str!("../../../docs/languages.md")]
struct Manual;
