//! Shrinks a program on which a pass fails to a few lines of that pass's input.
//!
//! A language says how its programs get smaller, through [`Syntax::shrink`](crate::Syntax::shrink).
//! A [`Probe`] says whether a smaller one still shows the fault. The pipeline's own optimisations
//! serve as steps too: they inline and drop parameters, which no change to a single node can.

mod case;
mod probe;

use std::time::{Duration, Instant};

pub(crate) use case::save_case;

use self::probe::Probe;
use super::blame::{Fault, Inquiry};
use crate::OrderedMap;
use crate::language::{PrintOptions, Verdict};
use crate::pipeline::{Plan, Step, Until, check_plan};
use crate::program::Program;
use crate::runner::{Runner, catch};

/// A result of this many lines is not worth a second attempt.
const SHORT: usize = 15;

pub(crate) struct Reduced {
    /// The guilty pass's input.
    pub program: Program,
    /// The fault, as that program shows it.
    pub fault: Option<Fault>,
    /// Whether time ran out while there were smaller programs to try.
    pub is_cut_short: bool,
}

/// Reduces `program`, in which `inquiry` found `fault`. `progress` is told each new size in lines.
pub(crate) fn reduce(
    inquiry: &Inquiry<'_>,
    program: &Program,
    fault: &Fault,
    time_limit: Duration,
    progress: &dyn Fn(usize),
) -> Reduced {
    let probe = Probe::new(inquiry, program, fault);
    let deadline = Instant::now().checked_add(time_limit);
    let reducer = Reducer { inquiry, probe: &probe, deadline, progress };
    let (mut best, mut shown) = (fault.culprit.input.clone(), None);
    for route in probe.routes() {
        if let Some(fault) = reducer.follow(&route, program)
            && size(&fault.culprit.input) <= size(&best)
        {
            (best, shown) = (fault.culprit.input.clone(), Some(fault));
        }
        if size(&best).0 <= SHORT || reducer.is_late() {
            break;
        }
    }
    Reduced { program: best, fault: shown, is_cut_short: reducer.is_late() }
}

struct Reducer<'a> {
    inquiry: &'a Inquiry<'a>,
    probe: &'a Probe<'a>,
    deadline: Option<Instant>,
    progress: &'a dyn Fn(usize),
}

impl Reducer<'_> {
    /// Takes `program` towards the guilty pass, and shrinks it at each of `stops` on the way.
    fn follow(&self, stops: &[usize], program: &Program) -> Option<Fault> {
        let (mut position, mut program) = (0, program.clone());
        for &stop in stops {
            program = self.shrink(stop, self.probe.advance(position, stop, program)?);
            position = stop;
        }
        self.probe.fault(position, &program)
    }

    fn shrink(&self, position: usize, mut program: Program) -> Program {
        while !self.is_late() {
            let before = size(&program);
            self.optimise(position, &mut program);
            self.sweep(position, &mut program);
            if size(&program) >= before {
                break;
            }
        }
        program
    }

    fn sweep(&self, position: usize, program: &mut Program) {
        let start = program.clone();
        let mut judge = |candidate: Program| {
            if self.is_late() {
                return Verdict::Stop;
            }
            if self.keep(position, candidate, program) { Verdict::Keep } else { Verdict::Discard }
        };
        // What was kept before a shrinker panicked is still good.
        _ = catch(|| start.smaller(&mut judge));
    }

    fn optimise(&self, position: usize, program: &mut Program) {
        for plan in self.optimisations(program) {
            let cx = self.inquiry.cx.fork();
            cx.avoid_names_of(program);
            let mut runner = Runner::new(&cx, &plan, program.clone());
            if runner.run(Until::End).is_ok() && size(runner.program()) < size(program) {
                self.keep(position, runner.into_program(), program);
            }
        }
    }

    /// Each optional pass on the program's language alone, and then all of them in their order.
    fn optimisations(&self, program: &Program) -> Vec<Plan> {
        let language = program.language();
        let is_fit = |Step { pass, .. }: &&Step| {
            pass.from.name == language.name
                && !(pass.is_necessary || pass.is_plugin || self.probe.is_guilty(pass.name))
        };
        let steps = self.inquiry.compiler.pipeline.steps().filter(is_fit);
        let steps: Vec<Step> = steps.map(|step| Step { group: None, ..step.clone() }).collect();
        let distinct: OrderedMap<_, _> = steps.iter().map(|step| (step.pass.name, step)).collect();
        let alone = distinct.into_values().map(|step| vec![step.clone()]);
        let plans = alone.chain([steps.clone()]).map(|steps| Plan::of(language, steps));
        plans.filter(|plan| check_plan(plan).is_ok()).collect()
    }

    /// Makes `candidate` the `best` if it shows the fault.
    fn keep(&self, position: usize, candidate: Program, best: &mut Program) -> bool {
        let is_kept = self.probe.fault(position, &candidate).is_some();
        if is_kept {
            (self.progress)(size(&candidate).0);
            *best = candidate;
        }
        is_kept
    }

    fn is_late(&self) -> bool {
        self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }
}

/// Its lines, then its words.
fn size(program: &Program) -> (usize, usize) {
    let text = program.text(&PrintOptions::default());
    (text.lines().count(), text.split_whitespace().count())
}
