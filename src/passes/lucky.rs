//! Lucky phases: many encodings have a model that propagation finds from one constant phase.
//!
//! Each of four dives gives the variables one value, in ascending or descending order. A decision
//! that fails takes the other value, and the dive ends when that fails too.

use stalsat_domains::{Lit, Var};

use crate::state::State;
use crate::turn::{Stop, Turn, assume, within_limits};

/// Dives from the root for about `ticks`, and ends the search if that finds a model.
pub(super) fn lucky(state: &mut State, assumptions: &[Lit], ticks: u64) -> Turn {
    let until = state.counters.ticks + ticks;
    assume(state, assumptions)?;
    for value in [true, false] {
        dive(state, state.vars(), value, until)?;
        dive(state, state.vars().rev(), value, until)?;
    }
    state.rewind_to(0);
    Ok(())
}

fn dive(state: &mut State, vars: impl Iterator<Item = Var>, value: bool, until: u64) -> Turn {
    let depth = state.depth();
    for var in vars {
        if state.is_open(var) && !(holds(state, var.lit(value)) || holds(state, var.lit(!value)))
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
fn holds(state: &mut State, split: Lit) -> bool {
    state.split(split);
    let holds = state.saturate().is_ok();
    if !holds {
        state.rewind_to(state.depth() - 1);
    }
    holds
}
