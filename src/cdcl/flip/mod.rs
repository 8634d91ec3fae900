//! Clause learning as local search (Goultiaeva and Bacchus, "Off the Trail", Algorithms 2 and 3).
//!
//! The search moves between total assignments, which are the phases. The trail is only an
//! *ordering* of the current assignment: a literal comes as soon as the earlier ones imply it, and
//! otherwise the most active variable is next. A *failed implication* is a literal that the
//! ordering implies and the assignment makes false. The first one is flipped. If the ordering has
//! placed its negation already, it is *conflicting*: a clause is learned, and the literal that the
//! clause implies is flipped.
//!
//! The ordering is built one level at a time, by unit propagation, and the level's failed
//! implications are then read off in turn. A flip leaves the ordering valid. Learning changes the
//! activities, so after that it starts afresh.

use stalsat_domains::Lit;

use super::Analysis;
use super::reduce::Reductions;
use crate::activity::Activity;
use crate::state::{Conflict, State};
use crate::turn::{Stop, Turn, assumption_failed, level_above_root, within_limits};

const DECAY: f64 = 0.95;

/// What the search remembers between its turns, besides the assignment and the activities.
#[derive(Default)]
pub(crate) struct Flip {
    analysis: Analysis,
    reductions: Reductions,
    /// How many literals of the trail are known to agree with the assignment.
    agreed: usize,
    /// How many of the assumptions are on the trail.
    assumed: usize,
    /// The conflicting failed implication that ended the ordering.
    conflict: Option<Conflict>,
}

impl Flip {
    /// Algorithm 2, from the root. It returns there once it has learned `conflicts` more clauses.
    pub(crate) fn search(
        &mut self,
        state: &mut State,
        activity: &mut Activity,
        assumptions: &[Lit],
        conflicts: u64,
    ) -> Turn {
        self.start(state, activity);
        let until = state.counters.conflicts.saturating_add(conflicts);
        while state.counters.conflicts < until {
            let lit = self.pick(state, activity, assumptions)?;
            flip(state, lit);
        }
        Ok(())
    }

    fn start(&mut self, state: &State, activity: &mut Activity) {
        activity.refresh(state);
        self.analysis.grow(state.num_vars());
        (self.agreed, self.assumed, self.conflict) = (0, 0, None);
    }

    /// Algorithm 3: the literal to make true next. With none, the assignment is a model.
    fn pick(
        &mut self,
        state: &mut State,
        activity: &mut Activity,
        assumptions: &[Lit],
    ) -> Turn<Lit> {
        loop {
            while let Some(&lit) = state.trail.lits().get(self.agreed) {
                self.agreed += 1;
                if state.phase_of(lit.var()) != lit {
                    return Ok(lit);
                }
            }
            if let Some(conflict) = self.conflict.take() {
                return self.learn(state, activity, conflict);
            }
            within_limits(state)?;
            self.conflict = state.saturate().err();
            if self.conflict.is_none() && self.agreed == state.trail.lits().len() {
                let next = self.next_unimplied(state, activity, assumptions)?;
                state.split(next);
                state.counters.ticks += 2;
            }
        }
    }

    /// The literal that comes next in the ordering where none is implied.
    fn next_unimplied(
        &mut self,
        state: &mut State,
        activity: &mut Activity,
        assumptions: &[Lit],
    ) -> Turn<Lit> {
        while let Some(&assumption) = assumptions.get(self.assumed) {
            self.assumed += 1;
            if state.trail.is_false(assumption) {
                return Err(assumption_failed(state, assumption));
            } else if state.trail.is_free(assumption) {
                return Ok(assumption);
            }
        }
        let var = activity.best(state).ok_or(Stop::Satisfied)?;
        state.counters.decisions += 1;
        state.counters.depth = state.counters.depth.max(state.depth() as u64 + 1);
        Ok(state.phase_of(var))
    }

    /// Learns a clause that is false under the assignment, drops the ordering, and returns the
    /// literal that the clause implies.
    fn learn(
        &mut self,
        state: &mut State,
        activity: &mut Activity,
        conflict: Conflict,
    ) -> Turn<Lit> {
        state.count_conflict();
        let level = level_above_root(state, conflict)?;
        activity.release(state.trail.above(0));
        state.rewind_to(level);
        self.analysis.measures_tiers = true;
        self.analysis.derive(state, conflict);
        self.analysis.involved.iter().for_each(|&var| activity.bump(var));
        activity.decay(DECAY);
        state.counters.ticks += 10 + self.analysis.involved.len() as u64;
        let (lit, reason, implied_from) = self.analysis.learn(state);
        state.rewind_to(0);
        (self.agreed, self.assumed) = (state.trail.lits().len(), 0);
        if implied_from == 0 {
            state.trail.assign(lit, reason);
        }
        if self.reductions.is_due(state.counters.conflicts, state) {
            self.reductions.reduce(state.counters.conflicts, state);
        } else if state.is_wasteful() {
            state.collect();
        }
        Ok(lit)
    }
}

fn flip(state: &mut State, lit: Lit) {
    debug_assert_eq!(state.phase_of(lit.var()), !lit);
    state.phases[lit.var().index()] = lit.is_positive();
    state.counters.flips += 1;
}

#[cfg(test)]
mod tests;
