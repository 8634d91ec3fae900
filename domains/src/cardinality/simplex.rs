//! The dual simplex method over the rows, with each variable between 0 and 1.
//!
//! Only the kernel of the basis is stored: the inverse of the square matrix of the tight rows and
//! the basic variables. Rows that never get tight cost next to nothing. Unless one is given, the
//! objective is random and serves only to avoid cycling. Every basis stays dual feasible when
//! bounds change, so each call starts where the last one ended. All of this is floating point, so
//! callers confirm each contradiction or bound in integers.

use rand::Rng;

use super::rows::{Row, Rows};
use crate::{Cartesian, Lit, Var};

/// The greatest order of the kernel, whose inverse is dense.
const MAX_ORDER: usize = 3000;
/// The tolerances: the least violation of a bound, the least pivot, and the least nonzero value.
const VIOLATION: f64 = 1e-6;
const PIVOT: f64 = 1e-7;
const ZERO: f64 = 1e-11;
/// A greater violation is first reduced by bound flips, since a pivot reduces it by only about one.
const LONG_STEP: f64 = 8.0;
/// A given objective is perturbed by about this much for each variable, to avoid cycling.
const PERTURBATION: f64 = 1e-5;

pub(super) enum Outcome {
    Feasible,
    /// Rows with positive multipliers whose sum seems to have no solution.
    Infeasible(Vec<(usize, f64)>),
    /// The ticks ran out. Another call goes on.
    Unfinished,
    /// The kernel has outgrown its limit.
    TooLarge,
}

#[derive(Clone, Copy, Default)]
struct Column {
    value: f64,
    /// The reduced cost: a nonbasic free variable is 0 if this is positive, and else 1.
    cost: f64,
    fixed: Option<bool>,
    is_basic: bool,
}

impl Column {
    fn bounds(&self) -> (f64, f64) {
        self.fixed.map_or((0.0, 1.0), |value| (f64::from(value), f64::from(value)))
    }
}

/// A quantity in the program: the surplus of a row, or a variable. A tight row and a basic
/// variable go by their place in the kernel, the others by their index.
#[derive(Clone, Copy, PartialEq)]
enum Term {
    Row(usize),
    Var(usize),
}

#[derive(Default)]
pub(super) struct Simplex {
    vars: Vec<Var>,
    columns: Vec<Column>,
    /// For each row, by how much it exceeds its bound.
    surplus: Vec<f64>,
    basics: Vec<Var>,
    /// The tight rows, each with its dual value.
    tights: Vec<(usize, f64)>,
    /// For each basic variable, how it changes with the surplus of each tight row.
    inverse: Vec<Vec<f64>>,
    /// How the leaving quantity changes with each tight row, and with each variable.
    by_row: Vec<f64>,
    by_var: Vec<f64>,
    touched: Vec<Var>,
    pub(super) ticks: u64,
    pub(super) pivots: u64,
}

fn sign(lit: Lit) -> f64 {
    if lit.is_positive() { 1.0 } else { -1.0 }
}

impl Simplex {
    /// Starts with each variable on the side that the rows with the greatest bounds prefer.
    pub(super) fn new(rows: &Rows, rng: &mut impl Rng) -> Simplex {
        let vars = rows.vars();
        let mut columns = vec![Column::default(); rows.num_vars()];
        let pull = |lit: Lit| rows.with(lit).map(|id| rows.get(id).bound).max();
        for var in &vars {
            let value = pull(var.lit(true)) > pull(var.lit(false));
            let cost = -sign(var.lit(value)) * rng.random_range(1.0..2.0);
            columns[var.index()] = Column { value: value.into(), cost, ..Column::default() };
        }
        Simplex::start(rows, vars, columns)
    }

    /// Minimises the sum of the `costs` of true literals. No two of them may have the same
    /// variable.
    pub(super) fn minimizing(
        rows: &Rows,
        costs: impl Iterator<Item = (Lit, f64)>,
        rng: &mut impl Rng,
    ) -> Simplex {
        let vars: Vec<Var> = (0..rows.num_vars()).map(Var::new).collect();
        let mut columns = vec![Column::default(); vars.len()];
        costs.for_each(|(lit, cost)| columns[lit.var().index()].cost = sign(lit) * cost);
        for (column, var) in columns.iter_mut().zip(&vars) {
            let is_wanted = rows.with(var.lit(true)).len() > rows.with(var.lit(false)).len();
            let value = if column.cost == 0.0 { is_wanted } else { column.cost < 0.0 };
            column.cost -= sign(var.lit(value)) * PERTURBATION * rng.random_range(1.0..2.0);
            column.value = value.into();
        }
        Simplex::start(rows, vars, columns)
    }

