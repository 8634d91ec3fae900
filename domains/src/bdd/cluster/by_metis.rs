//! The one call to METIS, and the guards that it needs.
//!
//! - It seeds and draws on libc's `rand()`, so calls take turns under a lock.
//! - It would report errors through SIGTERM and SIGABRT, with handlers of its own. On Unix
//!   `errors.c` replaces that part of it, so a failed allocation is an error code and nothing else.
//! - It prints if asked to bisect an empty graph, which cannot happen with two parts and two clauses.
//! - It may leave a part empty.

use std::sync::{Mutex, PoisonError};

use metis::option::{ObjType, Seed, UFactor};
use metis::{Graph, Idx};

use super::bisect::Bipartite;

static TURN: Mutex<()> = Mutex::new(());

/// By how many thousandths a part may exceed half of the clauses. The slack lets the clauses of a
/// gate stay on one side.
const IMBALANCE: Idx = 200;

/// For each clause, its side in the cut that METIS finds.
pub(super) fn cut(graph: &Bipartite, seed: u64) -> Option<Vec<bool>> {
    let vertices = graph.starts.len() - 1;
    // Only clauses count for the balance, and only variables for the size of the cut.
    let weights: Vec<Idx> = (0..vertices).map(|at| Idx::from(at < graph.clauses)).collect();
    let sizes: Vec<Idx> = weights.iter().map(|weight| 1 - weight).collect();
    let problem = (Graph::new(1, 2, &graph.starts, &graph.neighbours).ok()?)
        .set_vwgt(&weights)
        .set_vsize(&sizes)
        .set_option(ObjType::Vol)
        .set_option(UFactor(IMBALANCE))
        .set_option(Seed((seed % Idx::MAX as u64) as Idx));
    let mut parts = vec![0; vertices];
    {
        let _turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
        #[cfg(unix)]
        stalsat_link_metis_errors();
        // Only `part_kway` knows the volume objective.
        problem.part_kway(&mut parts).ok()?;
    }
    Some(parts[..graph.clauses].iter().map(|&part| part == 1).collect())
}

#[cfg(unix)]
#[allow(unsafe_code)]
// SAFETY: `errors.c` defines this function with this signature and an empty body.
unsafe extern "C" {
    safe fn stalsat_link_metis_errors();
}
