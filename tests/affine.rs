//! The affine domain under every strategy: answers known by brute force or by construction, and
//! checked proofs.

mod common;

use common::oracle::is_satisfiable;
use common::random::Random;
use common::{SharedBytes, certified, config, solver_for};
use rand::Rng;
use rand::seq::SliceRandom;
use stalsat::{Formula, Lit, Outcome, ProofFormat, Solver, Strategy, Var};

const COMPLETE: [Strategy; 6] = {
    use Strategy::*;
    [Auto, Cdcl, Nds, Dpll, Lookahead, Saturate]
};

/// Builds a formula from gates. Variables get random signs, and the clauses are shuffled.
struct Builder<'a> {
    random: &'a mut Random,
    num_vars: usize,
    clauses: Vec<Vec<Lit>>,
}

impl Builder<'_> {
    fn new(random: &mut Random) -> Builder<'_> {
        Builder { random, num_vars: 0, clauses: Vec::new() }
    }

    fn input(&mut self) -> Lit {
        self.num_vars += 1;
        Var::new(self.num_vars - 1).lit(self.random.0.random())
    }

    /// Requires the values of `lits`, as the bits of a number, to pass `holds`.
    fn table(&mut self, lits: &[Lit], holds: impl Fn(u32) -> bool) {
        for values in (0..1 << lits.len()).filter(|&values| !holds(values)) {
            let clause = (0..).zip(lits).map(|(at, &lit)| lit ^ (values >> at & 1 == 1));
            self.clauses.push(clause.collect());
        }
    }

    fn parity(&mut self, lits: &[Lit], odd: bool) {
        self.table(lits, |values| (values.count_ones() % 2 == 1) == odd);
    }

    fn xor(&mut self, a: Lit, b: Lit) -> Lit {
        let out = self.input();
        self.parity(&[out, a, b], false);
        out
    }

    fn and(&mut self, a: Lit, b: Lit) -> Lit {
        let out = self.input();
        self.clauses.extend([vec![!out, a], vec![!out, b], vec![out, !a, !b]]);
        out
    }

    /// The sum and the carry, from AND gates alone.
    fn half_adder(&mut self, a: Lit, b: Lit) -> (Lit, Lit) {
        let (both, neither) = (self.and(a, b), self.and(!a, !b));
        (self.and(!both, !neither), both)
    }

    /// The number of true `bits` in binary, lowest bit first, from a random tree of adders.
    fn count(&mut self, mut bits: Vec<Lit>) -> Vec<Lit> {
        let mut result = Vec::new();
        while !bits.is_empty() {
            let mut carries = Vec::new();
            while bits.len() > 1 {
                bits.shuffle(&mut self.random.0);
                let added = bits.split_off(bits.len().saturating_sub(3));
                let (mut sum, mut carry) = self.half_adder(added[0], added[1]);
                if let Some(&third) = added.get(2) {
                    let second;
                    (sum, second) = self.half_adder(sum, third);
                    carry = !self.and(!carry, !second);
                }
                bits.push(sum);
                carries.push(carry);
            }
            result.push(bits[0]);
            bits = carries;
        }
        result
    }

    fn finish(mut self) -> Formula {
        let mut formula = Formula::new();
        self.clauses.shuffle(&mut self.random.0);
        self.clauses.iter().for_each(|clause| formula.add_clause(clause));
        formula
    }
}

/// A Tseitin formula on a random graph of degree 4, which has a model unless `odd`.
fn tseitin(random: &mut Random, vertices: usize, odd: bool) -> Formula {
    let mut builder = Builder::new(random);
    let mut edges = vec![Vec::new(); vertices];
    let mut order: Vec<usize> = (0..vertices).collect();
    for _ in 0..2 {
        order.shuffle(&mut builder.random.0);
        for at in 0..vertices {
            let edge = builder.input();
            edges[order[at]].push(edge);
            edges[order[(at + 1) % vertices]].push(edge);
        }
    }
    (0..vertices).for_each(|vertex| builder.parity(&edges[vertex], odd && vertex == 0));
    builder.finish()
}

