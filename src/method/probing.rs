//! Shallow dilemmas first, then a deep one on the variable whose branches yielded most.
//!
//! `lookahead` and the default order of `nds` share this shape. A [`Ranking`] supplies what
//! differs: which variables deserve a shallow dilemma, and what a branch is worth.

use stalsat_domains::{Lit, Var};

use super::dilemma::Explorer;
use crate::state::State;

/// The fraction of a deep dilemma's tree that its first branch is assumed to be. That branch
/// constrains less, so it is the larger. A half would underrate the progress made, and lookahead
/// would give up on random formulas that it is about to refute.
const FIRST_SHARE: f64 = 0.65;

/// Says which splits are promising.
pub(crate) trait Ranking {
    /// Appends the open variables to try in the active branch, at least one.
    fn nominate(&mut self, state: &mut State, candidates: &mut Vec<Var>);

    /// What the active branch, which has only been 0-saturated, has yielded. Never negative.
    fn worth(&mut self, state: &mut State) -> f32;

    /// The literal of `var` to explore first, given the worth of its positive and negative branch.
    fn direction(&self, state: &State, var: Var, worth: [f32; 2]) -> Lit;

    /// See [`Explorer::failed`].
    fn failed(&mut self, _state: &mut State, _involved: &[Lit]) {}

    /// The branches deeper than `depth` are about to be rewound. With `shallow`, that is only the
    /// branch of a candidate, which has no splits of its own.
    fn leaving(&mut self, _state: &mut State, _depth: usize, _shallow: bool) {}
}

/// The explorer. Candidates are needed only until the deep split is chosen, so one list serves all.
pub(crate) struct Probing<R> {
    pub(crate) ranking: R,
    candidates: Vec<Var>,
    /// For each candidate, the worth of its positive and its negative branch.
    worth: Vec<[f32; 2]>,
    /// The candidate that is being tried, if the active branch is a shallow one.
    trying: Option<usize>,
    /// The depth of the branch that the candidates belong to.
    probed_at: usize,
    next: usize,
    /// How many candidates have been passed since the last gain.
    fruitless: usize,
    /// The estimated fraction of the tree that is refuted, by `FIRST_SHARE` at each deep split.
    pub(crate) covered: f64,
    /// The tick count at the start, and the highest estimated total for which the search goes on.
    trust: (u64, u64),
}

#[derive(Clone, Copy)]
pub(crate) struct Node {
    /// How many dilemmas may still be nested.
    depth: usize,
    stage: Stage,
    /// The part of the tree that this branch stands for, and the part covered before it.
    share: f64,
    start: f64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Fresh,
    Shallow,
    Deep,
}

impl Node {
    pub(crate) fn root(depth: usize) -> Node {
        Node { depth, stage: Stage::Fresh, share: 1.0, start: 0.0 }
    }
}

impl<R: Ranking> Probing<R> {
    pub(crate) fn new(ranking: R) -> Probing<R> {
        let (candidates, worth) = (Vec::new(), Vec::new());
        Probing {
            ranking,
            candidates,
            worth,
            trying: None,
            probed_at: 0,
            next: 0,
            fruitless: 0,
            covered: 0.0,
            trust: (0, 0),
        }
    }

    /// Lets a search that starts `now` overrun its budget while its estimated total, the ticks so
    /// far divided by `covered`, is within `ticks`.
    pub(crate) fn trust(&mut self, now: u64, ticks: u64) {
        self.trust = (now, ticks);
    }

    /// The next open candidate that has not been tried since the last gain.
    fn next_candidate(&mut self, state: &State) -> Option<usize> {
        while self.fruitless < self.candidates.len() {
            let index = self.next;
            self.next = (index + 1) % self.candidates.len();
            self.fruitless += 1;
            if state.is_open(self.candidates[index]) {
                return Some(index);
            }
        }
        None
    }

    /// The open candidate with the greatest product of its two branches' worth.
    pub(crate) fn best_candidate(&self, state: &State) -> Option<Lit> {
        let score = |&(_, &[a, b]): &(&Var, &[f32; 2])| (a + 0.1) * (b + 0.1);
        let open = self.candidates.iter().zip(&self.worth).filter(|&(&var, _)| state.is_open(var));
        let (&var, &worth) = open.rev().max_by(|a, b| score(a).total_cmp(&score(b)))?;
        Some(self.ranking.direction(state, var, worth))
    }
}

impl<R: Ranking> Explorer for Probing<R> {
    type Node = Node;

    fn choose(&mut self, state: &mut State, node: &mut Node) -> Option<(Lit, Node)> {
        if node.depth == 0 || node.stage == Stage::Deep {
            return None;
        }
        loop {
            if node.stage == Stage::Fresh {
                self.candidates.clear();
                self.ranking.nominate(state, &mut self.candidates);
                self.worth.resize(self.candidates.len(), [0.0; 2]);
                (self.next, self.fruitless, node.stage) = (0, 0, Stage::Shallow);
                (self.covered, self.probed_at) = (node.start, state.depth());
            }
            self.trying = self.next_candidate(state);
            if let Some(index) = self.trying {
                return Some((self.candidates[index].lit(true), Node::root(0)));
            }
            node.stage = Stage::Fresh;
            if let Some(split) = self.best_candidate(state) {
                node.stage = Stage::Deep;
                let child = Node {
                    share: node.share * FIRST_SHARE,
                    start: node.start,
                    ..Node::root(node.depth - 1)
                };
                return (node.depth > 1).then_some((split, child));
            }
        }
    }

    fn extension(&self, state: &State) -> Option<u64> {
        let (now, (start, trusted)) = (state.counters.ticks, self.trust);
        ((now - start) as f64 <= self.covered * trusted as f64).then_some(now + (now - start) / 2)
    }

    fn finished(&mut self, state: &mut State, _: &Node) {
        if let Some(index) = self.trying {
            let is_negative = state.trail.is_false(self.candidates[index].lit(true));
            self.worth[index][usize::from(is_negative)] = self.ranking.worth(state);
        }
    }

    fn failed(&mut self, state: &mut State, involved: &[Lit]) {
        self.ranking.failed(state, involved);
    }

    fn leaving(&mut self, state: &mut State, depth: usize) {
        let shallow = self.trying.is_some() && depth >= self.probed_at;
        self.ranking.leaving(state, depth, shallow);
    }

    fn concluded(&mut self, node: &mut Node, gained: bool) {
        self.trying = None;
        match node.stage {
            Stage::Deep if gained => {
                node.start += node.share * FIRST_SHARE;
                node.share *= 1.0 - FIRST_SHARE;
                node.stage = Stage::Fresh;
            }
            Stage::Shallow if gained => self.fruitless = 0,
            _ => {}
        }
    }
}
