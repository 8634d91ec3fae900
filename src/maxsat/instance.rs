//! A problem in the form that the searches work on: constraints, and a weighted sum of literals.
//!
//! Only the variables that occur are numbered. A soft clause of several literals gets a *relaxation
//! variable*, which stands in the sum for its being false. No variable is in the sum twice.

use rustc_hash::FxHashMap;
use stalsat_domains::internal::normalize;

use super::Problem;
use crate::state::constraints_since;
use crate::{Config, Error, Formula, Lit, Model, Solver, Var};

/// A literal that costs `weight` if it is true.
#[derive(Clone, Copy)]
pub(super) struct Term {
    pub(super) lit: Lit,
    pub(super) weight: u64,
}

pub(super) struct Instance {
    /// The hard constraints, and each relaxed clause with its variable last.
    pub(super) formula: Formula,
    /// The heaviest first.
    pub(super) terms: Vec<Term>,
    /// What every model costs besides.
    pub(super) offset: u64,
    /// The problem's variables that occur, in ascending order.
    names: Vec<Var>,
    first_relaxed: usize,
}

impl Instance {
    pub(super) fn new(problem: &Problem) -> Result<Instance, Error> {
        if problem.num_vars() > Var::LIMIT {
            return Err(Error::TooManyVariables);
        }
        let hard = constraints_since(&problem.hard, [0; 3]);
        let rows = hard.clone().map(|it| it.1).chain(problem.soft().map(|it| it.1));
        // Zeroed memory costs nothing until it is touched.
        let (mut numbers, mut names) = (vec![0u32; problem.num_vars()], Vec::new());
        for var in rows.flatten().map(|lit| lit.var()) {
            names.extend((std::mem::replace(&mut numbers[var.index()], 1) == 0).then_some(var));
        }
        names.sort_unstable();
        names.iter().zip(0..).for_each(|(name, number)| numbers[name.index()] = number);
        let renumber = |lits: &[Lit]| -> Vec<Lit> {
            let own =
                |lit: &Lit| Var::new(numbers[lit.var().index()] as usize).lit(lit.is_positive());
            lits.iter().map(own).collect()
        };

        let mut formula = Formula::new();
        formula.declare_vars(names.len());
        for (rule, lits) in hard {
            match rule {
                None => formula.add_clause(&renumber(lits)),
                Some(rule) => rule.add_to(&mut formula, &renumber(lits)),
            }
        }
        let first_relaxed = formula.clauses().len();
        let (mut relaxed, mut weights, mut offset) = (FxHashMap::default(), Vec::new(), 0);
        for (weight, lits) in problem.soft().filter(|it| it.0 > 0) {
            let mut lits = renumber(lits);
            if !normalize(&mut lits) {
                continue;
            }
            let costly = match lits[..] {
                [] => {
                    offset += weight;
                    continue;
                }
                [unit] => !unit,
                _ => *relaxed.entry(lits).or_insert_with_key(|lits| {
                    let lit = formula.new_var().lit(true);
                    formula.add_clause(&[&lits[..], &[lit]].concat());
                    lit
                }),
            };
            weights.resize(formula.num_vars(), [0; 2]);
            weights[costly.var().index()][usize::from(costly.is_positive())] += weight;
        }
        let mut terms = Vec::new();
        for (index, [if_false, if_true]) in weights.into_iter().enumerate() {
            let (lit, weight) =
                (Var::new(index).lit(if_true > if_false), if_true.abs_diff(if_false));
            offset += if_true.min(if_false);
            terms.extend((weight > 0).then_some(Term { lit, weight }));
        }
        terms.sort_by_key(|term| std::cmp::Reverse(term.weight));
        Ok(Instance { formula, terms, offset, names, first_relaxed })
    }

    pub(super) fn lits(&self) -> Vec<Lit> {
        self.terms.iter().map(|term| term.lit).collect()
    }

    /// A solver that has the constraints, and keeps the variables of the terms.
    pub(super) fn solver(&self, config: &Config) -> Result<Solver, Error> {
        let mut solver = Solver::with_config(config.clone())?;
        solver.add_formula(self.formula.clone());
        solver.keep(&self.lits());
        Ok(solver)
    }

    /// The clauses without relaxation variables, each with its weight, which is 0 for a hard one.
    pub(super) fn clauses(&self) -> impl Iterator<Item = (u64, Vec<Lit>)> {
        let hard = self.formula.clauses().take(self.first_relaxed).map(|lits| (0, lits.to_vec()));
        hard.chain(self.terms.iter().map(|&Term { lit, weight }| {
            let relaxed = lit.var().index().checked_sub(self.names.len());
            let clause = relaxed.map(|index| self.formula.clause(self.first_relaxed + index));
            (weight, clause.map_or(vec![!lit], |lits| lits[..lits.len() - 1].to_vec()))
        }))
    }

    /// Makes all relaxation variables true, so that only the hard constraints can be false.
    pub(super) fn relax(&self, model: &mut Model) {
        model.values[self.names.len()..].fill(true);
    }

    /// Drops a search's own variables from its model, and makes the relaxation variables of satisfied
    /// clauses false. Returns the cost.
    pub(super) fn evaluate(&self, model: &mut Model) -> u64 {
        model.values.truncate(self.formula.num_vars());
        for index in self.first_relaxed..self.formula.clauses().len() {
            if let [lits @ .., relaxation] = self.formula.clause(index)
                && model.value(*relaxation)
            {
                model.values[relaxation.var().index()] = !lits.iter().any(|&lit| model.value(lit));
            }
        }
        let paid = self.terms.iter().map(|term| term.weight * u64::from(model.value(term.lit)));
        self.offset + paid.sum::<u64>()
    }

    /// A model in the numbering of the problem, which has `num_vars` variables.
    pub(super) fn lift(&self, model: &Model, num_vars: usize) -> Model {
        let mut values = vec![false; num_vars];
        self.names
            .iter()
            .zip(&model.values)
            .for_each(|(name, &value)| values[name.index()] = value);
        Model { values }
    }
}
