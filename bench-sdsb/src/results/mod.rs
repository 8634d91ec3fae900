//! What is kept of each run. A results file has one JSON record a line, and each line stands alone,
//! so files can be appended to, cut short and joined.

mod correct;
mod machine;
mod parse;
mod problem;
mod store;

use std::fmt;

use serde::{Deserialize, Serialize};

pub use machine::Machine;
pub use parse::{read, read_all};
pub use problem::Problem;
pub use store::{Outdated, Spared, Store};

use crate::process::{Limits, Usage};

/// One run of one solver on one instance.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Record {
    /// The version of the format, which also tells the [`Problem`].
    pub version: u32,
    pub instance: InstanceInfo,
    pub solver: SolverInfo,
    pub outcome: Outcome,
    /// Whether the answer's model or proof was checked and found good.
    pub verified: bool,
    /// In MaxSAT, the recomputed cost of a model that holds, even if the answer is otherwise wrong.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub cost: Option<u64>,
    /// In MaxSAT, `Optimum` or `Unsat` if the solver said so after the time limit.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub late_claim: Option<Outcome>,
    /// Why the answer is wrong, or how the solver failed.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub detail: Option<String>,
    /// The part of stalsat that gave the verdict, if its comments say so.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub decided_by: Option<String>,
    /// The pass in whose turn the verdict came, likewise.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub deciding_pass: Option<String>,
    pub usage: Usage,
    pub limits: Limits,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub proof: Option<Proof>,
    /// Kept only for cubes, where it is the result.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub model: Option<Vec<i32>>,
    pub machine: Machine,
    /// How many runs shared the machine.
    pub jobs: usize,
    /// Microseconds since 1970.
    pub started: u64,
}

/// The detail of an UNSAT answer that left no file for the checker.
pub const NO_PROOF: &str = "the file of {proof} is missing";

/// The detail of a MaxSAT answer that claims a model and prints none.
pub const NO_MODEL: &str = "there is no `v` line";

impl Record {
    /// Whether this run shows its instance to be unsatisfiable.
    pub fn refutes(&self, needs_proof: bool) -> bool {
        self.outcome == Outcome::Unsat && (self.verified || !needs_proof)
    }

    /// Whether the solver was to write a proof of its UNSAT answer, and did not.
    pub fn lacks_proof(&self) -> bool {
        self.detail.as_deref() == Some(NO_PROOF)
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct InstanceInfo {
    /// The path within the suite.
    pub name: String,
    pub family: String,
    pub group: Option<String>,
    /// Of the content, decompressed but neither cleaned nor shuffled.
    pub sha256: String,
    /// What the suite's index says.
    pub status: Option<Status>,
    /// The least cost of a MaxSAT instance, if the index gives it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub optimum: Option<u64>,
    pub shuffle: Option<u64>,
}

impl InstanceInfo {
    pub fn new(name: String, family: String) -> InstanceInfo {
        let sha256 = String::new();
        InstanceInfo {
            name,
            family,
            group: None,
            sha256,
            status: None,
            optimum: None,
            shuffle: None,
        }
    }

    /// What tells one instance from another.
    pub fn key(&self) -> (&str, &str, Option<u64>) {
        (&self.name, &self.sha256, self.shuffle)
    }

    pub fn owned_key(&self) -> (String, String, Option<u64>) {
        (self.name.clone(), self.sha256.clone(), self.shuffle)
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SolverInfo {
    pub name: String,
    pub command: String,
    pub version: Option<String>,
    /// Of the executable: it tells builds apart that report the same version.
    pub sha256: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Proof {
    pub bytes: u64,
    pub check_seconds: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    Sat,
    Unsat,
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(if *self == Status::Sat { "SAT" } else { "UNSAT" })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Outcome {
    Sat,
    Unsat,
    /// The solver gave up by itself.
    Unknown,
    Timeout,
    Memout,
    Crash,
    Wrong,
    /// A model of a MaxSAT instance that the solver says is optimal.
    Optimum,
}

impl Outcome {
    pub const OF_SAT: [Outcome; 7] = {
        use Outcome::*;
        [Sat, Unsat, Unknown, Timeout, Memout, Crash, Wrong]
    };

    pub fn answer(self) -> Option<Status> {
        match self {
            Outcome::Sat | Outcome::Optimum => Some(Status::Sat),
            Outcome::Unsat => Some(Status::Unsat),
            _ => None,
        }
    }

    /// The word that the results file uses.
    pub fn name(self) -> &'static str {
        ["sat", "unsat", "unknown", "timeout", "memout", "crash", "wrong", "optimum"][self as usize]
    }
}

#[cfg(test)]
impl Record {
    /// An unverified run under a limit of ten seconds.
    pub fn sample(instance: &str, solver: &str, outcome: Outcome, seconds: f64) -> Record {
        let line = serde_json::json!({
            "version": Problem::Sat.version(),
            "instance": {"name": instance, "family": instance.split('/').next(), "sha256": "00"},
            "solver": {"name": solver, "command": solver},
            "outcome": outcome,
            "verified": false,
            "usage": {"end": {"exit": 0}, "wall_seconds": seconds, "cpu_seconds": seconds,
                      "peak_kib": 1, "strays": 0},
            "limits": {"seconds": 10.0},
            "machine": {"host": "h", "system": "s", "cores": 1},
            "jobs": 1,
            "started": 0,
        });
        serde_json::from_value(line).unwrap()
    }
}
