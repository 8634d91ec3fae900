//! The domain against its contract, and against brute force where it promises to be complete.

use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::Affine;
use crate::conformance::{self, Suite};
use crate::context::Findings;
use crate::{Cartesian, Domain, Fact, Formula, Lit, Passes, Rewind, Var};

fn pick(rng: &mut ChaCha8Rng, count: usize, num_vars: usize) -> Vec<Lit> {
    let mut lits: Vec<Lit> = (0..num_vars).map(|at| Var::new(at).lit(rng.random())).collect();
    lits.shuffle(rng);
    lits.truncate(count);
    lits
}

/// Adds a clause against each assignment to `lits` that fails `holds`.
fn add_table(formula: &mut Formula, lits: &[Lit], holds: impl Fn(u32) -> bool) {
    for values in (0..1 << lits.len()).filter(|&values| !holds(values)) {
        let clause = (0..).zip(lits).map(|(at, &lit)| lit ^ (values >> at & 1 == 1));
        formula.add_clause(&clause.collect::<Vec<_>>());
    }
}

fn add_xor(formula: &mut Formula, lits: &[Lit]) {
    add_table(formula, lits, |values| values.count_ones() % 2 == 1);
}

/// Adds `out = a xor b` as three AND gates.
fn add_gate_xor(formula: &mut Formula, [out, a, b]: [Lit; 3]) {
    let (both, neither) = (formula.new_var().lit(true), formula.new_var().lit(true));
    for [out, a, b] in [[both, a, b], [neither, !a, !b], [out, !both, !neither]] {
        [&[!out, a][..], &[!out, b], &[out, !a, !b]].iter().for_each(|c| formula.add_clause(c));
    }
}

/// Equations in every encoding that is recovered, and a few other clauses.
fn mixed(seed: u64) -> Formula {
    let rng = &mut ChaCha8Rng::seed_from_u64(seed);
    let (mut formula, num_vars) = (Formula::new(), rng.random_range(7..=11));
    formula.declare_vars(num_vars);
    let factors = pick(rng, 2, num_vars);
    for _ in 0..rng.random_range(3..num_vars - 1) {
        let mut lits = pick(rng, 5, num_vars);
        match rng.random_range(0..12) {
            0 if formula.num_vars() < 13 => add_gate_xor(&mut formula, [lits[0], lits[1], lits[2]]),
            1 => add_table(&mut formula, &lits[..3], |values| values.count_ones() == 1),
            2 | 3 => {
                lits.retain(|lit| factors.iter().all(|factor| factor.var() != lit.var()));
                let lits = [&factors[..], &lits[..2]].concat();
                let holds = |values: u32| (values & 3 == 3) != ((values >> 2).count_ones() == 1);
                add_table(&mut formula, &lits, holds);
            }
            4 => formula.add_clause(&lits[..3]),
            _ => add_xor(&mut formula, &lits[..rng.random_range(2..=5)]),
        }
    }
    formula
}

/// Full and half adders over a few bits and each other's outputs, and a few other constraints.
fn adders(seed: u64) -> Formula {
    let rng = &mut ChaCha8Rng::seed_from_u64(seed);
    let mut formula = Formula::new();
    formula.declare_vars(rng.random_range(4..=6));
    while formula.num_vars() < 13 {
        let width = rng.random_range(2..=3);
        let mut lits = pick(rng, width, formula.num_vars());
        lits.extend([formula.new_var().lit(true), formula.new_var().lit(true)]);
        let ones = |values: u32| (values & ((1 << width) - 1)).count_ones();
        add_xor(&mut formula, &lits[..=width]);
        lits.remove(width);
        add_table(&mut formula, &lits, |values| ones(values) / 2 == values >> width);
    }
    for _ in 0..rng.random_range(0..4) {
        let len = rng.random_range(2..=3);
        let lits = pick(rng, len, formula.num_vars());
        add_xor(&mut formula, &lits);
    }
    formula
}

/// Drives the domain alone, without the clauses.
struct Driver {
    domain: Affine,
    values: Cartesian,
    findings: Findings,
    splits: Vec<Lit>,
    heard: Vec<Var>,
    equivalences: Vec<(Lit, Lit)>,
    bottom: bool,
}

impl Driver {
    fn new(formula: &Formula, joining: bool) -> Driver {
        let (mut domain, mut findings) = (Affine::default(), Findings::for_formula(formula));
        findings.joining = joining;
        let heard = domain.load(formula, &mut findings.context(&[], None, &|| false));
        let values = Cartesian::new(formula.num_vars());
        let (splits, equivalences) = (Vec::new(), Vec::new());
        let mut driver =
            Driver { domain, values, findings, splits, heard, equivalences, bottom: false };
        driver.reduce();
        driver
    }

    fn meet(&mut self, fact: Fact) {
        match fact {
            Fact::Literal(lit) if self.values.is_true(lit) => return,
            Fact::Literal(lit) if self.values.is_free(lit) => self.values.assign(lit),
            Fact::Equivalence(a, b) => self.equivalences.push((a, b)),
            _ => return self.bottom = true,
        }
        self.domain.meet(fact);
    }

