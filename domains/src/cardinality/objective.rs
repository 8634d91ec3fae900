//! The rows as a linear program with an objective, for lower bounds in optimisation.
//!
//! The simplex method only proposes a multiplier for each row. Any multipliers that are not negative
//! give a valid bound, and it is computed from them in integers.

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::rows::{Row, Rows};
use super::simplex::{Outcome, Simplex};
use crate::{Context, Lit, Var};

/// Weights and multipliers are multiplied by this before they are rounded to integers.
const SCALE: i128 = 1 << 20;
/// A multiplier is cut off here, so that no sum of them overflows.
const MAX_MULTIPLIER: f64 = (1u128 << 84) as f64;
/// The heaviest term costs the simplex method at most this, which suits its tolerances.
const MAX_COST: f64 = 1e5;

/// How far a [`LinearProgram`] has got.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// Its bound may still rise.
    Unfinished,
    /// Its bound rises only with more rows.
    Solved,
    /// It is too large, or seems to have no solution.
    Abandoned,
}

/// The least weight of true terms that the clauses and counts of a formula allow, with each variable
/// between 0 and 1.
pub struct LinearProgram {
    rows: Rows,
    simplex: Simplex,
    terms: Vec<(Lit, u64)>,
    /// The simplex method gets the weights divided by this.
    unit: f64,
    pivots_seen: Option<u64>,
}

impl LinearProgram {
    /// The program for the formula of the context's structure index.
    pub fn new(terms: Vec<(Lit, u64)>, cx: &mut Context) -> LinearProgram {
        let structure = cx.structure();
        let formula = structure.formula();
        let mut rows = Rows::new(formula.num_vars());
        let clauses = formula.clauses().map(|lits| (1, lits));
        let counts: Vec<_> = structure.counts(cx).collect();
        for (bound, lits) in counts.into_iter().chain(clauses) {
            if bound <= lits.len() {
                rows.push(Row { lits, bound });
            }
        }
        let heaviest = terms.iter().map(|term| term.1).max().unwrap_or(1);
        let unit = (heaviest as f64 / MAX_COST).max(1.0);
        let costs = terms.iter().map(|&(lit, weight)| (lit, weight as f64 / unit));
        let simplex = Simplex::minimizing(&rows, costs, &mut ChaCha8Rng::seed_from_u64(cx.seed()));
        LinearProgram { rows, simplex, terms, unit, pivots_seen: None }
    }

    /// Requires at least `bound` of `lits` to be true.
    pub fn add_row(&mut self, bound: usize, lits: &[Lit]) {
        self.rows.push(Row { lits, bound });
        self.simplex.add_row(Row { lits, bound });
    }

    /// Works for about `ticks`.
    pub fn solve(&mut self, ticks: u64) -> Status {
        match self.simplex.solve(&self.rows, self.simplex.ticks + ticks) {
            Outcome::Feasible => Status::Solved,
            Outcome::Unfinished => Status::Unfinished,
            Outcome::Infeasible(_) | Outcome::TooLarge => Status::Abandoned,
        }
    }

    /// The ticks that it has had since the last time.
    pub fn take_ticks(&mut self) -> u64 {
        std::mem::take(&mut self.simplex.ticks)
    }

    /// Whether the solution has changed since the last time.
    pub fn has_moved(&mut self) -> bool {
        self.pivots_seen.replace(self.simplex.pivots) != Some(self.simplex.pivots)
    }

    /// The nearer value of each variable.
    pub fn rounded(&self) -> Vec<Lit> {
        let vars = (0..self.rows.num_vars()).map(Var::new);
        vars.map(|var| var.lit(self.simplex.value(var.lit(true)) > 0.5)).collect()
    }

    /// The bound that the multipliers give as they are now.
    pub fn dual_bound(&mut self) -> DualBound {
        // The objective less the rows times their multipliers, as a cost for each literal.
        let (mut costs, mut least) = (vec![0i128; 2 * self.rows.num_vars()], 0);
        self.terms
            .iter()
            .for_each(|&(lit, weight)| costs[lit.index()] += SCALE * i128::from(weight));
        let mut ticks = costs.len();
        for &(id, dual) in self.simplex.duals() {
            let multiplier = (dual * self.unit * SCALE as f64).clamp(0.0, MAX_MULTIPLIER) as i128;
            let Row { lits, bound } = self.rows.get(id);
            lits.iter().for_each(|lit| costs[lit.index()] -= multiplier);
            least += multiplier * bound as i128;
            ticks += lits.len();
        }
        for pair in costs.chunks_exact_mut(2) {
            let cheaper = pair[0].min(pair[1]);
            least += cheaper;
            pair.iter_mut().for_each(|cost| *cost -= cheaper);
        }
        self.simplex.ticks += ticks as u64;
        DualBound { least, costs }
    }
}

/// Every model costs at least a constant, and on top of that a reduced cost for each true literal.
pub struct DualBound {
    least: i128,
    costs: Vec<i128>,
}

impl DualBound {
    /// No model costs less.
    pub fn least(&self) -> u64 {
        u64::try_from((self.least.max(0) + SCALE - 1) / SCALE).unwrap_or(u64::MAX)
    }

    /// The literals that are false in every model that costs at most `budget`.
    pub fn unaffordable(&self, budget: u64) -> impl Iterator<Item = Lit> {
        let room = SCALE * i128::from(budget) - self.least;
        (0..self.costs.len()).filter(move |&index| self.costs[index] > room).map(Lit::from_index)
    }
}
