//! Whether a lower bound rises fast enough to meet the upper one.
//!
//! It does if its rise during the second half of the ticks so far is at least half of the gap that
//! is left. Otherwise it has *stalled*.

/// The ticks of a search whose bound has stalled count this many times.
const STALLED: u64 = 6;
/// Before so many ticks, no bound counts as stalled.
const PATIENCE: u64 = 20_000_000;

#[derive(Default)]
pub(super) struct Pace {
    /// The ticks so far, weighted.
    pub(super) effort: u64,
    ticks: u64,
    /// Each new bound, and the ticks at which it was reached.
    bounds: Vec<(u64, u64)>,
}

impl Pace {
    /// Notes that the bound is `lower` after `ticks` in all, with `gap` left to the upper one.
    pub(super) fn record(&mut self, ticks: u64, lower: u64, gap: u64) {
        if self.bounds.last().is_none_or(|&(last, _)| last < lower) {
            self.bounds.push((lower, ticks));
        }
        let halfway = self.bounds.partition_point(|&(_, then)| then <= ticks / 2);
        let gain = lower - self.bounds[halfway.saturating_sub(1)].0;
        let weight = if ticks < PATIENCE || gain >= gap.div_ceil(2) { 1 } else { STALLED };
        self.effort += weight * ticks.saturating_sub(self.ticks);
        self.ticks = ticks;
    }
}
