//! Puts random programs through `check`. A seed settles the program and the order of passes.

mod shuffle;

use std::ops::Range;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

use super::behaviour::{Ending, Trial};
use super::blame::{Fault, Inquiry};
use super::compiler::Compiler;
use crate::context::Context;
use crate::diagnostic::{Diagnostic, Result};
use crate::input::Input;
use crate::pipeline::{Plan, Until};
use crate::program::Program;
use crate::registry::Registry;
use crate::stack::with_deep_stack;

/// Writes the text of a random program from a seed, with about `size` definitions.
///
/// The same arguments must give the same text. The program must be valid, end soon, read nothing,
/// and print enough to show a fault.
pub type Generator = fn(seed: u64, size: usize) -> String;

#[derive(Clone, Copy)]
pub(crate) struct Source {
    pub extension: &'static str,
    pub generate: Generator,
}

impl Registry {
    /// Lets `fuzz` write programs for the front end of files that end in `.extension`.
    pub fn generator(&mut self, extension: &'static str, generator: Generator) -> &mut Self {
        self.extend(Source { extension, generate: generator })
    }
}

pub(crate) struct Fuzzer<'a> {
    pub compiler: &'a Compiler<'a>,
    pub source: Source,
    pub size: usize,
    pub shuffles: bool,
    /// As `--until` takes it.
    pub until: Option<&'a str>,
    pub trial: Trial,
}

/// The program and the plan of one seed.
pub(crate) struct Sample {
    pub plan: Plan,
    pub program: Program,
}

impl Source {
    /// The way that its programs take, which is none if no front end reads them.
    pub fn plan(self, compiler: &Compiler) -> Option<Plan> {
        let language = compiler.registry.front_ends.get(self.extension)?.language;
        Some(compiler.pipeline.plan_for_source(self.extension, language))
    }

    /// The file name and the text of a seed's program.
    pub fn file(self, seed: u64, size: usize) -> (String, String) {
        (format!("seed_{seed}.{}", self.extension), (self.generate)(seed, size))
    }
}

impl Fuzzer<'_> {
    /// The seeds that fail, in order. Unless it `keeps_going`, only the first.
    pub fn search(
        &self,
        seeds: Range<u64>,
        jobs: usize,
        keeps_going: bool,
        progress: &(dyn Fn() + Sync),
    ) -> Vec<u64> {
        let (seeds, is_over) = (Mutex::new(seeds), AtomicBool::new(false));
        let next = || match is_over.load(Ordering::Relaxed) {
            true => None,
            false => seeds.lock().ok()?.next(),
        };
        let fails = |seed: &u64| {
            let fails = !self.passes(*seed);
            is_over.fetch_or(fails && !keeps_going, Ordering::Relaxed);
            progress();
            fails
        };
        let work =
            || with_deep_stack(|| std::iter::from_fn(next).filter(fails).collect::<Vec<_>>());
        let mut failures: Vec<u64> = std::thread::scope(|scope| {
            let workers: Vec<_> = (0..jobs).map(|_| scope.spawn(work)).collect();
            workers
                .into_iter()
                .flat_map(|it| it.join().expect("a pass's panic is caught"))
                .collect()
        });
        failures.sort_unstable();
        failures.truncate(if keeps_going { usize::MAX } else { 1 });
        failures
    }

    fn passes(&self, seed: u64) -> bool {
        let cx = Context::default();
        matches!(self.sample(&cx, seed).and_then(|sample| self.check(&cx, &sample)), Ok(None))
    }

    pub fn sample(&self, cx: &Context, seed: u64) -> Result<Sample> {
        let (name, text) = self.source.file(seed, self.size);
        let input = Input::from_text(&name, self.source.extension, &text);
        let (mut plan, program) = self.compiler.start(cx, &input)?;
        if let Some(until) = self.until {
            let end = Until::parse(until, &plan)?.position(&plan);
            plan.steps.truncate(end);
            plan.front_end = plan.front_end.min(end);
        }
        if self.shuffles {
            shuffle::shuffle(&mut plan, seed);
        }
        Ok(Sample { plan, program })
    }

    pub fn inquiry<'a>(&'a self, cx: &'a Context, sample: &'a Sample) -> Inquiry<'a> {
        let Fuzzer { compiler, trial, .. } = self;
        Inquiry { compiler, cx, plan: &sample.plan, until: Until::End, trial }
    }

    /// An error is a failure that no pass can be blamed for.
    pub fn check(&self, cx: &Context, sample: &Sample) -> Result<Option<Fault>> {
        let findings = self.inquiry(cx, sample).check(sample.program.clone())?;
        match findings.behaviour.map(|behaviour| behaviour.ending) {
            _ if findings.fault.is_some() => Ok(findings.fault),
            Some(Ending::Exit(_)) | None => Ok(None),
            Some(ending) => {
                Err(Diagnostic::plain(format!("the program does not finish: {ending}")))
            }
        }
    }
}
