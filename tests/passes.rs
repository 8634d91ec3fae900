//! Choosing passes, the simplifiers against brute force, and the switch for joins.

mod common;

use common::disguise::{Disguise, eliminated};
use common::oracle::is_satisfiable;
use common::random::Random;
use common::{certified, config, pigeonhole, solver_for};
use rand::Rng;
use rand::seq::IndexedRandom;
use stalsat::{Config, Formula, Lit, Outcome, ProofFormat, Solver, Statistics, Strategy};

fn with_passes(mut config: Config, passes: &[&str]) -> Config {
    config.passes = Some(passes.iter().map(|name| name.to_string()).collect());
    config
}

fn refuted(config: Config, formula: &Formula) -> Statistics {
    let mut solver = solver_for(config, formula);
    assert_eq!(solver.solve().unwrap(), Outcome::Unsatisfiable);
    solver.statistics()
}

fn names(statistics: &Statistics) -> Vec<&str> {
    statistics.passes().iter().map(|pass| pass.name()).collect()
}

#[test]
fn without_passes_the_dilemmas_do_the_work() {
    let mut config = Config::default();
    config.strategy = Strategy::Nds;
    let with_all = refuted(config.clone(), &pigeonhole(6));
    assert_eq!((with_all.deciding_pass(), with_all.get("dilemmas")), (Some("cancel"), Some(0)));

    let with_none = refuted(with_passes(config, &[]), &pigeonhole(6));
    assert_eq!((names(&with_none), with_none.decided_by()), (vec![], Some("nds")));
    let cardinality = with_none.domains().iter().find(|it| it.name() == "cardinality").unwrap();
    for (name, count) in cardinality.counters() {
        assert!(count == 0 || !["pivots", "sums", "models"].contains(&name), "{name} is {count}");
    }
}

#[test]
fn another_pass_takes_over_from_one_that_is_left_out() {
    let mut config = Config::default();
    config.without = vec!["cancel".into()];
    let statistics = refuted(config, &pigeonhole(12));
    assert_eq!(statistics.deciding_pass(), Some("lp"));
    assert!(!names(&statistics).contains(&"cancel"));

    let statistics = refuted(with_passes(Config::default(), &["lp"]), &pigeonhole(12));
    assert_eq!(names(&statistics), ["lp"]);
}

#[test]
fn an_unknown_pass_and_one_without_its_domain_are_refused() {
    let error = |config| Solver::with_config(config).unwrap_err().to_string();
    assert!(error(with_passes(Config::default(), &["guass"])).contains("no pass named \"guass\""));
    let lonely = with_passes(config(Strategy::Cdcl, &[]), &["gauss"]);
    assert!(error(lonely).contains("the pass gauss needs the domain affine"));
}

#[test]
fn without_joins_a_dilemma_keeps_only_what_a_failed_branch_shows() {
    let mut joined = 0;
    for seed in 0..60 {
        let formula = Random::new(seed).ternary(18, 77);
        for join in [true, false] {
            let mut config = config(Strategy::Saturate, &["equivalence", "affine", "bdd"]);
            config.join = join;
            let (has_model, solver) =
                certified(with_passes(config, &[]), &formula, ProofFormat::Text);
            assert_eq!(has_model, is_satisfiable(&formula, &[]), "seed {seed}");
            let count = |name| solver.statistics().get(name).unwrap();
            let kept = count("joined_literals") + count("joined_equivalences");
            assert!(join || kept + count("joins") == 0, "seed {seed}");
            joined += kept;
        }
    }
    assert!(joined > 50, "{joined}");
}

/// Runs one pass before any search on formulas from `generate`, then adds clauses and assumptions
/// that bring back what it removed. Returns the sum of `counter` over the first calls.
fn check_pass(pass: &str, counter: &str, generate: fn(&mut Random) -> Formula) -> u64 {
    let mut total = 0;
    for seed in 0..300 {
        let random = &mut Random::new(seed);
        let formula = generate(random);
        let strategy = *[Strategy::Cdcl, Strategy::Nds].choose(&mut random.0).unwrap();
        let config = with_passes(config(strategy, &[]), &[pass]);
        let (has_model, solver) = certified(config.clone(), &formula, ProofFormat::Binary);
        assert_eq!(has_model, is_satisfiable(&formula, &[]), "seed {seed}");
        total += solver.statistics().get(counter).unwrap();

        let (mut solver, num_vars) = (solver_for(config, &formula), formula.num_vars());
        for call in 0..5 {
            let assumptions = random.lits(num_vars, call % 3);
            let has_model = solver.solve_assuming(&assumptions).unwrap() != Outcome::Unsatisfiable;
            assert_eq!(has_model, is_satisfiable(solver.formula(), &assumptions), "seed {seed}");
            solver.add_formula(random.ternary(num_vars, 2 * call + 1));
        }
    }
    total
}

