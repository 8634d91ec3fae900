//! When to restart, and when to change between the focused and the stable mode.
//!
//! The focused mode restarts whenever recent clauses have a worse glue than usual, which suits
//! refutations. The stable mode restarts seldom, by the Luby sequence, which suits finding models.

use crate::state::State;
use crate::tuning::Mode;

const FIRST_MODE_CONFLICTS: u64 = 1000;
const LUBY_UNIT: u64 = 1024;
const MARGIN: f64 = 1.1;
/// Where the stable mode makes fewer decisions than this for each conflict, the search is close to
/// an enumeration and restarts only disturb it. That mode is then favoured, and else the other.
const DENSE: f64 = 1.55;
const FAVOUR: u64 = 3;

/// An exponential moving average that starts as a plain mean, so that it has no initial bias.
#[derive(Default)]
struct Average {
    value: f64,
    samples: f64,
}

impl Average {
    fn add(&mut self, sample: f64, window: f64) {
        self.samples = (self.samples + 1.0).min(window);
        self.value += (sample - self.value) / self.samples;
    }
}

#[derive(Default)]
pub(super) struct Restarts {
    pub(super) is_stable: bool,
    recent_glue: Average,
    usual_glue: Average,
    since_restart: u64,
    luby_index: u64,
    switches: u64,
    favours_stable: bool,
    decisions_before: u64,
    /// The conflicts and ticks spent in the current mode, and the ticks that the first one took.
    mode_conflicts: u64,
    pub(super) mode_ticks: u64,
    unit_ticks: u64,
}

/// The `index`-th term of 1 1 2 1 1 2 4 ..., counted from 1.
fn luby(mut index: u64) -> u64 {
    while !(index + 1).is_power_of_two() {
        index -= (1 << index.ilog2()) - 1;
    }
    index.div_ceil(2)
}

impl Restarts {
    pub(super) fn after_conflict(&mut self, glue: usize) {
        self.since_restart += 1;
        self.mode_conflicts += 1;
        if !self.is_stable {
            self.recent_glue.add(glue as f64, 33.0);
            self.usual_glue.add(glue as f64, 1e5);
        }
    }

    #[inline]
    pub(super) fn is_due(&self) -> bool {
        if self.is_stable {
            self.since_restart >= LUBY_UNIT
                && self.since_restart >= LUBY_UNIT * luby(self.luby_index + 1)
        } else {
            self.since_restart > 4 && self.recent_glue.value > MARGIN * self.usual_glue.value
        }
    }

    pub(super) fn restarted(&mut self) {
        self.since_restart = 0;
        self.luby_index += 1;
    }

    /// The modes take turns that are measured in ticks and grow quadratically.
    #[inline]
    pub(super) fn is_switch_due(&self, state: &State) -> bool {
        match state.tuning.mode {
            Mode::Alternate if self.switches == 0 => self.mode_conflicts >= FIRST_MODE_CONFLICTS,
            Mode::Alternate => {
                let favour = if self.is_stable == self.favours_stable { FAVOUR } else { 1 };
                self.mode_ticks >= self.unit_ticks * favour * (self.switches / 2 + 1).pow(2)
            }
            mode => self.is_stable != (mode == Mode::Stable),
        }
    }

    pub(super) fn switch(&mut self, state: &State) {
        let decisions = state.counters.decisions
            - std::mem::replace(&mut self.decisions_before, state.counters.decisions);
        if self.is_stable {
            self.favours_stable = (decisions as f64) < self.mode_conflicts as f64 * DENSE;
        }
        self.mode_conflicts = 0;
        if self.switches == 0 {
            self.unit_ticks = self.mode_ticks.max(1);
        }
        self.switches += 1;
        self.is_stable = !self.is_stable;
        (self.mode_ticks, self.since_restart, self.luby_index) = (0, 0, 0);
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn luby_sequence_doubles_after_repeating_itself() {
        let terms: Vec<u64> = (1..=15).map(super::luby).collect();
        assert_eq!(terms, [1, 1, 2, 1, 1, 2, 4, 1, 1, 2, 1, 1, 2, 4, 8]);
    }
}
