//! What the code that `language!` generates calls. Nothing else should: it changes with the macro.

use std::fmt;

pub use pipeline_macros::language;
pub use serde_json::Value;

pub use super::json::{from_json, to_json};
pub use super::parse::parse;
pub use super::print::print;
pub use super::select::definitions;
pub use super::shrink::shrink;
use super::terminal::Terminal;
pub use super::tree::{Form, Nonterminal, Parts, Reflect, Shape, Tree, map_all, node};
pub use crate::__implement_syntax as implement_syntax;
use crate::language::PrintOptions;
pub use crate::span::Span;

/// A node whose fields can be shown to `Visitor`, a `Visit` of the language of `Program`.
#[diagnostic::on_unimplemented(message = "`{Visitor}` does not implement the `Visit` of `{Self}`")]
pub trait Walk<Program, Visitor: ?Sized> {
    /// Visits each field.
    fn walk(&self, visitor: &mut Visitor);
}

/// A node whose fields can be shown to `Visitor`, a `VisitMut` of the language of `Program`.
#[diagnostic::on_unimplemented(
    message = "`{Visitor}` does not implement the `VisitMut` of `{Self}`"
)]
pub trait WalkMut<Program, Visitor: ?Sized> {
    /// Visits each field.
    fn walk_mut(&mut self, visitor: &mut Visitor);
}

/// Compiles only for a terminal.
pub fn is_terminal<T: Terminal>() {}

/// The last arm of a match that has one for each form.
pub fn unknown_form() -> ! {
    unreachable!("a language's grammar lists all its forms")
}

/// Writes a node in its text form.
pub fn debug(node: &dyn Reflect, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    f.write_str(print(node.to_tree(), &PrintOptions::default()).trim_end())
}

/// Implements `Syntax` for a language's program.
#[doc(hidden)]
#[macro_export]
macro_rules! __implement_syntax {
    ($program:ty, $name:literal, $summary:literal, $page:literal) => {
        const _: () = {
            use ::std::string::String;
            use $crate::syntax::generated::{self, Reflect, Value};

            impl $crate::Syntax for $program {
                const NAME: &'static str = $name;
                const SUMMARY: &'static str = $summary;

                fn grammar() -> String {
                    String::from($page)
                }

                fn print(&self, options: &$crate::PrintOptions<'_>) -> String {
                    generated::print(self.to_tree(), options)
                }

                fn parse(file: &$crate::SourceFile, start: usize) -> $crate::Result<Self> {
                    let term = $crate::Term::parse(file, start)?;
                    Ok(Self::from_tree(generated::parse(Self::shape(), &term)?))
                }

                fn to_json(&self) -> Value {
                    generated::to_json(&self.to_tree())
                }

                fn from_json(json: Value) -> $crate::Result<Self> {
                    Ok(Self::from_tree(generated::from_json(Self::shape(), &json)?))
                }

                fn for_each_name(&self, visit: &mut dyn FnMut($crate::Name)) {
                    self.to_tree().for_each_name(visit);
                }

                fn definitions(&self) -> ::std::vec::Vec<($crate::Name, $crate::Span)> {
                    generated::definitions(&self.to_tree())
                }

                fn shrink(&self, judge: &mut dyn FnMut(Self) -> $crate::Verdict) {
                    generated::shrink(self.to_tree(), &mut |tree| judge(Self::from_tree(tree)));
                }
            }
        };
    };
}
