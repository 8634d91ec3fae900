//! The domain against the conformance suite, and its join and rules against brute force.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::Equivalence;
use crate::conformance::{self, Suite};
use crate::context::Findings;
use crate::product::Product;
use crate::structure::gates::Function;
use crate::structure::gates::tests::Builder;
use crate::{Cartesian, Context, Domain, Fact, Formula, Lit, Rewind, Var};

/// Calls the domain as the dilemma search would. Returns what it reports.
fn call(work: impl FnOnce(&mut Context)) -> Findings {
    let mut findings = Findings { joining: true, ..Findings::default() };
    work(&mut findings.context(&[], None, &|| false));
    findings
}

fn load(domain: &mut Equivalence, formula: &Formula) {
    let mut findings = Findings { joining: true, ..Findings::for_formula(formula) };
    domain.load(formula, &mut findings.context(&[], None, &|| false));
}

fn loaded(formula: &Formula) -> Equivalence {
    let mut domain = Equivalence::default();
    load(&mut domain, formula);
    call(|cx| domain.reduce(cx));
    domain
}

fn holds(fact: Fact, model: u32) -> bool {
    let value = |lit: Lit| (model >> lit.var().index() & 1 == 1) == lit.is_positive();
    match fact {
        Fact::Literal(lit) => value(lit),
        Fact::Equivalence(a, b) => value(a) == value(b),
        Fact::Bottom => false,
    }
}

/// Meets up to `count` random facts that leave some of `models`, and returns those left.
fn narrow(
    domain: &mut Equivalence,
    models: &[u32],
    vars: usize,
    count: usize,
    rng: &mut ChaCha8Rng,
) -> Vec<u32> {
    let mut models = models.to_vec();
    for _ in 0..rng.random_range(0..=count) {
        let [a, b] = [(); 2].map(|()| Lit::from_index(rng.random_range(0..2 * vars)));
        let is_literal = a.var() == b.var() || rng.random_ratio(1, 5);
        let fact = if is_literal { Fact::Literal(a) } else { Fact::Equivalence(a, b) };
        if models.iter().any(|&model| holds(fact, model)) {
            models.retain(|&model| holds(fact, model));
            domain.meet(fact);
            call(|cx| domain.reduce(cx));
        }
    }
    models
}

/// The state must hold just the constants and equivalences that are true in all `models`.
fn assert_describes(domain: &Equivalence, models: &[u32], vars: usize) {
    let entailed = |fact| models.iter().all(|&model| holds(fact, model));
    for a in (0..2 * vars).map(Lit::from_index) {
        assert_eq!(domain.classes.values.is_true(a), entailed(Fact::Literal(a)), "{a}");
        for b in (0..2 * vars).map(Lit::from_index) {
            let expected = entailed(Fact::Equivalence(a, b));
            assert_eq!(domain.classes.are_equivalent(a, b), expected, "{a} = {b} in {models:?}");
        }
    }
}

#[test]
fn it_conforms() {
    let coverage = Suite::default().rounds(3000).check(Equivalence::default);
    assert!(coverage.literals > 0 && coverage.equivalences > 0 && coverage.bottoms > 0);
    assert!(coverage.joined > 0 && coverage.explained > 0 && coverage.justified > 0);
}

#[test]
fn it_conforms_without_gates() {
    assert!(conformance::check(Equivalence::without_gates).equivalences > 0);
}

#[test]
fn it_conforms_in_a_product() {
    let product = || {
        let (plain, full) = (Equivalence::without_gates(), Equivalence::default());
        Product::new(vec![Box::new(Cartesian::default()), Box::new(plain), Box::new(full)])
    };
    assert!(Suite::default().rounds(1000).check(product).equivalences > 0);
}

#[test]
fn it_conforms_on_miters_with_tables_and_wide_gates() {
    let miter = |seed| {
        let mut builder = Builder::new(seed, 19);
        let (mut inputs, plan) = (builder.inputs(10), builder.plan(9, 4));
        builder.build(&plan, &inputs[..9]);
        inputs.swap_remove(builder.rng.random_range(0..10));
        builder.build(&plan, &inputs);
        builder.finish()
    };
    assert!(Suite::default().formulas(miter).check(Equivalence::default).equivalences > 0);
}

