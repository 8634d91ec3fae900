//! Cubes for `split` from a determining set. Each literal of a cube then halves the work of lanes.

use std::collections::VecDeque;

use stalsat_domains::internal::{Finder, LANE_SPLITS, Plan};
use stalsat_domains::{Lit, Var};

use crate::state::State;

/// The closures that are taken to find a set.
const CLOSURES: usize = 200;
/// A set is worth splitting on if it determines this many times its own number of variables.
const LEAST_LEVERAGE: usize = 4;

/// `count` cubes over the outermost splits of a program that decides the whole formula, if there is
/// one with that many steps.
pub(crate) fn cubes(state: &mut State, count: usize) -> Option<Vec<Vec<Lit>>> {
    let plan = state.settle().then(|| smallest_plan(state))??;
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
    let step = |_| (!state.must_stop()).then(|| state.with_context(|cx| finder.step(cx)));
    let plans = (0..CLOSURES).map_while(step).flatten();
    let is_useful =
        |plan: &Plan| plan.is_whole() && plan.size() >= LEAST_LEVERAGE * plan.inputs().len();
    plans.filter(is_useful).min_by_key(|plan| plan.inputs().len())
}
