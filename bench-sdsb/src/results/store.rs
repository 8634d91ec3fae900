//! Writes results files. A record is written whole, in one call, when its run has been judged, and
//! a torn last line is cut off before the next. Records are dropped only in exchange for a new one.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, File, TryLockError};
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use serde::{Deserialize, Serialize};
use stalsat_archive::{Format, has_foreign_ending};

use super::parse::parse;
use super::{Problem, Record};
use crate::files;

/// The records that `--replace` supersedes: by solver, all but those on its spared instances.
#[derive(Default, Serialize, Deserialize)]
pub struct Outdated(pub BTreeMap<String, Spared>);

/// The keys of the instances on which a replaced solver keeps its records.
pub type Spared = BTreeSet<(String, String, Option<u64>)>;

impl Outdated {
    pub fn covers(&self, record: &Record) -> bool {
        let spared = self.0.get(&record.solver.name);
        spared.is_some_and(|spared| !spared.contains(&record.instance.owned_key()))
    }
}

/// A results file that is open for writing, and locked against other writers.
pub struct Store {
    path: PathBuf,
    file: File,
    records: Vec<Record>,
    /// These stay in the file until their solver has a new record.
    outdated: Outdated,
}

impl Store {
    pub fn open(path: &Path) -> Result<Store> {
        files::make_parent(path)?;
        let regular = path.metadata().map_or(true, |meta| meta.is_file());
        ensure!(regular, "{} cannot hold results: it is not a regular file", path.display());
        let mut file = open_locked(path)?;
        let content = fs::read(path)?;
        let (records, intact) = parse(&content, path)?;
        if Format::of_name(path).is_some() || has_foreign_ending(path) {
            eprintln!("warning: {} is written as plain text, despite its name", path.display());
        }
        file.set_len(intact as u64)?;
        if content[..intact].last().is_some_and(|&byte| byte != b'\n') {
            file.write_all(b"\n")?;
        }
        Ok(Store { path: path.to_owned(), file, records, outdated: Outdated::default() })
    }

    /// The records that count.
    pub fn records(&self) -> &[Record] {
        &self.records
    }

    pub fn outdate(&mut self, solver: &str, spared: Spared) {
        self.outdated.0.insert(solver.to_owned(), spared);
        self.records.retain(|record| !self.outdated.covers(record));
    }

    pub fn outdated(&self) -> &Outdated {
        &self.outdated
    }

    pub fn append(&mut self, record: Record) -> Result<()> {
        let mut line = serde_json::to_vec(&record)?;
        line.push(b'\n');
        let written = match self.outdated.0.contains_key(&record.solver.name) {
            true => self.exchange(&record.solver.name, &line),
            false => self.file.write_all(&line).map_err(Into::into),
        };
        written.with_context(|| format!("cannot write {}", self.path.display()))?;
        self.records.push(record);
        Ok(())
    }

    /// Appends those of `records` that are not here yet.
    pub fn merge(&mut self, records: Vec<Record>) -> Result<()> {
        Problem::of(self.records.iter().chain(&records))?;
        let identity = |Record { started, instance, solver, .. }: &Record| {
            (*started, instance.name.clone(), instance.shuffle, solver.name.clone())
        };
        let mut known: BTreeSet<_> = self.records.iter().map(identity).collect();
        let mut new = records.into_iter().filter(|record| known.insert(identity(record)));
        new.try_for_each(|record| self.append(record))?;
        Ok(self.file.sync_data()?)
    }

