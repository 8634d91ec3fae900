//! Numbers in unary, and a row as a chain of them.
//!
//! A *link* between two numbers says `right <= left + lit`. A chain of links from 0 to `bound`
//! says that at least `bound` of its literals are true: it is a sequential counter.

use super::scope::{Bit, Scope};
use crate::Lit;

/// A number that is at least `least`, with a literal for each greater value that it may reach.
#[derive(Clone, Default)]
pub(super) struct Number {
    pub(super) least: i64,
    pub(super) bits: Vec<Lit>,
}

impl Number {
    /// A number from `least` to `most`, with new variables.
    pub(super) fn fresh(least: i64, most: i64, mut fresh: impl FnMut() -> Lit) -> Number {
        Number { least, bits: (least..most).map(|_| fresh()).collect() }
    }

    pub(super) fn most(&self) -> i64 {
        self.least + self.bits.len() as i64
    }

    pub(super) fn values(&self) -> std::ops::RangeInclusive<i64> {
        self.least..=self.most()
    }

    /// Says that the number is `value` or more.
    pub(super) fn reaches(&self, value: i64) -> Bit {
        match usize::try_from(value - self.least - 1) {
            Ok(at) => self.bits.get(at).map_or(Bit::Constant(false), |&lit| Bit::Lit(lit)),
            Err(_) => Bit::Constant(true),
        }
    }

    /// Takes the values up to `least` as reached. Returns whether that is a change.
    pub(super) fn raise(&mut self, least: i64) -> bool {
        let Ok(count @ 1..) = usize::try_from(least - self.least) else { return false };
        self.bits.drain(..count.min(self.bits.len()));
        self.least = least;
        true
    }

    /// Takes the values above `most` as out of reach. Returns whether that is a change.
    pub(super) fn cap(&mut self, most: i64) -> bool {
        let before = self.bits.len();
        self.bits.truncate((most - self.least).max(0) as usize);
        self.bits.len() < before
    }

    /// The clauses that say that a value is reached only after the one below it.
    pub(super) fn order(&self, mut emit: impl FnMut(&[Bit])) {
        self.bits.windows(2).for_each(|pair| emit(&[Bit::Lit(!pair[1]), Bit::Lit(pair[0])]));
    }
}

/// The clauses of `right <= left + lit`. If `right` is so far only bounded from below, they are RAT
/// on its literals. The RAT check then does the case split over the clauses that raise `right`.
pub(super) fn link(left: &Number, lit: Lit, right: &Number, mut emit: impl FnMut(&[Bit])) {
    for value in right.values() {
        emit(&[!right.reaches(value), left.reaches(value), Bit::Lit(lit)]);
        emit(&[!right.reaches(value), left.reaches(value - 1)]);
    }
}

/// The clauses of `right >= left + lit`, for the values of `right` that have a variable.
pub(super) fn carry(left: &Number, lit: Lit, right: &Number, mut emit: impl FnMut(&[Bit])) {
    for value in right.values().skip(1) {
        emit(&[right.reaches(value), !left.reaches(value)]);
        emit(&[right.reaches(value), !left.reaches(value - 1), Bit::Lit(!lit)]);
    }
}

/// Derives the chain for "at least `bound` of `lits`", where `bound <= lits.len()`: a number for
/// each prefix. Unit propagation must conflict whenever too many of the literals are false.
pub(super) fn chain(scope: &mut Scope, lits: &[Lit], bound: usize) -> Vec<Number> {
    let mut numbers = vec![Number::default()];
    for (at, &lit) in lits.iter().enumerate() {
        let least = bound.saturating_sub(lits.len() - at - 1);
        let next = Number::fresh(least as i64, bound.min(at + 1) as i64, || scope.fresh());
        carry(&numbers[at], lit, &next, |bits| scope.add(bits));
        if bound > 1 {
            require(scope, &lits[..at], &numbers, least, &mut vec![Bit::Lit(lit)]);
        }
        link(&numbers[at], lit, &next, |bits| scope.add(bits));
        next.order(|bits| scope.add(bits));
        numbers.push(next);
    }
    numbers
}

/// Proves that `needed` literals of `prefix` are true, unless one of the later ones in `unless`
/// is. The cases are by the last false literal of the prefix.
fn require(
    scope: &mut Scope,
    prefix: &[Lit],
    numbers: &[Number],
    needed: usize,
    unless: &mut Vec<Bit>,
) {
    if needed == 0 {
        return;
    }
    for skipped in (0..needed).filter(|_| needed <= prefix.len()) {
        let at = prefix.len() - skipped - 1;
        unless.push(Bit::Lit(prefix[at]));
        require(scope, &prefix[..at], numbers, needed - skipped, unless);
        unless.pop();
    }
    unless.push(numbers[prefix.len()].reaches(needed as i64));
    scope.add(unless);
    unless.pop();
}
