//! XOR gates: all clauses over one set of variables that have an even number of negations, or
//! all that have an odd number. Each of the variables is defined by the others.

use super::clauses::{Claim, Clauses, until};
use super::{Function, Gates, MAX_INPUTS};
use crate::Lit;
use crate::sets::parity_candidates;

/// The negations of a clause, one bit for each position.
fn signs(clause: &[Lit]) -> u32 {
    clause.iter().fold(0, |signs, lit| signs << 1 | u32::from(!lit.is_positive()))
}

pub(super) fn find(clauses: &mut Clauses, gates: &mut Gates, stop: &dyn Fn() -> bool) {
    let Clauses { sorted, claims, .. } = clauses;
    let keyed = parity_candidates(sorted, 2..=MAX_INPUTS + 1);
    for run in until(stop, keyed.chunk_by(|a, b| a.0 == b.0)).filter(|run| run.len() > 1) {
        let first = sorted.clause(run[0].1 as usize);
        let alike = run.iter().map(|&(_, index)| index as usize).filter(|&index| {
            sorted.clause(index).iter().map(|lit| lit.var()).eq(first.iter().map(|lit| lit.var()))
        });
        let seen = alike.clone().fold(0u128, |seen, index| seen | 1 << signs(sorted.clause(index)));
        if seen.count_ones() == 1 << (first.len() - 1) {
            alike.for_each(|index| claims[index] = Claim::Firm);
            // The clauses forbid that an even number of the literals of any one of them is true.
            for &lit in first {
                gates.push(
                    !lit,
                    Function::Xor,
                    first.iter().copied().filter(|&other| other != lit),
                );
            }
        }
    }
}
