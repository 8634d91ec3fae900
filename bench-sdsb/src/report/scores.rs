//! The figures that sum up a table.

use std::collections::{BTreeMap, BTreeSet};

use super::grid::{Cell, Grid};
use super::table::{Column, Row, Table};
use crate::results::{NO_MODEL, Outcome, Record};
use crate::text::counted;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Partition {
    Group,
    Family,
    Status,
    Instance,
}

impl Partition {
    pub fn title(self) -> &'static str {
        ["Group", "Family", "Status", "Instance"][self as usize]
    }

    /// By group where there are groups.
    pub fn natural(table: &Table) -> Partition {
        let grouped = table.rows.iter().any(|row| row.instance.group.is_some());
        if grouped { Partition::Group } else { Partition::Family }
    }

    pub fn parts(self, table: &Table) -> Vec<(String, Vec<&Row>)> {
        let mut parts: BTreeMap<String, Vec<&Row>> = BTreeMap::new();
        for row in &table.rows {
            let name = match self {
                Partition::Group => row.instance.group.clone(),
                Partition::Family => Some(row.instance.family.clone()),
                Partition::Status => row.instance.status.map(|status| status.to_string()),
                Partition::Instance => Some(row.label.clone()),
            };
            parts.entry(name.unwrap_or_else(|| "unknown".to_owned())).or_default().push(row);
        }
        parts.into_iter().collect()
    }

    pub fn parts_and_all(self, table: &Table) -> Vec<(String, Vec<&Row>)> {
        let mut parts = self.parts(table);
        parts.extend((!parts.is_empty()).then(|| ("all".to_owned(), table.rows.iter().collect())));
        parts
    }
}

/// How many were solved, and PAR-2: the mean time, with twice the limit for an unsolved instance.
pub fn score(table: &Table, column: &Column, rows: &[&Row]) -> (usize, f64) {
    let times: Vec<f64> = rows.iter().filter_map(|row| column.seconds(row)).collect();
    let penalty = (rows.len() - times.len()) as f64 * 2.0 * table.time_limit;
    (times.len(), (times.iter().sum::<f64>() + penalty) / rows.len() as f64)
}

/// Seconds with two decimals, three below 0.1 and four below 0.01.
pub fn show_seconds(seconds: f64) -> String {
    let decimals = [0.01, 0.1, 1.0].iter().filter(|&&bound| seconds < bound).count().max(1) + 1;
    format!("{seconds:.decimals$}")
}

/// One sentence on the terms of the race.
pub fn conditions(table: &Table) -> String {
    let runs = || table.rows.iter().flat_map(|row| &row.runs);
    let list = |numbers: BTreeSet<u64>| {
        let words: Vec<String> = numbers.iter().map(u64::to_string).collect();
        Some(words.join(", ")).filter(|text| !text.is_empty())
    };
    let mut text =
        format!("{}, {} s of wall time", counted(table.rows.len(), "instance"), table.time_limit);
    if let Some(mib) = list(runs().filter_map(|run| run.limits.memory_mib).collect()) {
        text += &format!(" and {mib} MiB");
    }
    text += " a run";
    if let Some(seeds) = list(runs().filter_map(|run| run.instance.shuffle).collect()) {
        text += &format!(", shuffled with seed {seeds}");
    }
    text + "."
}

/// "solved / PAR-2" for each part and column, with each part's best solver marked.
pub fn summary(table: &Table, by: Partition) -> Grid {
    let names = table.columns.iter().map(|column| column.name.as_str());
    let mut grid = Grid::new([by.title(), "Files"].into_iter().chain(names), 1);
    for (name, rows) in by.parts_and_all(table) {
        let scores: Vec<_> =
            table.columns.iter().map(|column| score(table, column, &rows)).collect();
        let solvers = &scores[..table.solvers.len()];
        let lowest = solvers.iter().map(|score| score.1).fold(f64::INFINITY, f64::min);
        let cells = scores.iter().zip(&table.columns).map(|(&(solved, par2), column)| Cell {
            text: format!("{solved} / {}", show_seconds(par2)),
            best: solvers.len() > 1 && solved > 0 && par2 == lowest && !column.is_virtual(),
        });
        grid.rows.push([name.into(), rows.len().into()].into_iter().chain(cells).collect());
    }
    grid
}

/// The same scores with one figure a cell, for other programs.
pub fn summary_data(table: &Table, partitions: &[Partition]) -> Grid {
    let mut grid = Grid::new(["by", "name", "solver", "files", "solved", "par2_seconds"], 3);
    for by in partitions {
        for (name, rows) in by.parts_and_all(table) {
            for column in &table.columns {
                let (solved, par2) = score(table, column, &rows);
                let words = [&by.title().to_lowercase(), &name, &column.name].map(Cell::from);
                let figures = [rows.len().into(), solved.into(), format!("{par2:.6}").into()];
                grid.rows.push(words.into_iter().chain(figures).collect());
            }
        }
    }
    grid
}

