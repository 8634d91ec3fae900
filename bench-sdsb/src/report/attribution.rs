//! For each family: whether the dilemma method or learning is ahead, which part that is owed to,
//! and which parts of the solver gave the verdicts.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::grid::{Cell, Grid};
use super::scores::{self, Partition};
use super::table::{Row, Table};
use crate::experiment::Rivals;

pub const RULE: &str = "One setting is ahead of another on a family if it solves more files, or as \
    many in at most half the time and at least half a second less. The lead is owed to the join if \
    nds is ahead of both cdcl and nds without the join, and the latter is not ahead of cdcl. It is \
    owed to the splits if nds is ahead of cdcl in any other way, and to learning if cdcl is ahead \
    of nds. The last column counts the parts and passes that gave the verdicts, for the fastest \
    setting that names them.";

const LEAST_SECONDS_AHEAD: f64 = 0.5;

/// What one setting did on one family.
#[derive(Clone, Copy)]
struct Tally {
    solved: usize,
    /// The total over the solved files.
    seconds: f64,
}

impl Tally {
    fn of(table: &Table, solver: &str, rows: &[&Row]) -> Tally {
        let column = table.columns.iter().find(|column| column.name == solver);
        let times = rows.iter().filter_map(|row| column?.seconds(row));
        Tally { solved: times.clone().count(), seconds: times.sum() }
    }

    fn is_ahead_of(self, other: Tally) -> bool {
        let is_faster =
            other.seconds >= (2.0 * self.seconds).max(self.seconds + LEAST_SECONDS_AHEAD);
        self.solved > other.solved || self.solved == other.solved && is_faster
    }
}

fn lead(method: Tally, without_join: Tally, cdcl: Tally) -> &'static str {
    if cdcl.is_ahead_of(method) {
        "cdcl, by learning"
    } else if !method.is_ahead_of(cdcl) {
        if method.solved == 0 { "unsolved" } else { "tie" }
    } else if method.is_ahead_of(without_join) && !without_join.is_ahead_of(cdcl) {
        "nds, by the join"
    } else {
        "nds, by its splits"
    }
}

/// Such as "auto: lp 3, cdcl 1".
fn verdicts(table: &Table, rows: &[&Row]) -> Option<String> {
    let parts = |solver: usize| {
        let runs = rows.iter().map(move |row| &row.runs[solver]).filter(|run| run.is_solved());
        runs.filter_map(|run| run.deciding_pass.as_ref().or(run.decided_by.as_ref()))
    };
    let par2 = |solver: &usize| scores::score(table, &table.columns[*solver], rows).1;
    let telling = (0..table.solvers.len()).filter(|&solver| parts(solver).next().is_some());
    let fastest = telling.min_by(|a, b| par2(a).total_cmp(&par2(b)))?;
    let mut counts: BTreeMap<&String, usize> = BTreeMap::new();
    parts(fastest).for_each(|part| *counts.entry(part).or_default() += 1);
    let mut counts = Vec::from_iter(counts);
    counts.sort_by_key(|&(_, count)| Reverse(count));
    let words: Vec<String> = counts.iter().map(|(part, count)| format!("{part} {count}")).collect();
    Some(format!("{}: {}", table.solvers[fastest], words.join(", ")))
}

/// A row for each family, with the files that each setting solves.
pub fn families(table: &Table, rivals: &Rivals) -> Grid {
    let solvers = table.solvers.iter().map(String::as_str);
    let titles = ["Family", "Ahead", "Files"].into_iter().chain(solvers).chain(["Verdicts by"]);
    let mut grid = Grid::new(titles, 2);
    for (family, rows) in Partition::Family.parts(table) {
        let tally = |solver: &String| Tally::of(table, solver, &rows);
        let lead = lead(tally(&rivals.method), tally(&rivals.without_join), tally(&rivals.cdcl));
        let mut cells = vec![family.into(), lead.into(), rows.len().into()];
        cells.extend(table.solvers.iter().map(|solver| Cell::from(tally(solver).solved)));
        cells.push(Cell::optional(verdicts(table, &rows)));
        grid.rows.push(cells);
    }
    grid
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_lead_is_owed_to_the_join_only_if_it_goes_with_the_join() {
        for (results, expected) in [
            ([(3, 9.0), (1, 0.1), (2, 0.1)], "nds, by the join"),
            ([(2, 1.0), (2, 3.0), (2, 2.0)], "nds, by the join"),
            ([(3, 1.0), (2, 1.0), (1, 1.0)], "nds, by its splits"),
            // The join makes too little difference here to be credited.
            ([(2, 1.0), (2, 1.2), (2, 2.1)], "nds, by its splits"),
            ([(2, 0.1), (0, 0.0), (3, 20.0)], "cdcl, by learning"),
            ([(2, 1.0), (0, 0.0), (2, 1.9)], "tie"),
            ([(2, 0.01), (0, 0.0), (2, 0.4)], "tie"),
            ([(0, 0.0); 3], "unsolved"),
        ] {
            let [method, without_join, cdcl] =
                results.map(|(solved, seconds)| Tally { solved, seconds });
            assert_eq!(lead(method, without_join, cdcl), expected, "{results:?}");
        }
    }
}
