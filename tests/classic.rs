//! The classic methods: the splits of DPLL, pure literals, `dp`, `resolution`, `flip` and full runs.

mod common;

use common::judges::{dimacs, has_tool};
use common::oracle::is_satisfiable;
use common::random::{BRANCHES, Random, cases};
use common::{certified, config, lits, pigeonhole, proved, solver_for};
use rand::Rng;
use rand::seq::IndexedRandom;
use stalsat::{Config, Formula, Limit, Lit, Outcome, ProofFormat, Solver, Strategy, Var};

/// A strategy on its own, with these tuning options.
fn alone(strategy: Strategy, options: &[(&str, &str)]) -> Config {
    let mut config = config(strategy, &[]);
    config.passes = Some(Vec::new());
    options.iter().for_each(|(name, value)| config.set_option(name, value).unwrap());
    config
}

fn count(solver: &Solver, counter: &str) -> u64 {
    solver.statistics().get(counter).unwrap()
}

/// Every method of this file.
fn methods() -> Vec<Config> {
    let splits = BRANCHES.iter().flat_map(|branch| {
        ["false", "true"]
            .map(|pure| alone(Strategy::Dpll, &[("branch", branch), ("pure-literals", pure)]))
    });
    let full_runs = ["1", "10", "100"].map(|runs| alone(Strategy::Cdcl, &[("full-runs", runs)]));
    let others = [Strategy::Dp, Strategy::Resolution, Strategy::Flip].map(|it| alone(it, &[]));
    splits.chain(full_runs).chain(others).collect()
}

#[test]
fn every_method_agrees_with_brute_force_and_its_proofs_check() {
    for method in methods() {
        cases(60, |random| {
            let most = if method.strategy == Strategy::Resolution { 10 } else { 16 };
            let num_vars = random.0.random_range(5..=most);
            let formula = random.formula(num_vars);
            let format = *[ProofFormat::Binary, ProofFormat::Text].choose(&mut random.0).unwrap();
            let has_model = certified(method.clone(), &formula, format).0;
            assert_eq!(has_model, is_satisfiable(&formula, &[]));
            has_model
        });
    }
}

#[test]
fn outside_checkers_accept_the_proofs_of_every_method() {
    let (formula, folder) = (pigeonhole(3), tempfile::tempdir().unwrap());
    let files = [folder.path().join("f.cnf"), folder.path().join("f.drat")];
    std::fs::write(&files[0], dimacs(&formula)).unwrap();
    for method in methods() {
        common::judges::ordeal(&formula, &proved(method.clone(), &formula, ProofFormat::Lrat).1)
            .unwrap();
        if has_tool("rate") && has_tool("veripb") {
            std::fs::write(&files[1], proved(method.clone(), &formula, ProofFormat::Binary).1)
                .unwrap();
            let output = std::process::Command::new("rate").args(&files).output().unwrap();
            assert!(String::from_utf8_lossy(&output.stdout).contains("s VERIFIED"), "{method:?}");
            assert!(!certified(method, &formula, ProofFormat::Veripb).0);
        }
    }
}

/// The score of `var` by the definition of a heuristic. Böhm's is a vector.
fn score(branch: &str, formula: &Formula, var: Var) -> Vec<f64> {
    let sums = |weight: &dyn Fn(usize) -> f64| {
        let sum = |lit: Lit| -> f64 {
            formula.clauses().filter(|it| it.contains(&lit)).map(|it| weight(it.len())).sum()
        };
        let (a, b) = (sum(var.lit(true)), sum(var.lit(false)));
        (a.max(b), a.min(b))
    };
    let shortest = formula.clauses().map(<[Lit]>::len).min().unwrap();
    let (all, jw) = (sums(&|_| 1.0), sums(&|len| 0.5f64.powi(len as i32)));
    let of_length = |length: usize| sums(&|len| f64::from(len == length));
    let (a, b) = of_length(shortest);
    match branch {
        "bohm" => (2..6).map(of_length).map(|(max, min)| max + 2.0 * min).collect(),
        "moms" => vec![(a + b) * 1024.0 + a * b],
        "jw" => vec![jw.0],
        "jw2" => vec![jw.0 + jw.1],
        "dlcs" | "rdlcs" => vec![all.0 + all.1],
        _ => vec![all.0],
    }
}

#[test]
fn the_first_split_has_the_best_score_of_its_heuristic() {
    let (mut drawn_below_the_best, mut disagreements) = (0, 0);
    for seed in 0..60 {
        let (mut random, mut formula) = (Random::new(seed), Formula::new());
        // There is a model, so the picture shows the first split whatever comes of it.
        while formula.clauses().len() < 150 {
            let len = random.0.random_range(3..=5);
            let clause = random.lits(20, len);
            if clause.iter().any(|lit| lit.is_positive()) {
                formula.add_clause(&clause);
            }
        }
        let mut chosen = Vec::new();
        for &branch in BRANCHES.iter().filter(|&&it| it != "activity" && it != "lefv") {
            let mut config = alone(Strategy::Dpll, &[("branch", branch)]);
            (config.trace, config.seed) = (true, seed);
            let mut solver = solver_for(config, &formula);
            assert!(matches!(solver.solve().unwrap(), Outcome::Satisfiable(_)));
            let trace = solver.trace().unwrap();
            let label = trace.split("assume ").nth(1).unwrap().split('"').next().unwrap();
            let var = Var::new(label.trim_start_matches(['¬', 'x']).parse::<usize>().unwrap() - 1);
            let scores = (0..20).map(|index| score(branch, &formula, Var::new(index)));
            let best = scores.max_by(|a, b| a.partial_cmp(b).unwrap()).unwrap();
            let own = score(branch, &formula, var);
            if branch.starts_with('r') {
                assert!(own[0] >= 0.9 * best[0], "seed {seed}, {branch}");
                drawn_below_the_best += usize::from(own != best);
            } else {
                assert_eq!(own, best, "seed {seed}, {branch}");
                chosen.push(var);
            }
        }
        disagreements += usize::from(chosen.iter().any(|&var| var != chosen[0]));
    }
    assert!(drawn_below_the_best > 10 && disagreements > 30);
}

