//! Rows of text under titles, and the formats in which they are printed.

use anyhow::Result;
use maud::{Markup, html};

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Format {
    Text,
    Markdown,
    Csv,
}

pub struct Grid {
    pub titles: Vec<String>,
    pub rows: Vec<Vec<Cell>>,
    /// How many columns at the left hold words; the others hold figures.
    pub word_columns: usize,
}

pub struct Cell {
    pub text: String,
    /// Whether it is the best of its row.
    pub best: bool,
}

impl<T: ToString> From<T> for Cell {
    fn from(value: T) -> Cell {
        Cell { text: value.to_string(), best: false }
    }
}

impl Cell {
    pub fn optional(value: Option<impl ToString>) -> Cell {
        value.map_or_else(|| "".into(), Cell::from)
    }
}

impl Grid {
    pub fn new(titles: impl IntoIterator<Item = impl ToString>, word_columns: usize) -> Grid {
        let titles = titles.into_iter().map(|title| title.to_string()).collect();
        Grid { titles, rows: Vec::new(), word_columns }
    }

    pub fn render(&self, format: Format) -> Result<String> {
        Ok(match format {
            Format::Text => self.text(),
            Format::Markdown => self.markdown(),
            Format::Csv => self.csv()?,
        })
    }

    fn lines(&self) -> Vec<Vec<&str>> {
        let rows = self.rows.iter().map(|row| row.iter().map(|cell| cell.text.as_str()).collect());
        [self.titles.iter().map(String::as_str).collect()].into_iter().chain(rows).collect()
    }

    pub fn text(&self) -> String {
        let lines = self.lines();
        let width = |column: usize| lines.iter().map(|line| line[column].chars().count()).max();
        let widths: Vec<usize> = (0..self.titles.len()).filter_map(width).collect();
        let pad = |(column, (text, &width)): (usize, (&&str, &usize))| {
            if column < self.word_columns {
                format!("{text:width$}")
            } else {
                format!("{text:>width$}")
            }
        };
        let line = |cells: &Vec<&str>| {
            let cells: Vec<String> = cells.iter().zip(&widths).enumerate().map(pad).collect();
            format!("{}\n", cells.join("   ").trim_end())
        };
        lines.iter().map(line).collect()
    }

    fn markdown(&self) -> String {
        let line = |cells: Vec<String>| format!("| {} |\n", cells.join(" | "));
        let rule = |column| if column < self.word_columns { "---" } else { "---:" }.to_owned();
        let cell = |cell: &Cell| {
            let emphasis = if cell.best { "**" } else { "" };
            format!("{emphasis}{}{emphasis}", markdown_text(&cell.text))
        };
        let mut text = line(self.titles.iter().map(|title| markdown_text(title)).collect());
        text += &line((0..self.titles.len()).map(rule).collect());
        text.extend(self.rows.iter().map(|row| line(row.iter().map(cell).collect())));
        text
    }

    pub fn csv(&self) -> Result<String> {
        let mut writer = csv::Writer::from_writer(Vec::new());
        for line in self.lines() {
            writer.write_record(line.into_iter().map(spreadsheet_text))?;
        }
        Ok(String::from_utf8(writer.into_inner()?)?)
    }

    pub fn html(&self) -> Markup {
        let words = |column: usize| column < self.word_columns;
        html! { div.scroll { table {
            thead { tr { @for (column, title) in self.titles.iter().enumerate() {
                th.words[words(column)] { (title) }
            } } }
            tbody { @for row in &self.rows { tr { @for (column, cell) in row.iter().enumerate() {
                td.words[words(column)].best[cell.best] { (cell.text) }
            } } } }
        } } }
    }
}

pub fn markdown_text(text: &str) -> String {
    let escape = |c: char| "\\`*_[]<>|&~$".contains(c).then_some('\\').into_iter().chain([c]);
    text.chars().flat_map(escape).collect()
}

/// An apostrophe keeps a spreadsheet from taking a name for a formula.
fn spreadsheet_text(text: &str) -> String {
    let risky = text.trim_start().starts_with(['=', '+', '-', '@']);
    format!("{}{text}", if risky { "'" } else { "" })
}
