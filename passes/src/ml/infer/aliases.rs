//! The type of a variable that `as` binds.
//!
//! In `function Ok x -> Ok (f x) | Error _ as e -> e`, the variable `e` is known to hold no `Ok`,
//! so it is polymorphic in the type of one.

use std::rc::Rc;

use pipeline_framework::Name;
use pipeline_ir::ml::typed::{Pattern, PatternKind};

use super::Inference;
use super::types::{Kind, Shape, Ty};
use super::values::{Role, Value};

impl<'t> Inference<'t> {
    /// Gives `name`, which has matched `shape` at the type `matched`, its most general type.
    pub(super) fn generalize_alias(&mut self, name: Name, mut shape: Pattern, matched: Ty<'t>) {
        shape.rewrite_patterns(&mut |part| {
            if let PatternKind::Bind { pattern, .. } = &mut *part.kind {
                *part = pattern.take();
            }
        });
        self.types.level += 1;
        let general = self.general_type(&shape, matched);
        self.types.level -= 1;
        let Some(ty) = general else { return };
        self.types.generalize(ty);
        let params = self.types.quantified(&[ty]);
        if !params.is_empty() {
            let role = Role::Alias { matched, shape: Rc::new(shape) };
            self.values.insert(name, Value { ty, params, role });
        }
    }

    /// The type of `shape` alone, in which each part that it does not look into is as in `matched`.
    fn general_type(&self, shape: &Pattern, matched: Ty<'t>) -> Option<Ty<'t>> {
        match &*shape.kind {
            PatternKind::Tuple { items } => {
                let Shape::Tuple(types) = self.types.head(matched) else { return None };
                let parts = items.iter().zip(types).map(|(item, &ty)| self.general_type(item, ty));
                Some(self.types.tuple(&parts.collect::<Option<Vec<_>>>()?))
            }
            PatternKind::Or { left, right } => {
                let left = self.general_type(left, matched)?;
                self.types.unify(left, self.general_type(right, matched)?).ok().map(|()| left)
            }
            PatternKind::Construct { constructor, args, .. } => {
                self.general_data(*constructor, args, matched).or(Some(matched))
            }
            _ => Some(matched),
        }
    }

    fn general_data(
        &self,
        constructor: Name,
        parts: &[Pattern],
        matched: Ty<'t>,
    ) -> Option<Ty<'t>> {
        let (tycon, old) = self.types.concrete(matched).filter(|(_, args)| !args.is_empty())?;
        let is_record = tycon.definition().kind == Kind::Record;
        let index = if is_record { 0 } else { tycon.position(constructor.text())? };
        let fields = tycon.constructor(index).stored_fields();
        let is_fixed = tycon.definition().is_private || matched.inline_record().is_some();
        if is_fixed || fields.iter().any(|field| field.mutable) {
            return None;
        }
        let new = self.types.variables(old.len());
        for (field, part) in fields.iter().zip(parts) {
            let at = |args| self.types.substitute(field.ty, tycon.params, args);
            self.types.unify(at(&new), self.general_type(part, at(old))?).ok()?;
        }
        Some(self.types.apply(tycon, &new))
    }
}
