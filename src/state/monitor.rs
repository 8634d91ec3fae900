//! The search's contact with the world: limits, progress reports, and who hears of learned clauses.

use std::time::{Duration, Instant};

use stalsat_domains::{Lit, Var};

use super::{Arena, State};
use crate::Limit;
use crate::exchange::Port;
use crate::limits::Limits;
use crate::statistics::Statistics;

/// Ticks between two looks at the limits: well under a millisecond.
const POLL_TICKS: u64 = 20_000;
const PROGRESS_PERIOD: Duration = Duration::from_millis(100);

type Progress = Box<dyn FnMut(&Statistics) + Send>;
type LearnListener = Box<dyn FnMut(&[Lit]) + Send>;

/// Everything outside the search that the search must attend to.
#[derive(Default)]
pub(crate) struct Monitor {
    pub(crate) limits: Limits,
    pub(crate) progress: Option<Progress>,
    /// Hears the learned clauses of up to this length.
    pub(crate) listener: Option<(usize, LearnListener)>,
    pub(crate) port: Option<Port>,
    /// Each variable's number in the formula, unless the search made it up.
    pub(crate) names: Vec<Option<Var>>,
    /// For each variable of the formula, one more than its index in the search, or 0.
    pub(crate) numbers: Vec<u32>,
    /// The part or domain that has the turn, or had it when the call ended, and the running pass.
    pub(crate) decided_by: Option<&'static str>,
    pub(crate) deciding_pass: Option<&'static str>,
    /// The statistics of the workers that alternate with this one, to add to progress reports.
    pub(crate) elsewhere: Option<Statistics>,
    next_poll: u64,
    reported_at: Option<Instant>,
}

impl Monitor {
    /// Exchanges the callbacks that ask whether to stop and report progress. The listener stays,
    /// since it must hear only clauses that follow from its own formula.
    pub(crate) fn swap_callbacks(&mut self, other: &mut Monitor) {
        self.limits.terminator.swap(&other.limits.terminator);
        std::mem::swap(&mut self.progress, &mut other.progress);
    }
}

impl State {
    /// Whether a limit has been reached. Cheap enough for an inner loop.
    #[inline]
    pub(crate) fn must_stop(&mut self) -> bool {
        if self.counters.ticks >= self.monitor.next_poll {
            self.poll();
        }
        self.monitor.limits.reached().is_some()
    }

    /// Counts a conflict of the learning search, which may be the last that the call is allowed.
    #[inline]
    pub(crate) fn count_conflict(&mut self) {
        self.counters.conflicts += 1;
        if self.monitor.limits.last_conflict.is_some_and(|last| self.counters.conflicts >= last) {
            self.monitor.limits.set_reached(Some(Limit::Conflicts));
        }
    }

    /// Looks at the limits now, and reports progress if it is time.
    #[cold]
    pub(crate) fn poll(&mut self) {
        self.monitor.next_poll = self.counters.ticks + POLL_TICKS;
        // The search stops at 7/8 of what the arena or the watch lists can address, so that they do
        // not overflow before the next poll.
        if self.proof.has_failed {
            self.monitor.limits.set_reached(Some(Limit::Cancelled));
        } else if self.arena.size().max(self.watches.lists.size() / 2) > Arena::CAPACITY / 8 * 7 {
            self.monitor.limits.set_reached(Some(Limit::Memory));
        }
        self.monitor.limits.check();
        if self.monitor.progress.is_some() {
            let now = Instant::now();
            if now >= *self.monitor.reported_at.get_or_insert(now) + PROGRESS_PERIOD {
                self.monitor.reported_at = Some(now);
                let mut statistics =
                    Statistics { decided_by: None, deciding_pass: None, ..self.statistics() };
                self.monitor.elsewhere.iter().for_each(|other| statistics.absorb(other.clone()));
                self.monitor.progress.iter_mut().for_each(|report| report(&statistics));
            }
        }
    }
}
