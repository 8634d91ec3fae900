//! What each strategy and technique promises, on formulas built to show it.

mod common;

use std::io::{self, Write};

use common::random::Random;
use common::{SharedBytes, certified, config, lits, pigeonhole, solver_for};
use proptest::prelude::{ProptestConfig, any, prop_assert_eq, proptest};
use proptest::test_runner::RngSeed;
use stalsat::{Config, Error, Formula, Limit, Lit, Outcome, ProofFormat, Solver, Strategy, Var};

fn with_option(mut config: Config, name: &str, value: &str) -> Config {
    config.set_option(name, value).unwrap();
    config
}

fn count(solver: &Solver, counter: &str) -> u64 {
    solver.statistics().get(counter).unwrap()
}

#[test]
fn dpll_survives_200_000_nested_splits() {
    let mut formula = Formula::new();
    (1..=200_000).for_each(|var| formula.add_clause(&lits(&[2 * var - 1, 2 * var])));
    let mut solver = solver_for(config(Strategy::Dpll, &[]), &formula);
    assert!(matches!(solver.solve().unwrap(), Outcome::Satisfiable(_)));
    assert!(solver.statistics().depth() >= 200_000);
}

/// Algorithm 4.2 as printed stalls on this formula.
#[test]
fn nds_refutes_pigeons_in_either_order() {
    for order in ["yield", "random"] {
        let config = with_option(config(Strategy::Nds, &[]), "nds-order", order);
        assert!(!certified(config, &pigeonhole(6), ProofFormat::Binary).0);
    }
}

#[test]
fn the_dilemma_strategies_learn_no_clause_but_from_the_joins_of_nds() {
    let plain = |strategy| config(strategy, &["equivalence"]);
    let (mut without_join, mut measured) = (plain(Strategy::Nds), plain(Strategy::Nds));
    (without_join.join, measured.max_depth) = (false, Some(30));
    let options = [("nds-learn", "none"), ("nds-order", "random")];
    let by_option = options.map(|(name, value)| with_option(plain(Strategy::Nds), name, value));
    let others = [Strategy::Saturate, Strategy::Dpll, Strategy::Lookahead].map(plain);
    for config in others.into_iter().chain(by_option).chain([without_join, measured]) {
        let mut solver = solver_for(config, &pigeonhole(5));
        solver.on_learn(usize::MAX, |clause| panic!("learned {clause:?}"));
        assert_eq!(solver.solve().unwrap(), Outcome::Unsatisfiable);
        assert!(count(&solver, "dilemmas") > 0);
        assert_eq!(count(&solver, "conflicts"), 0);
    }
}

/// All 2^n clauses over n variables: only n - 1 nested splits make one of them a unit.
#[test]
fn a_depth_limit_is_exact_for_every_strategy() {
    let mut formula = Formula::new();
    for signs in 0..32 {
        formula.add_clause(
            &(0..5).map(|var| Var::new(var).lit(signs >> var & 1 == 1)).collect::<Vec<_>>(),
        );
    }
    for strategy in
        [Strategy::Auto, Strategy::Saturate, Strategy::Nds, Strategy::Dpll, Strategy::Lookahead]
    {
        for (depth, outcome) in [
            (0, Outcome::Unknown(Limit::Depth)),
            (3, Outcome::Unknown(Limit::Depth)),
            (4, Outcome::Unsatisfiable),
        ] {
            let mut config = config(strategy, &[]);
            config.max_depth = Some(depth);
            let mut solver = solver_for(config, &formula);
            assert_eq!(solver.solve().unwrap(), outcome, "{strategy} at depth {depth}");
            assert_eq!(solver.statistics().depth(), depth as u64);
        }
    }
}

#[test]
fn equal_seeds_give_equal_models_counters_and_proofs() {
    let run = |strategy, formula: &Formula| {
        let (mut config, proof) = (Config::default(), SharedBytes::default());
        (config.strategy, config.seed) = (strategy, 5);
        let mut solver = Solver::with_proof(config, proof.clone(), ProofFormat::Binary).unwrap();
        solver.add_formula(formula.clone());
        (solver.solve().unwrap(), solver.statistics(), proof.get())
    };
    let (easy, hard) = (Random::new(1).ternary(120, 440), Random::new(2).ternary(130, 640));
    for strategy in
        [Strategy::Auto, Strategy::Nds, Strategy::Dpll, Strategy::Lookahead, Strategy::Cdcl]
    {
        assert_eq!(run(strategy, &hard), run(strategy, &hard));
        assert_eq!(run(strategy, &easy), run(strategy, &easy));
    }
    assert_eq!(run(Strategy::Walk, &easy), run(Strategy::Walk, &easy));
}

