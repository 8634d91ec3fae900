//! Passes: the named, resumable pieces of work that a domain does at the root.
//!
//! A pass says what its next turn would cost, and the search's scheduler decides when it gets one.
//! All that a pass decides for itself is when to give up.

use crate::Context;

/// The name of a pass, and what it is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Pass {
    /// The name in `--passes`, `--without` and the statistics.
    pub name: &'static str,
    /// One line for `--help`.
    pub summary: &'static str,
}

impl Pass {
    /// A pass of this name.
    pub const fn new(name: &'static str, summary: &'static str) -> Pass {
        Pass { name, summary }
    }
}

/// What a pass expects of its next turn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Forecast {
    /// It has nothing to do, though it may have work again later.
    Idle,
    /// It has work, and a turn of fewer ticks than these would be wasted.
    Turn(u64),
    /// It has work, and expects to refute its part of the formula or to find a model of it. It then
    /// gets turn after turn, unless the total is out of proportion to the search so far.
    Verdict {
        /// A turn of fewer ticks than these would be wasted.
        turn: u64,
        /// The ticks from now until the verdict.
        total: u64,
    },
}

/// The passes of a domain. They are numbered by their places in [`Passes::list`].
pub trait Passes {
    /// The passes, in the order in which they get their turns. The answer may not change.
    fn list(&self) -> &'static [Pass];

    /// What a pass expects of its next turn. Any of the passes may be switched off, so none can
    /// wait for another.
    fn forecast(&self, pass: usize) -> Forecast;

    /// Gives a pass that is not idle about `ticks`, at a reduced root. A step that cannot be
    /// interrupted may take what the forecast said.
    fn run(&mut self, pass: usize, ticks: u64, cx: &mut Context);
}
