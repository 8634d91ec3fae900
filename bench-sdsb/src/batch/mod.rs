//! A batch is every solver on every instance, less what a results file already has. It runs here,
//! as one shard of several, or as a Slurm job array; benchmarks and cubes take the same path.

mod attempt;
mod checker;
mod instance;
mod placement;
pub mod pool;
mod resume;
mod slurm;
mod verdict;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, Mutex, OnceLock};

use anyhow::{Result, bail, ensure};

pub use checker::Checker;
pub use instance::{Instance, Source};
pub use placement::Placement;
pub use verdict::failure;

use crate::files;
use crate::process::{Launcher, Limits};
use crate::results::{InstanceInfo, Outcome, Problem, Record, Store};
use crate::solver::Solver;
use attempt::Attempt;
use placement::Shard;

#[derive(Clone, Copy, PartialEq)]
pub enum Goal {
    /// Each run once, whatever comes of it.
    Compare,
    /// Stop at a verified model; what is undecided is tried again on resuming.
    FirstModel,
}

pub struct Batch {
    pub problem: Problem,
    pub instances: Vec<Instance>,
    pub solvers: Vec<Solver>,
    pub limits: Limits,
    pub checker: Option<Checker>,
    pub goal: Goal,
}

/// What a batch leaves behind.
pub struct Ending {
    /// The instances of all shards, under the names that their records have.
    pub instances: Vec<InstanceInfo>,
    /// What the results file holds, less the records that are still to be replaced.
    pub records: Vec<Record>,
    /// How many runs are still to do.
    pub pending: usize,
    pub interrupted: bool,
}

impl Ending {
    /// The records of the batch's instances, with groups and statuses from the current index.
    /// Solvers of earlier runs are among them; other instances are not.
    pub fn take_current_records(&mut self) -> Vec<Record> {
        let infos: BTreeMap<_, _> = self.instances.iter().map(|info| (info.key(), info)).collect();
        let current = |record: Record| {
            let instance = (*infos.get(&record.instance.key())?).clone();
            Some(Record { instance, ..record })
        };
        self.records.drain(..).filter_map(current).collect()
    }
}

impl Batch {
    /// Does what is still to do. The solvers named in `replace` run its instances anew.
    pub fn execute(mut self, placement: &Placement, replace: &[String]) -> Result<Ending> {
        let racing = |name: &&String| self.solvers.iter().any(|solver| solver.info.name == **name);
        if let Some(name) = replace.iter().find(|name| !racing(name)) {
            bail!("--replace names {name}, which is not among this run's solvers");
        }
        let launcher = Launcher::new()?;
        let (mut store, mut known) = match placement.cluster.array_task {
            Some(shard) => slurm::open_task(&placement.out, shard)?,
            None => (self.open_results(placement, replace, &launcher)?, Vec::new()),
        };
        known.extend_from_slice(store.records());
        self.adopt_names(&known);
        self.check_compatible(known.iter())?;
        let instances = self.instances.iter().map(|instance| instance.info.clone()).collect();
        if let Some(Shard { number, count }) = placement.cluster.array_task.or(placement.shard) {
            // Dealing in turn gives each shard its share of every family, hard or easy.
            self.instances = self.instances.into_iter().skip(number - 1).step_by(count).collect();
        }

        if placement.cluster.slurm && !placement.is_task() {
            slurm::submit(&self, placement, &mut store, &launcher)?;
        } else {
            self.run_here(&known, placement.jobs.get(), &mut store, &launcher)?;
        }
        let records = store.records().to_vec();
        known.extend_from_slice(&records);
        let pending = self.pending(&known).len();
        Ok(Ending {
            instances,
            records,
            pending,
            interrupted: pending > 0 && launcher.is_stopped(),
        })
    }

