//! Unit propagation over a copy of the clauses, and perhaps the matrices, for trying things out
//! at the root without the search.

use std::mem;

use crate::affine::matrices::{Cell, Matrices, Tier};
use crate::propagator::Propagator;
use crate::{Cartesian, Domain, Formula, Lit, Rewind, Var};

/// The matrices to propagate, and which of their tiers.
pub(super) type Linear<'a> = Option<(&'a mut Matrices, &'a [Tier])>;

#[derive(Debug)]
pub(super) struct Trial {
    /// Its trail begins with the domain's root trail, so the matrices can follow either.
    clauses: Propagator,
    implied: Vec<Cell>,
}

impl Trial {
    pub(super) fn new(formula: Formula) -> Trial {
        Trial { clauses: Propagator::new(formula), implied: Vec::new() }
    }

    /// The variables that share a clause with `var`, with repeats.
    pub(super) fn neighbours(&self, var: Var) -> impl Iterator<Item = Var> {
        let clauses =
            [true, false].into_iter().flat_map(move |sign| self.clauses.with(var.lit(sign)));
        clauses.flatten().map(|lit| lit.var())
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

    /// Whether `var` is in one of the clauses.
    pub(super) fn knows(&self, var: Var) -> bool {
        var.index() < self.clauses.formula.num_vars() && self.neighbours(var).next().is_some()
    }

    pub(super) fn is_free(&self, var: Var) -> bool {
        self.clauses.values.is_free(var.lit(true))
    }

    pub(super) fn is_true(&self, lit: Lit) -> bool {
        self.clauses.values.is_true(lit)
    }

    pub(super) fn trail(&self) -> &[Lit] {
        self.clauses.trail()
    }

    pub(super) fn take_ticks(&mut self) -> u64 {
        mem::take(&mut self.clauses.ticks)
    }

    /// Starts from the literals of the domain's root. Returns false if they violate a clause.
    pub(super) fn start(&mut self, root: &[Lit]) -> bool {
        let num_vars = root.iter().map(|lit| lit.var().index() + 1).max().unwrap_or(0);
        self.clauses.values = Cartesian::new(self.clauses.formula.num_vars().max(num_vars));
        root.iter().for_each(|&lit| self.clauses.values.assign(lit));
        self.clauses.start()
    }

    /// Makes all of `lits` true. Returns false at a conflict.
    pub(super) fn assume(&mut self, lits: &[Lit]) -> bool {
        lits.iter().all(|&lit| {
            self.clauses.values.value(lit).unwrap_or_else(|| self.branch(Some(lit), &mut None))
        })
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
                !self.clauses.values.is_free(guess)
                    || self.branch(Some(guess), &mut linear)
                    || self.branch(Some(!guess), &mut linear)
            })
    }

    /// Returns to the start.
    pub(super) fn rewind(&mut self, mut matrices: Option<&mut Matrices>) {
        while self.clauses.values.trail().depth() > 0 {
            self.clauses.values.rewind(Rewind::Drop);
            matrices.iter_mut().for_each(|matrices| matrices.rewind());
        }
    }

    /// Opens a branch and propagates it. It stays open unless that fails.
    fn branch(&mut self, guess: Option<Lit>, linear: &mut Linear) -> bool {
        let known = self.trail().len();
        self.clauses.ticks += 4;
        self.clauses.values.open();
        linear.iter_mut().for_each(|(matrices, _)| matrices.open());
        guess.into_iter().for_each(|lit| self.clauses.values.assign(lit));
        let holds = self.propagate(known, linear);
        if !holds {
            self.clauses.values.rewind(Rewind::Drop);
            linear.iter_mut().for_each(|(matrices, _)| matrices.rewind());
        }
        holds
    }

    /// Propagates the literals from position `next` on. Returns false at a conflict.
    fn propagate(&mut self, mut next: usize, linear: &mut Linear) -> bool {
        while self.clauses.propagate(next) {
            next = self.trail().len();
            let Some((matrices, tiers)) = linear else { return true };
            self.implied.clear();
            tiers.iter().for_each(|&tier| matrices.follow(tier, self.clauses.trail()));
            if matrices.propagate(&mut self.implied).is_err() {
                return false;
            }
            for cell in &self.implied {
                let lit = matrices.all[cell.matrix as usize].lit(cell.col);
                match self.clauses.values.value(lit) {
                    None => self.clauses.values.assign(lit),
                    Some(false) => return false,
                    Some(true) => {}
                }
            }
            if next == self.trail().len() {
                return true;
            }
        }
        false
    }
}
