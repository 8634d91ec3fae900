//! Adding, shortening, deleting and collecting clauses, with the watches and the proof kept in step.
//!
//! Clauses added or rewritten at the root are unwatched until the next [`State::settle`].

use std::mem;

use stalsat_domains::{Formula, Lit, Proof};

use super::{ClauseRef, Flag, JUST_USED, Kind, Reason, State};

/// Explanations and garbage are collected once they fill this many words and a third of the arena.
const TOLERATED_WASTE: usize = 1 << 16;
/// With room for fewer watches, freeing them is not worth the time of making them again.
const MANY_WATCHES: usize = 1 << 20;

impl State {
    /// Adds a clause that the proof already has. Literals may repeat or have values. Above the root,
    /// the search must [`admit`](State::admit) it before it goes on.
    pub(crate) fn add_given(&mut self, lits: impl IntoIterator<Item = Lit>) {
        self.marks.clear();
        let mut has_false = false;
        for lit in lits {
            let is_fixed = !self.trail.is_free(lit) && self.trail.level(lit.var()) == 0;
            if is_fixed && self.trail.is_true(lit) || self.marks.sign(lit) < 0 {
                return;
            } else if is_fixed {
                has_false = true;
            } else {
                self.marks.mark(lit);
            }
        }
        let marks = mem::take(&mut self.marks);
        if has_false && marks.lits().len() > 1 {
            self.proof.add_lemma(marks.lits());
        }
        self.store(marks.lits(), Kind::Irredundant);
        self.marks = marks;
    }

    /// Adds, at the root, a clause of distinct variables that follows by unit propagation.
    /// Returns it unless it is satisfied or shorter than two literals there.
    pub(crate) fn add_derived(&mut self, lits: &[Lit], kind: Kind) -> Option<ClauseRef> {
        debug_assert_eq!(self.depth(), 0);
        if lits.iter().any(|&lit| self.trail.is_true(lit)) {
            return None;
        }
        let mut free = mem::take(&mut self.buffer);
        free.clear();
        free.extend(lits.iter().filter(|&&lit| self.trail.is_free(lit)));
        self.proof.add_lemma(&free);
        let clause = self.store(&free, kind);
        self.buffer = free;
        clause
    }

    /// Learns the negation of `lits`, which a search has just refuted, and goes back to the root.
    pub(crate) fn exclude(&mut self, lits: &[Lit]) {
        let clause: Vec<Lit> = lits.iter().map(|&lit| !lit).collect();
        // The lemma is logged before the rewind, which may delete the lemmas that it rests on.
        self.proof.add_lemma(&clause);
        self.monitor.export(&clause, 1, &mut self.proof);
        self.rewind_to(0);
        self.add_derived(&clause, Kind::Learned);
    }

    fn store(&mut self, free: &[Lit], kind: Kind) -> Option<ClauseRef> {
        debug_assert!(self.depth() > 0 || free.iter().all(|&lit| self.trail.is_free(lit)));
        self.index.edition += u64::from(kind == Kind::Irredundant);
        match *free {
            [] => self.refute(),
            [unit] if self.depth() > 0 => self.deferred.push(unit),
            [unit] => self.trail.assign(unit, Reason::Split),
            _ => return Some(self.arena.push(free, kind)),
        }
        None
    }

    /// Adds and watches a clause that follows by unit propagation, and returns it as the reason of
    /// its first literal. The second must be the deepest of the others, which are all false.
    pub(crate) fn learn(&mut self, lits: &[Lit], glue: usize) -> Reason {
        debug_assert!(lits[1..].iter().all(|&lit| self.trail.is_false(lit)));
        self.proof.add_lemma(lits);
        self.monitor.export(lits, glue, &mut self.proof);
        if lits.len() == 1 {
            return self.reason_from(lits);
        }
        self.watch_all();
        let clause = self.arena.push(lits, Kind::Learned);
        self.arena.set_glue(clause, glue);
        self.arena.set_used(clause, JUST_USED);
        self.watches.watch(clause, &self.arena);
        self.watches.covered = self.arena.size();
        if lits.len() == 2 { Reason::Binary(lits[1]) } else { Reason::Clause(clause) }
    }

    /// Stores an explanation: an unwatched clause that lasts while it is a reason. With a proof,
    /// the caller must have logged it.
    pub(crate) fn explain_by(&mut self, lits: &[Lit]) -> ClauseRef {
        let is_covered = self.watches.covered == self.arena.size();
        let explanation = self.arena.push(lits, Kind::Explanation);
        if is_covered {
            self.watches.covered = self.arena.size();
        }
        explanation
    }

