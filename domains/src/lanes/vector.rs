//! A value for each of 512 lanes.
//!
//! The operations are loops over words. Inside [`InstructionSet::run`](super::InstructionSet::run)
//! the compiler turns them into the vector instructions of that set.

use std::array;
use std::ops::{BitAnd, BitAndAssign, BitOr, BitOrAssign, BitXor, Not};

use rand::Rng;

use crate::table::PROJECTIONS;

/// The number of splits whose branches fit in one vector.
pub const LANE_SPLITS: usize = 9;

/// One bit for each lane. It fills one cache line.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[repr(C, align(64))]
pub struct Vector(pub [u64; 8]);

impl Vector {
    /// The number of lanes.
    pub const LANES: u32 = 1 << LANE_SPLITS;
    /// False in every lane.
    pub const NONE: Vector = Vector([0; 8]);
    /// True in every lane.
    pub const ALL: Vector = Vector([!0; 8]);

    /// The same value in every lane.
    #[inline(always)]
    pub fn splat(value: bool) -> Vector {
        Vector([u64::from(value).wrapping_neg(); 8])
    }

    /// The values of one of the nine splits: true in the lanes whose number has that bit.
    pub fn split(bit: usize) -> Vector {
        debug_assert!(bit < LANE_SPLITS);
        let by_word = |word: usize| (word as u64 >> (bit - PROJECTIONS.len()) & 1).wrapping_neg();
        Vector(array::from_fn(|word| {
            PROJECTIONS.get(bit).copied().unwrap_or_else(|| by_word(word))
        }))
    }

    /// A fair coin for each lane.
    pub fn random(rng: &mut impl Rng) -> Vector {
        Vector(array::from_fn(|_| rng.random()))
    }

    /// Whether it is false in every lane.
    #[inline(always)]
    pub fn is_none(self) -> bool {
        self.0.iter().fold(0, |any, word| any | word) == 0
    }

    /// The number of lanes in which it is true.
    #[inline(always)]
    pub fn count(self) -> u32 {
        self.0.iter().map(|word| word.count_ones()).sum()
    }

    /// The first lane in which it is true.
    pub fn first(self) -> Option<u32> {
        let (word, at) = self.0.into_iter().zip(0..).find(|&(word, _)| word != 0)?;
        Some(64 * at + word.trailing_zeros())
    }

    /// The value in one lane.
    pub fn get(self, lane: u32) -> bool {
        self.0[lane as usize / 64] >> (lane % 64) & 1 == 1
    }

    /// Negates the value in one lane.
    pub fn flip(&mut self, lane: u32) {
        self.0[lane as usize / 64] ^= 1 << (lane % 64);
    }
}

macro_rules! lanewise {
    ($($trait:ident $method:ident),+) => {$(
        impl $trait for Vector {
            type Output = Vector;

            #[inline(always)]
            fn $method(self, other: Vector) -> Vector {
                let ([a, b, c, d, e, f, g, h], o) = (self.0, other.0);
                Vector([
                    a.$method(o[0]), b.$method(o[1]), c.$method(o[2]), d.$method(o[3]),
                    e.$method(o[4]), f.$method(o[5]), g.$method(o[6]), h.$method(o[7]),
                ])
            }
        }
    )+};
}

lanewise!(BitAnd bitand, BitOr bitor, BitXor bitxor);

impl Not for Vector {
    type Output = Vector;

    #[inline(always)]
    fn not(self) -> Vector {
        self ^ Vector::ALL
    }
}

impl BitAndAssign for Vector {
    #[inline(always)]
    fn bitand_assign(&mut self, other: Vector) {
        *self = *self & other;
    }
}

impl BitOrAssign for Vector {
    #[inline(always)]
    fn bitor_assign(&mut self, other: Vector) {
        *self = *self | other;
    }
}
