//! Points in a plan at which to stop.

use super::plan::Plan;
use crate::diagnostic::{Diagnostic, Result};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Until {
    /// After a pass has run this many times.
    Run(&'static str, u32),
    /// When the steps before this position are done with.
    Position(usize),
    End,
}

impl Until {
    /// Reads `PASS`, `PASS#N`, a stage's name or a language's, which are tried in that order.
    pub fn parse(text: &str, plan: &Plan) -> Result<Until> {
        let (name, count) = split_count(text)?;
        let passes = || plan.steps.iter().map(|step| step.pass.name);
        if let Some(pass) = passes().find(|&pass| pass == name) {
            return Ok(Until::Run(pass, count.unwrap_or(1)));
        }
        let stage_end = plan.steps.iter().rposition(|step| step.stage == text).map(|last| last + 1);
        let entrance = (0..=plan.steps.len()).find(|&at| plan.language_at(at).name == text);
        stage_end.or(entrance).map(Until::Position).ok_or_else(|| {
            let others = plan.steps.iter().flat_map(|step| [step.stage, step.pass.to.name]);
            let known: crate::OrderedSet<&str> = passes().chain(others).collect();
            Diagnostic::plain(format!("this program meets no pass, stage or language `{name}`"))
                .suggest(name, known)
        })
    }

    /// How many of the plan's steps it takes in, counting a fixpoint group's once.
    pub fn position(self, plan: &Plan) -> usize {
        match self {
            Until::Run(pass, count) => {
                let mut mentions =
                    (0..plan.steps.len()).filter(|&at| plan.steps[at].pass.name == pass);
                mentions.nth(count as usize - 1).map_or(plan.steps.len(), |position| position + 1)
            }
            Until::Position(position) => position,
            Until::End => plan.steps.len(),
        }
    }
}

/// Splits `NAME#N` into the name and the number, which counts from 1.
pub(super) fn split_count(text: &str) -> Result<(&str, Option<u32>)> {
    let Some((name, count)) = text.split_once('#') else { return Ok((text, None)) };
    match count.parse() {
        Ok(count @ 1..) => Ok((name, Some(count))),
        _ => Err(Diagnostic::plain(format!("in `{text}`, `#` needs a number from 1 after it"))),
    }
}
