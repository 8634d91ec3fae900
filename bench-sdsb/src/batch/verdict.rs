//! The outcome of a run on its own evidence, which is its output and the way in which it ended.

use std::path::Path;

use crate::cnf::{Cnf, Wcnf};
use crate::files;
use crate::process::{End, Finished};
use crate::results::{NO_MODEL, Outcome, Status};
use crate::solver::answer::{self, Answer};
use crate::solver::{Solver, maxsat};

/// What runtimes say when an allocation fails.
const OUT_OF_MEMORY: [&str; 4] =
    ["out of memory", "out-of-memory", "bad_alloc", "memory allocation of"];

/// The parts of a record that judge the run.
pub struct Verdict {
    pub outcome: Outcome,
    pub detail: Option<String>,
    /// The model of a CNF formula, if it holds.
    pub model: Option<Vec<i32>>,
    /// The cost of the model of a WCNF formula, if it holds.
    pub cost: Option<u64>,
    pub late_claim: Option<Outcome>,
    pub decided_by: Option<String>,
    pub deciding_pass: Option<String>,
}

impl Verdict {
    fn bare(outcome: Outcome) -> Verdict {
        Verdict {
            outcome,
            detail: None,
            model: None,
            cost: None,
            late_claim: None,
            decided_by: None,
            deciding_pass: None,
        }
    }

    fn explained(outcome: Outcome, detail: String) -> Verdict {
        Verdict { detail: Some(detail), ..Verdict::bare(outcome) }
    }

    fn of_failure(run: &Finished) -> Verdict {
        let detail = failure(run);
        let memout = OUT_OF_MEMORY.iter().any(|words| detail.to_lowercase().contains(words));
        Verdict::explained(if memout { Outcome::Memout } else { Outcome::Crash }, detail)
    }

    pub fn of_sat(solver: &Solver, run: &Finished, result: &Path, cnf: &Cnf) -> Verdict {
        let answer = match run.usage.end {
            End::TimeLimit => return Verdict::bare(Outcome::Timeout),
            End::MemoryLimit => return Verdict::bare(Outcome::Memout),
            End::Exit(code @ (0 | 10 | 20)) => Answer::read(&run.stdout, result, code),
            End::Exit(code) if solver.gave_up(code, &Answer::read(&run.stdout, result, code)) => {
                return Verdict::bare(Outcome::Unknown);
            }
            End::Exit(_) | End::Signal(_) => return Verdict::of_failure(run),
        };
        let (decided_by, deciding_pass) = (answer.decided_by.clone(), answer.deciding_pass.clone());
        let verdict = match answer {
            Answer { fault: Some(fault), .. } => Verdict::explained(Outcome::Wrong, fault),
            Answer { status: None, .. } => Verdict::bare(Outcome::Unknown),
            Answer { status: Some(Status::Unsat), .. } => Verdict::bare(Outcome::Unsat),
            Answer { model: None, .. } => Verdict::bare(Outcome::Sat),
            Answer { model: Some(model), .. } => match cnf.check_model(&model) {
                Ok(()) => Verdict { model: Some(model), ..Verdict::bare(Outcome::Sat) },
                Err(fault) => Verdict::explained(Outcome::Wrong, fault),
            },
        };
        Verdict { decided_by, deciding_pass, ..verdict }
    }

    /// After the time limit a model still counts, but a claim to have settled the instance does not.
    pub fn of_maxsat(run: &Finished, wcnf: &Wcnf) -> Verdict {
        let exit_code = run.exit_code.filter(|code| matches!(code, 0 | 10 | 20 | 30));
        let late = match run.usage.end {
            End::TimeLimit => true,
            End::MemoryLimit => return Verdict::bare(Outcome::Memout),
            _ if exit_code.is_some() => false,
            _ => return Verdict::of_failure(run),
        };
        let maxsat::Answer { claim, cost, fault } =
            maxsat::Answer::read(&run.stdout, exit_code, wcnf);
        let verdict = match (fault, claim, cost) {
            (Some(fault), ..) => Verdict::explained(Outcome::Wrong, files::printable(&fault)),
            (_, Some(Outcome::Optimum), Some(_)) if !late => Verdict::bare(Outcome::Optimum),
            (_, _, Some(_)) => Verdict::bare(Outcome::Sat),
            _ if late => Verdict::bare(Outcome::Timeout),
            (_, Some(Outcome::Unsat), _) => Verdict::bare(Outcome::Unsat),
            (_, Some(_), _) => Verdict::explained(Outcome::Unknown, NO_MODEL.to_owned()),
            (_, None, _) => Verdict::bare(Outcome::Unknown),
        };
        let late_claim = claim.filter(|&claim| late && claim != Outcome::Sat);
        Verdict { cost, late_claim, ..verdict }
    }
}

/// How a program ended, with the last that it said.
pub fn failure(run: &Finished) -> String {
    let words = [&run.stderr, &run.stdout].map(|path| answer::last_words(path));
    match words.iter().find(|words| !words.is_empty()) {
        Some(words) => format!("{}: {words}", run.usage.end),
        None => run.usage.end.to_string(),
    }
}
