//! Preferred values, diverse models and the minimisation of any function, against brute force.

mod common;

use std::collections::HashSet;

use common::oracle::{is_satisfiable, models};
use common::random::{COMPLETE, Random, cases};
use common::solver_for;
use rand::Rng;
use rand::seq::IndexedRandom;
use stalsat::{Config, Formula, Lit, Model, Outcome, Strategy, Var};

fn bits(model: &Model) -> u32 {
    model.lits().map(|lit| u32::from(lit.is_positive()) << lit.var().index()).sum()
}

fn vars(count: usize) -> Vec<Var> {
    (0..count).map(Var::new).collect()
}

#[test]
fn no_single_variable_of_a_model_can_take_its_preferred_value() {
    cases(600, |random| {
        let (strategy, mut formula) =
            (*COMPLETE.choose(&mut random.0).unwrap(), random.formula(12));
        formula.declare_vars(14);
        formula.add_at_least(2, &[random.lits(14, 3), random.lits(14, 3)].concat());
        let config = random.config(strategy);
        let (default, mut solver) = (config.phase, solver_for(config, &formula));
        for _ in 0..4 {
            let (chosen, assumptions) = (random.lits(14, 9), random.lits(14, 1));
            solver.set_phases(&chosen);
            let Outcome::Satisfiable(model) = solver.solve_assuming(&assumptions).unwrap() else {
                assert!(!is_satisfiable(&formula, &assumptions));
                continue;
            };
            for lit in model.lits().filter(|lit| !assumptions.contains(lit)) {
                let by_default = !chosen.contains(&lit) && default == Some(!lit.is_positive());
                let flipped = |other: Lit| model.value(other) != (other.var() == lit.var());
                assert!(
                    !((chosen.contains(&!lit) || by_default) && formula.is_satisfied_by(flipped))
                );
            }
        }
        is_satisfiable(&formula, &[])
    });
}

#[test]
fn the_learning_search_returns_a_model_that_is_preferred_as_a_whole() {
    cases(300, |random| {
        let strategy = *[Strategy::Auto, Strategy::Cdcl].choose(&mut random.0).unwrap();
        let (formula, mut config) = (random.formula(12), Config::default());
        config.strategy = strategy;
        let (all, mut solver): (Vec<u32>, _) =
            (models(&formula).collect(), solver_for(config, &formula));
        for &wanted in all.choose_multiple(&mut random.0, 3) {
            let lit = |var: Var| var.lit(wanted >> var.index() & 1 == 1);
            solver.set_phases(&vars(formula.num_vars()).into_iter().map(lit).collect::<Vec<_>>());
            assert!(
                matches!(solver.solve().unwrap(), Outcome::Satisfiable(it) if bits(&it) == wanted)
            );
        }
        !all.is_empty()
    });
}

#[test]
fn diverse_models_are_in_the_end_all_models_of_the_chosen_variables() {
    cases(300, |random| {
        let (strategy, mut formula) = (*COMPLETE.choose(&mut random.0).unwrap(), random.formula(8));
        formula.declare_vars(9);
        let shown = random.0.random_range(0..=9);
        let (mut solver, mut found) =
            (solver_for(random.config(strategy), &formula), HashSet::new());
        while let Outcome::Satisfiable(model) = solver.solve_diverse(&vars(shown)).unwrap() {
            assert!(found.insert(bits(&model) % (1 << shown)));
        }
        assert_eq!(found, models(&formula).map(|bits| bits % (1 << shown)).collect());
        !found.is_empty()
    });
}

#[test]
fn diverse_models_of_a_loose_formula_differ_in_nearly_half_their_variables() {
    let mut solver = solver_for(Config::default(), &Random::new(1).ternary(200, 300));
    let next = |_| match solver.solve_diverse(&vars(200)).unwrap() {
        Outcome::Satisfiable(model) => model,
        other => panic!("{other:?}"),
    };
    let found: Vec<Model> = (0..10).map(next).collect();
    let distance = |(a, b): (&Model, &Model)| a.lits().filter(|&lit| !b.value(lit)).count();
    let pairs = found.iter().flat_map(|a| found.iter().map(move |b| (a, b)));
    assert!(pairs.map(distance).sum::<usize>() / 90 > 90);
}

#[test]
fn minimising_a_function_shows_it_only_models_and_returns_the_best_of_them() {
    cases(300, |random| {
        let strategy = *[Strategy::Auto, Strategy::Cdcl].choose(&mut random.0).unwrap();
        let formula = random.formula(10);
        let table: Vec<f64> = (0..1 << 10).map(|_| random.0.random()).collect();
        let targets: Vec<Lit> =
            vars(10).iter().flat_map(|var| [var.lit(true), var.lit(false)]).collect();
        let mut least = f64::INFINITY;
        let outcome = solver_for(random.config(strategy), &formula).minimize(&targets, |model| {
            assert!(formula.is_satisfied_by(|lit| model.value(lit)));
            least = least.min(table[bits(model) as usize]);
            table[bits(model) as usize]
        });
        match outcome.unwrap() {
            Outcome::Satisfiable(model) => assert_eq!(table[bits(&model) as usize], least),
            other => assert!(other == Outcome::Unsatisfiable && !is_satisfiable(&formula, &[])),
        }
        least.is_finite()
    });
}

#[test]
fn minimising_finds_the_bottom_of_a_function_that_is_not_linear() {
    // The square of the distance of a number's bits from 101, among the numbers that are even.
    let (all, mut formula) = (vars(8), Formula::new());
    formula.add_clause(&[all[0].lit(false)]);
    let targets: Vec<Lit> = all.iter().flat_map(|var| [var.lit(true), var.lit(false)]).collect();
    let mut solver = solver_for(Config::default(), &formula);
    let outcome = solver.minimize(&targets, |model| (bits(model) ^ 101).count_ones().pow(2));
    assert!(matches!(outcome.unwrap(), Outcome::Satisfiable(model) if bits(&model) == 100));
}
