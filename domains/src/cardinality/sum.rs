//! Sums of rows, in integers. Every verdict of the linear program is confirmed here.
//!
//! A literal and its negation add up to one, and so cancel. The *slack* of a sum is the most that
//! its left side can still be, less its right side. If it is negative there is no model; if it is
//! zero, every row of the sum is an equality and every literal that is left over is true.

use super::rows::Rows;
use crate::Lit;

/// The greatest denominator that is tried for the multipliers.
const MAX_DENOMINATOR: u32 = 24;
/// The greatest integer multiplier. If no small denominator fits, the largest is scaled to this.
const PRECISION: f64 = (1 << 20) as f64;

/// Rows with their multipliers, added up under an assignment.
#[derive(Clone, Debug)]
pub(super) struct Sum {
    pub(super) terms: Vec<(usize, i64)>,
    pub(super) slack: i64,
    /// The false literals that are left over and that the slack depends on.
    pub(super) falsified: Vec<Lit>,
    /// The literals that are left over and are not false.
    pub(super) open: Vec<Lit>,
}

impl Sum {
    /// Adds up `terms`. `falsity` gives each false literal a rank. If the slack stays negative
    /// without some false literals, they are left out of `falsified`, highest rank first.
    pub(super) fn new(
        rows: &Rows,
        terms: Vec<(usize, i64)>,
        falsity: impl Fn(Lit) -> Option<u32>,
    ) -> Sum {
        let (mut slack, mut occurrences) = (0, Vec::new());
        for &(id, multiplier) in &terms {
            slack -= multiplier * rows.get(id).bound as i64;
            occurrences.extend(rows.get(id).lits.iter().map(|&lit| (lit, multiplier)));
        }
        occurrences.sort_unstable_by_key(|&(lit, _)| lit);
        let (mut falsified, mut open) = (Vec::new(), Vec::new());
        for group in occurrences.chunk_by(|a, b| a.0.var() == b.0.var()) {
            let total = |sign: bool| -> i64 {
                group.iter().filter(|(lit, _)| lit.is_positive() == sign).map(|term| term.1).sum()
            };
            let (positive, negative) = (total(true), total(false));
            let (lit, weight) = (group[0].0.var().lit(positive > negative), positive - negative);
            slack += positive.max(negative);
            match falsity(lit) {
                _ if weight == 0 => {}
                Some(rank) => falsified.push((rank, lit, weight.abs())),
                None => open.push(lit),
            }
        }
        slack -= falsified.iter().map(|&(_, _, weight)| weight).sum::<i64>();
        falsified.sort_unstable_by(|a, b| b.cmp(a));
        falsified.retain(|&(_, _, weight)| {
            let is_needed = slack + weight >= 0;
            slack += if is_needed { 0 } else { weight };
            is_needed
        });
        Sum { terms, slack, falsified: falsified.into_iter().map(|term| term.1).collect(), open }
    }

    /// The number of literals in the rows, each row taken once.
    pub(super) fn size(&self, rows: &Rows) -> u64 {
        self.terms.iter().map(|&(id, _)| rows.get(id).lits.len() as u64).sum()
    }

    /// The number of literals in the rows, each row taken as often as its multiplier says.
    pub(super) fn weight(&self, rows: &Rows) -> u64 {
        self.terms.iter().map(|&(id, times)| rows.get(id).lits.len() as u64 * times as u64).sum()
    }
}

/// Positive integers in about the proportion of `multipliers`, and small ones if there are any.
pub(super) fn integral(multipliers: &[(usize, f64)]) -> Vec<(usize, i64)> {
    let values = || multipliers.iter().map(|&(_, value)| value);
    let (least, most) = (values().fold(f64::MAX, f64::min), values().fold(0.0, f64::max));
    let fits = |scale: &f64| values().all(|v| (v * scale - (v * scale).round()).abs() < 1e-4);
    let scales = (1..=MAX_DENOMINATOR).map(|denominator| f64::from(denominator) / least);
    let scale = scales.take_while(|scale| most * scale < PRECISION).find(fits);
    let scale = scale.unwrap_or(PRECISION / most);
    let rounded =
        multipliers.iter().map(|&(id, v)| (id, (v * scale).min(PRECISION).round() as i64));
    rounded.filter(|&(_, multiplier)| multiplier > 0).collect()
}
