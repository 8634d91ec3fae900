//! The equations over GF(2) in a formula, and the regions that they form.
//!
//! This runs on formulas with no parities too, so it is kept cheap: a few passes over the clauses,
//! and a search of clusters that soon gives up unless it finds something.

mod cluster;
mod hull;
mod terms;

use std::sync::Arc;

use rustc_hash::FxHashSet;
pub(crate) use terms::Terms;

use super::regions::{Regions, vars_of};
use super::spelled;
use crate::sets::cancel;
use crate::{Context, Formula, Lit, Var};

/// A region is *linear* if its equations stand for this many clauses for each other clause that
/// mentions one of its variables.
const LINEARITY: usize = 20;

/// Says that the sum of `vars` is 1 if `odd`, and otherwise 0.
#[derive(Clone, Debug)]
pub(crate) struct Equation {
    /// Distinct and ascending. They may include [`Terms`].
    pub(crate) vars: Vec<Var>,
    pub(crate) odd: bool,
    /// With a proof, the clauses that imply it, unless unit propagation refutes every assignment
    /// to its variables that violates it.
    pub(crate) cluster: Option<Arc<Formula>>,
    /// Whether its region is linear, so that a solution of the equations is nearly a model of it.
    pub(crate) is_in_linear_region: bool,
}

impl Equation {
    fn new(vars: Vec<Var>, odd: bool, cluster: Option<Arc<Formula>>) -> Equation {
        Equation { vars, odd, cluster, is_in_linear_region: false }
    }

    /// The equation that says that an odd number of `lits` is true.
    pub(crate) fn odd(lits: &[Lit]) -> Equation {
        let negations = lits.iter().filter(|lit| !lit.is_positive()).count();
        Equation::new(cancel(vars_of(lits).collect()), negations % 2 == 0, None)
    }

    /// Literals of which an odd number is true, unless the equation is empty or has a term.
    pub(super) fn odd_literals(&self) -> Option<Vec<Lit>> {
        self.vars.last().filter(|var| var.index() < Var::LIMIT)?;
        let sign = |at: usize| at > 0 || self.odd;
        Some(self.vars.iter().enumerate().map(|(at, var)| var.lit(sign(at))).collect())
    }
}

/// The equations of a formula, and how they relate to the rest of it.
#[derive(Debug, Default)]
pub(crate) struct Parities {
    pub(crate) equations: Vec<Equation>,
    pub(crate) terms: Terms,
    /// For each variable, whether it occurs in a constraint that no equation implies.
    pub(crate) is_shared: Vec<bool>,
    /// The clauses that no equation implies and that have a variable of a linear region.
    pub(crate) side_clauses: Formula,
}

/// Collects equations, each once.
struct Harvest {
    equations: Vec<Equation>,
    terms: Terms,
    known: FxHashSet<(Vec<Var>, bool)>,
    /// For each clause, whether an equation implies it.
    is_covered: Vec<bool>,
}

impl Harvest {
    fn add(&mut self, equation: Equation) {
        let is_new = self.known.insert((equation.vars.clone(), equation.odd));
        self.equations.extend(is_new.then_some(equation));
    }

    fn add_spelled(&mut self, formula: &Formula, lens: std::ops::RangeInclusive<usize>) -> u64 {
        spelled::find(formula, lens, |group| {
            group.iter().for_each(|&index| self.is_covered[index as usize] = true);
            self.add(Equation::odd(formula.clause(group[0] as usize)));
        })
    }
}

impl Parities {
    pub(super) fn find(formula: &Formula, cx: &mut Context) -> Parities {
        let is_covered = vec![false; formula.clauses().len()];
        let (equations, terms, known) = Default::default();
        let mut harvest = Harvest { equations, terms, known, is_covered };
        cx.tick(harvest.add_spelled(formula, 3..=spelled::MAX_LEN));
        // A declared XOR has no derivation from the clauses, so a proof does without it.
        if cx.proof().is_none() {
            formula.xors().for_each(|lits| harvest.add(Equation::odd(lits)));
        }
        cluster::find(formula, &mut harvest, cx);
        if harvest.equations.is_empty() {
            return Parities::default();
        }
        cx.tick(harvest.add_spelled(formula, 2..=2));
        let summed: usize = formula.xors().map(<[_]>::len).sum();
        cx.tick((3 * formula.clauses().len() + 80 * harvest.equations.len() + 2 * summed) as u64);

        let Harvest { equations, terms, is_covered, .. } = harvest;
        let is_shared = vec![false; formula.num_vars()];
        let mut parities = Parities { equations, terms, is_shared, side_clauses: Formula::new() };
        parities.relate_to_rest(formula, &is_covered);
        parities
    }

    /// Finds the shared variables, the linear regions and their side clauses.
    fn relate_to_rest(&mut self, formula: &Formula, is_covered: &[bool]) {
        let plain = self.equations.iter().map(|equation| self.terms.expand(&equation.vars));
        let regions = Regions::connect(formula.num_vars(), plain);
        let (mut own, mut foreign) = (vec![0; regions.len()], vec![0; regions.len()]);
        let mut touched = Vec::new();
        let mut weigh = |tally: &mut [usize], lits: &[Lit], weight: usize| {
            regions.touched_by(lits, &mut touched);
            touched.iter().for_each(|&region| tally[region] += weight);
        };
        // A declared constraint weighs about as much as its clauses would.
        formula.xors().for_each(|lits| weigh(&mut own, lits, 4 * lits.len()));
        let clauses = || formula.clauses().zip(is_covered).filter(|(lits, _)| lits.len() > 1);
        let others = || clauses().filter(|&(_, &is_covered)| !is_covered).map(|(lits, _)| lits);
        clauses().filter(|&(_, &is_covered)| is_covered).for_each(|(c, _)| weigh(&mut own, c, 1));
        let counted = formula.at_least().map(|(_, lits)| (lits, 2 * lits.len()));
        for (lits, weight) in others().map(|lits| (lits, 1)).chain(counted) {
            weigh(&mut foreign, lits, weight);
            vars_of(lits).for_each(|var| self.is_shared[var.index()] = true);
        }

        let is_linear = |var| regions.of(var).is_some_and(|at| LINEARITY * foreign[at] <= own[at]);
        for equation in &mut self.equations {
            equation.is_in_linear_region = self.terms.expand(&equation.vars).all(is_linear);
        }
        for clause in others().filter(|clause| vars_of(clause).any(is_linear)) {
            self.side_clauses.add_clause(clause);
        }
    }
}
