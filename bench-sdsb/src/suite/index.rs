//! A suite's index: a table of tab-separated columns, found by their names in the first line.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use anyhow::{Context, Result, bail};

use super::listed_name;
use crate::files;
use crate::results::{InstanceInfo, Problem, Status};

struct Entry {
    group: Option<String>,
    status: Option<Status>,
    optimum: Option<u64>,
    /// The whole hash or its first digits.
    sha256: String,
}

#[derive(Default)]
pub struct Index(BTreeMap<String, Entry>);

impl Index {
    /// For MaxSAT, a status may also be a number, which is the optimum.
    pub fn read(path: &Path, problem: Problem) -> Result<Index> {
        let text = files::read_text(path)?;
        let mut rows = text.lines().map(|line| line.split('\t').map(unquote).collect::<Vec<_>>());
        let header = rows.next().unwrap_or_default();
        let column = |name: &str| header.iter().position(|title| title.eq_ignore_ascii_case(name));
        column("file").with_context(|| {
            format!(
                "{}:1: no column is named `file`; columns are separated by tabs",
                path.display()
            )
        })?;
        let mut index = Index::default();
        let mut disputed = BTreeSet::new();
        for (number, row) in (2..).zip(rows) {
            let cell = |name: &str| {
                let text = column(name).and_then(|position| row.get(position));
                text.map(String::as_str).filter(|text| !matches!(*text, "" | "-"))
            };
            let Some(file) = cell("file") else { continue };
            let optimum = cell("status").filter(|_| problem == Problem::MaxSat);
            let optimum: Option<u64> = optimum.and_then(|text| text.parse().ok());
            let status = match cell("status").map(str::to_uppercase).as_deref() {
                _ if optimum.is_some() => Some(Status::Sat),
                Some("SAT" | "SATISFIABLE") => Some(Status::Sat),
                Some("UNSAT" | "UNSATISFIABLE") => Some(Status::Unsat),
                Some("UNKNOWN" | "?") | None => None,
                Some(other) => {
                    let cost = if problem == Problem::MaxSat { "a cost, " } else { "" };
                    bail!(
                        "{}:{number}: {other:?} is not {cost}SAT, UNSAT or unknown",
                        path.display()
                    )
                }
            };
            let group = cell("group").map(files::printable);
            let sha256 = cell("sha256").unwrap_or_default().to_lowercase();
            let name = listed_name(file);
            let earlier = index.0.get(&name).and_then(|earlier| earlier.status);
            if earlier.zip(status).is_some_and(|(a, b)| a != b) {
                let (path, file) = (path.display(), files::printable(file));
                eprintln!(
                    "warning: {path}:{number}: {file} is both SAT and UNSAT; its status is unknown"
                );
                disputed.insert(name.clone());
            }
            let earlier = index.0.get(&name).and_then(|earlier| earlier.optimum);
            if earlier.zip(optimum).is_some_and(|(a, b)| a != b) {
                let (path, file) = (path.display(), files::printable(file));
                eprintln!("warning: {path}:{number}: {file} has two optima; its status is unknown");
                disputed.insert(name.clone());
            }
            let status = status.filter(|_| !disputed.contains(&name));
            let optimum = optimum.filter(|_| status.is_some());
            index.0.insert(name, Entry { group, status, optimum, sha256 });
        }
        Ok(index)
    }

    /// Gives each instance its group and status, and warns if the index knows none of them.
    pub fn describe_all<'a>(&self, infos: impl Iterator<Item = &'a mut InstanceInfo>) {
        let mut unused = !self.0.is_empty();
        for info in infos {
            if let Some(entry) = self.0.get(&listed_name(&info.name)) {
                (info.group, info.status) = (entry.group.clone(), entry.status);
                info.optimum = entry.optimum;
                unused = false;
            }
        }
        if unused {
            eprintln!("warning: the index names none of the instances, so it checks no answer");
        }
    }

    /// Clears the status and the optimum of a file whose hash differs from that in the index.
    pub fn confirm(&self, info: &mut InstanceInfo) {
        let entry = self.0.get(&listed_name(&info.name));
        if entry.is_some_and(|entry| !info.sha256.starts_with(&entry.sha256)) {
            eprintln!(
                "warning: {} has another hash in the index; its status is unknown",
                info.name
            );
            (info.status, info.optimum) = (None, None);
        }
    }
}

/// Spreadsheets put quotes around some cells.
fn unquote(cell: &str) -> String {
    let cell = cell.trim();
    let inner = cell.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
    inner.map_or_else(|| cell.to_owned(), |inner| inner.replace("\"\"", "\""))
}
