//! The searches that compete with learning: backtracking on bit sets, and local search with weights.

mod common;

use common::judges::has_tool;
use common::random::{Random, cases};
use common::{SharedBytes, certified, certify, config, solver_for};
use rand::Rng;
use rand::seq::{IndexedRandom, index};
use stalsat::{Config, Formula, Lit, Outcome, ProofFormat, Solver, Strategy, Var};

/// Learning in short turns, with only these passes.
fn with_passes(passes: &[&str]) -> Config {
    let mut config = config(Strategy::Cdcl, &[]);
    config.passes = Some(passes.iter().map(|name| name.to_string()).collect());
    config.set_option("simplify-interval", "3").unwrap();
    config
}

/// A random binary constraint problem in the direct encoding, of which about half have a model.
fn constraint_problem(random: &mut Random, variables: usize, values: usize) -> Formula {
    let (mut formula, rng) = (Formula::new(), &mut random.0);
    let takes = |variable: usize, value: usize| Var::new(variable * values + value).lit(true);
    for variable in 0..variables {
        formula.add_clause(&(0..values).map(|value| takes(variable, value)).collect::<Vec<_>>());
    }
    for _ in 0..(variables as f64 * (values as f64).ln() * 3.25) as usize {
        let pair = index::sample(rng, variables, 2).into_vec();
        for tuple in index::sample(rng, values * values, values * values / 4) {
            formula.add_clause(&[!takes(pair[0], tuple / values), !takes(pair[1], tuple % values)]);
        }
    }
    formula
}

#[test]
fn backtracking_gives_certified_answers_while_other_passes_change_the_formula() {
    let decided = std::cell::Cell::new(0);
    let mut formats = vec![ProofFormat::Binary, ProofFormat::Text];
    formats.extend(has_tool("veripb").then_some(ProofFormat::Veripb));
    cases(150, |random| {
        let variables = random.0.random_range(14..=22);
        let formula = constraint_problem(random, variables, 9);
        let others = ["eliminate", "bva", "vivify", "subsume", "substitute"].into_iter();
        let passes: Vec<_> = others.filter(|_| random.0.random()).chain(["backtrack"]).collect();
        let format = *formats.choose(&mut random.0).unwrap();
        let (has_model, solver) = certified(with_passes(&passes), &formula, format);
        let by_backtracking = solver.statistics().deciding_pass() == Some("backtrack");
        decided.set(decided.get() + u32::from(by_backtracking));
        has_model
    });
    assert!(decided.get() > 30, "{decided:?}");
}

#[test]
fn calls_with_new_clauses_and_assumptions_agree_with_learning_alone() {
    let decided = std::cell::Cell::new(0);
    cases(40, |random| {
        let formula = constraint_problem(random, 20, 10);
        let passes = [&["backtrack", "ddfw", "eliminate", "bva"][..], &[]];
        let [mut tested, mut plain] = passes.map(|it| solver_for(with_passes(it), &formula));
        let is_refuted = |solver: &mut Solver, assumptions: &[Lit]| {
            solver.solve_assuming(assumptions).unwrap() == Outcome::Unsatisfiable
        };
        let mut has_model = false;
        for call in 0..4 {
            let assumptions = random.lits(formula.num_vars(), (call + 1) % 3);
            let refuted = is_refuted(&mut tested, &assumptions);
            assert_eq!(refuted, is_refuted(&mut plain, &assumptions));
            assert!(!refuted || is_refuted(&mut plain, tested.failed_assumptions()));
            let by_backtracking = tested.statistics().deciding_pass() == Some("backtrack");
            decided.set(decided.get() + u32::from(by_backtracking));
            has_model |= !refuted;
            let more = random.ternary(formula.num_vars(), call % 2 * 5);
            [&mut tested, &mut plain].into_iter().for_each(|it| it.add_formula(more.clone()));
        }
        has_model
    });
    assert!(decided.get() > 10, "{decided:?}");
}

#[test]
fn backtracking_that_is_stopped_again_and_again_ends_with_a_certified_answer() {
    let resumed = std::cell::Cell::new(0);
    cases(30, |random| {
        let (formula, proof) = (constraint_problem(random, 22, 11), SharedBytes::default());
        let config = with_passes(&["backtrack"]);
        let mut solver = Solver::with_proof(config, proof.clone(), ProofFormat::Binary).unwrap();
        solver.add_formula(formula.clone());
        let (period, mut polls) = (random.0.random_range(5..12), 0);
        solver.stop_when(move || {
            polls += 1;
            polls % period == 0
        });
        let outcomes = std::iter::repeat_with(|| solver.solve().unwrap());
        let is_answer = |(_, outcome): &(usize, Outcome)| !matches!(outcome, Outcome::Unknown(_));
        let (stops, outcome) = outcomes.take(10_000).enumerate().find(is_answer).unwrap();
        let by_backtracking = solver.statistics().deciding_pass() == Some("backtrack");
        resumed.set(resumed.get() + u32::from(by_backtracking && stops > 1));
        certify(&formula, &outcome, &proof.get(), ProofFormat::Binary)
    });
    assert!(resumed.get() > 10, "{resumed:?}");
}

/// Two colours for the numbers up to `limit`, so that no Pythagorean triple has just one.
fn pythagorean(limit: usize) -> Formula {
    let mut formula = Formula::new();
    for (a, b) in (1..limit).flat_map(|b| (1..b).map(move |a| (a, b))) {
        let c = (a * a + b * b).isqrt();
        if c <= limit && c * c == a * a + b * b {
            for colour in [true, false] {
                formula.add_clause(&[a, b, c].map(|number| Var::new(number - 1).lit(colour)));
            }
        }
    }
    formula
}

#[test]
fn weights_colour_the_pythagorean_triples_and_go_with_the_rest_of_local_search() {
    let formula = pythagorean(6500);
    let mut config = Config::default();
    config.conflict_limit = Some(30_000);
    let mut solver = solver_for(config.clone(), &formula);
    assert!(matches!(solver.solve().unwrap(), Outcome::Satisfiable(_)));
    assert_eq!(solver.statistics().deciding_pass(), Some("ddfw"));

    (config.without, config.conflict_limit) = (vec!["walk".into()], Some(8_000));
    let mut solver = solver_for(config, &formula);
    assert_ne!(solver.solve().unwrap(), Outcome::Unsatisfiable);
    assert_eq!(solver.statistics().get("flips"), Some(0));
}