/// The property tests draw these switches at random. Here each is shown to do something when on,
/// and nothing when off.
#[test]
fn each_technique_follows_its_switch() {
    let techniques = [
        ("substitute", "substituted", ["true", "false"]),
        ("subsume", "subsumed", ["true", "false"]),
        ("subsume", "strengthened", ["true", "false"]),
        ("eliminate", "eliminated", ["true", "false"]),
        ("block", "blocked", ["true", "false"]),
        ("vivify", "vivified", ["true", "false"]),
        ("eager", "eagerly_subsumed", ["true", "false"]),
        ("eager", "eagerly_strengthened", ["true", "false"]),
        ("partial-backtrack", "partial_backtracks", ["1", "0"]),
    ];
    for (option, counter, values) in techniques {
        let [on, off] = values.map(|value| {
            let config = with_option(config(Strategy::Cdcl, &[]), "simplify-interval", "2");
            let mut config = with_option(config, option, value);
            // These would decide such small formulas before the others have had a turn.
            config.without = vec!["lucky".into(), "equate".into()];
            let run = |seed| {
                certified(config.clone(), &Random::new(seed).formula(80), ProofFormat::Binary).1
            };
            (0..20).map(|seed| count(&run(seed), counter)).sum::<u64>()
        });
        assert!(on > 0 && off == 0, "{counter}: {on} when on, {off} when off");
    }
}

#[test]
fn a_conflict_limit_holds_for_each_call_and_is_refused_without_learning() {
    let limited = |strategy| {
        let mut config = config(strategy, &[]);
        config.conflict_limit = Some(40);
        Solver::with_config(config)
    };
    for strategy in [Strategy::Cdcl, Strategy::Auto] {
        let mut solver = limited(strategy).unwrap();
        solver.add_formula(Random::new(2).ternary(130, 640));
        for calls in 1..=2 {
            assert_eq!(solver.solve().unwrap(), Outcome::Unknown(Limit::Conflicts));
            assert_eq!(count(&solver, "conflicts"), 40 * calls);
        }
        let verdict = (0..1000)
            .map(|_| solver.solve().unwrap())
            .find(|it| !matches!(it, Outcome::Unknown(_)));
        assert_eq!(verdict, Some(Outcome::Unsatisfiable));
    }
    assert!(limited(Strategy::Nds).unwrap_err().to_string().contains("no conflicts to limit"));
}

/// The pigeons take enough conflicts for every mode, for reordering and for rephasing.
#[test]
fn a_long_learning_search_has_a_proof_with_each_heuristic_on_and_off() {
    let run = |option, value| {
        let config = with_option(config(Strategy::Cdcl, &[]), option, value);
        let (has_model, solver) = certified(config, &pigeonhole(8), ProofFormat::Binary);
        assert!(!has_model);
        ["reorders", "conflicts", "flips"].map(|name| count(&solver, name))
    };
    let [reorders, conflicts, flips] = run("reorder", "true");
    assert!(flips > 0 && reorders > 0 && run("reorder", "false")[0] == 0);
    assert_ne!(run("focused-heap", "false")[1], conflicts);
}

/// Two chains of AND and OR gates that compute the same, the second with each gate distributed.
fn distributed_miter(stages: usize) -> Formula {
    let mut formula = Formula::new();
    let and = |formula: &mut Formula, a: Lit, b: Lit| {
        let output = formula.new_var().lit(true);
        [&[!output, a][..], &[!output, b], &[output, !a, !b]]
            .iter()
            .for_each(|c| formula.add_clause(c));
        output
    };
    let start = formula.new_var().lit(true);
    let (mut left, mut right) = (start, start);
    for _ in 0..stages {
        let [a, b] = [(); 2].map(|()| formula.new_var().lit(true));
        let either = !and(&mut formula, !a, !b);
        left = !and(&mut formula, left, either);
        let (with_a, with_b) = (and(&mut formula, right, a), and(&mut formula, right, b));
        right = and(&mut formula, !with_a, !with_b);
    }
    formula.add_clause(&[left, right]);
    formula.add_clause(&[!left, !right]);
    formula
}

