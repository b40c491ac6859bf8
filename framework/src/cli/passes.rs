//! `passes`: lists the pipeline, or explains one pass.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Args;

use super::session::{CommandResult, Session, own_name};
use crate::registry::PassInfo;
use crate::report::Report;
use crate::tools::manual::{explain, passes_page, signature};

const EXAMPLES: &str = "\
Examples:
  {name} passes --pipeline my.toml   what a pipeline file comes to
  {name} passes PASS                 its options, and a before and after";

/// List the pipeline's passes in order, or explain one
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Passes {
    /// The pass to explain
    name: Option<String>,
    /// List every pass that a pipeline file may name, once each
    #[arg(long, conflicts_with = "name")]
    all: bool,
    /// Write a reference of all passes, with examples from this folder of test cases
    #[arg(long, value_name = "DIR", conflicts_with_all = ["name", "all"])]
    markdown: Option<PathBuf>,
}

impl Passes {
    pub fn run(self, session: &Session) -> CommandResult {
        let compiler = session.compiler()?;
        let (registry, pipeline) = (compiler.registry, &compiler.pipeline);
        session.print(&if let Some(name) = &self.name {
            explain(registry, &pipeline.step(registry, name).map_err(Report::usage)?.pass)
        } else if let Some(cases) = &self.markdown {
            let command = format!("{} passes --markdown {}", own_name(), cases.display());
            passes_page(&compiler, cases, &command)
        } else if self.all {
            let plugins = pipeline.plugins.values().map(|step| &step.pass);
            list(registry.passes.values().chain(plugins).map(|pass| &**pass).collect())
        } else {
            list(pipeline.steps().map(|step| &*step.pass).collect())
        })?;
        Ok(ExitCode::SUCCESS)
    }
}

fn list(passes: Vec<&PassInfo>) -> String {
    let names = passes.iter().map(|pass| pass.name.len()).max().unwrap_or(0);
    let types = passes.iter().map(|pass| signature(pass).len()).max().unwrap_or(0);
    let line = |pass: &PassInfo| {
        format!("{:names$}  {:types$}  {}\n", pass.name, signature(pass), pass.summary)
    };
    passes.into_iter().map(line).collect()
}
