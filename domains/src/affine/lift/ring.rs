//! Gauss-Jordan elimination modulo powers of two.
//!
//! A row is valid modulo `2^precision`. Pivots are odd, and a row without an odd coefficient is
//! halved, which costs a bit of precision. So the rows, read modulo 2, are a reduced system over
//! GF(2) that knows what the integer equations imply about carries.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

/// Coefficients by column. Column [`ONE`] stands for the constant 1, and the sum is zero.
pub(super) type Sparse = Vec<(usize, i64)>;

pub(super) const ONE: usize = 0;

/// The equations have no solution in the integers.
pub(super) struct Unsolvable;

#[derive(Debug)]
struct Row {
    coefficients: Vec<u32>,
    precision: u32,
}

impl Row {
    fn subtract(&mut self, factor: u32, other: &Row) {
        for (own, other) in self.coefficients.iter_mut().zip(&other.coefficients) {
            *own = own.wrapping_sub(factor.wrapping_mul(*other));
        }
        self.precision = self.precision.min(other.precision + factor.trailing_zeros());
    }

    fn odd_columns(&self) -> impl DoubleEndedIterator<Item = usize> {
        (1..self.coefficients.len()).filter(|&col| self.coefficients[col] & 1 == 1)
    }

    fn is_odd(&self) -> bool {
        self.coefficients[ONE] & 1 == 1
    }
}

#[derive(Debug)]
pub(super) struct Ring {
    rows: Vec<(usize, Row)>,
    /// For each column, the row that has coefficient 1 there, where all others have 0.
    row_of: Vec<Option<usize>>,
    pub(super) ticks: u64,
}

impl Ring {
    pub(super) fn new(columns: usize) -> Ring {
        Ring { rows: Vec::new(), row_of: vec![None; columns], ticks: 0 }
    }

    fn ticks_per_row(&self) -> u64 {
        1 + self.row_of.len() as u64 / 16
    }

    fn reduced(&mut self, equation: &Sparse) -> Row {
        let mut row = Row { coefficients: vec![0; self.row_of.len()], precision: u32::BITS };
        equation.iter().for_each(|&(col, value)| row.coefficients[col] = value as u32);
        for &(col, _) in equation {
            if let Some(other) = self.row_of[col] {
                row.subtract(row.coefficients[col], &self.rows[other].1);
            }
        }
        self.ticks += (2 + equation.len() as u64) * self.ticks_per_row();
        row
    }

    /// Whether the rows imply `equation` modulo 2.
    pub(super) fn implies_parity(&mut self, equation: &Sparse) -> bool {
        self.reduced(equation).coefficients.iter().all(|coefficient| coefficient & 1 == 0)
    }

    /// Adds an equation that holds in the integers. Its columns are distinct.
    pub(super) fn insert(&mut self, equation: &Sparse) -> Result<(), Unsolvable> {
        let mut row = self.reduced(equation);
        let twos = row.coefficients[1..].iter().fold(0, |all, value| all | value).trailing_zeros();
        if row.coefficients[ONE].trailing_zeros() < twos.min(row.precision) {
            return Err(Unsolvable);
        }
        if twos >= row.precision {
            return Ok(());
        }
        row.precision -= twos;
        row.coefficients.iter_mut().for_each(|value| *value >>= twos);
        let pivot = row.odd_columns().next_back().expect("halving has left an odd coefficient");
        let inverse = inverse(row.coefficients[pivot]);
        row.coefficients.iter_mut().for_each(|value| *value = value.wrapping_mul(inverse));

        let ticks_per_row = self.ticks_per_row();
        self.ticks += 2 * ticks_per_row + self.rows.len() as u64 / 2;
        for (_, other) in self.rows.iter_mut().filter(|(_, other)| other.coefficients[pivot] != 0) {
            other.subtract(other.coefficients[pivot], &row);
            self.ticks += ticks_per_row;
        }
        self.row_of[pivot] = Some(self.rows.len());
        self.rows.push((pivot, row));
        Ok(())
    }

    /// The pairs of columns below `limit` whose sum is known modulo 2, with whether it is odd.
    /// A column that is known by itself is paired with [`ONE`].
    pub(super) fn pairs(&mut self, limit: usize) -> Vec<(usize, usize, bool)> {
        self.ticks += 2 * self.rows.len() as u64 * self.ticks_per_row();
        let mut tails = FxHashMap::<Vec<usize>, (usize, bool)>::default();
        let mut pairs = Vec::new();
        for &(pivot, ref row) in self.rows.iter().filter(|&&(pivot, _)| pivot < limit) {
            let tail: Vec<usize> = row.odd_columns().filter(|&col| col != pivot).collect();
            match tail[..] {
                [] => pairs.push((pivot, ONE, !row.is_odd())),
                [other] if other < limit => pairs.push((pivot, other, row.is_odd())),
                _ => match tails.entry(tail) {
                    Entry::Vacant(entry) => drop(entry.insert((pivot, row.is_odd()))),
                    Entry::Occupied(entry) => {
                        pairs.push((pivot, entry.get().0, row.is_odd() ^ entry.get().1));
                    }
                },
            }
        }
        pairs
    }
}

/// The inverse of an odd number modulo `2^32`. Each of Newton's steps doubles the correct bits.
fn inverse(odd: u32) -> u32 {
    (0..4).fold(odd, |guess, _| guess.wrapping_mul(2u32.wrapping_sub(odd.wrapping_mul(guess))))
}
