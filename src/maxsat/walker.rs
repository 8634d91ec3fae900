//! The state of the [local search](super::weighting): an assignment, a dynamic weight for each clause,
//! and the false clauses, of which the hard and the soft ones are kept apart.

use rand::Rng;
use stalsat_domains::internal::normalize;

use super::instance::Instance;
use crate::walk::{Pool, Scores};
use crate::{Formula, Model, Var};

/// How many improving variables are compared for a flip.
const SAMPLES: usize = 20;
/// What a false clause gains in a local minimum, if it is hard or else of average weight.
const HARD_GAIN: i64 = 48;
const SOFT_GAIN: i64 = 16;
/// A soft clause gains this many times at most.
const MAX_GAINS: i64 = 100;

/// The false clauses, and what they cost.
struct Falsified {
    /// For each clause, its weight in the problem, which is 0 if it is hard.
    costs: Vec<u64>,
    /// The false clauses that are hard, and those that are soft.
    pools: [Pool; 2],
    cost: u64,
}

impl Falsified {
    #[inline]
    fn set(&mut self, clause: usize, is_false: bool) {
        let cost = self.costs[clause];
        self.pools[usize::from(cost > 0)].set(clause, is_false);
        self.cost = if is_false { self.cost + cost } else { self.cost - cost };
    }
}

pub(super) struct Walker {
    scores: Scores,
    falsified: Falsified,
    /// For each clause, the weight that it starts with and that it gains in a local minimum.
    gains: Vec<i64>,
    pub(super) ticks: u64,
}

impl Walker {
    pub(super) fn new(instance: &Instance, start: &Model) -> Walker {
        let (mut formula, mut costs) = (Formula::new(), Vec::new());
        formula.declare_vars(start.values.len());
        for (cost, mut lits) in instance.clauses() {
            if normalize(&mut lits) {
                costs.push(cost);
                formula.add_clause(&lits);
            }
        }
        let total: u64 = instance.terms.iter().map(|term| term.weight).sum();
        let mean = total as f64 / instance.terms.len().max(1) as f64;
        let gain = |&cost: &u64| match cost {
            0 => HARD_GAIN,
            _ => ((SOFT_GAIN as f64 * cost as f64 / mean) as i64).max(1),
        };
        let gains: Vec<i64> = costs.iter().map(gain).collect();
        let pools = [(); 2].map(|()| Pool::new(costs.len()));
        let mut falsified = Falsified { costs, pools, cost: instance.offset };
        let mut scores = Scores::new(formula, start.values.clone(), |clause| gains[clause]);
        scores.false_clauses().for_each(|clause| falsified.set(clause, true));
        Walker { ticks: std::mem::take(&mut scores.visits), scores, falsified, gains }
    }

    /// The number of literals in the clauses.
    pub(super) fn size(&self) -> u64 {
        self.scores.num_literals() as u64
    }

    /// The cost of the assignment, if it satisfies the hard clauses.
    pub(super) fn cost(&self) -> Option<u64> {
        self.falsified.pools[0].members().is_empty().then_some(self.falsified.cost)
    }

    /// The assignment. Its relaxation variables mean nothing.
    pub(super) fn model(&self) -> Model {
        Model { values: self.scores.values().to_vec() }
    }

    /// The best of some variables whose flips lower the dynamic weight of the false clauses.
    pub(super) fn best_improving(&mut self, rng: &mut impl Rng) -> Option<Var> {
        self.scores.best_improving(SAMPLES, rng)
    }

    pub(super) fn flip(&mut self, var: Var) {
        self.scores.flip(var, |clause, is_false| self.falsified.set(clause, is_false));
        self.ticks += 4 + std::mem::take(&mut self.scores.visits) / 2;
    }

    /// In a local minimum, makes the false clauses heavier: the hard ones if there are any.
    /// Returns the best variable of one of them.
    pub(super) fn escape(&mut self, rng: &mut impl Rng) -> Option<Var> {
        let [hard, soft] = &self.falsified.pools;
        let is_hard = !hard.members().is_empty();
        let pool = if is_hard { hard } else { soft };
        for clause in pool.members().iter().map(|&clause| clause as usize) {
            if is_hard || self.scores.weight(clause) < MAX_GAINS * self.gains[clause] {
                self.scores.add_weight(clause, self.gains[clause]);
            }
        }
        self.ticks += 2 * pool.members().len() as u64;
        let vars = self.scores.lits(pool.draw(rng)?).iter().map(|lit| lit.var());
        vars.max_by_key(|&var| self.scores.score(var))
    }
}
