//! For each family: whether the dilemma method or CDCL is ahead, whether that is owed to the join,
//! and which parts of the solver gave the verdicts.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::grid::{Cell, Grid};
use super::scores::{self, Partition};
use super::table::{Row, Table};
use crate::experiment::Rivals;

pub const RULE: &str = "A setting is ahead of another on a family if it solves more files, or as \
    many in at most half the total time, with a saving of at least 0.5 s in all and 0.05 s a file. \
    A lead of nds is \"by the join\" if it is gone without the join, and \"partly\" so if it only \
    shrinks. Without the join nds also loses its conjectured equivalences and its lemmas. The last \
    two columns count the parts and passes that gave the verdicts.";

const LEAST_SAVING: f64 = 0.5;
const LEAST_SAVING_PER_FILE: f64 = 0.05;

/// What one setting did on one family.
#[derive(Clone, Copy)]
struct Tally {
    solved: usize,
    /// The total over the solved files.
    seconds: f64,
}

impl Tally {
    fn of(table: &Table, solver: usize, rows: &[&Row]) -> Tally {
        let times = rows.iter().filter_map(|row| table.columns[solver].seconds(row));
        Tally { solved: times.clone().count(), seconds: times.sum() }
    }

    /// The test that [`RULE`] puts into words; the two must agree.
    fn is_ahead_of(self, other: Tally) -> bool {
        let saving = self.seconds.max(LEAST_SAVING).max(LEAST_SAVING_PER_FILE * self.solved as f64);
        let is_faster = other.seconds >= self.seconds + saving;
        self.solved > other.solved || self.solved == other.solved && is_faster
    }
}

fn lead([method, without_join, cdcl]: [Tally; 3]) -> &'static str {
    if method.is_ahead_of(cdcl) {
        match (method.is_ahead_of(without_join), without_join.is_ahead_of(cdcl)) {
            (true, false) => "nds, by the join",
            (true, true) => "nds, partly by the join",
            (false, _) => "nds, not by the join",
        }
    } else if cdcl.is_ahead_of(method) {
        let is_lost = without_join.is_ahead_of(method) && !cdcl.is_ahead_of(without_join);
        if is_lost { "cdcl, by the cost of the join" } else { "cdcl" }
    } else if method.solved == 0 {
        "unsolved"
    } else {
        "tie"
    }
}

/// How many verdicts each pass or part gave in the runs of `solver`, such as "lp 3, cdcl 1".
fn verdicts(solver: usize, rows: &[&Row]) -> String {
    let mut counts: BTreeMap<&String, usize> = BTreeMap::new();
    for run in rows.iter().map(|row| &row.runs[solver]).filter(|run| run.is_solved()) {
        if let Some(part) = run.deciding_pass.as_ref().or(run.decided_by.as_ref()) {
            *counts.entry(part).or_default() += 1;
        }
    }
    let mut counts = Vec::from_iter(counts);
    counts.sort_by_key(|&(_, count)| Reverse(count));
    let words: Vec<String> = counts.iter().map(|(part, count)| format!("{part} {count}")).collect();
    words.join(", ")
}

/// A row for each family, with "solved / PAR-2" for each setting.
pub fn families(table: &Table, rivals: &Rivals) -> Grid {
    let position = |name| table.solvers.iter().position(|it| it == name).expect("a rival has run");
    let positions = [&rivals.method, &rivals.without_join, &rivals.cdcl].map(position);
    let mut grid = scores::summary(table, Partition::Family);
    grid.rows.pop();
    grid.titles.insert(1, "Ahead".into());
    grid.titles.extend([&rivals.method, &rivals.cdcl].map(|name| format!("Verdicts of {name}")));
    grid.word_columns = 2;
    for (cells, (_, rows)) in grid.rows.iter_mut().zip(Partition::Family.parts(table)) {
        cells.insert(1, lead(positions.map(|solver| Tally::of(table, solver, &rows))).into());
        cells.extend([positions[0], positions[2]].map(|it| Cell::from(verdicts(it, &rows))));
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
            ([(3, 1.0), (2, 1.0), (1, 1.0)], "nds, partly by the join"),
            // The join makes too little difference here to be credited.
            ([(2, 1.0), (2, 1.2), (2, 2.1)], "nds, not by the join"),
            ([(2, 0.1), (0, 0.0), (3, 20.0)], "cdcl"),
            ([(2, 1.0), (5, 1.0), (3, 1.0)], "cdcl, by the cost of the join"),
            ([(100, 1.1), (100, 1.1), (100, 0.5)], "tie"),
            ([(2, 1.0), (0, 0.0), (2, 1.9)], "tie"),
            ([(2, 0.01), (0, 0.0), (2, 0.4)], "tie"),
            ([(0, 0.0); 3], "unsolved"),
        ] {
            let tallies = results.map(|(solved, seconds)| Tally { solved, seconds });
            assert_eq!(lead(tallies), expected, "{results:?}");
        }
    }
}
