//! `compare`: did my pass help?

use std::num::NonZeroU32;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::OnceLock;
use std::time::Duration;

use clap::Args;
use serde_json::{Value, json};

use super::arguments::LinkArgs;
use super::session::{CommandResult, Session};
use crate::diagnostic::Diagnostic;
use crate::files;
use crate::input::Input;
use crate::report::Report;
use crate::target::Emit;
use crate::tools::behaviour::Trial;
use crate::tools::compiler::Compiler;
use crate::tools::measure::{Measures, Subject};

const EXAMPLES: &str = "\
Examples:
  {name} compare FILE... --pipeline my.toml --against default
  {name} compare FILE --against o0 --json

A program reads the `.stdin` file beside it, or else this command's standard input.";

/// Measure programs under two pipelines: operations, allocation, code size and times
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Compare {
    /// The programs, one in each file [default: the pipeline file's `input`]
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The pipeline to hold --pipeline against
    #[arg(long, value_name = "FILE", default_value = "default")]
    against: PathBuf,
    /// Print JSON in place of a table
    #[arg(long)]
    json: bool,
    /// Take the least time of this many runs
    #[arg(long, value_name = "COUNT", default_value = "3")]
    runs: NonZeroU32,
    /// Give up counting operations after this many
    #[arg(long, value_name = "COUNT", default_value_t = 100_000_000)]
    step_limit: u64,
    #[command(flatten)]
    link: LinkArgs,
}

/// One program under `--pipeline`, and under `--against`.
struct Comparison<'a> {
    path: &'a Path,
    sides: [Measures; 2],
}

/// A row of the table.
struct Figure {
    title: &'static str,
    key: &'static str,
    decimals: usize,
    read: fn(&Measures) -> Option<Value>,
}

const FIGURES: [Figure; 5] = [
    Figure {
        title: "operations executed",
        key: "operations",
        decimals: 0,
        read: |it| Some(it.operations?.into()),
    },
    Figure {
        title: "bytes allocated",
        key: "bytes_allocated",
        decimals: 0,
        read: |it| Some(it.allocated?.into()),
    },
    Figure {
        title: "code size (bytes)",
        key: "code_size",
        decimals: 0,
        read: |it| Some(it.code_size?.into()),
    },
    Figure {
        title: "compile time (ms)",
        key: "compile_time_ms",
        decimals: 1,
        read: |it| it.compile_time.map(milliseconds),
    },
    Figure {
        title: "run time (ms)",
        key: "run_time_ms",
        decimals: 1,
        read: |it| it.run_time.map(milliseconds),
    },
];

impl Compare {
    pub fn run(self, session: &Session) -> CommandResult {
        let compilers =
            [session.compiler()?, Compiler::new(session.registry, Some(&self.against))?];
        let paths = if self.files.is_empty() {
            compilers[0].pipeline.input.as_slice()
        } else {
            &self.files
        };
        if paths.is_empty() {
            return Err(Report::usage(Diagnostic::plain("no FILE is given to compare")));
        }
        let shared = Trial {
            stdin: OnceLock::new(),
            step_limit: self.step_limit,
            native: Some(self.link.options(Emit::Executable)),
            ..Trial::new(Vec::new())
        };
        let measure =
            |path| Ok(Comparison { path, sides: self.measure(&compilers, path, &shared)? });
        let comparisons =
            paths.iter().map(PathBuf::as_path).map(measure).collect::<Result<Vec<_>, Report>>()?;
        let names = compilers.each_ref().map(|compiler| compiler.pipeline.name.as_str());
        session.print(&match self.json || session.wants_json() {
            true => format!("{:#}\n", to_json(names, &comparisons)),
            false => comparisons.iter().map(|it| it.table(names)).collect::<Vec<_>>().join("\n"),
        })?;
        let Some(differing) = comparisons.iter().find(|it| !it.agrees()) else {
            return Ok(ExitCode::SUCCESS);
        };
        let message = format!("`{}` behaves differently under the two", differing.path.display());
        Err(Report::unplaced(Diagnostic::plain(message).note("`check` names the pass at fault")))
    }

    fn measure(
        &self,
        compilers: &[Compiler; 2],
        path: &Path,
        shared: &Trial,
    ) -> Result<[Measures; 2], Report> {
        let input = Input::read(compilers[0].registry, &[path.to_owned()], None)
            .map_err(Report::unplaced)?;
        let stdin =
            files::read_if_present(&path.with_extension("stdin")).map_err(Report::unplaced)?;
        let own = stdin.map(|stdin| Trial { stdin: stdin.into(), ..shared.clone() });
        let trial = own.as_ref().unwrap_or(shared);
        let mut subjects =
            compilers.each_ref().map(|compiler| Subject::new(compiler, &input, trial));
        // The two take turns, so that a busy spell of the machine slows both.
        for round in 0..=self.runs.get() {
            for subject in &mut subjects {
                let result = if round == 0 { subject.count() } else { subject.time() };
                result.map_err(|error| Report::error(error, subject.cx.sources()))?;
            }
        }
        Ok(subjects.map(|subject| subject.measures))
    }
}

impl Comparison<'_> {
    fn agrees(&self) -> bool {
        let [Some(ours), Some(theirs)] = self.sides.each_ref().map(|it| it.behaviour.as_ref())
        else {
            return true;
        };
        !ours.is_contradicted_by(theirs) && !theirs.is_contradicted_by(ours)
    }

    fn table(&self, [ours, theirs]: [&str; 2]) -> String {
        let file = self.path.display().to_string();
        let (first, width) = (file.len().max(21), ours.len().max(theirs.len()).max(12));
        let row = |title: &str, [a, b]: [&str; 2], ratio: &str| {
            format!("{title:first$}  {a:>width$}  {b:>width$}  {ratio:>6}\n")
        };
        let mut table = row(&file, [ours, theirs], "ratio");
        for Figure { title, decimals, read, .. } in FIGURES {
            let values = self.sides.each_ref().map(|side| read(side)?.as_f64());
            let cells =
                values.map(|value| value.map_or("-".to_owned(), |it| format!("{it:.decimals$}")));
            let ratio = values[0].zip(values[1]).map(|(a, b)| a / b).filter(|it| it.is_finite());
            let ratio = ratio.map_or("-".to_owned(), |ratio| format!("{ratio:.2}"));
            table += &row(&format!("  {title}"), [&cells[0], &cells[1]], &ratio);
        }
        if self.sides.iter().any(|side| side.counted_in.is_some() && side.operations.is_none()) {
            table += "  note: the interpreter did not finish; --step-limit gives it longer\n";
        }
        if let [Some(a), Some(b)] = self.sides.each_ref().map(|it| it.counted_in)
            && a != b
        {
            table += &format!("  note: the counts are of different languages, `{a}` and `{b}`\n");
        }
        table
    }
}

fn to_json([ours, theirs]: [&str; 2], comparisons: &[Comparison]) -> Value {
    let side = |measures: &Measures| -> Value {
        let figures = FIGURES.iter().map(|it| (it.key, (it.read)(measures)));
        figures.chain([("counted_in", measures.counted_in.map(Value::from))]).collect()
    };
    let program = |it: &Comparison| {
        let ([a, b], file) = (it.sides.each_ref().map(side), it.path.display().to_string());
        json!({ "file": file, "same_behaviour": it.agrees(), "pipeline": a, "against": b })
    };
    let programs: Value = comparisons.iter().map(program).collect();
    json!({ "version": 1, "pipeline": ours, "against": theirs, "programs": programs })
}

fn milliseconds(time: Duration) -> Value {
    (time.as_micros() as f64 / 1e3).into()
}
