//! `passes`: lists the pipeline, or explains one pass.

use std::process::ExitCode;

use clap::Args;

use super::session::{CommandResult, Session};
use crate::pipeline::Pipeline;
use crate::registry::PassInfo;
use crate::report::Report;

/// List the pipeline's passes in order, or explain one
#[derive(Args)]
#[command(after_help = "Examples:\n  {name} passes --pipeline my.toml\n  {name} passes PASS")]
pub(super) struct Passes {
    /// The pass to explain
    name: Option<String>,
}

impl Passes {
    pub fn run(self, session: &Session) -> CommandResult {
        let pipeline = session.compiler()?.pipeline;
        session.print(&match &self.name {
            Some(name) => {
                explain(&pipeline.step(session.registry, name).map_err(Report::usage)?.pass)
            }
            None => list(&pipeline),
        })?;
        Ok(ExitCode::SUCCESS)
    }
}

fn list(pipeline: &Pipeline) -> String {
    let passes = || pipeline.steps().map(|step| &*step.pass);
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
