//! One compilation as `run`, `build` and `eval` do it: with its passes printed, checked and timed
//! on request, and a pass's input saved if it crashes.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use clap::Args;

use super::arguments::{InputArgs, PrintArgs, UntilArgs};
use super::session::Session;
use crate::context::Context;
use crate::diagnostic::{Diagnostic, Result};
use crate::input::Input;
use crate::ir_file;
use crate::language::PrintOptions;
use crate::pipeline::{Plan, Until};
use crate::program::Program;
use crate::report::Report;
use crate::runner::{Cause, Failure, Label, Ran, Runner};
use crate::target::EmitOptions;
use crate::tools::compiler::{Compiler, Emitted};
use crate::tools::diff::unified;

#[derive(Args)]
pub(super) struct CompileArgs {
    #[command(flatten)]
    pub input: InputArgs,
    #[command(flatten)]
    until: UntilArgs,
    /// Run the checker after every pass
    #[arg(long)]
    verify: bool,
    /// Print the time that each pass takes, to standard error
    #[arg(long)]
    time_passes: bool,
    #[command(flatten)]
    print: PrintArgs,
    /// Print the IR to standard error after each run of this pass, or after this stage
    #[arg(long, value_name = "NAME")]
    print_after: Vec<String>,
    /// Print what each pass changes to standard error, as a diff
    #[arg(long)]
    print_changed: bool,
}

/// What stays the same while a program is compiled.
pub(super) struct Job<'a> {
    session: &'a Session<'a>,
    args: &'a CompileArgs,
    pub compiler: Compiler<'a>,
    pub input: Input,
    pub cx: Context,
    pub plan: Plan,
    /// What `--until` says.
    pub until: Option<Until>,
}

/// A job under way.
pub(super) struct Compilation<'a> {
    pub job: &'a Job<'a>,
    runner: Runner<'a>,
    /// What `--print-after` has yet to print. A bare name stands for every run.
    watched: Vec<(Until, bool)>,
    /// The IR as `--print-changed` last saw it.
    last_text: Option<String>,
    times: Vec<(String, Duration)>,
}

impl CompileArgs {
    /// Parses the program, and hands its compilation to `work`.
    pub fn compile<T>(
        &self,
        session: &Session,
        work: impl FnOnce(&mut Compilation) -> Result<T, Report>,
    ) -> Result<T, Report> {
        let compiler = session.compiler()?;
        let (input, cx, start) = (self.input.read(&compiler)?, Context::default(), Instant::now());
        let started = compiler.start(&cx, &input);
        let times = vec![("(parse)".to_owned(), start.elapsed())];
        session.report_warnings(&cx);
        let (plan, program) = started.map_err(|error| Report::error(error, cx.sources()))?;
        let until = self.until.resolve(&plan)?;
        let watch = |name: &String| Ok((Until::parse(name, &plan)?, !name.contains('#')));
        let watched =
            self.print_after.iter().map(watch).collect::<Result<_>>().map_err(Report::usage)?;
        let job = Job { session, args: self, compiler, input, cx, plan, until };
        let last_text = self.print_changed.then(|| job.print(&program));
        let runner = Runner::new(&job.cx, &job.plan, program).verifying(self.verify);
        let mut compilation = Compilation { job: &job, runner, watched, last_text, times };
        let result = work(&mut compilation);
        compilation.report_times();
        // The process is about to end, and freeing a large program takes time.
        std::mem::forget(compilation);
        result
    }
}