#[test]
fn sweeping_proves_simulated_equivalences_with_and_without_learning() {
    for strategy in [Strategy::Auto, Strategy::Nds] {
        let config = with_option(config(strategy, &["equivalence"]), "simplify-interval", "1");
        let formula = distributed_miter(400);
        let (has_model, solver) = certified(config, &formula, ProofFormat::Binary);
        assert!(!has_model);
        assert!(count(&solver, "swept") > 0, "{strategy}: {:?}", solver.statistics());
        // Sweeping has unloaded the domain, which must not lose its counters by that.
        let statistics = solver.statistics();
        let mut counters = statistics.domains().iter().flat_map(|domain| domain.counters());
        assert!(counters.any(|(name, count)| name == "gates" && count > 400), "{statistics:?}");
    }
}

#[test]
fn a_trace_shows_each_split_and_what_was_kept() {
    let mut config = config(Strategy::Saturate, &["equivalence"]);
    config.trace = true;
    let mut solver = solver_for(config, &pigeonhole(3));
    assert_eq!(solver.solve().unwrap(), Outcome::Unsatisfiable);
    let dot = solver.trace().unwrap();
    for part in ["digraph", "assume x", "keep ", "⊥", "unsatisfiable"] {
        assert!(dot.contains(part), "no {part} in {dot}");
    }
}

#[test]
fn a_proof_that_cannot_be_written_is_an_error_and_no_verdict() {
    struct Full;
    impl Write for Full {
        fn write(&mut self, _: &[u8]) -> io::Result<usize> {
            Err(io::ErrorKind::StorageFull.into())
        }
        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }
    let mut solver =
        Solver::with_proof(config(Strategy::Cdcl, &[]), Full, ProofFormat::Text).unwrap();
    solver.add_formula(pigeonhole(14));
    assert!(matches!(solver.solve(), Err(Error::Proof(_))));
}

/// The n-th question stops the search wherever it then is, and the next call must still be right.
#[test]
fn a_solver_that_was_interrupted_goes_on_to_the_right_answer() {
    for seed in 0..150 {
        let mut random = Random::new(seed);
        let strategy =
            [Strategy::Auto, Strategy::Cdcl, Strategy::Nds, Strategy::Dpll, Strategy::Lookahead]
                [seed as usize % 5];
        let (formula, proof) = (random.formula(60), SharedBytes::default());
        let mut solver =
            Solver::with_proof(random.config(strategy), proof.clone(), ProofFormat::Binary)
                .unwrap();
        solver.add_formula(formula.clone());
        let mut asked = 0u64;
        solver.stop_when(move || {
            asked += 1;
            asked.is_power_of_two() || asked == 3 + seed / 5
        });
        let outcomes = std::iter::repeat_with(|| solver.solve().unwrap());
        let verdict = { outcomes }.find(|outcome| *outcome != Outcome::Unknown(Limit::Cancelled));
        match verdict.unwrap() {
            Outcome::Satisfiable(model) => assert!(formula.is_satisfied_by(|lit| model.value(lit))),
            _ => _ = stalsat::check::proof_strictly(&formula, &proof.get()[..]).unwrap(),
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 200, ..ProptestConfig::default() })]

    /// Long enough for both the sequential counter and the sorting network.
    #[test]
    fn a_counting_constraint_admits_exactly_the_assignments_that_reach_its_bound(
        values in proptest::collection::vec(any::<bool>(), 0..120),
        excess in 0..4usize,
    ) {
        let all: Vec<Lit> = (0..values.len()).map(|var| Var::new(var).lit(true)).collect();
        let assumed: Vec<Lit> = all.iter().zip(&values).map(|(&lit, &value)| lit ^ !value).collect();
        let reached = values.iter().filter(|&&value| value).count();
        let bound = (reached + excess).saturating_sub(1);
        let mut solver = Solver::with_config(config(Strategy::Cdcl, &[])).unwrap();
        solver.add_at_least(bound, &all);
        prop_assert_eq!(solver.solve_assuming(&assumed).unwrap() != Outcome::Unsatisfiable, reached >= bound);
    }

    #[test]
    fn every_assignment_agrees_with_exactly_one_cube(seed in 0..1000u64, count in 1..20usize) {
        let formula = Random::new(seed).ternary(10, 25);
        let cubes = solver_for(Config::default(), &formula).cubes(count).unwrap();
        assert!(cubes.len() <= count);
        for bits in 0..1 << 10 {
            let agrees = |cube: &&Vec<Lit>| cube.iter().all(|lit| (bits >> lit.var().index() & 1 == 1) == lit.is_positive());
            prop_assert_eq!(cubes.iter().filter(agrees).count(), 1);
        }
    }
}