    fn reduce(&mut self) {
        while !self.bottom {
            self.domain.reduce(&mut self.findings.context(&self.splits, None, &|| false));
            if self.findings.facts.is_empty() {
                break;
            }
            std::mem::take(&mut self.findings.facts).into_iter().for_each(|(f, _)| self.meet(f));
        }
    }

    fn enter(&mut self, lits: &[Lit]) {
        self.domain.open();
        self.values.open();
        self.splits.push(lits[0]);
        lits.iter().for_each(|&lit| self.meet(Fact::Literal(lit)));
        self.reduce();
    }

    fn leave(&mut self, then: Rewind) {
        self.domain.rewind(then);
        self.values.rewind(Rewind::Drop);
        self.splits.pop();
        self.bottom = false;
    }
}

fn holds(model: u32, lit: Lit) -> bool {
    (model >> lit.var().index() & 1 == 1) == lit.is_positive()
}

/// A system over 11 variables that the domain takes as a whole, and its models.
fn dense_system(rng: &mut ChaCha8Rng) -> (Formula, Vec<u32>) {
    loop {
        let mut formula = Formula::new();
        (0..rng.random_range(5..8)).for_each(|_| add_xor(&mut formula, &pick(rng, 5, 11)));
        let is_model = |&model: &u32| formula.is_satisfied_by(|lit| holds(model, lit));
        let models: Vec<u32> = (0..1 << 11).filter(is_model).collect();
        let driver = Driver::new(&formula, false);
        let equations = driver.domain.state.equations.changes();
        let useful = super::components::useful(equations, &Cartesian::default());
        if driver.heard.len() == 11 && useful[0].len() == equations.len() && !models.is_empty() {
            return (formula, models);
        }
    }
}

/// Asserts that the driver knows exactly the literals that all of `models` share.
fn assert_exact(driver: &Driver, models: &[u32]) {
    assert_eq!(driver.bottom, models.is_empty());
    for lit in (0..22).map(Lit::from_index).filter(|_| !driver.bottom) {
        assert_eq!(driver.values.is_true(lit), models.iter().all(|&model| holds(model, lit)));
    }
}

#[test]
fn conforms_on_the_standard_formulas() {
    let coverage = conformance::check(Affine::default);
    assert!(coverage.literals > 0 && coverage.bottoms > 0 && coverage.justified > 0);
}

#[test]
fn conforms_on_every_encoding_of_parity() {
    let coverage = Suite::default().formulas(mixed).rounds(1200).check(Affine::default);
    assert!(coverage.equivalences > 1000 && coverage.explained > 1000 && coverage.joined > 0);
}

#[test]
fn conforms_on_adders() {
    let coverage = Suite::default().formulas(adders).heuristic().check(Affine::default);
    assert!(coverage.justified > 100, "{coverage:?}");
}

#[test]
fn what_the_lift_finds_in_adders_holds_in_every_model() {
    let mut found = 0;
    for seed in 0..800 {
        let formula = adders(seed);
        let mut driver = Driver::new(&formula, false);
        if driver.bottom || driver.heard.is_empty() {
            continue;
        }
        let lift = driver.domain.list().iter().position(|pass| pass.name == "lift").unwrap();
        while driver.domain.forecast(lift) != crate::Forecast::Idle {
            driver.domain.run(lift, u64::MAX, &mut driver.findings.context(&[], None, &|| false));
        }
        found += driver.findings.facts.len();
        let is_model = |&model: &u32| formula.is_satisfied_by(|lit| holds(model, lit));
        for model in (0..1 << formula.num_vars()).filter(is_model) {
            assert!(driver.findings.facts.iter().all(|&(fact, _)| match fact {
                Fact::Literal(lit) => holds(model, lit),
                Fact::Equivalence(a, b) => holds(model, a) == holds(model, b),
                Fact::Bottom => false,
            }));
        }
    }
    assert!(found > 300, "{found}");
}

#[test]
fn propagation_stays_complete_across_backjumps_and_equivalences() {
    let rng = &mut ChaCha8Rng::seed_from_u64(1);
    for round in 0..100 {
        let (formula, models) = dense_system(rng);
        let mut driver = Driver::new(&formula, round % 2 == 0);
        let mut stack = vec![models];
        for _ in 0..100 {
            let mut models = stack[stack.len() - 1].clone();
            assert_exact(&driver, &models);
            if stack.len() > 1 && (models.len() <= 1 || rng.random_ratio(1, 3)) {
                driver.leave(Rewind::Drop);
                stack.pop();
                continue;
            }
            let lits = pick(rng, 4, 11);
            let assumed = &lits[..rng.random_range(1..=2)];
            driver.enter(assumed);
            models.retain(|&model| assumed.iter().all(|&lit| holds(model, lit)));
            let is_free = |lit: Lit| driver.values.is_free(lit);
            if driver.findings.joining && !driver.bottom && is_free(lits[2]) && is_free(lits[3]) {
                driver.meet(Fact::Equivalence(lits[2], lits[3]));
                driver.reduce();
                models.retain(|&model| holds(model, lits[2]) == holds(model, lits[3]));
            }
            stack.push(models);
        }
    }
}

