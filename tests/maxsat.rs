//! Optima against brute force, for every algorithm and with weights of every size.

mod common;

use common::oracle::models;
use common::pigeonhole;
use common::random::{Random, cases};
use rand::Rng;
use rand::seq::IndexedRandom;
use stalsat::maxsat::{Algorithm, Optimizer, Problem, Verdict};
use stalsat::{Error, Limit, Lit, Strategy, Var};

/// Soft clauses of up to three literals, which may be empty, repeated or tautologies. One time in
/// four their weights add up to exactly the limit.
fn problem(random: &mut Random, num_vars: usize, count: u64) -> Problem {
    let (mut problem, mix) = (Problem::default(), random.mix());
    let mut freedom = num_vars as f64 * *[0.0, 0.3, 0.6, 1.3].choose(&mut random.0).unwrap();
    while freedom > 0.0 {
        freedom -= random.constrain(&mut problem.hard, num_vars, mix);
    }
    match random.0.random_range(0..6) {
        0 => problem.hard.add_xor(&random.lits(num_vars, 7)),
        1 => problem.hard.add_at_least(3, &random.lits(num_vars, 7)),
        _ => {}
    }
    problem.hard.declare_vars(num_vars);
    let (kind, near_limit) = (random.0.random_range(0..8), Problem::MAX_WEIGHT / count);
    let mut left = Problem::MAX_WEIGHT;
    for index in 1..=count {
        let weight = match kind {
            0 | 1 => 1,
            2 => random.0.random_range(0..4),
            3 => random.0.random_range(1..1000),
            4 => 1 << random.0.random_range(0..50),
            5 => 1000u64.pow(random.0.random_range(0..3)),
            _ if index == count => left,
            6 => near_limit - random.0.random_range(0..5),
            _ => random.0.random_range(0..near_limit),
        };
        left -= weight;
        let len = *[0, 1, 1, 1, 1, 1, 1, 2, 2, 2, 2, 2, 3, 3].choose(&mut random.0).unwrap();
        let lits: Vec<Lit> = (0..len).flat_map(|_| random.lits(num_vars, 1)).collect();
        problem.add_soft(weight, &lits).unwrap();
    }
    problem
}

fn brute_force(problem: &Problem) -> Option<u64> {
    let cost = |bits: u32| {
        let is_true = |lit: &Lit| (bits >> lit.var().index() & 1 == 1) == lit.is_positive();
        problem.soft().filter(|(_, lits)| !lits.iter().any(is_true)).map(|it| it.0).sum()
    };
    models(&problem.hard).map(cost).min()
}

fn optimizer(random: &mut Random, algorithm: Algorithm) -> Optimizer {
    let strategy = *[Strategy::Auto, Strategy::Cdcl].choose(&mut random.0).unwrap();
    let mut optimizer = Optimizer::default();
    (optimizer.algorithm, optimizer.lp) = (algorithm, random.0.random_ratio(3, 4));
    optimizer.config = random.config(strategy);
    optimizer.config.threads = *[1, 1, 1, 1, 2].choose(&mut random.0).unwrap();
    optimizer
}

/// The optimum, once the reports of better models are seen to lead to it.
fn optimum(optimizer: &Optimizer, problem: &Problem) -> Option<u64> {
    let mut costs = Vec::new();
    let verdict = optimizer.optimize(problem, |better| {
        assert_eq!(problem.cost(&better.model), Some(better.cost));
        costs.push(better.cost);
    });
    assert!(costs.is_sorted_by(|a, b| a > b));
    match verdict.unwrap() {
        Verdict::Optimal(best) => {
            assert_eq!(best.model.lits().len(), problem.num_vars());
            assert_eq!(costs.last(), Some(&best.cost));
        }
        other => assert!(other == Verdict::Unsatisfiable && costs.is_empty()),
    }
    costs.pop()
}

fn agrees_with_brute_force(algorithm: Algorithm) {
    cases(300, |random| {
        let (num_vars, count) = (random.0.random_range(4..=11), random.0.random_range(1..30));
        let problem = problem(random, num_vars, count);
        let expected = brute_force(&problem);
        assert_eq!(optimum(&optimizer(random, algorithm), &problem), expected);
        expected.is_some()
    });
}

#[test]
fn auto_finds_the_optimum() {
    agrees_with_brute_force(Algorithm::Auto);
}

#[test]
fn linear_search_finds_the_optimum() {
    agrees_with_brute_force(Algorithm::Linear);
}

#[test]
fn torc_finds_the_optimum() {
    agrees_with_brute_force(Algorithm::Torc);
}

#[test]
fn polosat_finds_the_optimum() {
    agrees_with_brute_force(Algorithm::Polosat);
}

#[test]
fn core_guided_search_finds_the_optimum() {
    agrees_with_brute_force(Algorithm::Cores);
}

/// These are large enough for every search to have turns, and for facts to pass between them.
#[test]
fn the_algorithms_agree_on_larger_problems() {
    cases(60, |random| {
        let problem = problem(random, 30, 70);
        let expected = optimum(&optimizer(random, Algorithm::Torc), &problem);
        for algorithm in [Algorithm::Auto, Algorithm::Cores] {
            assert_eq!(optimum(&optimizer(random, algorithm), &problem), expected);
        }
        expected.is_some()
    });
}