#[test]
fn the_join_is_exact() {
    const VARS: usize = 7;
    let mut formula = Formula::new();
    formula.declare_vars(VARS);
    for seed in 0..1500 {
        let (mut domain, rng) = (loaded(&formula), &mut ChaCha8Rng::seed_from_u64(seed));
        let parent = narrow(&mut domain, &Vec::from_iter(0..1 << VARS), VARS, 2, rng);
        let mut either = Vec::new();
        for _ in 0..2 {
            domain.open();
            either.extend(narrow(&mut domain, &parent, VARS, 9, rng));
            domain.rewind(Rewind::Keep);
            assert_describes(&domain, &parent, VARS);
        }
        let reported = call(|cx| domain.join(Var::new(0).lit(true), cx)).facts;
        assert_describes(&domain, &either, VARS);
        let kept = parent.iter().filter(|&&model| reported.iter().all(|&(f, _)| holds(f, model)));
        assert_describes(&domain, &kept.copied().collect::<Vec<_>>(), VARS);
    }
}

#[test]
fn the_simple_rules_find_all_that_one_gate_implies() {
    let majority = Function::Table(0xe8e8_e8e8_e8e8_e8e8);
    let kinds = [(Function::Xor, 2), (Function::Xor, 4), (Function::Ite, 3), (majority, 3)];
    for (seed, (function, arity)) in (0..2000).zip(kinds.into_iter().cycle()) {
        let mut builder = Builder::new(seed, arity + 1);
        let inputs = builder.inputs(arity);
        builder.gate(function, &inputs);
        let formula = builder.finish();
        let is_model = |&model: &u32| formula.is_satisfied_by(|l| holds(Fact::Literal(l), model));
        let models: Vec<u32> = (0..2 << arity).filter(is_model).collect();
        let (mut domain, rng) = (loaded(&formula), &mut ChaCha8Rng::seed_from_u64(seed));
        domain.open();
        let left = narrow(&mut domain, &models, arity + 1, 3, rng);
        assert_describes(&domain, &left, arity + 1);
    }
}

/// Two copies of a random circuit, whose last inputs are the same only if `shared`.
fn copies(seed: u64, gates: usize, shared: bool) -> (Formula, Vec<Lit>, Vec<Lit>) {
    let mut builder = Builder::new(seed, 2 * gates + 41);
    let (mut inputs, plan) = (builder.inputs(41), builder.plan(40, gates));
    let left = builder.build(&plan, &inputs[..40]);
    inputs.swap_remove(if shared { 40 } else { 39 });
    let right = builder.build(&plan, &inputs);
    let mut formula = builder.finish();
    formula.declare_vars(2 * gates + 41);
    (formula, left, right)
}

fn collapsed(domain: &Equivalence, left: &[Lit], right: &[Lit]) -> bool {
    left.iter().zip(right).all(|(&a, &b)| domain.classes.are_equivalent(a, b))
}

#[test]
fn an_isomorphic_miter_collapses_at_the_root_in_near_linear_effort() {
    let effort = |gates| {
        let (formula, left, right) = copies(7, gates, true);
        let mut domain = Equivalence::default();
        load(&mut domain, &formula);
        let ticks = call(|cx| domain.reduce(cx)).ticks;
        assert!(collapsed(&domain, &left, &right));
        ticks
    };
    assert!(effort(5000) < 15 * effort(500));
}

#[test]
fn congruence_works_inside_a_branch_and_is_undone_and_replayed_with_it() {
    for seed in 0..20 {
        let (formula, left, right) = copies(seed, 200, false);
        let mut domain = loaded(&formula);
        for then in [Rewind::Drop, Rewind::Keep] {
            domain.open();
            domain.meet(Fact::Equivalence(left[39], right[39]));
            call(|cx| domain.reduce(cx));
            assert!(collapsed(&domain, &left, &right));
            domain.rewind(then);
            assert!(!collapsed(&domain, &left, &right));
        }
        domain.replay();
        assert!(collapsed(&domain, &left, &right));
    }
}

#[test]
fn the_learning_search_pays_for_no_gates_above_the_root() {
    let (formula, left, right) = copies(1, 200, false);
    let mut domain = loaded(&formula);
    domain.open();
    domain.meet(Fact::Literal(left[39]));
    domain.meet(Fact::Literal(right[39]));
    let mut findings = Findings::default();
    domain.reduce(&mut findings.context(&[], None, &|| false));
    assert!(findings.facts.is_empty() && findings.ticks <= 2);
}
