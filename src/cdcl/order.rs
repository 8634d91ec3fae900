//! The order in which variables are decided: by the queue or by activity, as the mode says.
//!
//! Now and then the order is *reordered* by weights from the clauses alone, in the manner of
//! Jeroslow and Wang. That brings back variables which constrain much but have dropped out of the
//! recent conflicts.

use stalsat_domains::{Lit, Var};

use super::Analysis;
use super::modes::Heuristics;
use super::queue::Queue;
use crate::activity::Activity;
use crate::state::{Kind, Renumbering, State};

/// The part of its activity that a variable keeps at each conflict.
const FOCUSED_DECAY: f64 = 0.95;
const STABLE_DECAY: f64 = 0.975;
/// The conflicts between two reorderings grow by this many.
const REORDER_INTERVAL: u64 = 10_000;

/// Both rankings. Only the one in use is updated on conflicts and on backtracking.
#[derive(Default)]
pub(crate) struct Order {
    pub(crate) activity: Activity,
    queue: Queue,
    mode: Heuristics,
    last_reorder: u64,
}

impl Order {
    /// At the root, catches up with the variables, and starts to use the ranking of `mode`.
    pub(super) fn refresh(&mut self, state: &State, mode: Heuristics) {
        self.activity.refresh(state);
        self.queue.refresh(state, &self.activity);
        self.mode = mode;
    }

    pub(super) fn renumber(&mut self, state: &State, new: &Renumbering) {
        self.activity.renumber(new);
        self.queue.renumber(state, new);
    }

    /// At any depth, takes in the variables that have been added since the search last ran.
    pub(super) fn extend(&mut self, state: &State) {
        if self.queue.len() < state.num_vars() {
            self.activity.extend(state);
            self.queue.refresh(state, &self.activity);
        }
    }

    #[inline]
    fn is_by_queue(&self) -> bool {
        self.mode == Heuristics::Queue
    }

    /// The open variable to decide next.
    #[inline]
    pub(super) fn best(&mut self, state: &State) -> Option<Var> {
        if self.is_by_queue() { self.queue.best(state) } else { self.activity.best(state) }
    }

    /// Whether `first` would be decided before `second`.
    #[inline]
    pub(super) fn precedes(&self, first: Var, second: Var) -> bool {
        if self.is_by_queue() {
            self.queue.stamp(first) > self.queue.stamp(second)
        } else {
            self.activity.score(first) > self.activity.score(second)
        }
    }

    /// Takes back the variables of literals that are about to lose their values.
    #[inline]
    pub(super) fn release(&mut self, lits: &[Lit]) {
        if self.is_by_queue() { self.queue.release(lits) } else { self.activity.release(lits) }
    }

    /// Moves the variables of a conflict forward. Activity also goes to those in the reasons of the
    /// learned clause's literals; in the queue they would push the conflict's own variables back.
    pub(super) fn bump(&mut self, state: &State, analysis: &mut Analysis) {
        if self.is_by_queue() {
            return self.queue.bump(&mut analysis.involved);
        }
        analysis.involve_reasons(state);
        analysis.involved.iter().for_each(|&var| self.activity.bump(var));
        let is_stable = self.mode == Heuristics::Stable;
        self.activity.decay(if is_stable { STABLE_DECAY } else { FOCUSED_DECAY });
    }

    /// At the root, puts `vars` first, in that order.
    pub(crate) fn favour(&mut self, state: &State, vars: &[Var]) {
        self.refresh(state, self.mode);
        let mut weights = vec![0.0; state.num_vars()];
        for (var, rank) in vars.iter().rev().zip(1..) {
            weights[var.index()] = 1.0 + f64::from(rank) / vars.len() as f64;
        }
        self.queue.sort_by(|var| weights[var.index()]);
        self.activity.outweigh(|var| weights[var.index()]);
    }

    #[inline]
    pub(super) fn is_reorder_due(&self, state: &State) -> bool {
        state.tuning.reorder
            && state.counters.conflicts
                >= self.last_reorder + REORDER_INTERVAL * (state.counters.reorders + 1)
    }

    /// At the root, puts first the variables that are in many short clauses with both signs.
    pub(super) fn reorder(&mut self, state: &mut State) {
        self.last_reorder = state.counters.conflicts;
        let weights = jeroslow_wang(state);
        state.counters.reorders += 1;
        let weight = |var: Var| {
            let [a, b] = [true, false].map(|value| weights[var.lit(value).index()]);
            f64::from(a.max(b) + 2.0 * a.min(b))
        };
        if self.is_by_queue() { self.queue.sort_by(weight) } else { self.activity.outweigh(weight) }
    }
}

/// For each literal, the sum over its irredundant clauses of a weight that halves with their length.
pub(super) fn jeroslow_wang(state: &mut State) -> Vec<f32> {
    let mut weights = vec![0f32; 2 * state.num_vars()];
    for lits in state.arena.of_kind(Kind::Irredundant).map(|clause| state.arena.lits(clause)) {
        let weight = 0.5f32.powi(lits.len().min(100) as i32 - 2);
        lits.iter().for_each(|lit| weights[lit.index()] += weight);
    }
    state.counters.ticks += state.arena.size() as u64 / 4;
    weights
}
