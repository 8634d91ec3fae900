//! The limits of one call, or of a series of calls that share them.

use std::time::Instant;

use super::Halt;
use super::worker::Worker;
use crate::limits::Limits;
use crate::{Canceller, Config, Limit};

/// What is left of the limits of a call.
pub(crate) struct Bounds {
    deadline: Option<Instant>,
    memory: Option<u64>,
    pub(super) conflicts: Option<u64>,
    pub(super) canceller: Canceller,
}

impl Bounds {
    /// Starts the clock.
    pub(crate) fn new(config: &Config, canceller: Canceller) -> Bounds {
        let deadline = config.time_limit.and_then(|limit| Instant::now().checked_add(limit));
        Bounds {
            deadline,
            memory: config.memory_limit,
            conflicts: config.conflict_limit,
            canceller,
        }
    }

    /// For work outside any solver: whether a limit has been reached.
    pub(crate) fn is_exceeded(&self) -> bool {
        self.limits().check()
    }

    /// Like [`Bounds::is_exceeded`], but returns the limit as a reason to end the series. A
    /// cancellation is reset, so that it does not stop the next call too.
    pub(crate) fn check(&self) -> Result<(), Halt> {
        let limits = self.limits();
        limits.check();
        if limits.reached() == Some(Limit::Cancelled) {
            self.canceller.reset();
        }
        limits.reached().map_or(Ok(()), |limit| Err(Halt::Limit(limit)))
    }

    fn limits(&self) -> Limits {
        let mut limits = Limits::default();
        self.copy_to(&mut limits);
        limits
    }

    fn copy_to(&self, limits: &mut Limits) {
        (limits.deadline, limits.memory) = (self.deadline, self.memory);
        limits.cancellers.clear();
        limits.cancellers.push(self.canceller.clone());
        limits.set_reached(None);
    }

    pub(super) fn impose_on(&self, worker: &mut Worker) {
        let (limits, conflicts) =
            (&mut worker.state.monitor.limits, worker.state.counters.conflicts);
        self.copy_to(limits);
        limits.last_conflict = self.conflicts.map(|left| left.saturating_add(conflicts));
    }
}
