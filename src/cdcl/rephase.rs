//! Target phases and rephasing (Biere and Fleury).
//!
//! The stable mode steers towards the longest assignment without a conflict, the target. Now and
//! then the saved phases are reset, in a cycle of six steps: best such assignment, local search,
//! Jeroslow-Wang sign, best, local search, opposite sign. The Jeroslow-Wang sign is the one that
//! satisfies more short clauses. It and its opposite replace the usual all-true and all-false
//! phases, which depend on the polarity that the encoding happens to give each variable.

use stalsat_domains::{Lit, Var};

use super::order::jeroslow_wang;
use crate::activity::Activity;
use crate::state::{Renumbering, State};
use crate::turn::Turn;
use crate::walk::Walk;

/// The conflicts between two rephasings grow by this many.
const INTERVAL: u64 = 1000;
/// Local search gets one in so many of the ticks spent since it last ran.
const WALK_DIVISOR: u64 = 20;

/// The phases of the longest trail without a conflict since it was last reset.
#[derive(Default)]
struct Longest {
    phases: Vec<bool>,
    len: usize,
}

impl Longest {
    #[inline]
    fn offer(&mut self, lits: &[Lit], fixed: usize) {
        if lits.len() > self.len {
            self.len = lits.len();
            lits[fixed..].iter().for_each(|lit| self.phases[lit.var().index()] = lit.is_positive());
        }
    }
}

#[derive(Default)]
pub(super) struct Phases {
    target: Longest,
    best: Longest,
    /// Whether local search is switched off, so that its steps keep the phases as they are.
    pub(super) never_walks: bool,
    count: u64,
    last_conflicts: u64,
    last_walk_ticks: u64,
}

impl Phases {
    pub(super) fn refresh(&mut self, state: &State) {
        for longest in [&mut self.target, &mut self.best] {
            longest.phases.extend(&state.phases[longest.phases.len()..]);
        }
    }

    pub(super) fn renumber(&mut self, new: &Renumbering) {
        new.apply(&mut self.target.phases, 1, true);
        new.apply(&mut self.best.phases, 1, true);
    }

    /// At a conflict, offers the trail before the current level as the target and the best phases.
    #[inline]
    pub(super) fn offer(&mut self, state: &State) {
        let lits = &state.trail.lits()[..state.trail.end_of(state.depth() - 1)];
        self.target.offer(lits, state.trail.end_of(0));
        self.best.offer(lits, state.trail.end_of(0));
    }

    #[inline]
    pub(super) fn target(&self, var: Var) -> Lit {
        var.lit(self.target.phases[var.index()])
    }

    /// Makes the saved phases the target.
    pub(super) fn aim_at_saved(&mut self, state: &State) {
        self.target.phases.copy_from_slice(&state.phases);
        self.target.len = 0;
    }

    #[inline]
    pub(super) fn is_due(&self, state: &State) -> bool {
        state.tuning.rephase
            && state.counters.conflicts >= self.last_conflicts + INTERVAL * (self.count + 1)
    }

    /// At the root, resets the saved phases and the target.
    pub(super) fn rephase(
        &mut self,
        state: &mut State,
        activity: &mut Activity,
        assumptions: &[Lit],
    ) -> Turn {
        // The count advances first: if local search ends the call, the next call takes a new step.
        let step = self.count % 6;
        (self.count, self.last_conflicts) = (self.count + 1, state.counters.conflicts);
        match step {
            0 | 3 => {
                state.phases.copy_from_slice(&self.best.phases);
                self.best.len = 0;
            }
            1 | 4 => {
                let budget = (state.counters.ticks - self.last_walk_ticks) / WALK_DIVISOR;
                if !self.never_walks && budget > state.arena.size() as u64 / 2 {
                    warm_up(state, activity);
                    let until = state.counters.ticks + budget;
                    let turn =
                        Walk::new(state, state.tuning.walk_rule).rephase(state, assumptions, until);
                    self.last_walk_ticks = state.counters.ticks;
                    turn?;
                }
            }
            _ => {
                let weights = jeroslow_wang(state);
                for var in state.vars() {
                    let [a, b] = [true, false].map(|value| weights[var.lit(value).index()]);
                    state.phases[var.index()] = (a >= b) == (step == 2);
                }
            }
        }
        self.aim_at_saved(state);
        Ok(())
    }
}

/// Makes the phases agree with propagation, which local search is poor at: decides
/// every variable, and goes on past conflicts.
fn warm_up(state: &mut State, activity: &mut Activity) {
    state.without_domains(|state| {
        while let Some(var) = activity.best(state).filter(|_| !state.must_stop()) {
            state.split(state.phase_of(var));
            state.propagate_past_conflicts();
        }
        activity.release(state.trail.above(0));
        state.save_phases(0);
    });
}
