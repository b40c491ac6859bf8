//! Names the first pass that breaks a program.
//!
//! The program is checked and interpreted after every pass, and run natively at the end. Each run
//! is held against the last good one. Where languages have no interpreter, several passes lie
//! between two runs: then the guilty one is the one whose omission mends the program. Where runs are
//! cut short, native builds with and without the optional passes are compared too.

use std::time::Duration;

use super::behaviour::{Behaviour, Ending, Trial};
use super::bisect::Bisection;
use super::compiler::Compiler;
use super::diff::{abridge, unified};
use crate::context::Context;
use crate::diagnostic::{Diagnostic, Result};
use crate::ir_file;
use crate::language::PrintOptions;
use crate::pipeline::{Plan, Until, check_plan};
use crate::program::Program;
use crate::runner::{Cause, Failure, Label, Runner};

/// Past this many steps, comparing two programs' text is cheaper than running the second.
const LONG_RUN: u64 = 100_000;
/// Once this many runs have hit the step limit, the others will too, and are stopped sooner.
const FULL_ATTEMPTS: usize = 3;
const DIFF_LINES: usize = 200;

#[derive(Default)]
pub(crate) struct Findings {
    pub fault: Option<Fault>,
    /// The last run that nothing contradicts, and a complete one if there was any.
    pub behaviour: Option<Behaviour>,
    /// How many passes ran.
    pub passes: usize,
    /// How many runs were interpreted to their end, and how many were cut short at the step limit.
    pub complete_runs: usize,
    pub limited_runs: usize,
    /// How a run ended that needed more than an interpreter has.
    pub unsupported: Option<Ending>,
    /// How the executable ended, if one was run.
    pub native: Option<Ending>,
}

pub(crate) struct Fault {
    pub culprit: Suspect,
    pub kind: FaultKind,
}

pub(crate) enum FaultKind {
    Failed(Cause),
    Differs {
        before: Box<Behaviour>,
        after: Box<Behaviour>,
        /// Other passes that may be the guilty one, as nothing could be run between them.
        others: Vec<Label>,
    },
}

/// One run of a pass.
pub(crate) struct Suspect {
    pub label: Label,
    /// Its step's position in the plan.
    pub position: usize,
    pub input: Program,
    /// Missing if the pass gave none.
    pub output: Option<Program>,
}

/// What is to be checked, and how.
pub(crate) struct Inquiry<'a> {
    pub compiler: &'a Compiler<'a>,
    pub cx: &'a Context,
    pub plan: &'a Plan,
    pub until: Until,
    pub trial: &'a Trial,
}

