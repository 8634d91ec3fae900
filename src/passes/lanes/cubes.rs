//! Cubes for the command `split`, over the variables of a determining set. Each literal of a cube
//! fixes one input, and so halves the work of the pass `lanes` on that cube.

use std::collections::VecDeque;

use stalsat_domains::internal::{Finder, LANE_SPLITS, Plan};
use stalsat_domains::{Lit, Var};

use super::MAX_LITERALS;
use crate::state::State;

/// The search gives up if `FIRST_CLOSURES` closures give no set that determines the whole formula.
/// Otherwise it takes `CLOSURES` in all, to find a smaller set.
const FIRST_CLOSURES: usize = 4;
const CLOSURES: usize = 100;
/// A set is worth splitting on if it determines this many times its own number of variables.
const LEAST_LEVERAGE: usize = 4;

/// `count` cubes over the outermost splits of a program that decides the whole formula, if there is
/// one with that many steps.
pub(crate) fn cubes(state: &mut State, count: usize) -> Option<Vec<Vec<Lit>>> {
    let may_look = count > 1 && state.num_literals() <= MAX_LITERALS && state.settle();
    let plan = may_look.then(|| smallest_plan(state))??;
    let program = plan.compile();
    let outer = program.inputs().iter().skip(LANE_SPLITS).rev().map(|&input| plan.inputs()[input]);
    let splits: Vec<Var> =
        outer.filter(|var| state.monitor.name(var.lit(true)).is_some()).collect();
    if 1 << splits.len() < count as u64 {
        return None;
    }
    let mut cubes = VecDeque::from([Vec::new()]);
    while cubes.len() < count {
        let cube = cubes.pop_front()?;
        cubes.extend(
            [false, true].map(|value| [&cube[..], &[splits[cube.len()].lit(value)]].concat()),
        );
    }
    cubes.make_contiguous().sort_unstable();
    Some(cubes.into())
}

fn smallest_plan(state: &mut State) -> Option<Plan> {
    let (structure, given) = (state.structure(), state.trail.lits().to_vec());
    let mut finder = state.with_context(|cx| Finder::new(&structure, &given, cx));
    let mut best: Option<Plan> = None;
    for closures in 0..CLOSURES {
        if state.must_stop() || best.is_none() && closures == FIRST_CLOSURES {
            break;
        }
        let plan = state.with_context(|cx| finder.step(cx)).filter(Plan::is_whole);
        best = best.into_iter().chain(plan).min_by_key(|plan| plan.inputs().len());
    }
    best.filter(|plan| plan.size() >= LEAST_LEVERAGE * plan.inputs().len())
}
