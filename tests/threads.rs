//! Several threads on formulas that last long enough for them to share clauses and work.

mod common;

use common::random::Random;
use common::{certified, config, pigeonhole, solver_for};
use stalsat::{Formula, Outcome, ProofFormat, Strategy, Var};

const DIVIDING: [Strategy; 3] = [Strategy::Nds, Strategy::Dpll, Strategy::Lookahead];

/// Random 3-SAT at the threshold, of which about half has a model.
fn threshold_formula(random: &mut Random, num_vars: usize) -> Formula {
    let mut formula = Formula::new();
    (0..num_vars * 426 / 100).for_each(|_| formula.add_clause(&random.lits(num_vars, 3)));
    formula
}

#[test]
fn threads_share_out_dilemmas_and_write_one_valid_proof() {
    for (strategy, threads) in DIVIDING.into_iter().flat_map(|s| [(s, 2), (s, 3)]) {
        let mut config = config(strategy, &[]);
        config.threads = threads;
        // At its default width, nds may be done before its rounds are deep enough to be divided.
        config.set_option("nds-width", "24").unwrap();
        let (has_model, solver) = certified(config, &pigeonhole(7), ProofFormat::Binary);
        assert!(!has_model);
        assert!(solver.statistics().get("shared_branches").unwrap() > 1, "{strategy}");
    }
}

/// The variables of the counters' encodings rank first, and cannot go on the board.
#[test]
fn dilemmas_are_shared_out_where_the_solver_has_made_up_variables() {
    let seats = |pigeon: usize| (0..4).map(move |hole| Var::new(4 * pigeon + hole).lit(true));
    let mut formula = Formula::new();
    (0..9).for_each(|pigeon| formula.add_clause(&seats(pigeon).collect::<Vec<_>>()));
    for hole in 0..4 {
        let sitters: Vec<_> = (0..9).filter_map(|pigeon| seats(pigeon).nth(hole)).collect();
        formula.add_at_most(2, &sitters);
    }
    let mut config = config(Strategy::Dpll, &[]);
    config.threads = 2;
    let mut solver = solver_for(config, &formula);
    assert_eq!(solver.solve().unwrap(), Outcome::Unsatisfiable);
    assert!(solver.statistics().get("shared_branches").unwrap() > 1);
}

#[test]
fn no_model_is_lost_between_threads() {
    let (mut answers, mut imported) = ([0; 2], 0);
    for seed in 0..12 {
        let formula = threshold_formula(&mut Random::new(seed), 150);
        let alone = solver_for(config(Strategy::Cdcl, &[]), &formula).solve().unwrap();
        let expected = alone != Outcome::Unsatisfiable;
        answers[usize::from(expected)] += 1;
        for strategy in DIVIDING.into_iter().chain([Strategy::Auto, Strategy::Cdcl]) {
            let mut config = config(strategy, &["equivalence"][..seed as usize % 2]);
            config.threads = 2 + seed as usize % 3;
            let (has_model, solver) = certified(config, &formula, ProofFormat::Binary);
            assert_eq!(has_model, expected, "{strategy}, seed {seed}");
            imported += solver.statistics().get("imported").unwrap();
        }
    }
    assert!(answers[0] > 0 && answers[1] > 0 && imported > 0, "{answers:?} {imported}");
}

#[test]
fn each_call_starts_with_all_its_branches_open() {
    for strategy in DIVIDING {
        let (mut config, whole) = (config(strategy, &[]), pigeonhole(7));
        config.threads = 2;
        let mut solver = solver_for(config, &Formula::new());
        // The first clause seats the pigeon that is one too many.
        whole.clauses().skip(1).for_each(|clause| solver.add_clause(clause));
        assert!(matches!(solver.solve().unwrap(), Outcome::Satisfiable(_)));
        solver.add_clause(whole.clause(0));
        assert_eq!(solver.solve().unwrap(), Outcome::Unsatisfiable);
    }
}
