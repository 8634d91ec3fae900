//! The settings of the BDD domain.

use super::Complexity;

/// What the [`Bdd`](super::Bdd) domain does, and within which budgets.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct BddOptions {
    /// Whether to cluster the clauses into constraints that work in branches. If not, loading
    /// only copies the clauses, and the domain does nothing but eliminate at the root.
    pub constraints: bool,
    /// Clauses are merged while `nodes * alpha^variables` is at most this.
    pub threshold: f64,
    /// The base in that measure, at least 1.
    pub alpha: f64,
    /// The ticks for joins, in percent of those for propagation. With 0, a join keeps nothing.
    pub merge_effort: u64,
    /// The most constraints from joins that are held at one time.
    pub max_derived: usize,
    /// The most nodes that elimination may hold. With 0, there is no elimination.
    pub max_nodes: usize,
}

impl Default for BddOptions {
    fn default() -> BddOptions {
        let Complexity { threshold, alpha } = Complexity::default();
        BddOptions {
            constraints: true,
            threshold,
            alpha,
            merge_effort: 100,
            max_derived: 1000,
            max_nodes: 4_000_000,
        }
    }
}
