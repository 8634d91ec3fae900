//! Clauses as sets: their normal form, hashes that ignore their order, and their groups.

use std::ops::RangeInclusive;

use crate::{Formula, Lit};

/// Sorts a clause and drops repeated literals. Returns false if it is a tautology.
pub fn normalize(lits: &mut Vec<Lit>) -> bool {
    lits.sort_unstable();
    lits.dedup();
    lits.windows(2).all(|pair| pair[0] != !pair[1])
}

/// The hash of one member. That of a set is the sum, so members can be added and taken out.
#[inline]
pub(crate) fn hash_member(index: usize) -> u64 {
    let spread = (index as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (spread ^ spread >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9)
}

/// A hash of the set of the literals' variables.
#[inline]
pub(crate) fn hash_vars<'a>(lits: impl IntoIterator<Item = &'a Lit>) -> u64 {
    lits.into_iter().fold(0, |sum, lit| sum.wrapping_add(hash_member(lit.var().index())))
}

/// The indices of the clauses with lengths in `lens` that may spell out a parity, each after a key,
/// sorted. Clauses have the same key if they have the same variables and parity of negations.
pub(crate) fn parity_candidates(formula: &Formula, lens: RangeInclusive<usize>) -> Vec<(u64, u32)> {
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
