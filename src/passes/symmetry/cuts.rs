//! Cuts: the binary clauses that say that if any literal of an orbit is true, its root is.
//!
//! Their proof needs no symmetries but the generators. Let link j of the orbit's tree lead from s_j
//! to t_j. From the last link to the first, the proof adds the clause `s_1 ... s_j !t_j`. Where that
//! is false, t_j is true, and the link's generator gives that value to s_j. This satisfies the
//! clause and those of all later links. The cuts then follow by unit propagation.
//!
//! In VeriPB the generator is a witness. In DRAT each variable that it moves is replaced by a new
//! one, which is its image where the clause is false and itself elsewhere, and all their clauses are
//! derived again (Heule, Hunt and Wetzler, "Expressing symmetry breaking in DRAT proofs", 2015).

use std::cell::OnceCell;

use rustc_hash::FxHashMap;
use stalsat_domains::internal::{Lists, normalize};
use stalsat_domains::{Formula, Lit, Proof, Var};

use super::breaker::Breaker;
use crate::ProofFormat;
use crate::state::{Kind, State};
use crate::symmetry::{Chain, Effort, Link, Orbit, Permutation};

/// The longest orbit that is cut. The clauses for its links grow with its square.
const MAX_LINKS: usize = 2000;

/// Adds cuts to the clauses of one formula, which are all in the proof.
pub(super) struct Cutter<'a> {
    formula: &'a Formula,
    occurrences: OnceCell<Lists<u32>>,
    /// The clauses that the proof has beyond `formula`: the cuts so far, and then the temporary
    /// clauses for the links of the current orbit.
    added: Vec<Vec<Lit>>,
}

impl<'a> Cutter<'a> {
    pub(super) fn new(formula: &'a Formula) -> Cutter<'a> {
        Cutter { formula, occurrences: OnceCell::new(), added: Vec::new() }
    }

    /// Makes `root` a unit, given `links` from it to its negation or to the open literals of a
    /// clause. Returns false, and does nothing, if the proof would be too long.
    pub(super) fn fix(
        &mut self,
        breaker: &mut Breaker,
        root: Lit,
        links: &[Link],
        generators: &[Permutation],
    ) -> bool {
        let Some(steps) = self.add_steps(breaker, links, generators) else { return false };
        self.conclude(&mut breaker.state, steps, &[vec![root]]);
        breaker.state.counters.symmetry_units += 1;
        true
    }

    /// Adds the cuts of each level of a chain, where the proof can afford them.
    pub(super) fn cut_along(&mut self, breaker: &mut Breaker, chain: &Chain, effort: &mut Effort) {
        for &(base, count) in &chain.levels {
            effort.ticks += std::mem::take(&mut breaker.state.counters.ticks);
            if breaker.state.is_refuted() || effort.is_spent() {
                return;
            } else if !breaker.state.trail.is_free(base) {
                continue;
            }
            let generators = &chain.generators[..count];
            let Orbit { links, .. } = Orbit::new(base, generators, &mut effort.ticks);
            let flip = links.iter().position(|link| link.to == !base);
            if let Some(last) = flip {
                self.fix(breaker, base, &links[..=last], generators);
            } else if let Some(steps) = self.add_steps(breaker, &links, generators) {
                let cuts: Vec<_> = links.iter().map(|link| vec![base, !link.to]).collect();
                self.conclude(&mut breaker.state, steps, &cuts);
                breaker.state.counters.symmetry_clauses += cuts.len() as u64;
                self.added.extend(cuts);
            }
        }
    }

    /// Adds the clause for each link to the proof, and returns how many were added. Returns `None`
    /// if there are no links, or the proof would be too long.
    fn add_steps(
        &mut self,
        breaker: &mut Breaker,
        links: &[Link],
        generators: &[Permutation],
    ) -> Option<usize> {
        let format = breaker.state.proof.format();
        let symmetries = links.iter().map(|link| &generators[link.generator]);
        if links.is_empty() || format.is_some() && links.len() > MAX_LINKS {
            return None;
        } else if format.is_some_and(|format| format != ProofFormat::Veripb) {
            let pay = |left: u64, symmetry| {
                let cost = self.drat_literals(symmetry, links);
                breaker.state.counters.ticks += cost / 8;
                left.checked_sub(cost)
            };
            breaker.drat_literals = symmetries.clone().try_fold(breaker.drat_literals, pay)?;
            breaker.state.log_units();
        }
        symmetries.for_each(|symmetry| breaker.begin_breaking(symmetry));
        let before = self.added.len();
        for (at, link) in links.iter().enumerate().rev().filter(|_| format.is_some()) {
            let starts = links[..=at].iter().map(|link| link.from);
            let mut clause: Vec<Lit> = starts.chain([!link.to]).collect();
            if normalize(&mut clause) {
                if format == Some(ProofFormat::Veripb) {
                    breaker.state.proof.add_by_symmetry(&clause, &generators[link.generator]);
                } else {
                    self.add_by_renaming(&mut breaker.state, &clause, &generators[link.generator]);
                }
                self.added.push(clause);
            }
        }
        Some(self.added.len() - before)
    }

    /// Adds the `clauses` that follow from the last `steps`, and deletes those.
    fn conclude(&mut self, state: &mut State, steps: usize, clauses: &[Vec<Lit>]) {
        clauses.iter().for_each(|clause| _ = state.add_derived(clause, Kind::Irredundant));
        let steps = self.added.split_off(self.added.len() - steps);
        if state.proof.format() == Some(ProofFormat::Veripb) {
            state.proof.delete_before_last(steps.len(), clauses.len());
        } else {
            steps.iter().for_each(|step| state.proof.delete(step));
        }
        state.settle();
    }

    /// The clauses of the formula that have one of `vars`.
    fn holders(&self, vars: impl Iterator<Item = Var>) -> impl Iterator<Item = &'a [Lit]> {
        let lists = self.occurrences.get_or_init(|| Lists::of_occurrences(self.formula));
        let lits = vars.flat_map(|var| [var.lit(true), var.lit(false)]);
        let mut ids: Vec<u32> = lits.flat_map(|lit| lists.get(lit.index())).copied().collect();
        ids.sort_unstable();
        ids.dedup();
        let formula = self.formula;
        ids.into_iter().map(move |id| formula.clause(id as usize))
    }

