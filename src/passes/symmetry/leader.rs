//! Lex-leader constraints (Crawford, Ginsberg, Luks and Roy): in the order of a chain, an assignment
//! is at least as great as its image under each generator. The greatest model meets them all.
//!
//! A constraint compares literals with their images one position after the other. A new variable for
//! each position says that all have been equal so far.

use rustc_hash::FxHashMap;
use stalsat_domains::internal::{Inequalities, Label, normalize};
use stalsat_domains::{Lit, Proof, Var};

use super::breaker::Breaker;
use crate::proof::Order;
use crate::state::{Kind, State};
use crate::symmetry::{Chain, Permutation};

/// The positions that one constraint compares. Later ones seldom decide anything.
const MAX_POSITIONS: usize = 50;
/// With a proof, the most literals that are ordered. The proof states the order as a binary number,
/// so its coefficients have up to this many bits.
const MAX_PROVED_ORDER: usize = 500;

pub(super) fn add_constraints(breaker: &mut Breaker, chain: &Chain) {
    let mut is_moved = vec![false; breaker.state.num_vars()];
    let moves = chain.generators.iter().flat_map(Permutation::moves);
    moves.for_each(|(var, _)| is_moved[var.index()] = true);
    let longest = if breaker.state.proof.is_on() { MAX_PROVED_ORDER } else { usize::MAX };
    let lits: Vec<Lit> = chain
        .order
        .iter()
        .copied()
        .filter(|lit| is_moved[lit.var().index()])
        .take(longest)
        .collect();
    let ranks: FxHashMap<Var, usize> = lits.iter().map(|lit| lit.var()).zip(0..).collect();
    let is_ordered = |it: &&Permutation| it.moves().iter().any(|(var, _)| ranks.contains_key(var));
    let generators: Vec<_> = chain.generators.iter().rev().filter(is_ordered).collect();
    generators.iter().for_each(|symmetry| breaker.begin_breaking(symmetry));

    let state = &mut breaker.state;
    let order =
        (state.proof.is_on() && !generators.is_empty()).then(|| state.proof.load_order(&lits));
    let mut labels = Vec::new();
    if let Some(order) = &order {
        labels.extend(generators.iter().map(|symmetry| state.proof.add_leader(order, symmetry)));
        state.proof.unload_order();
    }
    for (at, symmetry) in generators.into_iter().enumerate() {
        if !state.is_refuted() && state.num_vars() + MAX_POSITIONS <= Var::LIMIT {
            let inequality = order.as_ref().map(|order| (order, labels[at]));
            Comparison { lits: &lits, ranks: &ranks, symmetry, inequality }.encode(state);
        }
    }
}

/// The lex-leader constraint of one symmetry.
struct Comparison<'a> {
    lits: &'a [Lit],
    ranks: &'a FxHashMap<Var, usize>,
    symmetry: &'a Permutation,
    /// With a proof, the constraint on the positions that have no clauses yet, as an inequality.
    inequality: Option<(&'a Order<'a>, Label)>,
}

impl Comparison<'_> {
    /// Whether the literal at position `at` equals its image, if the equality of all earlier
    /// positions with their images settles that either way. It does at the last position of each
    /// cycle.
    fn foregone(&self, at: usize) -> Option<bool> {
        let mut image = self.symmetry.image(self.lits[at]);
        while *self.ranks.get(&image.var())? < at {
            image = self.symmetry.image(image);
        }
        (image.var() == self.lits[at].var()).then(|| image == self.lits[at])
    }

    fn encode(mut self, state: &mut State) {
        let moves = self.symmetry.moves().iter();
        let mut positions: Vec<usize> =
            moves.filter_map(|(var, _)| self.ranks.get(var).copied()).collect();
        positions.sort_unstable();
        let mut open =
            positions.iter().filter(|&&at| self.foregone(at) != Some(true)).take(MAX_POSITIONS);
        let unequal = open.clone().find(|&&at| self.foregone(at).is_some());
        let Some(&last) = unequal.or_else(|| open.by_ref().last()) else { return };

        // A literal that is true if some earlier position differs from its image. The first has
        // none.
        let mut differs = None;
        for &at in positions.iter().take_while(|&&at| at <= last) {
            let (lit, image) = (self.lits[at], self.symmetry.image(self.lits[at]));
            if self.foregone(at) != Some(true) {
                add(state, differs, &[lit, !image]);
                if at == last {
                    break;
                }
                let equal = Var::new(state.num_vars()).lit(true);
                state.add_vars([None]);
                // Only the proof needs this direction of the definition.
                differs.inspect(|&differs| state.proof.add(&[!equal, !differs]));
                state.proof.add(&[!equal, !lit, image]);
                add(state, differs, &[equal, lit]);
                add(state, differs, &[equal, !image]);
                differs = Some(!equal);
            }
            if let Some((order, label)) = &mut self.inequality {
                let tie: Vec<Lit> = [!lit, image].into_iter().chain(differs).collect();
                *label = state.proof.settle_position(*label, order, at, &tie);
            }
        }
        self.inequality.inspect(|&(_, label)| state.proof.forget(&[label]));
    }
}

/// Adds the clause of `lits`, whose first is its pivot, for the case that nothing `differs` so far.
fn add(state: &mut State, differs: Option<Lit>, lits: &[Lit]) {
    let mut clause: Vec<Lit> = lits.iter().copied().chain(differs).collect();
    normalize(&mut clause);
    clause.sort_by_key(|&lit| lit != lits[0]);
    if !state.is_refuted() {
        state.add_derived(&clause, Kind::Irredundant);
        state.counters.symmetry_clauses += 1;
    }
}
