//! Records arranged by instance and solver, with each answer held against all other evidence.
//!
//! A verified model or proof outranks the index's status, and that outranks a bare claim. Scores
//! cover only the instances that every solver has run, so that all columns count the same files.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Result, bail, ensure};

use super::costs::{self, Cheapest};
use crate::results::{InstanceInfo, Outcome, Problem, Record, Status};
use crate::text::counted;

/// How to lay out the table.
#[derive(Default)]
pub struct View {
    /// The columns; all solvers if empty.
    pub solvers: Vec<String>,
    /// The solvers that make up the virtual best solver's column; all solvers if empty.
    pub best_of: Vec<String>,
    /// A limit below that of the runs.
    pub time_limit: Option<f64>,
}

pub struct Row {
    /// The instance's name, made unique.
    pub label: String,
    /// Its status is the one that the strongest evidence supports, which may not be the index's.
    pub instance: InstanceInfo,
    /// In MaxSAT, the least cost among the checked models and the index.
    pub best: Option<u64>,
    /// One for each solver.
    pub runs: Vec<Record>,
}

/// A solver, or the best of several.
pub struct Column {
    pub name: String,
    members: Vec<usize>,
}

impl Column {
    /// The time to a right answer, if there was one.
    pub fn seconds(&self, row: &Row) -> Option<f64> {
        let runs = self.members.iter().map(|&solver| &row.runs[solver]);
        let solved = runs.filter(|run| run.is_solved());
        solved.map(|run| run.usage.wall_seconds).min_by(f64::total_cmp)
    }

    /// The least cost of a model in a right answer to a MaxSAT instance.
    pub fn cost(&self, row: &Row) -> Option<u64> {
        self.members.iter().filter_map(|&solver| row.runs[solver].scored_cost()).min()
    }

    pub fn is_virtual(&self) -> bool {
        self.members.len() > 1
    }
}

pub struct Table {
    pub problem: Problem,
    pub solvers: Vec<String>,
    /// The solvers, and then the best of several if there are several.
    pub columns: Vec<Column>,
    pub rows: Vec<Row>,
    pub time_limit: f64,
    /// Wrong answers and wrong statuses, also on instances that are left out of `rows`.
    pub errors: Vec<String>,
    /// What else a reader of the scores should know.
    pub caveats: Vec<String>,
}

impl Table {
    pub fn new(records: Vec<Record>, view: &View) -> Result<Table> {
        ensure!(!records.is_empty(), "there are no results");
        let problem = Problem::of(&records)?;
        let solvers = choose(&view.solvers, &records)?;
        let columns = columns(&solvers, &view.best_of)?;
        let shown = records.iter().filter(|record| solvers.contains(&record.solver.name));
        let limits = shown.map(|record| record.limits.seconds);
        let lowest = limits.clone().fold(f64::INFINITY, f64::min);
        let time_limit = view.time_limit.unwrap_or(lowest);
        ensure!(
            time_limit <= lowest,
            "the runs had only {lowest} s, so {time_limit} s cannot be scored"
        );
        ensure!(
            problem == Problem::Sat || limits.clone().all(|limit| limit == time_limit),
            "MaxSAT runs are scored only at their own time limit, and all at the same one, since \
             their costs at {time_limit} s are not on record"
        );
        let mut caveats = Vec::new();
        if limits.clone().any(|limit| limit != lowest) {
            caveats.push(format!(
                "The runs had different time limits; all are cut at {time_limit} s."
            ));
        }

        let cheapest = Cheapest::among(&records);
        let mut by_instance: BTreeMap<_, Vec<Record>> = BTreeMap::new();
        for record in records.into_iter().map(Record::corrected) {
            let (name, hash, shuffle) = record.instance.key();
            by_instance
                .entry((name.to_owned(), hash.to_owned(), shuffle))
                .or_default()
                .push(record);
        }
        let mut namesakes: BTreeMap<String, usize> = BTreeMap::new();
        by_instance.keys().for_each(|key| *namesakes.entry(key.0.clone()).or_default() += 1);

        let mut table =
            Table { problem, solvers, columns, rows: vec![], time_limit, errors: vec![], caveats };
        let instances = by_instance.len();
        for ((name, hash, shuffle), runs) in by_instance {
            let label = match (namesakes[&name], shuffle) {
                (1, _) => name,
                (_, Some(seed)) => format!("{name} (shuffle {seed})"),
                (_, None) => format!("{name} ({hash:.8})"),
            };
            table.add_row(label, runs, &cheapest);
        }
        if let left_out @ 1.. = instances - table.rows.len() {
            let them = if left_out == 1 { "it" } else { "them" };
            let left_out = counted(left_out, "instance");
            table
                .caveats
                .push(format!("Left out, as not every solver has run {them}: {left_out}."));
        }
        Ok(table)
    }

