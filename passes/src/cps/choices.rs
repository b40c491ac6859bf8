//! The three transfers that choose: `if`, `case` and `switch`.

use pipeline_framework::Name;
use pipeline_ir::cps::first_order::{Transfer, TransferKind};
use pipeline_ir::cps::{Atom, Target};

/// As much of a value as a choice looks at.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Known {
    Equals(Atom),
    BuiltBy(Name),
}

/// What `transfer` chooses by, if it is a choice.
pub(super) fn subject(transfer: &Transfer) -> Option<Atom> {
    match *transfer.kind {
        TransferKind::If { condition: subject, .. }
        | TransferKind::Case { subject, .. }
        | TransferKind::Switch { subject, .. } => Some(subject),
        _ => None,
    }
}

/// Shows each arm of a choice, with what taking it proves of the subject.
pub(super) fn for_each_arm(choice: &Transfer, mut visit: impl FnMut(Target, Option<Known>)) {
    match &*choice.kind {
        TransferKind::If { then, otherwise, .. } => {
            visit(*then, Some(Known::Equals(Atom::Bool(true))));
            visit(*otherwise, Some(Known::Equals(Atom::Bool(false))));
        }
        TransferKind::Case { arms, default, .. } => {
            arms.iter().for_each(|arm| visit(arm.target, Some(Known::BuiltBy(arm.constructor))));
            default.iter().for_each(|&target| visit(target, None));
        }
        TransferKind::Switch { arms, default, .. } => {
            arms.iter()
                .for_each(|arm| visit(arm.target, Some(Known::Equals(Atom::Int(arm.value)))));
            visit(*default, None);
        }
        _ => {}
    }
}

/// Where a choice goes for such a subject, unless no run brings it one.
pub(super) fn chosen(choice: &Transfer, subject: Known) -> Option<Target> {
    let mut chosen = None;
    for_each_arm(choice, |target, known| {
        if known.is_none_or(|known| known == subject) {
            chosen.get_or_insert(target);
        }
    });
    chosen
}
