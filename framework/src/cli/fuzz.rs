//! `fuzz`: checks random programs, and reduces those that a pass breaks.

use std::num::NonZeroUsize;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Args;
use indicatif::{ProgressBar, ProgressStyle};

use super::arguments::{LinkArgs, UntilArgs};
use super::reduce::CaseArgs;
use super::session::{CommandResult, Session};
use crate::context::Context;
use crate::diagnostic::Diagnostic;
use crate::pipeline::Plan;
use crate::report::Report;
use crate::target::Emit;
use crate::tools::behaviour::Trial;
use crate::tools::compiler::Compiler;
use crate::tools::fuzz::{Fuzzer, Source};
use crate::{Set, files};

const EXAMPLES: &str = "\
Examples:
  {name} fuzz --pipeline my.toml         try your own passes
  {name} fuzz --count 5000 --shuffle     and in many orders
  {name} fuzz --seed 17 --count 1        that one again
  {name} fuzz --write-programs programs  only write the programs";

/// Check random programs, and reduce those that a pass breaks
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Fuzz {
    /// How many programs to try
    #[arg(short = 'n', long, default_value_t = 200)]
    count: u64,
    /// The first program's seed; the others follow it
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// About how many definitions each program has
    #[arg(long, default_value_t = 3, value_parser = clap::value_parser!(u16).range(1..))]
    size: u16,
    /// Write programs in this source language [default: one that meets the inserted passes]
    #[arg(long, value_name = "EXTENSION")]
    lang: Option<String>,
    /// Drop and move optional passes, differently for each program
    #[arg(long)]
    shuffle: bool,
    #[command(flatten)]
    until: UntilArgs,
    /// Go on after a failure, and reduce the first of each pass
    #[arg(short, long)]
    keep_going: bool,
    /// How many programs to check at once [default: one for each processor]
    #[arg(short, long)]
    jobs: Option<NonZeroUsize>,
    /// Write the programs to this folder, in place of checking them
    #[arg(long, value_name = "FOLDER")]
    write_programs: Option<PathBuf>,
    #[command(flatten)]
    case: CaseArgs,
    #[command(flatten)]
    link: LinkArgs,
}

impl Fuzz {
    pub fn run(self, session: &Session) -> CommandResult {
        let compiler = &session.compiler()?;
        let ((source, plan), size) = (self.source(compiler)?, self.size.into());
        self.until.resolve(&plan)?;
        let seeds = self.seed..self.seed.saturating_add(self.count);
        if let Some(folder) = &self.write_programs {
            return write_programs(folder, source, size, seeds).map_err(Report::unplaced);
        }
        let native = Some(self.link.options(Emit::Executable));
        let trial = Trial { native, ..Trial::new(Vec::new()) };
        let (shuffles, until) = (self.shuffle, self.until.until.as_deref());
        let fuzzer = Fuzzer { compiler, source, size, shuffles, until, trial };
        let failures = self.search(&fuzzer, seeds);
        let mut blamed = Set::default();
        for &seed in &failures {
            self.explain(session, &fuzzer, seed, &mut blamed)?;
        }
        session.print(&match failures[..] {
            [] => format!("ok: {} programs checked\n", self.count),
            [seed] if !self.keep_going => {
                format!("seed {seed} failed, after {} that passed\n", seed - self.seed)
            }
            _ => format!("{} of {} programs failed\n", failures.len(), self.count),
        })?;
        Ok(if failures.is_empty() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
    }

    /// Without `--lang`, the generator whose programs meet the most plugins and inserted passes.
    fn source(&self, compiler: &Compiler) -> Result<(Source, Plan), Report> {
        let sources = || compiler.registry.extensions::<Source>().copied();
        let is_wanted = |it: &Source| self.lang.as_ref().is_none_or(|lang| lang == it.extension);
        let reach = |(_, Plan { steps, .. }): &(Source, Plan)| {
            std::cmp::Reverse((
                steps.iter().filter(|step| step.is_inserted).count(),
                !steps.is_empty(),
            ))
        };
        let ways = sources().filter(is_wanted).filter_map(|it| Some((it, it.plan(compiler)?)));
        ways.min_by_key(reach).ok_or_else(|| {
            Report::usage(match &self.lang {
                Some(lang) => {
                    Diagnostic::plain(format!("there is no generator of `{lang}` programs"))
                        .suggest(lang, sources().map(|source| source.extension))
                }
                None => Diagnostic::plain("this compiler has no generator of programs")
                    .note("`Registry::generator` adds one"),
            })
        })
    }

    fn search(&self, fuzzer: &Fuzzer<'_>, seeds: Range<u64>) -> Vec<u64> {
        let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} programs, {eta} left");
        let bar = ProgressBar::new(self.count).with_style(style.expect("the template is valid"));
        let jobs = self.jobs.or(std::thread::available_parallelism().ok()).map_or(1, usize::from);
        let failures = fuzzer.search(seeds, jobs.min(256), self.keep_going, &|| bar.inc(1));
        bar.finish_and_clear();
        failures
    }

    /// Reports a seed that failed, and reduces it unless its pass has been `blamed` before.
    fn explain(
        &self,
        session: &Session,
        fuzzer: &Fuzzer<'_>,
        seed: u64,
        blamed: &mut Set<&'static str>,
    ) -> Result<(), Report> {
        let cx = &Context::default();
        // A generated program's lines are too long to be worth quoting.
        let report = |error: Diagnostic| {
            session.report(&Report::unplaced(error.within(&format!("seed {seed}"))))
        };
        match fuzzer.sample(cx, seed).and_then(|sample| Ok((fuzzer.check(cx, &sample)?, sample))) {
            Err(error) => report(error),
            Ok((None, _)) => report(Diagnostic::plain("it failed once, but not a second time")),
            Ok((Some(fault), sample)) => {
                report(fault.diagnostic());
                if blamed.insert(fault.culprit.label.pass) {
                    let (inquiry, name) = (fuzzer.inquiry(cx, &sample), format!("seed_{seed}"));
                    self.case.reduce(session, &inquiry, &sample.program, &fault, &name)?;
                }
            }
        }
        Ok(())
    }
}

fn write_programs(
    folder: &Path,
    source: Source,
    size: usize,
    seeds: Range<u64>,
) -> Result<ExitCode, Diagnostic> {
    std::fs::create_dir_all(folder).map_err(|error| files::failure("make", folder, error))?;
    for (name, text) in seeds.map(|seed| source.file(seed, size)) {
        files::write(&folder.join(name), text.as_bytes())?;
    }
    Ok(ExitCode::SUCCESS)
}
