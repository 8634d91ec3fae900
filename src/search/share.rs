//! A part's share of the search's effort, which follows what the part yields.

/// A share may grow to this many times its usual size, and shrink to its inverse squared.
const RANGE: f64 = 4.0;

/// A share of ticks, saved up until it is enough for a turn.
pub(super) struct Share {
    usual: f64,
    factor: f64,
    /// It is negative while a turn that overran in vain is being paid off.
    saved: i64,
}

impl Share {
    pub(super) fn new(usual: f64) -> Share {
        Share { usual, factor: 1.0, saved: 0 }
    }

    /// Adds the share of `pace` ticks to the savings, and hands them out if they would pay for
    /// setting up.
    pub(super) fn grant(&mut self, pace: u64, setup: u64) -> Option<u64> {
        self.saved += (pace as f64 * self.usual * self.factor) as i64;
        (self.saved >= setup as i64).then(|| std::mem::take(&mut self.saved) as u64)
    }

    /// Doubles the share after a turn that paid. One that did not halves it, and leaves a debt of
    /// the ticks by which it overran its grant.
    pub(super) fn adjust(&mut self, has_paid: bool, overrun: u64) {
        self.factor = (self.factor * if has_paid { 2.0 } else { 0.5 }).clamp(RANGE.powi(-2), RANGE);
        self.saved -= if has_paid { 0 } else { overrun as i64 };
    }

    /// A turn has paid if it took half a percent of the open variables out of the formula.
    pub(super) fn review(&mut self, (open_before, open_after): (usize, usize), overrun: u64) {
        self.adjust(open_before.saturating_sub(open_after) * 200 > open_before, overrun);
    }
}
