//! Varies a plan at random, within what the pipeline checker accepts.

use fastrand::Rng;

use crate::pipeline::{Plan, check_plan};

/// Drops some optional passes, and moves some to other places where their language is spoken.
pub(super) fn shuffle(plan: &mut Plan, seed: u64) {
    let mut random = Rng::with_seed(!seed);
    // Some faults need most of the usual order to be reached, and others almost none of it.
    let drops = [0.0, 0.1, 0.3, 0.7][random.usize(..4)];
    let moves = [0.05, 0.2, 0.5, 1.0][random.usize(..4)];
    for position in (0..plan.steps.len()).rev() {
        if !plan.steps[position].pass.is_necessary && random.f32() < drops {
            attempt(plan, |plan| drop(plan.steps.remove(position)));
        }
    }
    for position in 0..plan.steps.len() {
        if !plan.steps[position].pass.is_necessary && random.f32() < moves {
            attempt(plan, |plan| relocate(plan, position, &mut random));
        }
    }
}

fn relocate(plan: &mut Plan, position: usize, random: &mut Rng) {
    let mut step = plan.steps.remove(position);
    let fits = |at: &usize| plan.language_at(*at).name == step.pass.from.name;
    let places: Vec<usize> = (0..=plan.steps.len()).filter(fits).collect();
    let place = random.choice(places).unwrap_or(position);
    step.group = plan.steps.get(place).and_then(|next| next.group);
    plan.steps.insert(place, step);
}

/// Keeps an edit if the plan is still valid.
fn attempt(plan: &mut Plan, edit: impl FnOnce(&mut Plan)) {
    let mut edited = plan.clone();
    edit(&mut edited);
    if check_plan(&edited).is_ok() {
        let last_of_front_end =
            plan.steps[..plan.front_end].iter().rfind(|it| it.pass.is_necessary);
        let position = last_of_front_end
            .and_then(|last| edited.steps.iter().position(|it| it.pass.name == last.pass.name));
        *plan = Plan { front_end: position.map_or(0, |position| position + 1), ..edited };
    }
}
