//! Random formulas under random settings agree with brute force, and their proofs check.
//!
//! `STALSAT_RANDOM_SCALE=N` runs N times as many cases.

mod common;

use common::oracle::is_satisfiable;
use common::random::{COMPLETE, Random, cases};
use common::{SharedBytes, certified, solve_and_compare, solver_for};
use rand::Rng;
use rand::seq::IndexedRandom;
use stalsat::{Formula, Outcome, ProofFormat, Solver, Strategy};

/// Saturation by resolution finds all prime implicates, of which a small formula can have very many.
fn most_vars(strategy: Strategy, usual: usize) -> usize {
    if strategy == Strategy::Resolution { 10 } else { usual }
}

fn any_complete(random: &mut Random) -> Strategy {
    *[&COMPLETE[..], &[Strategy::Dp, Strategy::Resolution]].concat().choose(&mut random.0).unwrap()
}

fn agrees_with_brute_force(strategy: Strategy) {
    cases(500, |random| {
        let num_vars = random.0.random_range(4..=most_vars(strategy, 18));
        let (formula, config) = (random.formula(num_vars), random.config(strategy));
        let format = *[ProofFormat::Binary, ProofFormat::Text].choose(&mut random.0).unwrap();
        let expected = is_satisfiable(&formula, &[]);
        assert_eq!(certified(config.clone(), &formula, format).0, expected);
        let unproved = solver_for(config, &formula).solve().unwrap();
        assert_eq!(unproved != Outcome::Unsatisfiable, expected);
        expected
    });
}

#[test]
fn auto_agrees_with_brute_force() {
    agrees_with_brute_force(Strategy::Auto);
}

#[test]
fn cdcl_agrees_with_brute_force() {
    agrees_with_brute_force(Strategy::Cdcl);
}

#[test]
fn saturate_agrees_with_brute_force() {
    agrees_with_brute_force(Strategy::Saturate);
}

#[test]
fn nds_is_complete_and_agrees_with_brute_force() {
    agrees_with_brute_force(Strategy::Nds);
}

#[test]
fn dpll_agrees_with_brute_force() {
    agrees_with_brute_force(Strategy::Dpll);
}

#[test]
fn lookahead_agrees_with_brute_force() {
    agrees_with_brute_force(Strategy::Lookahead);
}

#[test]
fn dp_agrees_with_brute_force() {
    agrees_with_brute_force(Strategy::Dp);
}

#[test]
fn resolution_agrees_with_brute_force() {
    agrees_with_brute_force(Strategy::Resolution);
}

#[test]
fn flip_agrees_with_brute_force() {
    agrees_with_brute_force(Strategy::Flip);
}

#[test]
fn walk_finds_a_model_where_there_is_one() {
    cases(300, |random| {
        let num_vars = random.0.random_range(4..=14);
        let (formula, config) = (random.formula(num_vars), random.config(Strategy::Walk));
        is_satisfiable(&formula, &[]) && {
            assert!(matches!(
                solver_for(config, &formula).solve().unwrap(),
                Outcome::Satisfiable(_)
            ));
            true
        }
    });
}

/// Too large for brute force, but a checked model or proof is evidence enough.
#[test]
fn larger_formulas_get_certified_answers() {
    cases(300, |random| {
        let strategy = *COMPLETE[..6].choose(&mut random.0).unwrap();
        let num_vars =
            random.0.random_range(25..=if strategy == Strategy::Auto { 110 } else { 60 });
        let (formula, mut config) = (random.formula(num_vars), random.config(strategy));
        let expected =
            solver_for(config.clone(), &formula).solve().unwrap() != Outcome::Unsatisfiable;
        config.threads = *[1, 1, 2, 3].choose(&mut random.0).unwrap();
        assert_eq!(certified(config, &formula, ProofFormat::Binary).0, expected);
        expected
    });
}

#[test]
fn sequences_of_add_assume_and_solve_agree_with_brute_force() {
    cases(800, |random| {
        let strategy = any_complete(random);
        let mut config = random.config(strategy);
        config.threads = *[1, 1, 1, 2].choose(&mut random.0).unwrap();
        let mut solver = Solver::with_config(config).unwrap();
        let most = random.0.random_range(8..=most_vars(strategy, 17));
        let (mix, mut has_model) = (random.mix(), true);
        for call in 0..random.0.random_range(2..10) {
            let (mut more, num_vars) = (Formula::new(), most.min(most / 2 + 2 * call));
            let mut freedom = most as f64 / 6.0;
            while freedom > 0.0 {
                freedom -= random.constrain(&mut more, num_vars, mix);
            }
            let len = random.0.random_range(3..12);
            let lits: Vec<_> = (0..len).flat_map(|_| random.lits(num_vars, 1)).collect();
            match random.0.random_range(0..8) {
                0 => more.add_xor(&lits),
                1 => more.add_at_least(random.0.random_range(0..=len / 2 + 1), &lits),
                _ => {}
            }
            solver.add_formula(more);
            has_model = solve_and_compare(random, &mut solver, num_vars, 4);
        }
        has_model
    });
}

#[test]
fn a_proof_spans_the_calls_of_an_incremental_solver() {
    cases(400, |random| {
        let (strategy, proof) = (any_complete(random), SharedBytes::default());
        let mut solver =
            Solver::with_proof(random.config(strategy), proof.clone(), ProofFormat::Binary)
                .unwrap();
        // Saturation can take a minute to find one of the few models of a larger formula.
        let num_vars = random.0.random_range(
            8..=if strategy == Strategy::Saturate { 13 } else { most_vars(strategy, 17) },
        );
        let formula = random.formula(num_vars);
        (0..num_vars).for_each(|_| _ = solver.new_var());
        for clause in formula.clauses() {
            solver.add_clause(clause);
            if random.0.random_ratio(1, 12) {
                solve_and_compare(random, &mut solver, num_vars, 4);
            }
        }
        solver.solve().unwrap() != Outcome::Unsatisfiable || {
            stalsat::check::proof_strictly(&formula, &proof.get()[..]).unwrap();
            false
        }
    });
}
