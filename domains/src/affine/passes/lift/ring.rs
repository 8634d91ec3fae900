//! Gauss-Jordan elimination modulo powers of two.
//!
//! A row is valid modulo `2^precision`. Pivots are odd, and a row without an odd coefficient is
//! halved, which costs a bit of precision. So the rows, read modulo 2, are a reduced system over
//! GF(2) that knows what the integer equations imply about carries.

use rustc_hash::FxHashMap;

/// Coefficients by column. Column [`ONE`] stands for the constant 1, and the sum is zero.
pub(super) type Sparse = Vec<(usize, i64)>;

pub(super) const ONE: usize = 0;

/// A sum of input equations: for each row of the ring, the multiplier of the equation that it came
/// from. The multipliers are fixed-point numbers with 32 fractional bits, since rows are halved.
/// The list is empty unless the ring tracks them for a proof.
#[derive(Clone, Debug, Default)]
pub(super) struct Multiples(Vec<u64>);

impl Multiples {
    fn subtract(&mut self, factor: u32, other: &Multiples) {
        self.0.resize(self.0.len().max(other.0.len()), 0);
        for (own, other) in self.0.iter_mut().zip(&other.0) {
            *own = own.wrapping_sub(other.wrapping_mul(factor.into()));
        }
    }

    fn halve(&mut self, times: u32) {
        self.0.iter_mut().for_each(|multiple| *multiple >>= times);
    }

    /// Scales a sum that holds modulo 2 by the least power of two that makes its multipliers
    /// integers. Returns the scaled modulus, and each row whose multiplier is not zero modulo that,
    /// with the multiplier.
    pub(super) fn scaled(&self) -> (usize, Vec<(usize, usize)>) {
        let places = self.0.iter().fold(1 << u32::BITS, |all, value| all | value).trailing_zeros();
        let modulus = 2u64 << (u32::BITS - places);
        let whole = self.0.iter().map(|multiple| ((multiple >> places) % modulus) as usize);
        (modulus as usize, whole.enumerate().filter(|&(_, factor)| factor != 0).collect())
    }
}

/// The equations have no solution in the integers: these multiples add up to an odd constant.
pub(super) struct Unsolvable(pub(super) Multiples);

/// Two columns whose sum is known modulo 2. One that is known by itself is paired with [`ONE`].
#[derive(Debug)]
pub(super) struct Pair {
    pub(super) cols: (usize, usize),
    pub(super) odd: bool,
    pub(super) multiples: Multiples,
}

#[derive(Debug)]
struct Row {
    coefficients: Vec<u32>,
    precision: u32,
    multiples: Multiples,
}

impl Row {
    fn subtract(&mut self, factor: u32, other: &Row) {
        for (own, other) in self.coefficients.iter_mut().zip(&other.coefficients) {
            *own = own.wrapping_sub(factor.wrapping_mul(*other));
        }
        self.precision = self.precision.min(other.precision + factor.trailing_zeros());
        self.multiples.subtract(factor, &other.multiples);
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
    keeps_track: bool,
    pub(super) ticks: u64,
}

impl Ring {
    pub(super) fn new(columns: usize, keeps_track: bool) -> Ring {
        Ring { rows: Vec::new(), row_of: vec![None; columns], keeps_track, ticks: 0 }
    }

    pub(super) fn len(&self) -> usize {
        self.rows.len()
    }

    fn ticks_per_row(&self) -> u64 {
        1 + self.row_of.len() as u64 / 16
    }

    fn reduced(&mut self, equation: &Sparse) -> Row {
        let own = std::iter::repeat_n(0, self.len()).chain([1 << u32::BITS]);
        let multiples = Multiples(if self.keeps_track { own.collect() } else { Vec::new() });
        let coefficients = vec![0; self.row_of.len()];
        let mut row = Row { coefficients, precision: u32::BITS, multiples };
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
        let in_constant = row.coefficients[ONE].trailing_zeros();
        if in_constant < twos.min(row.precision) {
            row.multiples.halve(in_constant);
            return Err(Unsolvable(row.multiples));
        }
        if twos >= row.precision {
            return Ok(());
        }
        row.precision -= twos;
        row.coefficients.iter_mut().for_each(|value| *value >>= twos);
        row.multiples.halve(twos);
        let pivot = row.odd_columns().next_back().expect("halving has left an odd coefficient");
        let inverse = inverse(row.coefficients[pivot]);
        row.coefficients.iter_mut().for_each(|value| *value = value.wrapping_mul(inverse));
        row.multiples.0.iter_mut().for_each(|value| *value = value.wrapping_mul(inverse.into()));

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

    /// The pairs among the columns below `limit`.
    pub(super) fn pairs(&mut self, limit: usize) -> Vec<Pair> {
        self.ticks += 2 * self.rows.len() as u64 * self.ticks_per_row();
        let mut tails = FxHashMap::<Vec<usize>, (usize, &Row)>::default();
        let mut pairs = Vec::new();
        for &(pivot, ref row) in self.rows.iter().filter(|&&(pivot, _)| pivot < limit) {
            let tail: Vec<usize> = row.odd_columns().filter(|&col| col != pivot).collect();
            let (other, odd, second) = match tail[..] {
                [] => (ONE, !row.is_odd(), None),
                [other] if other < limit => (other, row.is_odd(), None),
                _ => match *tails.entry(tail).or_insert((pivot, row)) {
                    (first, _) if first == pivot => continue,
                    (first, second) => (first, row.is_odd() ^ second.is_odd(), Some(second)),
                },
            };
            let mut multiples = row.multiples.clone();
            second.inspect(|second| multiples.subtract(1, &second.multiples));
            pairs.push(Pair { cols: (pivot, other), odd, multiples });
        }
        pairs
    }
}

/// The inverse of an odd number modulo `2^32`. Each of Newton's steps doubles the correct bits.
fn inverse(odd: u32) -> u32 {
    (0..4).fold(odd, |guess, _| guess.wrapping_mul(2u32.wrapping_sub(odd.wrapping_mul(guess))))
}