/// How each solver's runs ended, and how many instances no other solver solved.
pub fn outcomes(table: &Table) -> Grid {
    let kinds = table.problem.outcomes();
    let titles = ["Solver"].into_iter().chain(kinds.iter().map(|kind| kind.name()));
    let mut grid = Grid::new(titles.chain(["unique", "peak MiB"]), 1);
    for (solver, name) in table.solvers.iter().enumerate() {
        let runs = table.runs_of(solver);
        let counts =
            kinds.iter().map(|&kind| runs.clone().filter(|run| run.outcome == kind).count());
        let alone = |row: &&Row| {
            row.runs[solver].is_solved()
                && row.runs.iter().filter(|run| run.is_solved()).count() == 1
        };
        let peak = runs.clone().map(|run| run.usage.peak_kib).max().unwrap_or(0).div_ceil(1024);
        let mut cells = vec![name.into()];
        cells.extend(counts.map(Cell::from));
        cells.extend([table.rows.iter().filter(alone).count().into(), peak.into()]);
        grid.rows.push(cells);
    }
    grid
}

/// The sizes and checking times of proofs, if there were any.
pub fn proofs(table: &Table, by: Partition) -> Option<Grid> {
    let figures = ["Proofs", "Verified", "Total MB", "Largest MB", "Solving s", "Checking s"];
    let mut grid = Grid::new(["Solver", by.title()].into_iter().chain(figures), 2);
    for (solver, solver_name) in table.solvers.iter().enumerate() {
        for (name, rows) in by.parts_and_all(table) {
            let runs = rows.iter().map(|row| &row.runs[solver]);
            let proved: Vec<_> = runs.filter_map(|run| Some((run, run.proof?))).collect();
            let sizes = proved.iter().map(|(_, proof)| proof.bytes);
            let Some(largest) = sizes.clone().max() else { continue };
            let megabytes = |bytes: u64| format!("{:.3}", bytes as f64 / 1e6).into();
            grid.rows.push(vec![
                solver_name.into(),
                name.into(),
                proved.len().into(),
                proved.iter().filter(|(run, _)| run.verified).count().into(),
                megabytes(sizes.sum()),
                megabytes(largest),
                show_seconds(proved.iter().map(|(run, _)| run.usage.wall_seconds).sum()).into(),
                show_seconds(proved.iter().map(|(_, proof)| proof.check_seconds).sum()).into(),
            ]);
        }
    }
    (!grid.rows.is_empty()).then_some(grid)
}

/// The table's own caveats, and those about each solver's conduct.
pub fn caveats(table: &Table) -> Vec<String> {
    type Test = fn(&Record) -> bool;
    let kinds: [(&str, Test); 6] = [
        ("crashed", |run| run.outcome == Outcome::Crash),
        ("left processes behind, which were killed", |run| run.usage.strays > 0),
        ("said SAT without a model to check", |run| run.outcome == Outcome::Sat && !run.verified),
        ("claimed a model and gave none", |run| run.detail.as_deref() == Some(NO_MODEL)),
        ("said UNSAT without a proof to check", Record::lacks_proof),
        ("wrote a proof whose check did not finish", |run| {
            run.outcome == Outcome::Unsat
                && run.proof.is_some()
                && !run.verified
                && !run.lacks_proof()
        }),
    ];
    let mut caveats = table.caveats.clone();
    for (solver, name) in table.solvers.iter().enumerate() {
        for (did, test) in kinds {
            let mut cases = table.runs_of(solver).filter(|run| test(run));
            let Some(first) = cases.next() else { continue };
            let detail = first.detail.as_ref().map(|text| format!(" ({text})")).unwrap_or_default();
            let more = match cases.count() {
                0 => String::new(),
                count => format!(" and {count} more"),
            };
            caveats.push(format!("{name} {did}: {}{detail}{more}.", first.instance.name));
        }
        let builds = table.runs_of(solver).map(|run| (&run.solver.command, &run.solver.sha256));
        if builds.collect::<BTreeSet<_>>().len() > 1 {
            caveats.push(format!("The runs of {name} come from different builds or commands."));
        }
    }
    caveats
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::report::table::View;

    fn totals(view: &View) -> Vec<String> {
        let runs = [
            ("f/x", "a", Outcome::Sat, 1.0),
            ("f/x", "b", Outcome::Timeout, 10.0),
            ("f/x", "c", Outcome::Sat, 0.5),
            ("g/y", "a", Outcome::Wrong, 0.1),
            ("g/y", "b", Outcome::Unsat, 4.0),
            ("g/y", "c", Outcome::Crash, 0.1),
        ];
        let records = runs.map(|(name, solver, end, time)| Record::sample(name, solver, end, time));
        let mut grid = summary(&Table::new(records.to_vec(), view).unwrap(), Partition::Family);
        grid.rows.pop().unwrap().into_iter().skip(2).map(|cell| cell.text).collect()
    }

    #[test]
    fn par2_charges_twice_the_limit_for_whatever_is_not_a_right_answer() {
        assert_eq!(totals(&View::default()), ["1 / 10.50", "1 / 12.00", "1 / 10.25", "2 / 2.25"]);
    }

    #[test]
    fn the_best_column_takes_only_the_chosen_solvers() {
        let best_of = vec!["a".to_owned(), "b".to_owned()];
        assert_eq!(totals(&View { best_of, ..View::default() })[3], "2 / 2.50");
    }

    #[test]
    fn a_lower_limit_turns_slow_answers_into_timeouts() {
        let view = View { time_limit: Some(2.0), ..View::default() };
        assert_eq!(totals(&view), ["1 / 2.50", "0 / 4.00", "1 / 2.25", "1 / 2.25"]);
    }
}