    pub(crate) fn reason_from(&mut self, lits: &[Lit]) -> Reason {
        Reason::Clause(self.explain_by(lits))
    }

    /// Deletes a clause that is no reason. It stays watched until it is collected.
    pub(crate) fn delete(&mut self, clause: ClauseRef) {
        self.retire(clause);
        self.arena.mark_garbage(clause);
    }

    /// Deletes a clause and stops watching it at once.
    pub(crate) fn delete_now(&mut self, clause: ClauseRef) {
        self.watches.unwatch(clause, &self.arena);
        self.delete(clause);
    }

    /// Replaces a watched clause that is no reason by a consequence of it with fewer literals, at
    /// any depth. The first two of those must be free.
    pub(crate) fn shorten(&mut self, clause: ClauseRef, lits: &[Lit]) {
        debug_assert!(lits[..2].iter().all(|&lit| self.trail.is_free(lit)));
        self.watch_all();
        self.watches.unwatch(clause, &self.arena);
        self.proof.add_lemma(lits);
        self.retire(clause);
        self.arena.overwrite(clause, lits);
        self.arena.set_glue(clause, self.arena.glue(clause).min(lits.len() - 1));
        self.watches.watch(clause, &self.arena);
    }

    /// Whether a clause of more than two literals is the reason of one of them.
    #[inline]
    pub(crate) fn is_reason(&self, clause: ClauseRef) -> bool {
        self.arena.lits(clause)[..2].iter().any(|&lit| {
            self.trail.is_true(lit) && self.trail.reason(lit.var()) == Reason::Clause(clause)
        })
    }

    /// Whether a clause has all of `lits`.
    #[inline]
    pub(crate) fn is_superset(&mut self, clause: ClauseRef, lits: &[Lit]) -> bool {
        let own = self.arena.lits(clause);
        // Three literals nearly always rule the clause out, which saves marking it.
        lits.iter().take(3).all(|lit| own.contains(lit)) && {
            self.marks.set(own);
            lits.iter().all(|&lit| self.marks.sign(lit) > 0)
        }
    }

    /// Removes a clause that may be restored later, and so stays in the proof.
    pub(crate) fn set_aside(&mut self, clause: ClauseRef) {
        debug_assert!(self.depth() == 0 && self.arena.kind(clause) == Kind::Irredundant);
        self.index.edition += 1;
        self.arena.mark_garbage(clause);
    }

    /// Updates the edition and the proof for a clause that is about to be deleted or overwritten.
    fn retire(&mut self, clause: ClauseRef) {
        self.index.edition += u64::from(self.arena.kind(clause) == Kind::Irredundant);
        // An irredundant clause stays in the proof while a later lemma may need it: domains justify
        // lazily from the clauses that they were loaded with, some passes read an earlier
        // formula, and other threads rely on the same copy of the clause.
        let is_needed =
            || self.keeps_irredundant || self.domains.any_loaded() || self.monitor.is_shared();
        if self.proof.is_on() && !(self.arena.kind(clause) == Kind::Irredundant && is_needed()) {
            self.log_units();
            self.proof.delete_clause(self.arena.lits(clause));
        }
    }

    /// Writes the root's literals as units, so that their reasons may be deleted.
    pub(crate) fn log_units(&mut self) {
        let end = self.trail.end_of(0);
        for &unit in &self.trail.lits()[self.logged_units..end] {
            self.proof.add_lemma(&[unit]);
        }
        self.logged_units = end;
    }

    /// Stops watching any clause, so that clauses can be rewritten.
    pub(crate) fn unwatch_all(&mut self) {
        if self.watches.covered > 0 {
            self.watches.clear();
        }
        self.trail.propagated = 0;
    }

    /// At the root, frees the watches and the structure index of a large formula, before something
    /// else needs as much memory.
    pub(crate) fn lend_watch_memory(&mut self) {
        if self.watches.lists.size() > MANY_WATCHES {
            self.unwatch_all();
            self.watches.lists.release();
            self.forget_structure();
        }
    }

    /// At the root, takes the learned clauses of over two literals out of propagation, or puts
    /// them back.
    pub(crate) fn suspend_learned(&mut self, suspends: bool) {
        if mem::replace(&mut self.watches.suspends_learned, suspends) != suspends {
            self.unwatch_all();
        }
    }

