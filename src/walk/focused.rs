//! The focused rules of local search, which draw a false clause and flip one of its variables:
//! ProbSAT (Balint and Schöning), WalkSAT (Selman, Kautz and Cohen) and GSAT with random walk.

use rand::Rng;
use stalsat_domains::{Lit, Var};

use super::{Mover, Tally};
use crate::state::State;

const WALKSAT_NOISE: f64 = 0.567;
const GSAT_NOISE: f64 = 0.5;
const MAX_BREAKS: usize = 63;

/// How the variable to flip is picked.
#[derive(Clone, Copy)]
pub(super) enum Pick {
    ProbSat,
    WalkSat,
    Gsat,
}

pub(super) struct Focused {
    rule: Pick,
    tally: Tally,
    /// ProbSAT's weight for each break count.
    odds: Box<[f32; MAX_BREAKS + 1]>,
    scratch: Vec<f32>,
}

/// The published best weights for uniform random formulas, by mean clause length.
fn odds(mean_length: f32) -> [f32; MAX_BREAKS + 1] {
    const BASES: [f32; 5] = [2.5, 2.85, 3.7, 5.1, 5.4];
    let at = (mean_length - 3.0).clamp(0.0, 3.999);
    let base = BASES[at as usize] * (1.0 - at.fract()) + BASES[at as usize + 1] * at.fract();
    let is_ternary = (2.9..3.1).contains(&mean_length);
    std::array::from_fn(|breaks| match breaks as f32 {
        breaks if is_ternary => (0.9 + breaks).powf(-2.06),
        breaks => base.powf(-breaks).max(1e-30),
    })
}

impl Mover for Focused {
    fn values(&self) -> &[bool] {
        &self.tally.values
    }

    #[inline]
    fn num_false(&self) -> usize {
        self.tally.falsified.members().len()
    }

    #[inline]
    fn step(&mut self, state: &mut State) -> Option<Var> {
        let lit = self.pick(state);
        state.counters.ticks += self.tally.flip(lit);
        Some(lit.var())
    }
}

impl Focused {
    pub(super) fn new(state: &mut State, rule: Pick) -> Focused {
        let tally = Tally::new(state);
        Focused { rule, odds: Box::new(odds(tally.mean_length())), tally, scratch: Vec::new() }
    }

    /// The false literal to make true.
    #[inline]
    fn pick(&mut self, state: &mut State) -> Lit {
        let rng = &mut state.rng;
        let clause = self.tally.falsified.draw(rng).expect("a clause is false");
        let lits = self.tally.clauses.clause(clause);
        let breaks = |lit: &Lit| self.tally.breaks(*lit) as usize;
        match self.rule {
            Pick::ProbSat => {
                let odds = |lit: &Lit| self.odds[breaks(lit).min(MAX_BREAKS)];
                let mut left = rng.random::<f32>() * lits.iter().map(odds).sum::<f32>();
                let passed = lits[1..].iter().map(|lit| {
                    let is_passed = left >= 0.0;
                    left -= odds(lit);
                    usize::from(is_passed && left >= 0.0)
                });
                lits[(1 + passed.sum::<usize>()) % lits.len()]
            }
            Pick::WalkSat => {
                let (before, after) = lits.split_at(rng.random_range(0..lits.len()));
                let best =
                    after.iter().chain(before).min_by_key(|lit| breaks(lit)).unwrap_or(&after[0]);
                if breaks(best) > 0 && rng.random_bool(WALKSAT_NOISE) { after[0] } else { *best }
            }
            Pick::Gsat if rng.random_bool(GSAT_NOISE) => lits[rng.random_range(0..lits.len())],
            Pick::Gsat => self.steepest(state),
        }
    }

    /// The literal of a false clause whose flip leaves the fewest false clauses; ties at random.
    fn steepest(&mut self, state: &mut State) -> Lit {
        let makes = &mut self.scratch;
        makes.resize(self.tally.values.len(), 0.0);
        let lits = || {
            self.tally
                .falsified
                .members()
                .iter()
                .flat_map(|&clause| self.tally.clauses.clause(clause as usize))
        };
        lits().for_each(|lit| makes[lit.var().index()] += 1.0);
        let gains = lits().map(|&lit| {
            let index = lit.var().index();
            (makes[index] - self.tally.breaks(lit) as f32 + state.rng.random::<f32>() / 2.0, lit)
        });
        let (_, best) = gains.max_by(|a, b| a.0.total_cmp(&b.0)).expect("a clause is false");
        lits().for_each(|lit| makes[lit.var().index()] = 0.0);
        state.counters.ticks += 3 * self.tally.falsified.members().len() as u64;
        best
    }
}
