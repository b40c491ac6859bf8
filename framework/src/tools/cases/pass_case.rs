//! One pass's input as a case: `NAME.expected` holds its output.
//!
//! Whatever that file says, the output must pass its checker, read back as it was printed, and
//! behave as the input did.

use std::path::{Path, PathBuf};

use super::renumber::renumber;
use super::settings::{Outcome, Settings, render, trial_for, unplaced};
use crate::context::Context;
use crate::diagnostic::{Diagnostic, Result};
use crate::input::{IR, Input};
use crate::language::PrintOptions;
use crate::pipeline::{Plan, Step, Until};
use crate::program::Program;
use crate::report::Report;
use crate::runner::{Cause, Failure, Runner};
use crate::tools::behaviour::Trial;
use crate::tools::compiler::Compiler;
use crate::tools::diff::unified;
use crate::{encoding, files, ir_file};

pub(super) const UNCHANGED: &str = "; unchanged\n";
const STEP_LIMIT: u64 = 5_000_000;

pub(super) struct PassCase {
    path: PathBuf,
    input: Input,
    /// At least one.
    steps: Vec<Step>,
}

impl PassCase {
    /// The case in the file `path`, if it is one for a pass.
    pub(super) fn read(compiler: &Compiler, path: &Path) -> Result<Option<PassCase>, String> {
        let text = encoding::decode(files::read(path).map_err(unplaced)?).text;
        let find = |name: &str| compiler.pipeline.step(compiler.registry, name);
        let whole_path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
        let folder =
            files::folder_of(&whole_path).file_name().unwrap_or_default().to_string_lossy();
        let has = |extension| path.with_extension(extension).exists();
        let mut steps: Vec<Step> = match directive(&text, "passes:") {
            Some(names) => {
                names.split_whitespace().map(find).collect::<Result<_>>().map_err(unplaced)?
            }
            None if has("expected") => vec![find(&folder).map_err(unplaced)?],
            None if has("stdout") || has("error") => Vec::new(),
            None => find(&folder).into_iter().collect(),
        };
        if let Some(options) = directive(&text, "options:") {
            set_options(&mut steps, options).map_err(unplaced)?;
        }
        let input = Input::read(compiler.registry, &[path.to_owned()], None).map_err(unplaced)?;
        // A file's name can show in the IR, which must not depend on where the test is run from.
        let input = input.without_folders();
        Ok((!steps.is_empty()).then(|| PassCase { path: path.to_owned(), input, steps }))
    }

    pub(super) fn test(&self, compiler: &Compiler, settings: &Settings) -> Result<Outcome, String> {
        let cx = Context::default();
        let input = self.prepare(compiler, &cx).map_err(|error| render(error, cx.sources()))?;
        cx.take_warnings();
        let plan = Plan::of(input.language(), self.steps.clone());
        let mut runner = Runner::new(&cx, &plan, input.clone()).verifying(true);
        let mut says_changed = false;
        let result = loop {
            match runner.step(Until::End) {
                Ok(Some(ran)) => says_changed |= ran.changed,
                ended => break ended,
            }
        };
        let comment = |report: Report| format!("; {}\n", report.one_line());
        let warnings = cx.take_warnings().into_iter().map(|it| Report::warning(it, cx.sources()));
        let warnings: String = warnings.map(comment).collect();
        let actual = match result {
            Ok(_) => {
                let output = runner.program();
                check_round_trip(output)?;
                self.check_behaviour(compiler, &cx, &input, output)?;
                expectation(&cx, &input, output, says_changed)?
            }
            // A plugin's crash is no result to expect.
            Err(Failure { cause: Cause::Refused(error), .. }) if !self.has_plugin() => {
                comment(Report::error(error, cx.sources()))
            }
            Err(failure) => return Err(render(failure, cx.sources())),
        };
        let (path, actual) = (self.path.with_extension("expected"), actual + &warnings);
        let expected = files::read_if_present(&path).map_err(unplaced)?.map(encoding::decode);
        if expected.is_some_and(|expected| renumber(&expected.text) == renumber(&actual)) {
            return Ok(Outcome::Passed);
        }
        settings.expect(&path, Some(actual.as_bytes()))
    }

    /// The text of the first pass's input, without the library.
    pub(super) fn input_text(&self, compiler: &Compiler) -> Result<String> {
        let cx = Context::default();
        Ok(without_library(&cx, &self.prepare(compiler, &cx)?))
    }

    /// Whether it runs one pass, with its default options.
    pub(super) fn is_plain(&self) -> bool {
        matches!(&self.steps[..], [step] if step.options.is_empty())
    }

    fn has_plugin(&self) -> bool {
        self.steps.iter().any(|step| step.pass.is_plugin)
    }

