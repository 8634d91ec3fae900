//! Functions of three inputs, each given by a truth table of eight bits.
//!
//! Bit `m` of a table is the output when input `i` has bit `i` of `m`.

use std::ops::{BitAnd, BitXor};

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

/// For each table, the coefficients of its polynomial over GF(2), each as a word of equal bits.
/// Coefficient `m` is that of the product of the inputs whose bits `m` has.
static POLYNOMIALS: [[u64; 8]; 256] = {
    let (mut all, mut at) = ([[0; 8]; 256], 0);
    while at < 8 * 256 {
        let mut table = (at / 8) as u8;
        table ^= (table & !INPUTS[0]) << 1;
        table ^= (table & !INPUTS[1]) << 2;
        table ^= (table & !INPUTS[2]) << 4;
        all[at / 8][at % 8] = ((table >> (at % 8) & 1) as u64).wrapping_neg();
        at += 1;
    }
    all
};

#[inline(always)]
fn polynomial<T>(k: [T; 8], a: T, b: T, c: T) -> T
where
    T: Copy + BitAnd<Output = T> + BitXor<Output = T>,
{
    k[0] ^ k[1] & a ^ b & (k[2] ^ k[3] & a) ^ c & (k[4] ^ k[5] & a ^ b & (k[6] ^ k[7] & a))
}

/// The table of a function whose inputs are themselves given by tables.
pub(super) fn compose(table: u8, [a, b, c]: [u8; 3]) -> u8 {
    polynomial(POLYNOMIALS[usize::from(table)].map(|word| word as u8), a, b, c)
}

/// Evaluates a table in every lane.
#[inline(always)]
pub(super) fn look_up(table: u8, a: Vector, b: Vector, c: Vector) -> Vector {
    let (coefficients, mut result) = (POLYNOMIALS[usize::from(table)], Vector::NONE);
    for word in 0..result.0.len() {
        result.0[word] = polynomial(coefficients, a.0[word], b.0[word], c.0[word]);
    }
    result
}