#[test]
fn removing_an_autarky_agrees_with_brute_force() {
    let generate = |random: &mut Random| {
        let mut formula = random.formula(8);
        let offset =
            |lit: &Lit| Lit::from_dimacs(lit.var().index() as i32 + 9) ^ !lit.is_positive();
        for _ in 0..14 {
            let easy: Vec<Lit> = random.lits(8, 2).iter().map(offset).collect();
            formula.add_clause(&[easy, random.lits(16, 1)].concat());
        }
        formula
    };
    assert!(check_pass("autarky", "autarkic", generate) > 1000);
}

#[test]
fn pruning_agrees_with_brute_force() {
    let generate = |random: &mut Random| {
        let mut formula = random.ternary(8, 28);
        for _ in 0..4 {
            let len = random.0.random_range(4..=5);
            formula.add_clause(&random.lits(8, len));
        }
        let (gate, inputs) = (formula.new_var().lit(true), random.lits(8, 2));
        inputs.iter().for_each(|&input| formula.add_clause(&[!gate, input]));
        formula.add_clause(&[gate, !inputs[0], !inputs[1]]);
        Disguise::Splitting.apply(&formula, random)
    };
    assert!(check_pass("prune", "pruned", generate) > 1000);
}

#[test]
fn factoring_agrees_with_brute_force() {
    let generate = |random: &mut Random| {
        let (mut formula, whole) = (Formula::new(), eliminated(&pigeonhole(3), 3, random));
        for clause in whole.clauses() {
            // A literal that goes may be one that the clause still absorbs, or one that it does not.
            match random.0.random_range(0..30) {
                0 => {}
                1 => formula.add_clause(&clause[1..]),
                _ => formula.add_clause(clause),
            }
        }
        formula.declare_vars(12);
        formula
    };
    assert!(check_pass("factor", "factored", generate) > 300);
}

#[test]
fn leaving_out_walk_also_stops_local_search_in_rephasing() {
    let flips = |config| refuted(config, &pigeonhole(8)).get("flips").unwrap();
    let plain = config(Strategy::Cdcl, &[]);
    assert!(flips(plain.clone()) > 0);
    assert_eq!(flips(with_passes(plain, &[])), 0);
}

#[test]
fn a_dilemma_strategy_substitutes_before_its_domains_read_the_clauses() {
    let formula = Disguise::Aliasing.apply(&pigeonhole(8), &mut Random::new(0));
    let statistics = refuted(config(Strategy::Dpll, &["cardinality"]), &formula);
    assert_eq!(
        (statistics.get("substituted"), statistics.deciding_pass()),
        (Some(24), Some("cancel"))
    );
}

#[test]
fn copies_of_one_clause_are_not_factored() {
    let mut formula = pigeonhole(4);
    let first = formula.clause(0).to_vec();
    (0..3).for_each(|_| formula.add_clause(&first));
    let statistics =
        refuted(with_passes(config(Strategy::Cdcl, &[]), &["factor", "prune"]), &formula);
    assert_eq!(statistics.get("factored"), Some(0));
}

#[test]
fn tighten_does_not_wait_for_lp() {
    let statistics = refuted(with_passes(Config::default(), &["tighten"]), &pigeonhole(12));
    assert_eq!(statistics.deciding_pass(), Some("tighten"));
}

#[test]
fn adding_variables_agrees_with_brute_force() {
    // Every clause of some literals and some remainders, with a few missing or repeated.
    let generate = |random: &mut Random| {
        let (mut formula, lits) = (random.ternary(14, 40), random.lits(14, 14));
        let (firsts, others) = lits.split_at(6);
        let opposed = random.0.random_ratio(1, 8).then_some(!firsts[0]);
        for _ in 0..7 {
            let len = random.0.random_range(1..=3);
            let remainder: Vec<Lit> = others.choose_multiple(&mut random.0, len).copied().collect();
            for first in firsts.iter().copied().chain(opposed) {
                let copies = *[0, 2].get(random.0.random_range(0..30)).unwrap_or(&1);
                (0..copies).for_each(|_| formula.add_clause(&[&[first], &remainder[..]].concat()));
            }
        }
        formula
    };
    assert!(check_pass("bva", "added", generate) > 100);
}

