use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::conformance::checker::Checker;
use crate::diagram::tests::{holds, random_clause};
use crate::diagram::{Budget, Edge};
use crate::{Formula, Lit, Proof, Var};

const VARS: usize = 7;

fn random_formula(rng: &mut impl Rng, clauses: usize) -> Formula {
    let mut formula = Formula::new();
    formula.declare_vars(VARS);
    (0..clauses).for_each(|_| formula.add_clause(&random_clause(rng, VARS, 3)));
    formula
}

fn entails(formula: &Formula, goal: &[Lit]) -> bool {
    (0..1 << VARS).all(|row| holds(goal, row) || !formula.clauses().all(|lits| holds(lits, row)))
}

#[test]
fn cases_derive_every_implied_clause() {
    let (mut rng, mut needed_lemmas) = (ChaCha8Rng::seed_from_u64(1), 0);
    for round in 0..600 {
        let formula = random_formula(&mut rng, 35);
        let goal = random_clause(&mut rng, VARS, round % 3);
        if entails(&formula, &goal) {
            let mut proof = Checker::new(&formula);
            let lemmas = derive(&goal, &[], &formula.clauses().collect::<Vec<_>>(), &mut proof);
            assert!(proof.implies(&goal));
            needed_lemmas += usize::from(!lemmas.is_empty());
            lemmas.iter().for_each(|lemma| proof.delete(lemma));
        }
    }
    assert!(needed_lemmas > 50);
}

#[test]
fn trust_passes_through_conjunction_and_reordering() {
    let (mut rng, mut refuted) = (ChaCha8Rng::seed_from_u64(2), 0);
    let budget = &mut Budget::new(u64::MAX, &|| false);
    for round in 0..60 {
        let formula = random_formula(&mut rng, 10 + round);
        let proof = &mut Checker::new(&formula);
        let mut prover = DiagramProver::new(proof);
        let mut line: Vec<_> =
            (0..VARS).map(|v| prover.diagrams.place(Var::new(v), None)).collect();
        let mut all = Trusted::TRUE;
        for clause in formula.clauses() {
            let next = prover.clause(clause, proof);
            let both = prover.diagrams.and(all.edge(), next.edge(), budget).unwrap();
            let both = prover.imply(&all, &next, both, proof);
            prover.release(next, proof);
            prover.release(std::mem::replace(&mut all, both), proof);
            let at = rng.random_range(1..VARS);
            prover.tidy([&all], &[(line[at - 1], line[at])], proof);
            line.swap(at - 1, at);
        }
        assert_eq!(all.edge() == Edge::FALSE, entails(&formula, &[]));
        assert_eq!(proof.implies(&[]), entails(&formula, &[]));
        refuted += usize::from(proof.implies(&[]));
    }
    assert!(refuted > 10);
}

/// Counts the fresh variables and checks nothing.
struct Counter(usize);

impl Proof for Counter {
    fn add(&mut self, _: &[Lit]) {}

    fn delete(&mut self, _: &[Lit]) {}

    fn fresh(&mut self) -> Var {
        self.0 += 1;
        Var::new(VARS + self.0)
    }
}

#[test]
fn the_names_of_dead_nodes_are_used_again() {
    let (mut rng, proof) = (ChaCha8Rng::seed_from_u64(3), &mut Counter(0));
    let mut prover = DiagramProver::new(proof);
    for _ in 0..100 {
        let trusted = prover.clause(&random_clause(&mut rng, VARS, 4), proof);
        prover.release(trusted, proof);
        prover.tidy([], &[], proof);
    }
    assert!(proof.0 <= 2 + VARS + 4);
}
