//! Unification that explains itself when it fails.

use pipeline_framework::{Diagnostic, Result, Span};

use super::Inference;
use super::types::{Clash, Printer, Shape, Ty, Types};

impl<'t> Inference<'t> {
    /// Makes the expression at `at`, of type `actual`, fit where `expected` is wanted.
    pub(super) fn expect(&self, at: Span, actual: Ty<'t>, expected: Ty<'t>) -> Result<()> {
        self.unify_or(at, actual, expected, &|actual, expected| {
            format!("this expression has type `{actual}`, but `{expected}` is expected")
        })
    }

    /// The same for a pattern.
    pub(super) fn expect_pattern(&self, at: Span, actual: Ty<'t>, expected: Ty<'t>) -> Result<()> {
        self.unify_or(at, actual, expected, &|actual, expected| {
            format!("this pattern matches values of type `{actual}`, but `{expected}` is expected")
        })
    }

    /// Unifies two types, or fails with what `message` says of them.
    pub(super) fn unify_or(
        &self,
        at: Span,
        actual: Ty<'t>,
        expected: Ty<'t>,
        message: &dyn Fn(&str, &str) -> String,
    ) -> Result<()> {
        let Err(clash) = self.types.unify(actual, expected) else { return Ok(()) };
        self.types.check_size(at)?;
        let mut printer = Printer::default();
        let (actual, expected) = (printer.show(actual), printer.show(expected));
        let error = Diagnostic::new(at, message(&actual, &expected));
        Err(match clash {
            Clash::Different(left, right) => {
                let texts = (printer.show(left), printer.show(right));
                match (left.shape(), right.shape()) {
                    (Shape::Apply(..), Shape::Apply(..)) if texts.0 == texts.1 => {
                        error.note(format!("two different types are called `{}`", texts.0))
                    }
                    _ if texts == (actual, expected) => error,
                    _ => error.note(format!("`{}` is not `{}`", texts.0, texts.1)),
                }
            }
            Clash::Occurs(variable) => {
                error.note(format!("`{}` would have to contain itself", printer.show(variable)))
            }
            Clash::Escapes(tycon) => {
                error.note(format!("the type `{}` would escape its scope", tycon.name.text()))
            }
            Clash::TooLarge => Types::too_large(at),
        })
    }
}

/// One type, for a message that shows no other.
pub(super) fn show(ty: Ty<'_>) -> String {
    Printer::default().show(ty)
}

/// `1 argument`, `2 arguments`.
pub(super) fn arguments(count: usize) -> String {
    format!("{count} argument{}", if count == 1 { "" } else { "s" })
}
