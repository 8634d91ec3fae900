//! Where the work at the root stands between two calls, and how it spends its budget.

use super::relaxation::Probe;
use crate::Context;

/// Work that is about to decide the formula may take this many times its budget.
pub(super) const OVERDRAFT: u64 = 16;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Stage {
    #[default]
    Cancel,
    Compose,
    Solve,
    Round,
    Probe,
    HandOver,
    Cover,
    Walk,
    Done,
}

/// How a stage stands after one piece of its work.
pub(super) enum Status {
    Running,
    Over,
    Refuted,
    /// It is over, and has suggested a model.
    Model,
}

pub(super) fn spend(ticks: u64, budget: &mut i64, cx: &mut Context) {
    cx.tick(ticks);
    *budget -= ticks as i64;
}

/// The questions that the linear program is still to be asked.
#[derive(Default)]
pub(super) struct Probes {
    /// Those that no solution so far has answered, the next one last.
    pub(super) queue: Vec<Probe>,
    pub(super) patience: i64,
}
