//! The state of the [local search](super::weighting): an assignment, a dynamic weight for each clause,
//! and for each variable by how much its flip would lower the weight of the false clauses.

use rand::Rng;
use stalsat_domains::internal::{Lists, normalize};

use super::instance::Instance;
use crate::{Formula, Lit, Model, Var};

/// How many improving variables are compared for a flip.
const SAMPLES: usize = 20;
/// What a false clause gains in a local minimum, if it is hard or else of average weight.
const HARD_GAIN: i64 = 48;
const SOFT_GAIN: i64 = 16;
/// A soft clause gains this many times at most.
const MAX_GAINS: i64 = 100;

const ABSENT: u32 = u32::MAX;

/// A set of indices from which one can be drawn at random.
struct Pool {
    members: Vec<u32>,
    positions: Vec<u32>,
}

impl Pool {
    fn new(size: usize) -> Pool {
        Pool { members: Vec::new(), positions: vec![ABSENT; size] }
    }

    #[inline]
    fn set(&mut self, index: usize, is_member: bool) {
        let at = self.positions[index];
        if is_member && at == ABSENT {
            self.positions[index] = self.members.len() as u32;
            self.members.push(index as u32);
        } else if !is_member && at != ABSENT {
            self.members.swap_remove(at as usize);
            self.members.get(at as usize).inspect(|&&moved| self.positions[moved as usize] = at);
            self.positions[index] = ABSENT;
        }
    }

    fn draw(&self, rng: &mut impl Rng) -> Option<usize> {
        let count = self.members.len() as u32;
        (count > 0).then(|| self.members[rng.random_range(0..count) as usize] as usize)
    }
}

#[derive(Clone, Copy, Default)]
struct Clause {
    /// Its weight in the problem, which is 0 if it is hard.
    cost: u64,
    gain: i64,
    weight: i64,
    /// The number of its true literals, and the XOR of their variables' indices.
    true_count: u32,
    true_vars: u32,
}

/// An assignment, and what flipping each variable would gain.
struct Tally {
    clauses: Vec<Clause>,
    values: Vec<bool>,
    scores: Vec<i64>,
    improving: Pool,
    /// The false clauses that are hard, and those that are soft.
    falsified: [Pool; 2],
    cost: u64,
}

impl Tally {
    /// Adds `amount` to the score of each variable that can change whether a clause is true.
    #[inline]
    fn credit(&mut self, clause: usize, lits: &[Lit], amount: i64) {
        let mut add = |var: usize, amount: i64| {
            self.scores[var] += amount;
            self.improving.set(var, self.scores[var] > 0);
        };
        match self.clauses[clause] {
            Clause { true_count: 0, .. } => {
                lits.iter().for_each(|it| add(it.var().index(), amount))
            }
            Clause { true_count: 1, true_vars, .. } => add(true_vars as usize, -amount),
            _ => {}
        }
    }

    /// Enters a clause into the scores and the false clauses, or with `is_in` false takes it out.
    #[inline]
    fn enter(&mut self, index: usize, lits: &[Lit], is_in: bool) {
        let Clause { cost, weight, true_count, .. } = self.clauses[index];
        self.credit(index, lits, if is_in { weight } else { -weight });
        if true_count == 0 {
            self.falsified[usize::from(cost > 0)].set(index, is_in);
            self.cost = if is_in { self.cost + cost } else { self.cost - cost };
        }
    }
}

pub(super) struct Walker {
    formula: Formula,
    occurrences: Lists<u32>,
    tally: Tally,
    pub(super) ticks: u64,
}

impl Walker {
    pub(super) fn new(instance: &Instance, start: &Model) -> Walker {
        let (mut formula, mut clauses, values) = (Formula::new(), Vec::new(), start.values.clone());
        formula.declare_vars(values.len());
        let total: u64 = instance.terms.iter().map(|term| term.weight).sum();
        let mean = total as f64 / instance.terms.len().max(1) as f64;
        for (cost, mut lits) in instance.clauses() {
            if normalize(&mut lits) {
                let soft_gain = ((SOFT_GAIN as f64 * cost as f64 / mean) as i64).max(1);
                let gain = if cost == 0 { HARD_GAIN } else { soft_gain };
                let trues = lits.iter().filter(|&&lit| start.value(lit)).map(|it| it.var().index());
                let (true_count, true_vars) =
                    trues.fold((0, 0), |(count, vars), var| (count + 1, vars ^ var as u32));
                clauses.push(Clause { cost, gain, weight: gain, true_count, true_vars });
                formula.add_clause(&lits);
            }
        }
        let (scores, improving) = (vec![0; values.len()], Pool::new(values.len()));
        let falsified = [(); 2].map(|()| Pool::new(clauses.len()));
        let cost = instance.offset;
        let mut tally = Tally { clauses, values, scores, improving, falsified, cost };
        formula.clauses().enumerate().for_each(|(index, lits)| tally.enter(index, lits, true));
        let occurrences = Lists::of_occurrences(&formula);
        Walker { ticks: 4 * occurrences.size() as u64, formula, occurrences, tally }
    }

    /// The number of literals in the clauses.
    pub(super) fn size(&self) -> u64 {
        self.occurrences.size() as u64
    }

    /// The cost of the assignment, if it satisfies the hard clauses.
    pub(super) fn cost(&self) -> Option<u64> {
        self.tally.falsified[0].members.is_empty().then_some(self.tally.cost)
    }

    /// The assignment. Its relaxation variables mean nothing.
    pub(super) fn model(&self) -> Model {
        Model { values: self.tally.values.clone() }
    }

    /// The best of some variables whose flips lower the dynamic weight of the false clauses.
    pub(super) fn best_improving(&mut self, rng: &mut impl Rng) -> Option<usize> {
        let Tally { improving, scores, .. } = &self.tally;
        let count = SAMPLES.min(improving.members.len());
        self.ticks += count as u64;
        (0..count).filter_map(|_| improving.draw(rng)).max_by_key(|&var| scores[var])
    }

    pub(super) fn flip(&mut self, var: usize) {
        self.tally.values[var] ^= true;
        let made = Var::new(var).lit(self.tally.values[var]);
        for (lit, change) in [(made, 1), (!made, -1)] {
            for &index in self.occurrences.get(lit.index()) {
                let (index, lits) = (index as usize, self.formula.clause(index as usize));
                self.tally.enter(index, lits, false);
                let clause = &mut self.tally.clauses[index];
                clause.true_count = clause.true_count.wrapping_add_signed(change);
                clause.true_vars ^= var as u32;
                self.tally.enter(index, lits, true);
            }
            self.ticks += 2 + self.occurrences.get(lit.index()).len() as u64;
        }
    }

    /// In a local minimum, makes the false clauses heavier: the hard ones if there are any.
    /// Returns the best variable of one of them.
    pub(super) fn escape(&mut self, rng: &mut impl Rng) -> Option<usize> {
        let tally = &mut self.tally;
        let kind = usize::from(tally.falsified[0].members.is_empty());
        for at in 0..tally.falsified[kind].members.len() {
            let index = tally.falsified[kind].members[at] as usize;
            let Clause { gain, weight, .. } = tally.clauses[index];
            if kind == 0 || weight < MAX_GAINS * gain {
                tally.clauses[index].weight += gain;
                tally.credit(index, self.formula.clause(index), gain);
            }
        }
        self.ticks += 2 * tally.falsified[kind].members.len() as u64;
        let lits = self.formula.clause(tally.falsified[kind].draw(rng)?);
        lits.iter().map(|lit| lit.var().index()).max_by_key(|&var| tally.scores[var])
    }
}
