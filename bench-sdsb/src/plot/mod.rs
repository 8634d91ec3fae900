//! Plots as SVG that looks the same inside a page, as a file and in print: no style sheet, no
//! script, a white ground, and series that differ by more than colour.

mod axis;
mod boxes;
mod cactus;
mod scatter;

use maud::{Markup, html};

pub use axis::Scale;
pub use boxes::{boxes, quantile};
pub use cactus::cactus;
pub use scatter::{Point, Scatter};

const INK: &str = "#222";
const FAINT: &str = "#777";
const GRID: &str = "#e6e6e6";
/// A generous mean width of a letter in pixels, since the text cannot be measured here.
const LETTER_WIDTH: f64 = 7.0;
const LEGEND_LINE: f64 = 19.0;

/// Okabe and Ito's colours, which colour-blind readers can tell apart, less the yellow.
const COLOURS: [&str; 7] =
    ["#d55e00", "#0072b2", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000"];
const DASHES: [&str; 6] = ["none", "9 3", "4 3", "10 3 2 3", "14 3", "6 2 2 2 2 2"];

#[derive(Clone, Copy)]
pub struct Style {
    colour: &'static str,
    dashes: &'static str,
    /// Doubles the number of kinds that points can show.
    hollow: bool,
}

impl Style {
    /// For the virtual best solver.
    pub const MUTED: Style = Style { colour: FAINT, dashes: "2 3", hollow: false };

    pub fn nth(position: usize) -> Style {
        Style {
            colour: COLOURS[position % COLOURS.len()],
            dashes: DASHES[position % DASHES.len()],
            hollow: position / COLOURS.len() % 2 == 1,
        }
    }

    fn fill(self) -> &'static str {
        if self.hollow { "#fff" } else { self.colour }
    }

    fn outline(self) -> Option<&'static str> {
        self.hollow.then_some(self.colour)
    }

    fn curve(self, path: &str) -> Markup {
        html! {
            path d=(path) fill="none" stroke=(self.colour) stroke-width="2"
                stroke-dasharray=(self.dashes) stroke-linejoin="round" {}
        }
    }
}

/// A name and the style in which it is drawn.
pub type Key = (String, Style);

/// Where the data of a plot go.
struct Area {
    left: f64,
    top: f64,
    right: f64,
    bottom: f64,
}

fn document(width: f64, height: f64, title: &str, content: Markup) -> Markup {
    html! {
        svg xmlns="http://www.w3.org/2000/svg" width=(width) height=(height)
            viewBox={ "0 0 " (width) " " (height) } role="img" aria-label=(title)
            font-family="Helvetica, Arial, sans-serif" font-size="13" fill=(INK) {
            rect width=(width) height=(height) fill="#fff" {}
            (content)
        }
    }
}

/// A tenth of a pixel is exact enough, and keeps files small.
fn px(value: f64) -> f64 {
    (value * 10.0).round() / 10.0
}

fn text(x: f64, y: f64, anchor: &str, words: &str) -> Markup {
    html! { text x=(px(x)) y=(px(y)) text-anchor=(anchor) { (words) } }
}

fn line((x1, y1): (f64, f64), (x2, y2): (f64, f64), colour: &str) -> Markup {
    html! { line x1=(px(x1)) y1=(px(y1)) x2=(px(x2)) y2=(px(y2)) stroke=(colour) {} }
}

fn width_of<'a>(names: impl IntoIterator<Item = &'a String>) -> f64 {
    names.into_iter().map(|name| name.chars().count()).max().unwrap_or(0) as f64 * LETTER_WIDTH
}

/// What stands for a series in a legend.
#[derive(Clone, Copy, PartialEq)]
enum Swatch {
    Curve,
    Patch,
}

/// Keys in rows across `width`, at the top from `left`, and the height that they take.
fn legend(keys: &[Key], swatch: Swatch, left: f64, width: f64) -> (Markup, f64) {
    let (top, indent) = (4.0, if swatch == Swatch::Curve { 37.0 } else { 15.0 });
    let (mut x, mut y) = (0.0, top);
    let mut entries = Vec::new();
    for (name, style) in keys {
        let length = indent + 10.0 + width_of([name]);
        if x > 0.0 && x + length > width {
            (x, y) = (0.0, y + LEGEND_LINE);
        }
        entries.push(html! {
            @if swatch == Swatch::Curve {
                (style.curve(&format!("M{} {}h30", left + x, y + 9.0)))
            } @else {
                rect x=(left + x) y=(y + 4.0) width="10" height="10" fill=(style.fill())
                    stroke=[style.outline()] {}
            }
            (text(left + x + indent, y + 13.5, "start", name))
        });
        x += length;
    }
    (html! { @for entry in entries { (entry) } }, y - top + LEGEND_LINE)
}
