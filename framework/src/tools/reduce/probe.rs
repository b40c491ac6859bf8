//! Asks whether one pass fails on a program as it did on another.

use std::time::Duration;

use crate::context::Context;
use crate::pipeline::{Plan, Step, Until, check_plan};
use crate::program::Program;
use crate::runner::{Cause, Label, Runner, catch};
use crate::tools::behaviour::{Behaviour, Trial};
use crate::tools::blame::{Fault, FaultKind, Inquiry, Suspect};

/// For an executable whose program an interpreter has run to its end.
const TIME_LIMIT: Duration = Duration::from_secs(2);

pub(super) struct Probe<'a> {
    inquiry: &'a Inquiry<'a>,
    original: &'a Fault,
    /// The passes that ran before the guilty one, with no group left to repeat; then the rest.
    plan: Plan,
    /// The guilty pass's position there.
    guilty: usize,
    /// The last position up to that one at which the program can be interpreted.
    witness: Option<usize>,
}

impl<'a> Probe<'a> {
    pub fn new(inquiry: &'a Inquiry<'a>, program: &Program, original: &'a Fault) -> Probe<'a> {
        let Inquiry { cx, plan, trial, .. } = inquiry;
        let (cx, glance) = (context_for(cx, program), Trial { step_limit: 0, ..(*trial).clone() });
        let mut runner = Runner::new(&cx, plan, program.clone());
        let (mut positions, mut witness) = (Vec::new(), None);
        loop {
            witness = glance.interpret(runner.program()).map(|_| positions.len()).or(witness);
            if runner.upcoming() == Some(original.culprit.label) {
                break;
            }
            let Ok(Some(ran)) = runner.step(Until::End) else { break };
            positions.push(ran.position);
        }
        let guilty = positions.len();
        positions.extend(original.culprit.position..plan.steps.len());
        let steps = positions.iter().map(|&at| Step { group: None, ..plan.steps[at].clone() });
        let front_end = positions.iter().take_while(|&&at| at < plan.front_end).count();
        let plan = Plan { steps: steps.collect(), front_end, ..(*plan).clone() };
        Probe { inquiry, original, plan, guilty, witness }
    }

    pub fn is_guilty(&self, pass: &str) -> bool {
        self.original.culprit.label.pass == pass
    }

    /// Lists of positions at which to shrink, the quickest first. The other starts where a front
    /// end leaves the program, whose structure is then still plain to see.
    pub fn routes(&self) -> Vec<Vec<usize>> {
        // Only an interpreter can tell that a smaller program still has a meaning.
        let is_crash = matches!(self.original.kind, FaultKind::Failed(_));
        let last = (is_crash || self.witness.is_none()).then_some(self.guilty);
        let stops = self.witness.into_iter().chain(last);
        let mut near: Vec<usize> = stops.filter_map(|stop| self.unassuming(stop)).collect();
        near.dedup();
        let start = self.unassuming(self.plan.front_end.min(self.guilty));
        let far = start.filter(|&start| near.first().is_some_and(|&first| start < first));
        let far = far.map(|start| [&[start], &near[..]].concat());
        [near].into_iter().chain(far).collect()
    }

    /// The last position up to `limit` from which the way through the guilty pass assumes no
    /// property of the program. Shrinking could break one unseen.
    fn unassuming(&self, limit: usize) -> Option<usize> {
        let steps = &self.plan.steps[..self.plan.steps.len().min(self.guilty + 1)];
        let from = |at: usize| Plan::of(self.plan.language_at(at), steps[at..].to_vec());
        (0..=limit).rfind(|&at| check_plan(&from(at)).is_ok())
    }

    /// Runs the steps between two positions.
    pub fn advance(&self, from: usize, to: usize, program: Program) -> Option<Program> {
        if from == to {
            return Some(program);
        }
        let (cx, plan) = (context_for(self.inquiry.cx, &program), self.plan.tail(from));
        let mut runner = Runner::new(&cx, &plan, program);
        runner.run(Until::Position(to - from)).ok()?;
        Some(runner.into_program()).filter(is_well_formed)
    }

    /// The original fault, if `program`, which need not be valid, shows it from `position` on.
    pub fn fault(&self, position: usize, program: &Program) -> Option<Fault> {
        if !is_well_formed(program) {
            return None;
        }
        let (input, kind) = match &self.original.kind {
            FaultKind::Failed(cause) => {
                let input = self.advance(position, self.guilty, program.clone())?;
                let again = self.run_guilty(input.clone()).err()?;
                (input, (gist(&again) == gist(cause)).then_some(FaultKind::Failed(again))?)
            }
            FaultKind::Differs { before, .. } => self.difference(position, program, before)?,
        };
        let label = Label { run: 1, ..self.original.culprit.label };
        Some(Fault { culprit: Suspect { label, position: self.guilty, input, output: None }, kind })
    }

    fn difference(
        &self,
        position: usize,
        program: &Program,
        original: &Behaviour,
    ) -> Option<(Program, FaultKind)> {
        // A smaller program that runs for much longer has probably stopped ending.
        let trial = self.trial(2 * original.steps + 1000);
        let witness = self.witness.filter(|&at| at >= position);
        let (seen, input) = match witness {
            Some(witness) => {
                let program = self.advance(position, witness, program.clone())?;
                let seen = trial.interpret(&program).filter(Behaviour::is_complete)?;
                (Some(seen), self.advance(witness, self.guilty, program)?)
            }
            None => (None, self.advance(position, self.guilty, program.clone())?),
        };
        let is_optional = self.plan.steps.get(self.guilty).is_some_and(|it| !it.pass.is_necessary);
        let without = || self.observe(&trial, input.clone()).filter(Behaviour::is_complete);
        let before = seen.or_else(|| is_optional.then(without)?)?;
        let after =
            self.observe(&self.trial(before.endless()), self.run_guilty(input.clone()).ok()?)?;
        // Where other passes lie between the two runs, leaving this one out must mend the program.
        let is_shared = is_optional && witness.is_some_and(|witness| witness < self.guilty);
        if !before.is_contradicted_by(&after) || is_shared && before.is_contradicted_by(&without()?)
        {
            return None;
        }
        let (before, after) = (Box::new(before), Box::new(after));
        Some((input, FaultKind::Differs { before, after, others: Vec::new() }))
    }

    fn run_guilty(&self, input: Program) -> Result<Program, Cause> {
        let (cx, plan) = (context_for(self.inquiry.cx, &input), self.plan.tail(self.guilty));
        let mut runner = Runner::new(&cx, &plan, input).verifying(true);
        runner.step(Until::End).map_err(|failure| failure.cause)?;
        Ok(runner.into_program())
    }

    /// The next run of a program that is past the guilty pass.
    fn observe(&self, trial: &Trial, program: Program) -> Option<Behaviour> {
        let rest = self.plan.tail(self.plan.steps.len().min(self.guilty + 1));
        let cx = context_for(self.inquiry.cx, &program);
        trial.observe(self.inquiry.compiler, &cx, &rest, program).ok()?
    }

    fn trial(&self, steps: u64) -> Trial {
        let trial = self.inquiry.trial.clone();
        Trial { step_limit: steps.min(trial.step_limit), time_limit: TIME_LIMIT, ..trial }
    }
}

/// Fresh names start just above the program's own, as they will when it is read from a file.
fn context_for(cx: &Context, program: &Program) -> Context {
    let cx = cx.restart();
    cx.avoid_names_of(program);
    cx
}

fn is_well_formed(program: &Program) -> bool {
    matches!(catch(|| program.verify()), Ok(Ok(())))
}

/// What two failures share if they are the same: their message, apart from names and numbers.
fn gist(cause: &Cause) -> (std::mem::Discriminant<Cause>, String) {
    let message = match cause {
        Cause::Refused(error) | Cause::IllFormed(error) => error.message(),
        Cause::Panicked(text) => text.rsplit_once(" (at ").map_or(text.as_str(), |it| it.1),
    };
    let unquoted = message.split('`').step_by(2).flat_map(str::split_whitespace);
    let is_plain = |word: &&str| word.chars().all(char::is_alphabetic) || word.contains(".rs:");
    (std::mem::discriminant(cause), unquoted.filter(is_plain).collect())
}
