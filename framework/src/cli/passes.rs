//! `passes`: lists the pipeline, or explains one pass.

use std::process::ExitCode;

use clap::Args;

use super::session::{CommandResult, Session};
use crate::registry::PassInfo;
use crate::report::Report;

/// List the pipeline's passes in order, or explain one
#[derive(Args)]
#[command(after_help = "Examples:\n  {name} passes --pipeline my.toml\n  {name} passes PASS")]
pub(super) struct Passes {
    /// The pass to explain
    name: Option<String>,
    /// List every pass that a pipeline file may name, once each
    #[arg(long, conflicts_with = "name")]
    all: bool,
}

impl Passes {
    pub fn run(self, session: &Session) -> CommandResult {
        let pipeline = session.compiler()?.pipeline;
        session.print(&match &self.name {
            Some(name) => {
                explain(&pipeline.step(session.registry, name).map_err(Report::usage)?.pass)
            }
            None if self.all => {
                let plugins = pipeline.plugins.values().map(|step| &step.pass);
                list(session.registry.passes.values().chain(plugins).map(|pass| &**pass).collect())
            }
            None => list(pipeline.steps().map(|step| &*step.pass).collect()),
        })?;
        Ok(ExitCode::SUCCESS)
    }
}

fn list(passes: Vec<&PassInfo>) -> String {
    let passes = || passes.iter().copied();
    let names = passes().map(|pass| pass.name.len()).max().unwrap_or(0);
    let types = passes().map(|pass| signature(pass).len()).max().unwrap_or(0);
    let line = |pass: &PassInfo| {
        format!("{:names$}  {:types$}  {}\n", pass.name, signature(pass), pass.summary)
    };
    passes().map(line).collect()
}

fn explain(pass: &PassInfo) -> String {
    let mut text = format!("{}  {}\n{}\n", pass.name, signature(pass), pass.summary);
    for option in pass.options {
        text += &format!("  {} = {}  {}\n", option.name, option.default_value(), option.summary);
    }
    text
}

fn signature(pass: &PassInfo) -> String {
    format!("{} -> {}", pass.from.name, pass.to.name)
}
