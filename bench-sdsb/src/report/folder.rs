//! Writes a report's files. An earlier report is overwritten, but no other file of the same name:
//! `--out` may be a folder in which someone has an `index.html` or a `runs.csv` of their own.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use anyhow::{Result, ensure};

use crate::files;

/// By file ending, the marks of a report: each file that it writes has one of them near its start.
const MARKS: [(&str, &[&str]); 4] = [
    (
        ".html",
        &[
            "<title>SAT solvers compared: ",
            "<title>MaxSAT solvers compared: ",
            "<title>From clauses to BDD constraints<",
            "<title>The dilemma method against CDCL<",
        ],
    ),
    (".svg", &[r#"font-family="Helvetica, Arial, sans-serif" font-size="13" fill="#]),
    (
        ".md",
        &[
            "Solved / PAR-2 in seconds. ",
            super::maxsat::HEADING,
            "# The dilemma method against CDCL\n",
        ],
    ),
    (".csv", &["instance,family,group,", "by,name,solver,files,"]),
];

/// Fails if writing a file of one of these names would destroy something other than a report.
pub fn check<'a>(folder: &Path, names: impl IntoIterator<Item = &'a str>) -> Result<()> {
    for name in names {
        let (path, mut start) = (folder.join(name), Vec::new());
        files::if_present(&path, |path| File::open(path)?.take(4096).read_to_end(&mut start))?;
        let start = String::from_utf8_lossy(&start);
        let mut marks = MARKS.iter().filter(|kind| name.ends_with(kind.0)).flat_map(|kind| kind.1);
        ensure!(
            start.is_empty() || marks.any(|mark| start.contains(mark)),
            "{} is not part of a report; move it, or choose another folder",
            path.display()
        );
    }
    Ok(())
}

/// Writes all the files, given by name and content, or none if one is in the way.
pub fn write(folder: &Path, contents: &[(&str, &str)]) -> Result<()> {
    check(folder, contents.iter().map(|&(name, _)| name))?;
    contents.iter().try_for_each(|(name, content)| files::write(&folder.join(name), content))?;
    eprintln!("The report is in {}", folder.join(super::page::FILE).display());
    Ok(())
}