#[test]
fn sweeping_neighbourhoods_agrees_with_brute_force() {
    let generate = |random: &mut Random| {
        let clauses = random.0.random_range(35..65);
        random.ternary(12, clauses)
    };
    assert!(check_pass("equate", "equated", generate) > 500);
}

#[test]
fn the_backbone_of_binary_clauses_agrees_with_brute_force() {
    let generate = |random: &mut Random| {
        let mut formula = random.ternary(14, 12);
        (0..16).for_each(|_| formula.add_clause(&random.lits(14, 2)));
        formula
    };
    assert!(check_pass("backbone", "backbone", generate) > 300);
}

#[test]
fn elimination_finds_definitions_that_have_no_shape_and_agrees_with_brute_force() {
    // Majority gates, and more clauses on their outputs than plain resolution could afford.
    let generate = |random: &mut Random| {
        let mut formula = random.ternary(9, 10);
        for _ in 0..3 {
            let (output, inputs) = (formula.new_var().lit(true), random.lits(9, 3));
            for (at, sign) in (0..3).flat_map(|at| [(at, false), (at, true)]) {
                let clause = [output, !inputs[at], !inputs[(at + 1) % 3]];
                formula.add_clause(&clause.map(|lit| lit ^ sign));
                formula.add_clause(&[&[output ^ sign], &random.lits(9, 2)[..]].concat());
            }
        }
        formula
    };
    assert!(check_pass("eliminate", "defined", generate) > 30);
}

#[test]
fn lucky_phases_solve_a_horn_formula_without_a_conflict() {
    let (random, mut formula) = (&mut Random::new(1), Formula::new());
    for _ in 0..2000 {
        let vars = random.lits(200, 3).into_iter().map(|lit| lit.var());
        let clause: Vec<Lit> =
            vars.zip([true, false, false]).map(|(var, it)| var.lit(it)).collect();
        formula.add_clause(&clause);
    }
    formula.add_clause(&[Lit::from_dimacs(-1)]);
    let mut solver = solver_for(Config::default(), &formula);
    assert!(matches!(solver.solve().unwrap(), Outcome::Satisfiable(_)));
    let statistics = solver.statistics();
    assert_eq!((statistics.deciding_pass(), statistics.get("conflicts")), (Some("lucky"), Some(0)));
}

#[test]
fn compaction_keeps_models_proofs_and_later_calls_right() {
    let compactions = std::cell::Cell::new(0);
    common::random::cases(300, |random| {
        let (formula, mut config) = (random.formula(70), random.config(Strategy::Cdcl));
        (config.domains, config.passes) = (None, None);
        config.set_option("compact", "1").unwrap();
        config.set_option("simplify-interval", "5").unwrap();
        config.threads = random.0.random_range(1..=2);
        let format = *[ProofFormat::Binary, ProofFormat::Lrat].choose(&mut random.0).unwrap();
        let (has_model, solver) = certified(config.clone(), &formula, format);
        compactions.set(compactions.get() + solver.statistics().get("compactions").unwrap());

        // The second half of the clauses brings back variables that have been renumbered.
        let mut solver = Solver::with_config(config).unwrap();
        for (clause, count) in formula.clauses().zip(1..) {
            solver.add_clause(clause);
            if count % (formula.clauses().len() / 8) == 0 {
                let outcome = solver.solve().unwrap();
                assert!(!has_model || outcome != Outcome::Unsatisfiable);
                if let Outcome::Satisfiable(model) = outcome {
                    let assumptions: Vec<Lit> = model.lits().step_by(9).collect();
                    assert_ne!(
                        solver.solve_assuming(&assumptions).unwrap(),
                        Outcome::Unsatisfiable
                    );
                }
            }
        }
        assert_eq!(solver.solve().unwrap() != Outcome::Unsatisfiable, has_model);
        has_model
    });
    assert!(compactions.get() > 50, "{compactions:?}");
}