    /// About how many literals [`Cutter::add_by_renaming`] writes for one of these `links`.
    fn drat_literals(&self, symmetry: &Permutation, links: &[Link]) -> u64 {
        let vars = symmetry.moves().iter().map(|&(var, _)| var);
        let own: usize = self.holders(vars).map(|clause| clause.len() + 1).sum();
        (4 * (own + 3 * self.added.len() + links.len().pow(2) / 4) + 24 * symmetry.moves().len())
            as u64
    }

    /// Adds `clause` in DRAT. The variables that `symmetry` moves have new names afterwards.
    fn add_by_renaming(&self, state: &mut State, clause: &[Lit], symmetry: &Permutation) {
        let (trail, proof) = (&state.trail, &mut state.proof);
        let is_false = proof.fresh().lit(true);
        let mut definitions = vec![[&[is_false], clause].concat()];
        definitions.extend(clause.iter().map(|&lit| vec![!is_false, !lit]));
        let moves = symmetry.moves().iter().filter(|(var, _)| trail.is_free(var.lit(true)));
        let mut names = FxHashMap::default();
        for &(var, image) in moves.clone() {
            let (old, new) = (var.lit(true), names.entry(var).or_insert(proof.fresh()).lit(true));
            for sign in [false, true] {
                definitions.push(vec![new ^ sign, is_false, !old ^ sign]);
                definitions.push(vec![new ^ sign, !is_false, !image ^ sign]);
            }
        }
        definitions.iter().for_each(|definition| proof.add(definition));

        let rename =
            |lit: &Lit| names.get(&lit.var()).map_or(*lit, |new| new.lit(lit.is_positive()));
        let added = self.added.iter().map(Vec::as_slice);
        let added = added.filter(|clause| clause.iter().any(|lit| names.contains_key(&lit.var())));
        let old: Vec<&[Lit]> = self.holders(moves.map(|&(var, _)| var)).chain(added).collect();
        for clause in old.iter().chain([&clause]) {
            let case: Vec<Lit> = clause.iter().map(rename).chain([is_false]).collect();
            proof.add(&case);
            proof.add(&case[..clause.len()]);
            proof.delete(&case);
        }
        old.into_iter()
            .chain(definitions.iter().map(Vec::as_slice))
            .for_each(|it| proof.delete(it));
        names.into_iter().for_each(|(var, new)| proof.rename(var, new));
    }
}
