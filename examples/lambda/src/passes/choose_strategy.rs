//! Gives a term the order of evaluation that the pipeline file asks for.
//!
//! ```text
//! (program e)  =>  (program need e)
//! ```

use pipeline_framework::{Context, Pass, PassOption, Result, Term, Terminal};

use super::check_scope::CLOSED;
use crate::languages::{Strategy, ordered, parsed};

const STRATEGY: PassOption = PassOption::text("strategy", "need", "value, name, need or normal");

pub struct ChooseStrategy;

impl Pass for ChooseStrategy {
    type From = parsed::Program;
    type To = ordered::Program;
    const NAME: &'static str = "choose-strategy";
    const SUMMARY: &'static str = "Says when arguments are evaluated";
    const OPTIONS: &'static [PassOption] = &[STRATEGY];
    const REQUIRES: &'static [&'static str] = &[CLOSED];

    fn run(&self, cx: &Context, program: parsed::Program) -> Result<ordered::Program> {
        let strategy = Strategy::from_term(&Term::word(&*cx.text(&STRATEGY)))?;
        // The two languages differ in `Program` alone, so they share one `Expr` type.
        Ok(ordered::Program::new(program.span, strategy, program.body))
    }
}
