//! The library as a program uses it: the examples, and enumeration against brute force.

mod common;

use std::collections::HashSet;

use common::random::Random;
use stalsat::{Formula, Lit, Outcome, Strategy, Var};

// Each example asserts its own result, and has a test that runs it.
#[path = "../examples/constraints.rs"]
mod constraints;
#[path = "../examples/cores.rs"]
mod cores;
#[path = "../examples/counter.rs"]
mod counter;
#[path = "../examples/deadline.rs"]
mod deadline;
#[path = "../examples/enumerate.rs"]
mod enumerate;

/// The distinct values of the first `shown` variables over all models, as bits.
fn brute_force(formula: &Formula, shown: usize) -> HashSet<u32> {
    let is_model = |bits: &u32| {
        formula.is_satisfied_by(|lit| (bits >> lit.var().index() & 1 == 1) == lit.is_positive())
    };
    (0..1 << formula.num_vars()).filter(is_model).map(|bits| bits % (1 << shown)).collect()
}

#[test]
fn enumeration_finds_each_model_once_with_unused_variables_and_projections() {
    let mut total = 0;
    for seed in 0..240 {
        let mut random = Random::new(seed);
        let used = 3 + seed as usize % 5;
        let mut formula = random.formula(used);
        formula.declare_vars(used + 2);
        let shown = if seed % 4 == 0 { used - 1 } else { formula.num_vars() };
        let complete = Strategy::ALL.iter().filter(|&&strategy| strategy != Strategy::Walk);
        let strategy = *complete.cycle().nth(seed as usize / 4).unwrap();
        let mut solver = common::solver_for(random.config(strategy), &formula);

        let mut found = HashSet::new();
        while let Outcome::Satisfiable(model) = solver.solve().unwrap() {
            assert_eq!(model.lits().len(), formula.num_vars());
            let bit = |index| u32::from(model.value(Var::new(index).lit(true))) << index;
            assert!(found.insert((0..shown).map(bit).sum()), "seed {seed}: a model came twice");
            let different: Vec<Lit> = model.lits().take(shown).map(|lit| !lit).collect();
            solver.add_clause(&different);
        }
        assert_eq!(found, brute_force(&formula, shown), "seed {seed}, {strategy}");
        total += found.len();
    }
    assert!(total > 1000, "only {total} models");
}
