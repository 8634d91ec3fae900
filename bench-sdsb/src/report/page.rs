//! The report as one HTML page that needs no other file. The template escapes all text; the script
//! only sorts, filters and pages the rows that are already there.

use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::figures::Figures;
use super::scores::{self, Partition};
use super::table::Table;
use super::{conditions, listings};

pub fn render(table: &Table, figures: &Figures) -> String {
    let title = table.solvers.join(", ");
    let natural = Partition::natural(table);
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { "SAT solvers compared: " (title) }
                style { (PreEscaped(include_str!("page.css"))) }
            }
            body {
                h1 { "SAT solvers compared" }
                p.lead { (title) ". " (conditions(table)) }
                (remarks("errors", "Wrong answers", &table.errors))
                (remarks("caveats", "Notes", &scores::caveats(table)))

                h2 { "Solved and PAR-2" }
                p {
                    "Each cell has the instances solved and PAR-2: the mean time in seconds, with "
                    "twice the limit for each instance not solved. The lowest of each row is bold."
                }
                (scores::summary(table, natural).html())
                (scores::outcomes(table).html())
                (plots(table, figures))
                @for by in [Partition::Family, Partition::Status].into_iter().filter(|&by| by != natural) {
                    h2 { "Solved and PAR-2 by " (by.title().to_lowercase()) }
                    (scores::summary(table, by).html())
                }
                @if let Some(proofs) = scores::proofs(table, Partition::Family) {
                    h2 { "Proofs" }
                    (proofs.html())
                }
                h2 { "Setup" }
                div.setup { (listings::setup(table).html()) }
                (instances(table))
                script { (PreEscaped(include_str!("page.js"))) }
            }
        }
    };
    page.into_string()
}

fn remarks(class: &str, heading: &str, items: &[String]) -> Markup {
    html! { @if !items.is_empty() {
        section class={ "remarks " (class) } {
            strong { (heading) }
            ul { @for item in items { li { (item) } } }
        }
    } }
}

fn plots(table: &Table, figures: &Figures) -> Markup {
    html! {
        h2 { "Solved within a time limit" }
        figure {
            (figures.cactus.svg)
            figcaption { "The number of instances that each solver solves within a given time. Higher is better." }
        }
        @if !figures.scatters.is_empty() {
            h2 { "Instance by instance" }
            figure {
                div.pairs { @for scatter in &figures.scatters { (scatter.svg) } }
                figcaption {
                    "Below the diagonal " (table.solvers[0]) " is faster; the dashed lines mark a factor "
                    "of ten. In the grey strips lie the instances that only one of the two solves."
                }
            }
        }
        @for (by, figure) in &figures.boxes {
            h2 { "Times by " (by.title().to_lowercase()) }
            figure {
                (figure.svg)
                figcaption {
                    "Quartiles, median and extremes, with the number of instances in brackets. "
                    "An unsolved instance counts at the time limit."
                }
            }
        }
    }
}

fn instances(table: &Table) -> Markup {
    html! { section #instances {
        h2 { "Instances" }
        p.controls hidden {
            input type="search" placeholder="Filter: words that a row must hold" aria-label="Filter";
            button data-step="-1" { "Previous" }
            button data-step="1" { "Next" }
            output {}
        }
        (listings::instances(table, false).html())
    } }
}
