//! One measure against another, a point for each instance (the thesis's Figures 5.1, 5.2 and 7.2).

use maud::{Markup, html};

use super::{Area, FAINT, GRID, Key, Scale, Swatch, document, legend, line, text};

const SIDE: f64 = 330.0;
/// The width of the strip, beyond a scale's end, for points that have no value on it.
const STRIP: f64 = 16.0;

pub struct Point {
    /// `None` for an unsolved instance.
    pub x: Option<f64>,
    pub y: Option<f64>,
    /// A position in the keys.
    pub key: usize,
    pub tooltip: String,
}

pub struct Scatter<'a> {
    pub x: (&'a str, Scale),
    pub y: (&'a str, Scale),
    /// Whether to draw the lines of equality and of a factor of ten. The scales must be the same.
    pub diagonals: bool,
    pub keys: &'a [Key],
    pub points: Vec<Point>,
}

impl Scatter<'_> {
    pub fn draw(&self) -> Markup {
        let (legend, legend_height) = legend(self.keys, Swatch::Patch, 70.0, SIDE + STRIP);
        let top = legend_height + 10.0 + STRIP;
        let area = Area { left: 70.0, top, right: 70.0 + SIDE, bottom: top + SIDE };
        let (far_x, far_y) = (area.right + STRIP / 2.0, area.top - STRIP / 2.0);
        let (radius, opacity) = if self.points.len() > 1000 { (1.8, 0.45) } else { (2.8, 0.65) };
        let content = html! {
            (legend)
            @if self.points.iter().any(|point| point.x.and(point.y).is_none()) { (strips(&area)) }
            (self.x.1.draw_below(&area, self.x.0))
            (self.y.1.draw_left(&area, self.y.0))
            @if self.diagonals { (self.diagonals(&area)) }
            g fill-opacity=(opacity) { @for point in &self.points {
                @let style = self.keys[point.key].1;
                circle cx=(point.x.map_or(far_x, |x| self.x.1.x(&area, x)))
                    cy=(point.y.map_or(far_y, |y| self.y.1.y(&area, y)))
                    r=(radius) fill=(style.fill()) stroke=[style.outline()]
                    { title { (point.tooltip) } }
            } }
        };
        let title = format!("{} against {}", self.y.0, self.x.0);
        document(area.right + STRIP + 10.0, area.bottom + 50.0, &title, content)
    }

    fn diagonals(&self, area: &Area) -> Markup {
        let scale = self.x.1;
        let decade = area.right - scale.x(area, scale.high / 10.0);
        let Area { left, top, right, bottom } = *area;
        html! {
            (line((left, bottom), (right, top), FAINT))
            g stroke-dasharray="3 4" {
                (line((left + decade, bottom), (right, top + decade), FAINT))
                (line((left, bottom - decade), (right - decade, top), FAINT))
            }
        }
    }
}

fn strips(area: &Area) -> Markup {
    html! {
        path d={ "M" (area.left) " " (area.top) "H" (area.right) "V" (area.bottom) "h" (STRIP)
            "V" (area.top - STRIP) "H" (area.left) "z" } fill=(GRID) fill-opacity="0.7" {}
        g font-size="11" fill=(FAINT) { (text(area.left - 8.0, area.top - 9.0, "end", "unsolved")) }
    }
}
