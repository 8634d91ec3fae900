//! What the solver-level tests share: random formulas, an oracle, and a proof kept in memory.
#![allow(dead_code, reason = "each test program uses a part")]

pub mod disguise;
pub mod oracle;
pub mod random;

use std::io::{self, Write};
use std::sync::{Arc, Mutex};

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

/// Solves with a proof, and checks the model or every lemma. Returns whether there is a model.
pub fn certified(config: Config, formula: &Formula, format: ProofFormat) -> (bool, Solver) {
    let proof = SharedBytes::default();
    let mut solver = Solver::with_proof(config, proof.clone(), format).unwrap();
    solver.add_formula(formula.clone());
    match solver.solve().unwrap() {
        Outcome::Satisfiable(model) => {
            assert!(formula.is_satisfied_by(|lit| model.value(lit)));
            (true, solver)
        }
        Outcome::Unsatisfiable => {
            stalsat::check::proof_strictly(formula, &proof.get()[..]).unwrap();
            (false, solver)
        }
        Outcome::Unknown(limit) => panic!("{limit}"),
    }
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
