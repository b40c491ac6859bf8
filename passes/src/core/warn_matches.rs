//! Warns of a match that some value falls through, showing one, and of a clause that none reaches.
//!
//! ```text
//! match l with [] -> 0 | [_] -> 1     this match is not exhaustive: no case fits `_ :: _ :: _`
//! ```
//!
//! Falling through is a fault only where the fallback raises `Match_failure`. Library code is left
//! alone. A match too tangled to plan as a tree gets no warning that might be false.

use pipeline_framework::{Context, Diagnostic, Map, Name, Result, Rewrite, Set, Span};
use pipeline_ir::core::poly::{Clause, Expr, ExprKind, Program};
use pipeline_ir::core::{Constant, Datatypes, Type, TypeKind};

use super::matching::{Decision, Head, Part, Plan, Purpose, Step, Target, plan};

pub(super) struct WarnMatches;

impl Rewrite for WarnMatches {
    type Language = Program;
    const NAME: &'static str = "warn-matches";
    const SUMMARY: &'static str = "Warns of matches with a missing or a redundant case";

    fn run(&self, cx: &Context, program: &mut Program) -> Result<bool> {
        let typing = program.typing();
        // A functor's body is written out once for each application.
        let mut warned = Set::default();
        program.for_each_expr(&mut |expr| {
            if let ExprKind::Match { subject, clauses, fallback } = &*expr.kind
                && !cx.sources().is_library(expr.span)
            {
                let plan = plan(&typing.datatypes, subject.ty(&typing), clauses, Purpose::Analysis);
                let warnings = warnings(expr.span, &plan, clauses, fallback, &typing.datatypes);
                warnings
                    .into_iter()
                    .filter(|it| warned.insert(it.span()))
                    .for_each(|it| cx.warn(it));
            }
        });
        Ok(false)
    }
}

fn warnings(
    at: Span,
    plan: &Plan<'_>,
    clauses: &[Clause],
    fallback: &Expr,
    datatypes: &Datatypes,
) -> Vec<Diagnostic> {
    let mut survey =
        Survey { plan, datatypes, path: Map::default(), reached: Set::default(), missing: None };
    survey.decision(&plan.decision);
    let mut warnings = Vec::new();
    if let Some(missing) = survey.missing.filter(|_| plan.shared.is_empty() && is_failure(fallback))
    {
        let message = format!("this match is not exhaustive: no case fits `{missing}`");
        warnings.push(Diagnostic::new(at, message));
    }
    let unused =
        (0..clauses.len()).filter(|&index| !survey.reached.contains(&Target::Clause(index)));
    let warning =
        |index: usize| Diagnostic::new(clauses[index].pattern.span, "this case is never reached");
    warnings.extend(unused.map(warning));
    warnings
}

fn is_failure(fallback: &Expr) -> bool {
    let ExprKind::Raise { exception } = &*fallback.kind else { return false };
    matches!(*exception.kind, ExprKind::Construct { constructor, .. } if short(constructor) == "Match_failure")
}

/// A constructor's name without its module's.
fn short(constructor: Name) -> &'static str {
    let text = constructor.text().as_str();
    text.rsplit('.').next().unwrap_or(text)
}

/// A walk along every path of a plan.
struct Survey<'a> {
    plan: &'a Plan<'a>,
    datatypes: &'a Datatypes,
    /// What the current path has found of each part.
    path: Map<Part, Head>,
    reached: Set<Target>,
    missing: Option<String>,
}