    /// The first pass's input: IR in its language as it stands, and anything else compiled that far.
    fn prepare(&self, compiler: &Compiler, cx: &Context) -> Result<Program> {
        let first = &self.steps[0].pass;
        if let Some([a, b]) =
            self.steps.array_windows().find(|[a, b]| a.pass.to.name != b.pass.from.name)
        {
            let (a, b) = (a.pass.name, b.pass.name);
            return Err(Diagnostic::plain(format!("`{b}` does not read what `{a}` writes")));
        }
        let (plan, program) = compiler.start(cx, &self.input)?;
        if self.input.kind == IR && program.language().name == first.from.name {
            return Ok(program);
        }
        let mention = plan.steps.iter().position(|step| step.pass.name == first.name);
        let entrance =
            (0..=plan.steps.len()).find(|&at| plan.language_at(at).name == first.from.name);
        let position = mention.or(entrance).ok_or_else(|| {
            let (name, language) = (first.name, first.from.name);
            Diagnostic::plain(format!("`{name}` reads `{language}`, which this case never becomes"))
        })?;
        let mut runner = Runner::new(cx, &plan, program).verifying(true);
        runner.run(Until::Position(position))?;
        Ok(runner.into_program())
    }

    fn check_behaviour(
        &self,
        compiler: &Compiler,
        cx: &Context,
        input: &Program,
        output: &Program,
    ) -> Result<(), String> {
        let trial = Trial { step_limit: STEP_LIMIT, ..trial_for(&self.path)? };
        let rest = self.rest_of_pipeline(compiler, output);
        let observe =
            |program: &Program| trial.observe(compiler, &cx.fork(), &rest, program.clone());
        let before = match self.steps.iter().all(|step| !step.pass.is_necessary) {
            true => observe(input).ok().flatten(),
            false => trial.interpret(input),
        };
        // A fragment that cannot run is still a fair case.
        let Some(before) = before.filter(|before| before.is_complete()) else { return Ok(()) };
        match observe(output)
            .map_err(|error| render(error.within("running the output"), cx.sources()))?
        {
            Some(after) if before.is_contradicted_by(&after) => Err(format!(
                "the output does not behave as the input does\nbefore: {}after: {}{}",
                before.describe_against(&after),
                after.describe_against(&before),
                unified("input", &whole(input), "output", &whole(output)),
            )),
            _ => Ok(()),
        }
    }

    /// The necessary passes that come after this case's.
    fn rest_of_pipeline(&self, compiler: &Compiler, output: &Program) -> Plan {
        let plan = compiler.pipeline.plan_for_ir(output.language());
        let last = self.steps[self.steps.len() - 1].pass.name;
        let mention = plan.steps.iter().position(|step| step.pass.name == last);
        let mut rest = plan.tail(mention.map_or(0, |position| position + 1));
        rest.steps.retain(|step| step.pass.is_necessary);
        rest
    }
}

/// The rest of the comment line that starts with `key`, in IR or in any source language.
fn directive<'a>(text: &'a str, key: &str) -> Option<&'a str> {
    text.lines().find_map(|line| {
        let comment =
            [";", "(*", "/*", "//", "--", "#"].iter().find_map(|it| line.strip_prefix(it))?;
        let value = comment.trim().strip_prefix(key)?;
        Some(value.trim_end_matches("*)").trim_end_matches("*/").trim())
    })
}

/// Gives each of `options`, written as in a TOML inline table, to the steps that take it.
fn set_options(steps: &mut [Step], options: &str) -> Result<()> {
    let table: toml::Value =
        format!("{{ {options} }}").parse().map_err(|error: toml::de::Error| {
            Diagnostic::plain(error.message()).within("in `options:`")
        })?;
    for (name, value) in table.as_table().into_iter().flatten() {
        let value = serde_json::to_value(value).expect("JSON has room for any TOML value");
        let checks: Vec<_> =
            steps.iter().map(|step| step.pass.check_option(name, &value)).collect();
        if checks.iter().all(Result::is_err) {
            checks.into_iter().collect::<Result<()>>()?;
        }
        for step in steps.iter_mut().filter(|step| step.pass.check_option(name, &value).is_ok()) {
            step.options.insert(name.clone(), value.clone());
        }
    }
    Ok(())
}

fn expectation(
    cx: &Context,
    input: &Program,
    output: &Program,
    says_changed: bool,
) -> Result<String, String> {
    match (whole(input) == whole(output), says_changed) {
        (true, _) => Ok(UNCHANGED.to_owned()),
        (false, false) => {
            Err("the pass changed the program, but said that it did not\n".to_owned())
        }
        (false, true) => Ok(without_library(cx, output)),
    }
}

fn without_library(cx: &Context, program: &Program) -> String {
    let without_library = Some(cx.sources());
    ir_file::print(program, &PrintOptions { without_library, ..PrintOptions::default() })
}

fn check_round_trip(program: &Program) -> Result<(), String> {
    let (cx, text) = (Context::default(), whole(program));
    let read = ir_file::parse(&cx.sources().add("<output>", &text), &[program.language()]);
    let read =
        read.map_err(|error| render(error.within("the output does not read back"), cx.sources()))?;
    match unified("printed", &text, "read back", &whole(&read)) {
        diff if diff.is_empty() => Ok(()),
        diff => Err(format!("the output reads back differently\n{diff}")),
    }
}

fn whole(program: &Program) -> String {
    ir_file::print(program, &PrintOptions::default())
}
