//! The structure index of the irredundant clauses, which is made anew whenever they have changed.

use std::sync::Arc;

use stalsat_domains::internal::Gates;
use stalsat_domains::{Context, Structure};

use super::State;

/// The last index, and whether it is up to date.
#[derive(Default)]
pub(super) struct Index {
    /// It grows with each change to the variables, irredundant clauses or declared constraints.
    pub(super) edition: u64,
    last: Option<(u64, Arc<Structure>)>,
}

impl State {
    /// A number that changes whenever the formula does. Learned clauses are not part of it.
    pub(crate) fn edition(&self) -> u64 {
        self.index.edition
    }

    /// The index of the irredundant clauses and the declared constraints, at the root.
    pub(crate) fn structure(&mut self) -> Arc<Structure> {
        debug_assert_eq!(self.depth(), 0);
        let edition = self.index.edition;
        if let Some((_, structure)) = self.index.last.as_ref().filter(|last| last.0 == edition) {
            return Arc::clone(structure);
        }
        self.index.last = None;
        let mut formula = self.formula();
        self.declared.add_to(&mut formula);
        self.counters.ticks += (self.arena.size() + self.declared.size()) as u64 / 8;
        Arc::clone(&self.index.last.insert((edition, Arc::new(Structure::of(formula)))).1)
    }

    /// The last index that was made. The formula may have been simplified since.
    pub(crate) fn last_structure(&self) -> Option<Arc<Structure>> {
        self.index.last.as_ref().map(|(_, structure)| Arc::clone(structure))
    }

    /// Drops the index, to free its memory or because a limit may have cut its recovery short.
    pub(crate) fn forget_structure(&mut self) {
        self.index.last = None;
    }

    /// Calls `read` on the gates of the index, at the root.
    pub(crate) fn with_gates<T>(&mut self, read: impl FnOnce(&Gates) -> T) -> T {
        let structure = self.structure();
        read(self.with_context(|cx| structure.all_gates(cx)))
    }

    /// Calls code of `stalsat_domains` that needs a context but reports no facts. Counts its ticks.
    pub(crate) fn with_context<T>(&mut self, call: impl FnOnce(&mut Context) -> T) -> T {
        let mut result = None;
        self.consult(|_, cx| result = Some(call(cx)));
        result.expect("the call was made")
    }
}
