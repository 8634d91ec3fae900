//! Parities that are spelled out, with a clause for each assignment of the wrong parity.
//!
//! Both the XOR gates and the equations of the index come from here.

use std::ops::RangeInclusive;

use crate::sets::hash_vars;
use crate::{Formula, Lit};

/// A longer parity would take over half a million clauses.
pub(super) const MAX_LEN: usize = 20;

/// Calls `found` with the indices of the clauses of each parity whose length is in `lens`, in the
/// order of their first clauses. An odd number of the literals of any one of them is true.
/// Returns the ticks that the search took.
pub(super) fn find(
    formula: &Formula,
    lens: RangeInclusive<usize>,
    mut found: impl FnMut(&[u32]),
) -> u64 {
    let (keys, indices): (Vec<u64>, Vec<u32>) = candidates(formula, lens).into_iter().unzip();
    let (mut groups, mut start, mut patterns) = (Vec::new(), 0, Vec::new());
    for run in keys.chunk_by(|a, b| a == b) {
        let group = &indices[start..start + run.len()];
        start += run.len();
        groups.extend(is_complete(formula, group, &mut patterns).then_some(group));
    }
    groups.sort_unstable_by_key(|group| group[0]);
    groups.into_iter().for_each(&mut found);
    (2 * formula.clauses().len() + 10 * keys.len()) as u64
}

/// Sorted pairs of a key and the index of a clause that may spell out a parity. Clauses have the
/// same key if they have the same variables and the same parity of negations.
fn candidates(formula: &Formula, lens: RangeInclusive<usize>) -> Vec<(u64, u32)> {
    let key = |clause: &[Lit]| {
        let odd = clause.iter().fold(false, |odd, lit| odd ^ !lit.is_positive());
        hash_vars(clause) ^ u64::from(odd) << 63
    };
    let fitting = formula.clauses().zip(0..).filter(|(clause, _)| lens.contains(&clause.len()));
    let mut keyed: Vec<(u64, u32)> = fitting.map(|(clause, index)| (key(clause), index)).collect();

    // Counting in buckets first leaves next to nothing to sort in most formulas.
    let buckets = (8 * keyed.len()).next_power_of_two().max(2);
    let bucket = |key: u64| (key >> (64 - buckets.ilog2())) as usize;
    let mut counts = vec![0u8; buckets];
    keyed.iter().for_each(|&(key, _)| counts[bucket(key)] = counts[bucket(key)].saturating_add(1));
    keyed.retain(|&(key, index)| {
        counts[bucket(key)] >= 1 << (formula.clause(index as usize).len() - 1).min(7)
    });
    keyed.sort_unstable();
    keyed
}

/// Whether `group` has all the clauses of one parity, perhaps with repeats, and no others.
fn is_complete(formula: &Formula, group: &[u32], patterns: &mut Vec<u32>) -> bool {
    let first = formula.clause(group[0] as usize);
    let needed = 1 << (first.len() - 1);
    if group.len() < needed {
        return false;
    }
    patterns.clear();
    patterns.extend(group.iter().map_while(|&at| flips(formula.clause(at as usize), first)));
    let all_fit =
        patterns.len() == group.len() && patterns.iter().all(|flips| flips.count_ones() % 2 == 0);
    patterns.sort_unstable();
    patterns.dedup();
    all_fit && patterns.len() == needed
}

/// A bit for each literal of `first` that `clause` negates, if it has each of its variables once.
fn flips(clause: &[Lit], first: &[Lit]) -> Option<u32> {
    let (mut seen, mut flips) = (0u32, 0);
    for &lit in clause {
        let at = first.iter().position(|other| other.var() == lit.var())?;
        seen |= 1 << at;
        flips |= u32::from(first[at] != lit) << at;
    }
    (clause.len() == first.len() && seen.count_ones() as usize == first.len()).then_some(flips)
}
