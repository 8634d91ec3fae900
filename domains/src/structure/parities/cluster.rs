//! Equations that small clusters of clauses imply without spelling them out.
//!
//! A cluster is a few variables and all the clauses over them. It starts from one clause and takes
//! in the variable that completes the most clauses, as long as there are several. The affine hull
//! of its truth table exposes parities with shortened clauses, exactly-one constraints, and XORs
//! that are built from other gates. A first cluster that is a sum of products, such as
//! `ab + c + d = 1`, gives an equation over terms.

use std::ops::BitOr;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::{Equation, Harvest, hull};
use crate::bits;
use crate::lists::Lists;
use crate::sets::hash_vars;
use crate::table::{INPUTS, Table};
use crate::{Context, Formula, Lit, Var};

/// The longest clause that a cluster starts from or takes in.
const MAX_LEN: usize = 6;
/// The clauses of a variable that has more are found only through their other variables.
const MAX_OCCURRENCES: usize = 256;
/// In a formula with more clauses, even listing the occurrences costs too much.
const MAX_CLAUSES: usize = 500_000;
/// The budget of the search: its initial ticks, the ticks added for each new equation, and a cap.
const FIRST_TICKS: u64 = 20_000;
const TICKS_PER_FIND: u64 = 2_000;
const MAX_TICKS: u64 = 5_000_000;

pub(super) fn find(formula: &Formula, harvest: &mut Harvest, cx: &mut Context) {
    if formula.clauses().len() > MAX_CLAUSES {
        return;
    }
    let is_seed = |&index: &usize| {
        !harvest.is_covered[index] && (3..=MAX_LEN).contains(&formula.clause(index).len())
    };
    let seeds: Vec<usize> = (0..formula.clauses().len()).filter(is_seed).collect();
    if seeds.is_empty() {
        return;
    }
    let short = formula.clauses().zip(0..).filter(|(clause, _)| clause.len() <= MAX_LEN);
    let pairs = short.flat_map(|(lits, index)| lits.iter().map(move |l| (l.var().index(), index)));
    let occurrences = Lists::new(formula.num_vars(), pairs);
    cx.tick(occurrences.size() as u64);
    let mut cluster = Cluster::new(formula, &occurrences, cx.proof().is_some());
    let (mut tried, mut budget) = (FxHashSet::default(), FIRST_TICKS);
    // A stride by a large prime visits all seeds, and the first ones are a fair sample.
    for at in (0..seeds.len() as u64).map(|step| step * 2_654_435_761 % seeds.len() as u64) {
        if cluster.ticks > budget.min(MAX_TICKS) {
            break;
        }
        let seed = formula.clause(seeds[at as usize]);
        if tried.insert(hash_vars(seed)) {
            let known = harvest.equations.len();
            cluster.explore(seed, harvest);
            budget += TICKS_PER_FIND * (harvest.equations.len() - known) as u64;
        }
    }
    cx.tick(cluster.ticks);
}

struct Cluster<'a> {
    formula: &'a Formula,
    /// For each variable, the short clauses that have it.
    occurrences: &'a Lists<u32>,
    keeps_clauses: bool,
    vars: Vec<Var>,
    clauses: Vec<u32>,
    table: Table,
    /// Variables outside, each with the number of clauses that lack only it.
    candidates: Vec<(Var, u32)>,
    ticks: u64,
}

impl<'a> Cluster<'a> {
    fn new(formula: &'a Formula, occurrences: &'a Lists<u32>, keeps_clauses: bool) -> Self {
        Cluster {
            formula,
            occurrences,
            keeps_clauses,
            vars: Vec::new(),
            clauses: Vec::new(),
            table: Table::TRUE,
            candidates: Vec::new(),
            ticks: 0,
        }
    }

