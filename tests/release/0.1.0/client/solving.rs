//! The defaults, names and answers that a user relies on.

use std::fs::{self, File};

use stalsat::{
    Config, Dimacs, Error, Limit, Lit, Outcome, ProofFormat, Solver, Strategy, Var, check,
};

const UNSAT: &[u8] = include_bytes!("../inputs/unsat.cnf");

#[test]
fn defaults_and_names_are_kept() {
    let config = Config::default();
    assert_eq!(
        (config.strategy, config.seed, config.threads, config.trace),
        (Strategy::Auto, 0, 1, false)
    );
    assert_eq!((config.domains, config.max_depth), (None, None));
    assert_eq!((config.time_limit, config.memory_limit), (None, None));
    assert_eq!(ProofFormat::default(), ProofFormat::Binary);
    for name in ["auto", "saturate", "nds", "dpll", "lookahead", "cdcl", "walk"] {
        let strategy: Strategy = name.parse().unwrap();
        assert!(
            Strategy::ALL.contains(&strategy)
                && strategy.name() == name
                && strategy.to_string() == name
        );
    }
    let lit = Lit::from_dimacs(-3);
    assert_eq!((lit.var().index(), lit.index(), lit.to_string()), (2, 5, "-3".into()));
    assert!(!lit == Var::new(2).lit(true) && lit ^ true == !lit && Var::LIMIT >= 1 << 26);
    assert!(matches!(Config::default().set_option("no-such-option", "1"), Err(Error::Config(_))));
}

#[test]
fn a_solver_answers_call_after_call() {
    let [a, b, c] = [1, 2, 3].map(Lit::from_dimacs);
    let mut solver = Solver::new();
    solver.add_xor(&[a, b]);
    solver.add_at_least(2, &[a, b, c]);
    solver.add_at_most(1, &[a, c]);
    let Outcome::Satisfiable(model) = solver.solve().unwrap() else { panic!("there is a model") };
    assert_eq!(model.lits().collect::<Vec<_>>(), [!a, b, c]);
    assert_eq!(solver.solve_assuming(&[a]).unwrap(), Outcome::Unsatisfiable);
    assert_eq!(solver.failed_assumptions(), [a]);
    solver.add_clause(&[!c]);
    assert_eq!(solver.solve().unwrap(), Outcome::Unsatisfiable);
    assert!(solver.statistics().get("ticks").is_some());
}

#[test]
fn a_limit_is_an_outcome() {
    let mut config = Config::default();
    (config.max_depth, config.domains) = (Some(0), Some(vec!["cartesian".into()]));
    let mut solver = Solver::with_config(config).unwrap();
    solver.add_formula(Dimacs::read(UNSAT).unwrap().formula);
    assert_eq!(solver.solve().unwrap(), Outcome::Unknown(Limit::Depth));
    solver.canceller().cancel();
    assert_eq!(solver.solve().unwrap(), Outcome::Unknown(Limit::Cancelled));
}

#[test]
fn proofs_and_models_are_checked() {
    let formula = Dimacs::read(UNSAT).unwrap().formula;
    let file = tempfile::NamedTempFile::new().unwrap();
    for format in [ProofFormat::Binary, ProofFormat::Text] {
        let mut solver =
            Solver::with_proof(Config::default(), File::create(&file).unwrap(), format).unwrap();
        solver.add_formula(formula.clone());
        assert_eq!(solver.solve().unwrap(), Outcome::Unsatisfiable);
        let proof = fs::read(&file).unwrap();
        assert!(
            check::proof(&formula, &proof[..]).is_ok()
                && check::proof_strictly(&formula, &proof[..]).is_ok()
        );
    }
    assert!(matches!(check::proof(&formula, &b""[..]), Err(check::Error::Unfinished)));
    let answer = &b"s SATISFIABLE\nv 1 2 3 0\n"[..];
    assert!(matches!(check::model(&formula, answer), Err(check::Error::Unsatisfied { .. })));
    assert_eq!(Dimacs::read(&b"p cnf 1 1\n1 ? 0\n"[..]).unwrap_err().line(), Some(2));
}
