//! How many instances each solver solves within a given time (the thesis's Figure 7.1).

use std::cmp::Reverse;

use maud::{Markup, html};

use super::{Area, Key, LEGEND_LINE, Scale, document, text, width_of};

/// Each series has its times to a right answer, in ascending order.
pub fn cactus(series: &[(Key, Vec<f64>)], time: Scale, instances: usize) -> Markup {
    let mut ranked: Vec<_> = series.iter().collect();
    ranked.sort_by_key(|(_, times)| Reverse(times.len()));
    let labels: Vec<String> =
        ranked.iter().map(|((name, _), times)| format!("{name} ({})", times.len())).collect();
    let count = Scale::counting(ranked.first().map_or(0, |(_, times)| times.len()));
    let area = Area { left: 70.0, top: 14.0, right: 740.0, bottom: 390.0 };
    // Curves that climb to the right seldom reach the lower right corner.
    let legend_left = area.right - width_of(&labels).min(560.0) - 44.0;
    let legend_top = area.bottom - 14.0 - labels.len() as f64 * LEGEND_LINE;
    let stroke = |key: &Key, path: String| {
        html! { path d=(path) fill="none" stroke=(key.1.colour) stroke-width="2"
        stroke-dasharray=(key.1.dashes) stroke-linejoin="round" {} }
    };
    let content = html! {
        (time.draw_below(&area, "Time limit for each instance (s)"))
        (count.draw_left(&area, &format!("Instances solved, of {instances}")))
        rect x=(legend_left - 6.0) y=(legend_top) width=(area.right - legend_left)
            height=(area.bottom - legend_top - 8.0) fill="#fff" {}
        @for (key, times) in series.iter().rev() { (stroke(key, steps(times, time, count, &area))) }
        @for (position, ((key, _), label)) in ranked.iter().zip(&labels).enumerate() {
            @let y = legend_top + (position as f64 + 0.7) * LEGEND_LINE;
            (stroke(key, format!("M{legend_left} {y}h30")))
            (text(legend_left + 37.0, y + 4.5, "start", label))
        }
    };
    document(760.0, 440.0, "Instances solved within a time limit", content)
}

/// Leaves out steps of less than a pixel or two: they would only clog the dashes.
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
