//! XOR and counting constraints that are added as such: against brute force where they are short,
//! and with a bound on the ticks where they are long.

mod common;

use common::oracle::is_satisfiable;
use common::random::Random;
use common::{certified, config, solver_for};
use rand::Rng;
use rand::seq::{IndexedRandom, SliceRandom};
use stalsat::{Config, Formula, Lit, Outcome, ProofFormat, Solver, Strategy, Var};

fn counter(solver: &Solver, name: &str) -> u64 {
    solver.statistics().get(name).unwrap()
}

fn has_model(outcome: Outcome) -> bool {
    assert!(!matches!(outcome, Outcome::Unknown(_)), "{outcome:?}");
    outcome != Outcome::Unsatisfiable
}

/// Solves with the default settings, and fails as soon as that has taken over `ticks`.
fn decide(formula: &Formula, ticks: u64) -> bool {
    decide_by(Config::default(), formula, ticks)
}

fn decide_by(config: Config, formula: &Formula, ticks: u64) -> bool {
    let mut solver = solver_for(config, formula);
    let canceller = solver.canceller();
    solver.on_progress(move |statistics| {
        if statistics.get("ticks") > Some(ticks) {
            canceller.cancel();
        }
    });
    let has_model = has_model(solver.solve().unwrap());
    assert!(counter(&solver, "ticks") <= ticks, "{} ticks", counter(&solver, "ticks"));
    has_model
}

fn negated(lits: &[Lit]) -> Vec<Lit> {
    lits.iter().map(|&lit| !lit).collect()
}

#[test]
fn long_constraints_agree_with_brute_force_whenever_they_are_encoded() {
    use Strategy::*;
    let (mut models, mut calls, mut encoded_lazily) = (0, 0, 0);
    for seed in 0..1500 {
        let random = &mut Random::new(seed);
        let strategy =
            *[Auto, Auto, Cdcl, Nds, Dpll, Lookahead, Saturate].choose(&mut random.0).unwrap();
        let (mut config, num_vars) = (random.config(strategy), random.0.random_range(8..=14));
        let when = *["lazy", "lazy", "always", "never"].choose(&mut random.0).unwrap();
        // Saturation tries every sequence of splits up to the depth that long XORs need.
        let (num_vars, when) = if strategy == Saturate { (8, "never") } else { (num_vars, when) };
        config.set_option("encode", when).unwrap();
        if when != "never" {
            // The thesis's random order would spend its depth on the variables of the encodings.
            config.set_option("nds-order", "yield").unwrap();
        }
        config.threads = *[1, 1, 1, 2].choose(&mut random.0).unwrap();
        let mut solver = Solver::with_config(config).unwrap();
        for _ in 0..4 {
            for _ in 0..num_vars / 3 {
                let len = random.0.random_range(4..=num_vars);
                let mut lits = random.lits(num_vars, len);
                if random.0.random_ratio(1, 4) {
                    lits.extend(random.lits(num_vars, 3));
                }
                match random.0.random_range(0..4) {
                    0 => solver.add_clause(&lits[..3]),
                    1 => solver.add_at_least(random.0.random_range(2..=len / 2 + 1), &lits),
                    _ => solver.add_xor(&lits),
                }
            }
            let count = random.0.random_range(0..3);
            let assumptions = random.lits(num_vars, count);
            let found = has_model(solver.solve_assuming(&assumptions).unwrap());
            assert_eq!(found, is_satisfiable(solver.formula(), &assumptions), "seed {seed}");
            assert!(found || !is_satisfiable(solver.formula(), solver.failed_assumptions()));
            (models, calls) = (models + u32::from(found), calls + 1);
        }
        let is_lazy = when == "lazy" && matches!(strategy, Auto | Cdcl);
        encoded_lazily += u32::from(is_lazy && counter(&solver, "encoded") > 0);
    }
    assert!(models > calls / 4 && models < calls * 9 / 10, "{models} of {calls}");
    assert!(encoded_lazily > 10, "{encoded_lazily}");
}

/// The lengths and bounds reach the sequential counter and both ends of the sorting network.
#[test]
fn an_encoded_bound_allows_exactly_the_counts_that_reach_it() {
    for seed in 0..60 {
        let random = &mut Random::new(seed);
        let len = random.0.random_range(3..150);
        let (mut lits, bound) = (random.lits(len, len), random.0.random_range(2..len));
        let mut config = config(Strategy::Cdcl, &[]);
        config.set_option("encode", "always").unwrap();
        let mut solver = Solver::with_config(config).unwrap();
        solver.add_at_least(bound, &lits);
        for count in [bound - 1, bound, bound - 1, bound] {
            lits.shuffle(&mut random.0);
            let values = [&lits[..count], &negated(&lits[count..])].concat();
            let found = has_model(solver.solve_assuming(&values).unwrap());
            assert_eq!(found, count == bound, "{count} of {len} against {bound}");
        }
        assert_eq!(counter(&solver, "encoded"), 1);
    }
}

