//! Images of a derived clause under symmetries of the formula.
//!
//! If a clause follows from the formula, so does its image. When a branch has failed and its clause
//! forces a literal, each image whose other literals are false forces one too, or is a conflict. The
//! image of a failed branch is thus never searched (Devriendt, Bogaerts and Bruynooghe, "Symmetric
//! explanation learning", 2017). No model is lost, so this holds under assumptions and in threads.
//!
//! Invariant: each generator is a symmetry of all the constraints that have been added. There are
//! none while a proof is written, since an image has no short derivation.

use stalsat_domains::internal::Lists;
use stalsat_domains::{Formula, Lit};

use super::{Conflict, Rule, State};
use crate::symmetry::{Graph, Permutation, Verifier};

#[derive(Default)]
pub(super) struct Generators {
    all: Vec<Permutation>,
    /// For each variable below `num_vars`, the generators that move it.
    movers: Lists<u32>,
    num_vars: usize,
}

impl State {
    /// Replaces the generators. They must be symmetries of the constraints as they were added.
    pub(crate) fn set_symmetries(&mut self, generators: Vec<Permutation>) {
        debug_assert!(!self.proof.is_on());
        let moves = (generators.iter().zip(0..))
            .flat_map(|(symmetry, id)| symmetry.moves().iter().map(move |it| (it.0.index(), id)));
        let num_vars = if generators.is_empty() { 0 } else { self.num_vars() };
        self.generators =
            Generators { movers: Lists::new(num_vars, moves), all: generators, num_vars };
    }

    /// Keeps the generators that are also symmetries of the `added` constraints.
    pub(super) fn keep_symmetries_of<'a>(
        &mut self,
        added: impl Iterator<Item = (Option<Rule>, &'a [Lit])> + Clone,
    ) {
        let Generators { movers, num_vars, .. } = &self.generators;
        let is_moved = |var: usize| var < *num_vars && !movers.get(var).is_empty();
        let mut names = added.clone().flat_map(|(_, names)| names);
        if *num_vars == 0 || !names.any(|&name| is_moved(self.own_lit(name).var().index())) {
            return;
        }
        let mut formula = Formula::new();
        added
            .for_each(|(rule, names)| rule.unwrap_or(Rule::AtLeast(1)).add_to(&mut formula, names));
        let graph = Graph::new(&formula, self.num_vars(), |name| self.own_lit(name));
        let mut generators = std::mem::take(&mut self.generators.all);
        let mut verifier = Verifier::new(&graph);
        generators.retain(|symmetry| verifier.is_symmetry(symmetry, &mut self.counters.ticks));
        self.set_symmetries(generators);
    }

    /// Assigns what the images of `clause` force, and the images of those in turn. The clause must
    /// follow from the formula, and all its literals but the first must be false.
    #[inline]
    pub(crate) fn propagate_images(&mut self, clause: &[Lit]) -> Result<(), Conflict> {
        if clause[0].var().index() >= self.generators.num_vars {
            return Ok(());
        }
        let symmetries = std::mem::take(&mut self.generators);
        let result = self.follow_images(&symmetries, clause);
        self.generators = symmetries;
        result
    }

    fn follow_images(&mut self, symmetries: &Generators, clause: &[Lit]) -> Result<(), Conflict> {
        // The generators permute only the formula's variables, so a clause with an auxiliary
        // variable has no valid image.
        if clause.iter().any(|&lit| self.monitor.name(lit).is_none()) {
            return Ok(());
        }
        let (mut clauses, mut start, len) = (clause.to_vec(), 0, clause.len());
        while let Some(&forced) = clauses.get(start) {
            for &id in symmetries.movers.get(forced.var().index()) {
                let symmetry = &symmetries.all[id as usize];
                let (lit, others) = (symmetry.image(forced), &clauses[start + 1..start + len]);
                self.counters.ticks += 2;
                if self.trail.is_true(lit)
                    || self.is_removed(lit.var())
                    || !others.iter().all(|&other| self.trail.is_false(symmetry.image(other)))
                {
                    continue;
                }
                let end = clauses.len();
                clauses.extend_from_within(start..start + len);
                clauses[end..].iter_mut().for_each(|lit| *lit = symmetry.image(*lit));
                self.counters.images += 1;
                self.counters.ticks += 2 * len as u64;
                if self.trail.is_false(lit) {
                    return Err(self.explain_by(&clauses[end..]));
                }
                let reason = self.reason_from(&clauses[end..]);
                self.trail.assign(lit, reason);
            }
            start += len;
        }
        Ok(())
    }
}
