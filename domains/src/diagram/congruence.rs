//! The diagram of a linear congruence, which has at most a node for each variable and residue.

use super::{Diagrams, Edge, Slot};
use crate::Var;

impl Diagrams {
    /// Says that `constant` and the weights of the true variables add up to a multiple of
    /// `modulus`. Variables are distinct, and those without a place get the last ones.
    pub(crate) fn congruence(
        &mut self,
        terms: impl Iterator<Item = (Var, usize)>,
        constant: usize,
        modulus: usize,
    ) -> Edge {
        let mut terms: Vec<(Slot, usize)> =
            terms.map(|(var, weight)| (self.place(var, None), weight)).collect();
        terms.sort_unstable_by_key(|&(slot, _)| self.order.rank(slot));
        self.suffix(&terms, constant % modulus, modulus, &mut vec![None; terms.len() * modulus])
    }

    fn suffix(
        &mut self,
        terms: &[(Slot, usize)],
        residue: usize,
        modulus: usize,
        known: &mut [Option<Edge>],
    ) -> Edge {
        let Some((&(slot, weight), rest)) = terms.split_first() else {
            return Edge::TRUE ^ (residue != 0);
        };
        let (here, below) = known.split_at_mut(modulus);
        *here[residue].get_or_insert_with(|| {
            let [low, high] = [residue, (residue + weight) % modulus]
                .map(|residue| self.suffix(rest, residue, modulus, below));
            self.branch(slot, low, high)
        })
    }
}