#[test]
fn a_small_bound_on_many_literals_takes_linearly_many_variables() {
    let lits = Random::new(0).lits(20_000, 20_000);
    let mut config = config(Strategy::Cdcl, &[]);
    config.set_option("encode", "always").unwrap();
    let mut solver = Solver::with_config(config).unwrap();
    solver.add_at_least(3, &lits);
    assert!(has_model(solver.solve().unwrap()));
    assert_eq!(counter(&solver, "encoded"), 1);
    // The one descent to the model assigns each variable of the encoding once.
    assert!(counter(&solver, "propagations") < 12 * 20_000, "{:?}", solver.statistics());
}

/// XORs of `len` variables each that a hidden assignment satisfies, and that assignment.
fn planted(
    random: &mut Random,
    num_vars: usize,
    count: usize,
    len: usize,
) -> (Vec<Vec<Lit>>, Vec<bool>) {
    let values: Vec<bool> = (0..num_vars).map(|_| random.0.random()).collect();
    let xor = |_| {
        let mut lits = random.lits(num_vars, len);
        let true_lits = lits.iter().filter(|lit| values[lit.var().index()] == lit.is_positive());
        lits[0] = lits[0] ^ (true_lits.count() % 2 == 0);
        lits
    };
    ((0..count).map(xor).collect(), values)
}

fn system(xors: &[Vec<Lit>]) -> Formula {
    let mut formula = Formula::new();
    xors.iter().for_each(|lits| formula.add_xor(lits));
    formula
}

/// Adds clauses of three literals that `values` satisfies.
fn add_clauses(formula: &mut Formula, random: &mut Random, values: &[bool], count: usize) {
    for _ in 0..count {
        let mut lits = random.lits(values.len(), 3);
        lits[0] = lits[0].var().lit(values[lits[0].var().index()]);
        lits.shuffle(&mut random.0);
        formula.add_clause(&lits);
    }
}

#[test]
fn dense_systems_are_eliminated_whole() {
    let random = &mut Random::new(1);
    for (num_vars, ticks) in [(300, 2_000_000), (1000, 20_000_000)] {
        let (xors, _) = planted(random, num_vars, num_vars - 10, num_vars / 2);
        assert!(decide(&system(&xors), ticks));
        // A sum of XORs that have an odd number of true literals each, said to be even.
        let mut sum = xors[..101].concat();
        sum[0] = !sum[0];
        assert!(!decide(&system(&[xors, vec![sum]].concat()), ticks));
    }
}

#[test]
fn a_dense_system_among_clauses_is_propagated_whole() {
    let random = &mut Random::new(2);
    let (xors, values) = planted(random, 300, 280, 150);
    let mut formula = system(&xors);
    add_clauses(&mut formula, random, &values, 300);
    assert!(decide(&formula, 200_000_000));
}

#[test]
fn a_dense_system_that_grows_between_calls_is_eliminated_whole() {
    let (xors, _) = planted(&mut Random::new(3), 200, 200, 100);
    let mut solver = Solver::new();
    for more in xors.chunks(20) {
        solver.add_formula(system(more));
        assert!(has_model(solver.solve().unwrap()));
    }
    assert!(counter(&solver, "ticks") < 20_000_000, "{:?}", solver.statistics());
}

#[test]
fn sparse_systems_too_large_for_a_matrix_are_solved() {
    let random = &mut Random::new(4);
    for num_vars in [10_000, 30_000] {
        let (xors, values) = planted(random, num_vars, num_vars * 85 / 100, 3);
        let mut formula = system(&xors);
        assert!(decide(&formula, 40_000_000));
        add_clauses(&mut formula, random, &values, 50);
        assert!(decide(&formula, 40_000_000));
    }
    // With more equations than variables, some of the random signs must be wrong.
    let xors: Vec<_> = (0..30_100).map(|_| random.lits(30_000, 4)).collect();
    assert!(!decide(&system(&xors), 100_000_000));
}

/// Each variable is in two equations, whose sum is odd, and there are too many for one matrix.
#[test]
fn a_contradiction_among_equations_too_many_for_a_matrix_has_a_proof() {
    let (mut formula, rungs) = (Formula::new(), 7000);
    let edge = |rail: usize, at: usize| Var::new(3 * (at % rungs) + rail).lit(true);
    for (rail, at) in (0..2).flat_map(|rail| (0..rungs).map(move |at| (rail, at))) {
        let lits = [edge(rail, at) ^ (rail + at == 0), edge(rail, at + 1), edge(2, at)];
        for signs in [0, 3, 5, 6] {
            formula.add_clause(&[0, 1, 2].map(|at| lits[at] ^ (signs >> at & 1 == 1)));
        }
    }
    let (has_model, solver) =
        certified(config(Strategy::Dpll, &["affine"]), &formula, ProofFormat::Binary);
    assert!(!has_model);
    assert_eq!(
        (solver.statistics().decided_by(), counter(&solver, "dilemmas")),
        (Some("affine"), 0)
    );
}

