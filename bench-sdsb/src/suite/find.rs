//! Finds the formulas under a folder, and warns of files that look like formulas but are not run.

use std::ffi::OsStr;
use std::path::Path;

use anyhow::Result;
use walkdir::{DirEntry, WalkDir};

use super::Member;
use crate::files;
use crate::results::{InstanceInfo, Problem};
use crate::text::{counted, spelt};

/// Parts of a name, after a dot, which suggest that a file holds formulas.
const LOOKALIKES: [&str; 10] =
    ["cnf", "dimacs", "icnf", "knf", "wcnf", "xcnf", "7z", "tar", "tgz", "zip"];

/// How the names of a problem's instances end.
pub fn endings(problem: Problem) -> &'static [&'static str] {
    match problem {
        Problem::Sat => &[".cnf", ".dimacs"],
        Problem::MaxSat => &[".wcnf"],
    }
}

pub fn is_formula(path: &Path, problem: Problem) -> bool {
    let name = path.to_string_lossy().to_lowercase();
    endings(problem).iter().any(|ending| files::uncompressed_name(&name).ends_with(ending))
}

/// Hidden files, and what macOS adds to archives.
pub fn is_clutter(name: &OsStr) -> bool {
    name.as_encoded_bytes().starts_with(b".") || name == "__MACOSX"
}

fn walk(start: &Path) -> impl Iterator<Item = walkdir::Result<DirEntry>> {
    let walk = WalkDir::new(start).follow_links(true).sort_by_file_name().into_iter();
    walk.filter_entry(|entry| entry.depth() == 0 || !is_clutter(entry.file_name()))
}

/// MaxSAT if there are WCNF files at or below `start` and no CNF files, not even unreadable ones.
pub fn problem(start: &Path) -> Problem {
    let holds = |problem| {
        walk(start).any(|entry| match entry {
            Ok(entry) => !entry.file_type().is_dir() && is_formula(entry.path(), problem),
            Err(error) => error.path().is_some_and(|path| is_formula(path, problem)),
        })
    };
    if !holds(Problem::Sat) && holds(Problem::MaxSat) { Problem::MaxSat } else { Problem::Sat }
}

/// The formulas at or below `start`, with names that begin at `root`. A folder or link that cannot
/// be followed may hide formulas, so it is a member too, which will prove unreadable.
pub fn members(root: &Path, start: &Path, problem: Problem) -> Result<Vec<Member>> {
    let (mut members, mut left_out) = (Vec::new(), Vec::new());
    for entry in walk(start) {
        match entry {
            Ok(entry) if entry.file_type().is_dir() => {}
            Ok(entry) if is_formula(entry.path(), problem) => {
                members.push(member(root, entry.path())?)
            }
            Ok(entry) => {
                let name = entry.file_name().to_string_lossy().to_lowercase();
                if name.split('.').skip(1).any(|part| LOOKALIKES.contains(&part)) {
                    left_out.push(text(entry.path().strip_prefix(root)?));
                }
            }
            // A link to a folder above it leads only to files that are found anyway.
            Err(error) if error.loop_ancestor().is_some() => {}
            Err(error) => match error.path().filter(|_| error.depth() > 0) {
                Some(path) if path.file_name().is_some_and(is_clutter) => {}
                Some(path) => members.push(member(root, path)?),
                None => return Err(error.into()),
            },
        }
    }
    if let Some(first) = left_out.first() {
        let files = counted(left_out.len(), "file");
        let endings = endings(problem).join(" or ");
        eprintln!("warning: left out for not being {endings}: {files}, such as {first}");
    }
    Ok(members)
}

fn member(root: &Path, path: &Path) -> Result<Member> {
    let relative = path.strip_prefix(root)?;
    let folder = relative.parent().filter(|folder| !folder.as_os_str().is_empty());
    let family = folder.or(root.file_name().map(Path::new)).unwrap_or(root);
    let lossy = || files::printable(&relative.to_string_lossy());
    Ok(Member {
        info: InstanceInfo::new(text(relative), text(family)),
        former_name: relative.to_str().is_none().then(lossy),
        path: path.to_owned(),
    })
}

fn text(path: &Path) -> String {
    files::printable(&spelt(path.as_os_str().as_encoded_bytes()))
}
