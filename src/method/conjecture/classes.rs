//! Candidates for equivalence: the variables that no simulated pattern has told apart.

use rand::Rng;
use rustc_hash::FxHashMap;
use stalsat_domains::internal::{Circuit, Simulator, Vector};
use stalsat_domains::{Lit, Var};

use crate::state::State;

/// Vectors of random patterns that make the first classes.
const INITIAL_VECTORS: usize = 2;

/// What simulation says of a variable.
#[derive(Clone, Copy)]
pub(crate) enum Proposal {
    /// This literal of it was always false.
    Constant(Lit),
    /// The first literal, of this variable, always equalled the second, of an earlier one.
    Equivalent(Lit, Lit),
}

pub(super) struct Classes {
    simulator: Simulator,
    /// For each variable, the literal that was false in the first pattern, and a hash of all that
    /// literal's values. The hash of one that was always false is 0.
    signatures: Vec<(Lit, u64)>,
    /// For each hash, the first variable that was filed with it.
    leaders: FxHashMap<u64, Var>,
    filed: Vec<Var>,
    is_first: bool,
}

impl Classes {
    pub(super) fn new(state: &mut State, circuit: &Circuit) -> Classes {
        let simulator = Simulator::new(circuit, state.num_vars(), state.tuning.vectors.into());
        state.counters.ticks += Simulator::RUNS_TO_COMPILE * simulator.ticks();
        let signatures = state.vars().map(|var| (var.lit(true), 0)).collect();
        let (leaders, filed) = Default::default();
        let mut classes = Classes { simulator, signatures, leaders, filed, is_first: true };
        for _ in 0..INITIAL_VECTORS {
            let mut draw = || state.rng.random::<u64>();
            // Two words of each vector are biased, to 1/8 and 7/8 ones. Uniform patterns would
            // hardly ever toggle a wide gate or a long carry chain.
            let mut word = |at| match at {
                3 => draw() & draw() & draw(),
                7 => draw() | draw() | draw(),
                _ => draw(),
            };
            state.counters.ticks += classes.simulate(|_| Vector(std::array::from_fn(&mut word)));
        }
        classes
    }

    /// Simulates these values of the inputs, and returns the ticks.
    fn simulate(&mut self, input: impl FnMut(Var) -> Vector) -> u64 {
        let is_first = std::mem::take(&mut self.is_first);
        self.simulator.run(input, |reported, &values| {
            let (lit, hash) = &mut self.signatures[reported.var().index()];
            if is_first {
                *lit = reported ^ values.get(0);
            }
            let words = (values ^ Vector::splat(*lit != reported)).0.into_iter();
            *hash = words.fold(*hash, |hash, word| {
                let product = u128::from(hash ^ word) * 0x9e37_79b9_7f4a_7c15;
                product as u64 ^ (product >> 64) as u64
            });
        });
        self.simulator.ticks()
    }

    /// Splits the classes by a pattern of inputs, and by 511 copies with one random input flipped.
    pub(super) fn refine(&mut self, state: &mut State, pattern: &[Lit]) {
        let given = pattern.iter().map(|lit| (lit.var(), Vector::splat(lit.is_positive())));
        let mut given: Vec<(Var, Vector)> = given.collect();
        for lane in (1..Vector::LANES).filter(|_| !pattern.is_empty()) {
            given[state.rng.random_range(0..pattern.len())].1.flip(lane);
        }
        let given: FxHashMap<Var, Vector> = given.into_iter().collect();
        let input =
            |var| given.get(&var).copied().unwrap_or_else(|| Vector([state.rng.random(); 8]));
        state.counters.ticks += self.simulate(input) + u64::from(Vector::LANES);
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
