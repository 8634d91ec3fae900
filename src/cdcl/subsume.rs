//! Subsumption that a conflict reveals at almost no cost.
//!
//! A learned clause often subsumes one of the few before it (*eager subsumption*). And a resolvent
//! on the way to it may be one of its two parents less the pivot, which can then be dropped from
//! that parent (*on-the-fly strengthening*; Han and Somenzi; Hamadi, Jabbour and Saïs).

use stalsat_domains::Lit;

use super::Analysis;
use crate::state::{ClauseRef, Reason, State};

/// How many of the latest learned clauses a new one is compared with.
const RECENT: usize = 4;

#[derive(Default)]
pub(super) struct Subsumer {
    /// The latest learned clauses of more than two literals, oldest first.
    recent: Vec<ClauseRef>,
    shorter: Vec<Lit>,
}

impl Subsumer {
    /// Must be called whenever the clauses may have moved.
    pub(super) fn forget(&mut self) {
        self.recent.clear();
    }

    /// After the backjump, strengthens the clauses that `analysis` has noted, and deletes the
    /// recent ones that the new clause subsumes. `learned` is the new clause, as a reason.
    pub(super) fn run(&mut self, state: &mut State, analysis: &Analysis, learned: Reason) {
        for &(clause, pivot) in &analysis.strengthened {
            self.strengthen(state, clause, pivot);
        }
        self.recent.retain(|&clause| {
            let is_subsumed = state.arena.len(clause) > analysis.clause().len().max(2)
                && state.is_superset(clause, analysis.clause())
                && !state.is_reason(clause);
            if is_subsumed {
                state.counters.eagerly_subsumed += 1;
                state.delete_now(clause);
            }
            !is_subsumed
        });
        if let Reason::Clause(clause) = learned
            && analysis.clause().len() > 2
        {
            if self.recent.len() == RECENT {
                self.recent.remove(0);
            }
            self.recent.push(clause);
        }
    }

    fn strengthen(&mut self, state: &mut State, clause: ClauseRef, pivot: Lit) {
        let (lits, trail) = (state.arena.lits(clause), &state.trail);
        let others = || lits.iter().filter(|lit| lit.var() != pivot.var());
        self.shorter.clear();
        self.shorter.extend(others().filter(|&&lit| trail.is_free(lit)));
        if self.shorter.len() >= 2 && !state.is_reason(clause) {
            self.shorter.extend(others().filter(|&&lit| !trail.is_free(lit)));
            state.counters.eagerly_strengthened += 1;
            state.shorten(clause, &self.shorter);
        }
    }
}
