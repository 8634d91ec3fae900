//! Unit propagation over a copy of the clauses, and perhaps the matrices, for trying things out
//! at the root without the search.

use std::mem;

use super::matrices::{Cell, Matrices, Tier};
use crate::{Cartesian, Domain, Formula, Lit, Rewind, Var};

/// The matrices to propagate, and which of their tiers.
pub(super) type Linear<'a> = Option<(&'a mut Matrices, &'a [Tier])>;

#[derive(Debug)]
pub(super) struct Dive {
    formula: Formula,
    /// For each literal, the clauses that have it.
    occurrences: Vec<Vec<u32>>,
    /// Its trail starts as that of the domain does, so the matrices can follow either.
    values: Cartesian,
    implied: Vec<Cell>,
    ticks: u64,
}

impl Dive {
    pub(super) fn new(formula: &Formula) -> Dive {
        let mut occurrences = vec![Vec::new(); 2 * formula.num_vars()];
        for (index, clause) in (0..).zip(formula.clauses()) {
            clause.iter().for_each(|lit| occurrences[lit.index()].push(index));
        }
        let (formula, values) = (formula.clone(), Cartesian::default());
        Dive { formula, occurrences, values, implied: Vec::new(), ticks: 0 }
    }

    /// The variables that share a clause with `var`, with repeats.
    pub(super) fn neighbours(&self, var: Var) -> impl Iterator<Item = Var> {
        let clauses = [true, false]
            .into_iter()
            .flat_map(move |sign| &self.occurrences[var.lit(sign).index()]);
        clauses.flat_map(|&index| self.formula.clause(index as usize)).map(|lit| lit.var())
    }

    /// The variables not yet `seen` that `first` reaches through those that `pass`, nearest first.
    pub(super) fn spread(
        &self,
        first: Var,
        seen: &mut [bool],
        pass: impl Fn(Var) -> bool,
    ) -> Vec<Var> {
        let mut is_new = |&var: &Var| pass(var) && !mem::replace(&mut seen[var.index()], true);
        let mut reached: Vec<Var> = Some(first).filter(&mut is_new).into_iter().collect();
        let mut next = 0;
        while let Some(&var) = reached.get(next) {
            next += 1;
            reached.extend(self.neighbours(var).filter(&mut is_new));
        }
        reached
    }

    /// Whether `var` was in the formula.
    pub(super) fn knows(&self, var: Var) -> bool {
        var.index() < self.formula.num_vars()
    }

    pub(super) fn is_free(&self, var: Var) -> bool {
        self.values.is_free(var.lit(true))
    }

    pub(super) fn is_true(&self, lit: Lit) -> bool {
        self.values.is_true(lit)
    }

    pub(super) fn trail(&self) -> &[Lit] {
        self.values.trail().changes()
    }

    pub(super) fn take_ticks(&mut self) -> u64 {
        mem::take(&mut self.ticks)
    }

    /// Starts from the literals of the domain's root. Returns false if they violate a clause.
    pub(super) fn start(&mut self, root: &[Lit]) -> bool {
        let num_vars = root.iter().map(|lit| lit.var().index() + 1).max().unwrap_or(0);
        self.values = Cartesian::new(self.formula.num_vars().max(num_vars));
        root.iter().for_each(|&lit| self.values.assign(lit));
        let clauses = self.formula.clauses().len();
        (0..clauses).all(|index| self.inspect(index)) && self.propagate(root.len(), &mut None)
    }

    /// Makes all of `lits` true. Returns false at a conflict.
    pub(super) fn assume(&mut self, lits: &[Lit]) -> bool {
        lits.iter()
            .all(|&lit| self.values.value(lit).unwrap_or_else(|| self.branch(Some(lit), &mut None)))
    }

    /// Assigns each of `guesses` that is free, or its negation. Returns false at a dead end.
    pub(super) fn descend(
        &mut self,
        guesses: impl Iterator<Item = Lit>,
        mut linear: Linear,
    ) -> bool {
        // An empty branch lets the matrices catch up with the literals that are there.
        self.branch(None, &mut linear)
            && guesses.into_iter().all(|guess| {
                !self.values.is_free(guess)
                    || self.branch(Some(guess), &mut linear)
                    || self.branch(Some(!guess), &mut linear)
            })
    }

    /// Returns to the start.
    pub(super) fn surface(&mut self, mut matrices: Option<&mut Matrices>) {
        while self.values.trail().depth() > 0 {
            self.values.rewind(Rewind::Drop);
            matrices.iter_mut().for_each(|matrices| matrices.rewind());
        }
    }

    /// Opens a branch and propagates it. It stays open unless that fails.
    fn branch(&mut self, guess: Option<Lit>, linear: &mut Linear) -> bool {
        let known = self.trail().len();
        self.ticks += 4;
        self.values.open();
        linear.iter_mut().for_each(|(matrices, _)| matrices.open());
        guess.into_iter().for_each(|lit| self.values.assign(lit));
        let holds = self.propagate(known, linear);
        if !holds {
            self.values.rewind(Rewind::Drop);
            linear.iter_mut().for_each(|(matrices, _)| matrices.rewind());
        }
        holds
    }

    /// Propagates the literals from position `next` on. Returns false at a conflict.
    fn propagate(&mut self, mut next: usize, linear: &mut Linear) -> bool {
        loop {
            while let Some(&lit) = self.trail().get(next) {
                next += 1;
                let falsified = (!lit).index();
                for at in 0..self.occurrences[falsified].len() {
                    if !self.inspect(self.occurrences[falsified][at] as usize) {
                        return false;
                    }
                }
            }
            let Some((matrices, tiers)) = linear else { return true };
            self.implied.clear();
            tiers.iter().for_each(|&tier| matrices.follow(tier, self.values.trail().changes()));
            if matrices.propagate(&mut self.implied).is_err() {
                return false;
            }
            for cell in &self.implied {
                let lit = matrices.all[cell.matrix as usize].lit(cell.col);
                match self.values.value(lit) {
                    None => self.values.assign(lit),
                    Some(false) => return false,
                    Some(true) => {}
                }
            }
            if next == self.trail().len() {
                return true;
            }
        }
    }

    /// Assigns the last literal that a clause has left. Returns false if it has none.
    fn inspect(&mut self, index: usize) -> bool {
        self.ticks += 1;
        let clause = self.formula.clause(index);
        let mut open = clause.iter().copied().filter(|&lit| !self.values.is_false(lit));
        let Some(first) = open.next() else { return false };
        if open.next().is_none() && self.values.is_free(first) {
            self.values.assign(first);
        }
        true
    }
}
