//! Full runs (Goultiaeva and Bacchus, "Off the Trail", section 4): the search goes on past a
//! conflict until every variable has a value, and then learns from one conflict of each level.
//!
//! Only clauses propagate after the first conflict: the domains and the native constraints have
//! nothing to say about an assignment that is inconsistent.

use super::{Analysis, Cdcl, Learner};
use crate::Limit;
use crate::state::{Conflict, State};
use crate::turn::{Turn, level_above_root};

/// Whether a limit forbids analysing more of the run's conflicts. The limit on conflicts does not,
/// since they have been counted already.
fn is_late(state: &mut State) -> bool {
    state.must_stop() && state.monitor.limits.reached() != Some(Limit::Conflicts)
}

impl Cdcl {
    /// Finishes the run whose first conflict is `first`. It goes back to the outermost level at
    /// which one of the new clauses forces a literal, and assigns those that are forced there.
    pub(super) fn full_run(
        &mut self,
        analysis: &mut Analysis,
        state: &mut State,
        first: Conflict,
    ) -> Turn {
        let level = level_above_root(state, first)?;
        self.before_late_conflict(state, level);
        self.backtrack(state, level);
        state.counters.full_runs += 1;
        let mut conflicts = vec![Some(first)];
        state.propagate_past_conflicts();
        while let Some(var) = self.order.best(state).filter(|_| !state.must_stop()) {
            let decision = self.decision(state, var);
            state.split_past_conflict(decision);
            let conflict = state.propagate_past_conflicts();
            conflict.inspect(|_| state.count_conflict());
            conflicts.push(conflict);
        }
        let mut forced = Vec::new();
        while let Some(conflict) = conflicts.pop() {
            if let Some(conflict) = conflict.filter(|_| conflicts.is_empty() || !is_late(state)) {
                analysis.derive(state, conflict);
                if conflicts.is_empty() {
                    self.bump(state, analysis);
                } else {
                    self.order.bump(state, analysis);
                }
                forced.push(analysis.learn(state));
            }
            if !conflicts.is_empty() {
                self.release(state, state.depth() - 1);
                state.rewind_past_conflict();
            }
        }
        let outermost = forced.iter().map(|&(_, _, from)| from).min().expect("there is a conflict");
        self.lifted.retain(|&(lit, _)| forced.iter().all(|it| it.0.var() != lit.var()));
        self.backtrack(state, outermost);
        for &(lit, reason, _) in forced.iter().filter(|&&(_, _, from)| from == outermost) {
            state.trail.assign(lit, reason);
        }
        Ok(())
    }
}
