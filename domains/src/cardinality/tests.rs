//! The domain against its contract, and what it finds where the answer is known by construction.

use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::Cardinality;
use super::relaxation::{Answer, Probe, Relaxation};
use super::rows::{Row, Rows};
use super::state::State;
use crate::conformance::Suite;
use crate::context::Findings;
use crate::structure::counts::tests::{directly, fresh, negated};
use crate::{Domain, Fact, Formula, Lit, Rewind, Var};

fn lit(number: i32) -> Lit {
    Lit::from_dimacs(number)
}

/// Rows from above and below over few variables, some under a condition, so that sums matter.
fn counting_formula(seed: u64) -> Formula {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let mut formula = Formula::new();
    let (size, most) = (rng.random_range(3..=4), rng.random_range(1..=2));
    let count = size * rng.random_range(3..=4);
    let mut lits = fresh(&mut formula, count);
    lits.iter_mut().for_each(|lit| *lit = *lit ^ rng.random());
    let conditions = fresh(&mut formula, 2);
    for side in 0..rng.random_range(2..=3) {
        lits.shuffle(&mut rng);
        for group in lits.chunks(size + usize::from(rng.random_ratio(1, 4))) {
            if side == 0 || group.len() <= most {
                directly(&mut formula, most, group);
            } else if most == 1 && rng.random_ratio(1, 4) {
                formula.add_clause(&[group, &conditions[..rng.random_range(1..=2)]].concat());
            } else {
                directly(&mut formula, group.len() - most, &negated(group));
            }
        }
    }
    if rng.random_ratio(1, 3) {
        lits.shuffle(&mut rng);
        formula.add_clause(&[lits[0], lits[1], conditions[0]]);
    }
    formula
}

fn load(formula: &Formula) -> (Cardinality, Vec<Var>, Findings) {
    let (mut domain, mut findings) = (Cardinality::default(), Findings::for_formula(formula));
    let vars = domain.load(formula, &mut findings.context(&[], None, &|| false));
    (domain, vars, findings)
}

#[test]
fn conforms_on_the_formulas_of_the_suite() {
    let coverage = Suite::default().heuristic().rounds(1500).check(Cardinality::default);
    assert!(
        coverage.literals > 100 && coverage.bottoms > 20 && coverage.joined > 50,
        "{coverage:?}"
    );
}

#[test]
fn conforms_where_sums_decide() {
    let suite = Suite::default().heuristic().formulas(counting_formula).rounds(400);
    let coverage = suite.check(Cardinality::default);
    assert!(coverage.bottoms > 30 && coverage.parities > 100, "{coverage:?}");
    assert!(coverage.explained > 200 && coverage.justified > 200, "{coverage:?}");
}

#[test]
fn cancelling_a_long_equality_takes_linear_effort() {
    let lits = fresh(&mut Formula::new(), 5000);
    let mut rows = Rows::new(lits.len());
    for lits in [negated(&lits), lits] {
        rows.push(Row { lits: &lits, bound: 2500 });
    }
    let mut ticks = 0;
    assert!(super::passes::cancel::sums(&rows, &State::new(5000), &mut ticks).is_empty());
    assert!(ticks < 30 * rows.size() as u64, "{ticks}");
}

#[test]
fn wants_no_variables_of_random_clauses() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let mut formula = Formula::new();
    for _ in 0..850 {
        formula.add_clause(&[(); 3].map(|()| Var::new(rng.random_range(0..200)).lit(rng.random())));
    }
    let (_, vars, findings) = load(&formula);
    assert!(vars.is_empty() && findings.ticks < 20 * 850, "{} ticks", findings.ticks);
}

#[test]
fn a_join_keeps_a_bound_that_no_literal_shows() {
    let mut formula = Formula::new();
    formula.add_at_most(2, &[1, 2, 3, 4, 5].map(lit));
    let (mut domain, _, mut findings) = load(&formula);
    let cx = &mut findings.context(&[], None, &|| false);
    for branch in [[1, -3], [-1, 2]] {
        domain.open();
        branch.into_iter().for_each(|number| domain.meet(Fact::Literal(lit(number))));
        domain.rewind(Rewind::Keep);
    }
    domain.join(lit(1), cx);
    [-1, -2, -3, -4].into_iter().for_each(|number| domain.meet(Fact::Literal(lit(number))));
    domain.reduce(cx);
    let facts: Vec<Fact> = findings.facts.iter().map(|&(fact, _)| fact).collect();
    assert_eq!(facts, [Fact::Literal(lit(5))]);
}

/// A solution satisfies the rows and a refutation adds up, so either answer is its own evidence.
#[test]
fn the_linear_program_answers_correctly_from_any_earlier_basis() {
    let mut rng = ChaCha8Rng::seed_from_u64(2);
    let (mut feasible, mut refuted, mut findings) = (0, 0, Findings::default());
    for seed in 0..60 {
        let mut all: Vec<Lit> = (0..30).map(|at| Var::new(at).lit(true)).collect();
        let mut rows = Rows::new(all.len());
        for at in 0..rng.random_range(15..40) {
            all.shuffle(&mut rng);
            let lits = if at % 2 == 0 { all[..6].to_vec() } else { negated(&all[..6]) };
            rows.push(Row { lits: &lits, bound: rng.random_range(2..=3) });
        }
        let mut relaxation = Relaxation::new(&rows, seed);
        for _ in 0..20 {
            let mut state = State::new(all.len());
            all.shuffle(&mut rng);
            all[..rng.random_range(0..12)].iter().for_each(|&lit| state.assign(lit ^ rng.random()));
            let cx = &mut findings.context(&[], None, &|| false);
            match relaxation.ask(&rows, &state, Probe::Nothing, &mut 10_000_000, cx) {
                Answer::Feasible => {
                    let value = |&lit: &Lit| relaxation.simplex.value(lit);
                    let most = |&lit: &Lit| f64::from(!state.values().is_false(lit));
                    for row in rows.iter() {
                        assert!(row.lits.iter().map(value).sum::<f64>() > row.bound as f64 - 1e-5);
                        assert!(
                            row.lits
                                .iter()
                                .flat_map(|&l| [l, !l])
                                .all(|l| value(&l) < most(&l) + 1e-5)
                        );
                    }
                    feasible += 1;
                }
                Answer::Refuted(sum) => {
                    assert!(sum.falsified.iter().all(|&lit| state.values().is_false(lit)));
                    assert!(sum.slack < 0);
                    refuted += 1;
                }
                Answer::Unfinished | Answer::Unusable => panic!("no answer for seed {seed}"),
            }
        }
    }
    assert!(feasible > 100 && refuted > 100, "{feasible} and {refuted}");
}