/// Asks for a parity function of `bits` bits that fits all but `allowed` of the samples, of which
/// `noise` are wrong. Also returns the samples.
fn noisy_parity(
    random: &mut Random,
    (bits, samples): (usize, usize),
    noise: usize,
    allowed: usize,
) -> (Formula, Vec<(u32, bool)>) {
    let secret: u32 = random.0.random();
    let mut sample = |at| {
        let mask = random.0.random_range(1..1 << bits);
        (mask, ((mask & secret).count_ones() % 2 == 1) != (at < noise))
    };
    let mut samples: Vec<(u32, bool)> = (0..samples).map(&mut sample).collect();
    samples.shuffle(&mut random.0);

    let mut builder = Builder::new(random);
    let unknowns: Vec<Lit> = (0..bits).map(|_| builder.input()).collect();
    // At least so many errors and one more so far, in unary.
    let mut at_least: Vec<Lit> = Vec::new();
    for &(mask, value) in &samples {
        let chosen: Vec<Lit> =
            (0..bits).filter(|at| mask >> at & 1 == 1).map(|at| unknowns[at]).collect();
        let error = chosen[1..].iter().fold(chosen[0], |sum, &bit| builder.xor(sum, bit)) ^ value;
        let next: Vec<Lit> = (0..=allowed).map(|_| builder.input()).collect();
        builder.clauses.extend([vec![!error, next[0]], vec![!next[allowed]]]);
        for (at, &before) in at_least.iter().enumerate().take(allowed) {
            builder.clauses.extend([vec![!before, next[at]], vec![!before, !error, next[at + 1]]]);
        }
        at_least = next;
    }
    (builder.finish(), samples)
}

/// Says that two trees of adders count differently. With a `flaw`, the second misreads one bit.
fn adder_miter(random: &mut Random, inputs: usize, flaw: bool) -> Formula {
    let mut builder = Builder::new(random);
    let mut bits: Vec<Lit> = (0..inputs).map(|_| builder.input()).collect();
    let first = builder.count(bits.clone());
    if flaw {
        let rarely = bits[1..].iter().fold(bits[0], |all, &bit| builder.and(all, bit));
        bits[0] = builder.xor(bits[0], rarely);
    }
    let second = builder.count(bits);
    let differences = first.iter().zip(second).map(|(&a, b)| builder.xor(a, b)).collect();
    builder.clauses.push(differences);
    builder.finish()
}

fn counter(solver: &Solver, name: &str) -> u64 {
    let statistics = solver.statistics();
    let affine = statistics.domains().iter().find(|domain| domain.name() == "affine").unwrap();
    affine.counters().find(|&(counter, _)| counter == name).unwrap().1
}

/// Solves with and without a proof, and returns the solver that wrote one.
fn expect(formula: &Formula, strategy: Strategy, domains: &[&str], has_model: bool) -> Solver {
    let mut config = config(strategy, domains);
    // Or `auto` would decide the small formulas before it loads any domain.
    config.set_option("simplify-interval", "10").unwrap();
    let outcome = solver_for(config.clone(), formula).solve().unwrap();
    assert_eq!(outcome != Outcome::Unsatisfiable, has_model, "{strategy}");
    let (answer, solver) = certified(config, formula, ProofFormat::Binary);
    assert_eq!(answer, has_model, "{strategy}");
    solver
}

#[test]
fn every_strategy_agrees_with_brute_force_on_xors_among_clauses() {
    for strategy in COMPLETE {
        let (mut models, mut pivots) = (0, 0);
        for seed in 0..120 {
            let (mut random, mut formula) = (Random::new(seed), Formula::new());
            let num_vars = random.0.random_range(12..=20);
            let mut freedom = num_vars as f64;
            while freedom > 0.0 {
                freedom -= random.constrain(&mut formula, num_vars, &[1, 1, 1, 1, 1, 1, 2]);
            }
            let domains = &["affine", "equivalence"][..1 + seed as usize % 2];
            let has_model = is_satisfiable(&formula, &[]);
            pivots += counter(&expect(&formula, strategy, domains, has_model), "pivots");
            models += usize::from(has_model);
        }
        assert!((12..108).contains(&models) && pivots > 0, "{strategy}: {models}, {pivots}");
    }
}

#[test]
fn every_strategy_agrees_with_brute_force_on_noisy_parities() {
    let (mut models, mut projected) = (0, 0);
    for (seed, strategy) in (0..12).zip(COMPLETE.into_iter().cycle()) {
        // Large enough for a projection in front of the matrix.
        let (formula, samples) =
            noisy_parity(&mut Random::new(seed), (9, 44), 1 + seed as usize / 6, 1);
        let errors = |secret: u32| {
            let is_wrong =
                |(mask, value): &&(u32, bool)| ((mask & secret).count_ones() % 2 == 1) != *value;
            samples.iter().filter(is_wrong).count()
        };
        let has_model = (0..1 << 9).any(|secret| errors(secret) <= 1);
        projected += usize::from(
            counter(&expect(&formula, strategy, &["affine"], has_model), "matrices") == 2,
        );
        models += usize::from(has_model);
    }
    assert!(models == 6 && projected > 3, "{models}, {projected}");
}

