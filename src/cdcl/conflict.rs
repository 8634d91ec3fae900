//! The step from a conflict to a learned clause, for every search that learns.

use stalsat_domains::Lit;

use super::Analysis;
use crate::state::{Conflict, Reason, State};
use crate::turn::{Turn, level_above_root};

/// What differs between the searches that learn: how they rank variables and how far they go back.
pub(crate) trait Learner {
    /// Drops the branches deeper than `depth`, and lets their variables be decided again.
    fn backtrack(&mut self, state: &mut State, depth: usize);

    /// The conflict has no literal of the current level, and the search is about to go back to its
    /// `level`. That happens when a domain notices late that an earlier level is bottom.
    fn before_late_conflict(&mut self, _state: &State, _level: usize) {}

    /// A clause has been derived, and the variables in `analysis.involved` took part.
    fn bump(&mut self, state: &mut State, analysis: &mut Analysis);

    /// Goes back to where the learned clause is to force `lit`, which it does from level `jump` on.
    fn backjump(&mut self, state: &mut State, _lit: Lit, jump: usize) {
        self.backtrack(state, jump);
    }

    /// The clause of `analysis` has become the reason `learned`, and its literal is assigned.
    fn after_learning(&mut self, _state: &mut State, _analysis: &Analysis, _learned: Reason) {}
}

/// Learns a clause from a conflict, goes back, and assigns the literal that the clause forces.
#[inline]
pub(crate) fn learn(
    learner: &mut impl Learner,
    analysis: &mut Analysis,
    state: &mut State,
    conflict: Conflict,
) -> Turn {
    debug_assert!(state.arena.lits(conflict).iter().all(|&lit| state.trail.is_false(lit)));
    let level = level_above_root(state, conflict)?;
    if level < state.depth() {
        learner.before_late_conflict(state, level);
        learner.backtrack(state, level);
    }
    analysis.derive(state, conflict);
    learner.bump(state, analysis);
    let (lit, reason, jump) = analysis.learn(state);
    debug_assert!(jump < level);
    learner.backjump(state, lit, jump);
    state.trail.assign(lit, reason);
    learner.after_learning(state, analysis, reason);
    Ok(())
}
