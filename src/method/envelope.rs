//! NDS-Saturation with the depths of the thesis (Algorithm 4.2, section 6.3): an envelope of depths
//! is laid over a random sequence of variables that lie near each other.
//!
//! One thing differs. As printed, the algorithm returns when propagation has assigned every
//! variable that is deep enough, and then no depth level makes it complete. Here such a branch
//! steps down to the greatest depth that a free variable has.

use std::collections::VecDeque;

use rand::Rng;
use rand::distr::weighted::WeightedIndex;
use stalsat_domains::{Lit, Var};

use super::dilemma::Explorer;
use crate::state::{Kind, State};

/// The explorer: variables with their depths, deepest first.
pub(crate) struct Envelope(Vec<(Var, usize)>);

#[derive(Clone, Copy)]
pub(crate) struct Node {
    depth: usize,
    /// The variables before this one belong to the ancestors.
    first: usize,
    next: usize,
    gained: bool,
}

/// The depths from `level + 1` down to 1, each once for every variable that gets it: 32 variables
/// get depth 1, 4 get depth 2, 2 get depth 3, and one gets each greater depth.
fn depths(level: u32) -> impl Iterator<Item = usize> {
    let width = |depth: usize| [32, 4, 2].get(depth - 1).copied().unwrap_or(1);
    (1..=level as usize + 1).rev().flat_map(move |depth| std::iter::repeat_n(depth, width(depth)))
}

impl Envelope {
    /// Draws the variables. The first is uniform; each later one has a probability proportional to
    /// the reciprocal of its distance from those chosen, in the graph of clauses and variables.
    pub(crate) fn draw(state: &mut State, level: u32) -> Envelope {
        let mut clauses = vec![Vec::new(); state.num_vars()];
        for clause in state.arena.of_kind(Kind::Irredundant) {
            state.arena.lits(clause).iter().for_each(|lit| clauses[lit.var().index()].push(clause));
        }
        let mut distances = vec![state.num_vars(); state.num_vars()];
        let (mut sequence, mut queue) = (Vec::new(), VecDeque::new());
        for depth in depths(level) {
            let weight = |var: Var| match distances[var.index()] {
                distance @ 1.. if state.is_open(var) => 1.0 / distance as f64,
                _ => 0.0,
            };
            let Ok(distribution) = WeightedIndex::new(state.vars().map(weight)) else { break };
            let chosen = Var::new(state.rng.sample(distribution));
            sequence.push((chosen, depth));
            distances[chosen.index()] = 0;
            queue.push_back(chosen);
            while let Some(var) = queue.pop_front() {
                let distance = distances[var.index()] + 1;
                for lit in clauses[var.index()].iter().flat_map(|&clause| state.arena.lits(clause))
                {
                    if distance < distances[lit.var().index()] {
                        distances[lit.var().index()] = distance;
                        queue.push_back(lit.var());
                    }
                }
                state.counters.ticks += clauses[var.index()].len() as u64;
            }
            state.counters.ticks += state.num_vars() as u64;
            if state.must_stop() {
                break;
            }
        }
        Envelope(sequence)
    }

    pub(crate) fn root(&self) -> Node {
        Node { depth: usize::MAX, first: 0, next: 0, gained: false }
    }
}

impl Explorer for Envelope {
    type Node = Node;

    fn choose(&mut self, state: &mut State, node: &mut Node) -> Option<(Lit, Node)> {
        loop {
            let open = (node.next..self.0.len()).find(|&at| state.is_open(self.0[at].0));
            if let Some(at) = open {
                let (var, depth) = self.0[at];
                if node.next == node.first {
                    node.depth = node.depth.min(depth);
                }
                if depth >= node.depth && node.depth > 0 {
                    node.next = at + 1;
                    let child =
                        Node { depth: node.depth - 1, first: at + 1, next: at + 1, gained: false };
                    return Some((var.lit(true), child));
                }
            }
            if !std::mem::take(&mut node.gained) {
                return None;
            }
            node.next = node.first;
        }
    }

    fn concluded(&mut self, node: &mut Node, gained: bool) {
        node.gained |= gained;
    }
}