impl Job<'_> {
    pub fn error(&self, error: Diagnostic) -> Report {
        Report::error(error, self.cx.sources())
    }

    pub fn print_options(&self) -> PrintOptions<'_> {
        self.args.print.options(&self.cx)
    }

    /// An error if `output` is one of the program's files, or one of `others`.
    pub fn refuse_to_replace_input(&self, output: &Path, others: &[PathBuf]) -> Result<(), Report> {
        let Ok(target) = output.canonicalize() else { return Ok(()) };
        let mut inputs =
            self.args.input.files.iter().chain(others).chain(&self.compiler.pipeline.input);
        if target.is_file() && inputs.any(|input| input.canonicalize().is_ok_and(|it| it == target))
        {
            let message = format!("the output would replace the input `{}`", output.display());
            return Err(Report::usage(Diagnostic::plain(message)));
        }
        Ok(())
    }

    fn print(&self, program: &Program) -> String {
        ir_file::print(program, &self.print_options())
    }

    fn explain(&self, failure: Failure) -> Report {
        if matches!(failure.cause, Cause::Refused(_)) {
            return self.error(failure.into());
        }
        let saved = self.save_input_of(failure.label);
        let error = Diagnostic::from(failure).note("this is a bug in a pass, not in the program");
        self.error(match saved {
            Some(path) => error.note(format!("the pass's input is saved in {}", path.display())),
            None => error,
        })
    }

    /// Compiling again up to the pass is cheaper than keeping a copy before every one.
    fn save_input_of(&self, label: Label) -> Option<PathBuf> {
        let cx = Context::default();
        let (plan, program) = self.compiler.start(&cx, &self.input).ok()?;
        let mut runner = Runner::new(&cx, &plan, program);
        while runner.upcoming()? != label {
            runner.step(Until::End).ok()?;
        }
        let text = ir_file::print(runner.program(), &PrintOptions::default());
        let prefix = format!("{}-crash-", label.pass);
        let mut file = tempfile::Builder::new().prefix(&prefix).suffix(".ir").tempfile().ok()?;
        file.write_all(text.as_bytes()).ok()?;
        Some(file.keep().ok()?.1)
    }
}

impl Compilation<'_> {
    pub fn program(&self) -> &Program {
        self.runner.program()
    }

    /// Runs passes up to `until`.
    pub fn run(&mut self, until: Until) -> Result<(), Report> {
        while self.step(until)?.is_some() {}
        self.runner.expect_reached(until).map_err(Report::usage)
    }

    /// Runs the next pass, if there is one before `until`.
    pub fn step(&mut self, until: Until) -> Result<Option<Ran>, Report> {
        let result = self.runner.step(until);
        self.job.session.report_warnings(&self.job.cx);
        let ran = result.map_err(|failure| self.job.explain(failure))?;
        Ok(ran.inspect(|ran| self.show(ran)))
    }

    /// The program as it stands, narrowed as the command line asks.
    pub fn text(&self) -> Result<String, Report> {
        let text = self.job.print(self.program());
        match &self.job.args.print.function {
            Some(name) if text.lines().skip(1).all(str::is_empty) => {
                let error = Diagnostic::plain(format!("the program has no function `{name}` here"));
                Err(Report::unplaced(error.note("an earlier pass may have inlined or dropped it")))
            }
            _ => Ok(text),
        }
    }

    pub fn emit(&mut self, options: &EmitOptions) -> Result<Emitted, Report> {
        let (job, start) = (self.job, Instant::now());
        let emitted = job.compiler.emit(&job.cx, self.program(), options);
        self.times.push(("(emit)".to_owned(), start.elapsed()));
        job.session.report_warnings(&job.cx);
        emitted.map_err(|error| job.error(error))
    }

    fn show(&mut self, &Ran { label, time, .. }: &Ran) {
        let (job, runner) = (self.job, &self.runner);
        if job.args.time_passes {
            self.times.push((label.to_string(), time));
        }
        let mut is_watched = false;
        self.watched.retain(|&(point, is_every_run)| {
            let is_due = match point {
                Until::Run(pass, _) => pass == label.pass && runner.has_reached(point),
                _ => runner.has_reached(point),
            };
            is_watched |= is_due;
            !is_due || is_every_run && matches!(point, Until::Run(..))
        });
        if is_watched {
            job.session.log(&format!("; after {label}\n{}", job.print(runner.program())));
        }
        if let Some(last) = &mut self.last_text {
            let text = job.print(runner.program());
            job.session.log(&unified(
                &format!("before {label}"),
                last,
                &format!("after {label}"),
                &text,
            ));
            *last = text;
        }
    }

    fn report_times(&self) {
        if !self.job.args.time_passes {
            return;
        }
        let total: Duration = self.times.iter().map(|(_, time)| *time).sum();
        let rows = self.times.iter().map(|(name, time)| (name.as_str(), *time));
        for (name, time) in rows.chain([("(total)", total)]) {
            let (milliseconds, share) =
                (time.as_secs_f64() * 1e3, time.div_duration_f64(total) * 1e2);
            self.job.session.log(&format!("{name:<28} {milliseconds:>9.3} ms {share:>5.1}%\n"));
        }
    }
}
