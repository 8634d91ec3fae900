//! The part of the *backbone*, the literals that hold in every model, which the binary clauses show
//! (Froleyks, Yu and Biere). A literal that implies both values of a variable through them is false.
//!
//! A round probes the literals in turn, and what each implies stays marked until the round ends, so
//! a round in which none fails takes linear time. A marked literal cannot fail, since one that did
//! not fail implies it. The negation of a marked literal waits for the next round. Any other
//! literal implies no such negation, since by contraposition its own negation would be marked. So a
//! clash with a mark shows that the probed literal itself has failed.

use rand::seq::SliceRandom;
use stalsat_domains::Lit;

use super::Simplifier;
use crate::state::{FlatLists, Kind, Marks, State};

impl Simplifier {
    /// Looks for failed literals for about `ticks`.
    pub(crate) fn backbone(&mut self, state: &mut State, ticks: u64) {
        if !self.clean(state) {
            return;
        }
        let (until, implied) = (state.counters.ticks + ticks, implications(state));
        let lits = (0..2 * state.num_vars()).map(Lit::from_index);
        let mut pending: Vec<Lit> = lits.filter(|&lit| !implied.get(lit).is_empty()).collect();
        // In a fixed order, turns that run out of ticks would all probe the same literals.
        pending.shuffle(&mut state.rng);
        let mut reached = Marks::new(state.num_vars());
        while !pending.is_empty() && state.counters.ticks < until && !state.must_stop() {
            reached.clear();
            state.counters.ticks += pending.len() as u64 / 4;
            pending.retain(|&lit| {
                let (sign, marked) = (reached.sign(lit), reached.lits().len());
                if sign == 0
                    && state.counters.ticks < until
                    && state.trail.is_free(lit)
                    && fails(lit, &implied, &mut reached, &mut state.counters.ticks)
                {
                    reached.truncate(marked);
                    state.counters.backbone += 1;
                    state.add_derived(&[!lit], Kind::Irredundant);
                }
                sign < 0
            });
        }
        self.clean(state);
    }
}

/// For each literal, those that a binary clause makes true with it.
fn implications(state: &mut State) -> FlatLists<Lit> {
    let clauses = || state.arena.iter().map(|clause| state.arena.lits(clause));
    let binaries = || clauses().filter(|lits| lits.len() == 2);
    let mut implied = FlatLists::default();
    implied.grow(state.num_vars());
    implied.lay_out(binaries().flatten().map(|&lit| !lit), Lit::from_index(0));
    for lits in binaries() {
        implied.push(!lits[0], lits[1]);
        implied.push(!lits[1], lits[0]);
    }
    state.counters.ticks += (state.arena.size() / 8 + implied.size()) as u64;
    implied
}

/// Marks `start` and all that it implies. Stops and returns true at the negation of a marked
/// literal.
fn fails(start: Lit, implied: &FlatLists<Lit>, reached: &mut Marks, ticks: &mut u64) -> bool {
    let mut next = reached.lits().len();
    reached.mark(start);
    while let Some(&lit) = reached.lits().get(next) {
        next += 1;
        *ticks += 2 + implied.get(lit).len() as u64 / 8;
        if implied.get(lit).iter().any(|&other| !reached.mark(other) && reached.sign(other) < 0) {
            return true;
        }
    }
    false
}
