//! Takes a program through a plan, one pass at a time. Every pass runs from here.

mod failure;
mod panics;

use std::time::{Duration, Instant};

pub(crate) use failure::{Cause, Failure, Label};
pub(crate) use panics::catch;

use crate::Map;
use crate::context::Context;
use crate::diagnostic::{Diagnostic, Result};
use crate::pipeline::{Plan, Step, Until};
use crate::program::Program;

/// A program on its way through a plan. After a [`Failure`] it is of no more use.
pub(crate) struct Runner<'a> {
    cx: &'a Context,
    plan: &'a Plan,
    /// Missing while a pass has it.
    program: Option<Program>,
    verifies: bool,
    /// The step that runs next.
    position: usize,
    runs: Map<&'static str, u32>,
    /// The rounds that the current fixpoint group has finished.
    rounds: u16,
    /// How many of its passes in a row have changed nothing.
    unchanged: usize,
}

/// What happened when a pass ran.
#[derive(Clone, Copy)]
pub(crate) struct Ran {
    pub label: Label,
    /// Its step's position in the plan.
    pub position: usize,
    pub changed: bool,
    pub time: Duration,
}

impl<'a> Runner<'a> {
    pub fn new(cx: &'a Context, plan: &'a Plan, program: Program) -> Runner<'a> {
        let (program, runs) = (Some(program), Map::default());
        Runner { cx, plan, program, verifies: false, position: 0, runs, rounds: 0, unchanged: 0 }
    }

    /// Whether to run the checker on the output of every pass.
    pub fn verifying(self, verifies: bool) -> Self {
        Runner { verifies, ..self }
    }

    pub fn program(&self) -> &Program {
        self.program.as_ref().expect("no pass has failed")
    }

    pub fn into_program(self) -> Program {
        self.program.expect("no pass has failed")
    }

    /// The position in the plan of the step that runs next.
    pub fn position(&self) -> usize {
        self.position
    }

    /// The run that comes next, unless the plan is done.
    pub fn upcoming(&self) -> Option<Label> {
        let pass = self.plan.steps.get(self.position)?.pass.name;
        Some(Label { pass, run: self.runs_of(pass) + 1 })
    }

    pub fn has_reached(&self, until: Until) -> bool {
        match until {
            Until::Run(pass, count) => self.runs_of(pass) >= count,
            Until::Position(position) => self.position >= position,
            Until::End => self.position == self.plan.steps.len(),
        }
    }

    /// Runs the next pass, unless `until` or the end of the plan has been reached.
    pub fn step(&mut self, until: Until) -> Result<Option<Ran>, Failure> {
        let Some(label) = self.upcoming().filter(|_| !self.has_reached(until)) else {
            return Ok(None);
        };
        let position = self.position;
        let (changed, time) =
            self.apply(&self.plan.steps[position]).map_err(|cause| Failure { label, cause })?;
        self.runs.insert(label.pass, label.run);
        self.advance(changed);
        Ok(Some(Ran { label, position, changed, time }))
    }

    /// Runs passes up to `until`.
    pub fn run(&mut self, until: Until) -> Result<(), Failure> {
        while self.step(until)?.is_some() {}
        Ok(())
    }

    /// An error if the plan ended before `until`, which named a run that never came.
    pub fn expect_reached(&self, until: Until) -> Result<()> {
        let Until::Run(pass, run) = until else { return Ok(()) };
        let (wanted, last) = (Label { pass, run }, Label { pass, run: self.runs_of(pass) });
        match self.has_reached(until) {
            true => Ok(()),
            false => {
                Err(Diagnostic::plain(format!("there is no `{wanted}`: the last is `{last}`")))
            }
        }
    }

    fn runs_of(&self, pass: &str) -> u32 {
        self.runs.get(pass).copied().unwrap_or(0)
    }

    fn apply(&mut self, step: &Step) -> Result<(bool, Duration), Cause> {
        let input = self.program.take().expect("no pass has failed");
        self.cx.set_options(&step.options);
        let start = Instant::now();
        let result = catch(|| (step.pass.run)(self.cx, input));
        let time = start.elapsed();
        let (output, changed) = result.map_err(Cause::Panicked)?.map_err(Cause::Refused)?;
        let output = self.program.insert(output);
        if self.verifies {
            let crashed = |text| Err(Diagnostic::plain(format!("the checker panicked: {text}")));
            catch(|| output.verify()).unwrap_or_else(crashed).map_err(Cause::IllFormed)?;
        }
        Ok((changed, time))
    }

    /// Moves on: to the next step, round a fixpoint group again, or out of it.
    fn advance(&mut self, changed: bool) {
        let Some(group) = self.plan.steps[self.position].group else {
            self.position += 1;
            return;
        };
        let members = self.plan.group_around(self.position);
        self.unchanged = if changed { 0 } else { self.unchanged + 1 };
        self.position += 1;
        if self.position == members.end {
            (self.position, self.rounds) = (members.start, self.rounds + 1);
        }
        // Once every member has left this very program alone, the rest of the round would too.
        if self.unchanged == members.len() || self.rounds == group.limit {
            (self.position, self.rounds, self.unchanged) = (members.end, 0, 0);
        }
    }
}
