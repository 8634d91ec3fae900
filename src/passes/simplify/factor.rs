//! Factoring: literals that only ever occur together are replaced by one new literal.
//!
//! Eliminating a variable `x` whose only positive clause is `(x R)` copies the disjunction `R` into
//! every clause that had `!x`, and so hides any count that `x` was in. Factoring undoes that: it
//! defines a variable as "no literal of `R` is true", which takes the place of `x`. This is a
//! special case of bounded variable addition (Manthey, Heule and Biere).
//!
//! Strengthening may since have taken a literal of `R` out of a clause, because it implies another
//! one there. Such a clause still *absorbs* the literal: adding it would change nothing.

use rustc_hash::FxHashSet;
use stalsat_domains::{Lit, Var};

use super::Simplifier;
use super::occurrences::{Entry, Occurrences};
use crate::state::{ClauseRef, Kind, Marks, State};

/// A disjunction is worth a variable only if this many clauses have it and some other literal.
const MIN_CLAUSES: usize = 3;
/// A disjunction must make up at least one in this many of the literals of its clauses. With a
/// smaller one the clauses stay long, so it cannot come from eliminating a variable of a counting
/// constraint.
const LEAST_SHARE: usize = 4;

impl Simplifier {
    /// Factors for about `ticks`.
    pub(crate) fn factor(&mut self, state: &mut State, ticks: u64) {
        self.with_occurrences(state, ticks, |_, state, occurrences, until| {
            let mut search = Search::new(state);
            let mut groups = Vec::new();
            for lit in (0..2 * state.num_vars()).map(Lit::from_index) {
                if state.counters.ticks >= until || state.must_stop() {
                    break;
                }
                groups.extend(search.group_of(lit, state, occurrences));
            }
            // The occurrence lists are not kept up to date from here on, and no unit arises.
            for group in groups.into_iter().take(Var::LIMIT - state.num_vars()) {
                group.replace(state);
            }
        });
    }
}

/// Literals, and all the clauses that have any of them. Each of those clauses absorbs them all.
struct Group {
    lits: Vec<Lit>,
    clauses: Vec<ClauseRef>,
}

struct Search {
    /// For each literal, whether it is in a binary clause or in a group, and so in no new group.
    is_taken: Vec<bool>,
    marks: Marks,
    partners: Vec<Lit>,
}

impl Search {
    fn new(state: &State) -> Search {
        let mut is_taken = vec![false; 2 * state.num_vars()];
        let clauses = state.arena.of_kind(Kind::Irredundant);
        for lits in clauses.map(|clause| state.arena.lits(clause)).filter(|lits| lits.len() == 2) {
            lits.iter().for_each(|lit| is_taken[lit.index()] = true);
        }
        Search { is_taken, marks: Marks::new(state.num_vars()), partners: Vec::new() }
    }

    fn group_of(
        &mut self,
        lit: Lit,
        state: &mut State,
        occurrences: &Occurrences,
    ) -> Option<Group> {
        let own = occurrences.entries(lit);
        if self.is_taken[lit.index()] || own.len() < MIN_CLAUSES {
            return None;
        }
        let own = own.iter().map(|entry| entry.clause);
        // The first clause is enough to rule out nearly every literal.
        self.find_partners(lit, own.clone().take(1), state, occurrences)?;
        self.find_partners(lit, own, state, occurrences)?;
        let lits = [&self.partners[..], &[lit]].concat();
        let entries = lits.iter().flat_map(|&lit| occurrences.entries(lit));
        let mut clauses: Vec<ClauseRef> = entries.map(|entry| entry.clause).collect();
        clauses.sort_unstable();
        clauses.dedup();
        lits.iter().for_each(|lit| self.is_taken[lit.index()] = true);
        self.partners.push(lit);
        clauses.iter().for_each(|&clause| self.keep_absorbed(clause, state, occurrences));
        let size: usize = clauses.iter().map(|&clause| state.arena.len(clause)).sum();
        let is_large = LEAST_SHARE * lits.len() * clauses.len() >= size;
        self.marks.set(&lits);
        let is_other = |&lit: &Lit| self.marks.sign(lit) <= 0;
        let longer = clauses.iter().filter(|&&it| state.arena.lits(it).iter().any(is_other));
        (self.partners.len() == lits.len() && is_large && longer.count() >= MIN_CLAUSES)
            .then_some(Group { lits, clauses })
    }

    /// Finds the other literals of `sources` that are about as frequent as `lit`, and that all its
    /// clauses absorb. Returns nothing if there are none.
    fn find_partners(
        &mut self,
        lit: Lit,
        sources: impl Iterator<Item = ClauseRef>,
        state: &mut State,
        occurrences: &Occurrences,
    ) -> Option<()> {
        let count = occurrences.count(lit);
        let may_be_partner = |other: &Lit| {
            *other != lit
                && !self.is_taken[other.index()]
                && 4 * occurrences.count(*other).abs_diff(count) <= count
        };
        self.partners.clear();
        for clause in sources {
            self.partners.extend(state.arena.lits(clause).iter().copied().filter(may_be_partner));
            state.counters.ticks += 1 + state.arena.len(clause) as u64 / 2;
        }
        self.partners.sort_unstable();
        self.partners.dedup();
        let mut clauses = occurrences.entries(lit).iter();
        while !self.partners.is_empty() {
            let Some(entry) = clauses.next() else { return Some(()) };
            self.keep_absorbed(entry.clause, state, occurrences);
        }
        None
    }

    /// Keeps the partners that `clause` has, or that imply one of its literals by a binary clause.
    fn keep_absorbed(&mut self, clause: ClauseRef, state: &mut State, occurrences: &Occurrences) {
        let Search { marks, partners, .. } = self;
        marks.set(state.arena.lits(clause));
        state.counters.ticks += 1 + (marks.lits().len() + partners.len()) as u64 / 4;
        // A missing partner counts as absorbed only if the clause has over half of the partners.
        // With fewer, the clause is no evidence that they ever stood together.
        let has = |lit: &&Lit| marks.sign(**lit) > 0;
        let is_nearly_whole = partners.iter().filter(has).count() * 2 > partners.len();
        partners.retain(|&partner| {
            let is_implied = |entry: &Entry| {
                state.counters.ticks += 1;
                let lits = state.arena.lits(entry.clause);
                lits.len() == 2 && lits.iter().any(|&lit| marks.sign(lit) > 0)
            };
            match marks.sign(partner) {
                0 => is_nearly_whole && occurrences.entries(!partner).iter().any(is_implied),
                sign => sign > 0,
            }
        });
    }
}

impl Group {
    /// Defines a variable `none` to say that no literal of the group is true, and puts `!none` in
    /// their place in each clause.
    fn replace(self, state: &mut State) {
        let none = Var::new(state.num_vars()).lit(true);
        state.add_vars([None]);
        // The proof needs both directions of the definition, and the search only this one.
        self.lits.iter().for_each(|&lit| state.proof.add_lemma(&[!none, !lit]));
        state.add_derived(&[&[none], &self.lits[..]].concat(), Kind::Irredundant);
        let members: FxHashSet<Lit> = self.lits.into_iter().collect();
        for clause in self.clauses {
            let others = state.arena.lits(clause).iter().filter(|lit| !members.contains(lit));
            let rest: Vec<Lit> = others.copied().chain([!none]).collect();
            state.counters.ticks += state.arena.len(clause) as u64;
            // A clause that is the group itself stays, or it would become a unit.
            if rest.len() > 1 {
                state.rewrite(clause, &rest);
            }
        }
        state.counters.factored += 1;
    }
}
