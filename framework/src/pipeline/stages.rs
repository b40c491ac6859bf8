//! A whole pipeline, and the way that each kind of program takes through it.

use std::path::PathBuf;
use std::sync::Arc;

use super::plan::{Plan, Step};
use crate::OrderedMap;
use crate::diagnostic::{Diagnostic, Result};
use crate::program::LanguageInfo;
use crate::registry::{PassInfo, Registry};
use crate::span::Span;

#[derive(Default)]
pub(crate) struct Pipeline {
    /// The file's path, or a built-in pipeline's name.
    pub name: String,
    pub stages: Vec<Stage>,
    /// The program to compile when the command line names none.
    pub input: Option<PathBuf>,
    /// Each plugin, with the options of its declaration.
    pub plugins: OrderedMap<&'static str, Step>,
    /// The passes that were taken out, and the text that did it.
    pub(super) skipped: Vec<(Arc<PassInfo>, Span)>,
}

pub(crate) struct Stage {
    pub name: &'static str,
    /// The extension of the only files that it is for. Without one it is shared.
    pub source: Option<&'static str>,
    pub steps: Vec<Step>,
}

impl Pipeline {
    /// Every step, in the file's order.
    pub fn steps(&self) -> impl Iterator<Item = &Step> {
        self.stages.iter().flat_map(|stage| &stage.steps)
    }

    /// A step that runs the plugin or registered pass `name`.
    pub fn step(&self, registry: &Registry, name: &str) -> Result<Step> {
        let registered = || registry.passes.get(name).cloned().map(Step::new);
        self.plugins.get(name).cloned().or_else(registered).ok_or_else(|| {
            let known = self.plugins.keys().chain(registry.passes.keys()).copied();
            Diagnostic::plain(format!("there is no pass `{name}`")).suggest(name, known)
        })
    }

    /// The plan for a program that a front end has just parsed from files that end in `.source`:
    /// that source's own stages, then the shared ones from where its language enters them.
    pub fn plan_for_source(&self, source: &str, start: LanguageInfo) -> Plan {
        let mut plan = Plan::of(start, self.steps_for(Some(source)).cloned().collect());
        plan.front_end = plan.steps.len();
        self.join_shared(&mut plan);
        if plan.front_end == 0 {
            let is_check = |step: &&Step| step.pass.is_necessary && step.pass.keeps_language();
            plan.front_end = plan.steps.iter().take_while(is_check).count();
        }
        plan
    }

    /// The plan for printed IR, which resumes at the first pass that reads its language.
    pub fn plan_for_ir(&self, start: LanguageInfo) -> Plan {
        let reads = |step: &Step| step.pass.from.name == start.name;
        let mut plan = Plan::of(start, Vec::new());
        if !self.steps_for(None).any(reads)
            && let Some(stage) = self.stages.iter().find(|stage| stage.steps.iter().any(reads))
        {
            plan.steps.extend(self.steps_for(stage.source).skip_while(|it| !reads(it)).cloned());
            plan.front_end = plan.steps.len();
        }
        self.join_shared(&mut plan);
        let passes = self.steps().map(|step| &step.pass);
        let entrances = passes.filter(|pass| pass.to.name == start.name && !pass.keeps_language());
        plan.given = entrances.flat_map(|pass| pass.provides.clone()).collect();
        plan
    }

    fn join_shared(&self, plan: &mut Plan) {
        let language = plan.language_at(plan.steps.len()).name;
        let shared = self.steps_for(None).skip_while(|step| step.pass.from.name != language);
        plan.steps.extend(shared.cloned());
    }

    /// The steps of one source's stages, or of the shared ones.
    pub(super) fn steps_for(&self, source: Option<&str>) -> impl Iterator<Item = &Step> {
        self.stages.iter().filter(move |stage| stage.source == source).flat_map(|it| &it.steps)
    }
}
