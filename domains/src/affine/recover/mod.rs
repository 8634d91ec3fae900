//! Finds equations in a formula.
//!
//! This runs on every formula, so it is a few passes over the clauses and a search of clusters
//! that soon gives up unless it finds something.

mod cluster;
mod direct;
mod hull;

use rustc_hash::FxHashSet;

use super::equation::{Equation, Origin, Terms};
use super::solution::Extent;
use crate::{Context, Formula, Var};

/// The equations of a formula, and how they relate to the rest of it.
#[derive(Default)]
pub(super) struct Recovered {
    pub(super) equations: Vec<Equation>,
    /// For each variable, whether it occurs in a constraint that no equation implies.
    pub(super) is_shared: Vec<bool>,
    pub(super) extent: Extent,
}

/// Collects equations, each once.
struct Harvest {
    equations: Vec<Equation>,
    known: FxHashSet<(Vec<Var>, bool)>,
    /// For each clause, whether an equation implies it.
    is_covered: Vec<bool>,
}

impl Harvest {
    fn add(&mut self, equation: Equation) {
        let is_new = self.known.insert((equation.vars.clone(), equation.odd));
        self.equations.extend(is_new.then_some(equation));
    }
}

pub(super) fn recover(formula: &Formula, terms: &mut Terms, cx: &mut Context) -> Recovered {
    let is_covered = vec![false; formula.clauses().len()];
    let mut harvest = Harvest { equations: Vec::new(), known: FxHashSet::default(), is_covered };
    direct::find(formula, 3..=direct::MAX_LEN, &mut harvest, cx);
    // With a proof, only the clauses count.
    if cx.proof().is_none() {
        formula.xors().for_each(|lits| harvest.add(Equation::odd(lits, Origin::Direct)));
    }
    cluster::find(formula, terms, &mut harvest, cx);
    if harvest.equations.is_empty() {
        return Recovered::default();
    }
    direct::find(formula, 2..=2, &mut harvest, cx);

    let clauses = formula.clauses().zip(&harvest.is_covered);
    let others = clauses
        .filter(|&(clause, &is_covered)| !is_covered && clause.len() > 1)
        .map(|(clause, _)| clause);
    let counted = formula.at_least().flat_map(|(_, lits)| lits);
    let mut is_shared = vec![false; formula.num_vars()];
    others
        .clone()
        .flatten()
        .chain(counted.clone())
        .for_each(|lit| is_shared[lit.var().index()] = true);
    // A declared constraint weighs about as much as its clauses would.
    let (counted, summed) = (counted.count(), formula.xors().map(<[_]>::len).sum::<usize>());
    cx.tick((formula.clauses().len() + 80 * harvest.equations.len() + summed) as u64);
    let extent = match others.clone().count() + 2 * counted {
        0 if terms.is_empty() => Extent::All,
        weight if 20 * weight <= formula.clauses().len() + 4 * summed => {
            let mut clauses = Formula::new();
            others.for_each(|clause| clauses.add_clause(clause));
            Extent::NearlyAll(clauses)
        }
        _ => Extent::Part,
    };
    Recovered { equations: harvest.equations, is_shared, extent }
}