impl Inquiry<'_> {
    /// An error is one that no pass can be blamed for, such as a failure to link.
    pub fn check(&self, program: Program) -> Result<Findings> {
        let mut findings = Findings::default();
        // The passes that have run since the program last did.
        let mut suspects = Vec::new();
        if self.plan.front_end == 0 {
            findings.behaviour = self.interpret(&program, &mut findings);
        }
        let mut runner = Runner::new(self.cx, self.plan, program.clone()).verifying(true);
        while let Some(label) = runner.upcoming().filter(|_| !runner.has_reached(self.until)) {
            let (position, input) = (runner.position(), runner.program().clone());
            let mut suspect = Suspect { label, position, input, output: None };
            findings.passes += 1;
            if let Err(Failure { cause, .. }) = runner.step(self.until) {
                suspect.output =
                    matches!(cause, Cause::IllFormed(_)).then(|| runner.into_program());
                findings.fault = Some(Fault { culprit: suspect, kind: FaultKind::Failed(cause) });
                return Ok(findings);
            }
            let output = runner.program();
            let is_slow = findings.behaviour.as_ref().is_some_and(|it| it.steps > LONG_RUN);
            // A pass's own word that it changed nothing is not taken.
            if is_slow && text(&suspect.input) == text(output) {
                continue;
            }
            let behaviour = self.interpret(output, &mut findings);
            let is_cleared = |it: &Behaviour| it.is_complete() && !findings.is_contradicted_by(it);
            suspect.output = (!behaviour.as_ref().is_some_and(is_cleared)).then(|| output.clone());
            suspects.push(suspect);
            match behaviour {
                Some(behaviour) if findings.is_contradicted_by(&behaviour) => {
                    return Ok(self.convict(findings, suspects, behaviour));
                }
                // Before the front end's checks are done, being stuck may be the program's fault.
                Some(behaviour)
                    if behaviour.is_complete() || position + 1 >= self.plan.front_end =>
                {
                    if let Some(fault) = self.doubt_first_run(&findings, &mut suspects, &behaviour)
                    {
                        return Ok(Findings { fault: Some(fault), ..findings });
                    }
                    if findings.accept(behaviour) {
                        suspects.clear();
                    }
                }
                _ => {}
            }
        }
        runner.expect_reached(self.until)?;
        if runner.has_reached(Until::End) {
            return self.check_executable(findings, suspects, &program, runner.program());
        }
        Ok(findings)
    }

    fn interpret(&self, program: &Program, findings: &mut Findings) -> Option<Behaviour> {
        let share = if findings.limited_runs < FULL_ATTEMPTS { 1 } else { 10 };
        let behaviour = self.trial.interpret_within(program, self.trial.step_limit / share)?;
        findings.complete_runs += usize::from(behaviour.is_complete());
        findings.limited_runs += usize::from(behaviour.ending == Ending::StepLimit);
        if matches!(behaviour.ending, Ending::Unsupported(_)) {
            findings.unsupported = Some(behaviour.ending.clone());
        }
        Some(behaviour)
    }

    fn check_executable(
        &self,
        mut findings: Findings,
        mut suspects: Vec<Suspect>,
        first: &Program,
        program: &Program,
    ) -> Result<Findings> {
        let mut trial = self.trial.clone();
        if !findings.behaviour.as_ref().is_some_and(Behaviour::is_complete) {
            // It may read further than the interpreters did, and it may never end.
            trial.input();
            trial.time_limit = trial.time_limit.min(Duration::from_secs(10));
        }
        let Some(behaviour) = trial.link_and_run(self.compiler, self.cx, program)? else {
            return Ok(findings);
        };
        findings.native = Some(behaviour.ending.clone());
        if findings.limited_runs > 0
            && let Some(fault) = self.bisect(&findings, &trial, first, &behaviour)
        {
            return Ok(Findings { fault: Some(fault), ..findings });
        }
        if !findings.is_contradicted_by(&behaviour) {
            findings.accept(behaviour);
            return Ok(findings);
        }
        if suspects.is_empty() {
            // The last IR ran as it should, so the fault lies in what turns it into a file.
            let (label, position) = (Label { pass: "emit", run: 1 }, self.plan.steps.len());
            suspects.push(Suspect { label, position, input: program.clone(), output: None });
        }
        Ok(self.convict(findings, suspects, behaviour))
    }

    /// The optional pass, if any, because of which the executable did `last`.
    fn bisect(
        &self,
        findings: &Findings,
        trial: &Trial,
        program: &Program,
        last: &Behaviour,
    ) -> Option<Fault> {
        let Inquiry { compiler, cx, plan, .. } = *self;
        let bisection = Bisection { compiler, cx, plan, trial, program };
        let is_fit = |it: &Behaviour| it.is_complete() && !findings.is_contradicted_by(it);
        let before = bisection.run(0).filter(|it| is_fit(it) && it.is_contradicted_by(last))?;
        let (position, after) = bisection.search(&before, last.clone());
        let mut runner = Runner::new(cx, plan, program.clone());
        runner.run(Until::Position(position)).ok()?;
        let input = runner.program().clone();
        let label = runner.step(Until::End).ok()??.label;
        let culprit = Suspect { label, position, input, output: Some(runner.into_program()) };
        let (before, after) = (Box::new(before), Box::new(after));
        Some(Fault { culprit, kind: FaultKind::Differs { before, after, others: Vec::new() } })
    }

    /// The first run has nothing before it to be held against, so it is held against the runs
    /// without each optional pass that came earlier.
    fn doubt_first_run(
        &self,
        findings: &Findings,
        suspects: &mut Vec<Suspect>,
        after: &Behaviour,
    ) -> Option<Fault> {
        if findings.behaviour.is_some() {
            return None;
        }
        let (index, before) = suspects.iter().enumerate().find_map(|(index, suspect)| {
            Some((index, self.without(suspect).filter(|it| it.is_contradicted_by(after))?))
        })?;
        let (before, after) = (Box::new(before), Box::new(after.clone()));
        let kind = FaultKind::Differs { before, after, others: Vec::new() };
        Some(Fault { culprit: suspects.swap_remove(index), kind })
    }

    fn convict(
        &self,
        findings: Findings,
        mut suspects: Vec<Suspect>,
        after: Behaviour,
    ) -> Findings {
        let before = findings.behaviour.clone().expect("only an earlier run is contradicted");
        let mends =
            |it: &Suspect| self.without(it).is_some_and(|run| !before.is_contradicted_by(&run));
        let guilty = if suspects.len() == 1 { Some(0) } else { suspects.iter().position(mends) };
        if guilty.is_none() && suspects.iter().any(|it| !self.is_optional(it)) {
            suspects.retain(|it| !self.is_optional(it));
        }
        let culprit = suspects.remove(guilty.unwrap_or(0));
        let others = suspects.iter().map(|it| it.label).filter(|_| guilty.is_none()).collect();
        let kind = FaultKind::Differs { before: Box::new(before), after: Box::new(after), others };
        Findings { fault: Some(Fault { culprit, kind }), ..findings }
    }

    fn is_optional(&self, suspect: &Suspect) -> bool {
        self.plan.steps.get(suspect.position).is_some_and(|step| !step.pass.is_necessary)
    }

    /// The next run of the program if `suspect` is left out, where it can be.
    fn without(&self, suspect: &Suspect) -> Option<Behaviour> {
        if !self.is_optional(suspect) {
            return None;
        }
        let mut plan = self.plan.tail(suspect.position);
        plan.steps.remove(0);
        check_plan(&plan).ok()?;
        self.trial.observe(self.compiler, &self.cx.fork(), &plan, suspect.input.clone()).ok()?
    }
}

