//! Refuses a term with a free variable, such as `\x. y`. It changes nothing.

use pipeline_framework::syntax::convert;
use pipeline_framework::{Context, Result, Rewrite};

use crate::languages::{check_scope, parsed};

pub const CLOSED: &str = "closed";

pub struct CheckScope;

impl Rewrite for CheckScope {
    type Language = parsed::Program;
    const NAME: &'static str = "check-scope";
    const SUMMARY: &'static str = "Refuses a term with a free variable";
    const PROVIDES: &'static [&'static str] = &[CLOSED];

    fn run(&self, _: &Context, program: &mut parsed::Program) -> Result<bool> {
        check_scope(&convert(program)?).map(|()| false)
    }
}
