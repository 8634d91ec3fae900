//! What a MaxSAT solver said, in the format of the MaxSAT Evaluation.
//!
//! The `v` lines between two `o` or `s` lines are one model, and the last model counts. The output
//! of a solver that was killed may stop anywhere, so its unfinished end is not held against it.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::Path;

use super::answer::verdict;
use crate::cnf::Wcnf;
use crate::results::{Outcome, Status};

#[derive(Debug, Default, PartialEq)]
pub struct Answer {
    /// `Optimum`, `Sat` or `Unsat`.
    pub claim: Option<Outcome>,
    /// The cost of the model, as the harness has computed it, if the model holds.
    pub cost: Option<u64>,
    /// Set where the model is false, or the output contradicts itself or is garbled.
    pub fault: Option<String>,
}

impl Answer {
    /// Reads and checks an answer. There is no `exit_code` if the solver was cut off.
    pub fn read(stdout: &Path, exit_code: Option<i32>, wcnf: &Wcnf) -> Answer {
        let (mut said, mut line) = (Transcript::default(), Vec::new());
        if let Ok(mut file) = File::open(stdout).map(BufReader::new) {
            while file.read_until(b'\n', &mut line).is_ok_and(|length| length > 0) {
                if exit_code.is_some() || line.ends_with(b"\n") {
                    said.hear(String::from_utf8_lossy(&line).trim());
                }
                line.clear();
            }
        }
        let is_torn = |last: &Printed| !last.literals().is_ok_and(|all| wcnf.is_assigned_by(&all));
        if exit_code.is_none() && said.in_model && said.last.as_ref().is_some_and(is_torn) {
            said.last = said.previous.take();
        }
        let claim = match exit_code.filter(|_| !said.has_s_line) {
            Some(10) => Some(Outcome::Sat),
            Some(20) => Some(Outcome::Unsat),
            Some(30) => Some(Outcome::Optimum),
            _ => said.claim,
        };
        let mut answer = Answer { claim, ..Answer::default() };
        answer.fault = answer.check(&said, exit_code, wcnf).err();
        answer
    }

    fn check(&mut self, said: &Transcript, exit: Option<i32>, wcnf: &Wcnf) -> Result<(), String> {
        if let Some(model) = &said.last {
            let cost = wcnf.cost(&model.literals()?)?;
            self.cost = Some(cost);
            // A solver that was cut off may have announced a better model than it got to print.
            let stated = if exit.is_some() { &said.cost } else { &model.announced };
            if let Some(stated) = stated.as_ref().filter(|stated| stated.parse() != Ok(cost)) {
                return Err(format!(
                    "the last `o` line says {stated:.40}, but the model costs {cost}"
                ));
            }
        }
        let says_unsat = self.claim == Some(Outcome::Unsat) || exit == Some(20);
        let says_sat = self.claim.and_then(Outcome::answer) == Some(Status::Sat)
            || self.cost.is_some()
            || matches!(exit, Some(10 | 30));
        if said.wavers || self.claim.is_some() && says_sat && says_unsat {
            return Err("the solver says both SAT and UNSAT".to_owned());
        }
        Ok(())
    }
}

#[derive(Default)]
struct Transcript {
    claim: Option<Outcome>,
    has_s_line: bool,
    /// Whether one `s` line says that there is a model and another that there is none.
    wavers: bool,
    /// The text of the last `o` line.
    cost: Option<String>,
    last: Option<Printed>,
    previous: Option<Printed>,
    /// Whether a further `v` line would continue the last model.
    in_model: bool,
}

impl Transcript {
    fn hear(&mut self, line: &str) {
        let (kind, rest) = line.split_once([' ', '\t']).unwrap_or((line, ""));
        match kind {
            "v" if self.in_model => {
                self.last.get_or_insert_default().lines.push(rest.trim().into())
            }
            "v" => {
                let model =
                    Printed { lines: vec![rest.trim().into()], announced: self.cost.clone() };
                self.previous = self.last.replace(model);
            }
            "o" => self.cost = rest.split_whitespace().next().map(str::to_owned),
            "s" => self.status(rest.trim()),
            _ => return,
        }
        self.in_model = kind == "v";
    }

