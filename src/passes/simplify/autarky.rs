//! Autarkies (Monien and Speckenmeyer; Kullmann): a partial assignment that satisfies every clause
//! that it touches. Those clauses take part in no refutation, and any model of the others can be
//! mended to satisfy them. Removing them leaves the hard kernel of a formula for the domains to see.
//!
//! Local search looks for a large autarky, starting from all variables. A variable may be flipped
//! only a few times. When a false clause has none left to flip, its variables are *withdrawn*: they
//! lose their values, and the clauses that relied on them must be satisfied by others. Withdrawals
//! spread through a hard part of the formula and die out in an easy one. The search ends, in
//! linear time, when every false clause has only withdrawn variables.

use stalsat_domains::Lit;

use super::Simplifier;
use crate::state::{Kind, State};
use crate::walk::Tally;

/// How often one variable may be flipped. This bound is what keeps the search linear.
const MAX_FLIPS: u8 = 6;
/// Takes the place of a variable's count of flips once it has been withdrawn.
const WITHDRAWN: u8 = u8::MAX;

impl Simplifier {
    /// After a failure, another search needs the number of open variables to change by a tenth.
    pub(crate) fn may_find_autarky(&self, state: &State) -> bool {
        self.without_autarky.is_none_or(|open| 10 * open.abs_diff(state.num_open()) > open)
    }

    /// Removes the clauses that an autarky satisfies, and its variables.
    pub(crate) fn remove_autarky(&mut self, state: &mut State) {
        if !self.clean(state) {
            return;
        }
        let autarky = self.find_autarky(state);
        self.without_autarky = (autarky.is_empty() && !state.must_stop()).then(|| state.num_open());
        if autarky.is_empty() {
            return;
        }
        autarky.iter().for_each(|lit| state.set_removed(lit.var(), true));
        state.counters.autarkic += autarky.len() as u64;
        let is_touched =
            |&clause: &_| state.arena.lits(clause).iter().any(|l| state.is_removed(l.var()));
        let touched: Vec<_> = state.arena.of_kind(Kind::Irredundant).filter(is_touched).collect();
        debug_assert!(touched.iter().all(|&clause| {
            state.arena.lits(clause).iter().any(|lit| autarky.binary_search(lit).is_ok())
        }));
        self.removed.push_all(&autarky, touched.iter().map(|&clause| state.arena.lits(clause)));
        touched.into_iter().for_each(|clause| state.set_aside(clause));
        self.tidy(state);
    }

    /// An autarky of the irredundant clauses that has no frozen variable. It may be empty.
    fn find_autarky(&self, state: &mut State) -> Vec<Lit> {
        let (mut tally, mut flips) = (Tally::new(state), vec![0; state.num_vars()]);
        // Variables that must stay in the formula are withdrawn from the start. Those of declared
        // constraints are among them, since the domains keep such a constraint even if its clauses
        // go.
        let kept = state.vars().filter(|&var| !state.is_open(var) || self.is_frozen(state, var));
        for var in kept.chain(state.declared.vars()) {
            if std::mem::replace(&mut flips[var.index()], WITHDRAWN) != WITHDRAWN {
                tally.withdraw(var);
            }
        }
        let mut live = Vec::new();
        while let Some(clause) = tally.falsified.draw(&mut state.rng) {
            if state.must_stop() {
                return Vec::new();
            }
            let lits = tally.clauses.clause(clause);
            state.counters.ticks += 2 + lits.len() as u64 / 4;
            live.clear();
            live.extend(lits.iter().filter(|lit| flips[lit.var().index()] != WITHDRAWN));
            // A variable's earlier flips are added to its break count, so that the search does not
            // cycle.
            let cost = |lit: &&Lit| tally.breaks(**lit) + u32::from(flips[lit.var().index()]);
            let flippable = live.iter().filter(|lit: &&Lit| flips[lit.var().index()] < MAX_FLIPS);
            if let Some(&lit) = flippable.min_by_key(cost) {
                // The only live literal of a clause must stay true.
                let count = &mut flips[lit.var().index()];
                *count = if live.len() == 1 { MAX_FLIPS } else { *count + 1 };
                state.counters.ticks += tally.flip(lit);
                continue;
            }
            tally.dismiss(clause);
            for lit in &live {
                flips[lit.var().index()] = WITHDRAWN;
                state.counters.ticks += tally.withdraw(lit.var());
            }
        }
        let is_kept = |lit: &Lit| flips[lit.var().index()] != WITHDRAWN && tally.occurs(lit.var());
        state.vars().map(|var| var.lit(tally.values[var.index()])).filter(is_kept).collect()
    }
}
