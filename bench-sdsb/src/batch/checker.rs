//! The check of a proof. Only the checker's `s` line is a verdict, because exit codes mislead in
//! both directions: drat-trim exits with 0 when it runs out of time and with 1 after some proofs
//! that it verifies, and any checker exits with an error when it crashes.

use std::path::Path;

use anyhow::Result;

use super::failure;
use crate::cnf::Cnf;
use crate::process::{Launcher, Limits};
use crate::results::{NO_PROOF, Outcome, Proof, Record};
use crate::solver::{Paths, Template, answer};

/// The program that judges proofs.
pub struct Checker {
    pub template: Template,
    pub limits: Limits,
}

impl Checker {
    /// Adds the verdict on its proof to the record of an UNSAT answer. Gives `None` if the launcher
    /// stopped during the check.
    pub(super) fn judge(
        &self,
        mut record: Record,
        cnf: &Cnf,
        paths: &Paths,
        launcher: &Launcher,
        folder: &Path,
    ) -> Result<Option<Record>> {
        let bytes = paths.proof.metadata().map_or(0, |meta| meta.len());
        // An empty clause is its own refutation, and `rate` panics on a formula that has one.
        if cnf.clauses().any(<[i32]>::is_empty) {
            let proof = Some(Proof { bytes, check_seconds: 0.0 });
            return Ok(Some(Record { verified: true, proof, ..record }));
        }
        let Some(check) = launcher.run(&self.template.argv(paths), self.limits, folder)? else {
            return Ok(None);
        };
        record.proof = Some(Proof { bytes, check_seconds: check.usage.wall_seconds });
        // `stalsat check` says NOT VERIFIED also of a proof that it cannot read, and adds this line.
        let abstains = [&check.stdout, &check.stderr].iter().any(|said| says(said, "c not judged"));
        match (says(&check.stdout, "s VERIFIED"), says(&check.stdout, "s NOT VERIFIED")) {
            (true, false) => record.verified = true,
            (false, true) if !abstains => {
                record.outcome = Outcome::Wrong;
                record.detail = Some(format!("the checker rejects the proof: {}", failure(&check)));
            }
            _ if !paths.proof.exists() => record.detail = Some(NO_PROOF.to_owned()),
            _ => record.detail = Some(format!("the proof is unchecked: {}", failure(&check))),
        }
        Ok(Some(record))
    }
}

/// drat-trim writes its verdict over a progress bar, after a carriage return.
fn says(output: &Path, verdict: &str) -> bool {
    answer::lines(output).any(|line| line.split('\r').any(|part| part.trim() == verdict))
}
