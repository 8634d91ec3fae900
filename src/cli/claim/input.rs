//! The input of `prove` or `equiv`, read whole. If the file is meant for another command, the error
//! names that command.

use std::io::Read;
use std::path::Path;

use crate::Diagnostic;
use crate::cli::error::{Error, Result};
use crate::cli::files;
use crate::formats::{self, Kind};

/// What `parse` makes of the text at `path`, which should be of `kind` and at most `limit` MiB.
pub(in crate::cli) fn read<T>(
    path: &Path,
    kind: Kind,
    limit: u64,
    parse: impl FnOnce(&[u8]) -> Result<T>,
) -> Result<T> {
    let refusal = |cause: String| Error::in_file(path, Diagnostic::general(cause));
    let mut bytes = Vec::new();
    formats::text(files::open(path)?)
        .and_then(|text| text.take((limit << 20) + 1).read_to_end(&mut bytes))
        .map_err(|error| Error::in_file(path, error))?;
    let parsed = match bytes.len() as u64 > limit << 20 {
        true => Err(refusal(format!("the file is above the limit of {limit} MiB"))),
        false => parse(&bytes),
    };
    parsed.map_err(|error| {
        let other = Kind::of_text(&bytes[..]).filter(|&found| found != kind);
        other.and_then(advice).map_or(error, refusal)
    })
}

fn advice(kind: Kind) -> Option<String> {
    match kind {
        Kind::Cnf | Kind::Knf | Kind::Icnf | Kind::Clauses => {
            Some(format!("this is {}: solve it with 'stalsat FILE'", kind.name()))
        }
        // A formula with a syntax error looks like these if its first variable is `s`, `v` or `d`.
        Kind::Answer | Kind::Proof => None,
        _ => formats::hint::for_kind(kind),
    }
}
