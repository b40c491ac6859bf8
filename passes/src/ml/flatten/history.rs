//! Makes functors applicative: `F (X).t` is one type, however often `F` is applied to `X`.
//!
//! The names of all types and modules are logged as they are made. An application that has been
//! seen before *replays* its stretch of the log, and so gets the same types with new values.

use pipeline_framework::{Name, OrderedMap, Result, Symbol};

use super::Flattener;
use super::scope::Space;

#[derive(Default)]
pub(super) struct History {
    log: Vec<Name>,
    /// Where the log has the application of one identity to another.
    applications: OrderedMap<(Name, Name), usize>,
    /// The next name to be replayed.
    cursor: Option<usize>,
}

impl History {
    /// Whether the types being named have been declared already.
    pub(super) fn is_replaying(&self) -> bool {
        self.cursor.is_some()
    }
}

impl Flattener<'_> {
    /// The name for a new type, or the identity of a new module.
    pub(super) fn logged_name(&mut self, space: Space, text: Symbol) -> Name {
        let name = match self.history.cursor {
            Some(cursor) => {
                self.history.cursor = Some(cursor + 1);
                self.history.log[cursor]
            }
            None => self.new_name(space, text),
        };
        self.history.log.push(name);
        name
    }

    /// Runs `apply` for the application `key`, and says whether it was a replay.
    pub(super) fn applicative<T>(
        &mut self,
        key: (Name, Name),
        apply: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<(T, bool)> {
        if self.history.is_replaying() {
            return Ok((apply(self)?, false));
        }
        let start = self.history.log.len();
        self.history.cursor = self.history.applications.get(&key).copied();
        let result = apply(self)?;
        self.history.applications.entry(key).or_insert(start);
        Ok((result, self.history.cursor.take().is_some()))
    }

    /// Runs `action`, whose types nothing after it can mention.
    pub(super) fn unlogged<T>(&mut self, action: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let cursor = self.history.cursor.take();
        let (logged, applied) = (self.history.log.len(), self.history.applications.len());
        let result = action(self);
        self.history.cursor = cursor;
        self.history.log.truncate(logged);
        self.history.applications.truncate(applied);
        result
    }
}
