//! The counting constraints in a formula, and the regions that they form.
//!
//! Direct encodings are read off their clauses, and those with auxiliary variables by propagation.
//! Invariant, if a proof is being written: once a count can spare no more literals, unit
//! propagation over the formula's clauses makes the others true. The proofs rest on that alone.
//!
//! Source: Biere, Le Berre, Lonca and Manthey, "Detecting cardinality constraints in CNF", 2014.

mod chains;
mod cliques;
mod gadgets;
mod maximize;
mod regions;
mod subsets;
#[cfg(test)]
pub(crate) mod tests;

pub(crate) use regions::Region;
use rustc_hash::FxHashSet;

use crate::{Context, Lit, Structure};

/// At least `bound` of `lits` are true.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Count {
    /// In ascending order.
    pub(crate) lits: Vec<Lit>,
    pub(crate) bound: usize,
}

impl Count {
    pub(crate) fn new(mut lits: Vec<Lit>, bound: usize) -> Count {
        lits.sort_unstable();
        Count { lits, bound }
    }
}

/// The counting constraints of a formula, each once.
#[derive(Debug, Default)]
pub(crate) struct Counts {
    /// The declared ones, and then the recovered ones.
    pub(crate) all: Vec<Count>,
    pub(crate) declared: usize,
    pub(crate) regions: Vec<Region>,
}

impl Counts {
    pub(super) fn find(structure: &Structure, cx: &mut Context) -> Counts {
        let formula = structure.formula();
        // A declared constraint has no derivation from the clauses, so a proof does without it.
        let has_proof = cx.proof().is_some();
        let mut known = FxHashSet::default();
        let mut all: Vec<Count> = (formula.at_least())
            .filter(|&(bound, lits)| !has_proof && 1 < bound && bound <= lits.len())
            .map(|(bound, lits)| Count::new(lits.to_vec(), bound))
            .filter(|count| known.insert(count.clone()))
            .collect();
        let declared = all.len();

        // For each clause, whether it is part of the encoding of a count.
        let (mut covered, mut ticks) = (vec![false; formula.clauses().len()], 0);
        let pieces = cliques::find(formula, &mut covered, &mut ticks);
        let mut found = chains::link(formula, pieces, &mut covered, &mut ticks);
        found.extend(subsets::find(formula, &mut covered, &mut ticks));
        found.extend(gadgets::find(formula, &mut covered, cx));
        all.extend(found.into_iter().filter(|count| known.insert(count.clone())));
        let mut regions = Vec::new();
        if !all.is_empty() {
            let components = structure.components(cx);
            regions = regions::find(formula, (&all, declared), &covered, components, &mut ticks);
        }
        cx.tick(ticks);
        Counts { all, declared, regions }
    }
}

/// Whether `lits` has two literals or more, all of different variables.
fn is_plain(lits: &[Lit]) -> bool {
    if lits.len() <= 8 {
        let repeats = |at: usize| lits[..at].iter().any(|lit| lit.var() == lits[at].var());
        return lits.len() > 1 && !(1..lits.len()).any(repeats);
    }
    let mut sorted = lits.to_vec();
    sorted.sort_unstable();
    sorted.windows(2).all(|pair| pair[0].var() != pair[1].var())
}
