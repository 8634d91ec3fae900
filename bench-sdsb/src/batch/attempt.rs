//! One run of one solver on one instance, judged on its own evidence: the model or the proof.
//! Comparing it with other runs and with the known status is left to the report.

use std::time::{SystemTime, UNIX_EPOCH};

use anyhow::Result;

use super::instance::{Formula, Staged};
use super::verdict::Verdict;
use super::{Batch, Goal};
use crate::files;
use crate::process::Launcher;
use crate::results::{InstanceInfo, Machine, Outcome, Record};
use crate::solver::{Paths, Solver};

pub struct Attempt<'a> {
    batch: &'a Batch,
    launcher: &'a Launcher,
    machine: Machine,
    jobs: usize,
}

impl<'a> Attempt<'a> {
    pub fn new(batch: &'a Batch, launcher: &'a Launcher, jobs: usize) -> Attempt<'a> {
        Attempt { batch, launcher, machine: Machine::this(), jobs }
    }

    /// Gives `None` if the launcher stopped before the run was judged.
    pub fn run(
        &self,
        instance: &InstanceInfo,
        staged: &Staged,
        solver: &Solver,
    ) -> Result<Option<Record>> {
        let folder = files::scratch()?;
        let paths = Paths::new(&staged.path, folder.path());
        let started = SystemTime::now().duration_since(UNIX_EPOCH)?.as_micros() as u64;
        let argv = solver.template.argv(&paths);
        let Some(finished) = self.launcher.run(&argv, self.batch.limits, folder.path())? else {
            return Ok(None);
        };
        let Verdict { outcome, detail, model, cost, late_claim, decided_by, deciding_pass } =
            match &staged.formula {
                Formula::Cnf(cnf) => Verdict::of_sat(solver, &finished, &paths.result, cnf),
                Formula::Wcnf(wcnf) => Verdict::of_maxsat(&finished, wcnf),
            };
        let record = Record {
            version: self.batch.problem.version(),
            instance: instance.clone(),
            solver: solver.info.clone(),
            outcome,
            verified: model.is_some() || cost.is_some() && outcome != Outcome::Wrong,
            cost,
            late_claim,
            detail,
            decided_by,
            deciding_pass,
            usage: finished.usage,
            limits: self.batch.limits,
            proof: None,
            model: model.filter(|_| self.batch.goal == Goal::FirstModel),
            machine: self.machine.clone(),
            jobs: self.jobs,
            started,
        };
        match (&self.batch.checker, &staged.formula) {
            (Some(checker), Formula::Cnf(cnf))
                if outcome == Outcome::Unsat && solver.template.has_proof() =>
            {
                checker.judge(record, cnf, &paths, self.launcher, folder.path())
            }
            _ => Ok(Some(record)),
        }
    }
}
