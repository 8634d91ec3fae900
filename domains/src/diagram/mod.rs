//! Reduced ordered binary decision diagrams that share their nodes (Bryant 1986).
//!
//! Large diagrams live here and not in `biodivine-lib-bdd`, for three things that it lacks: a node
//! has one identity in all diagrams, so a proof can name it; the order of the variables can change
//! in place; and every operation counts its ticks and can run out of them.
//!
//! Invariants: no two nodes are alike, no node has equal children, children come later in the
//! order than their parent, and a high edge is never negated. So equal functions are equal edges.

mod apply;
mod congruence;
mod order;
mod sift;
mod swap;

use std::ops::{BitXor, Not};

pub(crate) use apply::{Budget, Exhausted};
pub(crate) use order::Slot;
pub(crate) use swap::Swapper;

use crate::{Lit, Var};
use order::Order;

/// A Boolean function: a node, or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Edge(u32);

impl Edge {
    pub(crate) const TRUE: Edge = Edge(0);
    pub(crate) const FALSE: Edge = Edge(1);

    /// The function of the node at `index`.
    #[inline]
    pub(crate) fn to(index: usize) -> Edge {
        Edge((index as u32) << 1)
    }

    /// The position of the node in a table of nodes. The constants have position 0.
    #[inline]
    pub(crate) fn index(self) -> usize {
        (self.0 >> 1) as usize
    }

    #[inline]
    pub(crate) fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    #[inline]
    pub(crate) fn is_constant(self) -> bool {
        self.index() == 0
    }
}

impl Not for Edge {
    type Output = Edge;

    #[inline]
    fn not(self) -> Edge {
        self ^ true
    }
}

impl BitXor<bool> for Edge {
    type Output = Edge;

    #[inline]
    fn bitxor(self, negate: bool) -> Edge {
        Edge(self.0 ^ u32::from(negate))
    }
}

#[derive(Clone, Copy)]
struct Node {
    /// [`Slot::NONE`] in the constant and in free nodes.
    slot: Slot,
    low: Edge,
    high: Edge,
    /// The next node in its hash chain, or 0.
    next: u32,
}

const VACANT: Node = Node { slot: Slot::NONE, low: Edge::TRUE, high: Edge::TRUE, next: 0 };

/// The nodes of any number of diagrams over one order.
pub(crate) struct Diagrams {
    nodes: Vec<Node>,
    free: Vec<u32>,
    /// The unique table: the first node of each hash chain, or 0. Its length is a power of two.
    chains: Vec<u32>,
    /// Two operands and their result. A new entry overwrites whatever had the same hash.
    cache: Vec<[Edge; 3]>,
    /// The second operand under which the running quantification is cached.
    quantification: Edge,
    /// For each node, the last traversal that met it.
    visits: Vec<u32>,
    visit: u32,
    /// Scratch: a zero for each slot.
    tallies: Vec<u32>,
    order: Order,
}

impl Default for Diagrams {
    fn default() -> Diagrams {
        let mut diagrams = Diagrams {
            nodes: vec![VACANT],
            free: Vec::new(),
            chains: Vec::new(),
            cache: Vec::new(),
            quantification: Edge(u32::MAX),
            visits: Vec::new(),
            visit: 0,
            tallies: Vec::new(),
            order: Order::default(),
        };
        diagrams.rehash(0);
        diagrams
    }
}

#[inline]
fn hash(a: u32, b: u32, c: u32, table_len: usize) -> usize {
    let mixed = (u64::from(a) << 32 | u64::from(b)) ^ u64::from(c).wrapping_mul(0x9e37_79b9_7f4b);
    (mixed.wrapping_mul(0xd6e8_feb8_6659_fd93) >> (64 - table_len.trailing_zeros())) as usize
}

impl Diagrams {
    /// The number of nodes, with those that the next collection will free.
    pub(crate) fn len(&self) -> usize {
        self.nodes.len() - self.free.len()
    }

    /// Whether the node of `edge` is in use.
    pub(crate) fn is_alive(&self, edge: Edge) -> bool {
        self.nodes.get(edge.index()).is_some_and(|node| node.slot != Slot::NONE)
    }

    /// Gives `var`, if it has none yet, the place right after `anchor`, or else the last one.
    pub(crate) fn place(&mut self, var: Var, anchor: Option<Slot>) -> Slot {
        self.order.place(var, anchor)
    }

    pub(crate) fn slot(&self, var: Var) -> Option<Slot> {
        self.order.slot(var)
    }

    pub(crate) fn var(&self, slot: Slot) -> Var {
        self.order.var(slot)
    }

    /// The variable that `edge` tests first.
    #[inline]
    pub(crate) fn top(&self, edge: Edge) -> Slot {
        self.nodes[edge.index()].slot
    }

    /// Whichever of the two variables comes first in the order.
    #[inline]
    pub(crate) fn first(&self, a: Slot, b: Slot) -> Slot {
        if self.order.rank(a) <= self.order.rank(b) { a } else { b }
    }

    /// The function with `slot` false and with it true. It must test nothing before `slot`.
    #[inline]
    pub(crate) fn cofactors(&self, edge: Edge, slot: Slot) -> [Edge; 2] {
        let node = &self.nodes[edge.index()];
        if node.slot == slot {
            [node.low ^ edge.is_negated(), node.high ^ edge.is_negated()]
        } else {
            [edge, edge]
        }
    }

