//! The trees of one problem, one for each style, and what sampling has shown of their costs.

use stalsat_domains::Lit;

use super::estimate::{Sample, estimate};
use super::{Node, Problem, STYLES, Search};
use crate::state::State;

/// A tree is ready to be searched when its samples have taken this part of its cost.
const SAMPLED_PART: f64 = 1.0 / 50.0;

/// The samples of one tree.
#[derive(Clone, Copy, Default)]
pub(crate) struct Samples {
    sum: f64,
    count: u32,
    /// The ticks that taking them has cost.
    ticks: u64,
}

impl Samples {
    /// Adds the result of `sample`. Returns the literals of a model, if it meets one.
    pub(crate) fn take(
        &mut self,
        state: &mut State,
        sample: impl FnOnce(&mut State) -> Sample,
    ) -> Option<Vec<Lit>> {
        let before = state.counters.ticks;
        let sample = sample(state);
        // A sample that a limit has ended is too low.
        if let (&Ok(cost), false) = (&sample, state.must_stop()) {
            self.sum += cost;
            self.count += 1;
            self.ticks += state.counters.ticks - before;
        }
        sample.err()
    }

    /// The estimated ticks of the search.
    pub(crate) fn cost(self) -> f64 {
        if self.count == 0 { f64::INFINITY } else { self.sum / f64::from(self.count) }
    }

    /// The least that the true cost may well be. The tree for which this is lowest is sampled next.
    pub(crate) fn hope(self) -> f64 {
        if self.count == 0 { 0.0 } else { self.cost() / (1.0 + 2.0 / f64::from(self.count).sqrt()) }
    }

    pub(crate) fn is_empty(self) -> bool {
        self.count == 0
    }

    pub(crate) fn are_enough(self) -> bool {
        self.ticks as f64 >= SAMPLED_PART * self.cost()
    }
}

pub(crate) struct Trees {
    problem: Problem,
    root: Node,
    pub(crate) samples: [Samples; STYLES.len()],
}

impl Trees {
    /// If propagation refutes the problem's assumptions, those are the error.
    pub(crate) fn new(problem: Problem) -> Result<Trees, Vec<Lit>> {
        match Node::root(&problem) {
            Some(root) => Ok(Trees { problem, root, samples: Default::default() }),
            None => Err(problem.assumptions),
        }
    }

    /// Takes one more sample of a style's tree, which is cut short when it has passed `enough` ticks.
    /// Returns the literals of a model, if it meets one.
    pub(crate) fn sample(
        &mut self,
        style: usize,
        enough: f64,
        state: &mut State,
    ) -> Option<Vec<Lit>> {
        self.samples[style].take(state, |state| {
            estimate(&self.problem, [self.root.clone()], STYLES[style], enough, state)
        })
    }

    pub(crate) fn into_search(self, style: usize) -> Search {
        Search::new(self.problem, self.root, STYLES[style])
    }
}
