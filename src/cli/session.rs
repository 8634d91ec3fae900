//! The calls to the solver in one run. Each mode (one formula, listing models, iCNF queries)
//! returns the [`Stop`] that cut it short, if any.

use super::error::Result;
use super::proof::ProofFile;
use super::report::Report;
use super::watch::{Stop, Watch};
use crate::{Formula, Lit, Model, Outcome, Solver};

pub(super) struct Session<'a> {
    pub solver: &'a mut Solver,
    pub watch: &'a Watch,
    pub report: &'a Report,
    pub proof: &'a ProofFile,
}

/// Like [`Outcome`], but the reason for a stop may also be a signal.
pub(super) enum Answer {
    Model(Model),
    NoModel,
    Stopped(Stop),
}

impl Session<'_> {
    pub fn solve(&mut self, assumptions: &[Lit]) -> Result<Answer> {
        self.call(|solver| solver.solve_assuming(assumptions))
    }

    pub fn call(
        &mut self,
        solve: impl FnOnce(&mut Solver) -> std::result::Result<Outcome, crate::Error>,
    ) -> Result<Answer> {
        // An easy call can end without having looked at the canceller.
        if let Some(stop) = self.watch.stopped() {
            return Ok(Answer::Stopped(stop));
        }
        let outcome = solve(self.solver);
        Ok(match outcome.map_err(|error| self.proof.blame(error))? {
            Outcome::Satisfiable(model) => Answer::Model(model),
            Outcome::Unsatisfiable => Answer::NoModel,
            Outcome::Unknown(limit) => Answer::Stopped(self.watch.explain(limit)),
        })
    }

    /// Looks for one model of one formula.
    pub fn decide(&mut self, formula: Formula) -> Result<Option<Stop>> {
        self.solver.add_formula(formula);
        self.solver.promise_last_call();
        match self.solve(&[])? {
            Answer::Model(model) => self.report.keep(model),
            Answer::NoModel => {}
            Answer::Stopped(stop) => return Ok(Some(stop)),
        }
        Ok(None)
    }
}
