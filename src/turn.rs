//! What all turns of the search share: the call that they serve, and the ways in which it ends.
//!
//! An end travels as an error, so that `?` strings turns together.

use stalsat_domains::{Formula, Lit};

use crate::state::{Conflict, State};

/// One call of `solve`, as one thread sees it.
pub(crate) struct Job<'a> {
    /// The constraints as they were added, in their own numbering.
    pub(crate) formula: &'a Formula,
    pub(crate) assumptions: &'a [Lit],
    /// This thread's index, and the number of threads.
    pub(crate) thread: (usize, usize),
    pub(crate) symmetry: SymmetryUse,
    /// The count of ticks from which `auto` pauses at the end of a round.
    pub(crate) pause_at: u64,
}

/// What a search is to do with the symmetries of its formula.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum SymmetryUse {
    /// Nothing, because they have been broken in a copy, or this is that copy.
    #[default]
    None,
    Images,
    /// Pause, and offer the solver a copy of the formula in which they are broken.
    Breaking,
}

impl Job<'_> {
    /// The number of constraints added so far.
    pub(crate) fn size(&self) -> usize {
        self.formula.clauses().len() + self.formula.xors().len() + self.formula.at_least().len()
    }

    /// Whether the formula has become another since it had `size` constraints. What was found in
    /// those stays valid as it grows, so it must have grown by a fair part.
    pub(crate) fn has_outgrown(&self, size: usize) -> bool {
        self.size() > size + size / 4
    }
}

/// What a call asks. Work that a pass has begun can go on in a later call that asks the same.
#[derive(Default)]
pub(crate) struct Question {
    /// Constraints are only ever added, so their number identifies the formula.
    size: usize,
    assumptions: Vec<Lit>,
}

impl Question {
    pub(crate) fn of(job: &Job) -> Question {
        Question { size: job.size(), assumptions: job.assumptions.to_vec() }
    }

    pub(crate) fn is_asked_by(&self, job: &Job) -> bool {
        self.size == job.size() && self.assumptions == job.assumptions
    }
}

/// Why no further turn is needed, or allowed.
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Stop {
    /// The trail gives every variable a value and is saturated.
    Satisfied,
    /// These assumptions, perhaps none, cannot all hold.
    Refuted(Vec<Lit>),
    /// The monitor knows which limit was reached.
    Limit,
    /// The call goes on elsewhere for now: a copy of the formula has been made, or has its turn.
    Paused,
}

/// The result of a turn of some part of the search: `Ok` if the formula is still open.
pub(crate) type Turn<T = ()> = Result<T, Stop>;

/// Saturates the root, and ends the search if that decides the formula or a limit is reached.
pub(crate) fn settle(state: &mut State) -> Turn {
    if !state.settle() {
        return Err(Stop::Refuted(Vec::new()));
    }
    state.poll();
    within_limits(state)
}

/// At the root, swaps facts and clauses with the other threads, and helps one that asks for it.
pub(crate) fn exchange(state: &mut State) -> Turn {
    state.exchange();
    settle(state)?;
    state.help_with_lanes();
    within_limits(state)
}

#[inline]
pub(crate) fn within_limits(state: &mut State) -> Turn {
    if state.must_stop() { Err(Stop::Limit) } else { Ok(()) }
}

/// The level from which `conflict` is false. At the root, that ends the search.
#[inline]
pub(crate) fn level_above_root(state: &mut State, conflict: Conflict) -> Turn<usize> {
    match state.level_of(conflict) {
        0 => Err(refuted_by(state, &[])),
        level => Ok(level),
    }
}

/// The verdict where `lits` are all false and nothing is open but assumptions.
pub(crate) fn refuted_by(state: &mut State, lits: &[Lit]) -> Stop {
    let assumptions = state.splits_behind(lits);
    if assumptions.is_empty() {
        state.refute();
    }
    Stop::Refuted(assumptions)
}

/// The verdict where a search of its own has refuted these distinct `assumptions`, and has left in
/// the proof the lemmas with which unit propagation does so too.
pub(crate) fn exhausted(state: &mut State, assumptions: Vec<Lit>) -> Stop {
    if assumptions.is_empty() {
        state.refute();
    } else {
        state.exclude(&assumptions);
    }
    Stop::Refuted(assumptions)
}

/// The verdict where an assumption is false and nothing is open but other assumptions.
pub(crate) fn assumption_failed(state: &mut State, assumption: Lit) -> Stop {
    let mut assumptions = state.splits_behind(&[assumption]);
    assumptions.push(assumption);
    Stop::Refuted(assumptions)
}

/// Opens and saturates a branch for each assumption that does not hold yet.
pub(crate) fn assume(state: &mut State, assumptions: &[Lit]) -> Turn {
    for &assumption in assumptions {
        if state.trail.is_false(assumption) {
            return Err(assumption_failed(state, assumption));
        } else if state.trail.is_free(assumption) {
            state.split(assumption);
            if let Err(conflict) = state.saturate() {
                let lits = state.arena.lits(conflict).to_vec();
                return Err(refuted_by(state, &lits));
            }
        }
    }
    Ok(())
}

/// Gives each open variable its phase, and ends the search if no conflict comes of that.
pub(crate) fn complete(state: &mut State, assumptions: &[Lit]) -> Turn {
    let depth = state.depth();
    assume(state, assumptions)?;
    for var in state.vars() {
        if state.is_open(var) {
            state.split(state.phase_of(var));
            if state.saturate().is_err() || state.must_stop() {
                state.rewind_to(depth);
                return within_limits(state);
            }
        }
    }
    Err(Stop::Satisfied)
}
