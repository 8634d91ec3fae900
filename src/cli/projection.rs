//! The variables on which listed models must differ, as a file names them in `c ind` and `c p show`
//! lines.

use std::path::Path;

use super::error::{Error, Result};
use crate::Diagnostic;
use crate::formats::Input;

/// For each variable of `input`, whether the projection lines name it; `None` if there are no such
/// lines. A comment that only resembles such a line adds a warning to `input`.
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
