//! Simplification of the formula at the root, within budgets of ticks.
//!
//! No technique adds a clause that does not follow from the formula, so learned clauses and the
//! domains' constraints stay valid. A *frozen* variable is never removed: that covers the
//! assumptions, and the variables of native constraints and of each domain that works in branches.

mod block;
mod definition;
mod eliminate;
mod occurrences;
mod reconstruct;
mod substitute;
mod subsume;
mod vivify;

use occurrences::Occurrences;
use reconstruct::Removed;
use stalsat_domains::Var;

use crate::state::{Kind, State};

/// The techniques, and what they remember between rounds. Each leaves the root settled or refuted.
#[derive(Default)]
pub(crate) struct Simplifier {
    pub(crate) removed: Removed,
    frozen: Vec<bool>,
    /// How many more clauses than it removes the elimination of a variable may add.
    growth: usize,
    /// For each variable, its cost when it last could not be eliminated.
    failed_at: Vec<usize>,
    /// How many frozen variables have been substituted and remain tied to their representatives.
    tied: usize,
    /// How many variables were fixed when their literals were last removed from the clauses.
    cleaned: usize,
}

impl Simplifier {
    /// Keeps a variable in the formula from now on.
    pub(crate) fn freeze(&mut self, var: Var) {
        self.frozen.resize(self.frozen.len().max(var.index() + 1), false);
        self.frozen[var.index()] = true;
    }

    fn is_frozen(&self, state: &State, var: Var) -> bool {
        self.frozen.get(var.index()) == Some(&true)
            || state.declared.constrains(var)
            || state.domains.product.constrains(var)
    }

    /// Takes the fixed variables out of the clauses. Returns whether the root is open.
    pub(crate) fn clean(&mut self, state: &mut State) -> bool {
        while state.settle() && self.cleaned < state.trail.lits().len() {
            self.cleaned = state.trail.lits().len();
            state.remove_fixed();
            state.collect();
        }
        !state.is_refuted()
    }

    /// Substitutes equivalent literals.
    pub(crate) fn substitute(&mut self, state: &mut State) {
        for _ in 0..3 {
            if !(state.tuning.substitute && self.clean(state) && self.substitute_once(state))
                || state.must_stop()
            {
                break;
            }
        }
        self.clean(state);
    }

    /// Subsumes, eliminates variables and removes blocked clauses, for about `ticks`.
    pub(crate) fn resolve(&mut self, state: &mut State, ticks: u64) {
        let tuning = state.tuning;
        if !(tuning.subsume || tuning.eliminate || tuning.block)
            || state.must_stop()
            || !self.clean(state)
        {
            return;
        }
        let mut occurrences = Occurrences::new(state);
        if tuning.subsume {
            subsume::subsume(state, &mut occurrences, state.counters.ticks + ticks / 2);
        }
        occurrences.uncompared.clear();
        if tuning.eliminate {
            self.eliminate(state, &mut occurrences, state.counters.ticks + ticks);
        }
        if occurrences.propagate(state) && tuning.block {
            self.block(state, &mut occurrences, state.counters.ticks + ticks / 10);
        }
        let is_stale =
            |&clause: &_| state.arena.lits(clause).iter().any(|lit| state.is_removed(lit.var()));
        let stale: Vec<_> = state.arena.of_kind(Kind::Learned).filter(is_stale).collect();
        stale.into_iter().for_each(|clause| state.delete(clause));
        state.collect();
        self.clean(state);
    }

    /// Vivifies the better learned clauses and some irredundant ones, for about `ticks`.
    pub(crate) fn vivify(&mut self, state: &mut State, ticks: u64) {
        let mut until = state.counters.ticks;
        for (kind, glue, tenths) in [
            (Kind::Learned, 0..=2, 3),
            (Kind::Learned, 3..=6, 4),
            (Kind::Irredundant, 0..=0, 2),
            (Kind::Learned, 7..=12, 1),
        ] {
            until += ticks * tenths / 10;
            if state.tuning.vivify && !state.must_stop() && state.settle() {
                vivify::vivify(state, kind, glue, until);
            }
        }
        self.clean(state);
    }
}
