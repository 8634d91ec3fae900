//! The files of a run that solves: the proof, the result, the statistics and the trace.

use std::io::{self, Write};
use std::path::PathBuf;

use super::error::Result;
use super::output::{self, Output};
use super::proof::ProofFile;
use super::summary::Verdict;
use super::target::Content;
use crate::Model;

/// Each file is written once. Writing it again does nothing.
pub(super) struct Records {
    proof: ProofFile,
    /// The paths of `result` and `json`, until [`Records::begin`] supplies the open files.
    unopened: Option<[Option<PathBuf>; 2]>,
    result: Option<Output>,
    json: Option<Output>,
    trace: Option<Output>,
}

impl Records {
    pub fn new(proof: ProofFile, result: Option<PathBuf>, json: Option<PathBuf>) -> Records {
        Records { proof, unopened: Some([result, json]), result: None, json: None, trace: None }
    }

    /// Takes the open files and empties them, so that a run that is killed does not leave an
    /// earlier run's answer to be mistaken for its own.
    pub fn begin(&mut self, [proof, result, json, trace]: [Option<Output>; 4]) -> Result {
        self.unopened = None;
        [self.result, self.json, self.trace] = [result, json, trace];
        let files = [&mut self.result, &mut self.json, &mut self.trace];
        files.into_iter().flatten().try_for_each(Output::empty)?;
        proof.map_or(Ok(()), |output| self.proof.connect(output))
    }

    /// Completes the proof and the trace. A run that was stopped while it read its input has no
    /// files yet, so the result and the statistics are opened here.
    pub fn end_search(&mut self, picture: &str) -> Result {
        if let Some([result, json]) = self.unopened.take() {
            let targets = [Content::Report.at(&result), Content::Report.at(&json)];
            [self.result, self.json] = output::open(targets, &[])?;
        }
        self.proof.finish()?;
        self.trace
            .take()
            .map_or(Ok(()), |trace| trace.write(|out| out.write_all(picture.as_bytes())))
    }

    /// Leaves the proof readable after an error. A failure here is ignored in favour of that error.
    pub fn abandon(&self) {
        let _ = self.proof.finish();
    }

    pub fn write_json(&mut self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result {
        self.json.take().map_or(Ok(()), |json| json.write(write))
    }

    pub fn write_result(&mut self, verdict: Verdict, model: Option<&Model>) -> Result {
        let Some(result) = self.result.take() else { return Ok(()) };
        result.write(|out| match (model, verdict) {
            (Some(model), _) => {
                writeln!(out, "SAT")?;
                output::write_lits(out, model.lits())
            }
            (None, Verdict::Unsatisfiable) => writeln!(out, "UNSAT"),
            (None, _) => writeln!(out, "INDET"),
        })
    }
}
