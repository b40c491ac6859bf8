//! Refuses a pipeline whose passes do not fit together, before any of them runs.
//!
//! - Each pass reads the language that the one before it writes.
//! - Each property that a pass requires was provided earlier, and has not been broken since.
//! - The passes of a fixpoint group keep their language, and fit in every round.

use std::sync::Arc;

use super::plan::{Plan, Step, update_properties};
use super::stages::Pipeline;
use crate::diagnostic::{Diagnostic, Result};
use crate::registry::{PassInfo, Registry};
use crate::span::Span;

type Skipped = [(Arc<PassInfo>, Span)];

/// Checks the way of each source language through `pipeline`, and the shared stages alone.
pub(super) fn check_pipeline(registry: &Registry, pipeline: &Pipeline) -> Result<()> {
    let shared: Vec<Step> = pipeline.steps_for(None).cloned().collect();
    check_languages(&shared)?;
    for (&source, front_end) in &registry.front_ends {
        let plan = pipeline.plan_for_source(source, front_end.language);
        check(&plan, &pipeline.skipped)?;
    }
    match shared.first() {
        Some(first) if pipeline.stages.iter().all(|stage| stage.source.is_none()) => {
            check(&Plan::of(first.pass.from, shared), &pipeline.skipped)
        }
        _ => Ok(()),
    }
}

/// Checks a plan that a tool has put together.
pub(crate) fn check_plan(plan: &Plan) -> Result<()> {
    check(plan, &[])
}

fn check(plan: &Plan, skipped: &Skipped) -> Result<()> {
    if let Some(Step { pass, span, .. }) = plan.steps.first()
        && pass.from.name != plan.start.name
    {
        let (name, reads, start) = (pass.name, pass.from.name, plan.start.name);
        let message = format!("`{name}` reads `{reads}`, but the program starts in `{start}`");
        return Err(Diagnostic::new(*span, message));
    }
    check_languages(&plan.steps)?;
    let mut properties = plan.given.clone();
    let mut done: Vec<&Step> = Vec::new();
    for steps in plan.steps.chunk_by(|a, b| a.group.is_some() && a.group == b.group) {
        // Every later round starts with the properties that the second does.
        let rounds = if steps[0].group.is_some() { 2 } else { 1 };
        for step in std::iter::repeat_n(steps, rounds).flatten() {
            if let Some(missing) = step.pass.requires.iter().find(|it| !properties.contains(it)) {
                return Err(unmet(step, missing, &done, skipped));
            }
            update_properties(&mut properties, &step.pass);
            done.push(step);
        }
    }
    Ok(())
}

fn check_languages(steps: &[Step]) -> Result<()> {
    if let Some(step) = steps.iter().find(|it| it.group.is_some() && !it.pass.keeps_language()) {
        let message =
            format!("`{}` changes the language, so it cannot be repeated", step.pass.name);
        return Err(Diagnostic::new(step.span, message));
    }
    let misfit = |[first, second]: &&[Step; 2]| first.pass.to.name != second.pass.from.name;
    let Some([first, second]) = steps.array_windows().find(misfit) else { return Ok(()) };
    let writes = format!("`{}` writes `{}`", first.pass.name, first.pass.to.name);
    let reads = format!("`{}` reads `{}`", second.pass.name, second.pass.from.name);
    Err(match first.is_inserted && !second.is_inserted {
        true => Diagnostic::new(first.span, format!("{writes}, but {reads}"))
            .label(second.span, "this pass comes next"),
        false => Diagnostic::new(second.span, format!("{reads}, but {writes}"))
            .label(first.span, "this pass comes before it"),
    })
}

/// Points at what is most likely to need mending: a pass that breaks the property, or a skip.
fn unmet(step: &Step, property: &'static str, done: &[&Step], skipped: &Skipped) -> Diagnostic {
    let needs = format!("`{}` requires `{property}`", step.pass.name);
    let mut in_language = done.iter().rev().take_while(|it| it.pass.keeps_language());
    let breaker = in_language.find(|it| it.pass.breaks.contains(&property));
    let provider = skipped.iter().find(|(pass, _)| pass.provides.contains(&property));
    let (span, message) = match (provider, breaker) {
        (Some((pass, span)), _) => {
            (*span, format!("{needs}, which the skipped `{}` provides", pass.name))
        }
        (None, Some(breaker)) => {
            (breaker.span, format!("{needs}, which `{}` breaks", breaker.pass.name))
        }
        (None, None) => {
            return Diagnostic::new(step.span, format!("{needs}, which no earlier pass provides"));
        }
    };
    match step.is_inserted {
        true => Diagnostic::new(step.span, message).label(span, "it is lost here"),
        false => Diagnostic::new(span, message).label(step.span, "it is required here"),
    }
}
