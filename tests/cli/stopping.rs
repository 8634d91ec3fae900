//! Limits, signals and closed pipes. Each run here would never end unless it were stopped.

use std::io::{Read, Write};
use std::process::Child;

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use crate::support::{Folder, Run, hopeless, solve};

const ENDLESSLY_SATISFIABLE: &str = "p cnf 100 1\n1 2 0\n";
const ENDLESS_SPLIT: &str = "split f.cnf --cubes 16777216";

pub fn send(child: &Child, signal: Signal) {
    kill(Pid::from_raw(child.id() as i32), signal).unwrap();
}

/// Waits for the first byte of output, sends `signal`, and collects the rest.
pub fn interrupt(mut child: Child, signal: Signal) -> Run {
    let mut first = [0];
    child.stdout.as_mut().unwrap().read_exact(&mut first).unwrap();
    send(&child, signal);
    let mut output = child.wait_with_output().unwrap();
    output.stdout.insert(0, first[0]);
    output.into()
}

#[track_caller]
fn assert_stopped(run: &Run, reason: &str) {
    assert!(run.verdict() == "UNKNOWN" && run.says(reason) && run.says("dilemmas"), "{run:?}");
}

#[test]
fn a_time_limit_stops_every_strategy() {
    for strategy in stalsat::Strategy::ALL {
        let run = solve(hopeless(), &format!("--strategy {strategy} --time-limit 0.1"));
        assert_stopped(&run, "time limit");
    }
}

#[test]
fn a_signal_stops_the_search() {
    let folder = Folder::with(hopeless());
    for signal in [Signal::SIGINT, Signal::SIGTERM, Signal::SIGXCPU] {
        assert_stopped(&interrupt(folder.start("f.cnf --stats-json s"), signal), signal.as_str());
        assert_eq!(folder.json("s")["stopped"], "signal");
    }
}

#[test]
fn a_run_that_waits_for_input_can_be_stopped() {
    let folder = Folder::with("");
    let mut child = folder.start("--time-limit 0.05 --result out");
    let _open = child.stdin.take();
    assert_stopped(&child.wait_with_output().unwrap().into(), "time limit");
    assert_eq!(folder.read("out"), "INDET\n");

    let mut child = folder.start("");
    let mut open = child.stdin.take().unwrap();
    // This is more than a pipe holds, so the command is reading by the time it is written.
    open.write_all(&[b'\n'; 2 << 20]).unwrap();
    send(&child, Signal::SIGTERM);
    assert_stopped(&child.wait_with_output().unwrap().into(), "SIGTERM");
}

#[test]
fn a_run_that_is_stopped_while_reading_writes_both_its_files_or_neither() {
    let folder = Folder::with("");
    folder.write("old", "kept");
    for (good, bad) in [("--result", "--stats-json"), ("--stats-json", "--result")] {
        let mut child = folder.start(&format!("--time-limit 0 {good} old {bad} absent/out"));
        let _open = child.stdin.take();
        Run::from(child.wait_with_output().unwrap()).assert_refused(1, &["absent/out: "]);
        assert_eq!(folder.read("old"), "kept");
    }
}

#[test]
fn a_signal_ends_split_and_leaves_its_output_as_it_was() {
    // Without a header there is a warning, which shows that the formula has been read.
    let folder = Folder::with(hopeless().split_once('\n').unwrap().1);
    folder.write("old", "kept");
    for (signal, output) in [(Signal::SIGINT, "old"), (Signal::SIGTERM, "new")] {
        let run = interrupt(folder.start(&format!("{ENDLESS_SPLIT} -o {output}")), signal);
        run.assert_refused(128 + signal as i32, &["interrupted", signal.as_str()]);
        assert!(folder.read("old") == "kept" && !folder.has("new"));
    }
}

#[test]
fn a_split_that_waits_for_input_can_be_stopped() {
    let folder = Folder::with("");
    let mut child = folder.start("split - --time-limit 0.05 -o out");
    let _open = child.stdin.take();
    Run::from(child.wait_with_output().unwrap()).assert_refused(1, &["time limit"]);

    let mut child = folder.start("split - -o out");
    let mut open = child.stdin.take().unwrap();
    open.write_all(&[b'\n'; 2 << 20]).unwrap();
    send(&child, Signal::SIGTERM);
    Run::from(child.wait_with_output().unwrap()).assert_refused(143, &["SIGTERM"]);
    assert!(!folder.has("out"));
}

#[test]
fn a_time_limit_gives_fewer_cubes_that_still_cover_everything() {
    let folder = Folder::with(hopeless());
    // On a busy machine a limit may pass before the formula is read.
    let run = ["0.2", "2", "20"]
        .into_iter()
        .map(|limit| folder.run(&format!("{ENDLESS_SPLIT} -o out --time-limit {limit}")))
        .find(|run| !run.err.contains("before any cube"))
        .unwrap();
    assert!(run.code == 0 && run.says("stopped: time limit"), "{run:?}");
    let icnf = folder.read("out");
    let cubes = icnf.lines().filter_map(|line| line.strip_prefix("a "));
    let share = |cube: &str| 0.5f64.powi(cube.split(' ').count() as i32 - 1);
    assert!((cubes.map(share).sum::<f64>() - 1.0).abs() < 1e-9);
}

#[cfg(target_os = "linux")]
#[test]
fn a_memory_limit_stops_an_endless_input() {
    let folder = Folder::with("");
    let mut child = folder.start("--memory-limit 30");
    let (mut input, clauses) = (child.stdin.take().unwrap(), "1 2 3 0\n".repeat(10_000));
    while input.write_all(clauses.as_bytes()).is_ok() {}
    assert_stopped(&child.wait_with_output().unwrap().into(), "memory limit");
}

#[test]
fn a_conflict_limit_stops_at_that_conflict_and_is_named_in_the_statistics() {
    let folder = Folder::with(hopeless());
    assert_stopped(&folder.run("f.cnf --conflict-limit 50 --stats-json s.json"), "conflict limit");
    let json = folder.json("s.json");
    assert!(json["stopped"] == "conflicts" && json["counters"]["conflicts"] == 50, "{json}");
    for refused in ["--conflict-limit 0", "--conflict-limit 5 --strategy dpll"] {
        assert_eq!(folder.run(&format!("f.cnf {refused}")).code, 2, "{refused}");
    }
}

#[test]
fn an_interrupted_listing_ends_with_a_whole_model() {
    let folder = Folder::with(ENDLESSLY_SATISFIABLE);
    let run = interrupt(folder.start("f.cnf -q --models all"), Signal::SIGINT);
    assert_eq!(run.models().last().unwrap().len(), 100);
}

#[test]
fn a_closed_pipe_ends_the_run_quietly_with_its_exit_code() {
    let folder = Folder::with(ENDLESSLY_SATISFIABLE);
    for args in ["f.cnf", "f.cnf --models all"] {
        let (_, closed) = std::io::pipe().unwrap();
        let run = Run::from(folder.command(args).stdout(closed).output().unwrap());
        assert_eq!((run.code, run.err.as_str()), (10, ""));
    }
}
