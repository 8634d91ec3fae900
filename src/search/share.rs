//! A part's share of the search's effort, which follows what the part yields.

/// A share may grow to this many times its usual size, and shrink to its inverse squared.
const RANGE: f64 = 4.0;

/// A share of ticks, saved up until it is enough for a turn.
pub(super) struct Share {
    usual: f64,
    factor: f64,
    saved: u64,
}

impl Share {
    pub(super) fn new(usual: f64) -> Share {
        Share { usual, factor: 1.0, saved: 0 }
    }

    /// Adds the share of `pace` ticks to the savings, and hands them out if they would pay for
    /// setting up.
    pub(super) fn grant(&mut self, pace: u64, setup: u64) -> Option<u64> {
        self.saved += (pace as f64 * self.usual * self.factor) as u64;
        (self.saved >= setup).then(|| std::mem::take(&mut self.saved))
    }

    /// Doubles the share after a turn that paid, and halves it after one that did not.
    pub(super) fn adjust(&mut self, has_paid: bool) {
        self.factor = (self.factor * if has_paid { 2.0 } else { 0.5 }).clamp(RANGE.powi(-2), RANGE);
    }

    /// A turn has paid if it took half a percent of the open variables out of the formula.
    pub(super) fn review(&mut self, open_before: usize, open_after: usize) {
        self.adjust(open_before.saturating_sub(open_after) * 200 > open_before);
    }
}
