//! The elimination against plain Gaussian elimination, on sparse and dense systems.

use rand::seq::index;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{Failure, System};
use crate::context::Findings;

fn random_system(rng: &mut ChaCha8Rng) -> System {
    let num_vars = rng.random_range(1..200);
    let longest = [3, 5, 20, 200][rng.random_range(0..4)].min(num_vars);
    let mut system = System::default();
    for _ in 0..rng.random_range(num_vars / 2..num_vars + 4) {
        let len = rng.random_range(longest / 2 + 1..=longest);
        system.push(index::sample(rng, num_vars, len).iter().map(|var| var as u32), rng.random());
    }
    system
}

fn is_consistent(system: &System) -> bool {
    let constant = system.num_vars;
    let mut basis: Vec<Option<Vec<bool>>> = vec![None; constant + 1];
    for id in 0..system.len() {
        let mut row = vec![false; constant + 1];
        system.vars(id).iter().for_each(|&var| row[var as usize] = true);
        row[constant] = system.is_odd(id);
        while let Some(first) = row.iter().position(|&bit| bit) {
            let other = basis[first].get_or_insert_with(|| row.clone());
            row.iter_mut().zip(other).for_each(|(bit, other)| *bit ^= *other);
        }
    }
    basis[constant].is_none()
}

/// Solves with room for so many words of sums, and checks the solution.
fn solve(system: &System, table_words: usize) -> Result<(), Failure> {
    let mut findings = Findings::default();
    let cx = &mut findings.context(&[], None, &|| false);
    let elimination = super::Elimination { table_words, ..system.plan(cx) };
    let values = elimination.solve(cx)?;
    for id in 0..system.len() {
        let count = system.vars(id).iter().filter(|&&var| values[var as usize]).count();
        assert_eq!(count % 2 == 1, system.is_odd(id));
    }
    Ok(())
}

#[test]
fn exactly_one_of_a_system_and_its_dual_has_a_solution() {
    let mut consistent = 0;
    for seed in 0..400 {
        let system = random_system(&mut ChaCha8Rng::seed_from_u64(seed));
        let expected = match is_consistent(&system) {
            true => [Ok(()), Err(Failure::Inconsistent)],
            false => [Err(Failure::Inconsistent), Ok(())],
        };
        // With room for one word, every stripe is 64 columns wide.
        let words = if seed % 2 == 0 { 1 } else { super::TABLE_WORDS };
        assert_eq!([solve(&system, words), solve(&system.dual(), words)], expected, "seed {seed}");
        consistent += usize::from(expected[0].is_ok());
    }
    assert!((100..380).contains(&consistent), "{consistent}");
}

#[test]
fn a_sparse_system_leaves_a_small_dense_part() {
    let (rng, mut system) = (&mut ChaCha8Rng::seed_from_u64(0), System::default());
    for _ in 0..9_000 {
        system.push(index::sample(rng, 10_000, 3).iter().map(|var| var as u32), rng.random());
    }
    let plan = super::Plan::new(&system);
    assert!((1..500).contains(&plan.rows.len()), "{}", plan.rows.len());
    assert_eq!(plan.peeled.len() + plan.defining.len() + plan.rows.len(), 9_000);
}
