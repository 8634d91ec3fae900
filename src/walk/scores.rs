//! The bookkeeping of local search with clause weights.
//!
//! The *score* of a variable is the amount by which its flip would lower the weight of the false
//! clauses. As in a [`Tally`](super::Tally), each clause has the number of its true literals and the
//! XOR of their variables, so a flip updates all scores in one visit to the variable's occurrences.

use rand::Rng;
use stalsat_domains::internal::Lists;
use stalsat_domains::{Formula, Lit, Var};

#[derive(Clone, Copy)]
struct Clause {
    weight: i64,
    true_count: u32,
    true_vars: u32,
}

/// The variables' scores, and a list that has every variable with a positive one.
struct Ranking {
    scores: Vec<i64>,
    /// A variable whose score has fallen stays here until the list is next read.
    improving: Vec<u32>,
    is_listed: Vec<bool>,
}

impl Ranking {
    #[inline]
    fn add(&mut self, var: usize, amount: i64) {
        self.scores[var] += amount;
        if self.scores[var] > 0 && !std::mem::replace(&mut self.is_listed[var], true) {
            self.improving.push(var as u32);
        }
    }

    /// The variable at `position` in the list. If its score is not positive, it is taken off instead.
    #[inline]
    fn read(&mut self, position: usize) -> Option<usize> {
        let var = self.improving[position] as usize;
        if self.scores[var] <= 0 {
            self.is_listed[var] = false;
            self.improving.swap_remove(position);
        }
        (self.scores[var] > 0).then_some(var)
    }
}

/// An assignment to weighted clauses of distinct variables.
pub(crate) struct Scores {
    formula: Formula,
    occurrences: Lists<u32>,
    clauses: Vec<Clause>,
    values: Vec<bool>,
    ranking: Ranking,
    /// For each variable, the number of flips that had been made with its last one.
    flipped_at: Vec<u64>,
    flips: u64,
    /// The entries of lists that have been read or changed since the caller last took this count.
    pub(crate) visits: u64,
}

impl Scores {
    /// Gives each clause the weight that `weight_of` has for its index.
    pub(crate) fn new(
        formula: Formula,
        values: Vec<bool>,
        weight_of: impl Fn(usize) -> i64,
    ) -> Scores {
        let clause = |lits: &[Lit]| {
            let trues = lits.iter().filter(|lit| values[lit.var().index()] == lit.is_positive());
            let (true_count, true_vars) = trues
                .fold((0, 0), |(count, vars), lit| (count + 1, vars ^ lit.var().index() as u32));
            Clause { weight: 0, true_count, true_vars }
        };
        let (occurrences, size) = (Lists::of_occurrences(&formula), values.len());
        let (scores, is_listed) = (vec![0; size], vec![false; size]);
        let mut this = Scores {
            clauses: formula.clauses().map(clause).collect(),
            visits: 4 * occurrences.size() as u64,
            ranking: Ranking { scores, improving: Vec::new(), is_listed },
            flipped_at: vec![0; size],
            flips: 0,
            formula,
            occurrences,
            values,
        };
        (0..this.num_clauses()).for_each(|clause| this.add_weight(clause, weight_of(clause)));
        this
    }

    pub(crate) fn false_clauses(&self) -> impl Iterator<Item = usize> {
        (0..self.num_clauses()).filter(|&clause| self.is_false(clause))
    }

    pub(crate) fn values(&self) -> &[bool] {
        &self.values
    }

    pub(crate) fn num_clauses(&self) -> usize {
        self.clauses.len()
    }

    pub(crate) fn num_literals(&self) -> usize {
        self.occurrences.size()
    }

    #[inline]
    pub(crate) fn lits(&self, clause: usize) -> &[Lit] {
        self.formula.clause(clause)
    }

    #[inline]
    pub(crate) fn occurrences(&self, lit: Lit) -> &[u32] {
        self.occurrences.get(lit.index())
    }

    #[inline]
    pub(crate) fn is_false(&self, clause: usize) -> bool {
        self.clauses[clause].true_count == 0
    }

    #[inline]
    pub(crate) fn weight(&self, clause: usize) -> i64 {
        self.clauses[clause].weight
    }

    #[inline]
    pub(crate) fn score(&self, var: Var) -> i64 {
        self.ranking.scores[var.index()]
    }

    #[inline]
    pub(crate) fn add_weight(&mut self, clause: usize, amount: i64) {
        self.clauses[clause].weight += amount;
        match self.clauses[clause] {
            Clause { true_count: 0, .. } => {
                let lits = self.formula.clause(clause);
                lits.iter().for_each(|lit| self.ranking.add(lit.var().index(), amount));
                self.visits += lits.len() as u64;
            }
            Clause { true_count: 1, true_vars, .. } => {
                self.ranking.add(true_vars as usize, -amount)
            }
            _ => {}
        }
    }

