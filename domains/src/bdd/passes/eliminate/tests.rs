use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};

use super::*;
use crate::conformance::checker::Checker;
use crate::context::Findings;
use crate::diagram::tests::{holds, random_clause};
use crate::{Proof, conformance};

/// Refines in portions of `ticks` to the end. Returns the verdict, if any, and the ticks spent.
fn run(formula: &Formula, ticks: u64, mut proof: Option<&mut Checker>) -> (Option<bool>, u64) {
    let mut elimination = Elimination::new(formula, 1 << 20).unwrap();
    let (root, mut out) = (Cartesian::new(formula.num_vars()), Findings::default());
    loop {
        let proof = proof.as_deref_mut().map(|checker| checker as &mut dyn Proof);
        if !elimination.refine(ticks, &root, &mut out.context(&[], proof, &|| false)) {
            break;
        }
    }
    if elimination.is_refuted() {
        assert!(proof.is_none_or(|proof| proof.implies(&[])));
        return (Some(false), out.ticks);
    }
    let has_model = !out.suggested.is_empty();
    assert!(!has_model || formula.is_satisfied_by(|lit| out.suggested[lit.var().index()] == lit));
    (has_model.then_some(true), out.ticks)
}

/// The clauses with their variables renamed and negated, in another order.
fn shuffled(mut clauses: Vec<Vec<Lit>>, seed: u64) -> Formula {
    let (mut rng, mut formula) = (ChaCha8Rng::seed_from_u64(seed), Formula::new());
    let count = clauses.iter().flatten().map(|lit| lit.var().index() + 1).max().unwrap();
    let mut names: Vec<Lit> = (0..count).map(|at| Var::new(at).lit(rng.random())).collect();
    names.shuffle(&mut rng);
    clauses.shuffle(&mut rng);
    for clause in clauses {
        let rename = |lit: &Lit| names[lit.var().index()] ^ !lit.is_positive();
        formula.add_clause(&clause.iter().map(rename).collect::<Vec<_>>());
    }
    formula
}

fn pigeons(pigeons: usize, holes: usize) -> Vec<Vec<Lit>> {
    let sits = |pigeon: usize, hole: usize| Var::new(pigeon * holes + hole).lit(true);
    let mut clauses = Vec::new();
    for pigeon in 0..pigeons {
        clauses.push((0..holes).map(|hole| sits(pigeon, hole)).collect());
        for other in 0..pigeon {
            clauses.extend((0..holes).map(|hole| vec![!sits(pigeon, hole), !sits(other, hole)]));
        }
    }
    clauses
}

fn random_ternary(vars: usize, clauses: usize, seed: u64) -> Formula {
    let (mut rng, mut formula) = (ChaCha8Rng::seed_from_u64(seed), Formula::new());
    (0..clauses).for_each(|_| formula.add_clause(&random_clause(&mut rng, vars, 3)));
    formula
}

#[test]
fn it_decides_small_formulas_as_brute_force_does_under_any_portions() {
    let mut refuted = 0;
    for seed in 0..300 {
        let formula = match seed % 2 {
            0 => conformance::formula(seed),
            _ => random_ternary(12, 55, seed),
        };
        let is_model = |row| formula.clauses().all(|clause| holds(clause, row));
        let expected = (0..1 << formula.num_vars()).any(is_model);
        let ticks = [7, 500, 1 << 20][seed as usize % 3];
        assert_eq!(run(&formula, ticks, Some(&mut Checker::new(&formula))).0, Some(expected));
        refuted += usize::from(!expected);
    }
    assert!(refuted > 30);
}

#[test]
fn shuffled_pigeonhole_formulas_take_polynomial_effort() {
    for seed in 0..2 {
        for (count, expected) in [(16, true), (17, false)] {
            let (verdict, ticks) = run(&shuffled(pigeons(count, 16), seed), 1 << 20, None);
            assert_eq!(verdict, Some(expected));
            assert!(ticks < 30_000_000, "{ticks}");
        }
    }
}

#[test]
fn a_wide_formula_is_given_up_early() {
    let (verdict, ticks) = run(&random_ternary(400, 1700, 0), 1 << 20, None);
    assert_eq!(verdict, None);
    assert!(ticks < 10_000_000, "{ticks}");
}

#[test]
fn an_empty_clause_is_a_refutation() {
    let mut formula = random_ternary(5, 5, 0);
    formula.add_clause(&[]);
    assert_eq!(run(&formula, 1000, None).0, Some(false));
}

#[test]
fn it_stops_when_asked_and_goes_on_afterwards() {
    let formula = shuffled(pigeons(9, 8), 0);
    let mut elimination = Elimination::new(&formula, 1 << 20).unwrap();
    let (root, mut out) = (Cartesian::new(formula.num_vars()), Findings::default());
    let (looks, mut calls) = (std::cell::Cell::new(0), 0);
    // Each call gets a little further than the last before it is stopped.
    while {
        calls += 1;
        looks.set(0);
        let stop = || looks.replace(looks.get() + 1) >= calls;
        elimination.refine(1 << 30, &root, &mut out.context(&[], None, &stop))
    } {}
    assert!(elimination.is_refuted() && calls > 2);
}
