//! Clauses as sets: their normal form, hashes that ignore their order, and sums modulo 2.

use crate::Lit;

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

/// The items that occur an odd number of times, in ascending order.
pub(crate) fn cancel<T: Ord + Copy>(mut items: Vec<T>) -> Vec<T> {
    items.sort_unstable();
    let odd = items.chunk_by(|a, b| a == b).filter(|run| run.len() % 2 == 1);
    odd.map(|run| run[0]).collect()
}
