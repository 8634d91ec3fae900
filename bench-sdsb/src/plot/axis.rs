//! Scales, their ticks, and the frame that they draw around a plot.

use maud::{Markup, html};

use super::{Area, GRID, INK, line, px, text};

#[derive(Clone, Copy)]
pub struct Scale {
    low: f64,
    pub(super) high: f64,
    logarithmic: bool,
}

impl Scale {
    /// From zero to a little over `count`.
    pub(super) fn counting(count: usize) -> Scale {
        Scale { low: 0.0, high: count.max(1) as f64 * 1.04, logarithmic: false }
    }

    /// Logarithmic, over the whole decades that hold the positive `values`.
    pub fn spanning(values: impl Iterator<Item = f64> + Clone) -> Scale {
        let decades = values.filter(|&value| value > 0.0).map(f64::log10);
        let low = decades.clone().reduce(f64::min).unwrap_or(0.0).floor();
        let high = decades.fold(low + 1.0, f64::max).ceil();
        Scale { low: 10f64.powf(low), high: 10f64.powf(high), logarithmic: true }
    }

    /// Logarithmic, from just under the least of `times` to `limit`.
    pub fn seconds(times: impl Iterator<Item = f64>, limit: f64) -> Scale {
        let least = times.fold(limit / 10.0, f64::min).max(1e-6);
        let decade = 10f64.powf(least.log10().floor());
        let low = if least >= 5.0 * decade { 5.0 * decade } else { decade };
        Scale { low, high: limit, logarithmic: true }
    }

    /// How far along `value` lies, from 0 to 1.
    fn fraction(&self, value: f64) -> f64 {
        let warp = |value: f64| if self.logarithmic { value.ln() } else { value };
        let value = value.clamp(self.low, self.high);
        (warp(value) - warp(self.low)) / (warp(self.high) - warp(self.low))
    }

    pub(super) fn x(&self, area: &Area, value: f64) -> f64 {
        px(area.left + self.fraction(value) * (area.right - area.left))
    }

    pub(super) fn y(&self, area: &Area, value: f64) -> f64 {
        px(area.bottom - self.fraction(value) * (area.bottom - area.top))
    }

    /// The values that get a tick, with a label for the major ones.
    fn ticks(&self) -> Vec<(f64, Option<String>)> {
        let mut ticks = Vec::new();
        if self.logarithmic {
            for power in self.low.log10().floor() as i32..=self.high.log10().ceil() as i32 {
                let decade = 10f64.powi(power);
                ticks.push((decade, Some(power_of_ten(power))));
                ticks.extend((2..10).map(|digit| (f64::from(digit) * decade, None)));
            }
            // Label the scale's end, the time limit, unless it is too near the last decade's label.
            if self.high / 10f64.powf((self.high * 1.001).log10().floor()) > 2.9 {
                ticks.push((self.high, Some(self.high.to_string())));
            }
        } else {
            let steps = (0..).flat_map(|power| [1, 2, 5].map(|digit| digit * 10usize.pow(power)));
            let step = steps.into_iter().find(|&step| self.high / step as f64 <= 8.0).unwrap_or(1);
            ticks.extend((0..=8).map(|n| ((n * step) as f64, Some((n * step).to_string()))));
        }
        ticks.retain(|(value, _)| (self.low * 0.999..=self.high * 1.001).contains(value));
        ticks
    }

    pub(super) fn draw_below(&self, area: &Area, title: &str) -> Markup {
        html! {
            @for (value, label) in self.ticks() {
                @let x = self.x(area, value);
                @if let Some(label) = &label {
                    (line((x, area.top), (x, area.bottom), GRID))
                    (text(x, area.bottom + 19.0, "middle", label))
                }
                (line((x, area.bottom), (x, area.bottom + tick_length(&label)), INK))
            }
            (line((area.left, area.bottom), (area.right, area.bottom), INK))
            (text((area.left + area.right) / 2.0, area.bottom + 39.0, "middle", title))
        }
    }

    pub(super) fn draw_left(&self, area: &Area, title: &str) -> Markup {
        html! {
            @for (value, label) in self.ticks() {
                @let y = self.y(area, value);
                @if let Some(label) = &label {
                    (line((area.left, y), (area.right, y), GRID))
                    (text(area.left - 8.0, y + 4.5, "end", label))
                }
                (line((area.left - tick_length(&label), y), (area.left, y), INK))
            }
            (line((area.left, area.top), (area.left, area.bottom), INK))
            g transform="rotate(-90)" {
                (text(-(area.top + area.bottom) / 2.0, area.left - 52.0, "middle", title))
            }
        }
    }
}

fn tick_length(label: &Option<String>) -> f64 {
    if label.is_some() { 5.0 } else { 2.5 }
}

fn power_of_ten(power: i32) -> String {
    match power {
        -4..=2 => format!("{:.*}", (-power).max(0) as usize, 10f64.powi(power)),
        3..=5 => format!("{}k", 10u32.pow(power as u32 - 3)),
        6..=8 => format!("{}M", 10u32.pow(power as u32 - 6)),
        _ => format!("1e{power}"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(scale: Scale) -> Vec<String> {
        scale.ticks().into_iter().filter_map(|tick| tick.1).collect()
    }

    #[test]
    fn ticks_are_round_numbers_within_the_scale() {
        assert_eq!(
            labels(Scale::seconds([0.007].into_iter(), 30.0)),
            ["0.01", "0.1", "1", "10", "30"]
        );
        assert_eq!(labels(Scale::counting(281)), ["0", "50", "100", "150", "200", "250"]);
        assert_eq!(labels(Scale::spanning([0.0, 200.0, 3000.0].into_iter())), ["100", "1k", "10k"]);
    }

    #[test]
    fn a_scale_without_data_still_places_values() {
        let none = std::iter::empty();
        for scale in [Scale::seconds(none.clone(), 1.0), Scale::spanning(none), Scale::counting(0)]
        {
            assert_eq!((scale.fraction(0.0), scale.fraction(1e9)), (0.0, 1.0));
        }
    }
}
