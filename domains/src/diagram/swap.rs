//! Exchanging two neighbours in the order, in place (Rudell 1993).
//!
//! Every node keeps its function, so edges held outside stay valid. Nodes are counted by
//! reference for as long as a [`Swapper`] lives, so the size is exact after each exchange.

use std::mem;

use super::{Diagrams, Edge, Node, Slot};

/// The diagrams while their order changes.
pub(crate) struct Swapper<'a> {
    pub(super) diagrams: &'a mut Diagrams,
    references: Vec<u32>,
    /// For each slot, the nodes that test it.
    layers: Vec<Vec<Edge>>,
    scratch: Vec<Edge>,
}

impl<'a> Swapper<'a> {
    /// Frees every node that `roots` do not reach.
    pub(crate) fn new(diagrams: &'a mut Diagrams, roots: &[Edge]) -> Swapper<'a> {
        let alive = diagrams.collect(roots.iter().copied());
        let mut references = vec![0; diagrams.nodes.len()];
        let mut layers = vec![Vec::new(); diagrams.order.len()];
        roots.iter().for_each(|root| references[root.index()] += 1);
        for edge in alive {
            let node = diagrams.nodes[edge.index()];
            references[node.low.index()] += 1;
            references[node.high.index()] += 1;
            layers[node.slot.index()].push(edge);
        }
        Swapper { diagrams, references, layers, scratch: Vec::new() }
    }

    pub(crate) fn diagrams(&self) -> &Diagrams {
        self.diagrams
    }

    /// The nodes that test `slot`.
    pub(crate) fn layer(&self, slot: Slot) -> &[Edge] {
        &self.layers[slot.index()]
    }

    /// The slots that some node tests, first to last.
    pub(super) fn tested(&self) -> Vec<Slot> {
        let firsts = self.layers.iter().filter_map(|layer| layer.first());
        let mut slots: Vec<Slot> = firsts.map(|&edge| self.diagrams.top(edge)).collect();
        slots.sort_unstable_by_key(|&slot| self.diagrams.order.rank(slot));
        slots
    }

    /// Moves `upper` below `lower`. No node may test a variable between them. Returns the ticks.
    /// Only nodes of `lower` can die, and their indices are not reused before the next exchange.
    pub(crate) fn swap(&mut self, upper: Slot, lower: Slot) -> u64 {
        let mut crossing = mem::take(&mut self.scratch);
        let diagrams = &*self.diagrams;
        let scanned = self.layers[upper.index()].len();
        self.layers[upper.index()].retain(|&edge| {
            let node = &diagrams.nodes[edge.index()];
            let crosses = diagrams.top(node.low) == lower || diagrams.top(node.high) == lower;
            if crosses {
                crossing.push(edge);
            }
            !crosses
        });
        self.diagrams.order.exchange(upper, lower);
        for &edge in &crossing {
            let old = self.diagrams.nodes[edge.index()];
            let [neither, only_lower] = self.diagrams.cofactors(old.low, lower);
            let [only_upper, both] = self.diagrams.cofactors(old.high, lower);
            let low = self.referenced_branch(upper, neither, only_upper);
            let high = self.referenced_branch(upper, only_lower, both);
            self.unlink(edge.index());
            self.diagrams.link(edge.index(), Node { slot: lower, low, high, next: 0 });
            self.references[old.low.index()] -= 1;
            self.references[old.high.index()] -= 1;
        }
        if !crossing.is_empty() {
            self.bury(lower);
        }
        let rewritten = crossing.len() as u64;
        self.layers[lower.index()].append(&mut crossing);
        self.scratch = crossing;
        2 + (scanned as u64 / 4 + 4 * rewritten) * self.diagrams.ticks_for_a_node()
    }

    fn referenced_branch(&mut self, slot: Slot, low: Edge, high: Edge) -> Edge {
        let before = self.diagrams.len();
        let edge = self.diagrams.branch(slot, low, high);
        if self.diagrams.len() > before {
            self.references.resize(self.diagrams.nodes.len(), 0);
            self.references[low.index()] += 1;
            self.references[high.index()] += 1;
            self.layers[slot.index()].push(Edge::to(edge.index()));
        }
        self.references[edge.index()] += 1;
        edge
    }

    /// Frees the nodes of `slot` that have lost their last reference.
    fn bury(&mut self, slot: Slot) {
        let mut layer = mem::take(&mut self.layers[slot.index()]);
        layer.retain(|&edge| {
            let is_dead = self.references[edge.index()] == 0;
            if is_dead {
                let node = self.diagrams.nodes[edge.index()];
                self.references[node.low.index()] -= 1;
                self.references[node.high.index()] -= 1;
                self.unlink(edge.index());
                self.diagrams.release(edge.index());
            }
            !is_dead
        });
        self.layers[slot.index()] = layer;
    }

    fn unlink(&mut self, index: usize) {
        let node = self.diagrams.nodes[index];
        let chain = self.diagrams.chain_of(&node);
        let Diagrams { nodes, chains, .. } = &mut *self.diagrams;
        let mut at = chains[chain] as usize;
        if at == index {
            chains[chain] = node.next;
            return;
        }
        while nodes[at].next as usize != index {
            at = nodes[at].next as usize;
        }
        nodes[at].next = node.next;
    }
}
