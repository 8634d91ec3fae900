//! `--project`: the variables on which listed models must differ.

use std::ops::RangeInclusive;
use std::str::FromStr;

use super::error::{Error, Result};

/// Ranges of DIMACS numbers.
#[derive(Clone)]
pub(super) struct Projection(Vec<RangeInclusive<usize>>);

impl FromStr for Projection {
    type Err = &'static str;

    fn from_str(text: &str) -> std::result::Result<Projection, &'static str> {
        let range = |part: &str| {
            let (first, last) = part.split_once('-').unwrap_or((part, part));
            let range = first.trim().parse().ok()?..=last.trim().parse().ok()?;
            (*range.start() > 0 && !range.is_empty()).then_some(range)
        };
        let ranges: Option<_> = text.split(',').map(range).collect();
        ranges.map(Projection).ok_or("expected variables and ascending ranges, such as 1-8,12")
    }
}

impl Projection {
    /// For each of `num_vars` variables, whether it is chosen.
    pub fn within(&self, num_vars: usize) -> Result<Vec<bool>> {
        let mut chosen = vec![false; num_vars];
        for (first, last) in self.0.iter().cloned().map(RangeInclusive::into_inner) {
            let beyond =
                || format!("--project names variable {last}, but the formula has {num_vars}");
            chosen.get_mut(first - 1..last).ok_or_else(|| Error::usage(beyond()))?.fill(true);
        }
        Ok(chosen)
    }
}
