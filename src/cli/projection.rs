//! The variables on which listed models must differ: those of `--project`, or else those that the
//! file names in `c ind` and `c p show` lines.

use std::ops::RangeInclusive;
use std::path::Path;
use std::str::FromStr;

use super::error::{Error, Result};
use crate::Diagnostic;
use crate::formats::Input;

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

/// For each variable of `input`, whether its comments choose it, if they choose at all. Comments
/// that may have been meant to are added to its warnings.
pub(super) fn from_comments(path: &Path, input: &mut Input) -> Result<Option<Vec<bool>>> {
    let shown = std::mem::take(&mut input.shown);
    if let Some(error) = shown.error {
        return Err(Error::in_file(path, error));
    }
    input.warnings.extend(shown.doubts);
    if shown.lines.is_empty() {
        return Ok(None);
    }
    let num_vars = input.formula.num_vars();
    let mut chosen = vec![false; num_vars];
    for (line, vars) in shown.lines {
        if let Some(var) = vars.iter().find(|&&var| var > num_vars as u64) {
            let cause =
                format!("the projection names variable {var}, but the formula has {num_vars}");
            return Err(Error::in_file(path, Diagnostic::at(line, cause)));
        }
        vars.iter().for_each(|&var| chosen[var as usize - 1] = true);
    }
    Ok(Some(chosen))
}
