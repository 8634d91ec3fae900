//! iCNF on a pipe, from a client that waits for each answer before it goes on.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdout};

use crate::support::{Folder, Run, solve};

/// A solver that waited for more input would be stopped by this limit, and fail the test.
const UNLESS_STUCK: &str = "--time-limit 120";

struct Client {
    child: Child,
    answers: BufReader<ChildStdout>,
    heard: String,
}

impl Client {
    fn start(folder: &Folder, options: &str) -> Client {
        let mut child = folder.start(&format!("{UNLESS_STUCK} {options}"));
        let answers = BufReader::new(child.stdout.take().unwrap());
        Client { child, answers, heard: String::new() }
    }

    fn send(&mut self, text: &str) {
        // A run that has ended already is found out by what it has printed.
        let _ = self.child.stdin.as_mut().unwrap().write_all(text.as_bytes());
    }

    /// Sends `text`, and waits for the answer to the query at its end.
    fn ask(&mut self, text: &str) -> String {
        self.send(text);
        loop {
            let mut line = String::new();
            assert!(self.answers.read_line(&mut line).unwrap() > 0, "{}", self.heard);
            self.heard += &line;
            if let Some(answer) = line.strip_prefix("c query ") {
                return answer.trim_end().into();
            }
        }
    }

    /// Waits for the end of the run. The input stays open unless the caller has closed it.
    fn wait(mut self) -> Run {
        self.answers.read_to_string(&mut self.heard).unwrap();
        Run { out: self.heard, ..self.child.wait_with_output().unwrap().into() }
    }

    #[cfg(unix)]
    fn terminate(self) -> Run {
        crate::stopping::send(&self.child, nix::sys::signal::Signal::SIGTERM);
        self.wait()
    }

    fn close(mut self) -> Run {
        self.child.stdin = None;
        self.wait()
    }
}

#[test]
fn each_query_is_answered_as_soon_as_its_line_has_arrived() {
    for (options, end) in [("", "\n"), ("-q", "\n"), ("-v", "\r\n"), ("", "\r")] {
        let folder = Folder::with("");
        let mut client = Client::start(&folder, &format!("--stats-json s {options}"));
        let mut ask = |text: &str| client.ask(&text.replace('\n', end));
        assert_eq!(ask("p inccnf\n-1 2 0\na 1 -2 0\n"), "1: UNSATISFIABLE");
        assert_eq!(ask("a 1 0\n"), "2: SATISFIABLE");
        assert_eq!(ask("-2 3 0\n-3 0\na 1 0\n"), "3: UNSATISFIABLE");
        let run = client.close();
        assert_eq!(run.models(), [[1, 2, -3]]);
        assert_eq!(run.says("3 variables, 3 clauses, 3 queries"), options != "-q");
        assert_eq!(folder.json("s")["input"]["clauses"], 3);
    }
}

#[test]
fn a_quiet_run_prints_the_answers_to_queries() {
    let run = solve("p inccnf\n1 0\na -1 0\na 0\n", "-q");
    assert_eq!(run.out, "c query 1: UNSATISFIABLE\nc query 2: SATISFIABLE\ns SATISFIABLE\nv 1 0\n");
}

#[test]
fn an_error_after_an_answer_gives_no_verdict() {
    for (rest, cause) in [("1 two 0\n", "'two'"), ("a 1", "missing 0")] {
        let folder = Folder::with("");
        let mut client = Client::start(&folder, "--result out");
        assert_eq!(client.ask("p inccnf\n1 0\na 0\n"), "1: SATISFIABLE");
        client.send(rest);
        client.close().assert_refused(1, &["<stdin>:4: ", cause]);
        assert_eq!(folder.read("out"), "");
    }
}

#[test]
fn a_regular_file_is_read_whole_before_the_first_answer() {
    let run = solve("p inccnf\n1 0\na 0\n1 two 0\n", "");
    run.assert_refused(1, &["f.cnf:4: "]);
    assert_eq!(run.out, "");
    let run = solve("p inccnf\n1 0\na 0\n-2 0\n", "-v");
    let (before, after) = run.out.split_once("c query 1: SATISFIABLE\n").unwrap();
    assert!(before.contains("2 variables, 2 clauses, 1 query\n") && before.contains("warning"));
    assert!(after.starts_with("c   model: 1 -2 0\n"), "{run:?}");
}

#[cfg(unix)]
#[test]
fn a_signal_ends_a_run_that_waits_for_the_next_query() {
    for (query, verdict) in [("a -1 0\n", "UNKNOWN"), ("a 1 0\n", "SATISFIABLE")] {
        let folder = Folder::with("");
        let mut client = Client::start(&folder, "");
        client.ask(&format!("p inccnf\n1 0\n{query}"));
        let run = client.terminate();
        assert!(run.verdict() == verdict && run.says("SIGTERM"), "{run:?}");
    }
}

#[test]
fn a_time_limit_ends_a_stream_that_stays_open() {
    let folder = Folder::with("");
    let mut client = Client::start(&folder, "--time-limit 0.5");
    client.send("p inccnf\n1 0\na -1 0\n");
    let run = client.wait();
    assert!(run.verdict() == "UNKNOWN" && run.says("time limit"), "{run:?}");
}

#[cfg(unix)]
#[test]
fn the_model_of_a_stopped_stream_lists_the_variables_of_later_queries() {
    let folder = Folder::with("");
    let mut client = Client::start(&folder, "");
    client.ask("p inccnf\n1 0\na 0\n");
    client.ask("a -1 3 0\n");
    assert_eq!(client.terminate().models(), [[1, -2, -3]]);
}
