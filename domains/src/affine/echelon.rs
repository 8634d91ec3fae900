//! Gauss-Jordan elimination of one component, at the root.
//!
//! Columns are ordered by [`Kind`] and a row's pivot is its first column. So a row mentions no
//! column of an earlier kind than its pivot, and the rows from some kind on are the projection of
//! the system onto the columns from that kind on.

use rustc_hash::FxHashMap;

use super::equation::{Equation, Id};
use crate::bits::{self, Rows};
use crate::{Cartesian, Context, Var};

/// The most bits in the matrix of one component.
const MAX_BITS: usize = 1 << 28;

/// Where a variable occurs outside the equations. Earlier kinds are eliminated first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    /// The domain never hears its value: it is a term, or nobody subscribed to it.
    Hidden,
    /// It occurs in equations only.
    Private,
    /// It also occurs in other clauses.
    Shared,
}

/// Why there is no echelon form.
pub(super) enum Failure {
    /// The equations contradict each other. With a history, these are the ones to sum.
    Inconsistent(Vec<Id>),
    TooLarge,
    OutOfTicks,
}

/// A component in reduced row echelon form.
pub(super) struct Echelon {
    pub(super) columns: Vec<(Kind, Var)>,
    pub(super) rows: Rows,
    /// For each row, its pivot and whether its sum is odd.
    pub(super) heads: Vec<(usize, bool)>,
    pub(super) history: Option<History>,
}

/// Which equations each row of an echelon form sums.
#[derive(Debug)]
pub(super) struct History {
    ids: Vec<Id>,
    sums: Rows,
    /// For each pivot, its row and the length of that row.
    pivots: FxHashMap<Var, (usize, usize)>,
}

impl History {
    /// The equations that sum to the one over `vars`, which the component must imply. Only one row
    /// mentions each pivot, so the pivots among `vars` tell which rows to take.
    pub(super) fn sum(&self, vars: &[Var]) -> Vec<Id> {
        let mut sum = vec![0; self.sums.width()];
        for &(row, _) in vars.iter().filter_map(|var| self.pivots.get(var)) {
            bits::add(&mut sum, self.sums.row(row));
        }
        bits::ones(sum).map(|at| self.ids[at]).collect()
    }

    /// The length of the row of which `var` is the pivot.
    pub(super) fn row_len(&self, var: Var) -> Option<usize> {
        self.pivots.get(&var).map(|&(_, len)| len)
    }
}

impl Echelon {
    /// Eliminates the equations `ids` under `values`, and takes the effort from `budget`.
    pub(super) fn new(
        equations: &[Equation],
        ids: &[Id],
        values: &Cartesian,
        kind: impl Fn(Var) -> Kind,
        budget: &mut u64,
        cx: &mut Context,
    ) -> Result<Echelon, Failure> {
        let members = || ids.iter().map(|&id| &equations[id as usize]);
        let (columns, col_of) = order_columns(members().flat_map(|eq| eq.free(values)), kind);
        if ids.len() * columns.len().max(ids.len()) > MAX_BITS {
            return Err(Failure::TooLarge);
        }
        // With a proof, each row has one more bit for each equation, set if the row sums it.
        let width = bits::words(columns.len());
        let tracked = if cx.proof().is_some() { ids.len() } else { 0 };
        let mut rows = Rows::zeros(0, 64 * width + tracked);
        let mut heads: Vec<(usize, bool)> = Vec::new();
        let mut row_of: Vec<Option<usize>> = vec![None; columns.len()];
        let mut mentioned = vec![false; columns.len()];
        let (mut row, mut found) = (vec![0; rows.width()], Vec::new());

        for (at, equation) in members().enumerate() {
            row.fill(0);
            if tracked > 0 {
                bits::flip(&mut row, 64 * width + at);
            }
            let mut odd = equation.residue(values);
            for col in equation.free(values).map(|var| col_of[&var]) {
                bits::flip(&mut row, col);
                if let Some(other) = row_of[col] {
                    bits::add(&mut row, rows.row(other));
                    odd ^= heads[other].1;
                }
            }
            let Some(pivot) = bits::ones(row[..width].iter().copied()).next() else {
                if odd {
                    let summed = bits::ones(row[width..].iter().copied());
                    return Err(Failure::Inconsistent(summed.map(|at| ids[at]).collect()));
                }
                continue;
            };
            found.clear();
            if mentioned[pivot] {
                rows.containing(pivot, &mut found);
            }
            for &other in &found {
                bits::add(rows.row_mut(other as usize), &row);
                heads[other as usize].1 ^= odd;
            }
            let scanned = if mentioned[pivot] { heads.len() / 3 } else { 0 };
            let ticks = (scanned + (found.len() + 8) * (1 + row.len() / 8)) as u64;
            cx.tick(ticks);
            *budget = budget.checked_sub(ticks).ok_or(Failure::OutOfTicks)?;
            if at % 64 == 63 && cx.must_stop() {
                return Err(Failure::OutOfTicks);
            }
            equation.free(values).for_each(|var| mentioned[col_of[&var]] = true);
            row_of[pivot] = Some(heads.len());
            heads.push((pivot, odd));
            rows.push(&row);
        }

        let mut echelon = Echelon { columns, rows, heads, history: None };
        echelon.history = (tracked > 0).then(|| echelon.take_history(ids));
        Ok(echelon)
    }

    fn take_history(&self, ids: &[Id]) -> History {
        let width = bits::words(self.columns.len());
        let (mut sums, mut pivots) = (Rows::zeros(0, ids.len()), FxHashMap::default());
        for (row, &(pivot, _)) in self.heads.iter().enumerate() {
            let (cols, summed) = self.rows.row(row).split_at(width);
            sums.push(summed);
            pivots.insert(self.columns[pivot].1, (row, bits::weight(cols.iter().copied())));
        }
        History { ids: ids.to_vec(), sums, pivots }
    }

    /// The columns of a row other than its pivot.
    pub(super) fn tail(&self, row: usize) -> impl Iterator<Item = usize> {
        let width = bits::words(self.columns.len());
        bits::ones(self.rows.row(row)[..width].iter().copied()).skip(1)
    }

    /// The rows whose pivots are of kind `least` or later, without those that have only a pivot.
    pub(super) fn projection(&self, least: Kind) -> Vec<usize> {
        let is_in = |&row: &usize| self.columns[self.heads[row].0].0 >= least;
        (0..self.heads.len()).filter(is_in).filter(|&row| self.tail(row).next().is_some()).collect()
    }
}

/// The columns in order, and the inverse. Within a kind, rare variables make sparser pivots.
fn order_columns(
    occurrences: impl Iterator<Item = Var>,
    kind: impl Fn(Var) -> Kind,
) -> (Vec<(Kind, Var)>, FxHashMap<Var, usize>) {
    // How often each variable occurs, and where it first does. Ties go to the variable that appears
    // last: fewer earlier rows contain it, so pivoting on it updates fewer.
    let mut counts = FxHashMap::<Var, (usize, usize)>::default();
    for (at, var) in occurrences.enumerate() {
        counts.entry(var).or_insert((0, usize::MAX - at)).0 += 1;
    }
    let mut order: Vec<_> = counts.into_iter().map(|(var, key)| (kind(var), key, var)).collect();
    order.sort_unstable();
    let columns: Vec<(Kind, Var)> = order.into_iter().map(|(kind, _, var)| (kind, var)).collect();
    let col_of = columns.iter().enumerate().map(|(col, &(_, var))| (var, col)).collect();
    (columns, col_of)
}