    /// Opens the results file, after the end of any Slurm job that is still working for it.
    fn open_results(
        &self,
        at: &Placement,
        replace: &[String],
        launcher: &Launcher,
    ) -> Result<Store> {
        ensure!(
            !files::is_printed_to(&at.out),
            "this command also prints to {}, which would damage its records; give another --out",
            at.out.display()
        );
        let mut store = Store::open(&at.out)?;
        if let Some(other) = store.records().iter().find(|old| old.problem() != self.problem) {
            bail!("the results file holds {} runs; give a new --out", other.problem());
        }
        let renewed = slurm::rejoin(self, at, &mut store, launcher)?;
        for solver in replace {
            // If the Slurm job that was just rejoined has replaced this solver's records, and they
            // fit this batch, they are not replaced a second time.
            let own = store.records().iter().filter(|record| record.solver.name == *solver);
            if !renewed.contains(solver) || self.check_compatible(own).is_err() {
                store.outdate(solver, self.spared(solver, store.records(), at.shard));
            }
        }
        Ok(store)
    }

    /// Whether `record` makes all further runs needless.
    fn settles(&self, record: &Record) -> bool {
        let same_formula = |cube: &Instance| cube.info.sha256 == record.instance.sha256;
        self.goal == Goal::FirstModel
            && self.instances.first().is_some_and(same_formula)
            && record.outcome == Outcome::Sat
            && record.verified
    }

    /// The runs still to do, as positions of instance and solver. All solvers take an instance in
    /// turn, so that they meet the same conditions; who goes first rotates.
    fn pending(&self, records: &[Record]) -> Vec<(usize, usize)> {
        if records.iter().any(|record| self.settles(record)) {
            return Vec::new();
        }
        let stands = |r: &&Record| self.goal == Goal::Compare || r.refutes(self.checker.is_some());
        let done = records.iter().filter(stands);
        let done: BTreeSet<_> =
            done.map(|r| (r.instance.key(), self.role(&r.solver.name))).collect();
        let solvers = self.solvers.len();
        let all = (0..self.instances.len()).flat_map(|instance| {
            (0..solvers).map(move |turn| (instance, (instance + turn) % solvers))
        });
        all.filter(|&(instance, solver)| {
            let role = self.role(&self.solvers[solver].info.name);
            !done.contains(&(self.instances[instance].info.key(), role))
        })
        .collect()
    }

    /// The solver's part in the key of a finished run. For cubes it is `None`, since a refutation
    /// by any solver will do.
    fn role<'a>(&self, solver: &'a str) -> Option<&'a str> {
        (self.goal == Goal::Compare).then_some(solver)
    }

    fn run_here(
        &self,
        known: &[Record],
        jobs: usize,
        store: &mut Store,
        launcher: &Launcher,
    ) -> Result<()> {
        // The runs on an instance share one staged copy, which is deleted after the last of them.
        let mut runs = Vec::new();
        for same_instance in self.pending(known).chunk_by(|a, b| a.0 == b.0) {
            let staged = Arc::new(OnceLock::new());
            runs.extend(same_instance.iter().map(|&run| (run, Arc::clone(&staged))));
        }
        let attempt = Attempt::new(self, launcher, jobs);
        let store = Mutex::new(store);
        pool::work_off(runs, jobs, launcher, |((instance, solver), staged), progress| {
            let instance = &self.instances[instance];
            progress.set_message(instance.info.name.clone());
            let say = |message: String| progress.suspend(|| eprintln!("{message}"));
            let Some(staged) = staged.get_or_init(|| instance.stage_or_complain(say)) else {
                return Ok(());
            };
            let Some(record) = attempt.run(&instance.info, staged, &self.solvers[solver])? else {
                return Ok(());
            };
            if let (Outcome::Wrong, Some(detail)) = (record.outcome, &record.detail) {
                say(format!("WRONG: {} on {}: {detail}", record.solver.name, record.instance.name));
            }
            if self.settles(&record) {
                launcher.stop();
            }
            store.lock().unwrap().append(record)
        })
    }
}