    fn start(rows: &Rows, vars: Vec<Var>, columns: Vec<Column>) -> Simplex {
        let by_var = vec![0.0; rows.num_vars()];
        let ticks = 2 * rows.size() as u64;
        let mut simplex = Simplex { vars, columns, by_var, ticks, ..Simplex::default() };
        simplex.surplus.reserve_exact(rows.len());
        rows.iter().for_each(|row| simplex.add_row(row));
        simplex
    }

    /// Takes in the next row, which has no variable that is new.
    pub(super) fn add_row(&mut self, row: Row) {
        let count: f64 = row.lits.iter().map(|&lit| self.value(lit)).sum();
        self.surplus.push(count - row.bound as f64);
    }

    /// The tight rows, each with its dual value.
    pub(super) fn duals(&self) -> &[(usize, f64)] {
        &self.tights
    }

    pub(super) fn vars(&self) -> &[Var] {
        &self.vars
    }

    pub(super) fn value(&self, lit: Lit) -> f64 {
        let value = self.columns[lit.var().index()].value;
        if lit.is_positive() { value } else { 1.0 - value }
    }

    pub(super) fn surplus(&self, id: usize) -> f64 {
        self.surplus[id]
    }

    /// Raises the bound of a row by `amount`, or lowers it again.
    pub(super) fn raise(&mut self, id: usize, amount: f64) {
        self.surplus[id] -= amount;
    }

    /// Fixes the variables that have `values`, and that of `probe`. Frees the others.
    pub(super) fn assume(&mut self, rows: &Rows, values: &Cartesian, probe: Option<Lit>) {
        self.ticks += self.vars.len() as u64 / 2;
        for at in 0..self.vars.len() {
            let var = self.vars[at];
            let column = &mut self.columns[var.index()];
            let probed = probe.filter(|lit| lit.var() == var).map(Lit::is_positive);
            column.fixed = probed.or(values.value(var.lit(true)));
            let stays = column.cost.abs() < PIVOT && column.fixed.is_none();
            let step = f64::from(column.fixed.unwrap_or(column.cost < 0.0)) - column.value;
            if !column.is_basic && !stays && step != 0.0 {
                self.shift(rows, var, step);
            }
        }
    }

    /// Pivots until the program is decided, or `self.ticks` has passed `limit`.
    pub(super) fn solve(&mut self, rows: &Rows, limit: u64) -> Outcome {
        self.restore_tight_rows(rows);
        while let Some((leaving, gap)) = self.worst_violation() {
            if self.basics.len() >= MAX_ORDER {
                return Outcome::TooLarge;
            } else if self.ticks > limit {
                return Outcome::Unfinished;
            }
            self.express(rows, leaving);
            let gap = if gap.abs() > LONG_STEP { self.flip_bounds(rows, gap) } else { gap };
            let Some(entering) = self.ratio_test(gap.signum()) else {
                let tights = self.tights.iter().zip(&self.by_row);
                let mut sum: Vec<_> =
                    tights.map(|(t, slope)| (t.0, -gap.signum() * slope)).collect();
                sum.retain(|&(_, multiplier)| multiplier > PIVOT);
                if let Term::Row(id) = leaving {
                    sum.push((id, 1.0));
                }
                return Outcome::Infeasible(sum);
            };
            self.pivot(rows, leaving, entering, gap);
        }
        Outcome::Feasible
    }

    fn shift(&mut self, rows: &Rows, var: Var, step: f64) {
        self.columns[var.index()].value += step;
        for lit in [var.lit(true), var.lit(false)] {
            self.ticks += 1 + rows.with(lit).len() as u64 / 4;
            rows.with(lit).for_each(|id| self.surplus[id] += sign(lit) * step);
        }
    }

    /// Moves the basic variables until no tight row has a surplus. That also undoes drift.
    fn restore_tight_rows(&mut self, rows: &Rows) {
        let surpluses = self.tights.iter().map(|&(id, _)| self.surplus[id]).enumerate();
        let errors: Vec<(usize, f64)> = surpluses.filter(|(_, error)| error.abs() > 1e-9).collect();
        self.ticks += (self.basics.len() * (1 + errors.len() / 4)) as u64;
        for at in 0..self.basics.len() {
            let step: f64 = errors.iter().map(|&(t, error)| -error * self.inverse[at][t]).sum();
            if step.abs() > ZERO {
                self.shift(rows, self.basics[at], step);
            }
        }
    }

