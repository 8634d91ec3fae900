//! The arguments, the help and the completions.

use crate::support::{Folder, SATISFIABLE, hopeless, solve};

#[test]
fn a_second_file_is_refused_with_advice_and_not_written() {
    let folder = Folder::with(SATISFIABLE);
    folder.run("f.cnf out").assert_refused(2, &["--result", "--proof"]);
    assert!(!folder.has("out"));
}

#[test]
fn bad_options_exit_with_2_and_name_the_cause() {
    for (options, cause) in [
        ("--strategy guess", "lookahead"),
        ("--domain cartesian,polyhedra", "polyhedra"),
        ("--time-limit=-1", "seconds"),
        ("--time-limit NaN", "seconds"),
        ("--memory-limit 0", "--memory-limit"),
        ("--threads 0", "--threads"),
        ("--models 0", "'all'"),
        ("--models 2 --proof p", "--proof"),
        ("--models 2 --project 2-1", "ascending"),
        ("--models 2 --project 1-4", "variable 4"),
        ("--project 1", "--models"),
        ("--proof -", "standard output"),
        ("--strategy cdcl --max-depth 2", "cdcl"),
        ("--reduce-interval 0", "reduce-interval"),
        ("--eliminate perhaps", "perhaps"),
    ] {
        solve(SATISFIABLE, options).assert_refused(2, &[cause]);
    }
}

#[test]
fn the_last_of_two_options_wins() {
    assert!(solve(SATISFIABLE, "-q --seed 1 --seed 2 -v").says("seed 2"));
    assert_eq!(solve(SATISFIABLE, "-v -q").out, "s SATISFIABLE\nv -1 -2 3 0\n");
}

#[test]
fn the_help_has_groups_and_examples() {
    let run = Folder::with("").run("--help");
    for part in ["Search:", "Limits:", "Output:", "Tuning:", "Examples:", "--eliminate"] {
        assert!(run.code == 0 && run.out.contains(part), "{part}");
    }
}

#[test]
fn the_manual_names_every_option_of_the_short_help() {
    let manual = include_str!("../../docs/usage.md");
    let help = Folder::with("").run("-h").out;
    let words = help.split(|char: char| !char.is_ascii_alphabetic() && char != '-');
    for option in words.filter(|word| word.starts_with("--")) {
        assert!(manual.contains(option), "{option}");
    }
}

#[test]
fn completions_know_options_and_their_values() {
    for shell in ["bash", "zsh", "fish"] {
        let script = Folder::with("").run(&format!("completions {shell}")).out;
        assert!(
            ["time-limit", "lookahead", "equivalence"].iter().all(|word| script.contains(word))
        );
    }
}

#[test]
fn both_helps_explain_each_strategy() {
    for option in ["-h", "--help"] {
        let help = Folder::with("").run(option).out;
        for strategy in stalsat::Strategy::ALL {
            let explains = |line: &str| {
                let mut words = line.split([' ', ':']).filter(|word| !["", "-"].contains(word));
                words.next() == Some(strategy.name()) && words.count() >= 4
            };
            assert!(help.lines().any(explains), "{option}: {strategy}");
        }
        assert!(help.contains("nonuniform-depth search") && help.contains("Stålmarck's method"));
    }
}

#[test]
fn the_time_limit_has_a_short_name() {
    let run = solve(hopeless(), "-t 0.01");
    assert!(run.verdict() == "UNKNOWN" && run.says("time limit"), "{run:?}");
}