#[test]
fn every_strategy_decides_tseitin_formulas() {
    for (seed, strategy) in (0..).zip(COMPLETE) {
        for odd in [false, true] {
            let formula = tseitin(&mut Random::new(seed), 60, odd);
            let solver = expect(&formula, strategy, &["affine"], !odd);
            assert!(!odd || solver.statistics().decided_by() == Some("affine"), "{strategy}");
        }
    }
}

#[test]
fn proofs_of_tseitin_formulas_grow_almost_linearly() {
    let [small, large] = [50, 200].map(|vertices| {
        let proof = SharedBytes::default();
        let config = config(Strategy::Auto, &["affine"]);
        let mut solver = Solver::with_proof(config, proof.clone(), ProofFormat::Binary).unwrap();
        solver.add_formula(tseitin(&mut Random::new(0), vertices, true));
        assert_eq!(solver.solve().unwrap(), Outcome::Unsatisfiable);
        proof.get().len()
    });
    assert!(large < 8 * small, "{small} and {large} bytes");
}

#[test]
fn parities_over_products_are_decided() {
    let mut models = 0;
    for seed in 0..20 {
        let random = &mut Random::new(seed);
        let mut builder = Builder::new(random);
        // Each unknown is in three equations, and every other one is a product of two literals.
        let unknowns: Vec<Vec<Lit>> =
            (0..60).map(|at| (0..=at % 2).map(|_| builder.input()).collect()).collect();
        let mut plain = Formula::new();
        for at in 0..60 {
            let (members, odd) =
                ([at, (at + 1) % 60, (at + 5) % 60], builder.random.0.random_bool(0.5));
            let lits = members.map(|member| &unknowns[member][..]).concat();
            builder.table(&lits, |mut values| {
                members.iter().fold(!odd, |holds, &member| {
                    let len = unknowns[member].len();
                    let all = values.trailing_ones() as usize >= len;
                    values >>= len;
                    holds ^ all
                })
            });
            let [a, b, c] = members.map(|member| Var::new(member).lit(true));
            plain.add_xor(&[a ^ !odd, b, c]);
        }
        let plain = solver_for(config(Strategy::Cdcl, &[]), &plain).solve().unwrap();
        let has_model = plain != Outcome::Unsatisfiable;
        let solver = expect(&builder.finish(), Strategy::Nds, &["affine"], has_model);
        assert!(counter(&solver, "equations") >= 60);
        models += usize::from(has_model);
    }
    assert!((1..20).contains(&models), "{models}");
}

#[test]
fn a_noisy_parity_of_28_bits_is_decoded() {
    let (formula, _) = noisy_parity(&mut Random::new(0), (28, 64), 6, 6);
    let (has_model, solver) =
        certified(config(Strategy::Auto, &["affine"]), &formula, ProofFormat::Binary);
    assert!(has_model);
    assert_eq!(solver.statistics().decided_by(), Some("affine"));
}

#[test]
fn trees_of_adders_are_equal_unless_one_has_a_flaw() {
    for (seed, inputs) in (0..).zip([7, 12, 31, 40]) {
        for flaw in [false, true] {
            let formula = adder_miter(&mut Random::new(seed), inputs, flaw);
            let config = config(Strategy::Auto, &["affine"]);
            let outcome = solver_for(config.clone(), &formula).solve().unwrap();
            assert_eq!(outcome != Outcome::Unsatisfiable, flaw);
            assert_eq!(certified(config, &formula, ProofFormat::Binary).0, flaw);
        }
    }
}

#[test]
fn parities_from_counting_refute_a_matching_on_an_odd_number_of_vertices() {
    let random = &mut Random::new(0);
    let mut builder = Builder::new(random);
    let mut edges = vec![Vec::new(); 17];
    for (a, b) in (0..17).flat_map(|a| (0..a).map(move |b| (a, b))) {
        let edge = builder.input();
        for vertex in [a, b] {
            builder.clauses.extend(edges[vertex].iter().map(|&other: &Lit| vec![!other, !edge]));
            edges[vertex].push(edge);
        }
    }
    builder.clauses.extend(edges);
    let solver = expect(&builder.finish(), Strategy::Auto, &["cardinality", "affine"], false);
    assert_eq!(solver.statistics().decided_by(), Some("affine"));
}