    /// The quantity that is furthest out of bounds, and by how much it has to rise.
    fn worst_violation(&mut self) -> Option<(Term, f64)> {
        self.ticks += (4 + self.surplus.len() / 8 + self.basics.len() / 2) as u64;
        let rows = self.surplus.iter().enumerate().map(|(id, s)| (Term::Row(id), (-s).max(0.0)));
        let vars = self.basics.iter().enumerate().map(|(at, var)| {
            let column = &self.columns[var.index()];
            let (lower, upper) = column.bounds();
            (Term::Var(at), column.value.clamp(lower, upper) - column.value)
        });
        let violated = rows.chain(vars).filter(|(_, gap)| gap.abs() > VIOLATION);
        violated.max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()))
    }

    /// Writes `leaving` in terms of the tight rows and the nonbasic variables.
    fn express(&mut self, rows: &Rows, leaving: Term) {
        self.touched.drain(..).for_each(|var| self.by_var[var.index()] = 0.0);
        let mut add_row = |id: usize, factor: f64, ticks: &mut u64| {
            *ticks += 1 + rows.get(id).lits.len() as u64 / 2;
            for &lit in rows.get(id).lits {
                let slope = &mut self.by_var[lit.var().index()];
                if *slope == 0.0 {
                    self.touched.push(lit.var());
                }
                // The tiny term keeps a slope that cancels from being zero, which means untouched.
                *slope = (*slope + factor * sign(lit)) + f64::MIN_POSITIVE;
            }
        };
        self.by_row.clear();
        match leaving {
            Term::Var(at) => self.by_row.extend_from_slice(&self.inverse[at]),
            Term::Row(id) => {
                add_row(id, 1.0, &mut self.ticks);
                self.by_row.resize(self.tights.len(), 0.0);
                for &lit in rows.get(id).lits {
                    if self.columns[lit.var().index()].is_basic {
                        let at = self.basics.iter().position(|&var| var == lit.var());
                        let slopes = &self.inverse[at.expect("a basic variable has a place")];
                        self.by_row.iter_mut().zip(slopes).for_each(|(to, s)| *to += sign(lit) * s);
                        self.ticks += 1 + slopes.len() as u64 / 6;
                    }
                }
            }
        }
        for (slope, &(id, _)) in self.by_row.iter_mut().zip(&self.tights) {
            if slope.abs() > ZERO {
                add_row(id, -*slope, &mut self.ticks);
            } else {
                *slope = 0.0;
            }
        }
        self.ticks += (self.touched.len() + self.tights.len() / 4) as u64;
    }

    /// The cheapest quantity to move, so that the leaving one moves in `direction`.
    fn ratio_test(&self, direction: f64) -> Option<Term> {
        self.ratios(direction).min_by(|a, b| a.1.total_cmp(&b.1)).map(|(term, _)| term)
    }

    /// Moves the cheapest variables to their other bounds for as long as that leaves some of `gap`,
    /// and returns what is left (the long-step rule). The next pivot has a ratio no smaller than
    /// theirs, and so gives their reduced costs the signs that their new values need.
    fn flip_bounds(&mut self, rows: &Rows, gap: f64) -> f64 {
        let mut ratios: Vec<(Term, f64)> = self.ratios(gap.signum()).collect();
        ratios.sort_unstable_by(|a, b| a.1.total_cmp(&b.1));
        self.ticks += 4 * ratios.len() as u64;
        let mut left = gap.abs();
        for (term, _) in ratios {
            match term {
                Term::Var(index) if self.by_var[index].abs() + VIOLATION < left => {
                    left -= self.by_var[index].abs();
                    self.shift(rows, Var::new(index), 1.0 - 2.0 * self.columns[index].value);
                }
                _ => break,
            }
        }
        self.restore_tight_rows(rows);
        left.copysign(gap)
    }

    /// The quantities that can move the leaving one in `direction`, each with its cost for a unit.
    fn ratios(&self, direction: f64) -> impl Iterator<Item = (Term, f64)> {
        let tights = self.tights.iter().zip(&self.by_row).enumerate();
        let rows =
            tights.map(move |(at, (&(_, dual), slope))| (Term::Row(at), dual, direction * slope));
        let vars = self.touched.iter().filter_map(move |var| {
            let column = &self.columns[var.index()];
            let away = if column.value < 0.5 { 1.0 } else { -1.0 };
            let gain = away * direction * self.by_var[var.index()];
            let can_move = !column.is_basic && column.fixed.is_none();
            can_move.then_some((Term::Var(var.index()), away * column.cost, gain))
        });
        // The added constant makes a large pivot win among ratios that are nearly equal.
        let helpful = rows.chain(vars).filter(|&(_, _, gain)| gain > PIVOT);
        helpful.map(|(term, cost, gain)| (term, (cost.max(0.0) + 1e-7) / gain))
    }

    /// Brings `leaving` to its bound by moving `entering`, and swaps their roles.
    fn pivot(&mut self, rows: &Rows, leaving: Term, entering: Term, gap: f64) {
        self.pivots += 1;
        let (slope, cost, pushes) = match entering {
            Term::Row(at) => (self.by_row[at], self.tights[at].1, vec![(at, 1.0)]),
            Term::Var(index) => {
                let pushes = self.pushes(rows, Var::new(index));
                (self.by_var[index], self.columns[index].cost, pushes)
            }
        };
        let (step, price) = (gap / slope, cost / slope);
        for var in &self.touched {
            self.columns[var.index()].cost -= price * self.by_var[var.index()];
        }
        self.tights.iter_mut().zip(&self.by_row).for_each(|(tight, s)| tight.1 -= price * s);

        let support: Vec<usize> =
            (0..self.by_row.len()).filter(|&t| self.by_row[t] != 0.0).collect();
        let is_dense = 4 * support.len() > self.by_row.len();
        let update_ticks = if is_dense { self.by_row.len() / 12 } else { support.len() / 3 };
        if let Term::Var(index) = entering {
            self.columns[index].is_basic = true;
            self.basics.push(Var::new(index));
            self.inverse.push(vec![0.0; self.tights.len()]);
        }
        self.ticks += (self.basics.len() * (2 + pushes.len()) / 2) as u64;
        for at in 0..self.basics.len() {
            let (var, slopes) = (self.basics[at], &mut self.inverse[at]);
            let mut rate: f64 = pushes.iter().map(|&(t, push)| push * slopes[t]).sum();
            rate += f64::from(entering == Term::Var(var.index()));
            let factor = if rate.abs() > ZERO { rate / slope } else { 0.0 };
            if factor != 0.0 && is_dense {
                slopes.iter_mut().zip(&self.by_row).for_each(|(to, s)| *to -= factor * s);
            } else if factor != 0.0 {
                support.iter().for_each(|&t| slopes[t] -= factor * self.by_row[t]);
            }
            exchange(slopes, leaving, entering, |_| factor);
            if factor != 0.0 {
                self.ticks += 1 + update_ticks as u64;
                self.shift(rows, var, rate * step);
            }
        }
        exchange(&mut self.tights, leaving, entering, |id| (id, price));
        if let Term::Var(at) = leaving {
            self.inverse.swap_remove(at);
            let column = &mut self.columns[self.basics.swap_remove(at).index()];
            (column.is_basic, column.cost) = (false, price);
        }
    }

    /// What the basic variables must add to the tight rows when `var` rises by one.
    fn pushes(&mut self, rows: &Rows, var: Var) -> Vec<(usize, f64)> {
        let mut pushes = Vec::new();
        for lit in [var.lit(true), var.lit(false)] {
            for id in rows.with(lit).filter(|&id| self.surplus[id].abs() < 1e-3) {
                self.ticks += 1 + self.tights.len() as u64 / 16;
                pushes.extend(self.tights.iter().position(|t| t.0 == id).map(|t| (t, -sign(lit))));
            }
        }
        pushes
    }
}

/// Updates a list that has an entry for each tight row, after a pivot.
fn exchange<T>(list: &mut Vec<T>, leaving: Term, entering: Term, entry: impl Fn(usize) -> T) {
    match (leaving, entering) {
        (Term::Row(id), Term::Row(at)) => list[at] = entry(id),
        (Term::Row(id), Term::Var(_)) => list.push(entry(id)),
        (Term::Var(_), Term::Row(at)) => drop(list.swap_remove(at)),
        (Term::Var(_), Term::Var(_)) => {}
    }
}
