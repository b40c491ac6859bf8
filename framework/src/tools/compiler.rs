//! A registry with a pipeline: all that it takes to compile.

use std::path::{Path, PathBuf};

use tempfile::TempDir;

use crate::context::Context;
use crate::diagnostic::{Diagnostic, Result};
use crate::files;
use crate::input::{IR, Input};
use crate::pipeline::{self, Pipeline, Plan};
use crate::program::Program;
use crate::registry::Registry;
use crate::report::Report;
use crate::runner::catch;
use crate::target::EmitOptions;

pub(crate) struct Compiler<'a> {
    pub registry: &'a Registry,
    pub pipeline: Pipeline,
}

/// A file that a target wrote, which lasts as long as this does.
pub(crate) struct Emitted {
    pub path: PathBuf,
    _folder: TempDir,
}

impl<'a> Compiler<'a> {
    /// `pipeline` is as `--pipeline` takes it.
    pub fn new(registry: &'a Registry, pipeline: Option<&Path>) -> Result<Compiler<'a>, Report> {
        Ok(Compiler { registry, pipeline: pipeline::load(registry, pipeline)? })
    }

    /// Parses `input`, and finds its way through the pipeline.
    pub fn start(&self, cx: &Context, input: &Input) -> Result<(Plan, Program)> {
        let crashed = |text| Err(Diagnostic::plain(format!("the parser panicked: {text}")));
        let program = catch(|| input.parse(self.registry, cx)).unwrap_or_else(crashed)?;
        let plan = match input.kind.as_str() {
            IR => self.pipeline.plan_for_ir(program.language()),
            source => self.pipeline.plan_for_source(source, program.language()),
        };
        Ok((plan, program))
    }

    pub fn has_target_for(&self, program: &Program) -> bool {
        self.registry.targets.contains_key(program.language().name)
    }

    /// Hands a program that has been through its plan to the back end.
    pub fn emit(&self, cx: &Context, program: &Program, options: &EmitOptions) -> Result<Emitted> {
        let language = program.language().name;
        let target = self.registry.targets.get(language).ok_or_else(|| {
            Diagnostic::plain(format!("the pipeline ends in `{language}`, which no back end reads"))
                .note("`--until` prints the program, and `run` interprets it")
        })?;
        let folder = files::scratch_folder()?;
        let path = folder.path().join("output");
        let crashed = |text| Err(Diagnostic::plain(format!("the back end panicked: {text}")));
        catch(|| target(cx, program, options, &path)).unwrap_or_else(crashed)?;
        Ok(Emitted { path, _folder: folder })
    }
}
