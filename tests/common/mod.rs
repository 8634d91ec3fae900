//! What the solver-level tests share: random formulas, an oracle, and a proof kept in memory.
#![allow(dead_code, reason = "each test program uses a part")]

pub mod disguise;
pub mod judges;
pub mod oracle;
pub mod planted;
pub mod random;

use std::io::{self, Write};
use std::sync::{Arc, Mutex};

use oracle::is_satisfiable;
use rand::Rng;
use random::Random;
use stalsat::{Config, Formula, Lit, Outcome, ProofFormat, Solver, Strategy};

/// A writer whose bytes can be read while a solver owns it.
#[derive(Clone, Default)]
pub struct SharedBytes(Arc<Mutex<Vec<u8>>>);

impl SharedBytes {
    pub fn get(&self) -> Vec<u8> {
        self.0.lock().unwrap().clone()
    }
}

impl Write for SharedBytes {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.lock().unwrap().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

pub fn lits(numbers: &[i32]) -> Vec<Lit> {
    numbers.iter().map(|&number| Lit::from_dimacs(number)).collect()
}

pub fn config(strategy: Strategy, domains: &[&str]) -> Config {
    let mut config = Config::default();
    config.strategy = strategy;
    config.domains = Some(domains.iter().map(|name| name.to_string()).collect());
    config
}

pub fn solver_for(config: Config, formula: &Formula) -> Solver {
    let mut solver = Solver::with_config(config).unwrap();
    solver.add_formula(formula.clone());
    solver
}

/// Solves once, and returns the outcome, the proof and the solver.
pub fn proved(
    config: Config,
    formula: &Formula,
    format: ProofFormat,
) -> (Outcome, Vec<u8>, Solver) {
    let proof = SharedBytes::default();
    let mut solver = Solver::with_proof(config, proof.clone(), format).unwrap();
    solver.add_formula(formula.clone());
    solver.promise_last_call();
    (solver.solve().unwrap(), proof.get(), solver)
}

/// Solves with a proof, and checks the model or every lemma. Returns whether there is a model.
pub fn certified(config: Config, formula: &Formula, format: ProofFormat) -> (bool, Solver) {
    let (outcome, proof, solver) = proved(config, formula, format);
    (certify(formula, &outcome, &proof, format), solver)
}

/// Checks the model or every lemma of an answer. Returns whether there is a model.
pub fn certify(formula: &Formula, outcome: &Outcome, proof: &[u8], format: ProofFormat) -> bool {
    match outcome {
        Outcome::Satisfiable(model) => assert!(formula.is_satisfied_by(|lit| model.value(lit))),
        Outcome::Unsatisfiable if format == ProofFormat::Veripb => {}
        Outcome::Unsatisfiable => _ = stalsat::check::proof_strictly(formula, proof).unwrap(),
        Outcome::Unknown(limit) => panic!("{limit}"),
    }
    let has_model = *outcome != Outcome::Unsatisfiable;
    if format == ProofFormat::Veripb {
        let report = judges::veripb(formula, proof);
        let verdict =
            if has_model { "s VERIFIED NO CONCLUSION" } else { "s VERIFIED UNSATISFIABLE" };
        assert!(report.contains(verdict), "{report}");
    }
    has_model
}

/// One call under at most so many random assumptions, held against brute force. Returns whether it
/// found a model.
pub fn solve_and_compare(
    random: &mut Random,
    solver: &mut Solver,
    num_vars: usize,
    most: usize,
) -> bool {
    let count = random.0.random_range(0..=most);
    let assumptions: Vec<_> = (0..count).flat_map(|_| random.lits(num_vars, 1)).collect();
    let outcome = solver.solve_assuming(&assumptions).unwrap();
    let expected = is_satisfiable(solver.formula(), &assumptions);
    assert_eq!(matches!(outcome, Outcome::Satisfiable(_)), expected);
    if !expected {
        assert_eq!(outcome, Outcome::Unsatisfiable);
        let failed = solver.failed_assumptions();
        assert!(failed.iter().all(|lit| assumptions.contains(lit)));
        assert!(!is_satisfiable(solver.formula(), failed));
    }
    expected
}

/// One pigeon more than there are holes.
pub fn pigeonhole(holes: i32) -> Formula {
    let mut formula = Formula::new();
    let sits = |pigeon: i32, hole: i32| Lit::from_dimacs(pigeon * holes + hole + 1);
    for pigeon in 0..=holes {
        formula.add_clause(&(0..holes).map(|hole| sits(pigeon, hole)).collect::<Vec<_>>());
        for (other, hole) in (0..pigeon).flat_map(|other| (0..holes).map(move |hole| (other, hole)))
        {
            formula.add_clause(&[!sits(pigeon, hole), !sits(other, hole)]);
        }
    }
    formula
}