    /// Puts `new_line` in the place of the outdated records of `solver`, and keeps the other lines
    /// byte for byte. The file is replaced in one step, so a kill leaves the old or the new.
    fn exchange(&mut self, solver: &str, new_line: &[u8]) -> Result<()> {
        // If the path is a symbolic link, replace its target, so that the link stays valid.
        let path = self.path.canonicalize()?;
        let mut content = Vec::new();
        for line in fs::read(&path)?.split_inclusive(|&byte| byte == b'\n') {
            let goes = |old: &Record| old.solver.name == solver && self.outdated.covers(old);
            if !parse(line, &path)?.0.iter().any(goes) {
                content.extend_from_slice(line);
            }
        }
        content.extend_from_slice(new_line);
        let folder = path.parent().unwrap_or(&path);
        let mut draft = tempfile::Builder::new().append(true).tempfile_in(folder)?;
        draft.write_all(&content)?;
        draft.as_file().set_permissions(self.file.metadata()?.permissions())?;
        draft.as_file().sync_data()?;
        lock(draft.as_file(), &path)?;
        self.file = draft.persist(&path)?;
        self.outdated.0.remove(solver);
        Ok(())
    }
}

/// Unlocks explicitly. A child that another thread has just forked holds a copy of the descriptor,
/// so closing ours would not release the lock.
impl Drop for Store {
    fn drop(&mut self) {
        let _ = self.file.unlock();
    }
}

fn open_locked(path: &Path) -> Result<File> {
    let file = File::options().create(true).append(true).open(path);
    let file = file.with_context(|| format!("cannot write {}", path.display()))?;
    lock(&file, path)?;
    Ok(file)
}

fn lock(file: &File, path: &Path) -> Result<()> {
    // Some cluster file systems have no locks, which is no reason to refuse them.
    if let Err(TryLockError::WouldBlock) = file.try_lock() {
        bail!("another run is writing {}; give each its own file, and merge them", path.display());
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::results::{Outcome, read};

    fn sample(instance: &str) -> Record {
        Record::sample(instance, "s", Outcome::Sat, 1.0)
    }

    #[test]
    fn a_file_cut_at_any_byte_keeps_its_whole_records_and_takes_more() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("results");
        Store::open(&path).unwrap().merge(vec![sample("a"), sample("b")]).unwrap();
        let whole = fs::read(&path).unwrap();
        for length in whole.len() / 2..whole.len() {
            fs::write(&path, &whole[..length]).unwrap();
            Store::open(&path).unwrap().append(sample("c")).unwrap();
            let names: String = read(&path).unwrap().iter().map(|r| &*r.instance.name).collect();
            assert_eq!(names, if length == whole.len() - 1 { "abc" } else { "ac" });
        }
    }

    #[test]
    fn foreign_and_newer_files_are_refused_and_left_alone() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("results");
        for (content, cause) in [("my notes", "not a record"), ("{\"version\":2}", "version 2")] {
            fs::write(&path, content).unwrap();
            assert!(format!("{:#}", Store::open(&path).err().unwrap()).contains(cause));
            assert_eq!(fs::read_to_string(&path).unwrap(), content);
        }
    }

    #[test]
    fn dropping_records_leaves_the_files_beside_alone() {
        let folder = tempfile::tempdir().unwrap();
        let names = ["results", "results.new", "results.draft0"];
        let paths = names.map(|name| folder.path().join(name));
        for path in &paths {
            Store::open(path).unwrap().merge(vec![sample("a")]).unwrap();
        }
        let mut store = Store::open(&paths[0]).unwrap();
        store.outdate("s", Spared::new());
        store.append(sample("b")).unwrap();
        assert_eq!(
            paths.map(|path| read(&path).unwrap()),
            ["b", "a", "a"].map(|name| [sample(name)])
        );
    }

    #[test]
    fn the_lock_ends_with_the_store_even_if_a_copy_of_its_file_lives_on() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("results");
        let _inherited = Store::open(&path).unwrap().file.try_clone().unwrap();
        assert!(Store::open(&path).is_ok());
    }

    #[test]
    fn one_file_has_one_writer() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("results");
        let mut first = Store::open(&path).unwrap();
        first.merge(vec![sample("a"), sample("b")]).unwrap();
        first.outdate("s", Spared::new());
        first.append(sample("c")).unwrap();
        assert!(Store::open(&path).is_err());
        assert_eq!(read(&path).unwrap(), [sample("c")]);
    }
}
