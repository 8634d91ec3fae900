//! XOR gates: in a parity that is spelled out, each variable is defined by the others.

use super::clauses::{Claim, Clauses};
use super::{Function, Gates, MAX_INPUTS};
use crate::structure::spelled;

pub(super) fn find(clauses: &mut Clauses, gates: &mut Gates, _stop: &dyn Fn() -> bool) {
    let Clauses { sorted, claims, .. } = clauses;
    spelled::find(sorted, 2..=MAX_INPUTS + 1, |group| {
        group.iter().for_each(|&index| claims[index as usize] = Claim::Firm);
        let odd = sorted.clause(group[0] as usize);
        for &lit in odd {
            gates.push(!lit, Function::Xor, odd.iter().copied().filter(|&other| other != lit));
        }
    });
}
