//! The released command lines and tuning options still give the released answers.

use stalsat::Config;

use crate::{Inputs, entries};

/// Runs lines of the form `ARGUMENTS => CODE | s ... | v ...` in order, and reports all that differ.
fn assert_kept(lines: impl IntoIterator<Item = String>) {
    let (inputs, mut broken) = (Inputs::new(), String::new());
    for line in lines {
        let (args, expected) = line.split_once(" => ").unwrap();
        let output = inputs.run(args);
        let mut found = output.status.code().map_or("a signal".into(), |code| code.to_string());
        for line in String::from_utf8_lossy(&output.stdout).lines() {
            if line.starts_with("s ") || line.starts_with("v ") {
                found += &format!(" | {line}");
            }
        }
        if found != expected {
            let error = String::from_utf8_lossy(&output.stderr);
            let error = error.lines().next().unwrap_or_default();
            broken += &format!("\nstalsat {args}: 0.1.0 gave `{expected}`, now `{found}`. {error}");
        }
    }
    assert!(broken.is_empty(), "{broken}");
}

/// Each released tuning option with each of its recorded values.
fn settings() -> Vec<(String, String)> {
    let pairs = |entry: String| {
        let (name, values) = entry.split_once(' ').unwrap();
        values.split(' ').map(|value| (name.into(), value.into())).collect::<Vec<_>>()
    };
    entries("tuning.txt").into_iter().flat_map(pairs).collect()
}

#[test]
fn released_command_lines_give_the_released_answers() {
    assert_kept(entries("commands.txt"));
}

#[test]
fn released_tuning_flags_work_in_every_command_that_searches() {
    let commands = [
        ("unsat.cnf", "UNSATISFIABLE"),
        ("prove valid.txt", "VALID"),
        ("equiv a.aag swapped.aag", "EQUIVALENT"),
    ];
    assert_kept(settings().into_iter().flat_map(|(name, value)| {
        commands.map(|(command, verdict)| format!("{command} --{name} {value} => 20 | s {verdict}"))
    }));
}

#[test]
fn released_option_names_are_set_with_hyphens_or_underscores() {
    for (name, value) in settings() {
        for name in [name.replace('-', "_"), name] {
            Config::default().set_option(&name, &value).unwrap();
        }
    }
}
