//! AND gates: a clause `(o, -a, -b, ...)` with the binary clauses `(-o, a)`, `(-o, b)`, ...

use rustc_hash::FxHashMap;

use super::clauses::{Claim, Clauses, until};
use super::{Function, Gates};
use crate::Lit;

/// Look-ups for each literal of the formula. Only clauses that share many binaries come near it.
const EFFORT: usize = 8;

pub(super) fn find(clauses: &mut Clauses, gates: &mut Gates, stop: &dyn Fn() -> bool) {
    let Clauses { sorted, claims, size } = clauses;
    let mut binaries: FxHashMap<(Lit, Lit), u32> = FxHashMap::default();
    let mut degrees = vec![0u32; 2 * sorted.num_vars()];
    for (index, clause) in until(stop, sorted.clauses().enumerate()) {
        if let &[a, b] = clause {
            binaries.insert((a, b), index as u32);
            degrees[a.index()] += 1;
            degrees[b.index()] += 1;
        }
    }
    let (mut budget, mut found) = (EFFORT * *size, Vec::new());
    for (index, clause) in until(stop, sorted.clauses().enumerate()).filter(|c| c.1.len() > 2) {
        let arity = clause.len() - 1;
        for &output in clause.iter().filter(|&&lit| degrees[(!lit).index()] as usize >= arity) {
            let inputs = clause.iter().filter(|&&lit| lit != output).map(|&lit| !lit);
            let binary = |input: Lit| binaries.get(&(input.min(!output), input.max(!output)));
            found.clear();
            found.extend(inputs.clone().map_while(binary).map(|&index| index as usize));
            if found.len() == arity {
                gates.push(output, Function::And, inputs);
                found.iter().chain([&index]).for_each(|&index| claims[index] = Claim::Likely);
            }
            let Some(left) = budget.checked_sub(found.len()) else { return };
            budget = left;
        }
    }
}
