//! The page on a race. Its script only sorts, filters and pages rows that are already there.

use maud::{Markup, PreEscaped, html};

use super::figures::Figures;
use super::scores::{self, Partition};
use super::table::Table;
use super::{Tables, listings};
use crate::results::Problem;

pub fn body(table: &Table, figures: &Figures) -> Markup {
    let natural = Partition::natural(table);
    let summary = Tables::of(table.problem).summary;
    let (heading, explanation) = match table.problem {
        Problem::Sat => (
            "Solved and PAR-2",
            "Each cell has the instances solved and PAR-2: the mean time in seconds, with twice the \
             limit for each instance not solved. The lowest of each row is bold.",
        ),
        Problem::MaxSat => (
            super::maxsat::HEADING,
            "An instance is proved, or solved, by an optimum or by UNSAT within the time limit. \
             PAR-2 is the mean time in seconds, with twice the limit for each instance not proved. \
             The score is the mean of (best known cost + 1) / (cost + 1), with 0 for each instance \
             without a model. The best figures are bold.",
        ),
    };
    html! {
        h1 { (table.problem) " solvers compared" }
        p.lead { (table.solvers.join(", ")) ". " (scores::conditions(table)) }
        (remarks("errors", "Wrong answers", &table.errors))
        (remarks("caveats", "Notes", &scores::caveats(table)))

        h2 { (heading) }
        p { (explanation) }
        (summary(table, natural).html())
        p { "How the runs ended. Unique instances are those that no other solver solved." }
        (scores::outcomes(table).html())
        (plots(table, figures))
        @for by in [Partition::Family, Partition::Status].into_iter().filter(|&by| by != natural) {
            h2 { (heading) " by " (by.title().to_lowercase()) }
            (summary(table, by).html())
        }
        @if let Some(proofs) = scores::proofs(table, Partition::Family) {
            h2 { "Proofs" }
            (proofs.html())
        }
        h2 { "Setup" }
        div.setup { (listings::setup(table).html()) }
        (instances(table))
        script { (PreEscaped(include_str!("race.js"))) }
    }
}

pub fn remarks(class: &str, heading: &str, items: &[String]) -> Markup {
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
        ((Tables::of(table.problem).instances)(table, false).html())
    } }
}
