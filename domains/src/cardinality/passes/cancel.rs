//! Sums that take each row once, found by cancelling literals greedily (Fourier-Motzkin).
//!
//! When every variable links just two rows, as in matching and flow problems, the rows of a
//! connected part add up in one way only. That takes linear time at any size, and gives the sums
//! with the shortest proofs. What it misses is left to the linear program.

use crate::Lit;
use crate::cardinality::rows::{Row, Rows};
use crate::cardinality::state::State;
use crate::cardinality::sum::Sum;

/// The effort allowed for each literal in the rows.
const TICKS_PER_LITERAL: u64 = 20;

/// Returns one sum with negative slack if it finds any, and otherwise the sums with zero slack.
pub(in crate::cardinality) fn sums(rows: &Rows, state: &State, ticks: &mut u64) -> Vec<Sum> {
    let limit = *ticks + TICKS_PER_LITERAL * rows.size() as u64;
    let mut is_used = vec![false; 2 * rows.num_vars()];
    let mut is_visited = vec![false; rows.len()];
    let mut sums = Vec::new();
    for start in 0..rows.len() {
        if is_visited[start] || *ticks > limit {
            continue;
        }
        let members = grow(rows, state, start, &mut is_used, (ticks, limit));
        for &id in &members {
            is_visited[id] = true;
            rows.get(id).lits.iter().for_each(|lit| is_used[lit.index()] = false);
        }
        let terms = members.into_iter().map(|id| (id, 1)).collect();
        let sum = Sum::new(rows, terms, |lit| state.falsity(lit));
        *ticks += 4 * sum.size(rows);
        match sum.slack {
            ..0 => return vec![sum],
            0 if sum.terms.len() > 1 => sums.push(sum),
            _ => {}
        }
    }
    sums
}

/// Adds rows to `start` for as long as one cancels a literal and repeats none. It also stops at the
/// tick limit, which is needed because a long row that does not fit is read again for each literal.
fn grow(
    rows: &Rows,
    state: &State,
    start: usize,
    is_used: &mut [bool],
    (ticks, limit): (&mut u64, u64),
) -> Vec<usize> {
    let mut members = vec![start];
    rows.get(start).lits.iter().for_each(|lit| is_used[lit.index()] = true);
    let mut done = 0;
    while let Some(owner) = members.get(done).map(|&id| rows.get(id)) {
        done += 1;
        for &lit in owner.lits {
            if *ticks > limit {
                return members;
            }
            let is_open = |lit: Lit| !is_used[(!lit).index()] && !state.values().is_false(lit);
            // Skip the opposite bound on the same literals, unless the two contradict each other:
            // it would cancel every literal and leave a trivial sum.
            let is_twin = |row: Row| {
                row.bound <= owner.spare()
                    && row.lits.iter().map(|&l| !l).eq(owner.lits.iter().copied())
            };
            let candidates = rows.with(!lit).filter(|_| is_open(lit)).filter_map(|id| {
                let row = rows.get(id);
                *ticks += 1 + row.lits.len() as u64 / 2;
                let fits = !row.lits.iter().any(|lit| is_used[lit.index()]) && !is_twin(row);
                let open = row.lits.iter().filter(|&&lit| is_open(lit)).count();
                fits.then_some((open as i64 - row.bound as i64, id))
            });
            if let Some((_, id)) = candidates.min() {
                members.push(id);
                rows.get(id).lits.iter().for_each(|lit| is_used[lit.index()] = true);
            }
        }
    }
    members
}
