//! Candidates for equivalence: the variables that no simulated pattern has told apart.

use rand::Rng;
use rustc_hash::FxHashMap;
use stalsat_domains::internal::Circuit;
use stalsat_domains::{Lit, Var};

use crate::state::State;

/// Words of 64 random patterns each that make the first classes.
const INITIAL_WORDS: usize = 16;

/// What simulation says of a variable.
pub(super) enum Proposal {
    /// This literal of it was always false.
    Constant(Lit),
    /// The first literal, of this variable, always equalled the second, of an earlier one.
    Equivalent(Lit, Lit),
}

pub(super) struct Classes {
    words: Vec<u64>,
    /// For each variable, the literal that was false in the first pattern, and a hash of all that
    /// literal's values. The hash of one that was always false is 0.
    signatures: Vec<(Lit, u64)>,
    /// For each hash, the first variable that was filed with it.
    leaders: FxHashMap<u64, Var>,
    filed: Vec<Var>,
    cost: u64,
}

impl Classes {
    pub(super) fn new(state: &mut State, circuit: &Circuit) -> Classes {
        let cost = circuit.gates().map(|gate| 1 + gate.inputs.len() as u64 / 2).sum::<u64>()
            + state.num_vars() as u64;
        let words = vec![0; state.num_vars()];
        let mut classes = Classes {
            words,
            signatures: Vec::new(),
            leaders: FxHashMap::default(),
            filed: Vec::new(),
            cost,
        };
        for round in 0..INITIAL_WORDS {
            // Some rounds lean to one side, for the sake of wide gates and long carry chains.
            let mut draw = || state.rng.random::<u64>();
            classes.words.fill_with(|| match round % 8 {
                3 => draw() & draw() & draw(),
                7 => draw() | draw() | draw(),
                _ => draw(),
            });
            classes.simulate(state, circuit);
        }
        classes
    }

    fn simulate(&mut self, state: &mut State, circuit: &Circuit) {
        circuit.simulate(&mut self.words);
        if self.signatures.is_empty() {
            self.signatures
                .extend(state.vars().map(|var| (var.lit(self.words[var.index()] & 1 == 0), 0)));
        }
        for ((lit, hash), &word) in self.signatures.iter_mut().zip(&self.words) {
            let word = if lit.is_positive() { word } else { !word };
            let product = u128::from(*hash ^ word) * 0x9e37_79b9_7f4a_7c15;
            *hash = product as u64 ^ (product >> 64) as u64;
        }
        state.counters.ticks += self.cost;
    }

    /// Splits the classes by a pattern of inputs, and by 63 that differ from it in one.
    pub(super) fn refine(&mut self, state: &mut State, circuit: &Circuit, pattern: &[Lit]) {
        self.words.fill_with(|| state.rng.random());
        for lit in pattern {
            self.words[lit.var().index()] = u64::from(lit.is_positive()).wrapping_neg();
        }
        for bit in (1..64).filter(|_| !pattern.is_empty()) {
            self.words[pattern[state.rng.random_range(0..pattern.len())].var().index()] ^= 1 << bit;
        }
        self.simulate(state, circuit);
        self.leaders.clear();
        for &var in &self.filed {
            self.leaders.entry(self.signatures[var.index()].1).or_insert(var);
        }
    }

    /// Lets later variables be compared with this one.
    pub(super) fn file(&mut self, var: Var) {
        self.filed.push(var);
        self.leaders.entry(self.signatures[var.index()].1).or_insert(var);
    }

    pub(super) fn proposal(&self, var: Var) -> Option<Proposal> {
        match self.signatures[var.index()] {
            (lit, 0) => Some(Proposal::Constant(lit)),
            (lit, hash) => {
                let leader = self.leaders.get(&hash)?;
                Some(Proposal::Equivalent(lit, self.signatures[leader.index()].0))
            }
        }
    }
}
