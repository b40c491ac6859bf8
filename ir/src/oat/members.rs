//! What each member of the family is checked and run by.
//!
//! Until `type-oat` a program may have the user's faults in it, so it runs as typed Oat.

use pipeline_framework::{Diagnostic, Language, Name, Result, Set, Stop, World};

use super::languages::{scoped, surface, typed, without_for};
use super::{check, eval};

impl Language for surface::Program {}

impl Language for without_for::Program {}

impl Language for scoped::Program {
    fn check(&self) -> Result<()> {
        self.functions.iter().try_for_each(locals_are_unique)
    }
}

fn locals_are_unique(function: &scoped::Function) -> Result<()> {
    let mut locals: Vec<_> = function.params.iter().map(|param| (param.span, param.name)).collect();
    function.for_each_stmt(&mut |stmt| {
        if let scoped::StmtKind::Declare { name, .. } = *stmt.kind {
            locals.push((stmt.span, name));
        }
    });
    let mut seen = Set::<Name>::default();
    let twice = locals.into_iter().find(|&(_, name)| !seen.insert(name));
    twice
        .map_or(Ok(()), |(at, name)| Err(Diagnostic::new(at, format!("`{name}` is defined twice"))))
}

impl Language for typed::Program {
    fn check(&self) -> Result<()> {
        check::check(self)
    }

    fn eval(&self, world: &mut World<'_>) -> Result<(), Stop> {
        eval::eval(self, world)
    }
}
