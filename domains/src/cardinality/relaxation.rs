//! The rows as a linear program, with its answers confirmed in integers.

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::proof;
use super::rows::Rows;
use super::simplex::{Outcome, Simplex};
use super::state::State;
use super::sum::{Sum, integral};
use crate::{Context, Lit};

/// How far a surplus probe raises a row's bound. It is so small that only a sum with zero slack
/// makes the program infeasible.
const NUDGE: f64 = 1e-3;
/// The ticks between two looks at the clock.
pub(super) const SLICE: u64 = 200_000;
/// After this many infeasible results that integer arithmetic does not confirm, rounding errors are
/// taken to have spoiled the basis, and the simplex method starts afresh.
const MAX_MISSES: u32 = 8;

/// What to ask of the program beyond the assignment.
#[derive(Clone, Copy)]
pub(super) enum Probe {
    Nothing,
    Literal(Lit),
    Surplus(usize),
}

pub(super) enum Answer {
    Feasible,
    /// A sum with negative slack, or with zero slack if a surplus was asked for.
    Refuted(Sum),
    /// The ticks ran out.
    Unfinished,
    /// The program is too large, or its answer cannot be confirmed or not be proved.
    Unusable,
}

pub(super) struct Relaxation {
    pub(super) simplex: Simplex,
    pub(super) rng: ChaCha8Rng,
    misses: u32,
}

impl Relaxation {
    pub(super) fn new(rows: &Rows, seed: u64) -> Relaxation {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        Relaxation { simplex: Simplex::new(rows, &mut rng), rng, misses: 0 }
    }

    /// Solves the program under `state` and `probe`. Takes its ticks out of `budget`.
    pub(super) fn ask(
        &mut self,
        rows: &Rows,
        state: &State,
        probe: Probe,
        budget: &mut i64,
        cx: &mut Context,
    ) -> Answer {
        let probed = if let Probe::Literal(lit) = probe { Some(lit) } else { None };
        let raised = if let Probe::Surplus(id) = probe { Some(id) } else { None };
        self.simplex.assume(rows, state.values(), probed);
        raised.iter().for_each(|&id| self.simplex.raise(id, NUDGE));
        let limit = (*budget).max(0) as u64;
        let outcome = loop {
            match self.simplex.solve(rows, limit.min(self.simplex.ticks + SLICE)) {
                Outcome::Unfinished if self.simplex.ticks <= limit && !cx.must_stop() => {}
                outcome => break outcome,
            }
        };
        raised.iter().for_each(|&id| self.simplex.raise(id, -NUDGE));
        let mut ticks = std::mem::take(&mut self.simplex.ticks);

        let answer = match outcome {
            Outcome::Feasible => Answer::Feasible,
            Outcome::Unfinished => Answer::Unfinished,
            Outcome::TooLarge => Answer::Unusable,
            Outcome::Infeasible(multipliers) => {
                let falsity =
                    |lit: Lit| if Some(!lit) == probed { Some(0) } else { state.falsity(lit) };
                let sum = Sum::new(rows, integral(&multipliers), falsity);
                ticks += 4 * sum.size(rows);
                let is_raised = |&(id, _): &(usize, i64)| Some(id) == raised;
                if sum.slack >= i64::from(sum.terms.iter().any(is_raised)) {
                    self.miss(rows);
                    Answer::Unusable
                } else if cx.proof().is_some_and(|it| !proof::is_affordable(it, rows, &sum)) {
                    Answer::Unusable
                } else {
                    Answer::Refuted(sum)
                }
            }
        };
        cx.tick(ticks);
        *budget -= ticks as i64;
        answer
    }

    fn miss(&mut self, rows: &Rows) {
        self.misses += 1;
        if self.misses.is_multiple_of(MAX_MISSES) {
            let pivots = self.simplex.pivots;
            self.simplex = Simplex::new(rows, &mut self.rng);
            self.simplex.pivots = pivots;
        }
    }
}
