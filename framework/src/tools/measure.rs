//! What one pipeline makes of one program: the work that it does, its size, and the time taken.

use std::time::{Duration, Instant};

use super::behaviour::{Behaviour, Trial};
use super::compiler::{Compiler, Emitted};
use crate::context::Context;
use crate::diagnostic::Result;
use crate::files;
use crate::input::Input;
use crate::pipeline::Until;
use crate::program::Program;
use crate::runner::Runner;
use crate::target::{Emit, EmitOptions};

/// A figure is missing where it could not be taken.
#[derive(Default)]
pub(crate) struct Measures {
    /// The last language that has an interpreter, in which the two counts were taken.
    pub counted_in: Option<&'static str>,
    pub operations: Option<u64>,
    pub allocated: Option<u64>,
    /// The bytes of the object file, which has no runtime in it.
    pub code_size: Option<u64>,
    pub compile_time: Option<Duration>,
    pub run_time: Option<Duration>,
    /// What the program did, natively if that can be.
    pub behaviour: Option<Behaviour>,
}

/// One side of a comparison.
pub(crate) struct Subject<'a> {
    compiler: &'a Compiler<'a>,
    input: &'a Input,
    trial: &'a Trial,
    /// For the sources that an error points into.
    pub cx: Context,
    pub measures: Measures,
}

impl<'a> Subject<'a> {
    pub fn new(compiler: &'a Compiler<'a>, input: &'a Input, trial: &'a Trial) -> Subject<'a> {
        Subject { compiler, input, trial, cx: Context::default(), measures: Measures::default() }
    }

    /// Takes the figures that are the same on every run.
    pub fn count(&mut self) -> Result<()> {
        let (plan, program) = self.compiler.start(&self.cx, self.input)?;
        let mut runner = Runner::new(&self.cx, &plan, program);
        // The program as each language last has it.
        let mut versions: Vec<Program> = Vec::new();
        loop {
            if plan.steps.get(runner.position()).is_none_or(|next| !next.pass.keeps_language()) {
                versions.push(runner.program().clone());
            }
            if runner.step(Until::End)?.is_none() {
                break;
            }
        }
        let interpret = |it: &Program| Some((it.language().name, self.trial.interpret(it)?));
        if let Some((language, behaviour)) = versions.iter().rev().find_map(interpret) {
            self.measures.counted_in = Some(language);
            self.measures.operations = behaviour.is_complete().then_some(behaviour.steps);
            self.measures.allocated = behaviour.is_complete().then_some(behaviour.allocated);
            self.measures.behaviour = Some(behaviour);
        }
        if let Some(object) = self.emit(runner.program(), Emit::Object)? {
            self.measures.code_size = Some(files::read(&object.path)?.len() as u64);
        }
        Ok(())
    }

    /// Compiles and runs once more, and keeps the least times so far.
    pub fn time(&mut self) -> Result<()> {
        self.cx = Context::default();
        let start = Instant::now();
        let (plan, program) = self.compiler.start(&self.cx, self.input)?;
        let mut runner = Runner::new(&self.cx, &plan, program);
        runner.run(Until::End)?;
        let executable = self.emit(runner.program(), Emit::Executable)?;
        keep_least(&mut self.measures.compile_time, start.elapsed());

        let start = Instant::now();
        let behaviour = match executable {
            Some(executable) => Some(self.trial.execute(&executable.path, &[])?),
            None => self.trial.interpret(runner.program()),
        };
        if behaviour.as_ref().is_some_and(Behaviour::is_complete) {
            keep_least(&mut self.measures.run_time, start.elapsed());
        }
        self.measures.behaviour = behaviour;
        Ok(())
    }

    fn emit(&self, program: &Program, kind: Emit) -> Result<Option<Emitted>> {
        let options = EmitOptions { kind, ..self.trial.native.clone().unwrap_or_default() };
        let emit = || self.compiler.emit(&self.cx, program, &options);
        self.compiler.has_target_for(program).then(emit).transpose()
    }
}

fn keep_least(least: &mut Option<Duration>, time: Duration) {
    *least = Some(least.map_or(time, |least| least.min(time)));
}
