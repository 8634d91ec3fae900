//! k-saturation (thesis, Algorithms 3.1 and 4.1): try every split, with (k - 1)-saturation in its
//! branches, until a whole cycle through the splits gains nothing.
//!
//! A split on an equivalence gets a variable of its own, defined to be true where the equivalence
//! holds, as the bridging triplets of the original method do. So every split is a literal.

use rustc_hash::{FxHashMap, FxHashSet};
use stalsat_domains::{Lit, Var};

use super::dilemma::Explorer;
use crate::activity::Activity;
use crate::state::State;

/// The explorer of k-saturation.
#[derive(Default)]
pub(crate) struct Saturation {
    /// The variables to split on.
    pub(crate) splits: Vec<Var>,
    /// The root takes only every `stride`-th of them, and leaves the rest to other threads.
    pub(crate) stride: usize,
    /// Where the root's cycle has got to.
    pub(crate) cursor: usize,
    bridges: FxHashMap<Var, (Lit, Lit)>,
    bridged: FxHashSet<(Var, Var)>,
}

#[derive(Clone, Copy)]
pub(crate) struct Node {
    k: usize,
    next: usize,
    stride: usize,
    /// How many splits have been passed since the last gain.
    fruitless: usize,
    is_root: bool,
}

impl Saturation {
    /// Makes the open variables the splits, most active first.
    pub(crate) fn list_splits(&mut self, state: &State, activity: &Activity) {
        self.splits = state.vars().filter(|&var| state.is_open(var)).collect();
        self.splits.sort_by(|&a, &b| activity.score(b).total_cmp(&activity.score(a)));
    }

    /// The node of a branch that is to be k-saturated.
    pub(crate) fn root(&self, k: usize) -> Node {
        Node { k, next: self.cursor, stride: self.stride.max(1), fruitless: 0, is_root: true }
    }

    /// At the root, defines a variable for the equivalence of each pair that has none yet.
    pub(crate) fn bridge(
        &mut self,
        state: &mut State,
        pairs: impl IntoIterator<Item = (Var, Var)>,
    ) {
        for (a, b) in pairs {
            if a == b
                || !state.is_open(a)
                || !state.is_open(b)
                || !self.bridged.insert((a.min(b), a.max(b)))
            {
                continue;
            }
            let (a, b, bridge) = (a.lit(true), b.lit(true), Var::new(state.num_vars()).lit(true));
            state.add_vars([None]);
            for clause in [[!bridge, !a, b], [!bridge, a, !b], [bridge, a, b], [bridge, !a, !b]] {
                state.add_derived(&clause, crate::state::Kind::Irredundant);
            }
            self.bridges.insert(bridge.var(), (a, b));
        }
    }
}

impl Explorer for Saturation {
    type Node = Node;

    fn choose(&mut self, state: &mut State, node: &mut Node) -> Option<(Lit, Node)> {
        let k = node.k.checked_sub(1)?;
        while node.fruitless < self.splits.len() {
            node.next %= self.splits.len();
            let var = self.splits[node.next];
            node.next += node.stride;
            node.fruitless += node.stride;
            if state.is_open(var) {
                if node.is_root {
                    self.cursor = node.next;
                }
                let child = Node { k, next: node.next, stride: 1, fruitless: 0, is_root: false };
                return Some((state.phase_of(var), child));
            }
        }
        None
    }

    fn meaning(&self, split: Lit) -> Option<(Lit, Lit)> {
        self.bridges.get(&split.var()).map(|&(a, b)| (a, b ^ !split.is_positive()))
    }

    fn concluded(&mut self, node: &mut Node, gained: bool) {
        if gained {
            node.fruitless = 0;
        }
    }
}
