//! Results files. A record is written whole, in one call, when its run has been judged; so a killed
//! harness leaves at worst a torn last line, which readers skip and the next writer cuts off.

use std::collections::BTreeSet;
use std::fs::{self, File, TryLockError};
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use serde::Deserialize;

use super::{Record, VERSION};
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
fn parse(content: &[u8], path: &Path) -> Result<(Vec<Record>, usize)> {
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
    ensure!(version == VERSION, "format version {version}; this bench-sdsb reads {VERSION}");
    let record: Record = serde_json::from_slice(line).context(foreign)?;
    ensure!(record.limits.seconds > 0.0, "the time limit is not positive");
    Ok(record)
}

/// A results file that is open for writing, and locked against other writers.
pub struct Store {
    path: PathBuf,
    file: File,
    records: Vec<Record>,
}

impl Store {
    pub fn open(path: &Path) -> Result<Store> {
        files::make_parent(path)?;
        let mut file = open_locked(path)?;
        let content = fs::read(path)?;
        let (records, intact) = parse(&content, path)?;
        file.set_len(intact as u64)?;
        if content[..intact].last().is_some_and(|&byte| byte != b'\n') {
            file.write_all(b"\n")?;
        }
        Ok(Store { path: path.to_owned(), file, records })
    }

    pub fn records(&self) -> &[Record] {
        &self.records
    }

    pub fn append(&mut self, record: Record) -> Result<()> {
        let mut line = serde_json::to_vec(&record)?;
        line.push(b'\n');
        let written = self.file.write_all(&line);
        written.with_context(|| format!("cannot write {}", self.path.display()))?;
        self.records.push(record);
        Ok(())
    }

    /// Appends those of `records` that are not here yet.
    pub fn merge(&mut self, records: Vec<Record>) -> Result<()> {
        let identity = |r: &Record| (r.started, r.instance.name.clone(), r.solver.name.clone());
        let mut known: BTreeSet<_> = self.records.iter().map(identity).collect();
        let mut new = records.into_iter().filter(|record| known.insert(identity(record)));
        new.try_for_each(|record| self.append(record))?;
        Ok(self.file.sync_data()?)
    }

    /// Drops records. The file is replaced in one step, so a kill leaves the old one or the new.
    pub fn remove(&mut self, unwanted: impl Fn(&Record) -> bool) -> Result<()> {
        if !self.records.iter().any(&unwanted) {
            return Ok(());
        }
        // The draft's name must not be that of a file which someone wants to keep.
        let mut drafts =
            (0..).map(|number| self.path.with_added_extension(format!("draft{number}")));
        let draft = drafts.find(|path| !path.exists()).expect("some name is free");
        let mut kept = Store::open(&draft)?;
        kept.merge(self.records.iter().filter(|record| !unwanted(record)).cloned().collect())?;
        fs::rename(&draft, &self.path)?;
        kept.path.clone_from(&self.path);
        *self = kept;
        Ok(())
    }
}

/// A process that another thread is just starting holds a copy of the file, so closing ours would
/// not release the lock.
impl Drop for Store {
    fn drop(&mut self) {
        let _ = self.file.unlock();
    }
}

fn open_locked(path: &Path) -> Result<File> {
    let file = File::options().create(true).append(true).open(path);
    let file = file.with_context(|| format!("cannot write {}", path.display()))?;
    // Some cluster file systems have no locks, which is no reason to refuse them.
    if let Err(TryLockError::WouldBlock) = file.try_lock() {
        bail!("another run is writing {}; give each its own file, and merge them", path.display());
    }
    Ok(file)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::results::Outcome;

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
        Store::open(&paths[0]).unwrap().remove(|_| true).unwrap();
        assert_eq!(paths.map(|path| read(&path).unwrap().len()), [0, 1, 1]);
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
        first.remove(|record| record.instance.name == "a").unwrap();
        assert!(Store::open(&path).is_err());
        assert_eq!(read(&path).unwrap(), [sample("b")]);
    }
}
