//! Sharing out the outermost dilemmas among threads, as the thesis's outlook proposes.
//!
//! The two branches of a dilemma are independent until the join. A thread claims a branch from the
//! common board, and posts the siblings of the first few splits that it makes there. The delta of
//! a failed branch is one clause, which goes to all. Whoever refutes the second branch of a
//! dilemma does its join, which is bottom.

use stalsat_domains::Lit;

use super::cube_search::{CubeSearch, Tools};
use crate::state::State;
use crate::turn::{Job, Stop, Turn, assume, exchange};

/// The ticks that a thread with no branch of its own spends at the root before it asks again.
const IDLE_TICKS: u64 = 200_000;

/// What a thread has done with its turn at the board.
#[derive(PartialEq, Eq)]
pub(crate) enum Work {
    /// The others hold every branch.
    None,
    Unfinished,
    Refuted,
}

/// From the root and back, works on one branch of the board.
pub(super) fn take_branch<C: CubeSearch>(
    mut tools: Tools,
    state: &mut State,
    job: &Job,
    search: &mut C,
) -> Turn<Work> {
    let claimed = state.monitor.board().claim();
    let mut work = if claimed.is_some() { Work::Unfinished } else { Work::None };
    if let Some(mut cube) = claimed {
        let depth = (job.thread.1.next_power_of_two().ilog2() + C::SPARE_SPLITS) as usize;
        match conquer(tools.lend(), state, &mut cube, depth, search) {
            Ok(()) => state.monitor.board().offer(cube),
            Err(Stop::Refuted(failed)) if !failed.is_empty() => {
                publish(state, &failed, cube);
                work = Work::Refuted;
            }
            Err(stop) => return Err(stop),
        }
    } else {
        search.explore(tools.lend(), state, state.counters.ticks + IDLE_TICKS)?;
    }
    state.rewind_to(0);
    exchange(state)?;
    tools.activity.refresh(state);
    Ok(work)
}

/// Enters `cube`, narrows it to `depth` literals, and explores it.
fn conquer(
    mut tools: Tools,
    state: &mut State,
    cube: &mut Vec<Lit>,
    depth: usize,
    search: &mut impl CubeSearch,
) -> Turn {
    // Literals of variables that this thread has removed are left out. That only widens the branch,
    // so refuting it still refutes the cube.
    let mut lits = own_lits(state, cube);
    lits.retain(|lit| !state.is_removed(lit.var()));
    assume(state, &lits)?;
    while cube.len() < depth
        && let Some(split) = search.split(tools.lend(), state)?
        && let Some((split, name)) = state.named_or_other(split)
    {
        state.monitor.board().offer([&cube[..], &[!name]].concat());
        cube.push(name);
        assume(state, &[split])?;
    }
    search.explore(tools.lend(), state, u64::MAX)
}

fn own_lits(state: &State, cube: &[Lit]) -> Vec<Lit> {
    let own = |&name: &Lit| state.lit_named(name).expect("all threads have the same variables");
    cube.iter().map(own).collect()
}

/// Learns the negation of the `failed` literals of `cube` and goes to the root. Then closes the
/// cube on the board, and each ancestor whose two branches are thereby both refuted.
fn publish(state: &mut State, failed: &[Lit], cube: Vec<Lit>) {
    let negated = |lits: &[Lit]| -> Vec<Lit> { lits.iter().map(|&lit| !lit).collect() };
    state.counters.shared_branches += 1;
    state.exclude(failed);
    let mut refuted = Some(cube);
    while let Some(cube) = refuted {
        if cube.is_empty() {
            return state.refute();
        }
        // The thread that refutes the sibling relies on this lemma.
        state.proof.add_lemma(&negated(&own_lits(state, &cube)));
        state.proof.flush();
        refuted = state.monitor.board().close(cube);
    }
}
