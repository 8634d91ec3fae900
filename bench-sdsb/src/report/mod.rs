//! From records to what people read: tables for the terminal, CSV, plots and one HTML page.

mod attribution;
pub mod comparison;
pub mod conversion;
mod costs;
mod figures;
mod folder;
mod grid;
mod listings;
mod maxsat;
mod page;
mod race;
mod scores;
mod table;

use std::path::Path;

use anyhow::Result;

pub use grid::Format;
pub use scores::Partition;
pub use table::{Table, View};

use crate::results::Problem;
use figures::Figures;
use grid::Grid;

/// The tables whose columns depend on the problem.
struct Tables {
    heading: &'static str,
    summary: fn(&Table, Partition) -> Grid,
    summary_data: fn(&Table, &[Partition]) -> Grid,
    instances_heading: &'static str,
    instances: fn(&Table, bool) -> Grid,
}

impl Tables {
    fn of(problem: Problem) -> Tables {
        match problem {
            Problem::Sat => Tables {
                heading: "Solved / PAR-2 in seconds",
                summary: scores::summary,
                summary_data: scores::summary_data,
                instances_heading: "Seconds",
                instances: listings::instances,
            },
            Problem::MaxSat => Tables {
                heading: maxsat::HEADING,
                summary: maxsat::summary,
                summary_data: maxsat::summary_data,
                instances_heading: "Costs and seconds",
                instances: maxsat::instances,
            },
        }
    }
}

/// The report for a terminal or a document. As CSV it is the first table alone.
pub fn text(table: &Table, by: Option<Partition>, format: Format) -> Result<String> {
    let tables = Tables::of(table.problem);
    let by_or_natural = by.unwrap_or(Partition::natural(table));
    let (heading, first) = match (by_or_natural, format) {
        (Partition::Instance, _) => {
            (tables.instances_heading, (tables.instances)(table, format == Format::Csv))
        }
        (by, Format::Csv) => return (tables.summary_data)(table, &[by]).csv(),
        (by, _) => (tables.heading, (tables.summary)(table, by)),
    };
    if format == Format::Csv {
        return first.csv();
    }
    let mut blocks =
        vec![format!("{heading}. {}\n", scores::conditions(table)), first.render(format)?];
    if table.problem == Problem::MaxSat && by.is_none() {
        // The long table goes first, so that the scores stay on the screen.
        blocks.insert(1, maxsat::instances(table, false).render(format)?);
    }
    blocks.push(scores::outcomes(table).render(format)?);
    if let Some(proofs) = scores::proofs(table, by.unwrap_or(Partition::Family)) {
        blocks.push(proofs.render(format)?);
    }
    blocks.extend(remarks("Note", &scores::caveats(table), format));
    blocks.extend(remarks("WRONG", &table.errors, format));
    Ok(blocks.join("\n"))
}

/// A labelled line for each of `items`, if there are any.
fn remarks(label: &str, items: &[String], format: Format) -> Option<String> {
    let line = |remark: &String| match format {
        Format::Markdown => format!("- {label}: {}\n", grid::markdown_text(remark)),
        _ => format!("{label}: {remark}\n"),
    };
    (!items.is_empty()).then(|| items.iter().map(line).collect())
}

/// Writes the page, and beside it its plots and data as files.
pub fn write_folder(table: &Table, folder: &Path) -> Result<()> {
    let figures = Figures::draw(table);
    let partitions = [Partition::Group, Partition::Family, Partition::Status];
    let title = format!("{} solvers compared: {}", table.problem, table.solvers.join(", "));
    let tables = Tables::of(table.problem);
    let texts = [
        ("summary.md", text(table, None, Format::Markdown)?),
        ("summary.csv", (tables.summary_data)(table, &partitions).csv()?),
        ("instances.csv", (tables.instances)(table, true).csv()?),
        ("runs.csv", listings::runs(table).csv()?),
        (page::FILE, page::render(&title, race::body(table, &figures))),
    ];
    let plots = figures.all().map(|figure| (figure.file.as_str(), figure.svg.0.as_str()));
    let texts = texts.iter().map(|(name, text)| (*name, text.as_str()));
    folder::write(folder, &plots.chain(texts).collect::<Vec<_>>())
}