    fn explore(&mut self, seed: &[Lit], harvest: &mut Harvest) {
        self.vars.clear();
        self.clauses.clear();
        self.candidates.clear();
        self.table = Table::TRUE;
        // Take in the most frequent variables first. A clause is found through the last of its
        // variables to be taken in, and that one must not exceed `MAX_OCCURRENCES`.
        let mut vars: Vec<Var> = seed.iter().map(|lit| lit.var()).collect();
        vars.sort_unstable_by_key(|&var| {
            (usize::MAX - self.occurrences.get(var.index()).len(), var)
        });
        vars.dedup();
        vars.into_iter().for_each(|var| self.take_in(var));
        if self.find_products(harvest) || self.find_hull(harvest) {
            return;
        }
        let seeded = self.vars.len();
        while self.vars.len() < INPUTS
            && let Some(&(var, 2..)) = self.candidates.iter().max_by_key(|&&(_, count)| count)
        {
            self.take_in(var);
        }
        if self.vars.len() > seeded {
            self.find_hull(harvest);
        }
    }

    fn take_in(&mut self, var: Var) {
        self.vars.push(var);
        self.candidates.retain(|&(other, _)| other != var);
        let occurrences = self.occurrences.get(var.index());
        self.ticks += 8;
        if occurrences.len() > MAX_OCCURRENCES {
            return;
        }
        self.ticks += 2 * occurrences.len() as u64;
        for &index in occurrences {
            let clause = self.formula.clause(index as usize);
            let position = |lit: &Lit| self.vars.iter().position(|&var| var == lit.var());
            let mut outside = clause.iter().filter(|lit| position(lit).is_none());
            match (outside.next().map(|lit| lit.var()), outside.next()) {
                (None, _) => {
                    let input = |lit: &Lit| Some(Table::input(position(lit)?, lit.is_positive()));
                    let satisfying =
                        clause.iter().filter_map(input).fold(Table::FALSE, Table::bitor);
                    self.table = self.table & satisfying;
                    self.clauses.push(index);
                }
                (Some(var), None) => {
                    self.ticks += self.candidates.len() as u64 / 8;
                    match self.candidates.iter_mut().find(|(other, _)| *other == var) {
                        Some((_, count)) => *count += 1,
                        None => self.candidates.push((var, 1)),
                    }
                }
                _ => {}
            }
        }
    }

    /// The clauses of the cluster, if a proof will need them.
    fn evidence(&self) -> Option<Arc<Formula>> {
        self.keeps_clauses.then(|| {
            let mut clauses = Formula::new();
            self.clauses
                .iter()
                .for_each(|&at| clauses.add_clause(self.formula.clause(at as usize)));
            Arc::new(clauses)
        })
    }

    /// Harvests the long equations of the hull, and returns whether it has any.
    fn find_hull(&mut self, harvest: &mut Harvest) -> bool {
        let mut hull = hull::equations(self.table, self.vars.len());
        self.ticks += 8 + (1 << self.vars.len()) / if hull.is_empty() { 8 } else { 2 };
        // Units and equivalences among gates are the business of cheaper domains.
        hull.retain(|(vars, _)| vars.count_ones() > 2);
        for &(vars, odd) in &hull {
            let mut vars: Vec<Var> = bits::ones([vars.into()]).map(|at| self.vars[at]).collect();
            vars.sort_unstable();
            harvest.add(Equation::new(vars, odd, self.evidence()));
        }
        !hull.is_empty()
    }

    /// Harvests the cluster as a whole if it is a sum of products, and returns whether it is.
    fn find_products(&mut self, harvest: &mut Harvest) -> bool {
        let Some((products, odd)) = hull::as_products(self.table, self.vars.len()) else {
            return false;
        };
        let mut vars = Vec::new();
        for product in products {
            let factor = |at: usize| self.vars[at].lit(product.values >> at & 1 == 1);
            let factors: Vec<Lit> = bits::ones([product.vars.into()]).map(factor).collect();
            vars.push(if factors.len() == 1 {
                factors[0].var()
            } else {
                harvest.terms.name(factors)
            });
        }
        vars.sort_unstable();
        self.ticks += 100;
        self.clauses.iter().for_each(|&index| harvest.is_covered[index as usize] = true);
        harvest.add(Equation::new(vars, odd, self.evidence()));
        true
    }
}
