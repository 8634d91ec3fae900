//! The report of `bench-sdsb compare`: a section for each experiment.

use std::collections::BTreeSet;
use std::path::Path;

use anyhow::Result;
use maud::{Markup, html};

use super::figures::{Figure, Figures};
use super::grid::{Cell, Format, Grid};
use super::scores::{self, Partition, show_seconds};
use super::table::{Table, View};
use super::{attribution, folder, listings, page, race};
use crate::experiment::Experiment;
use crate::results::Record;

pub const TITLE: &str = "The dilemma method against CDCL";
const SUMMARY: &str = "summary.md";

/// One experiment's results.
pub struct Section {
    experiment: Experiment,
    table: Table,
}

impl Section {
    /// `None` unless all of the `settings` have run some instance. A peer that has not run all of
    /// those is left out. Answers are held against all `records`, also those of other experiments.
    pub fn new(
        experiment: Experiment,
        settings: Vec<String>,
        peers: &[String],
        records: &[Record],
    ) -> Result<Option<Section>> {
        let run_by = |name: &String| -> BTreeSet<_> {
            let own = records.iter().filter(|record| record.solver.name == *name);
            own.map(|record| record.instance.key()).collect()
        };
        let common = settings.iter().map(run_by).reduce(|a, b| &a & &b).unwrap_or_default();
        if common.is_empty() {
            return Ok(None);
        }
        let (complete, incomplete): (Vec<_>, Vec<_>) =
            peers.iter().cloned().partition(|peer| run_by(peer).is_superset(&common));
        let solvers = [settings, complete].concat();
        let mut table = Table::new(records.to_vec(), &View { solvers, ..View::default() })?;
        table.columns.retain(|column| !column.is_virtual());
        let caveat = |peer| format!("{peer} is left out, as it has not run every instance.");
        table.caveats.extend(incomplete.iter().map(caveat));
        table.caveats.extend(experiment.caveat().map(String::from));
        Ok(Some(Section { experiment, table }))
    }

    /// A row for each setting: the files that it solves in each group, in all, and its PAR-2.
    fn scores(&self) -> Grid {
        let table = &self.table;
        let mut parts = Partition::Group.parts_and_all(table);
        if Partition::natural(table) != Partition::Group {
            parts.remove(0);
        }
        let titles = parts.iter().map(|(name, rows)| format!("{name} ({})", rows.len()));
        let mut grid = Grid::new(["Setting".into()].into_iter().chain(titles), 1);
        grid.titles.push("PAR-2".into());
        let all = &parts[parts.len() - 1].1;
        for column in &table.columns {
            let mut cells = vec![Cell::from(&column.name)];
            for (_, rows) in &parts {
                let solved = |column| scores::score(table, column, rows).0;
                let counts: BTreeSet<usize> = table.columns.iter().map(solved).collect();
                let best = counts.len() > 1 && counts.last() == Some(&solved(column));
                cells.push(Cell { text: solved(column).to_string(), best });
            }
            cells.push(show_seconds(scores::score(table, column, all).1).into());
            grid.rows.push(cells);
        }
        grid
    }

    fn families(&self) -> Option<Grid> {
        self.experiment.rivals().map(|rivals| attribution::families(&self.table, &rivals))
    }

    /// The cactus plot, and where there are rivals, the method against each of the other two.
    fn figures(&self) -> Vec<Figure> {
        let Figures { cactus, scatters, .. } = Figures::draw(&self.table);
        let pairs = if self.experiment.rivals().is_some() { 2 } else { 0 };
        let named = |Figure { file, svg }| Figure {
            file: format!("{}-{file}", self.experiment.name()),
            svg,
        };
        [cactus].into_iter().chain(scatters.into_iter().take(pairs)).map(named).collect()
    }

    fn html(&self, figures: &[Figure]) -> Markup {
        let table = &self.table;
        html! {
            h2 { (self.experiment.title()) }
            p { "Files solved. " (scores::conditions(table)) }
            (race::remarks("caveats", "Notes", &scores::caveats(table)))
            (self.scores().html())
            figure { (figures[0].svg) }
            @if let Some(families) = self.families() {
                figure {
                    div.pairs { @for scatter in &figures[1..] { (scatter.svg) } }
                    figcaption { "Below the diagonal " (table.solvers[0]) " is faster." }
                }
                p { (attribution::RULE) }
                (families.html())
            } @else {
                details {
                    summary { "Solved and PAR-2 by family" }
                    (scores::summary(table, Partition::Family).html())
                }
            }
            details {
                summary { "Commands and machines" }
                div.setup { (listings::setup(table).html()) }
            }
        }
    }
}

/// The report for a terminal or a document. `errors` are the wrong answers among all runs.
pub fn text(sections: &[Section], errors: &[String], format: Format) -> Result<String> {
    let mark = if format == Format::Markdown { "## " } else { "" };
    let mut blocks = Vec::new();
    for section in sections {
        let (title, conditions) = (section.experiment.title(), scores::conditions(&section.table));
        blocks.push(format!("{mark}{title}\n\nFiles solved. {conditions}\n"));
        blocks.push(section.scores().render(format)?);
        blocks.extend(section.families().map(|grid| grid.render(format)).transpose()?);
        blocks.extend(super::remarks("Note", &scores::caveats(&section.table), format));
    }
    let has_rivals = sections.iter().any(|section| section.experiment.rivals().is_some());
    blocks.extend(has_rivals.then(|| format!("{}\n", attribution::RULE)));
    blocks.extend(super::remarks("WRONG", errors, format));
    Ok(blocks.join("\n"))
}

/// Fails now if [`write_folder`] would be refused after all the work.
pub fn check_folder(folder: &Path, experiments: &[Experiment]) -> Result<()> {
    let data: Vec<String> = experiments.iter().copied().map(data_file).collect();
    folder::check(folder, data.iter().map(String::as_str).chain([page::FILE, SUMMARY]))
}

fn data_file(experiment: Experiment) -> String {
    format!("{}.csv", experiment.name())
}

pub fn write_folder(sections: &[Section], errors: &[String], folder: &Path) -> Result<()> {
    let figures: Vec<Vec<Figure>> = sections.iter().map(Section::figures).collect();
    let body = html! {
        h1 { (TITLE) }
        p.lead {
            "PAR-2 is the mean time in seconds, with twice the limit for each instance not solved."
        }
        (race::remarks("errors", "Wrong answers", errors))
        @for (section, figures) in sections.iter().zip(&figures) { (section.html(figures)) }
    };
    let markdown = text(sections, errors, Format::Markdown)?;
    let mut files = vec![
        (page::FILE.to_owned(), page::render(TITLE, body)),
        (SUMMARY.to_owned(), format!("# {TITLE}\n\n{markdown}")),
    ];
    for Section { experiment, table } in sections {
        let partitions = [Partition::Group, Partition::Family, Partition::Status];
        files.push((data_file(*experiment), scores::summary_data(table, &partitions).csv()?));
    }
    files.extend(figures.into_iter().flatten().map(|figure| (figure.file, figure.svg.0)));
    let files: Vec<_> = files.iter().map(|(name, text)| (name.as_str(), text.as_str())).collect();
    folder::write(folder, &files)
}
