//! The functions that gates compute, on 64 assignments at a time.
//!
//! A truth table is what a function gives on the words of [`PROJECTIONS`], so one routine serves
//! both simulation and the rewriting of a table.

use crate::table::PROJECTIONS;

/// The most inputs that a truth table in one word can have.
pub(crate) const MAX_INPUTS: usize = PROJECTIONS.len();

/// How a gate's output depends on its inputs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Function {
    /// All of two or more inputs are true.
    And,
    /// An odd number of one to six inputs is true. With one, the gate is an equivalence.
    Xor,
    /// If the first input then the second, else the third.
    Ite,
    /// Bit `m` is the output when each input `i`, of at most six, has bit `i` of `m`.
    Table(u64),
}

impl Function {
    /// The output on each bit position of the inputs' words.
    #[inline]
    pub fn evaluate(self, inputs: impl Iterator<Item = u64>) -> u64 {
        match self {
            Function::And => inputs.fold(!0, |all, word| all & word),
            Function::Xor => inputs.fold(0, |odd, word| odd ^ word),
            Function::Ite => {
                let ([condition, then, otherwise, ..], _) = gather(inputs);
                select(condition, then, otherwise)
            }
            Function::Table(table) => {
                let (words, count) = gather(inputs);
                expand(table, &words[..count])
            }
        }
    }
}

#[inline]
fn gather(inputs: impl Iterator<Item = u64>) -> ([u64; MAX_INPUTS], usize) {
    let mut words = [0; MAX_INPUTS];
    let count = words.iter_mut().zip(inputs).map(|(slot, word)| *slot = word).count();
    (words, count)
}

#[inline]
fn select(condition: u64, then: u64, otherwise: u64) -> u64 {
    condition & then | !condition & otherwise
}

/// Shannon expansion on the last input.
fn expand(table: u64, inputs: &[u64]) -> u64 {
    let Some((&last, rest)) = inputs.split_last() else { return (table & 1).wrapping_neg() };
    let then = if last == 0 { 0 } else { expand(table >> (1 << rest.len()), rest) };
    let otherwise = if last == !0 { 0 } else { expand(table, rest) };
    select(last, then, otherwise)
}

/// Whether flipping `input` can change the value of a truth table.
#[inline]
pub(crate) fn depends_on(table: u64, input: usize) -> bool {
    (table >> (1 << input) ^ table) & !PROJECTIONS[input] != 0
}
