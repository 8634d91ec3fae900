//! Lanes in the whole solver: against brute force, with proofs, assumptions and threads.

mod common;

use common::disguise::{eliminated, shuffled};
use common::oracle::is_satisfiable;
use common::random::Random;
use common::{certified, config, solver_for};
use rand::Rng;
use rand::seq::IndexedRandom;
use stalsat::{Config, Formula, Lit, Outcome, ProofFormat, Solver, Strategy, Var};

const VECTORS: [&str; 4] = ["portable", "neon", "avx2", "avx512"];

/// Settings under which `lanes` is the only pass, and has its turn after one conflict at most.
fn only_lanes(strategy: Strategy) -> Config {
    let mut config = config(strategy, &[]);
    config.passes = Some(vec!["lanes".into()]);
    config.set_option("simplify-interval", "1").unwrap();
    config
}

fn is_by_lanes(solver: &Solver) -> bool {
    solver.statistics().deciding_pass() == Some("lanes")
}

/// A new literal, with the clauses that make it `function` of `inputs`.
fn gate(formula: &mut Formula, inputs: &[Lit], function: fn(u32) -> bool) -> Lit {
    let output = formula.new_var().lit(true);
    for row in 0..1u32 << inputs.len() {
        let others = inputs.iter().zip(0..).map(|(&lit, at)| lit ^ (row >> at & 1 == 1));
        formula
            .add_clause(&others.chain([output ^ !function(row.count_ones())]).collect::<Vec<_>>());
    }
    output
}

/// The low half of the product of two words, by adding one row after another.
fn product(formula: &mut Formula, x: &[Lit], y: &[Lit]) -> Vec<Lit> {
    let mut sum: Vec<Lit> =
        x.iter().map(|&x| gate(formula, &[x, y[0]], |ones| ones == 2)).collect();
    for shift in 1..y.len() {
        let mut carry = None;
        for at in shift..x.len() {
            let term = gate(formula, &[x[at - shift], y[shift]], |ones| ones == 2);
            let terms: Vec<Lit> = [sum[at], term].into_iter().chain(carry).collect();
            sum[at] = gate(formula, &terms, |ones| ones % 2 == 1);
            carry = Some(gate(formula, &terms, |ones| ones >= 2));
        }
    }
    sum
}

/// That `x * y` differs from `y * x`. With a `fault`, it does on that one pattern of the inputs.
fn commutativity(bits: usize, fault: Option<u64>) -> Formula {
    let mut formula = Formula::new();
    let inputs: Vec<Lit> = (0..2 * bits).map(|_| formula.new_var().lit(true)).collect();
    let (x, y) = inputs.split_at(bits);
    let (left, mut right) = (product(&mut formula, x, y), product(&mut formula, y, x));
    if let Some(pattern) = fault {
        let matches = inputs.iter().zip(0..).map(|(&lit, at)| lit ^ (pattern >> at & 1 == 0));
        let is_hit = matches.reduce(|all, lit| gate(&mut formula, &[all, lit], |ones| ones == 2));
        right[bits - 1] = gate(&mut formula, &[right[bits - 1], is_hit.unwrap()], |ones| ones == 1);
    }
    let differs = |(a, b)| gate(&mut formula, &[a, b], |ones| ones == 1);
    let differences: Vec<Lit> = left.into_iter().zip(right).map(differs).collect();
    formula.add_clause(&differences);
    formula
}

/// Gates that may form cycles and constrain each other's signals, less a few of their clauses.
fn tangle(random: &mut Random, num_vars: usize) -> Formula {
    let (whole, mut formula) = (random.formula(num_vars), Formula::new());
    let loss = *[0.0, 0.03].choose(&mut random.0).unwrap();
    whole.clauses().filter(|_| !random.0.random_bool(loss)).for_each(|it| formula.add_clause(it));
    formula
}

#[test]
fn verdicts_agree_with_brute_force_and_refutations_are_proved() {
    let mut decided = [0; 2];
    for seed in 0..500 {
        let mut random = Random::new(seed);
        let formula = tangle(&mut random, 12 + seed as usize % 9);
        let mut config = only_lanes([Strategy::Cdcl, Strategy::Nds][seed as usize % 2]);
        config.set_option("vectors", VECTORS.choose(&mut random.0).unwrap()).unwrap();
        let (has_model, solver) = certified(config, &formula, ProofFormat::Binary);
        assert_eq!(has_model, is_satisfiable(&formula, &[]), "seed {seed}");
        decided[usize::from(has_model)] += usize::from(is_by_lanes(&solver));
    }
    assert!(decided.iter().all(|&count| count > 50), "{decided:?}");
}

