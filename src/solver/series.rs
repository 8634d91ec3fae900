//! Series of calls under one set of limits, on which minimal cores and optimisation are built.

use stalsat_domains::Lit;

use super::{Bounds, Solver};
use crate::{Error, Limit, Model, Outcome};

/// What a model costs to build and to evaluate, roughly.
const MODEL_TICKS_PER_VAR: u64 = 1;

/// Why a series cannot go on.
#[derive(Debug)]
pub(crate) enum Halt {
    Limit(Limit),
    Error(Error),
}

impl From<Error> for Halt {
    fn from(error: Error) -> Halt {
        Halt::Error(error)
    }
}

impl Halt {
    /// The limit, unless this is an error.
    pub(crate) fn limit(self) -> Result<Limit, Error> {
        match self {
            Halt::Limit(limit) => Ok(limit),
            Halt::Error(error) => Err(error),
        }
    }
}

/// The answer to one call of a series.
pub(crate) enum Reply {
    /// A model that has not been checked. Whoever passes it on to the user must do that.
    Model(Model),
    /// There is no model under the assumptions. `Solver::failed_assumptions` has the core.
    Refuted,
    /// The call's own conflicts ran out.
    Open,
}

impl Solver {
    /// Makes one call of at most `conflicts` conflicts, and deducts those that it spends from
    /// `bounds`.
    pub(crate) fn query(
        &mut self,
        assumptions: &[Lit],
        conflicts: u64,
        bounds: &mut Bounds,
    ) -> Result<Reply, Halt> {
        let total = bounds.conflicts;
        if total == Some(0) {
            return Err(Halt::Limit(Limit::Conflicts));
        }
        let allowed = total.map_or(conflicts, |total| total.min(conflicts));
        bounds.conflicts = Some(allowed);
        let outcome = self.call(assumptions, bounds);
        let spent = allowed - bounds.conflicts.unwrap_or(0);
        bounds.conflicts = total.map(|total| total - spent);
        match outcome? {
            Outcome::Satisfiable(model) => {
                self.other_ticks += MODEL_TICKS_PER_VAR * model.values.len() as u64;
                Ok(Reply::Model(model))
            }
            Outcome::Unsatisfiable => Ok(Reply::Refuted),
            Outcome::Unknown(Limit::Conflicts) => Ok(Reply::Open),
            Outcome::Unknown(limit) => Err(Halt::Limit(limit)),
        }
    }

    /// The ticks that the first thread has spent on the formula itself, and on copies of it.
    pub(crate) fn ticks(&self) -> u64 {
        let copies = self.broken.as_ref().map_or(0, |(search, _)| search.ticks());
        self.team.workers[0].state.counters.ticks + copies + self.other_ticks
    }

    /// Has the first thread decide the variables of `lits` first, until conflicts say otherwise.
    pub(crate) fn favour(&mut self, lits: &[Lit], bounds: &Bounds) {
        bounds.impose_on(self.team.first());
        self.team.workers[0].favour(&self.formula, lits);
    }

    /// Probes the negation of each of `lits` in turn, for as long as `ticks` last. For each it
    /// returns the positions in `lits` of those that propagation makes true, or `None` if it cannot
    /// be false.
    pub(crate) fn implied_among(
        &mut self,
        lits: &[Lit],
        ticks: u64,
        bounds: &Bounds,
    ) -> Vec<Option<Vec<usize>>> {
        bounds.impose_on(self.team.first());
        self.team.workers[0].implied_among(&self.formula, lits, ticks)
    }

    /// Shrinks [`Solver::failed_assumptions`] until none of them can be left out. The limits count
    /// for all of that as for one call. If one is reached it is returned, and the failed assumptions
    /// still cannot all hold.
    ///
    /// ```
    /// use stalsat::{Lit, Outcome, Solver};
    ///
    /// let [a, b, c] = [1, 2, 3].map(Lit::from_dimacs);
    /// let mut solver = Solver::new();
    /// solver.add_clause(&[!a, !b, c]);
    /// solver.add_clause(&[!b, !c]);
    /// solver.add_clause(&[a, !b, c]);
    /// assert_eq!(solver.solve_assuming(&[a, b])?, Outcome::Unsatisfiable);
    /// assert_eq!(solver.minimize_failed_assumptions()?, None);
    /// assert_eq!(solver.failed_assumptions(), [b]);
    /// # Ok::<(), stalsat::Error>(())
    /// ```
    pub fn minimize_failed_assumptions(&mut self) -> Result<Option<Limit>, Error> {
        let (mut bounds, verdict) = (self.begin_series()?, self.last);
        let mut core = std::mem::take(&mut self.failed);
        let mut shrink = || {
            let mut at = 0;
            while at < core.len() {
                if let Reply::Open = self.shrink_core(&mut core, &mut at, u64::MAX, &mut bounds)? {
                    return Err(Halt::Limit(Limit::Conflicts));
                }
            }
            Ok(())
        };
        let halt = shrink().err();
        (self.failed, self.last) = (core, verdict);
        halt.map(Halt::limit).transpose()
    }

    /// One step of minimising a core by deletion: leaves out the assumption `at`, and moves `at` on
    /// to the next one. If the rest is refuted, only those that failed stay in the core.
    pub(crate) fn shrink_core(
        &mut self,
        core: &mut Vec<Lit>,
        at: &mut usize,
        conflicts: u64,
        bounds: &mut Bounds,
    ) -> Result<Reply, Halt> {
        let rest = [&core[..*at], &core[*at + 1..]].concat();
        let reply = self.query(&rest, conflicts, bounds)?;
        if matches!(reply, Reply::Refuted) {
            self.failed.sort_unstable();
            let has_failed = |lit: &&Lit| self.failed.binary_search(lit).is_ok();
            *at = rest[..*at].iter().filter(has_failed).count();
            *core = rest.iter().filter(has_failed).copied().collect();
        } else {
            *at += 1;
        }
        Ok(reply)
    }
}
