//! What a dilemma has shown, as a clause: the reason of a literal now, and perhaps a learned clause.

use std::cmp::Reverse;

use stalsat_domains::{Lit, Var};

use super::{JUST_USED, Kind, Reason, State};

impl State {
    /// Adds a clause that follows by unit propagation, and whose literals but the first are false.
    /// Returns it as the reason of the first. Without `learn`, it is only an explanation.
    pub(crate) fn keep_lemma(&mut self, clause: &mut [Lit], learn: bool) -> Reason {
        if let [unit] = *clause {
            self.found_units.push(unit);
        }
        if !learn || clause.len() == 1 {
            self.proof.add_lemma(clause);
            return self.reason_from(clause);
        }
        clause[1..].sort_unstable_by_key(|lit| Reverse(self.trail.position(lit.var())));
        let same_level = |a: &Lit, b: &Lit| self.trail.level(a.var()) == self.trail.level(b.var());
        let glue = clause[1..].chunk_by(same_level).count();
        self.counters.dilemma_clauses += 1;
        let reason = self.learn(clause, glue);
        self.lifted.push((clause[0], reason));
        reason
    }

    /// Assigns again what the clauses learned from dilemmas force. Such a clause often forces its
    /// literal from a branch further out than the one that it was learned in. Its watches do not
    /// notice that, since its other literals have been false all along.
    #[inline]
    pub(crate) fn reassert(&mut self) {
        let State { lifted, trail, arena, counters, .. } = self;
        counters.ticks += lifted.len() as u64 / 2;
        lifted.retain(|&(lit, reason)| {
            if !trail.is_free(lit) {
                return trail.level(lit.var()) > 0;
            }
            let is_forced = match reason {
                Reason::Binary(other) => trail.is_false(other),
                // A reason is recognised by one of its two watches.
                Reason::Clause(clause) => {
                    let lits = arena.lits(clause);
                    lits[..2].contains(&lit)
                        && lits.iter().all(|&it| it == lit || trail.is_false(it))
                }
                _ => false,
            };
            if is_forced {
                trail.assign(lit, reason);
            }
            is_forced
        });
    }

    /// Empties the list that [`State::reassert`] reads. This must be done when clauses move.
    pub(crate) fn forget_lifted(&mut self) {
        self.lifted.clear();
    }

    /// At the root, assigns the literals that dilemmas in deeper branches showed to hold everywhere.
    pub(super) fn assert_units(&mut self) {
        for unit in std::mem::take(&mut self.found_units) {
            self.add_derived(&[unit], Kind::Learned);
        }
    }

    /// Keeps the reason of `var`, if it is a learned clause, through the next reductions.
    #[inline]
    pub(crate) fn note_use(&mut self, var: Var) {
        if let Reason::Clause(clause) = self.trail.reason(var)
            && self.arena.kind(clause) == Kind::Learned
        {
            self.arena.set_used(clause, JUST_USED);
        }
    }

    /// Marks every learned reason as just used, so that the next reduction keeps it. The reduction
    /// recognises a reason only by a true watched literal. It would miss those of the branches that
    /// wait for a join, and a replayed one whose forced literal is no longer watched.
    pub(crate) fn protect_kept_reasons(&mut self) {
        self.trail.map_reasons(|clause| {
            if self.arena.kind(clause) == Kind::Learned {
                self.arena.set_used(clause, JUST_USED);
            }
            clause
        });
    }
}
