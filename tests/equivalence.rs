//! The equivalence domain in the solver: what it saves in depth, and that its proofs check.

mod common;

use common::{certified, config, solver_for};
use rand::seq::{IndexedRandom, SliceRandom};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use stalsat::{Formula, Lit, Outcome, ProofFormat, Strategy};

/// Writes gates as clauses, with outputs of random polarity.
struct Miter {
    formula: Formula,
    rng: ChaCha8Rng,
}

impl Miter {
    fn new(seed: u64) -> Miter {
        Miter { formula: Formula::new(), rng: ChaCha8Rng::seed_from_u64(seed) }
    }

    fn signal(&mut self) -> Lit {
        self.formula.new_var().lit(self.rng.random())
    }

    fn inputs(&mut self, count: usize) -> Vec<Lit> {
        (0..count).map(|_| self.signal()).collect()
    }

    /// A gate that is true on the cubes `ones` and false on the cubes `zeros`.
    fn gate(&mut self, ones: &[&[Lit]], zeros: &[&[Lit]]) -> Lit {
        let output = self.signal();
        for (cubes, forced) in [(ones, output), (zeros, !output)] {
            for cube in cubes {
                let clause: Vec<Lit> = cube.iter().map(|&lit| !lit).chain([forced]).collect();
                self.formula.add_clause(&clause);
            }
        }
        output
    }

    fn and(&mut self, a: Lit, b: Lit) -> Lit {
        self.gate(&[&[a, b]], &[&[!a], &[!b]])
    }

    fn or(&mut self, a: Lit, b: Lit) -> Lit {
        !self.and(!a, !b)
    }

    fn ite(&mut self, c: Lit, t: Lit, e: Lit) -> Lit {
        self.gate(&[&[c, t], &[!c, e]], &[&[c, !t], &[!c, !e]])
    }

    fn xor(&mut self, a: Lit, b: Lit) -> Lit {
        self.ite(a, !b, b)
    }

    fn majority(&mut self, a: Lit, b: Lit, c: Lit) -> Lit {
        self.gate(&[&[a, b], &[a, c], &[b, c]], &[&[!a, !b], &[!a, !c], &[!b, !c]])
    }

    /// One of four functions, as one gate or, if `expanded`, as several smaller ones.
    fn cell(&mut self, kind: usize, [a, b, c]: [Lit; 3], expanded: bool) -> Lit {
        match (kind, expanded) {
            (0, _) => self.and(a, b),
            (1, false) => self.xor(a, b),
            (2, false) => self.ite(a, b, c),
            (_, false) => self.majority(a, b, c),
            (1 | 2, true) => {
                let (then, otherwise) = if kind == 1 { (!b, b) } else { (b, c) };
                let (left, right) = (self.and(a, then), self.and(!a, otherwise));
                self.or(left, right)
            }
            (_, true) => {
                let differ = self.xor(a, b);
                self.ite(differ, c, a)
            }
        }
    }

    /// Requires one of the pairs to differ.
    fn finish(mut self, pairs: impl IntoIterator<Item = (Lit, Lit)>) -> Formula {
        let differences: Vec<Lit> = pairs.into_iter().map(|(a, b)| self.xor(a, b)).collect();
        self.formula.add_clause(&differences);
        self.formula
    }
}

/// Two chains of XORs over the same inputs. Those of the second may be written with ANDs.
fn parity_miter(inputs: usize, expanded: bool) -> Formula {
    let mut miter = Miter::new(0);
    let inputs = miter.inputs(inputs);
    let ends = [false, expanded].map(|expanded| {
        let link = |sum, input| miter.cell(1, [sum, input, input], expanded);
        inputs.iter().copied().reduce(link).unwrap()
    });
    miter.finish([ends.into()])
}

/// A random circuit against a copy with some cells expanded. If `faulty`, one input is negated.
fn random_miter(seed: u64, faulty: bool) -> Formula {
    let mut miter = Miter::new(seed);
    let (inputs, cells) = (miter.rng.random_range(4..9), miter.rng.random_range(6..24));
    let mut signals: Vec<[Lit; 2]> = miter.inputs(inputs).iter().map(|&lit| [lit; 2]).collect();
    for at in 0..cells {
        let mut pins: Vec<[Lit; 2]> = signals.choose_multiple(&mut miter.rng, 3).copied().collect();
        pins.shuffle(&mut miter.rng);
        let (kind, expanded) = (miter.rng.random_range(0..4), miter.rng.random());
        let flips: [bool; 3] = miter.rng.random();
        let [left, mut right] =
            [0, 1].map(|copy| [0, 1, 2].map(|pin| pins[pin][copy] ^ flips[pin]));
        right[0] = right[0] ^ (faulty && at == cells - 4);
        signals.push([miter.cell(kind, left, false), miter.cell(kind, right, expanded)]);
    }
    miter.finish(signals.iter().rev().take(4).map(|&pair| pair.into()))
}

