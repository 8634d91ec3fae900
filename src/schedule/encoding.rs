//! When the XOR and counting constraints that were added as such are turned into clauses.
//!
//! Native propagation is cheaper than that of an encoding, and leaves the domains a formula with
//! no auxiliary variables. But learning can use those variables to state lemmas about partial
//! counts, and simplification, local search and most domains see only clauses.

use crate::state::{Candidate, Rule, State};
use crate::tuning::Encode;
use crate::turn::{Turn, settle};

/// The learning search encodes a constraint once native propagation has cost this many ticks for
/// each of its clauses. So the encodings never cost much more than the search that asked for them.
const TICKS_PER_CLAUSE: u64 = 10;
/// If the counting constraints take no more clauses than this together, they are all encoded after
/// the first turn. That costs milliseconds, and the first dilemmas and elimination profit from it.
const CHEAP_CLAUSES: u64 = 100_000;
/// The XORs are all encoded if that adds no more than one clause for so many literals of the formula.
/// Local search can then run, and learning does not notice the difference.
const LITERALS_PER_XOR_CLAUSE: u64 = 50;
/// Learning is mostly faster on whole XORs. But where no domain can add them up, it needs the
/// encoding of one this long to state lemmas about partial sums.
const LONG_XOR: usize = 24;

/// The kinds of constraint that a search needs as clauses.
#[derive(Clone, Copy, Default)]
pub(crate) struct Upfront {
    /// Whether the XORs, and the counting constraints, are encoded before the search starts.
    pub(crate) xors: bool,
    pub(crate) counts: bool,
    /// Whether a long XOR is encoded later, once its native propagation has cost enough ticks.
    pub(crate) busy_xors: bool,
}

/// At the start of a call, encodes what the strategy cannot use natively.
pub(super) fn before_search(state: &mut State, upfront: Upfront) {
    let when = state.tuning.encode;
    let is_needed = |_: &State, candidate: Candidate| match when {
        Encode::Lazy if candidate.rule == Rule::Odd => upfront.xors,
        Encode::Lazy => upfront.counts,
        _ => when == Encode::Always,
    };
    state.encode_declared(is_needed);
}

/// Between two turns of the learning search, encodes the constraints that are cheap, and those that
/// have kept it busy.
pub(super) fn between_turns(state: &mut State, needs: Upfront) -> Turn {
    if !state.declared.has_native() || state.tuning.encode != Encode::Lazy {
        return Ok(());
    }
    let (mut xors, mut counts) = (0, 0);
    for Candidate { rule, clauses, .. } in state.declared.candidates() {
        *(if rule == Rule::Odd { &mut xors } else { &mut counts }) += clauses;
    }
    let are_xors_cheap = xors * LITERALS_PER_XOR_CLAUSE <= state.arena.irredundant_literals();
    state.encode_declared(|state, Candidate { rule, len, var, clauses, ticks }| {
        let is_busy = ticks >= TICKS_PER_CLAUSE * clauses;
        match rule {
            Rule::AtLeast(_) => counts <= CHEAP_CLAUSES || is_busy,
            Rule::Odd if state.domains.product.constrains(var) => false,
            Rule::Odd => are_xors_cheap || needs.busy_xors && is_busy && len >= LONG_XOR,
        }
    });
    settle(state)
}
