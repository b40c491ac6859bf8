//! Finds the guilty pass by native runs alone, for a program that is too long for interpreters.
//!
//! Each build has the optional passes up to some position, and none after it.

use super::behaviour::{Behaviour, Trial};
use super::compiler::Compiler;
use crate::context::Context;
use crate::pipeline::{Plan, Until, check_plan};
use crate::program::Program;
use crate::runner::Runner;

pub(super) struct Bisection<'a> {
    pub compiler: &'a Compiler<'a>,
    pub cx: &'a Context,
    pub plan: &'a Plan,
    pub trial: &'a Trial,
    pub program: &'a Program,
}

impl Bisection<'_> {
    /// What the program does with the optional passes before `position` only.
    pub fn run(&self, position: usize) -> Option<Behaviour> {
        let (cx, mut plan) = (self.cx.fork(), self.plan.clone());
        let later = plan.steps.split_off(position);
        plan.steps.extend(later.into_iter().filter(|step| step.pass.is_necessary));
        check_plan(&plan).ok()?;
        let mut runner = Runner::new(&cx, &plan, self.program.clone());
        runner.run(Until::End).ok()?;
        self.trial.link_and_run(self.compiler, &cx, runner.program()).ok()?
    }

    /// The position of a pass that turns a `good` build, as with no optional pass, into a bad one,
    /// as with all of them; and what that one does.
    pub fn search(&self, good: &Behaviour, mut bad: Behaviour) -> (usize, Behaviour) {
        let (mut low, mut high) = (0, self.plan.steps.len());
        while high - low > 1 {
            let middle = low.midpoint(high);
            match self.run(middle).filter(|it| good.is_contradicted_by(it)) {
                Some(behaviour) => (high, bad) = (middle, behaviour),
                None => low = middle,
            }
        }
        (low, bad)
    }
}
