//! Extension variables for the nodes of diagrams, defined when a lemma first needs them.
//!
//! A node's extension variable is its *name*. A checker's cost for each definition grows with the
//! number of variables, so the name of a dead node is used again. That is sound only if every
//! clause with the name is really gone, and some checkers ignore the deletion of a clause that has
//! propagated at the top level. So no name may ever propagate there. Nodes therefore test a *copy*
//! of each variable, and each clause that ties copies and names to the formula is stated twice,
//! once with each literal of a *switch* variable that nothing assigns.

use crate::diagram::{Diagrams, Edge, Slot, Swapper};
use crate::{Lit, Proof};

/// `name` is true if `test` and `high` are, or `!test` and `low`.
#[derive(Clone, Copy)]
struct Definition {
    name: Lit,
    test: Lit,
    low: Lit,
    high: Lit,
}

impl Definition {
    /// Each is blocked on its first literal.
    fn clauses(self) -> [[Lit; 3]; 4] {
        let Definition { name, test, low, high } = self;
        [[!name, !test, high], [!name, test, low], [name, !test, !high], [name, test, !low]]
    }
}

pub(super) struct Names {
    pub(super) switch: Lit,
    /// Stands for true while a clause is built. `simplified` keeps it out of the proof.
    truth: Lit,
    /// For each slot, the copy of its variable.
    copies: Vec<Option<Lit>>,
    /// For each node, its definition if it has a name.
    definitions: Vec<Option<Definition>>,
    spare: Vec<Lit>,
    buffer: Vec<Lit>,
}

impl Names {
    pub(super) fn new(proof: &mut dyn Proof) -> Names {
        Names {
            switch: proof.fresh().lit(true),
            truth: proof.fresh().lit(true),
            copies: Vec::new(),
            definitions: Vec::new(),
            spare: Vec::new(),
            buffer: Vec::new(),
        }
    }

    /// The clause without constants, unless one satisfies it.
    pub(super) fn simplified(&mut self, clause: &[Lit]) -> Option<&[Lit]> {
        self.buffer.clear();
        self.buffer.extend(clause.iter().filter(|&&lit| lit != !self.truth));
        (!clause.contains(&self.truth)).then_some(&self.buffer)
    }

    pub(super) fn add(&mut self, clause: &[Lit], proof: &mut dyn Proof) {
        if let Some(clause) = self.simplified(clause) {
            proof.add(clause);
        }
    }

    pub(super) fn delete(&mut self, clause: &[Lit], proof: &mut dyn Proof) {
        if let Some(clause) = self.simplified(clause) {
            proof.delete(clause);
        }
    }

    /// Adds a clause that follows by unit propagation once `case` has either value.
    pub(super) fn add_by_cases(&mut self, clause: [Lit; 3], case: Lit, proof: &mut dyn Proof) {
        let half = [clause[0], clause[1], clause[2], case];
        self.add(&half, proof);
        self.add(&clause, proof);
        self.delete(&half, proof);
    }

    /// The literal that nodes test in place of the variable in `slot`.
    pub(super) fn copy(&mut self, slot: Slot, diagrams: &Diagrams, proof: &mut dyn Proof) -> Lit {
        self.copies.resize(self.copies.len().max(slot.index() + 1), None);
        *self.copies[slot.index()].get_or_insert_with(|| {
            let (copy, original) = (proof.fresh().lit(true), diagrams.var(slot).lit(true));
            for negate in [false, true] {
                proof.add(&[copy ^ negate, !original ^ negate, self.switch]);
                proof.add(&[copy ^ negate, !original ^ negate, !self.switch]);
            }
            copy
        })
    }

    /// The literal that is true where `edge` is.
    pub(super) fn of(&mut self, edge: Edge, diagrams: &Diagrams, proof: &mut dyn Proof) -> Lit {
        let name = match self.definitions.get(edge.index()) {
            _ if edge.is_constant() => self.truth,
            Some(Some(definition)) => definition.name,
            _ => {
                let name = self.spare.pop().unwrap_or_else(|| proof.fresh().lit(true));
                for clause in self.describe(edge, name, diagrams, proof).clauses() {
                    self.add(&clause, proof);
                }
                name
            }
        };
        name ^ edge.is_negated()
    }

    /// Records the definition of the node of `edge` as `name`, after naming its children.
    fn describe(
        &mut self,
        edge: Edge,
        name: Lit,
        diagrams: &Diagrams,
        proof: &mut dyn Proof,
    ) -> Definition {
        let slot = diagrams.top(edge);
        let children = diagrams.cofactors(Edge::to(edge.index()), slot);
        let [low, high] = children.map(|child| self.of(child, diagrams, proof));
        let definition = Definition { name, test: self.copy(slot, diagrams, proof), low, high };
        self.definitions.resize(self.definitions.len().max(edge.index() + 1), None);
        self.definitions[edge.index()] = Some(definition);
        definition
    }

    fn forget(&mut self, index: usize, proof: &mut dyn Proof) {
        if let Some(definition) = self.definitions.get_mut(index).and_then(Option::take) {
            definition.clauses().iter().for_each(|clause| self.delete(clause, proof));
            self.spare.push(definition.name);
        }
    }

    /// Deletes the definitions of the nodes that a collection has just freed.
    pub(super) fn forget_dead(&mut self, diagrams: &Diagrams, proof: &mut dyn Proof) {
        for index in 1..self.definitions.len() {
            if !diagrams.is_alive(Edge::to(index)) {
                self.forget(index, proof);
            }
        }
    }

    /// Exchanges two variables in the order. A node that is rewritten keeps its function and its
    /// name, so its new definition follows from the old one. Every node must have a name.
    pub(super) fn swap(
        &mut self,
        swapper: &mut Swapper,
        (upper, lower): (Slot, Slot),
        proof: &mut dyn Proof,
    ) {
        let [above, below] = [upper, lower].map(|slot| swapper.layer(slot).to_vec());
        swapper.swap(upper, lower);
        let diagrams = swapper.diagrams();
        for edge in above.into_iter().filter(|&edge| diagrams.top(edge) == lower) {
            let old = self.definitions[edge.index()].expect("the node has a name");
            for clause in self.describe(edge, old.name, diagrams, proof).clauses() {
                self.add_by_cases(clause, old.test, proof);
            }
            old.clauses().iter().for_each(|clause| self.delete(clause, proof));
        }
        for edge in below.into_iter().filter(|&edge| !diagrams.is_alive(edge)) {
            self.forget(edge.index(), proof);
        }
    }
}
