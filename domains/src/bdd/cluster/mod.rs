//! Conversion of clauses to fewer and larger BDD constraints (thesis 5.2).
//!
//! The clauses are halved recursively so that the halves share few variables. Along the resulting
//! dendrogram they are conjoined from the bottom up, and each highest subtree whose BDD is simple
//! enough becomes one constraint. Every clause lies in exactly one, so the models stay the same.

mod bisect;
#[cfg(feature = "metis")]
mod by_metis;
mod conjunction;
mod dendrogram;
mod dot;
#[cfg(test)]
mod tests;

use petgraph::graph::NodeIndex;

pub(super) use conjunction::Conjunction;

use crate::{Formula, Var};
use dendrogram::Dendrogram;

/// When a BDD is simple enough: `nodes * alpha^variables` is at most `threshold`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Complexity {
    /// The bound on the measure.
    pub threshold: f64,
    /// The factor by which each variable raises the measure. At least 1.
    pub alpha: f64,
}

impl Default for Complexity {
    /// The values of the thesis.
    fn default() -> Complexity {
        Complexity { threshold: 200.0, alpha: 1.8 }
    }
}

impl Complexity {
    fn allows(self, nodes: usize, vars: usize) -> bool {
        nodes as f64 * self.alpha.powi(vars as i32) <= self.threshold
    }
}

/// One constraint: the conjunction of a subtree's clauses.
pub struct Cluster {
    pub(super) conjunction: Conjunction,
    /// Positions in [`Formula::clauses`].
    pub(super) clauses: Vec<usize>,
    subtree: NodeIndex,
}

impl Cluster {
    /// The variables that the constraint depends on, in ascending order.
    pub fn vars(&self) -> &[Var] {
        self.conjunction.vars()
    }

    /// The number of nodes in its BDD, without the two constants.
    pub fn nodes(&self) -> usize {
        self.conjunction.decisions().len()
    }
}

/// The clauses of a formula as BDD constraints.
pub struct Clustering {
    dendrogram: Dendrogram,
    clusters: Vec<Cluster>,
}

impl Clustering {
    /// The most variables in a constraint of several clauses.
    pub const MAX_VARS: usize = 1000;

    /// Converts the clauses of `formula`, and merges none beyond `max_vars` variables.
    /// Returns nothing if `stop` says so on the way.
    pub fn new(
        formula: &Formula,
        complexity: Complexity,
        max_vars: usize,
        seed: u64,
        stop: &dyn Fn() -> bool,
    ) -> Option<Clustering> {
        let dendrogram = Dendrogram::new(formula, seed, stop)?;
        // A BDD over `n` variables has at least `n` nodes, so `complexity` bounds `n` as well.
        let fitting = (0..=max_vars.min(Self::MAX_VARS)).take_while(|&n| complexity.allows(n, n));
        let max_vars = fitting.last().unwrap_or(0);
        let mut merger = Merger { formula, complexity, max_vars, stop, clusters: Vec::new() };
        if let Some(root) = dendrogram.root() {
            merger.merge(&dendrogram, root);
        }
        let mut clusters = merger.clusters;
        clusters.retain(|cluster| !cluster.conjunction.is_true());
        (!stop()).then_some(Clustering { dendrogram, clusters })
    }

    /// The constraints, from left to right in the dendrogram. Those that always hold are left out.
    pub fn clusters(&self) -> &[Cluster] {
        &self.clusters
    }

    /// The ticks to charge for the conversion, as counted while the dendrogram was built.
    pub(super) fn ticks(&self) -> u64 {
        self.dendrogram.ticks()
    }
}

struct Merger<'a> {
    formula: &'a Formula,
    complexity: Complexity,
    max_vars: usize,
    stop: &'a dyn Fn() -> bool,
    clusters: Vec<Cluster>,
}

impl Merger<'_> {
    /// Pushes the constraints of `subtree`, and returns their conjunction if it has few variables.
    /// A conjunction that is too complex to be a constraint is still returned, since an ancestor's
    /// may be simpler: half of the clauses of a parity constraint take more nodes than all of them.
    fn merge(&mut self, dendrogram: &Dendrogram, subtree: NodeIndex) -> Option<Conjunction> {
        let start = self.clusters.len();
        let (whole, clauses) = match dendrogram.branches(subtree) {
            Err(clause) => (Conjunction::of_clause(self.formula.clause(clause)), vec![clause]),
            Ok(_) if subtree.index().is_multiple_of(1 << 8) && (self.stop)() => return None,
            Ok(branches) => {
                let [left, right] = branches.map(|branch| self.merge(dendrogram, branch));
                let whole =
                    left?.and(&right?, self.max_vars, self.complexity.threshold as usize)?;
                if !self.complexity.allows(whole.decisions().len(), whole.vars().len()) {
                    return Some(whole);
                }
                (whole, self.clusters.drain(start..).flat_map(|part| part.clauses).collect())
            }
        };
        self.clusters.push(Cluster { conjunction: whole.clone(), clauses, subtree });
        Some(whole)
    }
}
