//! The report on turning a suite into BDD constraints: the measures of the thesis's section 5.4.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::Result;
use maud::{Markup, html};
use serde::Deserialize;

use super::grid::{Cell, Grid};
use super::scores::show_seconds;
use super::{folder, page};
use crate::plot::{Key, Point, Scale, Scatter, Style, quantile};
use crate::results::InstanceInfo;
use crate::text::counted;

#[derive(Deserialize)]
pub struct Measures {
    variables: f64,
    clauses: f64,
    literals: f64,
    constraints: f64,
    nodes: f64,
    mean_clause_variables: f64,
    mean_constraint_variables: f64,
    seconds: f64,
}

pub struct Conversion {
    pub instance: InstanceInfo,
    pub measures: Measures,
}

/// A measure and its name.
type Axis = (&'static str, fn(&Measures) -> f64);

const LITERALS: Axis = ("Literals", |m| m.literals);
const WIDENING: Axis = ("Variables in a constraint ÷ in a clause", |m| {
    m.mean_constraint_variables / m.mean_clause_variables
});

/// The file, the two axes, and whether they share a scale.
const PLOTS: [(&str, Axis, Axis, bool); 4] = [
    ("nodes.svg", LITERALS, ("BDD nodes", |m| m.nodes), true),
    ("constraints.svg", ("Clauses", |m| m.clauses), ("BDD constraints", |m| m.constraints), true),
    ("variables.svg", LITERALS, WIDENING, false),
    ("time.svg", LITERALS, ("Conversion time (s)", |m| m.seconds), false),
];

/// By group where there are groups, and otherwise by family.
fn kinds(conversions: &[Conversion]) -> BTreeMap<&String, Vec<&Conversion>> {
    let mut kinds: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for conversion in conversions {
        let InstanceInfo { group, family, .. } = &conversion.instance;
        kinds.entry(group.as_ref().unwrap_or(family)).or_default().push(conversion);
    }
    kinds
}

pub fn summary(conversions: &[Conversion]) -> Grid {
    let titles =
        ["Medians", "Files", "Clauses ÷ constraints", "Nodes ÷ literals", WIDENING.0, "Seconds"];
    let mut grid = Grid::new(titles, 1);
    for (name, members) in kinds(conversions) {
        let median = |measure: fn(&Measures) -> f64| {
            let values = members.iter().map(|member| measure(&member.measures));
            let mut values: Vec<f64> = values.filter(|value| value.is_finite()).collect();
            values.sort_by(f64::total_cmp);
            (!values.is_empty()).then(|| quantile(&values, 0.5))
        };
        let ratios: [fn(&Measures) -> f64; 3] =
            [|m| m.clauses / m.constraints, |m| m.nodes / m.literals, WIDENING.1];
        let mut cells = vec![name.into(), members.len().into()];
        cells.extend(ratios.map(|ratio| Cell::optional(median(ratio).map(|r| format!("{r:.2}")))));
        cells.push(Cell::optional(median(|m| m.seconds).map(show_seconds)));
        grid.rows.push(cells);
    }
    grid
}

fn file_names() -> impl Iterator<Item = &'static str> {
    PLOTS.iter().map(|plot| plot.0).chain(["conversions.csv", page::FILE])
}

/// Fails now if [`write_folder`] would be refused after all the work.
pub fn check_folder(folder: &Path) -> Result<()> {
    folder::check(folder, file_names())
}

pub fn write_folder(conversions: &[Conversion], attempted: usize, folder: &Path) -> Result<()> {
    let plots = PLOTS.map(|(_, x, y, shared)| plot(conversions, x, y, shared));
    let body = html! {
        h1 { "From clauses to BDD constraints" }
        p.lead { (conversions.len()) " of " (counted(attempted, "formula")) @if conversions.len() == 1 { " was" } @else { " were" } " converted." }
        (summary(conversions).html())
        h2 { "Size before and after" }
        figure {
            div.pairs { (plots[0]) (plots[1]) }
            figcaption { "On the diagonal the size is unchanged; the dashed lines mark a factor of ten." }
        }
        h2 { "Width of the constraints, and time" }
        figure { div.pairs { (plots[2]) (plots[3]) } }
    };
    let page = page::render("From clauses to BDD constraints", body);
    let csv = listing(conversions).csv()?;
    let contents = plots.iter().map(|svg| svg.0.as_str()).chain([csv.as_str(), page.as_str()]);
    folder::write(folder, &file_names().zip(contents).collect::<Vec<_>>())
}

fn plot(conversions: &[Conversion], x: Axis, y: Axis, shared: bool) -> Markup {
    let (mut keys, mut points): (Vec<Key>, _) = (Vec::new(), Vec::new());
    for (key, (name, members)) in kinds(conversions).into_iter().enumerate() {
        keys.push((name.clone(), Style::nth(key)));
        for Conversion { instance, measures } in members {
            let values = [x.1(measures), y.1(measures)];
            // A logarithmic scale has no place for an empty formula.
            if values.iter().all(|value| value.is_finite() && *value > 0.0) {
                let [x, y] = values.map(Some);
                points.push(Point { x, y, key, tooltip: instance.name.clone() });
            }
        }
    }
    let (xs, ys) = (points.iter().filter_map(|p| p.x), points.iter().filter_map(|p| p.y));
    let scales = match shared {
        true => [Scale::spanning(xs.chain(ys)); 2],
        false => [Scale::spanning(xs), Scale::spanning(ys)],
    };
    Scatter { x: (x.0, scales[0]), y: (y.0, scales[1]), diagonals: shared, keys: &keys, points }
        .draw()
}

fn listing(conversions: &[Conversion]) -> Grid {
    let titles = "instance family group variables clauses literals constraints nodes \
                  mean_clause_variables mean_constraint_variables seconds";
    let mut grid = Grid::new(titles.split(' '), 3);
    for Conversion { instance, measures: m } in conversions {
        let names = [Some(&instance.name), Some(&instance.family), instance.group.as_ref()];
        let sizes = [m.variables, m.clauses, m.literals, m.constraints, m.nodes];
        let others = [m.mean_clause_variables, m.mean_constraint_variables, m.seconds];
        let figures = sizes.into_iter().chain(others).map(Cell::from);
        grid.rows.push(names.into_iter().map(Cell::optional).chain(figures).collect());
    }
    grid
}