#[test]
fn a_run_that_is_stopped_has_the_optimum_between_its_bounds() {
    cases(300, |random| {
        let (problem, algorithm) = (problem(random, 11, 40), Algorithm::ALL.choose(&mut random.0));
        let mut optimizer = optimizer(random, *algorithm.unwrap());
        optimizer.config.conflict_limit = Some(random.0.random_range(1..20));
        let verdict = optimizer.optimize(&problem, |_| {}).unwrap();
        let Verdict::Stopped { limit, best, lower_bound, .. } = verdict else { return false };
        let least = brute_force(&problem).unwrap_or(u64::MAX);
        assert!(limit == Limit::Conflicts && lower_bound <= least);
        assert!(best.is_none_or(|best| least <= best.cost && lower_bound < best.cost));
        true
    });
}

#[test]
fn the_linear_program_bounds_what_takes_cores_exponential_time() {
    // Twenty-one pigeons want a hole each, and the weight of a seat grows with the hole.
    let (mut problem, holes) = (Problem::default(), 21);
    let sits = |pigeon: usize, hole: usize| Var::new(pigeon * holes + hole).lit(true);
    for at in 0..holes {
        problem.hard.add_clause(&(0..holes).map(|hole| sits(at, hole)).collect::<Vec<_>>());
        problem.hard.add_at_most(1, &(0..holes).map(|pigeon| sits(pigeon, at)).collect::<Vec<_>>());
        (0..holes).for_each(|hole| problem.add_soft(hole as u64, &[!sits(at, hole)]).unwrap());
    }
    let [with, without] = [true, false].map(|lp| {
        let mut optimizer = Optimizer::default();
        (optimizer.lp, optimizer.config.strategy) = (lp, Strategy::Cdcl);
        optimizer.config.conflict_limit = Some(20_000);
        optimizer.optimize(&problem, |_| {}).unwrap()
    });
    assert!(matches!(with, Verdict::Optimal(best) if best.cost == 210));
    assert!(matches!(without, Verdict::Stopped { .. }));
}

#[test]
fn a_cancelled_optimizer_keeps_its_best_model_and_can_be_used_again() {
    let mut problem = Problem::default();
    pigeonhole(4).clauses().for_each(|clause| problem.add_soft(1, clause).unwrap());
    let optimizer = Optimizer::default();
    let verdict = optimizer.optimize(&problem, |_| optimizer.canceller().cancel()).unwrap();
    assert!(matches!(verdict, Verdict::Stopped { limit: Limit::Cancelled, best: Some(_), .. }));
    assert_eq!(optimum(&optimizer, &problem), Some(1));
}

#[test]
fn weights_beyond_the_limit_and_strategies_that_do_not_learn_are_refused() {
    let mut problem = Problem::default();
    problem.add_soft(Problem::MAX_WEIGHT, &[]).unwrap();
    for weight in [1, u64::MAX] {
        assert!(matches!(problem.add_soft(weight, &[]), Err(Error::TooMuchWeight)));
    }
    let mut optimizer = Optimizer::default();
    assert_eq!(optimum(&optimizer, &problem), Some(Problem::MAX_WEIGHT));
    optimizer.config.strategy = Strategy::Walk;
    assert!(matches!(optimizer.optimize(&problem, |_| {}), Err(Error::Config(_))));
}

#[test]
fn local_search_finds_the_models_that_sat_calls_are_slow_to_reach() {
    let mut problem = Problem::default();
    let formula = Random::new(1).ternary(500, 3000);
    formula.clauses().for_each(|clause| problem.add_soft(1, clause).unwrap());
    let [with, without] = [&[][..], &["walk".to_string()]].map(|without| {
        let mut optimizer = Optimizer::default();
        (optimizer.config.conflict_limit, optimizer.config.without) =
            (Some(5000), without.to_vec());
        match optimizer.optimize(&problem, |_| {}).unwrap() {
            Verdict::Stopped { best: Some(best), .. } => best.cost,
            other => panic!("{other:?}"),
        }
    });
    assert!(with < 45 && without > with, "{with} {without}");
}

/// The first call searches a copy with broken symmetries, which is dropped when a bound is added.
#[test]
fn symmetric_hard_clauses_do_not_upset_the_accounts() {
    let (mut problem, formula) = (Problem::default(), pigeonhole(5));
    // Without the first pigeon's own clause, the others fit. Each seat that is taken costs 1.
    formula.clauses().skip(1).for_each(|clause| problem.hard.add_clause(clause));
    (0..30).for_each(|seat| problem.add_soft(1, &[Var::new(seat).lit(false)]).unwrap());
    for &algorithm in Algorithm::ALL {
        let mut optimizer = Optimizer::default();
        (optimizer.algorithm, optimizer.config.passes) = (algorithm, Some(vec!["symmetry".into()]));
        assert_eq!(optimum(&optimizer, &problem), Some(5));
    }
}