    /// A variable with a positive score: the best of all, or of as many `samples` if there are more.
    /// Of two with one score, the one that was flipped longer ago is the better.
    #[inline]
    pub(crate) fn best_improving(&mut self, samples: usize, rng: &mut impl Rng) -> Option<Var> {
        let (mut best, mut seen) = (None, 0);
        while seen < samples.min(self.ranking.improving.len()) {
            let listed = self.ranking.improving.len();
            let position =
                if listed > samples { rng.random_range(0..listed as u32) as usize } else { seen };
            self.visits += 2;
            if let Some(var) = self.ranking.read(position) {
                best = best.max(Some((self.ranking.scores[var], !self.flipped_at[var], var)));
                seen += 1;
            }
        }
        best.map(|(_, _, var)| Var::new(var))
    }

    /// Flips a variable, and tells `changed` of each clause whether it has become false or else true.
    #[inline]
    pub(crate) fn flip(&mut self, var: Var, mut changed: impl FnMut(usize, bool)) {
        let Scores { formula, occurrences, clauses, ranking, visits, .. } = self;
        let (index, score) = (var.index(), ranking.scores[var.index()]);
        self.values[index] ^= true;
        self.flips += 1;
        self.flipped_at[index] = self.flips;
        let made = var.lit(self.values[index]);
        let (gaining, losing) = (occurrences.get(made.index()), occurrences.get((!made).index()));
        *visits += (gaining.len() + losing.len()) as u64;
        for at in gaining.iter().map(|&at| at as usize) {
            let Clause { weight, true_count, true_vars } = clauses[at];
            (clauses[at].true_count, clauses[at].true_vars) =
                (true_count + 1, true_vars ^ index as u32);
            if true_count == 1 {
                ranking.add(true_vars as usize, weight);
            } else if true_count == 0 {
                formula.clause(at).iter().for_each(|it| ranking.scores[it.var().index()] -= weight);
                *visits += 2 + formula.clause(at).len() as u64;
                changed(at, false);
            }
        }
        for at in losing.iter().map(|&at| at as usize) {
            let clause = &mut clauses[at];
            clause.true_count -= 1;
            clause.true_vars ^= index as u32;
            if clause.true_count == 1 {
                ranking.scores[clause.true_vars as usize] -= clause.weight;
            } else if clause.true_count == 0 {
                formula
                    .clause(at)
                    .iter()
                    .for_each(|it| ranking.add(it.var().index(), clause.weight));
                *visits += 2 + formula.clause(at).len() as u64;
                changed(at, true);
            }
        }
        // Flipping it back would undo exactly this flip.
        ranking.scores[index] = 0;
        ranking.add(index, -score);
    }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;
    use rand::seq::index::sample;
    use rand_chacha::ChaCha8Rng;

    use super::*;

    const VARS: usize = 8;

    fn false_weight(scores: &Scores, values: &[bool]) -> i64 {
        let is_false = |lit: &Lit| values[lit.var().index()] != lit.is_positive();
        let falsified =
            (0..scores.num_clauses()).filter(|&at| scores.lits(at).iter().all(is_false));
        falsified.map(|at| scores.weight(at)).sum()
    }

    #[test]
    fn a_score_is_what_the_flip_would_gain_after_any_flips_and_changes_of_weight() {
        let rng = &mut ChaCha8Rng::seed_from_u64(1);
        for _ in 0..100 {
            let mut formula = Formula::new();
            formula.declare_vars(VARS);
            for len in (1..=4).cycle().take(20) {
                let vars = sample(rng, VARS, len).into_iter().map(Var::new);
                formula.add_clause(&vars.map(|var| var.lit(rng.random())).collect::<Vec<_>>());
            }
            let mut scores = Scores::new(formula, vec![false; VARS], |at| at as i64 % 3);
            let mut is_false: Vec<bool> = (0..20).map(|at| scores.is_false(at)).collect();
            for _ in 0..50 {
                let clause = rng.random_range(0..20);
                scores.add_weight(clause, rng.random_range(-scores.weight(clause)..10));
                scores.flip(Var::new(rng.random_range(0..VARS)), |at, now| is_false[at] = now);
                let gains: [i64; VARS] = std::array::from_fn(|var| {
                    let mut flipped = scores.values.clone();
                    flipped[var] ^= true;
                    false_weight(&scores, &scores.values) - false_weight(&scores, &flipped)
                });
                assert_eq!(scores.ranking.scores, gains);
                assert!((0..20).all(|at| is_false[at] == scores.is_false(at)));
                let best = scores.best_improving(VARS, rng).map(|var| scores.score(var));
                assert_eq!(best, gains.into_iter().max().filter(|&gain| gain > 0));
            }
        }
    }
}
