//! AND gates: a clause `(o, -a, -b, ...)` with the binary clauses `(-o, a)`, `(-o, b)`, ...

use rustc_hash::FxHashSet;

use super::clauses::{Claim, Clauses, until};
use super::{Function, Gates};
use crate::Lit;
use crate::lists::Lists;
use crate::sets::hash_vars;

/// The budget of look-ups, for each literal of the formula. Only formulas whose long clauses share
/// many binary clauses come near it.
const EFFORT: usize = 8;

pub(super) fn find(clauses: &mut Clauses, gates: &mut Gates, stop: &dyn Fn() -> bool) {
    let Clauses { sorted, claims, size, .. } = clauses;
    let num_lits = 2 * sorted.num_vars();
    let binaries = Lists::of_binaries(sorted);
    let may_define = |&(output, len, _): &(Lit, usize, u32)| {
        len > 2 && binaries.get((!output).index()).len() >= len - 1
    };
    let occurrences = (sorted.clauses().zip(0..))
        .flat_map(|(clause, index)| clause.iter().map(move |&lit| (lit, clause.len(), index)));
    let long = occurrences.filter(may_define).map(|(output, _, index)| (output.index(), index));
    let long = Lists::new(num_lits, long);

    // For each literal, the last output that implied it, and by which clause.
    let mut implied: Vec<Option<(Lit, u32)>> = vec![None; num_lits];
    let (mut budget, mut found) = (EFFORT * *size, Vec::new());
    let mut known = FxHashSet::default();
    let outputs = (0..num_lits).filter(|&at| !long.get(at).is_empty()).map(Lit::from_index);
    for output in until(stop, outputs) {
        known.clear();
        for &(input, index) in binaries.get((!output).index()) {
            implied[input.index()] = Some((output, index));
        }
        for &index in long.get(output.index()) {
            let clause = sorted.clause(index as usize);
            let inputs = clause.iter().filter(|&&lit| lit != output).map(|&lit| !lit);
            let binary = |input: Lit| implied[input.index()].filter(|&(by, _)| by == output);
            found.clear();
            found.extend(inputs.clone().map_while(binary).map(|(_, index)| index));
            if found.len() == clause.len() - 1 {
                // Substitution leaves duplicate clauses. Push the gate once, or orientation would
                // take the copy for a competing definition.
                if known.insert(hash_vars(clause)) {
                    gates.push(output, Function::And, inputs);
                }
                found.iter().chain([&index]).for_each(|&at| claims[at as usize] = Claim::Likely);
            }
            let Some(left) = budget.checked_sub(found.len()) else { return };
            budget = left;
        }
    }
}