    /// Replaces a clause by a consequence of distinct variables that is no longer, at the root.
    /// Unwatches all clauses.
    pub(crate) fn rewrite(&mut self, clause: ClauseRef, lits: &[Lit]) {
        debug_assert!(self.depth() == 0 && lits.len() <= self.arena.len(clause));
        self.unwatch_all();
        if lits.len() < 2 {
            self.add_derived(lits, Kind::Irredundant);
            self.delete(clause);
        } else {
            self.proof.add_lemma(lits);
            self.retire(clause);
            self.arena.overwrite(clause, lits);
        }
    }

    /// Watches the clauses that are not watched yet, the binary ones first.
    #[inline]
    pub(crate) fn watch_all(&mut self) {
        if self.watches.covered < self.arena.size() {
            self.watch_rest();
        }
    }

    fn watch_rest(&mut self) {
        let arena = &self.arena;
        let start = mem::replace(&mut self.watches.covered, arena.size());
        let suspends_learned = self.watches.suspends_learned;
        let is_watched = |&clause: &ClauseRef| match arena.kind(clause) {
            Kind::Irredundant => true,
            Kind::Learned => !suspends_learned || arena.len(clause) == 2,
            Kind::Explanation => false,
        };
        let rest = || arena.live_from(start).filter(is_watched);
        if start == 0 {
            self.watches.lay_out(rest(), arena);
        }
        for binary in [true, false] {
            for clause in rest().filter(|&clause| (arena.len(clause) == 2) == binary) {
                self.watches.watch(clause, arena);
            }
        }
        self.counters.ticks += (arena.size() - start) as u64 / 4;
    }

    /// Flags the clauses that are reasons.
    fn pin_reasons(&mut self) {
        self.trail.map_reasons(|clause| {
            self.arena.set_flag(clause, Flag::Pinned, true);
            clause
        });
    }

    /// Compacts the arena and watches the clauses anew. Every other `ClauseRef` is void after it.
    pub(crate) fn collect(&mut self) {
        self.watches.covered = 0;
        self.compact_from(0);
    }

    /// Like [`State::collect`], but leaves the irredundant clauses alone where they are the bulk of
    /// the arena. Those that have been deleted must be unwatched already.
    pub(crate) fn collect_learned(&mut self) {
        let head = self.arena.head;
        if self.arena.size() - head > head / 4 || self.watches.lists.is_scattered() {
            return self.collect();
        }
        self.watches.unwatch_from(head, &self.arena);
        self.compact_from(head);
    }

    fn compact_from(&mut self, start: usize) {
        self.log_units();
        self.pin_reasons();
        self.forget_lifted();
        let moved = self.arena.compact(start, |explanation| self.proof.delete(explanation));
        self.trail.map_reasons(|old| {
            let new = moved.binary_search_by_key(&old, |it| it.0).map_or(old, |at| moved[at].1);
            self.arena.set_flag(new, Flag::Pinned, false);
            new
        });
        self.watch_rest();
    }

    /// Whether enough of the arena is waste for [`State::collect`] to pay.
    #[inline]
    pub(crate) fn is_wasteful(&self) -> bool {
        self.arena.wasted() > TOLERATED_WASTE.max(self.arena.size() / 3)
    }

    /// At a saturated root, deletes the satisfied clauses and drops false literals from the others.
    pub(crate) fn remove_fixed(&mut self) {
        let is_fixed = |lit: &Lit| !self.trail.is_free(*lit);
        let touched: Vec<ClauseRef> =
            self.arena.iter().filter(|&c| self.arena.lits(c).iter().any(is_fixed)).collect();
        let mut free = Vec::new();
        for clause in touched {
            if self.arena.lits(clause).iter().any(|&lit| self.trail.is_true(lit)) {
                self.delete(clause);
            } else {
                free.clear();
                free.extend(self.arena.lits(clause).iter().filter(|&&lit| self.trail.is_free(lit)));
                self.rewrite(clause, &free);
            }
        }
        self.counters.ticks += self.arena.size() as u64 / 8;
    }

    /// A copy of the irredundant clauses.
    pub(super) fn formula(&self) -> Formula {
        let mut formula = Formula::new();
        formula.declare_vars(self.num_vars());
        self.arena.of_kind(Kind::Irredundant).for_each(|c| formula.add_clause(self.arena.lits(c)));
        formula
    }
}