#[test]
fn calls_under_assumptions_agree_with_brute_force_as_the_formula_grows() {
    let mut decided = [0; 2];
    for seed in 0..200 {
        let mut random = Random::new(seed);
        let mut formula = tangle(&mut random, 16);
        let mut config = only_lanes([Strategy::Cdcl, Strategy::Nds][seed as usize % 2]);
        config
            .passes
            .as_mut()
            .unwrap()
            .extend(random.0.random_bool(0.5).then(|| "eliminate".into()));
        config.threads = if seed % 10 < 2 { 2 } else { 1 };
        let mut solver = solver_for(config, &formula);
        let mut assumptions = Vec::new();
        for call in 0..6 {
            if random.0.random() {
                assumptions = random.lits(16, call % 4);
            }
            let has_model =
                matches!(solver.solve_assuming(&assumptions).unwrap(), Outcome::Satisfiable(_));
            assert_eq!(
                has_model,
                is_satisfiable(&formula, &assumptions),
                "seed {seed}, call {call}"
            );
            let failed = solver.failed_assumptions();
            assert!(failed.iter().all(|lit| assumptions.contains(lit)), "seed {seed}");
            assert!(has_model || !is_satisfiable(&formula, failed), "seed {seed}, call {call}");
            decided[usize::from(has_model)] +=
                usize::from(is_by_lanes(&solver) && !assumptions.is_empty());
            let lits = random.lits(16, 6);
            let mut more = Formula::new();
            for to in [&mut formula, &mut more] {
                match (seed + call as u64) % 4 {
                    0 => to.add_xor(&lits),
                    1 => to.add_at_least(2, &lits),
                    _ => to.add_clause(&lits[..3]),
                }
            }
            solver.add_formula(more);
        }
    }
    assert!(decided.iter().all(|&count| count > 20), "{decided:?}");
}

#[test]
fn under_auto_the_pass_refutes_a_shuffled_or_preprocessed_miter_of_multipliers() {
    for seed in 0..4 {
        let mut random = Random::new(seed);
        let plain = commutativity(11, None);
        let formula = if seed % 2 == 0 { plain } else { eliminated(&plain, 5, &mut random) };
        let mut config = Config::default();
        config.without = vec!["lift".into(), "sweep".into()];
        let mut solver = solver_for(config, &shuffled(&formula, &mut random));
        assert_eq!(solver.solve().unwrap(), Outcome::Unsatisfiable);
        assert!(is_by_lanes(&solver), "seed {seed}: {:?}", solver.statistics().decided_by());
        assert!(solver.statistics().get("lane_inputs").unwrap() <= 26, "seed {seed}");
    }
}

#[test]
fn a_fault_on_one_pattern_is_found_by_any_number_of_threads() {
    for seed in 0..6 {
        let pattern = Random::new(seed).0.random_range(0..1 << 24);
        let mut config = only_lanes(Strategy::Cdcl);
        config.threads = 1 + seed as usize % 3;
        let outcome =
            solver_for(config.clone(), &commutativity(12, Some(pattern))).solve().unwrap();
        let Outcome::Satisfiable(model) = outcome else { panic!("seed {seed}: {outcome:?}") };
        let found: u64 =
            (0..24).map(|at| u64::from(model.value(Var::new(at).lit(true))) << at).sum();
        assert_eq!(found, pattern);
        let mut solver = solver_for(config, &commutativity(11, None));
        assert_eq!(solver.solve().unwrap(), Outcome::Unsatisfiable);
        assert!(is_by_lanes(&solver), "seed {seed}");
    }
}

#[test]
fn a_second_thread_runs_some_of_the_steps() {
    let chunks = |threads| {
        let mut config = only_lanes(Strategy::Cdcl);
        config.threads = threads;
        let mut solver = solver_for(config, &commutativity(15, None));
        assert_eq!(solver.solve().unwrap(), Outcome::Unsatisfiable);
        solver.statistics().get("helped_chunks").unwrap()
    };
    assert!(chunks(1) == 0 && chunks(2) > 0);
}

#[test]
fn a_proof_by_lanes_holds_after_the_formula_has_been_simplified_and_with_threads() {
    for seed in 0..2 {
        let mut config = only_lanes(Strategy::Cdcl);
        let others = ["substitute", "subsume", "vivify", "eliminate"];
        config.passes.as_mut().unwrap().extend(others.map(String::from));
        config.threads = 1 + seed as usize % 2;
        // A smaller proof would be written before the first elimination.
        let formula = shuffled(&commutativity(9, None), &mut Random::new(seed));
        let (has_model, solver) = certified(config, &formula, ProofFormat::Binary);
        assert!(!has_model && is_by_lanes(&solver), "seed {seed}");
        assert!(solver.statistics().get("eliminated").unwrap() > 0, "seed {seed}");
    }
}

