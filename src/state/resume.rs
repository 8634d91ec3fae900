//! Keeping the trail from one call to the next (*lazy backtracking*).
//!
//! A call that ends in the learning search leaves its trail as it is. The clauses that arrive before
//! the next call are stored unwatched, and their units are put off. That call first goes back only as
//! far as those clauses and its assumptions demand (Nadel, "Introducing Intel SAT Solver", 2022).

use std::cmp::Reverse;

use stalsat_domains::Lit;

use super::{ClauseRef, State};

impl State {
    /// The number of outermost branches whose splits are all among `assumptions`, and whether those
    /// branches make every assumption true.
    pub(crate) fn depth_assumed(&mut self, assumptions: &[Lit]) -> (usize, bool) {
        self.marks.set(assumptions);
        let splits = self.trail.splits().iter();
        let depth = splits.take_while(|&&split| self.marks.sign(split) > 0).count();
        let holds = |&lit: &Lit| self.trail.is_true(lit) && self.trail.level(lit.var()) <= depth;
        (depth, assumptions.iter().all(holds))
    }

    /// The greatest depth at which none of the new clauses is false or would have forced a literal.
    pub(crate) fn depth_admitting(&self) -> usize {
        if self.refuted || !self.deferred.is_empty() || self.depth() == 0 {
            return 0;
        }
        let admitting = |clause| {
            let [first, second] = self.best_watches(clause).map(|at| self.arena.lits(clause)[at]);
            let level = |lit: Lit| self.trail.level(lit.var());
            let is_settled = !self.trail.is_false(second)
                || self.trail.is_true(first) && level(first) <= level(second);
            if is_settled { self.depth() } else { level(second) - 1 }
        };
        self.arena.live_from(self.watches.covered).map(admitting).min().unwrap_or(self.depth())
    }

    /// Watches the new clauses and assigns the new units, once [`State::depth_admitting`] is reached.
    pub(crate) fn admit(&mut self) {
        debug_assert_eq!(self.depth(), self.depth_admitting());
        if self.depth() > 0 {
            let new: Vec<ClauseRef> = self.arena.live_from(self.watches.covered).collect();
            for clause in new {
                let [first, second] = self.best_watches(clause);
                self.arena.swap(clause, 0, first);
                self.arena.swap(clause, 1, if second == 0 { first } else { second });
            }
        }
        for at in 0..self.deferred.len() {
            self.add_given([self.deferred[at]]);
        }
        self.deferred.clear();
        self.watch_all();
    }

    /// The positions of the two best watches: literals that are not false, or else those that were
    /// falsified at the deepest levels.
    fn best_watches(&self, clause: ClauseRef) -> [usize; 2] {
        let lits = self.arena.lits(clause);
        let rank = |&at: &usize| {
            let lit = lits[at];
            Reverse(if self.trail.is_false(lit) { self.trail.level(lit.var()) } else { usize::MAX })
        };
        let best_but = |other| (0..lits.len()).filter(|&at| at != other).min_by_key(rank);
        let first = best_but(usize::MAX).expect("a stored clause has literals");
        [first, best_but(first).expect("a stored clause has two literals")]
    }
}