    fn status(&mut self, words: &str) {
        self.has_s_line = true;
        let claim = match verdict(words) {
            Some(Status::Sat) => Outcome::Sat,
            Some(Status::Unsat) => Outcome::Unsat,
            None if words.to_ascii_uppercase().starts_with("OPTIMUM") => Outcome::Optimum,
            None => return,
        };
        self.wavers |= self.claim.replace(claim).is_some_and(|old| old.answer() != claim.answer());
    }
}

/// The `v` lines of one model.
#[derive(Default)]
struct Printed {
    lines: Vec<String>,
    /// The text of the last `o` line before them.
    announced: Option<String>,
}

impl Printed {
    /// The model as literals. If its lines hold only 0s and 1s, each digit is the value of one
    /// variable; otherwise they are a list of literals.
    fn literals(&self) -> Result<Vec<i32>, String> {
        let bytes = self.lines.iter().flat_map(|line| line.bytes());
        if bytes.clone().all(|byte| matches!(byte, b'0' | b'1')) {
            let literal = |(var, bit): (i32, u8)| if bit == b'1' { var } else { -var };
            return Ok((1..i32::MAX).zip(bytes).map(literal).collect());
        }
        let words = self.lines.iter().flat_map(|line| line.split_whitespace());
        let literal = |word: &str| {
            let parsed = word.parse().ok().filter(|&literal| literal != i32::MIN);
            parsed.ok_or_else(|| format!("the model holds \"{word:.40}\", which is no literal"))
        };
        words.map(literal).filter(|literal| *literal != Ok(0)).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cnf::read_wcnf;

    fn read(stdout: &str, exit_code: Option<i32>) -> Answer {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(file.path(), stdout).unwrap();
        let wcnf = read_wcnf(b"h 1 2 0\n3 -1 0\n5 -2 0\n").unwrap().wcnf;
        Answer::read(file.path(), exit_code, &wcnf)
    }

    #[test]
    fn values_and_literals_give_the_same_answer() {
        for (stdout, code) in [
            ("o 8\nv 11\no 3\ns OPTIMUM FOUND\r\nv 10", 30),
            ("s OPTIMUM FOUND\nv 1\nv -2 0\no 3\n", 0),
            ("v 1 -2\n", 30),
        ] {
            let expected = Answer { claim: Some(Outcome::Optimum), cost: Some(3), fault: None };
            assert_eq!(read(stdout, Some(code)), expected, "{stdout}");
        }
        assert_eq!(read("s UNKNOWN\n", Some(20)), Answer::default());
    }

    #[test]
    fn the_unfinished_end_of_a_killed_solver_is_forgiven_and_a_false_model_is_not() {
        for end in ["o 3\n", "o 3\nv 1", "o 3\nv 1\n", "o 3\nv 1 -"] {
            let answer = read(&format!("o 8\nv 11\n{end}"), None);
            assert_eq!(answer, Answer { cost: Some(8), ..Answer::default() }, "{end}");
        }
        assert!(read("o 0\nv 00\n", None).fault.is_some());
        assert!(read("o 3\nv 11\n", None).fault.is_some());
    }

    #[test]
    fn contradictions_and_garbage_are_faults() {
        for (stdout, code, cause) in [
            ("o 8\nv 11\no 3\n", 10, "costs 8"),
            ("o -3\nv 10\n", 10, "costs 3"),
            ("v 1x\n", 10, "no literal"),
            ("v 1 -1 2\n", 10, "true and false"),
            ("s UNSATISFIABLE\nv 10\n", 20, "both"),
            ("s OPTIMUM FOUND\nv 10\n", 20, "both"),
            ("s SATISFIABLE\ns UNSATISFIABLE\n", 0, "both"),
        ] {
            assert!(read(stdout, Some(code)).fault.unwrap().contains(cause), "{stdout}");
        }
    }
}
