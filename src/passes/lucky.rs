//! Lucky phases: many encodings have a model that propagation finds from one constant phase.
//!
//! A *dive* decides every open variable with the same value and never backtracks. There are four:
//! true and false, each in ascending and descending order of variables. A decision that fails takes
//! the other value, and the dive ends when that fails too.

use stalsat_domains::Lit;

use crate::state::State;
use crate::turn::{Stop, Turn, assume, within_limits};

/// Dives from the root for about `ticks`, and ends the search if that finds a model.
pub(super) fn lucky(state: &mut State, assumptions: &[Lit], ticks: u64) -> Turn {
    let until = state.counters.ticks + ticks;
    assume(state, assumptions)?;
    for value in [true, false] {
        dive(state, state.vars().map(|var| var.lit(value)), until)?;
        dive(state, state.vars().rev().map(|var| var.lit(value)), until)?;
    }
    state.rewind_to(0);
    Ok(())
}

/// Ends the search if a dive from the root extends `lits` to a model. That is sure to succeed if they
/// leave only binary clauses, and those have a model.
pub(super) fn extend(state: &mut State, assumptions: &[Lit], lits: &[Lit]) -> Turn {
    assume(state, assumptions)?;
    let phases = state.vars().map(|var| state.phase_of(var));
    let decisions: Vec<Lit> = lits.iter().copied().chain(phases).collect();
    dive(state, decisions.into_iter(), u64::MAX)?;
    state.rewind_to(0);
    Ok(())
}

fn dive(state: &mut State, decisions: impl Iterator<Item = Lit>, until: u64) -> Turn {
    let depth = state.depth();
    for lit in decisions {
        if state.is_open(lit.var()) && !(try_branch(state, lit) || try_branch(state, !lit))
            || state.counters.ticks >= until
            || state.must_stop()
        {
            state.rewind_to(depth);
            return within_limits(state);
        }
    }
    Err(Stop::Satisfied)
}

/// Opens a branch for `split`, and leaves it open unless it is bottom.
fn try_branch(state: &mut State, split: Lit) -> bool {
    state.split(split);
    let holds = state.saturate().is_ok();
    if !holds {
        state.rewind_to(state.depth() - 1);
    }
    holds
}