#[test]
fn a_join_is_the_affine_hull_of_its_branches() {
    let rng = &mut ChaCha8Rng::seed_from_u64(2);
    let mut narrowed = 0;
    for _ in 0..200 {
        let (formula, models) = dense_system(rng);
        let mut driver = Driver::new(&formula, true);
        let split = pick(rng, 1, 11)[0];
        let mut hull = Vec::new();
        for side in [split, !split] {
            let mut lits = pick(rng, 2, 11);
            lits.insert(0, side);
            driver.enter(&lits);
            hull.extend(models.iter().filter(|&&model| lits.iter().all(|&lit| holds(model, lit))));
            if driver.bottom {
                break;
            }
            driver.leave(Rewind::Keep);
        }
        if driver.bottom {
            continue;
        }
        let mut closed: Vec<u32> = vec![hull[0]];
        for &model in &hull {
            if !closed.contains(&model) {
                closed.extend(closed.clone().iter().map(|other| other ^ model ^ hull[0]));
            }
        }
        narrowed += usize::from(closed.len() < models.len());
        driver.domain.join(split, &mut driver.findings.context(&[], None, &|| false));
        driver.reduce();
        assert_exact(&driver, &closed);
        for _ in 0..20 {
            let lits = pick(rng, 3, 11);
            driver.enter(&lits);
            let agrees = |&model: &u32| lits.iter().all(|&lit| holds(model, lit));
            assert_exact(&driver, &closed.iter().copied().filter(agrees).collect::<Vec<_>>());
            driver.leave(Rewind::Drop);
        }
    }
    assert!(narrowed > 20, "{narrowed}");
}

#[test]
fn every_equivalence_of_the_root_is_reported() {
    let rng = &mut ChaCha8Rng::seed_from_u64(3);
    for _ in 0..100 {
        let (formula, models) = dense_system(rng);
        let driver = Driver::new(&formula, false);
        let mut classes = crate::partition::Partition::new(11);
        for &(a, b) in &driver.equivalences {
            classes.merge(classes.find(a), classes.find(b));
        }
        let free = || (0..22).map(Lit::from_index).filter(|&lit| driver.values.is_free(lit));
        for (a, b) in free().flat_map(|a| free().map(move |b| (a, b))) {
            let agree = models.iter().all(|&model| holds(model, a) == holds(model, b));
            assert_eq!(classes.find(a) == classes.find(b), agree);
        }
    }
}

#[test]
fn a_tree_of_equations_is_left_to_the_clauses() {
    let mut formula = Formula::new();
    let lit = |at| Var::new(at).lit(true);
    (0..20).for_each(|at| add_xor(&mut formula, &[lit(2 * at), lit(2 * at + 1), lit(2 * at + 2)]));
    assert_eq!(Driver::new(&formula, false).heard, []);
}

#[test]
fn a_miter_of_xors_made_of_and_gates_is_refuted_at_the_root() {
    let rng = &mut ChaCha8Rng::seed_from_u64(4);
    let mut formula = Formula::new();
    let mut inputs: Vec<Lit> = (0..40).map(|_| formula.new_var().lit(true)).collect();
    let [left, right] = [(); 2].map(|()| {
        inputs.shuffle(rng);
        inputs[1..].iter().fold(inputs[0], |sum, &input| {
            let next = formula.new_var().lit(true);
            add_gate_xor(&mut formula, [next, sum, input]);
            next
        })
    });
    add_xor(&mut formula, &[left, right]);
    assert!(Driver::new(&formula, false).bottom);
}

/// A build that a limit cuts short is cheap and unfinished, and so is due again at once.
#[test]
fn a_reduction_returns_when_a_limit_cuts_the_elimination_short_and_the_next_one_finishes() {
    let (mut formula, rungs) = (Formula::new(), 50);
    let edge = |rail: usize, at: usize| Var::new(3 * (at % rungs) + rail).lit(true);
    for (rail, at) in (0..2).flat_map(|rail| (0..rungs).map(move |at| (rail, at))) {
        add_xor(
            &mut formula,
            &[edge(rail, at) ^ (rail + at == 0), edge(rail, at + 1), edge(2, at)],
        );
    }
    let (mut domain, mut findings) = (Affine::default(), Findings::for_formula(&formula));
    domain.load(&formula, &mut findings.context(&[], None, &|| false));
    domain.reduce(&mut findings.context(&[], None, &|| true));
    assert!(findings.facts.is_empty());
    domain.reduce(&mut findings.context(&[], None, &|| false));
    assert!(matches!(findings.facts[..], [(Fact::Bottom, _)]), "{:?}", findings.facts);
}