    /// The function "if `slot` then `high` else `low`". Both test only later variables.
    #[inline]
    pub(crate) fn branch(&mut self, slot: Slot, low: Edge, high: Edge) -> Edge {
        if low == high {
            return low;
        }
        let negated = high.is_negated();
        let wanted = Node { slot, low: low ^ negated, high: high ^ negated, next: 0 };
        let mut index = self.chains[self.chain_of(&wanted)] as usize;
        while index != 0 {
            let node = &self.nodes[index];
            if (node.slot, node.low, node.high) == (slot, wanted.low, wanted.high) {
                return Edge::to(index) ^ negated;
            }
            index = node.next as usize;
        }
        if self.len() >= self.chains.len() {
            self.rehash(self.len());
        }
        let index = self.free.pop().map_or(self.nodes.len(), |index| index as usize);
        if index == self.nodes.len() {
            self.nodes.push(wanted);
        }
        self.link(index, wanted);
        Edge::to(index) ^ negated
    }

    /// The disjunction of `lits`. Variables without a place get the last ones.
    pub(crate) fn clause(&mut self, lits: &[Lit]) -> Edge {
        let mut tests: Vec<(Slot, bool)> =
            lits.iter().map(|lit| (self.place(lit.var(), None), lit.is_positive())).collect();
        tests.sort_unstable_by_key(|&(slot, sign)| (self.order.rank(slot), sign));
        tests.dedup();
        if tests.windows(2).any(|pair| pair[0].0 == pair[1].0) {
            return Edge::TRUE;
        }
        tests.iter().rev().fold(Edge::FALSE, |rest, &(slot, positive)| match positive {
            true => self.branch(slot, rest, Edge::TRUE),
            false => self.branch(slot, Edge::TRUE, rest),
        })
    }

    /// The nodes that `roots` reach, without the constant, children before their parents.
    pub(crate) fn reach(&mut self, roots: impl IntoIterator<Item = Edge>) -> Vec<Edge> {
        self.visits.resize(self.nodes.len(), 0);
        if self.visit == u32::MAX {
            self.visits.fill(0);
            self.visit = 0;
        }
        self.visit += 1;
        self.visits[0] = self.visit;
        let mut reached = Vec::new();
        roots.into_iter().for_each(|root| self.descend(root.index(), &mut reached));
        reached
    }

    /// The number of nodes in a diagram, and its variables, those with the most nodes last.
    pub(crate) fn profile(&mut self, root: Edge) -> (usize, Vec<Slot>) {
        let reached = self.reach([root]);
        self.tallies.resize(self.order.len(), 0);
        let mut slots = Vec::new();
        for &edge in &reached {
            let slot = self.top(edge);
            self.tallies[slot.index()] += 1;
            if self.tallies[slot.index()] == 1 {
                slots.push(slot);
            }
        }
        slots.sort_by_key(|slot| self.tallies[slot.index()]);
        slots.iter().for_each(|slot| self.tallies[slot.index()] = 0);
        (reached.len(), slots)
    }

    fn descend(&mut self, index: usize, reached: &mut Vec<Edge>) {
        if self.visits[index] != self.visit {
            self.visits[index] = self.visit;
            let Node { low, high, .. } = self.nodes[index];
            self.descend(low.index(), reached);
            self.descend(high.index(), reached);
            reached.push(Edge::to(index));
        }
    }

    /// Frees every node that `roots` do not reach, and returns the others.
    pub(crate) fn collect(&mut self, roots: impl IntoIterator<Item = Edge>) -> Vec<Edge> {
        let alive = self.reach(roots);
        self.nodes.truncate(alive.iter().map(|edge| edge.index()).max().unwrap_or(0) + 1);
        self.free.clear();
        for index in (1..self.nodes.len()).rev() {
            if self.visits[index] != self.visit {
                self.release(index);
            }
        }
        self.rehash(2 * alive.len());
        alive
    }

    fn release(&mut self, index: usize) {
        self.nodes[index] = VACANT;
        self.free.push(index as u32);
    }

    #[inline]
    fn chain_of(&self, node: &Node) -> usize {
        hash(node.low.0, node.high.0, node.slot.index() as u32, self.chains.len())
    }

    #[inline]
    fn link(&mut self, index: usize, node: Node) {
        let chain = self.chain_of(&node);
        self.nodes[index] = Node { next: self.chains[chain], ..node };
        self.chains[chain] = index as u32;
    }

    /// Makes the tables large enough for more than `nodes` nodes, and empties the cache.
    fn rehash(&mut self, nodes: usize) {
        let len = (2 * nodes).next_power_of_two().max(1 << 10);
        self.chains.clear();
        self.chains.resize(len, 0);
        self.cache.clear();
        self.cache.resize(len, [Edge::TRUE; 3]);
        for index in 1..self.nodes.len() {
            if self.nodes[index].slot != Slot::NONE {
                self.link(index, self.nodes[index]);
            }
        }
    }
}

#[cfg(test)]
pub(crate) mod tests;
