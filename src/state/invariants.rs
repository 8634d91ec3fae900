//! Checks of what the state promises, for builds with debug assertions.
//!
//! Each reads all clauses, so it runs only on a formula as small as those of the property tests.

use stalsat_domains::Lit;

use super::{Kind, Reason, State};

/// An arena of more words than this is not checked.
const MAX_WORDS: usize = 600;

impl State {
    /// Checks a state in which 0-saturation has ended without a conflict.
    #[inline]
    pub(crate) fn check_saturated(&self) {
        if cfg!(debug_assertions) && self.arena.size() <= MAX_WORDS {
            self.check_clauses();
            self.check_reasons();
        }
    }

    /// No irredundant clause is false or unit, repeats a variable, or has a removed one.
    fn check_clauses(&self) {
        for lits in self.arena.of_kind(Kind::Irredundant).map(|clause| self.arena.lits(clause)) {
            let free = lits.iter().filter(|&&lit| self.trail.is_free(lit)).count();
            let is_satisfied = lits.iter().any(|&lit| self.trail.is_true(lit));
            assert!(is_satisfied || free > 1, "{lits:?} has not been propagated");
            for (at, lit) in lits.iter().enumerate() {
                assert!(!self.is_removed(lit.var()), "{lits:?} has the removed literal {lit}");
                assert!(
                    lits[..at].iter().all(|other| other.var() != lit.var()),
                    "{lits:?} repeats"
                );
            }
        }
    }

    /// Above the root, the other literals of each reason became false before the one that it forces.
    fn check_reasons(&self) {
        for &lit in self.trail.above(0) {
            let precedes = |&other: &Lit| {
                other == lit
                    || self.trail.is_false(other)
                        && self.trail.position(other.var()) < self.trail.position(lit.var())
            };
            let holds = match self.trail.reason(lit.var()) {
                Reason::Binary(other) => precedes(&other),
                Reason::Clause(clause) => self.arena.lits(clause).iter().all(precedes),
                Reason::Split => self.trail.splits().contains(&lit),
                Reason::Domain | Reason::OpenSplits => true,
            };
            assert!(holds, "the reason of {lit} does not force it");
        }
    }
}
