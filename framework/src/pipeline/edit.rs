//! What a file does to the pipeline that it extends: `insert`, `skip` and `necessary-only`.

use super::plan::Step;
use super::stages::Pipeline;
use super::until::split_count;
use crate::OrderedSet;
use crate::diagnostic::{Diagnostic, Result};
use crate::span::Span;

/// The index of a stage, and of a step within it.
pub(super) type Place = (usize, usize);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Side {
    Before,
    After,
}

impl Pipeline {
    /// Puts `step` beside the first mention of a pass, or at one end of a stage.
    pub(super) fn insert(&mut self, mut step: Step, side: Side, anchor: &str) -> Result<()> {
        let (stage, mut index) = match self.stage_named(anchor) {
            Some(stage) if side == Side::Before => (stage, 0),
            Some(stage) => (stage, self.stages[stage].steps.len()),
            None => {
                let (stage, index) = self.find(anchor)?[0];
                step.group = self.stages[stage].steps[index].group;
                (stage, index + usize::from(side == Side::After))
            }
        };
        let is_beside_pass = self.stage_named(anchor).is_none();
        let stage = &mut self.stages[stage];
        // Passes inserted at one place run in the order that they are written.
        if (side == Side::After) == is_beside_pass {
            let is_earlier = |it: &&Step| it.is_inserted && it.group == step.group;
            index += stage.steps[index..].iter().take_while(is_earlier).count();
        }
        stage.steps.insert(index, Step { stage: stage.name, is_inserted: true, ..step });
        Ok(())
    }

    /// Takes out the steps at `places`, because of the text at `span`.
    pub(super) fn remove(&mut self, mut places: Vec<(Place, Span)>) {
        places.sort();
        places.dedup_by_key(|(place, _)| *place);
        for ((stage, index), span) in places.into_iter().rev() {
            let step = self.stages[stage].steps.remove(index);
            self.skipped.push((step.pass, span));
        }
    }

    /// The steps that `name` stands for, if a pipeline can do without them.
    pub(super) fn find_optional(&self, name: &str) -> Result<Vec<Place>> {
        let places = self.find(name)?;
        let mut passes = places.iter().map(|&(stage, index)| &self.stages[stage].steps[index].pass);
        let Some(pass) = passes.find(|pass| pass.is_necessary) else { return Ok(places) };
        let reason = match pass.keeps_language() {
            true => format!("later passes rely on what it does: {}", pass.summary),
            false => format!("it turns `{}` into `{}`", pass.from.name, pass.to.name),
        };
        Err(Diagnostic::plain(format!("`{}` is necessary, and cannot be skipped", pass.name))
            .note(reason))
    }

    /// Every mention of `PASS`, the one `PASS#N`, or the steps of a stage.
    pub(super) fn find(&self, text: &str) -> Result<Vec<Place>> {
        if let Some(stage) = self.stage_named(text) {
            return Ok((0..self.stages[stage].steps.len()).map(|index| (stage, index)).collect());
        }
        let (name, count) = split_count(text)?;
        let places = self.places(|step| step.pass.name == name);
        if places.is_empty() {
            let stages = self.stages.iter().map(|stage| stage.name);
            let known: OrderedSet<&str> =
                self.steps().map(|it| it.pass.name).chain(stages).collect();
            let message = format!("this pipeline has no pass or stage `{name}`");
            return Err(Diagnostic::plain(message).suggest(name, known));
        }
        let Some(count) = count else { return Ok(places) };
        places.get(count as usize - 1).map(|&place| vec![place]).ok_or_else(|| {
            Diagnostic::plain(format!("the last `{name}` here is `{name}#{}`", places.len()))
        })
    }

    pub(super) fn places(&self, is_wanted: impl Fn(&Step) -> bool) -> Vec<Place> {
        let mut places = Vec::new();
        for (number, stage) in self.stages.iter().enumerate() {
            let indices = (0..stage.steps.len()).filter(|&index| is_wanted(&stage.steps[index]));
            places.extend(indices.map(|index| (number, index)));
        }
        places
    }

    /// A name that is both a pass's and a stage's means the pass.
    fn stage_named(&self, name: &str) -> Option<usize> {
        let is_pass = self.steps().any(|step| step.pass.name == name);
        self.stages.iter().position(|stage| stage.name == name).filter(|_| !is_pass)
    }
}
