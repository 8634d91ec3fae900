//! Signed disjoint sets with class rings and deltas (thesis 6.4).
//!
//! Variables are the elements and literals the links, so a class and its negation share one tree.
//! Union by size keeps the trees shallow. There is no path compression: it would have to be undone.

use crate::{Deltas, Lit, Rewind, Var};

/// Classes of equivalent literals.
#[derive(Clone, Debug, Default)]
pub struct Partition {
    forest: Forest,
    /// Each merge as (absorbed root, surviving root), two equivalent literals.
    merges: Deltas<(Lit, Lit)>,
}

#[derive(Clone, Debug, Default)]
struct Forest {
    /// For each variable, a literal equivalent to it that is nearer to the root.
    parent: Vec<Lit>,
    /// For each variable, the next literal equivalent to it, in a cycle through its class.
    next: Vec<Lit>,
    size: Vec<u32>,
}

#[inline]
fn follow(links: &[Lit], lit: Lit) -> Lit {
    links[lit.var().index()] ^ !lit.is_positive()
}

#[inline]
fn point(links: &mut [Lit], from: Lit, to: Lit) {
    links[from.var().index()] = to ^ !from.is_positive();
}

impl Forest {
    /// Exchanging two successors joins two rings, and doing it again parts them.
    fn swap_successors(&mut self, a: Lit, b: Lit) {
        let (after_a, after_b) = (follow(&self.next, a), follow(&self.next, b));
        point(&mut self.next, a, after_b);
        point(&mut self.next, b, after_a);
    }

    fn link(&mut self, child: Lit, root: Lit) {
        point(&mut self.parent, child, root);
        self.size[root.var().index()] += self.size[child.var().index()];
        self.swap_successors(child, root);
    }

    fn unlink(&mut self, child: Lit, root: Lit) {
        point(&mut self.parent, child, child);
        self.size[root.var().index()] -= self.size[child.var().index()];
        self.swap_successors(child, root);
    }
}

impl Partition {
    /// Each of `num_vars` variables in a class of its own.
    pub fn new(num_vars: usize) -> Partition {
        let alone: Vec<Lit> = (0..num_vars).map(|index| Var::new(index).lit(true)).collect();
        let forest = Forest { parent: alone.clone(), next: alone, size: vec![1; num_vars] };
        Partition { forest, merges: Deltas::default() }
    }

    /// The representative of the class of `lit`. That of `!lit` is its negation.
    #[inline]
    pub fn find(&self, mut lit: Lit) -> Lit {
        loop {
            let parent = follow(&self.forest.parent, lit);
            if parent == lit {
                return lit;
            }
            lit = parent;
        }
    }

    /// The literal after `lit` in the ring of its class.
    #[inline]
    pub fn next(&self, lit: Lit) -> Lit {
        follow(&self.forest.next, lit)
    }

    /// Merges the classes of two representatives of different variables.
    /// Returns the one that was absorbed and the one that remains.
    pub fn merge(&mut self, a: Lit, b: Lit) -> (Lit, Lit) {
        debug_assert!(self.find(a) == a && self.find(b) == b && a.var() != b.var());
        let size = |lit: Lit| self.forest.size[lit.var().index()];
        let (child, root) = if size(a) <= size(b) { (a, b) } else { (b, a) };
        self.forest.link(child, root);
        self.merges.record((child, root));
        (child, root)
    }

    /// The merges so far, each as (absorbed, remaining).
    pub fn merges(&self) -> &Deltas<(Lit, Lit)> {
        &self.merges
    }

    /// Opens a delta.
    #[inline]
    pub fn open(&mut self) {
        self.merges.open();
    }

    /// Undoes the open delta.
    #[inline]
    pub fn rewind(&mut self, then: Rewind) {
        self.merges.rewind(then, |&(child, root)| self.forest.unlink(child, root));
    }

    /// Redoes the top side delta, which was made on top of the active state.
    pub fn replay(&mut self) {
        self.merges.replay(|&(child, root)| self.forest.link(child, root));
    }

    /// Drops the top side delta.
    #[inline]
    pub fn discard(&mut self) {
        self.merges.discard();
    }
}