impl Findings {
    fn is_contradicted_by(&self, after: &Behaviour) -> bool {
        self.behaviour.as_ref().is_some_and(|before| before.is_contradicted_by(after))
    }

    /// Takes `behaviour` as the one to hold later runs against, unless it tells less than the last.
    fn accept(&mut self, behaviour: Behaviour) -> bool {
        if self.behaviour.as_ref().is_some_and(|it| matches!(it.ending, Ending::Stuck(_))) {
            // Whatever a program with no meaning becomes, it is still that program.
            return true;
        }
        let tells_as_much =
            behaviour.is_complete() || !self.behaviour.as_ref().is_some_and(Behaviour::is_complete);
        if tells_as_much {
            self.behaviour = Some(behaviour);
        }
        tells_as_much
    }
}

impl Fault {
    /// What went wrong, in one sentence that names the pass.
    pub fn diagnostic(&self) -> Diagnostic {
        let label = self.culprit.label;
        match &self.kind {
            FaultKind::Failed(cause) => Failure { label, cause: cause.clone() }.into(),
            FaultKind::Differs { others, .. } => {
                let error =
                    Diagnostic::plain(format!("pass `{label}` changes what the program does"));
                let others: Vec<String> = others.iter().map(|other| format!("`{other}`")).collect();
                match others.join(", ") {
                    list if list.is_empty() => error,
                    list => {
                        error.note(format!("or one of {list}: nothing can be run between them"))
                    }
                }
            }
        }
    }

    /// The two results, if they differ.
    pub fn results(&self) -> String {
        let FaultKind::Differs { before, after, .. } = &self.kind else { return String::new() };
        let (old, new) = (before.describe_against(after), after.describe_against(before));
        format!("before {0}: {old}after {0}: {new}", self.culprit.label)
    }

    /// The two results, if they differ, and what the pass did to the IR.
    pub fn evidence(&self, options: &PrintOptions<'_>) -> String {
        let Suspect { label, input, output, .. } = &self.culprit;
        let (old_name, new_name) = (format!("before {label}"), format!("after {label}"));
        let mut evidence = self.results();
        if let Some(output) = output {
            let (old, new) = (ir_file::print(input, options), ir_file::print(output, options));
            evidence += &abridge(&unified(&old_name, &old, &new_name, &new), DIFF_LINES);
        }
        evidence
    }
}

fn text(program: &Program) -> String {
    program.text(&PrintOptions::default())
}