#[test]
fn two_long_counting_constraints_are_decided_in_linear_time() {
    let random = &mut Random::new(5);
    for len in [2_000, 20_000] {
        let first = random.lits(len, len);
        let agreeing = len * 2 / 5;
        let mixed = [&first[..agreeing], &negated(&first[agreeing..])].concat();
        // Each pair of bounds is the most that the two constraints can have together.
        for (second, bounds) in [
            (negated(&first), [len / 2, len / 2]),
            (negated(&first), [3, len - 3]),
            (mixed, [(len + agreeing) / 2; 2]),
        ] {
            for excess in [0, 1] {
                let mut formula = Formula::new();
                formula.add_at_least(bounds[0] + excess, &first);
                formula.add_at_least(bounds[1], &second);
                assert_eq!(decide(&formula, 300 * len as u64), excess == 0, "{bounds:?}");
            }
        }
    }
}

/// The literals that a constraint forces share one reason, which each conflict reads only once.
#[test]
fn a_conflict_between_long_counting_constraints_takes_linear_time() {
    for strategy in [Strategy::Cdcl, Strategy::Dpll] {
        let lits = Random::new(6).lits(20_000, 20_000);
        let mut solver = Solver::with_config(config(strategy, &[])).unwrap();
        solver.add_at_least(10_000, &lits);
        solver.add_at_most(9_999, &lits);
        let assumptions = negated(&lits[..10_000]);
        assert!(!has_model(solver.solve_assuming(&assumptions).unwrap()));
        assert_eq!(solver.failed_assumptions().len(), 10_000);
        assert!(counter(&solver, "ticks") < 200_000, "{:?}", solver.statistics());
    }
}

#[test]
fn a_long_xor_over_pairs_of_equal_variables_is_refuted() {
    let lits: Vec<Lit> = (1..=80).map(Lit::from_dimacs).collect();
    for strategy in [Strategy::Auto, Strategy::Cdcl] {
        let mut formula = Formula::new();
        formula.add_xor(&lits);
        for pair in lits.chunks(2) {
            formula.add_clause(&[pair[0], !pair[1]]);
            formula.add_clause(&[!pair[0], pair[1]]);
        }
        assert!(!decide_by(config(strategy, &[]), &formula, 5_000_000), "{strategy}");
    }
}

#[test]
fn opposite_long_xors_are_refuted_without_a_domain() {
    let mut lits: Vec<Lit> = (1..=40).map(Lit::from_dimacs).collect();
    let mut formula = Formula::new();
    formula.add_xor(&lits);
    lits[0] = !lits[0];
    formula.add_xor(&lits);
    assert!(!decide_by(config(Strategy::Cdcl, &[]), &formula, 10_000_000));
}

#[test]
fn one_xor_among_many_clauses_is_encoded_so_that_local_search_can_run() {
    let (random, mut formula) = (&mut Random::new(8), Formula::new());
    (0..4200).for_each(|_| formula.add_clause(&random.lits(200, 5)));
    formula.add_xor(&random.lits(200, 5));
    let mut solver = solver_for(Config::default(), &formula);
    let canceller = solver.canceller();
    solver.on_progress(move |statistics| {
        if statistics.get("conflicts") > Some(3000) {
            canceller.cancel();
        }
    });
    let _ = solver.solve().unwrap();
    assert_eq!(counter(&solver, "encoded"), 1);
    assert!(solver.statistics().parts().iter().any(|part| part.name() == "walk"));
}

/// However many clauses learning adds, and whether or not the affine domain stays in its branches.
#[test]
fn long_xors_stay_whole_beside_the_affine_domain() {
    let (random, mut formula) = (&mut Random::new(9), Formula::new());
    (0..1050).for_each(|_| formula.add_clause(&random.lits(250, 3)));
    (0..4).for_each(|_| formula.add_xor(&random.lits(250, 30)));
    let mut config = Config::default();
    config.without = vec!["lookahead".into()];
    let mut solver = solver_for(config, &formula);
    let canceller = solver.canceller();
    solver.on_progress(move |statistics| {
        if statistics.get("conflicts") > Some(15_000) {
            canceller.cancel();
        }
    });
    let _ = solver.solve().unwrap();
    assert!(counter(&solver, "conflicts") > 15_000, "{:?}", solver.statistics());
    assert_eq!(counter(&solver, "encoded"), 0);
}
