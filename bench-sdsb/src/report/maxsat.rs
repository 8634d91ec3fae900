//! The tables on a MaxSAT race: optima proved, and the anytime score of the MaxSAT Evaluation.

use super::grid::{Cell, Grid};
use super::scores::{self, Partition, show_seconds};
use super::table::{Column, Row, Table};
use crate::results::{Outcome, Record, Status};

pub const HEADING: &str = "Optima proved and anytime score";

/// How one column does on some rows.
struct Score {
    proved: usize,
    with_model: usize,
    par2: f64,
    /// The mean of (best known cost + 1) / (cost + 1), with 0 for a row without a model.
    anytime: f64,
}

impl Score {
    fn new(table: &Table, column: &Column, rows: &[&Row]) -> Score {
        let (proved, par2) = scores::score(table, column, rows);
        let ratio = |row: &&Row| Some((row.best? as f64 + 1.0) / (column.cost(row)? as f64 + 1.0));
        let ratios = rows.iter().filter_map(ratio);
        // `sum` would give a negative zero where there is no model.
        let anytime = ratios.clone().fold(0.0, |sum, ratio| sum + ratio) / rows.len() as f64;
        Score { proved, with_model: ratios.count(), par2, anytime }
    }
}

/// A row for each part and column, with the best figures among each part's solvers marked.
pub fn summary(table: &Table, by: Partition) -> Grid {
    let titles = [by.title(), "Solver", "Files", "Proved", "With model", "PAR-2", "Score"];
    let mut grid = Grid::new(titles, 2);
    for (name, rows) in by.parts_and_all(table) {
        let all: Vec<_> = table.columns.iter().map(|c| Score::new(table, c, &rows)).collect();
        let solvers = &all[..table.solvers.len()];
        for (column, own) in table.columns.iter().zip(&all) {
            let competes = solvers.len() > 1 && !column.is_virtual();
            let fastest = own.proved > 0 && solvers.iter().all(|other| own.par2 <= other.par2);
            let closest = own.with_model > 0 && solvers.iter().all(|o| own.anytime >= o.anytime);
            grid.rows.push(vec![
                (&name).into(),
                (&column.name).into(),
                rows.len().into(),
                own.proved.into(),
                own.with_model.into(),
                Cell { text: show_seconds(own.par2), best: competes && fastest },
                Cell { text: format!("{:.4}", own.anytime), best: competes && closest },
            ]);
        }
    }
    grid
}

/// The same scores for other programs.
pub fn summary_data(table: &Table, partitions: &[Partition]) -> Grid {
    let titles = "by name solver files proved with_model par2_seconds anytime_score";
    let mut grid = Grid::new(titles.split(' '), 3);
    for by in partitions {
        for (name, rows) in by.parts_and_all(table) {
            for column in &table.columns {
                let Score { proved, with_model, par2, anytime } = Score::new(table, column, &rows);
                let words = [&by.title().to_lowercase(), &name, &column.name].map(Cell::from);
                let counts = [rows.len(), proved, with_model].map(Cell::from);
                let means = [par2, anytime].map(|mean| format!("{mean:.6}").into());
                grid.rows.push(words.into_iter().chain(counts).chain(means).collect());
            }
        }
    }
    grid
}

/// A row for each instance, with its best known cost and each solver's outcome, cost and seconds.
pub fn instances(table: &Table, exact: bool) -> Grid {
    let own = |name: &String| [name.clone(), format!("{name} cost"), format!("{name} seconds")];
    let titles = ["instance", "family", "group", "best known"].map(String::from);
    let mut grid = Grid::new(titles.into_iter().chain(table.solvers.iter().flat_map(own)), 3);
    for row in &table.rows {
        let times = table.columns.iter().filter_map(|column| column.seconds(row));
        let fastest = times.min_by(f64::total_cmp);
        let marks = row.runs.len() > 1;
        let cells = |run: &Record| {
            let (seconds, cost) = (run.usage.wall_seconds, run.scored_cost());
            let text = if exact { seconds.to_string() } else { show_seconds(seconds) };
            [
                run.outcome.name().into(),
                Cell { best: marks && cost.is_some() && cost == row.best, ..Cell::optional(cost) },
                Cell { text, best: marks && run.is_solved() && Some(seconds) == fastest },
            ]
        };
        let known = [
            (&row.label).into(),
            (&row.instance.family).into(),
            Cell::optional(row.instance.group.as_ref()),
            match row.instance.status {
                Some(Status::Unsat) => Outcome::Unsat.name().into(),
                _ => Cell::optional(row.best),
            },
        ];
        grid.rows.push(known.into_iter().chain(row.runs.iter().flat_map(cells)).collect());
    }
    grid
}
