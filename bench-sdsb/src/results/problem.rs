//! The two problems on which solvers are raced. One results file or report is about one of them.

use std::fmt;

use anyhow::{Result, ensure};

use super::{Outcome, Record};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Problem {
    Sat,
    MaxSat,
}

impl Problem {
    /// The format version of its records. MaxSAT has its own, so that a reader that knows only SAT
    /// refuses those records and does not score them as SAT.
    pub fn version(self) -> u32 {
        match self {
            Problem::Sat => 1,
            Problem::MaxSat => 2,
        }
    }

    /// The problem that all `records` are about, which is SAT if there are none.
    pub fn of<'a>(records: impl IntoIterator<Item = &'a Record>) -> Result<Problem> {
        let mut problems = records.into_iter().map(Record::problem);
        let first = problems.next().unwrap_or(Problem::Sat);
        ensure!(
            problems.all(|problem| problem == first),
            "the results mix SAT and MaxSAT runs; keep each kind in files of its own"
        );
        Ok(first)
    }

    /// The ways in which its runs can end.
    pub fn outcomes(self) -> Vec<Outcome> {
        let optimum = (self == Problem::MaxSat).then_some(Outcome::Optimum);
        optimum.into_iter().chain(Outcome::OF_SAT).collect()
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(if *self == Problem::Sat { "SAT" } else { "MaxSAT" })
    }
}

impl Record {
    pub fn problem(&self) -> Problem {
        if self.version == Problem::MaxSat.version() { Problem::MaxSat } else { Problem::Sat }
    }

    /// Whether the run settles its instance. In MaxSAT a model does so only if it is optimal.
    pub fn is_solved(&self) -> bool {
        match self.outcome {
            Outcome::Sat => self.problem() == Problem::Sat,
            outcome => outcome.answer().is_some(),
        }
    }

    /// The cost with which a MaxSAT run is scored. A wrong answer has none.
    pub fn scored_cost(&self) -> Option<u64> {
        self.cost.filter(|_| self.outcome != Outcome::Wrong)
    }
}
