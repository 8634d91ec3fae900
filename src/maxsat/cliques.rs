//! Sets of terms of which at most one can be false, as propagation shows.
//!
//! Such a set of k terms raises the lower bound as much as k - 1 cores do, and needs no totalizer
//! (Ignatiev, Morgado and Marques-Silva, "RC2: an efficient MaxSAT solver", 2019).

/// An undirected graph whose neighbours cannot both be false.
pub(super) struct Conflicts {
    /// Sorted.
    neighbours: Vec<Vec<usize>>,
    pub(super) ticks: u64,
}

impl Conflicts {
    /// The graph on `count` terms. `implied` lists, for each term that was probed, the terms that
    /// are true if it is false. The probed terms come first.
    pub(super) fn new(count: usize, implied: &[Option<Vec<usize>>]) -> Conflicts {
        let mut neighbours = vec![Vec::new(); count];
        for (term, others) in implied.iter().enumerate() {
            for &other in others.iter().flatten() {
                neighbours[term].push(other);
                neighbours[other].push(term);
            }
        }
        for list in &mut neighbours {
            list.sort_unstable();
            list.dedup();
        }
        Conflicts { neighbours, ticks: 0 }
    }

    /// The terms that have neighbours, those with the fewest first.
    pub(super) fn by_degree(&self) -> Vec<usize> {
        let mut terms: Vec<usize> = (0..self.neighbours.len()).collect();
        terms.retain(|&term| !self.neighbours[term].is_empty());
        terms.sort_by_key(|&term| self.neighbours[term].len());
        terms
    }

    /// A maximal clique around `term`, among the terms that have `weight` left. It is grown
    /// greedily by the heaviest candidate, since it raises the lower bound in proportion to its
    /// least weight.
    pub(super) fn clique(&mut self, term: usize, weight: impl Fn(usize) -> u64) -> Vec<usize> {
        let (mut clique, mut candidates) = (vec![term], self.neighbours[term].clone());
        candidates.retain(|&other| weight(other) > 0);
        let rank = |&&it: &&usize| (weight(it), std::cmp::Reverse(self.neighbours[it].len()));
        while let Some(&next) = candidates.iter().max_by_key(rank) {
            self.ticks += 2 * candidates.len() as u64;
            clique.push(next);
            candidates.retain(|other| self.neighbours[next].binary_search(other).is_ok());
        }
        clique
    }
}
