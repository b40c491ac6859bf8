//! The types that a constructor or a field may belong to. `infer-types` makes the last choice.

use pipeline_framework::{Name, Result, Span};
use pipeline_ir::ml::Path;
use pipeline_ir::ml::flat::Owners;

use super::Flattener;
use super::modules::unbound;
use super::scope::{Member, Space};

impl Flattener<'_> {
    /// Of the constructors that the latest hides, only an exception needs listing: any other is
    /// found from its type.
    pub(super) fn constructor_owners(&self, at: Span, path: &Path) -> Result<Owners> {
        if let Some(names) = self.qualified_owners(at, Space::Constructor, path)? {
            return Ok(Owners::new(at, true, names));
        }
        let latest = |space| self.scope.get((space, path.name))?.name();
        let mut names: Vec<_> =
            [Space::Constructor, Space::Exception].into_iter().filter_map(latest).collect();
        names.dedup();
        Ok(Owners::new(at, false, names))
    }

    /// Prefers a record that has all these labels and, if they are `complete`, no others. A module
    /// before one label holds for all.
    pub(super) fn record_owners(
        &self,
        at: Span,
        labels: &[&Path],
        are_complete: bool,
    ) -> Result<Owners> {
        let has_all = |owner: Name| labels.iter().all(|it| self.labels[&owner].contains(&it.name));
        let is_exact =
            |owner| has_all(owner) && (!are_complete || self.labels[&owner].len() == labels.len());
        let Some(path) = labels.iter().find(|it| !it.modules.is_empty()).or(labels.first()) else {
            return Ok(Owners::new(at, false, Vec::new()));
        };
        if let Some(mut names) = self.qualified_owners(at, Space::Field, path)? {
            names.sort_by_key(|&owner| (!is_exact(owner), !has_all(owner)));
            return Ok(Owners::new(at, true, names));
        }
        let latest = |fits: &dyn Fn(Name) -> bool| {
            self.scope.search((Space::Field, path.name), |it| it.name().is_some_and(fits))?.name()
        };
        let best = latest(&is_exact).or_else(|| latest(&has_all)).or_else(|| latest(&|_| true));
        Ok(Owners::new(at, false, best.into_iter().collect()))
    }

    fn qualified_owners(&self, at: Span, space: Space, path: &Path) -> Result<Option<Vec<Name>>> {
        let Some(members) = self.qualifier(at, &path.modules)? else { return Ok(None) };
        let names: Vec<_> = members.all((space, path.name)).filter_map(Member::name).collect();
        if names.is_empty() { Err(unbound(at, space, path)) } else { Ok(Some(names)) }
    }
}
