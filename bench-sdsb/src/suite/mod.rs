//! A suite is the CNF or the WCNF files under a folder or in an archive. A file's family is its
//! subfolder; its group and known status come from an index.

mod archive;
mod find;
mod index;
mod location;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail, ensure};
use tempfile::TempDir;

use crate::files;
use crate::results::{InstanceInfo, Problem};
pub use index::Index;
pub use location::Location;

pub const INDEX_FILE: &str = "index.tsv";

#[derive(clap::Args, Default)]
pub struct SuiteArgs {
    /// A folder of formulas, a tar or zip archive of one, or a single file
    pub suite: PathBuf,
    /// A table with the columns file, group and status [default: index.tsv in the suite]
    #[arg(long, value_name = "FILE", help_heading = "Instances")]
    pub index: Option<PathBuf>,
    /// Take only the files named in FILE, one a line
    #[arg(long, value_name = "FILE", help_heading = "Instances")]
    pub list: Option<PathBuf>,
    #[command(flatten)]
    pub filter: Filter,
}

#[derive(clap::Args, Default)]
pub struct Filter {
    /// Take only these groups
    #[arg(long, value_name = "NAMES", value_delimiter = ',', help_heading = "Instances")]
    group: Vec<String>,
    /// Take only these families
    #[arg(long, value_name = "NAMES", value_delimiter = ',', help_heading = "Instances")]
    family: Vec<String>,
}

impl Filter {
    /// Keeps the items that pass. A name that matches nothing is an error, as it is likely a slip.
    pub fn apply<T>(&self, items: &mut Vec<T>, info: impl Fn(&T) -> &InstanceInfo) -> Result<()> {
        keep_named(items, "group", &self.group, |item| info(item).group.as_deref())?;
        keep_named(items, "family", &self.family, |item| Some(&info(item).family))
    }
}

fn keep_named<T>(
    items: &mut Vec<T>,
    kind: &str,
    wanted: &[String],
    name: impl Fn(&T) -> Option<&str>,
) -> Result<()> {
    let known: BTreeSet<&str> = items.iter().filter_map(&name).collect();
    if let Some(unknown) = wanted.iter().find(|name| !known.contains(name.as_str())) {
        bail!("there is no {kind} {unknown:?} among {known:?}");
    }
    items.retain(|item| wanted.is_empty() || wanted.iter().any(|w| Some(&**w) == name(item)));
    Ok(())
}

pub struct Member {
    /// Its hash is empty if the file cannot be read.
    pub info: InstanceInfo,
    /// For a name that is not UTF-8, the one that version 0.1.0 recorded, with U+FFFD in it.
    pub former_name: Option<String>,
    pub path: PathBuf,
}

impl Member {
    fn hash(&self) -> Result<String> {
        // Reading a named pipe would wait for ever.
        ensure!(
            self.path.metadata()?.is_file(),
            "it is neither a regular file nor a readable folder"
        );
        Ok(files::sha256(&files::read(&self.path)?))
    }
}

pub struct Suite {
    pub problem: Problem,
    /// In order of name.
    pub members: Vec<Member>,
    _unpacked: Option<TempDir>,
}

impl Suite {
    /// The instances of `problem` at `location`, which is that of `args.suite`.
    pub fn open(location: Location, problem: Problem, args: &SuiteArgs) -> Result<Suite> {
        let Location { root, start, unpacked } = location;
        let own_index = Some(root.join(INDEX_FILE)).filter(|path| path.is_file());
        let index = args.index.clone().or(own_index).map(|path| Index::read(&path, problem));
        let index = index.transpose()?.unwrap_or_default();

        let mut members = find::members(&root, &start, problem)?;
        let endings = find::endings(problem).join(" or ");
        ensure!(!members.is_empty(), "{} holds no {endings} files", args.suite.display());
        index.describe_all(members.iter_mut().map(|member| &mut member.info));
        if let Some(list) = &args.list {
            keep_listed(&mut members, list)?;
        }
        args.filter.apply(&mut members, |member| &member.info)?;
        for member in &mut members {
            match member.hash() {
                Ok(hash) => {
                    member.info.sha256 = hash;
                    index.confirm(&mut member.info);
                }
                Err(error) => eprintln!("error: {}: {error:#}", member.info.name),
            }
        }
        Ok(Suite { problem, members, _unpacked: unpacked })
    }
}

/// The name under which lists and indexes know a file, compressed or not.
fn listed_name(name: &str) -> String {
    files::uncompressed_name(name.trim_start_matches("./")).replace('\\', "/")
}

fn keep_listed(members: &mut Vec<Member>, list: &Path) -> Result<()> {
    let present: BTreeSet<String> = members.iter().map(|m| listed_name(&m.info.name)).collect();
    let mut wanted = BTreeSet::new();
    for (number, line) in (1..).zip(files::read_text(list)?.lines().map(str::trim)) {
        if !line.is_empty() && !line.starts_with('#') {
            let name = listed_name(line);
            ensure!(
                present.contains(&name),
                "{}:{number}: the suite has no {line:?}",
                list.display()
            );
            wanted.insert(name);
        }
    }
    ensure!(!wanted.is_empty(), "{} names no files", list.display());
    members.retain(|member| wanted.contains(&listed_name(&member.info.name)));
    Ok(())
}
