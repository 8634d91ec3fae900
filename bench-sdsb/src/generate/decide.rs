//! A plain DPLL search, which decides the small uniform random formulas, whose answer is not known
//! by construction. It is kept simple enough to be trusted, and gives up after a fixed effort.

use crate::cnf::Cnf;
use crate::results::Status;

/// The search gives up after this many visits to clauses.
const EFFORT: usize = 200_000_000;

pub fn decide(cnf: &Cnf) -> Option<Status> {
    let mut effort = EFFORT;
    search(cnf.clauses().collect(), vec![0; cnf.variables() + 1], &mut effort)
}

/// `chosen` holds each variable's true literal, or zero.
fn search(mut open: Vec<&[i32]>, mut chosen: Vec<i32>, effort: &mut usize) -> Option<Status> {
    let variable = |literal: i32| literal.unsigned_abs() as usize;
    let mut propagated = true;
    while std::mem::take(&mut propagated) {
        *effort = effort.checked_sub(open.len())?;
        open.retain(|clause| clause.iter().all(|&literal| chosen[variable(literal)] != literal));
        for clause in &open {
            // An earlier unit of this pass may have made the one literal left true.
            let mut left = clause.iter().filter(|&&literal| chosen[variable(literal)] != -literal);
            match (left.next(), left.next()) {
                (None, _) => return Some(Status::Unsat),
                (Some(&unit), None) => (chosen[variable(unit)], propagated) = (unit, true),
                _ => {}
            }
        }
    }
    if open.is_empty() {
        return Some(Status::Sat);
    }
    // As in Jeroslow-Wang, a clause with k free literals adds about 4096 / 4^k to the weight of
    // each. The split is on the variable whose two weights have the greatest product.
    let mut weights = vec![[0u64; 2]; chosen.len()];
    for clause in &open {
        let free = clause.iter().filter(|&&literal| chosen[variable(literal)] == 0);
        let weight = 1 + (4096 >> (2 * free.clone().count()).min(13));
        free.for_each(|&literal| weights[variable(literal)][usize::from(literal > 0)] += weight);
    }
    let split =
        (0..chosen.len()).max_by_key(|&var| (weights[var][0] + 1) * (weights[var][1] + 1))?;
    for literal in [split as i32, -(split as i32)] {
        chosen[split] = literal;
        if search(open.clone(), chosen.clone(), effort)? == Status::Sat {
            return Some(Status::Sat);
        }
    }
    Some(Status::Unsat)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::generate::random;
    use crate::stream::Stream;

    #[test]
    fn the_search_agrees_with_brute_force() {
        let mut satisfiable = 0;
        for seed in 0..300 {
            let cnf = random::uniform(3 + seed as usize % 2, 10, &mut Stream::new(seed, 0));
            let expected = if cnf.count_models() > 0 { Status::Sat } else { Status::Unsat };
            assert_eq!(decide(&cnf), Some(expected), "seed {seed}");
            satisfiable += usize::from(expected == Status::Sat);
        }
        assert!((30..270).contains(&satisfiable), "{satisfiable} of 300 are satisfiable");
    }
}
