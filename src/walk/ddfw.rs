//! Local search that divides and distributes fixed weights (DDFW, by Ishtaiwi, Thornton, Sattar and
//! Pham), with the linear transfers of TaSSAT (Chowdhury, Codel and Heule).
//!
//! It flips the variable that most lowers the weight of the false clauses. Where no flip does, each
//! false clause takes weight from a satisfied one, usually the heaviest with which it shares a literal.
//! The total weight stays the same, so the search forgets old minima at the rate that it meets new ones.

use rand::Rng;
use stalsat_domains::Var;

use super::{Mover, Pool, Scores, starting_values};
use crate::state::State;

/// The weight that every clause starts with. A lighter clause gives nothing away.
const INITIAL: i64 = 1 << 10;
/// The variables that are compared for a flip.
const FLIP_SAMPLES: usize = 50;
/// The clauses of one literal that are compared for a donor.
const DONOR_SAMPLES: usize = 24;
/// How often the donor is drawn from all clauses, and not sought among the neighbours.
const RANDOM_DONOR: f32 = 0.12;
/// The clauses that are drawn before the search for a random donor is given up.
const DRAWS: usize = 20;
const VISITS_PER_TICK: u64 = 4;

pub(super) struct Ddfw {
    scores: Scores,
    falsified: Pool,
}

impl Ddfw {
    pub(super) fn new(state: &mut State) -> Ddfw {
        let mut scores = Scores::new(state.open_clauses(), starting_values(state), |_| INITIAL);
        let mut falsified = Pool::new(scores.num_clauses());
        scores.false_clauses().for_each(|clause| falsified.set(clause, true));
        state.counters.ticks += std::mem::take(&mut scores.visits) / VISITS_PER_TICK;
        Ddfw { scores, falsified }
    }

    fn can_give(&self, clause: usize) -> bool {
        self.scores.weight(clause) >= INITIAL && !self.scores.is_false(clause)
    }

    /// The heaviest clause that can give weight and shares a literal with `clause`.
    fn heaviest_neighbour(&mut self, clause: usize, rng: &mut impl Rng) -> Option<usize> {
        let (mut donor, mut most, mut visits) = (None, INITIAL - 1, 0);
        for &lit in self.scores.lits(clause) {
            let mut others = self.scores.occurrences(lit);
            if others.len() > DONOR_SAMPLES {
                let start = rng.random_range(0..=(others.len() - DONOR_SAMPLES) as u32) as usize;
                others = &others[start..][..DONOR_SAMPLES];
            }
            visits += 2 + others.len() as u64 / 2;
            for other in others.iter().map(|&other| other as usize) {
                if self.scores.weight(other) > most && !self.scores.is_false(other) {
                    (donor, most) = (Some(other), self.scores.weight(other));
                }
            }
        }
        self.scores.visits += visits;
        donor
    }

    fn random_donor(&mut self, rng: &mut impl Rng) -> Option<usize> {
        let count = self.scores.num_clauses() as u32;
        self.scores.visits += 2 * VISITS_PER_TICK;
        (0..DRAWS).map(|_| rng.random_range(0..count) as usize).find(|&it| self.can_give(it))
    }

    /// In a local minimum, moves weight to each false clause. Returns whether any was moved.
    fn transfer(&mut self, rng: &mut impl Rng) -> bool {
        let mut has_moved = false;
        for at in 0..self.falsified.members().len() {
            let clause = self.falsified.members()[at] as usize;
            let is_random = rng.random::<f32>() < RANDOM_DONOR;
            let neighbour = if is_random { None } else { self.heaviest_neighbour(clause, rng) };
            let Some(donor) = neighbour.or_else(|| self.random_donor(rng)) else { continue };
            // A clause of just the initial weight gives it all; any other a fifth and a little more.
            let amount = match self.scores.weight(donor) {
                INITIAL => INITIAL,
                weight => (2 * weight + INITIAL) / 10,
            };
            self.scores.add_weight(donor, -amount);
            self.scores.add_weight(clause, amount);
            self.scores.visits += 2 * VISITS_PER_TICK;
            has_moved = true;
        }
        has_moved
    }

    /// A variable of a false clause. It is flipped where no clause has weight to give.
    fn random_var(&self, rng: &mut impl Rng) -> Var {
        let lits = self.scores.lits(self.falsified.draw(rng).expect("a clause is false"));
        lits[rng.random_range(0..lits.len())].var()
    }
}

impl Mover for Ddfw {
    fn values(&self) -> &[bool] {
        self.scores.values()
    }

    #[inline]
    fn num_false(&self) -> usize {
        self.falsified.members().len()
    }

    #[inline]
    fn step(&mut self, state: &mut State) -> Option<Var> {
        let rng = &mut state.rng;
        let best = self.scores.best_improving(FLIP_SAMPLES, rng);
        let var = best.or_else(|| (!self.transfer(rng)).then(|| self.random_var(rng)));
        if let Some(var) = var {
            self.scores.flip(var, |clause, is_false| self.falsified.set(clause, is_false));
        }
        state.counters.ticks += 4 + std::mem::take(&mut self.scores.visits) / VISITS_PER_TICK;
        var
    }
}
