//! The rows as a linear program with an objective, for lower bounds in optimisation.
//!
//! The simplex method only proposes a multiplier for each row. Any nonnegative multipliers give a
//! valid bound, and it is computed from them in integers.

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::rows::{Row, Rows};
use super::simplex::{Outcome, Simplex};
use crate::{Cartesian, Context, Lit, Var};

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
    /// No model has the fixed literals.
    Refuted,
    /// It is too large, or integer arithmetic does not confirm that it is infeasible.
    Abandoned,
}

/// The linear relaxation of minimising the weight of the true terms, subject to the clauses and
/// counts of a formula, with each variable between 0 and 1.
pub struct LinearProgram {
    rows: Rows,
    simplex: Simplex,
    terms: Vec<(Lit, u64)>,
    /// The simplex method gets the weights divided by this.
    unit: f64,
    fixed: Cartesian,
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
        let mut program = LinearProgram { rows, simplex, terms, unit, fixed: Cartesian::default() };
        program.fix([].into_iter());
        program
    }

    /// Requires at least `bound` of `lits` to be true.
    pub fn add_row(&mut self, bound: usize, lits: &[Lit]) {
        self.rows.push(Row { lits, bound });
        self.simplex.add_row(Row { lits, bound });
    }

    /// Fixes `lits`, and frees all other variables. Of two opposite literals, the first counts.
    pub fn fix(&mut self, lits: impl Iterator<Item = Lit>) {
        self.fixed = Cartesian::default();
        self.fixed.grow(self.rows.num_vars());
        for lit in lits {
            if self.fixed.is_free(lit) {
                self.fixed.assign(lit);
            }
        }
        self.simplex.assume(&self.rows, &self.fixed, None);
    }

    /// Works for about `ticks`.
    pub fn solve(&mut self, ticks: u64) -> Status {
        match self.simplex.solve(&self.rows, self.simplex.ticks.saturating_add(ticks)) {
            Outcome::Feasible => Status::Solved,
            Outcome::Unfinished => Status::Unfinished,
            Outcome::Infeasible(sum) if self.combine(&[], &sum, 1.0).least > 0 => Status::Refuted,
            Outcome::Infeasible(_) | Outcome::TooLarge => Status::Abandoned,
        }
    }

    /// The ticks spent since the last call.
    pub fn take_ticks(&mut self) -> u64 {
        std::mem::take(&mut self.simplex.ticks)
    }

    /// The value of each variable in the current solution.
    pub fn values(&self) -> impl Iterator<Item = (Var, f64)> {
        (0..self.rows.num_vars()).map(Var::new).map(|var| (var, self.simplex.value(var.lit(true))))
    }

    /// The lower bound that the current dual values give on the cost of any model that has the
    /// fixed literals.
    pub fn dual_bound(&mut self) -> DualBound {
        let rows = self.simplex.duals().iter().map(|&(id, _)| self.rows.get(id).lits.len());
        self.simplex.ticks += (self.rows.num_vars() + rows.sum::<usize>()) as u64;
        self.combine(&self.terms, self.simplex.duals(), self.unit)
    }

    /// Subtracts each row, times its multiplier and `factor`, from the weighted sum of `terms`.
    fn combine(
        &self,
        terms: &[(Lit, u64)],
        multipliers: &[(usize, f64)],
        factor: f64,
    ) -> DualBound {
        let (mut costs, mut least) = (vec![0i128; 2 * self.rows.num_vars()], 0);
        terms.iter().for_each(|&(lit, weight)| costs[lit.index()] += SCALE * i128::from(weight));
        for &(id, multiplier) in multipliers {
            let multiplier =
                (multiplier * factor * SCALE as f64).clamp(0.0, MAX_MULTIPLIER) as i128;
            let Row { lits, bound } = self.rows.get(id);
            lits.iter().for_each(|lit| costs[lit.index()] -= multiplier);
            least += multiplier * bound as i128;
        }
        for var in (0..self.rows.num_vars()).map(Var::new) {
            let [no, yes] = [false, true].map(|value| var.lit(value).index());
            let fixed = self.fixed.value(var.lit(true)).map(|value| costs[var.lit(value).index()]);
            let paid = fixed.unwrap_or(costs[no].min(costs[yes]));
            least += paid;
            [no, yes].iter().for_each(|&at| costs[at] = fixed.map_or(costs[at] - paid, |_| 0));
        }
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

    /// The constant, as nearly as a float has it.
    pub fn value(&self) -> f64 {
        self.least as f64 / SCALE as f64
    }

    /// The literals that are false in every model that costs at most `budget`.
    pub fn unaffordable(&self, budget: u64) -> impl Iterator<Item = Lit> {
        let room = SCALE * i128::from(budget) - self.least;
        (0..self.costs.len()).filter(move |&index| self.costs[index] > room).map(Lit::from_index)
    }
}
