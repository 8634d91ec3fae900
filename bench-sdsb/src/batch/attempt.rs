//! One run of one solver on one instance, judged on its own evidence: the model or the proof.
//! Comparing it with other runs and with the known status is left to the report.

use std::path::Path;
use std::time::{SystemTime, UNIX_EPOCH};

use anyhow::Result;

use super::instance::Staged;
use super::{Batch, Goal};
use crate::cnf::Cnf;
use crate::files;
use crate::process::{End, Finished, Launcher};
use crate::results::{InstanceInfo, Machine, Outcome, Record, Status, VERSION};
use crate::solver::answer::{self, Answer};
use crate::solver::{Paths, Solver};

/// What runtimes say when an allocation fails.
const OUT_OF_MEMORY: [&str; 4] =
    ["out of memory", "out-of-memory", "bad_alloc", "memory allocation of"];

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
        let (outcome, detail, model) = judge(solver, &finished, &paths.result, &staged.cnf);
        let record = Record {
            version: VERSION,
            instance: instance.clone(),
            solver: solver.info.clone(),
            outcome,
            verified: model.is_some(),
            detail,
            usage: finished.usage,
            limits: self.batch.limits,
            proof: None,
            model: model.filter(|_| self.batch.goal == Goal::FirstModel),
            machine: self.machine.clone(),
            jobs: self.jobs,
            started,
        };
        match &self.batch.checker {
            Some(checker) if outcome == Outcome::Unsat && solver.template.has_proof() => {
                checker.judge(record, &staged.cnf, &paths, self.launcher, folder.path())
            }
            _ => Ok(Some(record)),
        }
    }
}

/// The outcome, its explanation, and the model if there is a good one.
fn judge(
    solver: &Solver,
    run: &Finished,
    result: &Path,
    cnf: &Cnf,
) -> (Outcome, Option<String>, Option<Vec<i32>>) {
    let answer = match run.usage.end {
        End::TimeLimit => return (Outcome::Timeout, None, None),
        End::MemoryLimit => return (Outcome::Memout, None, None),
        End::Exit(code @ (0 | 10 | 20)) => Answer::read(&run.stdout, result, code),
        End::Exit(code) if solver.gave_up(code, &Answer::read(&run.stdout, result, code)) => {
            return (Outcome::Unknown, None, None);
        }
        End::Exit(_) | End::Signal(_) => {
            let detail = failure(run);
            let memout = OUT_OF_MEMORY.iter().any(|words| detail.to_lowercase().contains(words));
            return (if memout { Outcome::Memout } else { Outcome::Crash }, Some(detail), None);
        }
    };
    match answer {
        Answer { fault: Some(fault), .. } => (Outcome::Wrong, Some(fault), None),
        Answer { status: None, .. } => (Outcome::Unknown, None, None),
        Answer { status: Some(Status::Unsat), .. } => (Outcome::Unsat, None, None),
        Answer { model: None, .. } => (Outcome::Sat, None, None),
        Answer { model: Some(model), .. } => match cnf.check_model(&model) {
            Ok(()) => (Outcome::Sat, None, Some(model)),
            Err(fault) => (Outcome::Wrong, Some(fault), None),
        },
    }
}

/// How a program ended, with the last that it said.
pub fn failure(run: &Finished) -> String {
    let words = [&run.stderr, &run.stdout].map(|path| answer::last_words(path));
    match words.iter().find(|words| !words.is_empty()) {
        Some(words) => format!("{}: {words}", run.usage.end),
        None => run.usage.end.to_string(),
    }
}
