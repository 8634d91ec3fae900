//! What a solver said, in the competition's format, MiniSat's, or by its exit code alone.

use std::fs::File;
use std::io::{BufRead, BufReader, Read, Seek, SeekFrom};
use std::path::Path;

use crate::files;
use crate::results::Status;

#[derive(Debug, Default, PartialEq)]
pub struct Answer {
    pub status: Option<Status>,
    pub model: Option<Vec<i32>>,
    /// Whether the solver said that it does not know, or gave an `s` line with no verdict.
    pub undecided: bool,
    /// Set where the output contradicts itself or is garbled.
    pub fault: Option<String>,
    /// The part and the pass that stalsat's comments credit with the verdict.
    pub decided_by: Option<String>,
    pub deciding_pass: Option<String>,
}

impl Answer {
    pub fn read(stdout: &Path, result: &Path, exit_code: i32) -> Answer {
        let mut answer = Answer::default();
        lines(stdout).for_each(|line| answer.hear(&line));
        // A result file repeats or replaces the model of standard output.
        let printed = answer.model.take();
        for line in lines(result) {
            match line.trim().bytes().next() {
                Some(b'-' | b'0'..=b'9') => answer.values(&line),
                _ => answer.hear(&line),
            }
        }
        answer.model = answer.model.take().or(printed);
        match exit_code {
            // An exit code alone does not overrule a solver that says it has no answer.
            _ if answer.undecided && answer.status.is_none() => {}
            10 => answer.claim(Status::Sat),
            20 => answer.claim(Status::Unsat),
            _ => {}
        }
        answer
    }

    fn hear(&mut self, line: &str) {
        let line = line.trim();
        match line.split_once([' ', '\t']) {
            Some(("v", values)) => self.values(values),
            Some(("s", words)) => match verdict(words.trim()) {
                Some(status) => self.claim(status),
                None => self.undecided = true,
            },
            Some(("c", remark)) => {
                let after = |words| remark.strip_prefix(words).map(files::printable);
                self.decided_by = after("decided by ").or(self.decided_by.take());
                self.deciding_pass = after("deciding pass: ").or(self.deciding_pass.take());
            }
            Some(_) => {}
            // MiniSat gives its verdict as a bare word.
            None => match line {
                "SATISFIABLE" | "SAT" => self.claim(Status::Sat),
                "UNSATISFIABLE" | "UNSAT" => self.claim(Status::Unsat),
                "UNKNOWN" | "INDETERMINATE" | "INDET" => self.undecided = true,
                _ => {}
            },
        }
    }

    fn claim(&mut self, status: Status) {
        if self.status.replace(status).is_some_and(|earlier| earlier != status) {
            self.fault = Some("the solver says both SAT and UNSAT".to_owned());
        }
    }

    fn values(&mut self, text: &str) {
        let model = self.model.get_or_insert_default();
        for word in text.split_whitespace() {
            match word.parse() {
                Ok(0) => {}
                Ok(literal) if literal != i32::MIN => model.push(literal),
                _ => self.fault = Some(format!("the model holds {word:?}, which is no literal")),
            }
        }
    }
}

/// The verdict among the words of an `s` line. A remark may follow the long form.
pub fn verdict(words: &str) -> Option<Status> {
    let words = words.to_ascii_uppercase();
    let first = words.split(|c: char| !c.is_ascii_alphabetic()).next().unwrap_or_default();
    match (first, words.as_str()) {
        ("SATISFIABLE", _) | (_, "SAT") => Some(Status::Sat),
        ("UNSATISFIABLE", _) | (_, "UNSAT") => Some(Status::Unsat),
        _ => None,
    }
}

/// The lines of a file; none if it is missing.
pub fn lines(path: &Path) -> impl Iterator<Item = String> + use<> {
    let lines = File::open(path).into_iter().flat_map(|file| BufReader::new(file).split(b'\n'));
    lines.map_while(Result::ok).map(|line| String::from_utf8_lossy(&line).into_owned())
}

/// The end of what a program wrote to a file, on one line.
pub fn last_words(path: &Path) -> String {
    let mut tail = Vec::new();
    if let Ok(mut file) = File::open(path) {
        // A shorter file is read from its start.
        let _ = file.seek(SeekFrom::End(-300));
        let _ = file.read_to_end(&mut tail);
    }
    let tail = String::from_utf8_lossy(&tail);
    files::printable(&tail.split_whitespace().collect::<Vec<_>>().join(" "))
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    fn read(stdout: &str, result: &str, exit_code: i32) -> Answer {
        let folder = tempfile::tempdir().unwrap();
        let paths = ["out", "result"].map(|name| folder.path().join(name));
        fs::write(&paths[0], stdout).unwrap();
        fs::write(&paths[1], result).unwrap();
        Answer::read(&paths[0], &paths[1], exit_code)
    }

    #[test]
    fn both_output_formats_give_the_same_answer() {
        let expected =
            Answer { status: Some(Status::Sat), model: Some(vec![1, -2]), ..Answer::default() };
        assert_eq!(read("c UNSAT\ns SATISFIABLE\r\nv 1\nv -2 0\n", "", 0), expected);
        assert_eq!(read("WARNING: x\nSATISFIABLE\n", "SAT\n1 -2 0\n", 10), expected);
        assert_eq!(read("", "", 20).status, Some(Status::Unsat));
        assert_eq!(
            read("s UNKNOWN\n", "INDET\n", 0),
            Answer { undecided: true, ..Answer::default() }
        );
    }

    #[test]
    fn an_exit_code_is_no_answer_from_a_solver_that_says_unknown() {
        assert_eq!(read("s UNKNOWN\n", "", 20).status, None);
        assert_eq!(read("", "INDET\n", 10).status, None);
        for line in ["s TIMEOUT\n", "s\tMEMOUT\n", "s SAT solver gave up\n"] {
            assert_eq!(read(line, "", 20), Answer { undecided: true, ..Answer::default() });
        }
        for line in ["done\n", "s unsat\n", "s UNSATISFIABLE: f.cnf\n"] {
            assert_eq!(read(line, "", 20).status, Some(Status::Unsat), "{line}");
        }
        assert_eq!(read("s UNKNOWN\ns UNSATISFIABLE\n", "", 20).status, Some(Status::Unsat));
    }

    #[test]
    fn contradictions_and_garbage_are_faults() {
        assert!(read("s SATISFIABLE\nv 1 0\n", "", 20).fault.is_some());
        assert!(read("s UNSATISFIABLE\ns SATISFIABLE\n", "", 0).fault.is_some());
        assert!(read("s SATISFIABLE\nv 1 x 0\n", "", 10).fault.is_some());
    }
}
