//! When to restart.
//!
//! The focused modes restart whenever recent clauses have a worse glue than usual, which suits
//! refutations. The stable mode restarts seldom, by the Luby sequence, which suits finding models.

use super::average::Average;
use super::modes::Heuristics;

/// The conflicts for each unit of the Luby sequence.
const LUBY_UNIT: u64 = 1024;
/// A focused mode restarts when the recent glue exceeds the usual glue by this factor.
const MARGIN: f64 = 1.1;

#[derive(Default)]
pub(super) struct Restarts {
    recent_glue: Average,
    /// The slow moving average of the glue, for each mode.
    usual_glue: [Average; 3],
    since_restart: u64,
    luby_index: u64,
}

/// The `index`-th term of 1 1 2 1 1 2 4 ..., counted from 1.
fn luby(mut index: u64) -> u64 {
    while !(index + 1).is_power_of_two() {
        index -= (1 << index.ilog2()) - 1;
    }
    index.div_ceil(2)
}

impl Restarts {
    #[inline]
    pub(super) fn after_conflict(&mut self, mode: Heuristics, glue: usize) {
        self.since_restart += 1;
        self.recent_glue.add(glue as f64, 33.0);
        self.usual_glue[mode as usize].add(glue as f64, 1e5);
    }

    #[inline]
    pub(super) fn is_due(&self, mode: Heuristics) -> bool {
        if mode == Heuristics::Stable {
            self.since_restart >= LUBY_UNIT
                && self.since_restart >= LUBY_UNIT * luby(self.luby_index + 1)
        } else {
            self.since_restart > 4
                && self.recent_glue.value() > MARGIN * self.usual_glue[mode as usize].value()
        }
    }

    pub(super) fn restarted(&mut self) {
        self.since_restart = 0;
        self.luby_index += 1;
    }

    /// Resets the count of conflicts at the start of a call. The next model is often near the last
    /// one, and an early restart would throw that trail away.
    pub(super) fn postpone(&mut self) {
        self.since_restart = 0;
    }

    /// Starts afresh, for another mode.
    pub(super) fn reset(&mut self) {
        (self.since_restart, self.luby_index) = (0, 0);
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