#[test]
fn lefv_follows_the_clause_that_the_last_split_shortened() {
    // Whichever variable comes first, each later split is in a clause with the one before it.
    let mut formula = Formula::new();
    for first in (1..=40).step_by(4) {
        formula.add_clause(&lits(&[-first, -first - 1, -first - 2, -first - 3]));
    }
    let mut config = alone(Strategy::Dpll, &[("branch", "lefv")]);
    (config.trace, config.phase) = (true, Some(true));
    let mut solver = solver_for(config, &formula);
    assert!(matches!(solver.solve().unwrap(), Outcome::Satisfiable(_)));
    let clause_of =
        |label: &str| (label.split('"').next().unwrap().parse::<u32>().unwrap() - 1) / 4;
    let clauses: Vec<u32> =
        solver.trace().unwrap().split("assume x").skip(1).map(clause_of).collect();
    assert_eq!(clauses.len(), 30);
    assert!(clauses.chunks(3).all(|splits| splits == [splits[0]; 3]), "{clauses:?}");
}

#[test]
fn pure_literals_alone_satisfy_the_lecture_example() {
    // With both signs, no default phase can give the model by chance.
    for sign in [1, -1] {
        let mut formula = Formula::new();
        for clause in [&[1, 2][..], &[-1, 2, -3], &[-1, 3, 4], &[1, -4]] {
            formula.add_clause(&lits(&clause.iter().map(|lit| sign * lit).collect::<Vec<_>>()));
        }
        let mut dp = solver_for(alone(Strategy::Dp, &[]), &formula);
        assert!(matches!(dp.solve().unwrap(), Outcome::Satisfiable(_)));
        assert_eq!((count(&dp, "pure_literals"), count(&dp, "resolvents")), (3, 0));

        let mut dpll = solver_for(alone(Strategy::Dpll, &[("pure-literals", "true")]), &formula);
        let Outcome::Satisfiable(model) = dpll.solve().unwrap() else { panic!("there is a model") };
        assert!(lits(&[2 * sign, 3 * sign]).into_iter().all(|lit| model.value(lit)));
        assert!(count(&dpll, "pure_literals") >= 3 && count(&dpll, "failed_branches") == 0);
    }
}

#[test]
fn resolving_gives_up_at_its_bound_and_the_solver_stays_usable() {
    for strategy in [Strategy::Dp, Strategy::Resolution] {
        let config = alone(strategy, &[("resolvent-literals", "2000")]);
        let mut solver = solver_for(config, &pigeonhole(8));
        assert_eq!(solver.solve().unwrap(), Outcome::Unknown(Limit::Resolvents));
        assert!((100..1000).contains(&count(&solver, "resolvents")));
        assert_eq!(solver.solve_assuming(&lits(&[1, 9])).unwrap(), Outcome::Unsatisfiable);
    }
}

#[test]
fn a_full_run_learns_from_several_conflicts_and_keeps_to_the_conflict_limit() {
    // Five separate unsatisfiable formulas, so that a total assignment has conflicts on five levels.
    let (part, mut formula) = (pigeonhole(8), Formula::new());
    for (copy, clause) in (0..5).flat_map(|copy| part.clauses().map(move |clause| (copy, clause))) {
        let moved = |lit: &Lit| Var::new(lit.var().index() + 72 * copy).lit(lit.is_positive());
        formula.add_clause(&clause.iter().map(moved).collect::<Vec<_>>());
    }
    let run = |runs: &str, limit| {
        let mut config = alone(Strategy::Cdcl, &[("full-runs", runs)]);
        config.conflict_limit = Some(limit);
        let mut solver = solver_for(config, &formula);
        assert_eq!(solver.solve().unwrap(), Outcome::Unknown(Limit::Conflicts));
        assert_eq!(count(&solver, "conflicts"), limit);
        ["full_runs", "restarts", "phase_flips"].map(|name| count(&solver, name))
    };
    let ([none, _, flips], [few, restarts, _], [all, ..]) =
        (run("0", 500), run("1", 500), run("1000000", 500));
    assert!(none == 0 && flips > 500);
    // The start of a turn counts as a restart.
    assert!(few > 1 && few <= restarts + 2, "{few} full runs after {restarts} restarts");
    assert!((few..=100).contains(&all), "{all} full runs had 500 conflicts");
    (1..30).for_each(|limit| _ = run("1000000", limit));
}

#[test]
fn flip_counts_its_flips_and_keeps_to_the_conflict_limit() {
    let mut config = alone(Strategy::Flip, &[]);
    config.conflict_limit = Some(50);
    let mut solver = solver_for(config, &pigeonhole(8));
    assert_eq!(solver.solve().unwrap(), Outcome::Unknown(Limit::Conflicts));
    assert!(count(&solver, "conflicts") == 50 && count(&solver, "flips") > 50);
}
