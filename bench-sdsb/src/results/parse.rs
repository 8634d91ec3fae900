//! Reads results files. A killed harness leaves at worst a torn last line, which is skipped.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use serde::Deserialize;

use super::{Outcome, Problem, Record};
use crate::files;

/// How every line begins.
const OPENING: &[u8] = b"{\"version\":";

/// Reads a results file, which a run may be writing.
pub fn read(path: &Path) -> Result<Vec<Record>> {
    Ok(parse(&files::read(path)?, path)?.0)
}

pub fn read_all(paths: &[PathBuf]) -> Result<Vec<Record>> {
    paths.iter().try_fold(Vec::new(), |mut records, path| {
        records.extend(read(path)?);
        Ok(records)
    })
}

/// The records, and the length of `content` without its torn last line.
pub fn parse(content: &[u8], path: &Path) -> Result<(Vec<Record>, usize)> {
    let mut records = Vec::new();
    let mut intact = 0;
    for (number, line) in (1..).zip(content.split_inclusive(|&byte| byte == b'\n')) {
        let text = line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(line).trim_ascii();
        if !text.is_empty() {
            let ours = text.starts_with(OPENING) || OPENING.starts_with(text);
            match parse_record(text) {
                Ok(record) => records.push(record),
                Err(_) if ours && !line.ends_with(b"\n") && !is_json(text) => break,
                Err(error) => return Err(error.context(format!("{}:{number}", path.display()))),
            }
        }
        intact += line.len();
    }
    Ok((records, intact))
}

fn is_json(text: &[u8]) -> bool {
    serde_json::from_slice::<serde::de::IgnoredAny>(text).is_ok()
}

fn parse_record(line: &[u8]) -> Result<Record> {
    #[derive(Deserialize)]
    struct Versioned {
        version: u32,
    }
    let foreign = "not a record of bench-sdsb";
    let Versioned { version } = serde_json::from_slice(line).context(foreign)?;
    let [sat, maxsat] = [Problem::Sat, Problem::MaxSat].map(Problem::version);
    ensure!(
        version == sat || version == maxsat,
        "format version {version}; this bench-sdsb reads {sat} and {maxsat}"
    );
    let foreign = || format!("{foreign} in format version {version}");
    let record: Record = serde_json::from_slice(line).with_context(foreign)?;
    let fits = match record.problem() {
        Problem::Sat => record.outcome != Outcome::Optimum,
        Problem::MaxSat => record.limits.grace_seconds.is_some(),
    };
    ensure!(fits, foreign());
    ensure!(record.limits.seconds > 0.0, "the time limit is not positive");
    Ok(record)
}