/// Ticks count the work, so a pass that is quadratic in one clause shows in them or never ends.
#[test]
fn a_very_long_clause_costs_linear_effort() {
    let len = 200_000;
    for strategy in [Strategy::Dpll, Strategy::Cdcl] {
        let mut formula = Formula::new();
        formula.add_clause(&(1..=len).rev().map(|var| Lit::from_dimacs(-var)).collect::<Vec<_>>());
        let mut solver = solver_for(config(strategy, &[]), &formula);
        assert!(matches!(solver.solve().unwrap(), Outcome::Satisfiable(_)));
        assert!(count(&solver, "ticks") < 100 * len as u64);
    }
}

#[test]
fn a_call_that_is_cut_short_while_loading_does_not_lose_the_domains() {
    for question in 1..8 {
        let mut solver =
            solver_for(config(Strategy::Nds, &["affine", "cardinality"]), &pigeonhole(12));
        let mut asked = 0;
        solver.stop_when(move || {
            asked += 1;
            asked == question
        });
        while solver.solve().unwrap() != Outcome::Unsatisfiable {}
        assert_eq!(solver.statistics().decided_by(), Some("cardinality"));
    }
}

/// Many disjoint clauses that look like the first step of a choice, and one wide gadget.
#[test]
fn looking_for_counting_constraints_stays_within_its_budget() {
    let (mut choices, mut gadget, width) = (Formula::new(), Formula::new(), 12_000);
    let hub = 3 * width + 1;
    for at in 0..width {
        choices.add_clause(&lits(&[3 * at + 1, 3 * at + 2, 3 * at + 3]));
        gadget.add_clause(&lits(&[hub, 2 * at + 1, 2 * at + 2]));
    }
    for var in 0..3 * width {
        choices.add_clause(&lits(&[-var - 1, -((var + 7) % (3 * width)) - 1, hub]));
    }
    for at in 0..width / 2 {
        gadget.add_clause(&lits(&[1, 2, 3, 4].map(|offset| -4 * at - offset)));
    }
    for formula in [choices, gadget] {
        let mut solver = solver_for(config(Strategy::Dpll, &["cardinality"]), &formula);
        assert!(matches!(solver.solve().unwrap(), Outcome::Satisfiable(_)));
        assert!(count(&solver, "ticks") < 50_000_000);
    }
}

#[test]
fn nds_learns_from_what_it_is_told_to_and_its_proofs_check() {
    let formula = common::random::Random::new(5).ternary(120, 540);
    let run = |learn: &str, join: bool| {
        let mut config = with_option(config(Strategy::Nds, &[]), "nds-learn", learn);
        config.set_option("reduce-interval", "5").unwrap();
        config.join = join;
        let (has_model, solver) = common::certified(config, &formula, stalsat::ProofFormat::Binary);
        assert!(!has_model);
        ["dilemma_clauses", "joined_literals", "reduced"]
            .map(|it| solver.statistics().get(it).unwrap())
    };
    assert_eq!((run("none", true)[0], run("joins", false)[0]), (0, 0));
    let [learned, joined, _] = run("joins", true);
    assert!((1..=joined).contains(&learned), "{learned} clauses from {joined} literals");
    let [more, joined, reduced] = run("all", true);
    assert!(more > joined && reduced > 0 && run("failures", false)[0] > 0);
}
