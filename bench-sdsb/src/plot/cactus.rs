//! How many instances each solver solves within a given time (the thesis's Figure 7.1).

use std::cmp::Reverse;

use maud::{Markup, html};

use super::{Area, Key, Scale, Swatch, document, legend};

/// Each series has its times to a right answer, in ascending order.
pub fn cactus(series: &[(Key, Vec<f64>)], time: Scale, instances: usize) -> Markup {
    let mut ranked: Vec<_> = series.iter().collect();
    ranked.sort_by_key(|(_, times)| Reverse(times.len()));
    let label =
        |((name, style), times): &(Key, Vec<f64>)| (format!("{name} ({})", times.len()), *style);
    let keys: Vec<Key> = ranked.iter().copied().map(label).collect();
    let (legend, legend_height) = legend(&keys, Swatch::Curve, 70.0, 690.0);
    let top = legend_height + 14.0;
    let area = Area { left: 70.0, top, right: 740.0, bottom: top + 360.0 };
    let count = Scale::counting(ranked.first().map_or(0, |(_, times)| times.len()));
    let content = html! {
        (legend)
        (time.draw_below(&area, "Time limit for each instance (s)"))
        (count.draw_left(&area, &format!("Instances solved, of {instances}")))
        @for ((_, style), times) in series.iter().rev() {
            (style.curve(&steps(times, time, count, &area)))
        }
    };
    document(760.0, area.bottom + 50.0, "Instances solved within a time limit", content)
}

/// The SVG path of one curve. Steps of up to two pixels are merged, as they would blur the dashes.
fn steps(times: &[f64], time: Scale, count: Scale, area: &Area) -> String {
    let mut path = format!("M{} {}", area.left, area.bottom);
    let mut drawn = (area.left, area.bottom);
    for (solved, &seconds) in (1..).zip(times) {
        let (x, y) = (time.x(area, seconds), count.y(area, solved as f64));
        if x - drawn.0 > 4.0 {
            path += &format!("L{x} {}", count.y(area, solved as f64 - 1.0));
        }
        if (x - drawn.0).max(drawn.1 - y) > 2.0 || solved == times.len() {
            path += &format!("L{x} {y}");
            drawn = (x, y);
        }
    }
    path + &format!("H{}", area.right)
}
