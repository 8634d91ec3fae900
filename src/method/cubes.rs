//! Cutting a formula into cubes by lookahead, for other solvers to conquer (Heule and others).
//!
//! The cubes are the leaves of a tree of splits, refuted ones included, so together they cover
//! every assignment whatever the formula is. The leaf with the most open variables is split next.

use std::collections::BinaryHeap;

use stalsat_domains::Lit;

use super::cube_search::{CubeSearch, Tools};
use super::lookahead::Lookahead;
use super::probing::Probing;
use crate::state::State;
use crate::turn::assume;

/// At most `count` cubes; fewer if the leaves are decided or a limit is reached first.
pub(crate) fn cubes(mut tools: Tools, state: &mut State, count: usize) -> Vec<Vec<Lit>> {
    let mut probing = Probing::new(Lookahead::new(state));
    let (mut leaves, mut decided) = (BinaryHeap::from([(0, Vec::new())]), Vec::new());
    while leaves.len() + decided.len() < count && state.settle() && !state.must_stop() {
        let Some((_, cube)) = leaves.pop() else { break };
        state.domains.findings.joining = true;
        let split = assume(state, &cube).and_then(|()| probing.split(tools.lend(), state));
        match split.ok().flatten().and_then(|split| state.named_or_other(split)) {
            Some((split, _)) => {
                for split in [split, !split] {
                    state.split(split);
                    let open = state.saturate().map_or(0, |()| state.num_open());
                    state.rewind_to(state.depth() - 1);
                    leaves.push((open, [&cube[..], &[split]].concat()));
                }
            }
            None => decided.push(cube),
        }
        state.save_phases(0);
        tools.dilemmas.unwind(state);
    }
    decided.extend(leaves.into_iter().map(|(_, cube)| cube));
    decided.sort_unstable();
    decided
}
