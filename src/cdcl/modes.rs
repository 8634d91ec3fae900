//! The three modes of the learning search, and how they share its effort.
//!
//! They take turns that are measured in ticks and grow quadratically. The stable mode has a fixed
//! share, since nothing tells how near it is to a model. The two focused modes compete for the
//! rest: most of it goes to the one whose conflicts have the smaller product of mean glue, mean
//! depth and mean ticks.

use super::average::Average;
use crate::tuning::{Mode, Tuning};

/// The first turn is measured in conflicts, and its ticks are the unit of all others.
const FIRST_TURN_CONFLICTS: u64 = 1000;
/// The tenths of a round that the stable mode gets, and the better and the worse focused mode.
const STABLE_SHARE: u64 = 4;
const FOCUSED_SHARES: [u64; 2] = [5, 1];
/// A mode is judged by about this many of its latest conflicts.
const WINDOW: f64 = 1e4;

/// How decisions are chosen and when the search restarts.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Heuristics {
    /// Focused, with the variables of the last conflict first (VMTF).
    #[default]
    Queue,
    /// Focused, with the most active variables first (EVSIDS).
    Heap,
    /// The most active variables first, towards the target phases, with few restarts.
    Stable,
}

#[derive(Default)]
pub(super) struct Modes {
    pub(super) current: Heuristics,
    /// For each mode, the mean glue, depth and ticks of its conflicts.
    means: [[Average; 3]; 3],
    /// How many times the round of all modes has been completed.
    rounds: u64,
    /// The conflicts and ticks of the current turn, and the ticks that it is to have.
    conflicts: u64,
    ticks: u64,
    length: Option<u64>,
    unit: u64,
}

impl Modes {
    #[inline]
    pub(super) fn is_stable(&self) -> bool {
        self.current == Heuristics::Stable
    }

    #[inline]
    pub(super) fn after_conflict(&mut self, glue: usize, depth: usize, ticks: u64) {
        self.conflicts += 1;
        self.ticks += ticks;
        for (mean, sample) in
            self.means[self.current as usize].iter_mut().zip([glue, depth, ticks as usize])
        {
            mean.add(sample as f64, WINDOW);
        }
    }

    #[inline]
    pub(super) fn is_switch_due(&self, allowed: Mode) -> bool {
        match (allowed, self.length) {
            (Mode::Stable, _) => !self.is_stable(),
            (_, None) => self.conflicts >= FIRST_TURN_CONFLICTS,
            (_, Some(length)) => self.ticks >= length,
        }
    }

    pub(super) fn switch(&mut self, tuning: &Tuning) {
        if self.length.is_none() {
            self.unit = self.ticks.max(1);
        }
        self.current = match (self.current, tuning.mode) {
            (_, Mode::Stable) => Heuristics::Stable,
            (Heuristics::Queue, _) if tuning.focused_heap => Heuristics::Heap,
            (Heuristics::Queue | Heuristics::Heap, Mode::Alternate) => Heuristics::Stable,
            _ => Heuristics::Queue,
        };
        self.rounds += u64::from(self.current == Heuristics::Queue);
        let [queue, heap, _] =
            self.means.each_ref().map(|means| means.iter().map(Average::value).product::<f64>());
        let is_queue_better = queue < heap || !tuning.focused_heap;
        let favoured = if is_queue_better { Heuristics::Queue } else { Heuristics::Heap };
        let share = match self.current {
            _ if self.rounds == 0 => 2,
            Heuristics::Stable => STABLE_SHARE,
            mode => FOCUSED_SHARES[usize::from(mode != favoured)],
        };
        self.length = Some(self.unit.saturating_mul(share * (self.rounds + 1).pow(2)) / 4);
        (self.conflicts, self.ticks) = (0, 0);
    }
}
