//! Trusted decision diagrams (Bryant and Heule, TACAS 2021).
//!
//! Each node gets an extension variable, and a diagram is *trusted* once the proof says that the
//! variable of its root is true, perhaps only under some splits. Trust starts at clauses, passes
//! from two diagrams to any that they imply together, and ends in a clause again. How the implied
//! diagram was found does not matter: conjunction, quantification and sums are all the same step.

use rustc_hash::FxHashSet;

use super::names::Names;
use crate::diagram::{Diagrams, Edge, Slot, Swapper};
use crate::{Lit, Proof};

/// A diagram that the proof knows to be true. Hand it to [`Prover::release`] when done.
#[derive(Debug)]
pub(crate) struct Trusted {
    edge: Edge,
    /// The negations of the splits under which it holds.
    unless: Vec<Lit>,
}

impl Trusted {
    /// The constant, for an implication with one premise.
    pub(crate) const TRUE: Trusted = Trusted { edge: Edge::TRUE, unless: Vec::new() };

    pub(crate) fn edge(&self) -> Edge {
        self.edge
    }
}

/// Diagrams, and what one proof knows about them.
pub(crate) struct Prover {
    /// Build in it freely, but collect and reorder only through the prover.
    pub(crate) diagrams: Diagrams,
    names: Names,
    /// The implications of the running step, as (f, g, h), and their clauses.
    proved: FxHashSet<[Edge; 3]>,
    lemmas: Vec<[Lit; 3]>,
}

impl Prover {
    pub(crate) fn new(proof: &mut dyn Proof) -> Prover {
        let (diagrams, names) = (Diagrams::default(), Names::new(proof));
        Prover { diagrams, names, proved: FxHashSet::default(), lemmas: Vec::new() }
    }

    /// Trusts a clause that follows by unit propagation under `splits`.
    pub(crate) fn clause(
        &mut self,
        lits: &[Lit],
        splits: &[Lit],
        proof: &mut dyn Proof,
    ) -> Trusted {
        let edge = self.diagrams.clause(lits);
        self.trust(edge, splits.iter().map(|&split| !split).collect(), proof)
    }

    /// Trusts `h` under the splits of both `f` and `g`, whose conjunction must imply it.
    pub(crate) fn imply(
        &mut self,
        f: &Trusted,
        g: &Trusted,
        h: Edge,
        proof: &mut dyn Proof,
    ) -> Trusted {
        self.walk(f.edge, g.edge, h, proof);
        let mut unless = f.unless.clone();
        unless.extend(g.unless.iter().filter(|lit| !f.unless.contains(lit)));
        let trusted = self.trust(h, unless, proof);
        for lemma in self.lemmas.drain(..) {
            self.names.delete(&lemma, proof);
        }
        self.proved = FxHashSet::default();
        trusted
    }

    /// Adds `clause`, which `f` must imply, and which must hold the negation of each split of `f`.
    /// The empty clause is left for the search to add: it follows by unit propagation.
    pub(crate) fn conclude(&mut self, f: &Trusted, clause: &[Lit], proof: &mut dyn Proof) {
        let edge = self.diagrams.clause(clause);
        let implied = self.imply(f, &Trusted::TRUE, edge, proof);
        if !clause.is_empty() {
            let half = [clause, &[self.names.switch]].concat();
            proof.add(&half);
            proof.add(clause);
            proof.delete(&half);
            self.release(implied, proof);
        }
    }

    /// Deletes the clauses that make a diagram trusted.
    pub(crate) fn release(&mut self, trusted: Trusted, proof: &mut dyn Proof) {
        for clause in self.statement(&trusted, proof) {
            self.names.delete(&clause, proof);
        }
    }

    /// Frees the nodes that `live` does not reach and deletes their definitions, then exchanges the
    /// variables in `swaps`. Every diagram that has not been released must be in `live`.
    pub(crate) fn tidy<'t>(
        &mut self,
        live: impl IntoIterator<Item = &'t Trusted>,
        swaps: &[(Slot, Slot)],
        proof: &mut dyn Proof,
    ) {
        let roots: Vec<Edge> = live.into_iter().map(Trusted::edge).collect();
        let mut swapper = Swapper::new(&mut self.diagrams, &roots);
        self.names.forget_dead(swapper.diagrams(), proof);
        for &swap in swaps {
            self.names.swap(&mut swapper, swap, proof);
        }
    }

    fn trust(&mut self, edge: Edge, unless: Vec<Lit>, proof: &mut dyn Proof) -> Trusted {
        let trusted = Trusted { edge, unless };
        for clause in self.statement(&trusted, proof) {
            self.names.add(&clause, proof);
        }
        trusted
    }

    fn statement(&mut self, trusted: &Trusted, proof: &mut dyn Proof) -> [Vec<Lit>; 2] {
        let name = self.names.of(trusted.edge, &self.diagrams, proof);
        let switch = self.names.switch;
        [switch, !switch].map(|switch| [&[name, switch], &trusted.unless[..]].concat())
    }

    /// Proves the clause (!f, !g, h), by cases on the first variable that any of them tests.
    fn walk(&mut self, f: Edge, g: Edge, h: Edge, proof: &mut dyn Proof) {
        let (f, g) = if f == g { (Edge::TRUE, g) } else { (f.min(g), f.max(g)) };
        let is_tautology = is_vacuous(f, g, h) || f == h || g == h || f == !g;
        if is_tautology || !self.proved.insert([f, g, h]) {
            return;
        }
        assert!(!(g.is_constant() && h.is_constant()), "the premises do not imply the diagram");
        let diagrams = &self.diagrams;
        let slot =
            diagrams.first(diagrams.first(diagrams.top(f), diagrams.top(g)), diagrams.top(h));
        let [fs, gs, hs] = [f, g, h].map(|edge| diagrams.cofactors(edge, slot));
        for side in 0..2 {
            self.walk(fs[side], gs[side], hs[side], proof);
        }
        let lemma = [!f, !g, h].map(|edge| self.names.of(edge, &self.diagrams, proof));
        // A vacuous case is ruled out by a definition alone, which then propagates the other case.
        if (0..2).any(|side| is_vacuous(fs[side], gs[side], hs[side])) {
            self.names.add(&lemma, proof);
        } else {
            let case = self.names.copy(slot, &self.diagrams, proof);
            self.names.add_by_cases(lemma, case, proof);
        }
        self.lemmas.push(lemma);
    }
}

fn is_vacuous(f: Edge, g: Edge, h: Edge) -> bool {
    f == Edge::FALSE || g == Edge::FALSE || h == Edge::TRUE
}