    fn add_row(&mut self, label: String, mut runs: Vec<Record>, cheapest: &Cheapest) {
        let mut instance = runs[runs.len() - 1].instance.clone();
        instance.group = runs.iter().rev().find_map(|run| run.instance.group.clone());
        let listed = runs.iter().rev().find_map(|run| run.instance.status);
        instance.optimum = runs.iter().rev().find_map(|run| run.instance.optimum);
        let best = cheapest.best(&instance);
        if self.problem == Problem::MaxSat {
            costs::cross_check(&mut runs, best.as_ref(), listed);
        }
        if let Some((optimum, (least, evidence))) = instance.optimum.zip(best.as_ref())
            && *least < optimum
        {
            self.errors
                .push(format!("the index gives {label} the optimum {optimum}, but {evidence}"));
        }
        instance.status = cross_check(&mut runs, listed);
        if let Some((listed, shown)) = listed.zip(instance.status).filter(|(a, b)| a != b) {
            self.errors.push(format!("the index calls {label} {listed}, but it is proved {shown}"));
        }
        let mut chosen = Vec::new();
        for solver in &self.solvers {
            // Of repeated runs the last counts, but none hides a wrong answer.
            let own = runs.iter().filter(|run| run.solver.name == *solver);
            let Some(run) = own.max_by_key(|run| run.outcome == Outcome::Wrong) else { continue };
            let mut run = run.clone();
            if run.outcome == Outcome::Wrong {
                let why = run.detail.as_deref().unwrap_or_default();
                self.errors.push(format!("{solver} on {label}: {why}"));
            } else if self.problem == Problem::Sat && run.usage.wall_seconds > self.time_limit {
                (run.outcome, run.proof) = (Outcome::Timeout, None);
            }
            chosen.push(run);
        }
        if chosen.len() == self.solvers.len() {
            self.rows.push(Row { label, instance, best: best.map(|(cost, _)| cost), runs: chosen });
        }
    }

    /// The runs of the solver at this position.
    pub fn runs_of(&self, solver: usize) -> impl Iterator<Item = &Record> + Clone {
        self.rows.iter().map(move |row| &row.runs[solver])
    }
}

/// Marks as wrong the answers that better evidence contradicts, and returns the status.
fn cross_check(runs: &mut [Record], listed: Option<Status>) -> Option<Status> {
    let witness = |status: Status, verified: bool, does: &str| {
        let fits = |run: &&Record| run.outcome.answer() == Some(status) && run.verified == verified;
        runs.iter().find(fits).map(|run| (status, format!("{} {does}", run.solver.name)))
    };
    // If neither claim is verified, UNSAT wins: a solver that says SAT could have shown its model.
    let (status, evidence) = witness(Status::Sat, true, "found a model")
        .or_else(|| witness(Status::Unsat, true, "gave a valid proof"))
        .or_else(|| listed.map(|status| (status, format!("the index says {status}"))))
        .or_else(|| witness(Status::Unsat, false, "says UNSAT and no model was shown"))
        .or_else(|| witness(Status::Sat, false, "says SAT"))?;
    for run in runs {
        if let Some(claim) = run.outcome.answer().filter(|&claim| claim != status) {
            (run.outcome, run.verified) = (Outcome::Wrong, false);
            run.detail = Some(format!("it says {claim}, but {evidence}"));
        }
    }
    Some(status)
}