/// Whether saturation to `depth`, with splits on literals only, refutes the formula.
fn refutes(formula: &Formula, domain: &str, depth: usize) -> bool {
    let mut config = config(Strategy::Saturate, &[domain]);
    config.max_depth = Some(depth);
    config.set_option("split-equivalences", "false").unwrap();
    solver_for(config, formula).solve().unwrap() == Outcome::Unsatisfiable
}

#[test]
fn congruence_refutes_an_isomorphic_miter_with_no_dilemma() {
    let formula = parity_miter(16, false);
    assert!(refutes(&formula, "equivalence", 0));
    assert!(!refutes(&formula, "cartesian", 2));
}

#[test]
fn equivalence_refutes_at_a_lower_depth_than_cartesian() {
    let formula = parity_miter(16, true);
    assert!(!refutes(&formula, "equivalence", 0));
    assert!(refutes(&formula, "equivalence", 1));
    assert!(!refutes(&formula, "cartesian", 2));
}

fn certifies_random_miters(strategy: Strategy) {
    let mut models = 0;
    for seed in 0..200 {
        let faulty = seed % 4 == 0;
        let mut config = config(strategy, &["equivalence"]);
        config.seed = seed;
        // Without substitution, the root's equivalences stay in the domain's classes.
        config.set_option("substitute", &(seed % 3 == 0).to_string()).unwrap();
        let (has_model, _) = certified(config, &random_miter(seed, faulty), ProofFormat::Binary);
        assert!(faulty || !has_model, "seed {seed}");
        models += usize::from(has_model);
    }
    assert!(models > 20);
}

#[test]
fn saturate_certifies_random_miters() {
    certifies_random_miters(Strategy::Saturate);
}

#[test]
fn nds_certifies_random_miters() {
    certifies_random_miters(Strategy::Nds);
}

#[test]
fn dpll_certifies_random_miters() {
    certifies_random_miters(Strategy::Dpll);
}

#[test]
fn cdcl_certifies_random_miters() {
    certifies_random_miters(Strategy::Cdcl);
}

/// `nds` with no pass, and with the equivalence domain.
fn nds_alone(options: &[(&str, &str)]) -> stalsat::Config {
    let mut config = config(Strategy::Nds, &["equivalence"]);
    config.passes = Some(Vec::new());
    options.iter().for_each(|(name, value)| config.set_option(name, value).unwrap());
    config
}

/// Two ripple-carry adders whose cells are built from different gates.
fn adder_miter(bits: usize) -> Formula {
    let mut miter = Miter::new(7);
    let (mut carries, mut pairs) = ([miter.signal(); 2], Vec::new());
    for _ in 0..bits {
        let (a, b) = (miter.signal(), miter.signal());
        let (half, other_half) = (miter.xor(a, b), miter.xor(a, carries[1]));
        pairs.push((miter.xor(half, carries[0]), miter.xor(other_half, b)));
        carries = [miter.majority(a, b, carries[0]), miter.ite(other_half, b, a)];
    }
    miter.finish(pairs)
}

#[test]
fn dilemmas_aimed_at_conjectures_refute_a_miter_through_their_joins() {
    let formula = adder_miter(40);
    for lanes in ["true", "false"] {
        let config = nds_alone(&[("conjecture-lanes", lanes)]);
        let (has_model, solver) = certified(config, &formula, ProofFormat::Binary);
        let statistics = solver.statistics();
        assert!(!has_model && statistics.decided_by() == Some("conjecture"));
        assert!(statistics.get("joined_equivalences") >= Some(70), "{statistics:?}");
    }
    let mut config = nds_alone(&[]);
    config.join = false;
    let mut solver = solver_for(config, &adder_miter(6));
    assert_eq!(solver.solve().unwrap(), Outcome::Unsatisfiable);
    assert_eq!(solver.statistics().get("joined_equivalences"), Some(0));
}

#[test]
fn conjectures_about_random_miters_lead_to_certified_answers() {
    let mut proved = 0;
    for seed in 0..150 {
        let formula = random_miter(seed, seed % 2 == 0);
        let learn = ["none", "joins", "failures", "all"][seed as usize / 2 % 4];
        let config = nds_alone(&[("nds-learn", learn), ("gates", "false")]);
        let (has_model, solver) = certified(config, &formula, ProofFormat::Binary);
        assert!(!has_model || seed % 2 == 0, "seed {seed}");
        proved += solver.statistics().get("conjectures").unwrap();
    }
    assert!(proved > 300, "{proved}");
}
