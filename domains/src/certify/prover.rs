//! Trusted decision diagrams (Bryant and Heule, TACAS 2021).
//!
//! Each node gets an extension variable, and a diagram is *trusted* once the proof says that the
//! variable of its root is true. Trust starts at clauses, and passes from two diagrams to any that
//! they imply together; how that one was found does not matter. Once the constant false is trusted,
//! the empty clause follows by unit propagation.

use rustc_hash::FxHashSet;

use super::cases::enumerate;
use super::names::Names;
use crate::diagram::{Diagrams, Edge, Slot, Swapper};
use crate::{Lit, Proof, Var};

/// A diagram that the proof knows to be true. Hand it to [`DiagramProver::release`] when done.
#[derive(Debug)]
pub(crate) struct Trusted(Edge);

impl Trusted {
    /// The constant true, as the second premise of an implication that needs only one.
    pub(crate) const TRUE: Trusted = Trusted(Edge::TRUE);

    pub(crate) fn edge(&self) -> Edge {
        self.0
    }
}

/// Diagrams, and what one proof knows about them.
pub(crate) struct DiagramProver {
    /// Callers may build diagrams here, but must collect and reorder only through the prover.
    pub(crate) diagrams: Diagrams,
    names: Names,
    /// The implications of the running step, as (f, g, h), and their clauses.
    proved: FxHashSet<[Edge; 3]>,
    lemmas: Vec<[Lit; 3]>,
    tidy_at: usize,
}

impl DiagramProver {
    pub(crate) fn new(proof: &mut dyn Proof) -> DiagramProver {
        let (diagrams, names) = (Diagrams::default(), Names::new(proof));
        DiagramProver {
            diagrams,
            names,
            proved: FxHashSet::default(),
            lemmas: Vec::new(),
            tidy_at: 0,
        }
    }

    /// Trusts a clause that follows by unit propagation.
    pub(crate) fn clause(&mut self, lits: &[Lit], proof: &mut dyn Proof) -> Trusted {
        let edge = self.diagrams.clause(lits);
        self.trust(edge, proof)
    }

    /// Trusts a diagram that unit propagation makes true, or else conflicts, for each assignment
    /// of `cases`.
    pub(crate) fn by_cases(&mut self, edge: Edge, cases: &[Var], proof: &mut dyn Proof) -> Trusted {
        for clause in self.statement(edge, proof) {
            if let Some(mut goal) = self.names.simplified(&clause).map(<[Lit]>::to_vec) {
                let steps = enumerate(&mut goal, cases, proof, &mut |_, _| Vec::new());
                proof.add(&goal);
                steps.iter().for_each(|step| proof.delete(step));
            }
        }
        Trusted(edge)
    }

    /// Adds a clause whose negation makes a trusted diagram false by unit propagation.
    pub(crate) fn conclude(&self, clause: &[Lit], proof: &mut dyn Proof) {
        let half = [clause, &[self.names.switch]].concat();
        proof.add(&half);
        proof.add(clause);
        proof.delete(&half);
    }

    /// Trusts `h`, which the conjunction of `f` and `g` must imply.
    pub(crate) fn imply(
        &mut self,
        f: &Trusted,
        g: &Trusted,
        h: Edge,
        proof: &mut dyn Proof,
    ) -> Trusted {
        self.walk(f.0, g.0, h, proof);
        let trusted = self.trust(h, proof);
        for lemma in self.lemmas.drain(..) {
            self.names.delete(&lemma, proof);
        }
        self.proved = FxHashSet::default();
        trusted
    }

    /// Deletes the clauses that make a diagram trusted.
    pub(crate) fn release(&mut self, trusted: Trusted, proof: &mut dyn Proof) {
        for clause in self.statement(trusted.0, proof) {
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

    /// Does [`DiagramProver::tidy`] without swaps if the nodes have grown enough to pay for it.
    pub(crate) fn tidy_if_grown<'t>(
        &mut self,
        live: impl IntoIterator<Item = &'t Trusted>,
        proof: &mut dyn Proof,
    ) {
        if self.diagrams.len() > self.tidy_at {
            self.tidy(live, &[], proof);
            self.tidy_at = self.diagrams.len() * 3 / 2 + 100;
        }
    }

    fn trust(&mut self, edge: Edge, proof: &mut dyn Proof) -> Trusted {
        for clause in self.statement(edge, proof) {
            self.names.add(&clause, proof);
        }
        Trusted(edge)
    }

    /// The two clauses that say that `edge` is true, one with each literal of the switch.
    fn statement(&mut self, edge: Edge, proof: &mut dyn Proof) -> [[Lit; 2]; 2] {
        let name = self.names.of(edge, &self.diagrams, proof);
        [[name, self.names.switch], [name, !self.names.switch]]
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