impl Survey<'_> {
    fn decision(&mut self, decision: &Decision) {
        match decision {
            Decision::Goto(target, _) => match (*target, self.reached.insert(*target)) {
                (Target::Fallback, true) => {
                    self.missing = Some(self.example(self.plan.subject, false))
                }
                (Target::Shared(index), true) => self.decision(&self.plan.shared[index].1),
                _ => {}
            },
            Decision::Guard(clause, _, rest) => {
                self.reached.insert(Target::Clause(*clause));
                self.decision(rest);
            }
            Decision::View(_, rest) | Decision::Share(_, rest) => self.decision(rest),
            Decision::Switch(part, arms, default) => {
                let other =
                    default.as_deref().and_then(|default| Some((self.other_head(arms)?, default)));
                for (head, arm) in arms.iter().map(|(head, arm)| (head.clone(), arm)).chain(other) {
                    self.path.insert(*part, head);
                    self.decision(arm);
                }
                self.path.remove(part);
            }
        }
    }

    /// A head that has no arm, unless the arms are for all the characters.
    fn other_head(&self, arms: &[(Head, Decision)]) -> Option<Head> {
        let taken: Set<&Head> = arms.iter().map(|arm| &arm.0).collect();
        let first_free =
            |head: &dyn Fn(usize) -> Head| (0..).map(head).find(|it| !taken.contains(it));
        match &arms[0].0 {
            Head::Constructor(name) => {
                let datatype =
                    self.datatypes.datatype(self.datatypes.constructor(*name)?.datatype)?;
                first_free(&|index| Head::Constructor(datatype.constructors[index].name))
            }
            Head::Length(_) => first_free(&Head::Length),
            Head::Interval(start, _) => {
                let free = arms.iter().fold(0, |free, arm| match arm.0 {
                    Head::Interval(low, high) if (low..=high).contains(&free) => high + 1,
                    _ => free,
                });
                let has_range = arms.len() < free as usize;
                (!(has_range && *start == 0 && free == 256)).then_some(Head::Interval(free, free))
            }
            Head::Constant(constant) => first_free(&|index| {
                Head::Constant(match constant {
                    Constant::Bool(_) => Constant::Bool(index > 0),
                    Constant::Word(_) => Constant::Word(index as i64),
                    Constant::Float(_) => {
                        Constant::Float(pipeline_ir::machine::Double::new(index as f64))
                    }
                    _ => Constant::Bytes("*".repeat(index).as_bytes().into()),
                })
            }),
        }
    }

    /// A pattern, in ML's notation, for the values that `part` may have on the current path.
    fn example(&self, part: Part, is_argument: bool) -> String {
        let child = |step, is_argument| {
            self.plan
                .parts
                .find(part, step)
                .map_or("_".to_owned(), |it| self.example(it, is_argument))
        };
        let list = |count, step: &dyn Fn(usize) -> Step, separator| {
            (0..count).map(|index| child(step(index), false)).collect::<Vec<_>>().join(separator)
        };
        let fields =
            |name| self.datatypes.constructor(name).map_or(0, |variant| variant.fields.len());
        let bracketed = |text: String| if is_argument { format!("({text})") } else { text };
        match (self.path.get(&part), self.plan.parts.ty(part).kind()) {
            (Some(&Head::Constructor(name)), _) => match (short(name), fields(name)) {
                (text, 0) => text.to_owned(),
                ("::", 2) => {
                    let (head, tail) =
                        (child(Step::Field(name, 0), true), child(Step::Field(name, 1), false));
                    bracketed(format!("{head} :: {tail}"))
                }
                (text, 1) => bracketed(format!("{text} {}", child(Step::Field(name, 0), true))),
                (text, count) => bracketed(format!(
                    "{text} ({})",
                    list(count, &|it| Step::Field(name, it), ", ")
                )),
            },
            (Some(Head::Interval(value, _) | Head::Constant(Constant::Word(value))), _) => {
                value.to_string()
            }
            (Some(Head::Constant(Constant::Bool(truth))), _) => truth.to_string(),
            (Some(Head::Constant(Constant::Float(value))), _) => format!("{:?}", value.get()),
            (Some(Head::Constant(Constant::Bytes(text))), _) => {
                format!("\"{}\"", text.escape_ascii())
            }
            (Some(&Head::Length(count)), _) => format!("[|{}|]", list(count, &Step::Element, "; ")),
            (_, TypeKind::Tuple(items)) => {
                format!("({})", list(items.len(), &Step::Component, ", "))
            }
            (_, &TypeKind::Data(name, _)) => {
                match self.datatypes.constructors(Type::data(name, [])) {
                    [record] => format!(
                        "{{{}}}",
                        list(record.fields.len(), &|it| Step::Field(record.name, it), "; ")
                    ),
                    _ => "_".to_owned(),
                }
            }
            _ => "_".to_owned(),
        }
    }
}
