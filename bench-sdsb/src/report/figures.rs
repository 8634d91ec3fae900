//! The thesis's three figures of chapter 7, drawn from a table.

use maud::Markup;

use super::scores::{Partition, show_seconds};
use super::table::{Column, Row, Table};
use crate::files;
use crate::plot::{self, Key, Point, Scale, Scatter, Style};
use crate::results::Status;

pub struct Figure {
    pub file: String,
    pub svg: Markup,
}

pub struct Figures {
    pub cactus: Figure,
    /// The first solver against each of the others.
    pub scatters: Vec<Figure>,
    /// By family, after those by group if there are groups.
    pub boxes: Vec<(Partition, Figure)>,
}

impl Figures {
    pub fn draw(table: &Table) -> Figures {
        let solved =
            |column: &Column| sorted(table.rows.iter().filter_map(|row| column.seconds(row)));
        let style = |position, column: &Column| {
            if column.is_virtual() { Style::MUTED } else { Style::nth(position) }
        };
        let series: Vec<(Key, Vec<f64>)> = (table.columns.iter().enumerate())
            .map(|(position, column)| {
                ((column.name.clone(), style(position, column)), solved(column))
            })
            .collect();
        let time = Scale::seconds(series.iter().flat_map(|s| &s.1).copied(), table.time_limit);
        let keys: Vec<Key> = series.iter().take(table.solvers.len()).map(|s| s.0.clone()).collect();
        let mut partitions = vec![Partition::natural(table), Partition::Family];
        partitions.dedup();
        Figures {
            cactus: Figure {
                file: "cactus.svg".into(),
                svg: plot::cactus(&series, time, table.rows.len()),
            },
            scatters: (1..table.solvers.len()).map(|other| scatter(table, other, time)).collect(),
            boxes: partitions.into_iter().map(|by| (by, boxes(table, by, &keys, time))).collect(),
        }
    }

    pub fn all(&self) -> impl Iterator<Item = &Figure> {
        let boxes = self.boxes.iter().map(|(_, figure)| figure);
        [&self.cactus].into_iter().chain(&self.scatters).chain(boxes)
    }
}

fn sorted(times: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut times: Vec<f64> = times.collect();
    times.sort_by(f64::total_cmp);
    times
}

fn scatter(table: &Table, other: usize, time: Scale) -> Figure {
    let (ours, theirs) = (&table.columns[0], &table.columns[other]);
    let point = |row: &Row| {
        let (x, y) = (theirs.seconds(row), ours.seconds(row));
        let show = |seconds: Option<f64>| seconds.map_or("unsolved".to_owned(), show_seconds);
        let tooltip = format!("{}: {} against {}", row.label, show(y), show(x));
        let key = usize::from(row.instance.status == Some(Status::Unsat));
        x.or(y).map(|_| Point { x, y, key, tooltip })
    };
    let plot = Scatter {
        x: (&format!("{} (s)", theirs.name), time),
        y: (&format!("{} (s)", ours.name), time),
        diagonals: true,
        keys: &[("satisfiable".into(), Style::nth(1)), ("unsatisfiable".into(), Style::nth(0))],
        points: table.rows.iter().filter_map(point).collect(),
    };
    // The number keeps apart names that differ only in what a file name cannot hold.
    Figure {
        file: format!("scatter-{other}-{}.svg", files::plain_name(&theirs.name)),
        svg: plot.draw(),
    }
}

fn boxes(table: &Table, by: Partition, keys: &[Key], time: Scale) -> Figure {
    let samples = |rows: Vec<&Row>| {
        let times = |column: &Column| {
            sorted(rows.iter().map(|row| column.seconds(row).unwrap_or(table.time_limit)))
        };
        table.columns[..keys.len()].iter().map(times).collect()
    };
    let parts: Vec<_> =
        by.parts(table).into_iter().map(|(name, rows)| (name, samples(rows))).collect();
    let file = format!("boxes-{}.svg", by.title().to_lowercase());
    Figure { file, svg: plot::boxes(keys, &parts, time) }
}
