//! The table's content, instance by instance and run by run.

use std::collections::BTreeSet;

use super::grid::{Cell, Grid};
use super::scores::show_seconds;
use super::table::{Row, Table};
use crate::results::{Problem, Record};

const INSTANCE_TITLES: [&str; 4] = ["instance", "family", "group", "status"];

fn instance_cells(row: &Row) -> Vec<Cell> {
    let (group, status) = (row.instance.group.as_ref(), row.instance.status);
    vec![
        (&row.label).into(),
        (&row.instance.family).into(),
        Cell::optional(group),
        Cell::optional(status),
    ]
}

/// A row for each instance, with each solver's seconds or the way in which it failed.
pub fn instances(table: &Table, exact: bool) -> Grid {
    let solvers = table.solvers.iter().map(String::as_str);
    let mut grid = Grid::new(INSTANCE_TITLES.into_iter().chain(solvers), INSTANCE_TITLES.len());
    for row in &table.rows {
        let times = table.columns.iter().filter_map(|column| column.seconds(row));
        let fastest = times.min_by(f64::total_cmp).filter(|_| row.runs.len() > 1);
        let cell = |run: &Record| {
            let seconds = run.usage.wall_seconds;
            let text = if exact { seconds.to_string() } else { show_seconds(seconds) };
            match run.outcome.answer() {
                Some(_) => Cell { text, best: Some(seconds) == fastest },
                None => run.outcome.name().into(),
            }
        };
        grid.rows.push(instance_cells(row).into_iter().chain(row.runs.iter().map(cell)).collect());
    }
    grid
}

/// A row for each run.
pub fn runs(table: &Table) -> Grid {
    let titles = "solver outcome verified wall_seconds cpu_seconds peak_kib proof_bytes \
                  check_seconds shuffle sha256 host detail";
    let mut grid = Grid::new(INSTANCE_TITLES.into_iter().chain(titles.split(' ')), 6);
    let has_costs = table.problem == Problem::MaxSat;
    if has_costs {
        grid.titles.extend(["cost", "best_known"].map(String::from));
    }
    for row in &table.rows {
        for run in &row.runs {
            let mut cells = instance_cells(row);
            cells.extend([
                (&run.solver.name).into(),
                run.outcome.name().into(),
                run.verified.into(),
                run.usage.wall_seconds.into(),
                run.usage.cpu_seconds.into(),
                run.usage.peak_kib.into(),
                Cell::optional(run.proof.map(|proof| proof.bytes)),
                Cell::optional(run.proof.map(|proof| proof.check_seconds)),
                Cell::optional(run.instance.shuffle),
                (&run.instance.sha256).into(),
                (&run.machine.host).into(),
                Cell::optional(run.detail.as_ref()),
            ]);
            if has_costs {
                cells.extend([run.cost, row.best].map(Cell::optional));
            }
            grid.rows.push(cells);
        }
    }
    grid
}

/// A row for each build of a solver on each kind of machine.
pub fn setup(table: &Table) -> Grid {
    let titles = ["Solver", "Version", "Executable", "Command", "Machine", "Jobs"];
    let mut grid = Grid::new(titles, titles.len() - 1);
    for solver in 0..table.solvers.len() {
        let describe = |Record { solver, machine, jobs, .. }: &Record| {
            let build = format!("{:.12}", solver.sha256.as_deref().unwrap_or_default());
            let version = solver.version.clone().unwrap_or_default();
            [
                solver.name.clone(),
                version,
                build,
                solver.command.clone(),
                machine.to_string(),
                jobs.to_string(),
            ]
        };
        let distinct: BTreeSet<_> = table.runs_of(solver).map(describe).collect();
        grid.rows.extend(distinct.into_iter().map(|row| row.map(Cell::from).into()));
    }
    grid
}
