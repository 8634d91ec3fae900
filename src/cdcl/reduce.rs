//! Deleting learned clauses, in three tiers by glue.
//!
//! A clause of the first tier survives three reductions after its last use, and one of the second
//! tier two. Of the rest only the best survive one.

use std::cmp::Reverse;

use crate::state::{Flag, JUST_USED, Kind, State};

pub(super) const TIER1_GLUE: usize = 2;
const TIER2_GLUE: usize = 6;
const DELETED_PERCENT: usize = 75;

pub(super) fn reduce(state: &mut State) {
    state.pin_reasons();
    let mut candidates: Vec<_> = state.arena.of_kind(Kind::Learned).collect();
    let arena = &mut state.arena;
    candidates.retain(|&clause| {
        let (glue, used) = (arena.glue(clause), arena.used(clause));
        arena.set_used(clause, used.saturating_sub(1));
        let is_kept = arena.len(clause) == 2
            || glue <= TIER1_GLUE && used > 0
            || glue <= TIER2_GLUE && used >= JUST_USED - 1;
        !is_kept && !arena.has(clause, Flag::Pinned)
    });
    candidates.sort_by_cached_key(|&clause| Reverse((arena.glue(clause), arena.len(clause))));
    candidates.truncate(candidates.len() * DELETED_PERCENT / 100);
    state.counters.reduced += candidates.len() as u64;
    candidates.into_iter().for_each(|clause| state.delete(clause));
    state.collect();
}
