//! Local search with dynamic clause weights, in the manner of SATLike (Lei and Cai, 2018).
//!
//! It flips a variable that lowers the dynamic weight of the false clauses. Where there is none, those
//! clauses get heavier and one of them is satisfied. It finds good models where the hard clauses are
//! easy and the soft ones many, which is where SAT calls are at their worst.

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::Search;
use super::instance::Instance;
use super::progress::Progress;
use super::walker::Walker;
use crate::solver::{Bounds, Halt};

/// The ticks of one step.
const STEP_TICKS: u64 = 500_000;
/// The walk restarts from the best model after this many ticks for each literal without a better
/// one.
const RUN_TICKS_PER_LITERAL: u64 = 1000;
/// The factors by which this search's ticks count in its effort: while it finds better models, and
/// once it has stopped finding them.
const PRICES: [u64; 2] = [2, 30];

pub(super) struct Weighting {
    walker: Option<Walker>,
    rng: ChaCha8Rng,
    /// The walker's ticks when it last found a better model.
    improved_at: u64,
    /// Whether the walk has restarted and found no better model since.
    is_stale: bool,
    effort: u64,
}

impl Weighting {
    /// The search, if the instance has only clauses.
    pub(super) fn new(instance: &Instance, seed: u64) -> Option<Weighting> {
        let (formula, rng) = (&instance.formula, ChaCha8Rng::seed_from_u64(seed));
        let effort = 20 * formula.clauses().len() as u64;
        let search = Weighting { walker: None, rng, improved_at: 0, is_stale: false, effort };
        (formula.xors().len() + formula.at_least().len() == 0).then_some(search)
    }
}

impl Search for Weighting {
    fn step(&mut self, progress: &mut Progress, bounds: &mut Bounds) -> Result<(), Halt> {
        bounds.check()?;
        let before = self.walker.as_ref().map_or(0, |walker| walker.ticks);
        let start = || Walker::new(progress.instance, progress.best().expect("there is a model"));
        let walker = self.walker.get_or_insert_with(start);
        let mut has_improved = false;
        while walker.ticks < before + STEP_TICKS && !progress.is_closed() {
            let best = walker.best_improving(&mut self.rng);
            // A model is offered only at the end of a descent, since checking it reads all clauses.
            if best.is_none() && walker.cost().is_some_and(|cost| Some(cost) < progress.upper()) {
                let mut model = walker.model();
                progress.instance.relax(&mut model);
                has_improved |= progress.offer(&mut model)?;
                walker.ticks += walker.size() / 2;
            }
            let Some(var) = best.or_else(|| walker.escape(&mut self.rng)) else { break };
            walker.flip(var);
        }
        if has_improved {
            (self.improved_at, self.is_stale) = (walker.ticks, false);
        }
        let is_dry = self.is_stale || walker.ticks > 2 * self.improved_at + 4 * STEP_TICKS;
        self.effort += (walker.ticks - before).max(STEP_TICKS) * PRICES[usize::from(is_dry)];
        if walker.ticks - self.improved_at > RUN_TICKS_PER_LITERAL * walker.size() {
            (self.walker, self.improved_at, self.is_stale) = (None, 0, true);
        }
        Ok(())
    }

    fn effort(&self, progress: &Progress) -> Option<u64> {
        progress.best().map(|_| self.effort)
    }
}
