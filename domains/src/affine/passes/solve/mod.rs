//! One solution of a whole system of equations, or the finding that it has none.
//!
//! This is far cheaper than the reduced form that propagation needs, and so reaches systems that
//! no matrix can hold. A `plan` leaves a small part of a sparse system to `dense` elimination, and
//! tells the cost before it is paid.

mod dense;
mod plan;
#[cfg(test)]
mod tests;

pub(super) use dense::Failure;
use plan::Plan;

use crate::Context;
use crate::bits::{self, Rows};
use crate::lists::Lists;

/// The greatest dense part, in bits: 512 MiB.
const MAX_BITS: u64 = 1 << 32;
/// The words that may hold the defined variables as sums of columns: 32 MiB.
const TABLE_WORDS: usize = 1 << 22;

/// Equations over variables that are numbered from 0.
#[derive(Debug, Default)]
pub(super) struct System {
    num_vars: usize,
    vars: Vec<u32>,
    /// For each equation, where its variables end and whether their sum is odd.
    equations: Vec<(usize, bool)>,
}

impl System {
    /// Adds an equation over distinct variables.
    pub(super) fn push(&mut self, vars: impl IntoIterator<Item = u32>, odd: bool) {
        for var in vars {
            self.num_vars = self.num_vars.max(var as usize + 1);
            self.vars.push(var);
        }
        self.equations.push((self.vars.len(), odd));
    }

    fn len(&self) -> usize {
        self.equations.len()
    }

    fn vars(&self, id: usize) -> &[u32] {
        let start = id.checked_sub(1).map_or(0, |before| self.equations[before].0);
        &self.vars[start..self.equations[id].0]
    }

    fn is_odd(&self, id: usize) -> bool {
        self.equations[id].1
    }

    /// For each variable, its equations.
    fn occurrences(&self) -> Lists<u32> {
        let pairs = (0..self.len())
            .flat_map(|id| self.vars(id).iter().map(move |&var| (var as usize, id as u32)));
        Lists::new(self.num_vars, pairs)
    }

    /// The system whose solutions are the sets of these equations that sum to `0 = 1`.
    pub(super) fn dual(&self) -> System {
        let mut dual = System { num_vars: self.len(), ..System::default() };
        let occurrences = self.occurrences();
        (0..self.num_vars).for_each(|var| dual.push(occurrences.get(var).iter().copied(), false));
        dual.push((0..self.len() as u32).filter(|&id| self.is_odd(id as usize)), true);
        dual
    }

    /// Plans the elimination, in linear time.
    pub(super) fn plan(&self, cx: &mut Context) -> Elimination<'_> {
        cx.tick((self.vars.len() + 8 * self.len()) as u64);
        Elimination { system: self, plan: Plan::new(self), table_words: TABLE_WORDS }
    }
}

/// A system with the plan to solve it.
pub(super) struct Elimination<'a> {
    system: &'a System,
    plan: Plan,
    table_words: usize,
}

impl Elimination<'_> {
    /// The ticks that [`Elimination::solve`] takes, or `None` if it would take too much memory.
    pub(super) fn cost(&self) -> Option<u64> {
        let (rows, columns) = (self.plan.rows.len(), self.plan.columns.len());
        (rows as u64 * columns as u64 <= MAX_BITS).then(|| dense::cost(rows, columns))
    }

    /// A value for each variable.
    pub(super) fn solve(&self, cx: &mut Context) -> Result<Vec<bool>, Failure> {
        let Elimination { system, plan, .. } = self;
        let solution = dense::solve(self.dense_part(cx)?, plan.columns.len(), cx)?;
        let mut values = vec![false; system.num_vars];
        for (column, &var) in plan.columns.iter().enumerate() {
            values[var as usize] = bits::get(&solution, column);
        }
        for &(id, var) in plan.defining.iter().chain(plan.peeled.iter().rev()) {
            // The variable itself is still false, and so adds nothing.
            let vars = system.vars(id as usize).iter();
            values[var as usize] =
                vars.fold(system.is_odd(id as usize), |sum, &other| sum ^ values[other as usize]);
        }
        Ok(values)
    }

    /// The plan's rows, with each defined variable replaced by its sum of columns and a constant.
    /// To bound the memory that those sums take, they are made for a stripe of columns at a time.
    fn dense_part(&self, cx: &mut Context) -> Result<Rows, Failure> {
        let Elimination { system, plan, .. } = self;
        let constant = plan.columns.len();
        let mut matrix = Rows::zeros(plan.rows.len(), constant + 1);
        if plan.rows.is_empty() {
            return Ok(matrix);
        }
        // The columns come first, then the constant, then the defined variables in order.
        let mut places = vec![0; system.num_vars];
        (0..).zip(&plan.columns).for_each(|(place, &var)| places[var as usize] = place);
        for (place, &(_, var)) in (constant + 1..).zip(&plan.defining) {
            places[var as usize] = place;
        }
        let width = (self.table_words / (plan.defining.len() + 1)).clamp(1, matrix.width());
        let mut sums = Rows::zeros(plan.defining.len(), 64 * width);
        let mut sum = vec![0; width];
        for start in (0..matrix.width()).step_by(width) {
            let stripe = 64 * start..64 * (start + width);
            let equations =
                plan.defining.iter().map(|&(id, _)| id).chain(plan.rows.iter().copied());
            for (at, id) in equations.enumerate() {
                let vars = system.vars(id as usize);
                let own_place = constant + 1 + at;
                let terms = vars.iter().map(|&var| places[var as usize]);
                sum.fill(0);
                for place in terms.chain(system.is_odd(id as usize).then_some(constant)) {
                    if place > constant && place != own_place {
                        bits::add(&mut sum, sums.row(place - constant - 1));
                    } else if place <= constant && stripe.contains(&place) {
                        bits::flip(&mut sum, place - stripe.start);
                    }
                }
                let target = match at.checked_sub(plan.defining.len()) {
                    None => sums.row_mut(at),
                    Some(row) => &mut matrix.row_mut(row)[start..],
                };
                target.iter_mut().zip(&sum).for_each(|(word, sum)| *word = *sum);
                cx.tick((vars.len() * (1 + width / 8) / 2) as u64);
                if at % 1024 == 1023 && cx.must_stop() {
                    return Err(Failure::Stopped);
                }
            }
        }
        Ok(matrix)
    }
}
