//! The languages, and what their programs mean: one checker, and two interpreters.

mod evaluate;
mod grammars;
mod limits;
mod reduce_graph;
mod scope;
mod terminals;

use pipeline_framework::syntax::convert;
use pipeline_framework::{Language, Result, Stop, World};

pub use grammars::{applicative, combinators, lifted, ordered, parsed, plain};
pub use scope::check_scope;
pub use terminals::{Builtin, Operator, Strategy};

/// A parsed term has no meaning until it has a strategy, so it is run in the next language down.
impl Language for parsed::Program {}

/// `convert` copies a program into the language that a checker or an interpreter is written for.
macro_rules! run_with {
    ($interpreter:path: $($language:ident),+) => {$(
        impl Language for $language::Program {
            fn check(&self) -> Result<()> {
                check_scope(&convert(self)?)
            }

            fn eval(&self, world: &mut World<'_>) -> Result<(), Stop> {
                let result = $interpreter(&convert(self).expect("it has every form"), world)?;
                _ = writeln!(world.stdout, "{result}");
                Ok(())
            }
        }
    )+};
}

run_with!(evaluate::run: ordered, plain);
run_with!(reduce_graph::run: lifted, applicative, combinators);
