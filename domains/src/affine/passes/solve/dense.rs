//! One solution of a dense system, by the method of four Russians (Bard, 2006).
//!
//! Pivots are taken a batch at a time. The sums of each eight pivot rows are tabulated, so that one
//! pass over another row clears all the batch's columns in it.

use crate::Context;
use crate::bits::{self, Rows};

const TABLE_BITS: usize = 8;
const TABLES: usize = 4;
const BATCH: usize = TABLES * TABLE_BITS;

/// The ticks that [`solve`] takes for a matrix of this size, roughly.
pub(super) fn cost(rows: usize, columns: usize) -> u64 {
    let batches = rows.min(columns).div_ceil(BATCH);
    (batches * (rows / 2 + 256)) as u64 * row_ticks(bits::words(columns))
}

fn row_ticks(words: usize) -> u64 {
    4 + words as u64 / 8
}

/// Why there is no solution to return.
#[derive(Debug, PartialEq, Eq)]
pub(in crate::affine) enum Failure {
    Inconsistent,
    Stopped,
}

/// Solves the rows of `matrix`. Each has a bit for each of the `columns`, and then its constant.
/// Columns that the rows leave free are false.
pub(super) fn solve(
    mut matrix: Rows,
    columns: usize,
    cx: &mut Context,
) -> Result<Vec<u64>, Failure> {
    // The pivot rows in order, each with its column. No row has the column of an earlier one.
    let mut pivots: Vec<(usize, usize)> = Vec::new();
    let mut tables = Rows::zeros(TABLES << TABLE_BITS, columns + 1);
    let mut next = 0;
    while next < matrix.len() {
        let first = pivots.len();
        while next < matrix.len() && pivots.len() - first < BATCH {
            match enter(&mut matrix, next, &pivots[first..]) {
                Some(column) if column == columns => return Err(Failure::Inconsistent),
                Some(column) => pivots.push((next, column)),
                None => {}
            }
            next += 1;
        }
        if next < matrix.len() {
            clear(&mut matrix, next, &pivots[first..], &mut tables);
        }
        cx.tick((matrix.len() - next + 256) as u64 * row_ticks(matrix.width()));
        if cx.must_stop() {
            return Err(Failure::Stopped);
        }
    }
    // With the constant's column true, each row's scalar product with the solution must be zero.
    let mut solution = vec![0; matrix.width()];
    bits::flip(&mut solution, columns);
    for &(row, column) in pivots.iter().rev() {
        let value = bits::dot(matrix.row(row), &solution);
        bits::set(&mut solution, column, value);
    }
    Ok(solution)
}

/// Reduces a row and the pivot rows of the batch by each other. Returns the row's first column.
fn enter(matrix: &mut Rows, row: usize, batch: &[(usize, usize)]) -> Option<usize> {
    for &(other, column) in batch {
        if bits::get(matrix.row(row), column) {
            matrix.add_row(row, other);
        }
    }
    let column = bits::first_common(matrix.row(row), matrix.row(row))?;
    for &(other, _) in batch {
        if bits::get(matrix.row(other), column) {
            matrix.add_row(other, row);
        }
    }
    Some(column)
}

/// Clears the columns of a full batch in the rows from `first` on.
fn clear(matrix: &mut Rows, first: usize, batch: &[(usize, usize)], tables: &mut Rows) {
    let batch: &[(usize, usize); BATCH] = batch.try_into().expect("the batch is full");
    // No pivot row has a bit before its pivot.
    let start = batch.iter().map(|&(_, column)| column / 64).min().unwrap_or(0);
    for (table, group) in batch.chunks(TABLE_BITS).enumerate() {
        let base = table << TABLE_BITS;
        for subset in 1..1usize << TABLE_BITS {
            let (sum, smaller) = tables.pair_mut(base + subset, base + (subset & (subset - 1)));
            let pivot = matrix.row(group[subset.trailing_zeros() as usize].0);
            for ((sum, a), b) in sum[start..].iter_mut().zip(&smaller[start..]).zip(&pivot[start..])
            {
                *sum = a ^ b;
            }
        }
    }
    for row in first..matrix.len() {
        let row = matrix.row_mut(row);
        let [a, b, c, d] = std::array::from_fn(|table| {
            let group = batch[table * TABLE_BITS..][..TABLE_BITS].iter().rev();
            let subset =
                group.fold(0, |subset, &(_, col)| subset << 1 | usize::from(bits::get(row, col)));
            &tables.row(table << TABLE_BITS | subset)[start..]
        });
        for ((((word, a), b), c), d) in row[start..].iter_mut().zip(a).zip(b).zip(c).zip(d) {
            *word ^= a ^ b ^ c ^ d;
        }
    }
}
