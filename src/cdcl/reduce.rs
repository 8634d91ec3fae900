//! Deleting learned clauses, in three [tiers](crate::state::Tiers) by glue.
//!
//! A clause is kept for some reductions after its last use, and for longer in a lower tier. Of the
//! others, those with the highest glue go: half of them at first, and nine tenths in the long run.

use std::cmp::Reverse;

use crate::state::{JUST_USED, Kind, State};

/// For each tier, the reductions that a clause survives after its last use.
const LIVES: [usize; 3] = [JUST_USED, 2, 1];
/// The fraction of the candidates that the first reduction deletes, and that later ones approach.
const FIRST_DELETED: f64 = 0.5;
const MOST_DELETED: f64 = 0.9;

/// The schedule of reductions. Their interval grows with the square root of their number.
#[derive(Default)]
pub(crate) struct Reductions {
    count: u64,
    /// The count at which the next reduction is due: of conflicts or, for dilemmas, of the clauses
    /// that they have learned. It is 0 until a reduction or `defer` sets it.
    next: u64,
}

impl Reductions {
    #[inline]
    pub(crate) fn is_due(&self, learned: u64, state: &State) -> bool {
        learned >= self.next.max(state.tuning.reduce_interval)
    }

    pub(crate) fn reduce(&mut self, learned: u64, state: &mut State) {
        self.count += 1;
        reduce(state, self.count);
        let interval = state.tuning.reduce_interval as f64 * (self.count as f64).sqrt();
        self.next = learned + interval as u64;
    }

    /// Puts the next reduction `reduce_interval` conflicts ahead. A search that runs seldom calls
    /// this, so that the conflicts of other searches since its last turn do not make one due.
    pub(crate) fn defer(&mut self, state: &State) {
        self.next = state.counters.conflicts + state.tuning.reduce_interval;
    }
}

/// Deletes learned clauses for the `count`-th time.
fn reduce(state: &mut State, count: u64) {
    state.tiers.measure();
    let mut candidates: Vec<_> = state.arena.of_kind(Kind::Learned).collect();
    candidates.retain(|&clause| {
        let (tier, used) = (state.tiers.of(state.arena.glue(clause)), state.arena.used(clause));
        state.arena.set_used(clause, used.saturating_sub(1));
        let is_safe = state.arena.len(clause) == 2 || JUST_USED - used < LIVES[tier];
        !is_safe && !state.is_reason(clause)
    });
    let arena = &state.arena;
    candidates.sort_by_cached_key(|&clause| Reverse((arena.glue(clause), arena.len(clause))));
    let deleted = MOST_DELETED - (MOST_DELETED - FIRST_DELETED) / (count as f64 + 9.0).log10();
    candidates.truncate((candidates.len() as f64 * deleted) as usize);
    state.counters.reduced += candidates.len() as u64;
    candidates.into_iter().for_each(|clause| state.delete(clause));
    state.collect_learned();
}
