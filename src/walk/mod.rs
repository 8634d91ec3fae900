//! Local search: flip a variable of a false clause until no clause is false.
//!
//! The rules are ProbSAT (Balint and Schöning), WalkSAT (Selman, Kautz and Cohen) and GSAT with
//! random walk.

mod tally;

use rand::Rng;
use stalsat_domains::{Lit, Var};
pub(crate) use tally::Tally;

use crate::state::State;
use crate::tuning::WalkRule;
use crate::turn::{Turn, assume, complete, within_limits};

const WALKSAT_NOISE: f64 = 0.567;
const GSAT_NOISE: f64 = 0.5;
const MAX_BREAKS: usize = 63;

/// The strategy `walk`: local search from a random assignment, for as long as it is allowed to.
pub(crate) fn search(state: &mut State, assumptions: &[Lit]) -> Turn {
    assume(state, assumptions)?;
    loop {
        state.phases.iter_mut().for_each(|phase| *phase = state.rng.random());
        Walk::new(state).run(state, assumptions, u64::MAX)?;
    }
}

/// A walk over the irredundant clauses that the trail leaves open, starting from the saved phases.
pub(crate) struct Walk {
    tally: Tally,
    /// ProbSAT's weight for each break count.
    odds: [f32; MAX_BREAKS + 1],
    /// The fewest false clauses seen, and the flips made since, unless they became too many.
    fewest: usize,
    since_best: Option<Vec<Var>>,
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

impl Walk {
    pub(crate) fn new(state: &mut State) -> Walk {
        let tally = Tally::new(state);
        let (odds, fewest) = (odds(tally.mean_length()), tally.falsified.len());
        Walk { tally, odds, fewest, since_best: Some(Vec::new()), scratch: Vec::new() }
    }

    /// The fewest false clauses that any assignment so far has had.
    pub(crate) fn fewest(&self) -> usize {
        self.fewest
    }

    /// Walks until the tick counter reaches `until`, and makes the best assignment the phases.
    /// Ends the search if that is a model.
    pub(crate) fn run(&mut self, state: &mut State, assumptions: &[Lit], until: u64) -> Turn {
        while !self.tally.falsified.is_empty() && state.counters.ticks < until && !state.must_stop()
        {
            let lit = self.pick(state);
            state.counters.ticks += self.tally.flip(lit);
            state.counters.flips += 1;
            self.track_best(state, lit.var());
        }
        self.save_best(state);
        within_limits(state)?;
        if self.tally.falsified.is_empty() { complete(state, assumptions) } else { Ok(()) }
    }

    /// Copying each new best assignment would be quadratic, so the flips since are logged instead.
    #[inline]
    fn track_best(&mut self, state: &mut State, flipped: Var) {
        if self.tally.falsified.len() < self.fewest {
            self.fewest = self.tally.falsified.len();
            self.since_best.get_or_insert_default().clear();
        } else if let Some(flips) = &mut self.since_best {
            flips.push(flipped);
            if flips.len() > self.tally.values.len() {
                self.save_best(state);
            }
        }
    }

    fn save_best(&mut self, state: &mut State) {
        if let Some(flips) = self.since_best.take() {
            state.phases.copy_from_slice(&self.tally.values);
            flips.iter().for_each(|var| state.phases[var.index()] ^= true);
        }
    }

    /// The false literal to make true.
    #[inline]
    fn pick(&mut self, state: &mut State) -> Lit {
        let rng = &mut state.rng;
        let clause =
            self.tally.falsified[rng.random_range(0..self.tally.falsified.len() as u32) as usize];
        let lits = self.tally.clauses.clause(clause as usize);
        let breaks = |lit: &Lit| self.tally.breaks(*lit) as usize;
        match state.tuning.walk_rule {
            WalkRule::ProbSat => {
                let odds = |lit: &Lit| self.odds[breaks(lit).min(MAX_BREAKS)];
                let mut left = rng.random::<f32>() * lits.iter().map(odds).sum::<f32>();
                let passed = lits[1..].iter().map(|lit| {
                    let is_passed = left >= 0.0;
                    left -= odds(lit);
                    usize::from(is_passed && left >= 0.0)
                });
                lits[(1 + passed.sum::<usize>()) % lits.len()]
            }
            WalkRule::WalkSat => {
                let (before, after) = lits.split_at(rng.random_range(0..lits.len()));
                let best =
                    after.iter().chain(before).min_by_key(|lit| breaks(lit)).unwrap_or(&after[0]);
                if breaks(best) > 0 && rng.random_bool(WALKSAT_NOISE) { after[0] } else { *best }
            }
            WalkRule::Gsat if rng.random_bool(GSAT_NOISE) => lits[rng.random_range(0..lits.len())],
            WalkRule::Gsat => self.steepest(state),
        }
    }

    /// The literal of a false clause whose flip leaves the fewest false clauses; ties at random.
    fn steepest(&mut self, state: &mut State) -> Lit {
        let makes = &mut self.scratch;
        makes.resize(self.tally.values.len(), 0.0);
        let lits = || {
            self.tally
                .falsified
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
        state.counters.ticks += 3 * self.tally.falsified.len() as u64;
        best
    }
}
