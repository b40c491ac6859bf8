//! Variance, and the relaxed value restriction that rests on it.
//!
//! The result of a computation may still be polymorphic in a variable whose values it only gives
//! out, as `List.rev []` is: it holds none of them, and can never be handed one (Garrigue,
//! "Relaxing the value restriction", 2004).

use pipeline_framework::{Map, Set};

use super::nodes::{Kind, Shape, Ty, TyCon, Variance};
use super::store::Types;

impl Variance {
    pub(crate) const COVARIANT: Variance = Variance { gives: true, takes: false };
    pub(crate) const CONTRAVARIANT: Variance = Variance { gives: false, takes: true };
    pub(crate) const INVARIANT: Variance = Variance { gives: true, takes: true };

    /// The variance of a place `inner` within a place of this variance.
    fn then(self, inner: Variance) -> Variance {
        Variance {
            gives: self.gives && inner.gives || self.takes && inner.takes,
            takes: self.gives && inner.takes || self.takes && inner.gives,
        }
    }

    fn union(self, other: Variance) -> Variance {
        Variance { gives: self.gives || other.gives, takes: self.takes || other.takes }
    }

    /// Whether it promises no more than `actual` keeps.
    pub(crate) fn allows(self, actual: Variance) -> bool {
        self.union(actual) == self
    }
}

/// Records in `places` how each node deeper than `level` occurs in `ty`.
fn trace<'t>(ty: Ty<'t>, place: Variance, level: u32, places: &mut Map<Ty<'t>, Variance>) {
    if ty.level() <= level {
        return;
    }
    let known = places.entry(ty.root()).or_default();
    if known.allows(place) {
        return;
    }
    *known = known.union(place);
    match ty.shape() {
        Shape::Arrow(arrow) => {
            trace(arrow.param, place.then(Variance::CONTRAVARIANT), level, places);
            trace(arrow.result, place, level, places);
        }
        Shape::Apply(tycon, args) => {
            for (&arg, &inner) in args.iter().zip(&tycon.definition().variance) {
                trace(arg, place.then(inner), level, places);
            }
        }
        shape => shape.children().for_each(|child| trace(child, place, level, places)),
    }
}

impl<'t> Types<'t> {
    /// Keeps every variable whose values the type takes in from being generalised.
    pub(crate) fn restrict(&self, ty: Ty<'t>) {
        let mut places = Map::default();
        trace(ty, Variance::COVARIANT, self.level, &mut places);
        for (part, place) in places {
            if place.takes && matches!(part.shape(), Shape::Variable) && !part.is_generic() {
                part.0.level.set(self.level);
            }
        }
    }

    /// Works out the variance of a group of recursive types. Abstract ones keep what they declare.
    pub(crate) fn infer_variance(&self, group: &[TyCon<'t>]) {
        let is_defined = |tycon: &TyCon<'t>| {
            let definition = tycon.definition();
            !tycon.params.is_empty()
                && (definition.kind != Kind::Abstract || definition.manifest.is_some())
        };
        let mut pending: Vec<_> = group.iter().copied().filter(is_defined).collect();
        let mut users: Map<TyCon<'t>, Vec<TyCon<'t>>> = Map::default();
        for &tycon in &pending {
            tycon.define(|definition| definition.variance.fill(Variance::default()));
            for (ty, _) in parts(tycon) {
                self.for_each_part(ty, |part| {
                    if let Shape::Apply(used, _) = part.shape() {
                        users.entry(used).or_default().push(tycon);
                    }
                });
            }
        }
        let mut is_pending: Set<_> = pending.iter().copied().collect();
        while let Some(tycon) = pending.pop() {
            is_pending.remove(&tycon);
            let mut places = Map::default();
            parts(tycon).into_iter().for_each(|(ty, place)| trace(ty, place, 0, &mut places));
            let found = tycon.params.iter().map(|param| places.remove(param).unwrap_or_default());
            let found: Vec<_> = found.collect();
            if found != tycon.definition().variance {
                tycon.define(|definition| definition.variance = found);
                let affected = users.get(&tycon).into_iter().flatten();
                pending.extend(affected.filter(|&&user| is_pending.insert(user)));
            }
        }
    }
}

/// The types that a definition is made of, each with the variance of its place.
fn parts(tycon: TyCon<'_>) -> Vec<(Ty<'_>, Variance)> {
    let definition = tycon.definition();
    let place = |mutable| if mutable { Variance::INVARIANT } else { Variance::COVARIANT };
    let fields = definition.constructors.iter().flat_map(|constructor| constructor.fields.iter());
    let fields = fields.map(|field| (field.ty, place(field.mutable)));
    fields.chain(definition.manifest.map(|manifest| (manifest, Variance::COVARIANT))).collect()
}
