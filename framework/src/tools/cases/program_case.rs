//! A whole program as a case: `NAME.stdout` and `NAME.exit` hold what it does, or `NAME.error` the
//! line at which it is refused.

use std::path::Path;

use super::settings::{Outcome, Settings, render, trial_for, unplaced};
use crate::context::Context;
use crate::diagnostic::{Diagnostic, Result};
use crate::input::Input;
use crate::language::PrintOptions;
use crate::pipeline::{Plan, Until};
use crate::program::Program;
use crate::runner::{Cause, Runner};
use crate::target::EmitOptions;
use crate::tools::behaviour::{Behaviour, Ending, Trial};
use crate::tools::blame::{FaultKind, Inquiry};
use crate::tools::compiler::Compiler;

/// The step limit where there is no executable, and an interpreter's one run must reach the end.
const ONLY_RUN_LIMIT: u64 = 1_000_000_000;

/// Why a program has no behaviour to compare.
enum Unrun {
    Refused(Diagnostic),
    Broken(String),
}

pub(super) fn test(
    compiler: &Compiler,
    path: &Path,
    settings: &Settings,
) -> Result<Outcome, String> {
    let cx = Context::default();
    let input = Input::read(compiler.registry, &[path.to_owned()], None).map_err(unplaced)?;
    let mut trial = trial_for(path)?;
    let usual = if settings.check { trial.step_limit } else { ONLY_RUN_LIMIT };
    trial.step_limit = settings.step_limit.unwrap_or(usual);
    let attempt = Attempt { compiler, cx: &cx, trial, settings };
    let result = compiler.start(&cx, &input).map_err(Unrun::Refused).and_then(|(plan, program)| {
        if settings.check { attempt.check(&plan, program) } else { attempt.run(&plan, program) }
    });
    let expect =
        |extension, actual: Option<&[u8]>| settings.expect(&path.with_extension(extension), actual);
    let number = |number: u32| format!("{number}\n").into_bytes();
    match result {
        Ok(Behaviour { stdout, ending: Ending::Exit(status), .. }) => {
            if path.with_extension("error").exists() && !settings.bless {
                return Err("the program should be refused, but it compiles\n".to_owned());
            }
            let is_written = status != 0 || path.with_extension("exit").exists();
            let status = is_written.then(|| number(status.into()));
            let outcome = expect("stdout", Some(&stdout))?.max(expect("exit", status.as_deref())?);
            Ok(outcome.max(expect("error", None)?))
        }
        Ok(behaviour) => Err(behaviour.describe_against(&behaviour)),
        Err(Unrun::Refused(error)) => match cx.sources().locate(error.span()) {
            Some(at) if !path.with_extension("stdout").exists() => {
                expect("error", Some(&number(at.line)))
                    .map_err(|why| render(error, cx.sources()) + &why)
            }
            _ => Err(render(error, cx.sources())),
        },
        Err(Unrun::Broken(why)) => Err(why),
    }
}

struct Attempt<'a> {
    compiler: &'a Compiler<'a>,
    cx: &'a Context,
    trial: Trial,
    settings: &'a Settings,
}

impl Attempt<'_> {
    fn run(&self, plan: &Plan, program: Program) -> Result<Behaviour, Unrun> {
        let mut runner = Runner::new(self.cx, plan, program);
        runner.run(Until::End).map_err(|failure| match failure.cause {
            Cause::Refused(error) => Unrun::Refused(error),
            _ => self.broken(failure.into()),
        })?;
        let program = runner.program();
        if !self.compiler.has_target_for(program) {
            return self
                .trial
                .interpret(program)
                .ok_or_else(|| self.cannot_run(program.language().name));
        }
        let emitted = self.compiler.emit(self.cx, program, &EmitOptions::default());
        let executable = emitted.map_err(|error| self.broken(error))?;
        let execute = |variables| {
            self.trial.execute(&executable.path, variables).map_err(|it| self.broken(it))
        };
        let plain = execute(&[])?;
        if !self.settings.variables.is_empty() {
            let again = execute(&self.settings.variables)?;
            if plain.is_contradicted_by(&again) {
                let (first, second) =
                    (plain.describe_against(&again), again.describe_against(&plain));
                return Err(Unrun::Broken(format!("plainly: {first}with --again-with: {second}")));
            }
        }
        Ok(plain)
    }

    fn check(&self, plan: &Plan, program: Program) -> Result<Behaviour, Unrun> {
        let Attempt { compiler, cx, trial, .. } = self;
        let inquiry = Inquiry { compiler, cx, plan, until: Until::End, trial };
        let findings = inquiry.check(program).map_err(|error| self.broken(error))?;
        let Some(fault) = findings.fault else {
            return findings.behaviour.ok_or_else(|| self.cannot_run(plan.start.name));
        };
        if let FaultKind::Failed(Cause::Refused(error)) = fault.kind {
            return Err(Unrun::Refused(error));
        }
        let evidence = fault.evidence(&PrintOptions::default());
        Err(Unrun::Broken(render(fault.diagnostic(), cx.sources()) + &evidence))
    }

    fn broken(&self, error: Diagnostic) -> Unrun {
        Unrun::Broken(render(error, self.cx.sources()))
    }

    fn cannot_run(&self, language: &str) -> Unrun {
        Unrun::Broken(format!("this pipeline has no way to run `{language}`\n"))
    }
}
