//! Holds this version to what the release 0.1.0 offered. `docs/compatibility.md` has the policy.
//!
//! Everything under `0.1.0/` was written against that release, or by it, and is never edited.

// Much of the client only has to compile, and neither a new lint nor a new style may force an edit.
#[allow(warnings, clippy::all)]
#[rustfmt::skip]
#[path = "0.1.0/client/mod.rs"]
mod client;
mod commands;
mod statistics;

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use tempfile::TempDir;

fn released(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/release/0.1.0").join(path)
}

/// The lines of a released list that are neither empty nor comments.
fn entries(path: &str) -> Vec<String> {
    let text = fs::read_to_string(released(path)).unwrap();
    let lines = text.lines().filter(|line| !line.is_empty() && !line.starts_with('#'));
    let entries: Vec<String> = lines.map(String::from).collect();
    assert!(!entries.is_empty(), "{path} is empty");
    entries
}

/// A copy of the released inputs for the command to run in.
struct Inputs(TempDir);

impl Inputs {
    fn new() -> Inputs {
        let folder = TempDir::new().unwrap();
        for entry in fs::read_dir(released("inputs")).unwrap().map(Result::unwrap) {
            fs::copy(entry.path(), folder.path().join(entry.file_name())).unwrap();
        }
        Inputs(folder)
    }

    /// Runs the command with the arguments in `line`, which may end in `< FILE`.
    fn run(&self, line: &str) -> Output {
        let (args, stdin) = match line.split_once("< ") {
            Some((args, file)) => (args, File::open(self.0.path().join(file)).unwrap().into()),
            None => (line, Stdio::null()),
        };
        let mut command = Command::new(env!("CARGO_BIN_EXE_stalsat"));
        command.args(args.split_whitespace()).current_dir(&self.0).stdin(stdin).output().unwrap()
    }
}