/// The solvers asked for, or else all of them with ours first.
fn choose(wanted: &[String], records: &[Record]) -> Result<Vec<String>> {
    let present: BTreeSet<&String> = records.iter().map(|record| &record.solver.name).collect();
    if let Some(unknown) = wanted.iter().find(|name| !present.contains(name)) {
        bail!("there is no solver {unknown:?} among {present:?}");
    }
    let mut all: Vec<String> = present.into_iter().cloned().collect();
    all.retain(|name| wanted.is_empty() || wanted.contains(name));
    all.sort_by_key(|name| (wanted.iter().position(|w| w == name), !name.starts_with("stalsat")));
    Ok(all)
}

fn columns(solvers: &[String], best_of: &[String]) -> Result<Vec<Column>> {
    if let Some(unknown) = best_of.iter().find(|name| !solvers.contains(name)) {
        bail!("there is no solver {unknown:?} among {solvers:?}");
    }
    let single =
        |(position, name): (usize, &String)| Column { name: name.clone(), members: vec![position] };
    let mut columns: Vec<Column> = solvers.iter().enumerate().map(single).collect();
    let chosen = |&position: &usize| best_of.is_empty() || best_of.contains(&solvers[position]);
    let members: Vec<usize> = (0..solvers.len()).filter(chosen).collect();
    if members.len() > 1 {
        let name = match best_of {
            [] => "virtual best".to_owned(),
            names => format!("best of {}", names.join(", ")),
        };
        columns.push(Column { name, members });
    }
    Ok(columns)
}

#[cfg(test)]
mod tests {
    use super::*;
    use Outcome::{Sat, Timeout, Unsat, Wrong};

    fn outcomes(claims: [(Outcome, bool); 2], listed: Option<Status>) -> (Vec<Outcome>, usize) {
        let records = claims.into_iter().zip(["a", "b"]).map(|((outcome, verified), solver)| {
            let mut record = Record::sample("f/x", solver, outcome, 1.0);
            (record.verified, record.instance.status) = (verified, listed);
            record
        });
        let table = Table::new(records.collect(), &View::default()).unwrap();
        (table.rows[0].runs.iter().map(|run| run.outcome).collect(), table.errors.len())
    }

    #[test]
    fn the_weaker_evidence_loses() {
        assert_eq!(outcomes([(Sat, true), (Unsat, false)], None), (vec![Sat, Wrong], 1));
        assert_eq!(outcomes([(Sat, false), (Unsat, false)], None), (vec![Wrong, Unsat], 1));
        let (sat, unsat) = (Some(Status::Sat), Some(Status::Unsat));
        assert_eq!(outcomes([(Sat, false), (Unsat, false)], sat), (vec![Sat, Wrong], 1));
        assert_eq!(outcomes([(Unsat, false), (Unsat, false)], sat), (vec![Wrong, Wrong], 2));
        assert_eq!(outcomes([(Sat, true), (Timeout, false)], unsat), (vec![Sat, Timeout], 1));
        assert_eq!(outcomes([(Unsat, true), (Unsat, false)], unsat), (vec![Unsat, Unsat], 0));
    }

    #[test]
    fn an_instance_that_a_solver_has_not_run_is_not_scored_but_is_checked() {
        let runs = [("f/x", "a", Sat), ("f/x", "b", Sat), ("f/y", "a", Wrong)];
        let records =
            runs.map(|(name, solver, outcome)| Record::sample(name, solver, outcome, 1.0));
        let table = Table::new(records.to_vec(), &View::default()).unwrap();
        assert_eq!((table.rows.len(), table.errors.len(), table.caveats.len()), (1, 1, 1));
    }
}
