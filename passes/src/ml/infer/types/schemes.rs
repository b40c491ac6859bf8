//! Polymorphism: quantifying the variables of a type, and replacing them again.
//!
//! A type scheme is just a type with some variables at the generic level.

use super::nodes::{GENERIC, Kind, Shape, Ty, TyCon};
use super::store::Types;

impl<'t> Types<'t> {
    /// Quantifies the variables that are deeper than the current level.
    pub(crate) fn generalize(&self, ty: Ty<'t>) {
        let ty = ty.root();
        if ty.level() <= self.level || ty.is_generic() {
            return;
        }
        ty.shape().children().for_each(|child| self.generalize(child));
        let is_variable = matches!(ty.shape(), Shape::Variable);
        ty.0.level.set(if is_variable { GENERIC } else { ty.shape().level() });
    }

    /// The quantified variables of these schemes, in order of appearance.
    pub(crate) fn quantified(&self, schemes: &[Ty<'t>]) -> &'t [Ty<'t>] {
        let (walk, mut found) = (self.walk(), Vec::new());
        schemes.iter().for_each(|&scheme| find_quantified(walk, scheme, &mut found));
        self.list(&found)
    }

    /// Whether these are quantified variables, and all different.
    pub(crate) fn are_independent(&self, variables: &[Ty<'t>]) -> bool {
        self.are_distinct_variables(variables)
            && variables.iter().all(|&ty| self.unfolded(ty).is_generic())
    }

    pub(crate) fn are_distinct_variables(&self, types: &[Ty<'t>]) -> bool {
        let types: Vec<_> = types.iter().map(|&ty| self.unfolded(ty)).collect();
        let walk = self.walk();
        types.iter().all(|ty| matches!(ty.shape(), Shape::Variable) && ty.root().visit(walk))
    }

    /// The scheme with `args` for `params`, and new variables for any others that it quantifies.
    pub(crate) fn substitute(&self, scheme: Ty<'t>, params: &[Ty<'t>], args: &[Ty<'t>]) -> Ty<'t> {
        let walk = self.walk();
        for (param, &arg) in params.iter().zip(args) {
            param.root().visit(walk);
            param.root().0.copy.set(Some(arg));
        }
        self.copy(walk, scheme, GENERIC, &mut 0)
    }

    /// The type with `variable` in place of `rigid`, whose scope has just ended.
    pub(crate) fn release(&self, ty: Ty<'t>, rigid: TyCon<'t>, variable: Ty<'t>) -> Ty<'t> {
        rigid.define(|definition| definition.manifest = Some(variable));
        self.copy(self.walk(), ty, rigid.level, &mut 0)
    }

    /// Copies the parts of the type that are at least as deep as `level`.
    fn copy(&self, walk: u32, ty: Ty<'t>, level: u32, size: &mut usize) -> Ty<'t> {
        let ty = ty.root();
        if ty.level() < level {
            return ty;
        }
        if !ty.visit(walk) {
            return ty.0.copy.get().unwrap_or(ty);
        }
        *size += 1;
        if *size > Self::SIZE_LIMIT {
            self.exhaust();
        }
        let copy = match ty.shape() {
            Shape::Variable if level != GENERIC => ty,
            _ if self.is_exhausted() => self.variable(),
            Shape::Apply(tycon, []) if tycon.level >= level => self.expansion(tycon).unwrap_or(ty),
            shape => self.map(shape, |child| self.copy(walk, child, level, size)),
        };
        ty.0.copy.set(Some(copy));
        copy
    }

    /// What the type constructor abbreviates, as far as the program may know here.
    pub(crate) fn expansion(&self, tycon: TyCon<'t>) -> Option<Ty<'t>> {
        tycon.expansion(self.sees_through_seals)
    }

    /// What the type abbreviates, one step on, if it is an abbreviation.
    pub(crate) fn unfold(&self, ty: Ty<'t>) -> Option<Ty<'t>> {
        let Shape::Apply(tycon, args) = ty.shape() else { return None };
        Some(self.substitute(self.expansion(tycon)?, tycon.params, args))
    }

    /// The outermost layer behind all abbreviations.
    pub(crate) fn head(&self, ty: Ty<'t>) -> Shape<'t> {
        self.unfolded(ty).shape()
    }

    /// The same type with no abbreviation at its head.
    pub(crate) fn unfolded(&self, mut ty: Ty<'t>) -> Ty<'t> {
        while let Some(unfolded) = self.unfold(ty) {
            ty = unfolded;
        }
        ty
    }

    /// The type constructor at the head of the type, behind all abbreviations.
    pub(crate) fn head_tycon(&self, ty: Ty<'t>) -> Option<TyCon<'t>> {
        if let Shape::Apply(tycon, _) = self.head(ty) { Some(tycon) } else { None }
    }

    /// The first variant or record on the way through the type's abbreviations.
    pub(crate) fn concrete(&self, mut ty: Ty<'t>) -> Option<(TyCon<'t>, &'t [Ty<'t>])> {
        loop {
            match ty.shape() {
                Shape::Apply(tycon, args) if tycon.definition().kind != Kind::Abstract => {
                    return Some((tycon, args));
                }
                _ => ty = self.unfold(ty)?,
            }
        }
    }

    /// Calls `visit` once on each node of the type, outermost first.
    pub(crate) fn for_each_part(&self, ty: Ty<'t>, mut visit: impl FnMut(Ty<'t>)) {
        let (walk, mut pending) = (self.walk(), vec![ty]);
        while let Some(part) = pending.pop().map(Ty::root) {
            if part.visit(walk) {
                visit(part);
                pending.extend(part.shape().children());
            }
        }
    }

    /// Whether the type has a variable that is neither known nor quantified.
    pub(crate) fn is_weak(&self, ty: Ty<'t>) -> bool {
        let mut is_weak = false;
        self.for_each_part(ty, |part| {
            is_weak |= matches!(part.shape(), Shape::Variable) && !part.is_generic();
        });
        is_weak
    }
}

fn find_quantified<'t>(walk: u32, ty: Ty<'t>, found: &mut Vec<Ty<'t>>) {
    if !ty.is_generic() || !ty.root().visit(walk) {
        return;
    }
    match ty.shape() {
        Shape::Variable => found.push(ty.root()),
        shape => shape.children().for_each(|child| find_quantified(walk, child, found)),
    }
}
