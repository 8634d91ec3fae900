//! Backward subsumption and self-subsuming resolution (Eén and Biere).
//!
//! A clause is compared with the clauses that share its rarest variable. If it is a subset of one,
//! that one goes; if it is a subset but for one negated literal, that literal goes.

use stalsat_domains::Lit;

use super::occurrences::{Occurrences, signature};
use crate::state::{ClauseRef, Flag, Marks, State};

const MAX_OCCURRENCES: usize = 1000;

/// Compares the clauses that are new or changed, until the tick counter reaches `until`.
pub(super) fn subsume(state: &mut State, occurrences: &mut Occurrences, until: u64) {
    let mut found = Vec::new();
    while occurrences.propagate(state) && state.counters.ticks < until && !state.must_stop() {
        let Some(clause) = occurrences.uncompared.pop() else { return };
        if !state.arena.is_live(clause) || state.arena.has(clause, Flag::Compared) {
            continue;
        }
        state.arena.set_flag(clause, Flag::Compared, true);
        compare(state, occurrences, clause, &mut found);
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

/// Finds the clauses that `clause` subsumes, or strengthens by the literal given.
fn compare(
    state: &mut State,
    occurrences: &mut Occurrences,
    clause: ClauseRef,
    found: &mut Vec<(ClauseRef, Option<Lit>)>,
) {
    let lits = state.arena.lits(clause);
    let rarest = lits.iter().map(|&lit| (occurrences.count_var(lit.var()), lit)).min();
    let Some((..=MAX_OCCURRENCES, rarest)) = rarest else { return };
    occurrences.marks.set(lits);
    let needed = signature(lits);
    for entries in [rarest, !rarest].map(|lit| occurrences.entries(lit)) {
        state.counters.ticks += 2 + entries.len() as u64 / 8;
        for entry in entries.iter().filter(|entry| needed & !entry.signature == 0) {
            state.counters.ticks += 1;
            if entry.clause != clause && state.arena.is_live(entry.clause) {
                state.counters.ticks += state.arena.len(entry.clause) as u64 / 16;
                let relation = relate(&occurrences.marks, state.arena.lits(entry.clause));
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
