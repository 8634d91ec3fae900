//! Truth tables of up to eight inputs. A BDD that small propagates fastest in this form.
//!
//! Row `r` gives input `i` the value of bit `i` of `r`. A table always has 256 rows, so that of a
//! function of fewer inputs repeats itself.

use std::array;
use std::ops::{BitAnd, BitOr, BitXor, Not};

pub(crate) const INPUTS: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Table([u64; 4]);

/// Values for some of the inputs. Each field has a bit for each input.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Cube {
    pub(crate) fixed: u8,
    pub(crate) values: u8,
}

impl Cube {
    /// The inputs that are fixed, with their values.
    pub(crate) fn iter(self) -> impl Iterator<Item = (usize, bool)> {
        ones(self.fixed).map(move |input| (input, self.values >> input & 1 == 1))
    }

    /// The table that is true on the rows of the cube.
    #[inline]
    pub(crate) fn rows(self) -> Table {
        self.iter().fold(Table::TRUE, |rows, (input, value)| rows & Table::input(input, value))
    }

    /// Frees one input after another, wherever `table` stays false on every row of the cube.
    pub(crate) fn widened_outside(self, table: Table) -> Cube {
        ones(self.fixed).fold(self, |cube, input| {
            let wider = Cube { fixed: cube.fixed & !(1 << input), ..cube };
            if wider.rows() & table == Table::FALSE { wider } else { cube }
        })
    }
}

/// The positions of the bits that are set.
#[inline]
pub(crate) fn ones(mut bits: u8) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let position = (bits != 0).then(|| bits.trailing_zeros() as usize)?;
        bits &= bits - 1;
        Some(position)
    })
}

/// The truth table of each of six inputs, in one word.
pub(crate) const PROJECTIONS: [u64; 6] = [
    0xaaaa_aaaa_aaaa_aaaa,
    0xcccc_cccc_cccc_cccc,
    0xf0f0_f0f0_f0f0_f0f0,
    0xff00_ff00_ff00_ff00,
    0xffff_0000_ffff_0000,
    0xffff_ffff_0000_0000,
];

const PATTERNS: [[u64; 4]; INPUTS] = {
    let [a, b, c, d, e, f] = PROJECTIONS;
    [[a; 4], [b; 4], [c; 4], [d; 4], [e; 4], [f; 4], [0, !0, 0, !0], [0, 0, !0, !0]]
};

impl Table {
    pub(crate) const FALSE: Table = Table([0; 4]);
    pub(crate) const TRUE: Table = Table([!0; 4]);

    /// True where `input` has `value`.
    #[inline]
    pub(crate) fn input(input: usize, value: bool) -> Table {
        Table(PATTERNS[input].map(|word| word ^ u64::from(value).wrapping_sub(1)))
    }

    /// `low` where `input` is false and `high` where it is true.
    #[inline]
    pub(crate) fn decide(input: usize, [low, high]: [Table; 2]) -> Table {
        low & Table::input(input, false) | high & Table::input(input, true)
    }

    /// The function with `input` fixed to `value`.
    #[inline]
    pub(crate) fn cofactor(self, input: usize, value: bool) -> Table {
        let Table(half) = self & Table::input(input, value);
        Table(match input {
            6.. => array::from_fn(|at| half[at] | half[at ^ 1 << (input - 6)]),
            _ if value => half.map(|word| word | word >> (1 << input)),
            _ => half.map(|word| word | word << (1 << input)),
        })
    }

    pub(crate) fn depends_on(self, input: usize) -> bool {
        self.cofactor(input, false) != self
    }

    /// The same function, reading the unused input `to` in place of `from`.
    pub(crate) fn moved(self, from: usize, to: usize) -> Table {
        if from == to {
            return self;
        }
        Table::decide(to, [false, true].map(|value| self.cofactor(from, value)))
    }

    /// The rows, 64 to a word.
    pub(crate) fn words(self) -> [u64; 4] {
        self.0
    }

    /// The first row that is true.
    pub(crate) fn first_row(self) -> Option<u8> {
        let word = self.0.iter().position(|&word| word != 0)?;
        Some(64 * word as u8 + self.0[word].trailing_zeros() as u8)
    }

    /// The size of the function's BDD, without the constants, with input `inputs - 1` on top.
    pub(crate) fn nodes(self, inputs: usize) -> usize {
        let halves = [0, 2].map(|at| u128::from(self.0[at]) | u128::from(self.0[at + 1]) << 64);
        let layer = |input: usize| {
            let width = 1 << input;
            let rows = |start: usize| halves[start / 128] >> (start % 128) & !0 >> (128 - width);
            // No layer of a BDD over eight inputs has more than 32 nodes.
            let (mut seen, mut count) = ([(0, 0); 32], 0);
            for start in (0..1 << inputs).step_by(2 * width) {
                let children = (rows(start), rows(start + width));
                if children.0 != children.1 && !seen[..count].contains(&children) {
                    seen[count] = children;
                    count += 1;
                }
            }
            count
        };
        (0..inputs).map(layer).sum()
    }
}

macro_rules! wordwise {
    ($operator:ident, $method:ident) => {
        impl $operator for Table {
            type Output = Table;

            #[inline]
            fn $method(self, other: Table) -> Table {
                Table(array::from_fn(|at| self.0[at].$method(other.0[at])))
            }
        }
    };
}

wordwise!(BitAnd, bitand);
wordwise!(BitOr, bitor);
wordwise!(BitXor, bitxor);

impl Not for Table {
    type Output = Table;

    #[inline]
    fn not(self) -> Table {
        self ^ Table::TRUE
    }
}
