//! The checker and the interpreter of the tree languages.

use pipeline_framework::syntax::convert;
use pipeline_framework::{Language, Result, Stop, World};

use super::flatten::flatten;
use super::languages::{canonical, nested};
use crate::graph;

impl Language for nested::Program {
    fn check(&self) -> Result<()> {
        graph::check(&self.statics, &flatten(self)?, false)
    }

    fn eval(&self, world: &mut World<'_>) -> Result<(), Stop> {
        let functions = flatten(self).map_err(|fault| Stop::Stuck(fault.message().to_owned()))?;
        graph::eval(&self.statics, &functions, world)
    }
}

impl Language for canonical::Program {
    fn check(&self) -> Result<()> {
        widen(self).check()
    }

    fn eval(&self, world: &mut World<'_>) -> Result<(), Stop> {
        widen(self).eval(world)
    }
}

fn widen(program: &canonical::Program) -> nested::Program {
    convert(program).expect("every canonical form is a form of `tree`")
}
