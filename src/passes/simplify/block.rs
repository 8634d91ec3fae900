//! Blocked clause elimination (Järvisalo, Biere and Heule): a clause can go if every resolvent on
//! one of its literals is a tautology, since flipping that literal then harms no other clause.

use super::Simplifier;
use super::occurrences::Occurrences;
use crate::state::State;

/// A literal is not tried as the blocking one if its negation is in more clauses than this.
const MAX_PARTNERS: usize = 20;
/// Longer clauses are neither removed nor resolved with.
const MAX_LENGTH: usize = 100;

impl Simplifier {
    /// Removes blocked clauses for about `ticks`. Binary ones stay: they cost little and propagate
    /// much.
    pub(crate) fn block(&mut self, state: &mut State, ticks: u64) {
        self.with_occurrences(state, ticks, Simplifier::block_until);
    }

    fn block_until(&mut self, state: &mut State, occurrences: &mut Occurrences, until: u64) {
        let (mut candidates, mut partners) = (Vec::new(), Vec::new());
        for lit in state.vars().flat_map(|var| [var.lit(true), var.lit(false)]) {
            if state.counters.ticks >= until || state.must_stop() {
                return;
            }
            let var = lit.var();
            if !state.is_open(var)
                || self.is_frozen(state, var)
                || occurrences.count(!lit) > MAX_PARTNERS
            {
                continue;
            }
            occurrences.gather(state, lit, &mut candidates);
            occurrences.gather(state, !lit, &mut partners);
            if partners.iter().any(|&clause| state.arena.len(clause) > MAX_LENGTH) {
                continue;
            }
            candidates.retain(|&clause| (3..=MAX_LENGTH).contains(&state.arena.len(clause)));
            for &clause in &candidates {
                let marks = &mut occurrences.marks;
                marks.set(state.arena.lits(clause));
                let clashes = |&partner| {
                    state.counters.ticks += 1;
                    state
                        .arena
                        .lits(partner)
                        .iter()
                        .any(|&other| other != !lit && marks.sign(other) < 0)
                };
                if partners.iter().all(clashes) {
                    self.removed.push(lit, state.arena.lits(clause));
                    occurrences.set_aside(state, clause);
                    state.counters.blocked += 1;
                }
            }
        }
    }
}
