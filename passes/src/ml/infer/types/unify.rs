//! Unification: makes two types equal by filling in their variables.

use super::nodes::{Shape, Ty, TyCon};
use super::store::Types;

/// Why two types cannot be made equal.
#[derive(Clone, Copy)]
pub(crate) enum Clash<'t> {
    /// These parts of them differ.
    Different(Ty<'t>, Ty<'t>),
    /// This variable would have to contain itself.
    Occurs(Ty<'t>),
    /// This type constructor would be seen outside its scope.
    Escapes(TyCon<'t>),
    TooLarge,
}

type Outcome<'t> = Result<(), Clash<'t>>;

impl<'t> Types<'t> {
    pub(crate) fn unify(&self, left: Ty<'t>, right: Ty<'t>) -> Outcome<'t> {
        if self.is_exhausted() {
            return Err(Clash::TooLarge);
        }
        let (left, right) = (left.root(), right.root());
        match (left.shape(), right.shape()) {
            _ if left == right => Ok(()),
            (Shape::Variable, _) => self.bind(left, right),
            (_, Shape::Variable) => self.bind(right, left),
            (Shape::Tuple(these), Shape::Tuple(those)) if these.len() == those.len() => {
                self.merge(left, right)
            }
            (Shape::Arrow(this), Shape::Arrow(that)) if this.label == that.label => {
                self.merge(left, right)
            }
            // An abbreviation may ignore an argument, so only others are compared by arguments.
            (Shape::Apply(this, args), Shape::Apply(that, _))
                if this == that && (args.is_empty() || self.expansion(this).is_none()) =>
            {
                self.merge(left, right)
            }
            _ => self.unify_unfolded(left, right),
        }
    }

    /// Unfolds the later of two abbreviations first: it may be defined by the earlier.
    fn unify_unfolded(&self, left: Ty<'t>, right: Ty<'t>) -> Outcome<'t> {
        self.spend();
        let age = |ty: Ty<'t>| match ty.shape() {
            Shape::Apply(tycon, _) if self.expansion(tycon).is_some() => tycon.age,
            _ => 0,
        };
        let unfolded = if age(left) >= age(right) {
            self.unfold(left).map(|left| (left, right))
        } else {
            self.unfold(right).map(|right| (left, right))
        };
        let (left, right) = unfolded.ok_or(Clash::Different(left, right))?;
        self.unify(left, right)
    }

    /// Unifies the children, then keeps one node of the two, so that no pair is compared twice.
    fn merge(&self, left: Ty<'t>, right: Ty<'t>) -> Outcome<'t> {
        let mut are_twins = true;
        for (this, that) in left.shape().children().zip(right.shape().children()) {
            self.unify(this, that)?;
            are_twins &= this.root() == that.root();
        }
        let is_guessed = matches!(right.shape(), Shape::Arrow(arrow) if arrow.is_guessed);
        let (dropped, kept) = if is_guessed { (right, left) } else { (left, right) };
        if are_twins && dropped.root() != kept.root() {
            kept.root().0.level.set(dropped.level().min(kept.level()));
            dropped.root().0.link.set(Some(kept));
        }
        Ok(())
    }

    fn bind(&self, variable: Ty<'t>, ty: Ty<'t>) -> Outcome<'t> {
        if let Err(clash) = self.lower(self.walk(), ty, variable.level(), variable) {
            return self.unfold(ty).map_or(Err(clash), |unfolded| self.unify(variable, unfolded));
        }
        variable.0.link.set(Some(ty));
        Ok(())
    }

    /// Brings the type down to `level`, and checks that `variable` does not occur in it.
    fn lower(&self, walk: u32, ty: Ty<'t>, level: u32, variable: Ty<'t>) -> Outcome<'t> {
        let ty = ty.root();
        if ty == variable {
            return Err(Clash::Occurs(ty));
        }
        if ty.level() < level || ty.0.mark.get() == walk {
            return Ok(());
        }
        let outcome = match ty.shape() {
            Shape::Apply(tycon, _) if tycon.level > level => Err(Clash::Escapes(tycon)),
            shape => {
                shape.children().try_for_each(|child| self.lower(walk, child, level, variable))
            }
        };
        if let Err(clash) = outcome {
            // What an abbreviation stands for may be free of the fault.
            let unfolded = self.unfold(ty).filter(|_| !self.is_exhausted()).ok_or(clash)?;
            self.lower(walk, unfolded, level, variable)?;
            ty.0.link.set(Some(unfolded));
            return Ok(());
        }
        ty.visit(walk);
        ty.0.level.set(if let Shape::Variable = ty.shape() { level } else { ty.shape().level() });
        Ok(())
    }
}
