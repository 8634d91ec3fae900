//! The spread of each solver's times in each part of a suite (the thesis's Figure 7.3). The boxes
//! lie on their side and in two panels, so that long names and many families still fit a page.

use maud::{Markup, html};

use super::{
    Area, GRID, INK, Key, Scale, Style, Swatch, document, legend, line, px, text, width_of,
};

const LANE: f64 = 10.0;
const WIDTH: f64 = 900.0;
const NAME_LETTERS: usize = 28;

/// A part's name, and each solver's times on it in ascending order.
type Part = (String, Vec<Vec<f64>>);

pub fn boxes(keys: &[Key], parts: &[Part], time: Scale) -> Markup {
    let (legend, legend_height) = legend(keys, Swatch::Patch, 20.0, WIDTH - 40.0);
    let band = keys.len() as f64 * LANE + 12.0;
    let panels = if parts.len() as f64 * band > 480.0 { 2 } else { 1 };
    let per_panel = parts.len().div_ceil(panels).max(1);
    let (top, panel_width) = (legend_height + 12.0, WIDTH / panels as f64);
    let content = html! {
        (legend)
        @for (panel, parts) in parts.chunks(per_panel).enumerate() {
            @let names: Vec<String> = parts.iter().map(name).collect();
            @let edge = panel as f64 * panel_width;
            @let (left, right) = (edge + width_of(&names) + 16.0, edge + panel_width - 18.0);
            @let area = Area { left, top, right, bottom: top + parts.len() as f64 * band };
            (time.draw_below(&area, "Time (s)"))
            @for (row, ((_, samples), name)) in parts.iter().zip(&names).enumerate() {
                @let y = top + row as f64 * band;
                (line((edge + 8.0, y), (right, y), GRID))
                (text(left - 8.0, y + band / 2.0 + 4.5, "end", name))
                @for (lane, (times, key)) in samples.iter().zip(keys).enumerate() {
                    @let middle = y + 6.0 + (lane as f64 + 0.5) * LANE;
                    (one_box(times, key.1, middle, |seconds| time.x(&area, seconds)))
                }
            }
        }
    };
    document(WIDTH, top + per_panel as f64 * band + 50.0, "Times by part of the suite", content)
}

fn name((name, samples): &Part) -> String {
    let cut = name.chars().count().saturating_sub(NAME_LETTERS);
    let tail: String = name.chars().skip(cut).collect();
    format!("{}{tail} ({})", if cut > 0 { "…" } else { "" }, samples[0].len())
}

/// Quartiles, with whiskers to the extremes.
fn one_box(times: &[f64], style: Style, y: f64, x: impl Fn(f64) -> f64) -> Markup {
    let [least, lower, median, upper, most] =
        [0.0, 0.25, 0.5, 0.75, 1.0].map(|share| x(quantile(times, share)));
    html! {
        (line((least, y), (most, y), style.colour))
        rect x=(px(lower - 1.5)) y=(y - 3.5) width=(px(upper - lower + 3.0)) height="7"
            fill=(style.fill()) stroke=[style.outline()] {}
        (line((median, y - 4.5), (median, y + 4.5), INK))
    }
}

/// Interpolates between the two nearest values, as R and NumPy do by default.
pub fn quantile(sorted: &[f64], share: f64) -> f64 {
    let position = share * (sorted.len() - 1) as f64;
    let (below, above) = (sorted[position.floor() as usize], sorted[position.ceil() as usize]);
    below + (above - below) * position.fract()
}

#[cfg(test)]
mod tests {
    #[test]
    fn quartiles_are_interpolated() {
        let of = |share| super::quantile(&[1.0, 2.0, 4.0, 8.0], share);
        assert_eq!([0.0, 0.25, 0.5, 0.75, 1.0].map(of), [1.0, 1.75, 3.0, 5.0, 8.0]);
    }
}
