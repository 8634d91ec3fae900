//! Linear SAT-UNSAT search: ask for a model that costs less than the best, until there is none.
//!
//! The bound on the cost is given by assumptions, so the short calls of Polosat (*flips*) can do
//! without it and stay easy. Once flips have long found nothing better, they get only as many ticks
//! as the calls under the bound.

use super::instance::Instance;
use super::polosat::{FLIP_CONFLICTS, Polosat};
use super::progress::Progress;
use super::watchdog::Watchdog;
use super::{Algorithm, SLICE, Search};
use crate::solver::{Bounds, Halt, Reply};
use crate::{Config, Error, Lit, Solver};

/// This search's ticks count this many times in its effort, since nothing tells how near it is to
/// the optimum.
const PRICE: u64 = 3;
/// The ticks that flips may take after a better model, beyond those of the bounded calls.
const FLIP_PATIENCE: i64 = 10_000_000;

pub(super) struct Linear {
    solver: Solver,
    algorithm: Algorithm,
    polosat: Polosat,
    /// The ticks that flips may still take.
    credit: i64,
    watchdog: Option<Watchdog>,
    /// Whether it has made the one call that decides the soft clauses first.
    has_dived: bool,
    /// The cost of the model that the decisions follow.
    aimed_at: Option<u64>,
    /// How many of the terms, from the heaviest, are too heavy to be in a better model.
    hardened: usize,
    /// How many of the shared facts the solver has been given.
    heard: usize,
}

impl Linear {
    pub(super) fn new(
        instance: &Instance,
        config: &Config,
        algorithm: Algorithm,
    ) -> Result<Linear, Error> {
        let (solver, polosat) = (instance.solver(config)?, Polosat::new(instance.lits()));
        Ok(Linear {
            solver,
            algorithm,
            polosat,
            credit: 0,
            watchdog: None,
            has_dived: false,
            aimed_at: None,
            hardened: 0,
            heard: 0,
        })
    }

    /// Makes one call, offers its model, and says whether the `assumptions` were refuted.
    fn ask(
        &mut self,
        assumptions: &[Lit],
        conflicts: u64,
        progress: &mut Progress,
        bounds: &mut Bounds,
    ) -> Result<bool, Halt> {
        match self.solver.query(assumptions, conflicts, bounds)? {
            Reply::Model(mut model) => {
                let is_better = progress.offer(&mut model)?;
                self.polosat.observe(&model, is_better);
                Ok(false)
            }
            Reply::Refuted if self.solver.failed_assumptions().is_empty() => {
                progress.close();
                Ok(true)
            }
            reply => Ok(matches!(reply, Reply::Refuted)),
        }
    }

    /// The assumptions under which a model costs less than `upper`.
    fn better_than(&mut self, upper: u64, instance: &Instance) -> Vec<Lit> {
        let (bound, solver) = (upper - 1 - instance.offset, &mut self.solver);
        while let Some(term) = instance.terms.get(self.hardened).filter(|it| it.weight > bound) {
            solver.add_clause(&[!term.lit]);
            self.hardened += 1;
        }
        let new = || Watchdog::new(&instance.terms[self.hardened..], bound, solver);
        self.watchdog.get_or_insert_with(new).at_most(bound, &mut self.solver)
    }
}

impl Search for Linear {
    fn step(&mut self, progress: &mut Progress, bounds: &mut Bounds) -> Result<(), Halt> {
        let (Some(upper), Some(best)) = (progress.upper(), progress.best()) else {
            return self.ask(&[], SLICE, progress, bounds).map(drop);
        };
        if self.algorithm != Algorithm::Linear && !std::mem::replace(&mut self.has_dived, true) {
            // Deciding the soft clauses first, from the heaviest, often gives a far better model.
            // It can also be as hard as satisfying them all, so it is tried only once, and only
            // when there is a model already.
            self.polosat.aim(&mut self.solver, [].into_iter());
            self.solver.favour(&progress.instance.lits(), bounds);
            return self.ask(&[], SLICE, progress, bounds).map(drop);
        }
        if self.algorithm != Algorithm::Linear && self.aimed_at.replace(upper) != Some(upper) {
            self.polosat.aim(&mut self.solver, best.lits());
            self.polosat.observe(best, true);
            self.credit = self.credit.max(FLIP_PATIENCE);
        }
        let before = self.solver.ticks();
        if matches!(self.algorithm, Algorithm::Polosat | Algorithm::Auto) {
            if let Some(hint) = progress.hint.take() {
                self.solver.prefer(hint.into_iter());
                self.ask(&[], FLIP_CONFLICTS, progress, bounds)?;
                let best = progress.best().expect("there was a model before");
                self.polosat.aim(&mut self.solver, best.lits());
                return Ok(());
            }
            let best = progress.best().filter(|_| self.credit > 0);
            if let Some(flip) = best.and_then(|best| self.polosat.next_flip(best)) {
                self.ask(&[flip], FLIP_CONFLICTS, progress, bounds)?;
                self.credit -= (self.solver.ticks() - before) as i64;
                return Ok(());
            }
        }
        progress.tell(&mut self.solver, &mut self.heard);
        let assumptions = self.better_than(upper, progress.instance);
        if self.ask(&assumptions, SLICE, progress, bounds)? {
            progress.close();
        }
        self.credit += (self.solver.ticks() - before) as i64;
        Ok(())
    }

    fn effort(&self, _: &Progress) -> Option<u64> {
        Some(PRICE * self.solver.ticks())
    }
}