#[test]
fn all_instruction_sets_give_the_same_model_and_statistics() {
    let run = |vectors, machine_code| {
        let mut config = only_lanes(Strategy::Cdcl);
        config.set_option("vectors", vectors).unwrap();
        config.set_option("machine-code", machine_code).unwrap();
        let mut solver = solver_for(config, &commutativity(10, Some(0xb_eef5)));
        let outcome = solver.solve().unwrap();
        assert!(is_by_lanes(&solver));
        (outcome, solver.statistics())
    };
    let expected = run("portable", "false");
    for (vectors, machine_code) in VECTORS.into_iter().flat_map(|it| [(it, "false"), (it, "true")])
    {
        assert_eq!(run(vectors, machine_code), expected, "{vectors}, {machine_code}");
    }
}

#[test]
fn with_a_proof_lanes_refute_within_the_budget_and_only_find_models_past_it() {
    let (has_model, solver) =
        certified(only_lanes(Strategy::Cdcl), &commutativity(7, None), ProofFormat::Binary);
    assert!(!has_model && is_by_lanes(&solver));

    let (has_model, solver) = certified(
        only_lanes(Strategy::Cdcl),
        &commutativity(12, Some(0xab_cdef)),
        ProofFormat::Binary,
    );
    assert!(has_model && is_by_lanes(&solver));

    let mut config = only_lanes(Strategy::Cdcl);
    config.conflict_limit = Some(5_000);
    let mut solver = Solver::with_proof(config, std::io::sink(), ProofFormat::Binary).unwrap();
    solver.add_formula(commutativity(12, None));
    assert!(matches!(solver.solve().unwrap(), Outcome::Unknown(_)));
    let count = |name| solver.statistics().get(name).unwrap();
    assert!(count("lane_gates") > 0 && count("lanes_left") == 0);
}

#[test]
fn sweeping_settles_on_lanes_what_has_a_small_cut_in_a_circuit_of_many_inputs() {
    // Each of the multipliers' 14 operand bits is a function of four inputs.
    let mut formula = Formula::new();
    let mut operand = |_| {
        let inputs: Vec<Lit> = (0..4).map(|_| formula.new_var().lit(true)).collect();
        gate(&mut formula, &inputs, |ones| ones == 1 || ones == 2)
    };
    let operands: Vec<Lit> = (0..14).map(&mut operand).collect();
    let (x, y) = operands.split_at(7);
    let pairs = product(&mut formula, x, y).into_iter().zip(product(&mut formula, y, x));
    let differences: Vec<Lit> =
        pairs.map(|(a, b)| gate(&mut formula, &[a, b], |ones| ones == 1)).collect();
    formula.add_clause(&differences);

    let mut config = Config::default();
    config.without = vec!["lift".into(), "quantify".into()];
    let (has_model, solver) = certified(config, &formula, ProofFormat::Binary);
    assert!(!has_model && solver.statistics().get("exhausted_cuts").unwrap() > 0);
    assert_eq!(solver.statistics().deciding_pass(), Some("sweep"));
}

#[test]
fn cubes_split_on_the_inputs_and_cover_every_assignment_once() {
    let cubes = solver_for(Config::default(), &commutativity(10, None)).cubes(11).unwrap();
    assert_eq!(cubes.len(), 11);
    assert!(cubes.iter().flatten().all(|lit| lit.var().index() < 20), "{cubes:?}");
    let mut random = Random::new(0);
    for _ in 0..200 {
        let assignment = random.lits(20, 20);
        let agrees = |cube: &&Vec<Lit>| cube.iter().all(|lit| assignment.contains(lit));
        assert_eq!(cubes.iter().filter(agrees).count(), 1);
    }
}

#[test]
fn the_domain_refutes_in_fewer_dilemmas_than_propagation_alone() {
    let dilemmas = |domains: &[&str]| {
        let mut config = config(Strategy::Dpll, domains);
        config.passes = Some(Vec::new());
        let (has_model, solver) = certified(config, &commutativity(6, None), ProofFormat::Binary);
        assert!(!has_model);
        solver.statistics().get("dilemmas").unwrap()
    };
    assert!(10 * dilemmas(&["lanes"]) < dilemmas(&[]));
}
