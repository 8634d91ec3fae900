//! When the XOR and counting constraints that were added as such are turned into clauses.
//!
//! Native propagation is cheaper than that of an encoding, and leaves the domains a formula with
//! no auxiliary variables. But learning can use those variables to state lemmas about partial
//! counts, and simplification, local search and most domains see only clauses.

use super::stop::{Turn, settle};
use crate::state::{Candidate, Rule, State};
use crate::tuning::Encode;

/// The learning search encodes a constraint once native propagation has cost this many ticks for
/// each of its clauses. So the encodings never cost much more than the search that asked for them.
const TICKS_PER_CLAUSE: u64 = 10;
/// If the counting constraints take no more clauses than this together, they are all encoded after
/// the first turn. That costs milliseconds, and the first dilemmas and elimination profit from it.
const CHEAP_CLAUSES: u64 = 100_000;

/// The kinds of constraint that a strategy needs as clauses from the start.
#[derive(Clone, Copy, Default)]
pub(crate) struct Upfront {
    pub(crate) xors: bool,
    pub(crate) counts: bool,
}

/// At the start of a call, encodes what the strategy cannot use natively.
pub(super) fn before_search(state: &mut State, upfront: Upfront) {
    let when = state.tuning.encode;
    let is_needed = |candidate: Candidate| match when {
        Encode::Lazy if candidate.rule == Rule::Odd => upfront.xors,
        Encode::Lazy => upfront.counts,
        _ => when == Encode::Always,
    };
    state.encode_declared(is_needed);
}

/// Between two turns of the learning search, encodes the counting constraints that are cheap or
/// have kept it busy. XORs stay native: learning is slower on their pieces, even with no domain.
pub(super) fn between_turns(state: &mut State) -> Turn {
    if !state.declared.has_native() || state.tuning.encode != Encode::Lazy {
        return Ok(());
    }
    let counts = state.declared.candidates().filter(|candidate| candidate.rule != Rule::Odd);
    let are_cheap = counts.map(|candidate| candidate.clauses).sum::<u64>() <= CHEAP_CLAUSES;
    state.encode_declared(|Candidate { rule, clauses, ticks }| {
        rule != Rule::Odd && (are_cheap || ticks >= TICKS_PER_CLAUSE * clauses)
    });
    settle(state)
}
