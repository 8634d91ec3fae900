//! An upper bound on a weighted sum that assumptions can tighten: the dynamic polynomial watchdog
//! (Paxian, Reimer and Becker, 2018).
//!
//! Each bit of the weights has a totalizer, which also counts half of the one for the bit below. The
//! last one thus holds the sum divided by a power of two. A *tare* is added so that the bound falls
//! on a multiple of that power. With equal weights all that is left is one plain totalizer.
//!
//! A totalizer is quadratic, so where a bit has too many literals adders reduce them first.

use super::instance::Term;
use super::totalizer::{Totalizer, new_lit};
use crate::{Lit, Solver};

/// About the most clauses that the totalizers may have together.
const MAX_CLAUSES: u128 = 500_000;

pub(super) struct Watchdog {
    /// The greatest common divisor of the weights, by which they and the bounds are divided.
    unit: u64,
    /// The bits of the tare, lowest first.
    tare: Vec<Lit>,
    top: Totalizer,
}

impl Watchdog {
    /// For bounds of at most `bound` on the sum of `terms`.
    pub(super) fn new(terms: &[Term], bound: u64, solver: &mut Solver) -> Watchdog {
        Watchdog::within(MAX_CLAUSES, terms, bound, solver)
    }

    fn within(clauses: u128, terms: &[Term], bound: u64, solver: &mut Solver) -> Watchdog {
        let unit = terms.iter().fold(0, |unit, term| gcd(unit, term.weight)).max(1);
        let with_bit = |bit: u32| {
            let has_bit = |term: &&Term| (term.weight / unit) >> bit & 1 == 1;
            terms.iter().filter(has_bit).map(|term| term.lit).collect()
        };
        let heaviest = terms.iter().map(|term| term.weight / unit).max().unwrap_or(1);
        let mut bits: Vec<Vec<Lit>> = (0..=heaviest.ilog2()).map(with_bit).collect();
        let counts: Vec<usize> = bits.iter().map(Vec::len).collect();
        let mut width = terms.len().max(2);
        while width > 3 && estimate(&counts, width, bound / unit) > clauses {
            width = (width * 3 / 4).max(2);
        }

        let (mut top, mut tare, mut bit) = (Totalizer::of(&[]), Vec::new(), 0);
        while bit < bits.len() {
            let (mut lits, carries) = reduce(std::mem::take(&mut bits[bit]), width, solver);
            bit += 1;
            if !carries.is_empty() {
                bits.resize(bits.len().max(bit + 1), Vec::new());
                bits[bit].extend(carries);
            }
            if bit < bits.len() {
                tare.push(new_lit(solver));
                lits.extend(tare.last());
            }
            top = top.half().plus(Totalizer::of(&lits));
        }
        solver.keep(&tare);
        Watchdog { unit, tare, top }
    }

    /// The assumptions under which the sum is at most `bound`.
    pub(super) fn at_most(&mut self, bound: u64, solver: &mut Solver) -> Vec<Lit> {
        let (excess, step) = (u128::from(bound / self.unit) + 1, 1u128 << self.tare.len());
        let tare = excess.next_multiple_of(step) - excess;
        let count = usize::try_from((excess + tare) / step - 1).unwrap_or(usize::MAX);
        let bits = self.tare.iter().zip(0..).map(|(&lit, bit)| lit ^ (tare >> bit & 1 == 0));
        self.top.exceeds(count, solver).map(|over| !over).into_iter().chain(bits).collect()
    }
}

fn gcd(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { gcd(b, a % b) }
}

/// About how many clauses the totalizers need, if the bits of the weights have `counts` literals
/// and adders reduce each bit to at most `width`.
fn estimate(counts: &[usize], width: usize, bound: u64) -> u128 {
    let (mut clauses, mut carries, mut below) = (0, 0, 0);
    for (bit, &count) in counts.iter().enumerate() {
        let outputs = (u128::from(bound) + (1 << counts.len())) >> bit;
        let kept = (count + carries).min(width);
        carries = (count + carries - kept).div_ceil(2);
        let kept = kept as u128;
        clauses += (kept + below.min(outputs)) * kept.min(outputs);
        below = (kept + below).div_ceil(2);
    }
    clauses
}

/// Replaces three of `lits` by the sum bit of a full adder until at most `width` are left. Returns
/// those, and the carries. The clauses only force 2 * carry + sum >= a + b + c, which is enough for
/// an upper bound.
fn reduce(lits: Vec<Lit>, width: usize, solver: &mut Solver) -> (Vec<Lit>, Vec<Lit>) {
    let (mut lits, mut carries) = (std::collections::VecDeque::from(lits), Vec::new());
    while lits.len() > width {
        let [a, b, c] = [(); 3].map(|()| lits.pop_front().expect("the width is at least two"));
        let (sum, carry) = (new_lit(solver), new_lit(solver));
        for (one, other) in [(a, b), (b, c), (c, a)] {
            solver.add_clause(&[!one, !other, carry]);
            solver.add_clause(&[!one, carry, sum]);
        }
        solver.add_clause(&[!a, !b, !c, sum]);
        lits.push_back(sum);
        carries.push(carry);
    }
    (lits.into(), carries)
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;
    use crate::Outcome;

    #[test]
    fn the_assumptions_admit_exactly_the_sums_within_the_bound_with_and_without_adders() {
        let mut rng = ChaCha8Rng::seed_from_u64(1);
        for case in 0..200 {
            let mut solver = Solver::new();
            let (most, unit) = [(1, 7), (5, 1), (100, 3), (1 << 59, 1)][case / 2 % 4];
            let term =
                |_| Term { lit: new_lit(&mut solver), weight: unit * rng.random_range(1..=most) };
            let terms: Vec<Term> = (0..case % 13).map(term).collect();
            let total = terms.iter().map(|term| term.weight).sum();
            let clauses = if case % 2 == 0 { MAX_CLAUSES } else { 0 };
            let mut watchdog = Watchdog::within(clauses, &terms, total, &mut solver);
            for _ in 0..12 {
                let values: Vec<Lit> = terms.iter().map(|term| term.lit ^ rng.random()).collect();
                let paid = terms.iter().filter(|term| values.contains(&term.lit));
                let sum: u64 = paid.map(|term| term.weight).sum();
                for bound in [sum.saturating_sub(1), sum, rng.random_range(0..=total)] {
                    let assumptions =
                        [values.clone(), watchdog.at_most(bound, &mut solver)].concat();
                    let outcome = solver.solve_assuming(&assumptions).unwrap();
                    assert_eq!(outcome == Outcome::Unsatisfiable, sum > bound, "case {case}");
                }
            }
        }
    }
}
