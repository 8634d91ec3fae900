//! Why a branch is bottom: the deepest split that the conflict needs, and what else it rests on.
//!
//! The conflict is resolved with the reasons of one whole level at a time, deepest first, until a
//! level's split is among its literals. The result is a clause that forces the split's negation.

use stalsat_domains::Lit;

use crate::state::{ClauseRef, Conflict, Marks, Reason, State};

/// The analysis of the last failed branch.
#[derive(Default)]
pub(super) struct Failure {
    involved: Marks,
    clause: Vec<Lit>,
}

impl Failure {
    /// The false literals that took part.
    pub(super) fn involved(&self) -> &[Lit] {
        self.involved.lits()
    }

    /// The false clause that was derived. It starts with the negated split, if there is one.
    pub(super) fn clause(&self) -> &[Lit] {
        &self.clause
    }

    /// Returns the level of the split that has failed, or one of at most `base` if none deeper has.
    pub(super) fn analyze(&mut self, state: &mut State, conflict: Conflict, base: usize) -> usize {
        let Failure { involved, clause, .. } = self;
        involved.grow(state.num_vars());
        involved.clear();
        let involve = |involved: &mut Marks, state: &State, lit: Lit| {
            if state.trail.level(lit.var()) > 0 {
                involved.mark(lit);
            }
        };
        state.arena.lits(conflict).iter().for_each(|&lit| involve(involved, state, lit));
        clause.clear();
        let (mut below, mut visited) = (state.depth() + 1, ClauseRef::NONE);
        let failed = loop {
            let levels = involved.lits().iter().map(|lit| state.trail.level(lit.var()));
            let level = levels.filter(|&level| level < below).max().unwrap_or(0);
            if level <= base {
                break level;
            }
            below = level;
            let (start, end) = (state.trail.end_of(level - 1), state.trail.end_of(level));
            state.counters.ticks += (end - start + involved.lits().len()) as u64 / 4;
            for position in (start + 1..end).rev() {
                let var = state.trail.lits()[position].var();
                if involved.has(var) {
                    state.note_use(var);
                    state.visit_reason(var, &mut visited, |state, lit| {
                        involve(involved, state, lit)
                    });
                }
            }
            let split = state.trail.lits()[start];
            if involved.has(split.var()) {
                clause.push(!split);
                break level;
            }
        };
        clause.extend(involved.lits().iter().filter(|lit| state.trail.level(lit.var()) < below));
        failed
    }

    /// Stores the clause, as a learned one or only as an explanation, and returns it as a reason.
    pub(super) fn record(&mut self, state: &mut State, learn: bool) -> Reason {
        state.keep_lemma(&mut self.clause, learn)
    }
}
