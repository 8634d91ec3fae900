//! From records to what people read: tables for the terminal, CSV, plots and one HTML page.

pub mod conversion;
mod figures;
mod folder;
mod grid;
mod listings;
mod page;
mod race;
mod scores;
mod table;

use std::path::Path;

use anyhow::Result;

pub use grid::Format;
pub use scores::Partition;
pub use table::{Table, View};

use figures::Figures;

/// The report for a terminal or a document. As CSV it is the first table alone.
pub fn text(table: &Table, by: Option<Partition>, format: Format) -> Result<String> {
    let by_or_natural = by.unwrap_or(Partition::natural(table));
    let (heading, first) = match (by_or_natural, format) {
        (Partition::Instance, _) => ("Seconds", listings::instances(table, format == Format::Csv)),
        (by, Format::Csv) => return scores::summary_data(table, &[by]).csv(),
        (by, _) => ("Solved / PAR-2 in seconds", scores::summary(table, by)),
    };
    if format == Format::Csv {
        return first.csv();
    }
    let mut blocks =
        vec![format!("{heading}. {}\n", scores::conditions(table)), first.render(format)?];
    blocks.push(scores::outcomes(table).render(format)?);
    if let Some(proofs) = scores::proofs(table, by.unwrap_or(Partition::Family)) {
        blocks.push(proofs.render(format)?);
    }
    for (label, remarks) in [("Note", &scores::caveats(table)), ("WRONG", &table.errors)] {
        let line = |remark: &String| match format {
            Format::Markdown => format!("- {label}: {}\n", grid::markdown_text(remark)),
            _ => format!("{label}: {remark}\n"),
        };
        blocks.extend((!remarks.is_empty()).then(|| remarks.iter().map(line).collect()));
    }
    Ok(blocks.join("\n"))
}

/// Writes the page, and beside it its plots and data as files.
pub fn write_folder(table: &Table, folder: &Path) -> Result<()> {
    let figures = Figures::draw(table);
    let partitions = [Partition::Group, Partition::Family, Partition::Status];
    let title = format!("SAT solvers compared: {}", table.solvers.join(", "));
    let texts = [
        ("summary.md", text(table, None, Format::Markdown)?),
        ("summary.csv", scores::summary_data(table, &partitions).csv()?),
        ("instances.csv", listings::instances(table, true).csv()?),
        ("runs.csv", listings::runs(table).csv()?),
        (page::FILE, page::render(&title, race::body(table, &figures))),
    ];
    let plots = figures.all().map(|figure| (figure.file.as_str(), figure.svg.0.as_str()));
    let texts = texts.iter().map(|(name, text)| (*name, text.as_str()));
    folder::write(folder, &plots.chain(texts).collect::<Vec<_>>())
}
