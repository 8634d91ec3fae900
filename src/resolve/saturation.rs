//! Saturation by resolution, with subsumption.
//!
//! This is the given-clause loop: the shortest waiting clause is resolved with all those processed
//! before it. When none is waiting and none is empty, the set holds the formula's prime implicates.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{ClauseSet, satisfy};
use crate::state::State;
use crate::turn::Turn;

/// Refutes the open clauses of the active branch, or makes the phases a model of them.
pub(crate) fn saturate(state: &mut State) -> Turn {
    let mut set = ClauseSet::of(state)?;
    let (mut waiting, mut queued) = (BinaryHeap::new(), 0);
    // For each literal, the processed clauses that have it.
    let mut used = vec![Vec::new(); 2 * state.num_vars()];
    loop {
        waiting.extend((queued..set.end()).map(|id| Reverse((set.lits(id).len() as u32, id))));
        queued = set.end();
        let Some(Reverse((_, given))) = waiting.pop() else { break };
        for lit in set.lits(given).to_vec() {
            if !set.has(given) {
                break;
            }
            used[(!lit).index()].retain(|&id| set.has(id));
            for &partner in &used[(!lit).index()] {
                if set.has(given) && set.has(partner) {
                    set.resolve(state, [given, partner], lit.var())?;
                }
            }
            used[lit.index()].push(given);
        }
    }
    // In a saturated set, the variables can get their values in any order without a dead end.
    let mut by_last_var = vec![Vec::new(); state.num_vars()];
    for id in (0..set.end()).filter(|&id| set.has(id)) {
        let last = set.lits(id).iter().map(|lit| lit.var()).max().expect("no member is empty");
        by_last_var[last.index()].push(id);
    }
    state.vars().for_each(|var| satisfy(state, var, &set, &by_last_var[var.index()]));
    Ok(())
}
