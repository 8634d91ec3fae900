//! Pruning: the eliminations that hide no structure, and so may come before it is recovered.
//!
//! A variable with no resolvent is a pure literal or the output of a gate that nothing reads. One
//! with a single clause of each sign is the link in a clause that an encoder has split.

use stalsat_domains::Var;

use super::Simplifier;
use super::eliminate::Resolution;
use super::occurrences::Occurrences;
use super::subsume::{Scope, is_subsumed, subsume};
use crate::state::State;

/// A variable with more pairs of clauses is not tried as the output of a gate.
const MAX_PAIRS: usize = 1 << 10;

impl Simplifier {
    /// Prunes for about `ticks`.
    pub(crate) fn prune(&mut self, state: &mut State, ticks: u64) {
        self.with_occurrences(state, ticks, |this, state, occurrences, until| {
            occurrences.uncompared.clear();
            let mut queue: Vec<Var> = state.vars().collect();
            let (mut is_queued, mut resolution) = (vec![true; queue.len()], Resolution::default());
            while let Some(var) = queue.pop() {
                if state.counters.ticks >= until
                    || state.must_stop()
                    || !occurrences.propagate(state)
                {
                    return;
                }
                is_queued[var.index()] = false;
                if this.prune_one(state, occurrences, var, &mut resolution) && state.tuning.subsume
                {
                    subsume(state, occurrences, Scope::Removal, until);
                }
                let touched = occurrences.touched.lits().iter().map(|lit| lit.var());
                queue.extend(
                    touched.filter(|var| !std::mem::replace(&mut is_queued[var.index()], true)),
                );
                occurrences.touched.clear();
            }
        });
    }

    fn prune_one(
        &mut self,
        state: &mut State,
        occurrences: &mut Occurrences,
        var: Var,
        resolution: &mut Resolution,
    ) -> bool {
        let pairs = occurrences.count(var.lit(true)) * occurrences.count(var.lit(false));
        if !state.is_open(var) || self.is_frozen(state, var) || pairs > MAX_PAIRS {
            return false;
        }
        resolution.gather(state, occurrences, var);
        let is_pruned = resolution.resolve(
            state,
            occurrences,
            var,
            None,
            (usize::from(pairs == 1), usize::MAX),
        );
        if is_pruned {
            // Backward subsumption would miss this if the subsuming clause is already flagged as
            // compared, so the resolvent is checked here.
            if resolution.only().is_some_and(|lits| is_subsumed(state, occurrences, lits)) {
                resolution.forget();
            }
            self.replace(state, occurrences, var, resolution);
            state.counters.pruned += 1;
        }
        is_pruned
    }
}
