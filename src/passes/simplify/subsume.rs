//! Backward subsumption and self-subsuming resolution (Eén and Biere).
//!
//! A clause is compared with the clauses that share its rarest variable. If it is a subset of one,
//! that one goes; if it is a subset but for one negated literal, that literal goes.

use stalsat_domains::Lit;

use super::occurrences::{Entry, Occurrences, signature};
use crate::state::{ClauseRef, Flag, Kind, Marks, State};

/// A clause is not compared with others if even its rarest literal has more candidates than this.
const MAX_OCCURRENCES: usize = 1000;

/// Whether some clause is new or has changed since it was last compared with the others.
pub(crate) fn has_uncompared(state: &State) -> bool {
    state.arena.of_kind(Kind::Irredundant).any(|clause| !state.arena.has(clause, Flag::Compared))
}

/// What a comparison of two clauses may lead to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Scope {
    /// Only the removal of one. Strengthening would spoil the shapes of gates, parities and counts.
    Removal,
    Strengthening,
}

/// Compares the clauses that are new or changed, until the tick counter reaches `until`.
pub(super) fn subsume(state: &mut State, occurrences: &mut Occurrences, scope: Scope, until: u64) {
    let mut found = Vec::new();
    while occurrences.propagate(state) && state.counters.ticks < until && !state.must_stop() {
        let Some(clause) = occurrences.uncompared.pop() else { return };
        if !state.arena.is_live(clause) || state.arena.has(clause, Flag::Compared) {
            continue;
        }
        state.arena.set_flag(clause, Flag::Compared, scope == Scope::Strengthening);
        compare(state, occurrences, clause, scope, &mut found);
        for (other, negated) in found.drain(..) {
            if let Some(lit) = negated {
                state.counters.strengthened += 1;
                occurrences.strengthen(state, other, lit);
            } else {
                state.counters.subsumed += 1;
                occurrences.delete(state, other);
            }
        }
    }
}

/// Whether an irredundant clause subsumes `lits`.
pub(super) fn is_subsumed(state: &mut State, occurrences: &mut Occurrences, lits: &[Lit]) -> bool {
    occurrences.marks.set(lits);
    let allowed = signature(lits);
    lits.iter().any(|&lit| {
        let entries = occurrences.entries(lit);
        state.counters.ticks += 1 + entries.len().min(MAX_OCCURRENCES) as u64 / 8;
        let mut entries =
            entries.iter().take(MAX_OCCURRENCES).filter(|it| it.signature & !allowed == 0);
        entries.any(|&Entry { clause, .. }| {
            state.counters.ticks += 1;
            state.arena.is_live(clause)
                && state.arena.lits(clause).iter().all(|&lit| occurrences.marks.sign(lit) > 0)
        })
    })
}

/// Adds to `found` the clauses that `clause` subsumes, and those that it strengthens, each of the
/// latter with the literal to remove.
fn compare(
    state: &mut State,
    occurrences: &mut Occurrences,
    clause: ClauseRef,
    scope: Scope,
    found: &mut Vec<(ClauseRef, Option<Lit>)>,
) {
    let lits = state.arena.lits(clause);
    let signs = if scope == Scope::Strengthening { 2 } else { 1 };
    let count =
        |lit: Lit| [lit, !lit][..signs].iter().map(|&it| occurrences.count(it)).sum::<usize>();
    let rarest = lits.iter().map(|&lit| (count(lit), lit)).min();
    let Some((..=MAX_OCCURRENCES, rarest)) = rarest else { return };
    occurrences.marks.set(lits);
    let needed = signature(lits);
    for entries in [rarest, !rarest][..signs].iter().map(|&lit| occurrences.entries(lit)) {
        state.counters.ticks += 2 + entries.len() as u64 / 8;
        for entry in entries.iter().filter(|entry| needed & !entry.signature == 0) {
            state.counters.ticks += 1;
            if entry.clause != clause && state.arena.is_live(entry.clause) {
                state.counters.ticks += state.arena.len(entry.clause) as u64 / 16;
                let relation = relate(&occurrences.marks, state.arena.lits(entry.clause));
                let relation = relation.filter(|it| it.is_none() || scope == Scope::Strengthening);
                found.extend(relation.map(|negated| (entry.clause, negated)));
            }
        }
    }
}

/// Whether `lits` has every marked variable, at most one of them negated; and if so, that literal.
#[inline]
fn relate(marks: &Marks, lits: &[Lit]) -> Option<Option<Lit>> {
    let mut spare = lits.len().checked_sub(marks.lits().len())?;
    let mut negated = None;
    for &lit in lits {
        match marks.sign(lit) {
            0 => spare = spare.checked_sub(1)?,
            ..0 if negated.replace(lit).is_some() => return None,
            _ => {}
        }
    }
    Some(negated)
}
