//! Functions of three inputs, each given by a truth table of eight bits.
//!
//! Bit `m` of a table is the output when input `i` has bit `i` of `m`.

use std::ops::{BitAnd, BitOr, BitXor, Not};

use crate::lanes::Vector;

/// The tables of the three inputs.
pub(super) const INPUTS: [u8; 3] = [0xaa, 0xcc, 0xf0];

pub(super) const AND: u8 = INPUTS[0] & INPUTS[1];
pub(super) const XOR: u8 = INPUTS[0] ^ INPUTS[1];
pub(super) const XOR3: u8 = XOR ^ INPUTS[2];
pub(super) const MAJORITY: u8 = AND | XOR & INPUTS[2];
/// If the third input then the second, else the first.
pub(super) const SELECT: u8 = INPUTS[2] & INPUTS[1] | !INPUTS[2] & INPUTS[0];

/// Whether flipping `input` can change the output.
pub(super) fn reads(table: u8, input: usize) -> bool {
    (table >> (1 << input) ^ table) & !INPUTS[input] != 0
}

/// The table of a function whose inputs are themselves given by tables.
pub(super) fn compose(table: u8, inputs: [u8; 3]) -> u8 {
    by_rows(|row| (table >> row & 1).wrapping_neg(), inputs)
}

/// Evaluates a table that is known only at run time, without a jump.
pub(super) fn look_up(table: u8, inputs: [Vector; 3]) -> Vector {
    by_rows(|row| Vector::splat(table >> row & 1 == 1), inputs)
}

#[inline(always)]
fn by_rows<T>(row: impl Fn(u8) -> T, [a, b, c]: [T; 3]) -> T
where
    T: Copy + BitAnd<Output = T> + BitOr<Output = T> + BitXor<Output = T> + Not<Output = T>,
{
    let select = |condition: T, then: T, otherwise: T| otherwise ^ condition & (then ^ otherwise);
    let [low, high] = [0, 4]
        .map(|at| select(b, select(a, row(at + 3), row(at + 2)), select(a, row(at + 1), row(at))));
    select(c, high, low)
}

/// Evaluates a constant table in few two-input operations. With AVX-512 the compiler makes one
/// instruction of them.
#[inline(always)]
pub(super) fn apply<const TABLE: u8>(a: Vector, b: Vector, c: Vector) -> Vector {
    let (low, high) = (TABLE & 15, TABLE >> 4);
    match (low, high) {
        (0, _) => c & binary(high, a, b),
        (_, 0) => !c & binary(low, a, b),
        (15, _) => !c | binary(high, a, b),
        (_, 15) => c | binary(low, a, b),
        _ => binary(low, a, b) ^ c & binary(low ^ high, a, b),
    }
}

#[inline(always)]
fn binary(table: u8, a: Vector, b: Vector) -> Vector {
    let is_negated = table & 1 == 1;
    let plain = match if is_negated { !table & 15 } else { table } {
        0 => Vector::NONE,
        2 => a & !b,
        4 => !a & b,
        6 => a ^ b,
        8 => a & b,
        10 => a,
        12 => b,
        _ => a | b,
    };
    if is_negated { !plain } else { plain }
}
