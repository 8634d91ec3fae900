//! A search for models by information set decoding (Prange, 1962).
//!
//! Some formulas are a large linear system whose *outputs* must be close to some word, as when a
//! parity function is learnt from noisy samples. The other clauses say what close means. Random
//! models of those clauses show which value each output prefers. Each attempt gives the outputs
//! their preferred values in a random order, until the matrix determines the rest. It succeeds if
//! none of the few outputs that must differ from their preference was among those guessed.
//!
//! The search only suggests, so it needs no proof and learns nothing.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::trial::Trial;
use crate::affine::echelon::Kind;
use crate::affine::matrices::{Matrices, Tier};
use crate::affine::state::State;
use crate::{Context, Lit, Structure, Var};

/// Components with more clauses are not worth a copy.
const MAX_CLAUSES: usize = 100_000;
/// How many connected variables must occur in equations only, for them to be a large system.
const MIN_INNER: usize = 100;
/// The number of models to sample, and of failures for each after which sampling is given up.
const SAMPLES: u32 = 48;
const FAILURES_PER_SAMPLE: u32 = 200;
/// An output prefers a value that it has in at least this many samples.
const CONFIDENT: u32 = SAMPLES * 3 / 4;
/// The effort after which the search is given up.
const MAX_TICKS: u64 = 200_000_000;

#[derive(Debug)]
pub(super) struct Decoder {
    trial: Trial,
    /// The variables of the components.
    vars: Vec<Var>,
    /// For each variable, whether it is inside a large system.
    is_inner: Vec<bool>,
    /// The other variables that share a clause with an inner one, each with the number of samples
    /// in which it is true.
    outputs: Vec<(Var, u32)>,
    samples: u32,
    failures: u32,
    ticks: u64,
    rng: ChaCha8Rng,
}

/// How a turn of the search has ended.
pub(super) enum Progress {
    Model(Vec<Lit>),
    Unfinished,
    Hopeless,
}

impl Decoder {
    /// A decoder for the connected components that have a large linear system with outputs.
    pub(super) fn new(structure: &Structure, state: &State, cx: &mut Context) -> Option<Decoder> {
        let vars = || (0..structure.formula().num_vars()).map(Var::new);
        let is_private = |var: Var| state.kind(var) == Kind::Private;
        vars().filter(|&var| is_private(var)).nth(MIN_INNER - 1)?;
        let components = structure.components(cx);
        let mut private = vec![0; components.len()];
        vars()
            .filter(|&v| is_private(v))
            .flat_map(|v| components.of(v))
            .for_each(|at| private[at] += 1);
        let is_large =
            |lit: &Lit| components.of(lit.var()).is_some_and(|at| private[at] >= MIN_INNER);
        let formula = structure.clauses_where(|clause| clause.first().is_some_and(is_large));
        cx.tick(structure.formula().clauses().len() as u64);
        if formula.clauses().len() > MAX_CLAUSES {
            return None;
        }
        cx.tick(12 * formula.clauses().len() as u64);
        let trial = Trial::new(formula);
        let (mut is_inner, mut seen) = (vec![false; vars().len()], vec![false; vars().len()]);
        for var in vars().filter(|&var| is_private(var)) {
            let region = trial.spread(var, &mut seen, is_private);
            region.iter().for_each(|var| is_inner[var.index()] = region.len() >= MIN_INNER);
        }
        let is_output = |&var: &Var| {
            !is_inner[var.index()] && trial.neighbours(var).any(|v| is_inner[v.index()])
        };
        let outputs: Vec<_> = vars().filter(is_output).map(|var| (var, 0)).collect();
        let rng = ChaCha8Rng::seed_from_u64(cx.seed());
        let vars = vars().filter(|var| is_large(&var.lit(true))).collect();
        let (samples, failures, ticks) = (0, 0, 0);
        let decoder = Decoder { trial, vars, is_inner, outputs, samples, failures, ticks, rng };
        (!decoder.outputs.is_empty()).then_some(decoder)
    }

    /// Searches for about `ticks`, at a reduced root. The matrices are left in the same state.
    pub(super) fn run(
        &mut self,
        ticks: u64,
        state: &State,
        matrices: &mut Matrices,
        cx: &mut Context,
    ) -> Progress {
        if !self.trial.start(state.trail()) {
            return Progress::Hopeless;
        }
        let end = self.ticks.saturating_add(ticks);
        while self.ticks < end && !cx.must_stop() {
            let turn = if self.samples < SAMPLES { self.sample() } else { self.decode(matrices) };
            let spent = self.trial.take_ticks() + std::mem::take(&mut matrices.ticks);
            let spent = spent + 4 * self.outputs.len() as u64;
            cx.tick(spent);
            self.ticks += spent;
            match turn {
                Progress::Unfinished if self.ticks < MAX_TICKS => {}
                Progress::Unfinished => return Progress::Hopeless,
                turn => return turn,
            }
        }
        Progress::Unfinished
    }

    /// Samples one random assignment of the outputs and the other outer variables that the clauses
    /// allow, without the matrices. Variables are assigned in breadth-first order, so that
    /// propagation finds conflicts early.
    fn sample(&mut self) -> Progress {
        let first = self.rng.random_range(0..self.outputs.len());
        let mut seen = vec![false; self.is_inner.len()];
        let mut order = Vec::new();
        for &(output, _) in self.outputs[first..].iter().chain(&self.outputs[..first]) {
            let is_outer = |var: Var| !self.is_inner[var.index()] && self.trial.is_free(var);
            order.extend(self.trial.spread(output, &mut seen, is_outer));
        }
        self.ticks += 8 * order.len() as u64;

        let guesses = order.into_iter().map(|var| var.lit(self.rng.random()));
        if self.trial.descend(guesses, None) {
            self.samples += 1;
            for (var, count) in &mut self.outputs {
                *count += u32::from(self.trial.is_true(var.lit(true)));
            }
        } else {
            self.failures += 1;
        }
        self.trial.rewind(None);
        let preferring = || self.outputs.iter().filter(|(_, count)| is_confident(*count)).count();
        let is_aimless = self.samples == SAMPLES && 2 * preferring() < self.outputs.len();
        if is_aimless || self.failures > FAILURES_PER_SAMPLE * (self.samples + 1) {
            Progress::Hopeless
        } else {
            Progress::Unfinished
        }
    }

    /// Makes one attempt. The outputs with a confident preference are guessed first.
    fn decode(&mut self, matrices: &mut Matrices) -> Progress {
        let mut guesses: Vec<(bool, u32, Lit)> = (self.outputs.iter())
            .map(|&(var, count)| {
                (!is_confident(count), self.rng.random(), var.lit(2 * count > SAMPLES))
            })
            .collect();
        guesses.sort_unstable();
        let guesses = guesses.into_iter().map(|(_, _, lit)| lit);
        let rest = self.vars.iter().map(|var| var.lit(false));
        let is_model = self.trial.descend(guesses, Some((matrices, &[Tier::Eager])))
            && self.trial.descend(rest, Some((matrices, &[Tier::Eager, Tier::Lazy])));
        let turn = if is_model {
            Progress::Model(self.trial.trail().to_vec())
        } else {
            Progress::Unfinished
        };
        self.trial.rewind(Some(matrices));
        turn
    }
}

fn is_confident(count: u32) -> bool {
    count.max(SAMPLES - count) >= CONFIDENT
}
