//! The passes that one program goes through.

use std::ops::Range;
use std::sync::Arc;

use crate::options::Options;
use crate::program::LanguageInfo;
use crate::registry::PassInfo;
use crate::span::Span;

/// One mention of a pass in a pipeline.
#[derive(Clone)]
pub(crate) struct Step {
    pub pass: Arc<PassInfo>,
    pub options: Options,
    /// The name of its stage; empty for a step that is in no file.
    pub stage: &'static str,
    /// Neighbours with the same group run round after round, until none changes the program.
    pub group: Option<Group>,
    /// Where the pipeline file names it.
    pub span: Span,
    /// Whether an `[[insert]]` put it there, which makes it the likely cause of a misfit.
    pub is_inserted: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Group {
    /// Where the file writes the group, which tells it from its neighbours.
    pub span: Span,
    /// The most rounds that it may run.
    pub limit: u16,
}

impl Step {
    /// A step with default options, outside any stage.
    pub fn new(pass: Arc<PassInfo>) -> Step {
        let options = Options::new();
        Step { pass, options, stage: "", group: None, span: Span::NONE, is_inserted: false }
    }
}

/// Steps in the order that they run.
#[derive(Clone)]
pub(crate) struct Plan {
    /// The language of the program that it starts from.
    pub start: LanguageInfo,
    /// The properties that the program has then.
    pub given: Vec<&'static str>,
    pub steps: Vec<Step>,
    /// How many of the first steps are a front end's, before which the program has no meaning.
    pub front_end: usize,
}

impl Plan {
    /// A plan that runs just `steps`, which must fit each other and `start`.
    pub fn of(start: LanguageInfo, steps: Vec<Step>) -> Plan {
        Plan { start, given: Vec::new(), steps, front_end: 0 }
    }

    /// The language of the program when the steps before `position` have run.
    pub fn language_at(&self, position: usize) -> LanguageInfo {
        self.steps[..position].last().map_or(self.start, |step| step.pass.to)
    }

    /// The steps from `position` on. It assumes whatever properties the earlier ones left.
    pub fn tail(&self, position: usize) -> Plan {
        let mut given = self.given.clone();
        self.steps[..position].iter().for_each(|step| update_properties(&mut given, &step.pass));
        let (start, steps) = (self.language_at(position), self.steps[position..].to_vec());
        Plan { start, given, steps, front_end: self.front_end.saturating_sub(position) }
    }

    /// The positions of the fixpoint group around `position`, or just that one.
    pub fn group_around(&self, position: usize) -> Range<usize> {
        let group = self.steps[position].group;
        let is_member = |step: &&Step| group.is_some() && step.group == group;
        let before = self.steps[..position].iter().rev().take_while(is_member).count();
        let after = self.steps[position + 1..].iter().take_while(is_member).count();
        position - before..position + 1 + after
    }
}

/// Turns the properties of a pass's input into those of its output.
pub(super) fn update_properties(properties: &mut Vec<&'static str>, pass: &PassInfo) {
    properties.retain(|property| pass.keeps_language() && !pass.breaks.contains(property));
    properties.extend(&pass.provides);
}
