//! The README's first command, run as it is written there.

use std::process::Command;

use crate::support::{Run, STALSAT};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// The lines of `output`, without the one that tells the time and the memory.
fn steady(output: &str) -> Vec<&str> {
    output.lines().filter(|line| !line.starts_with("c used ")).collect()
}

#[test]
fn the_first_command_prints_what_the_readme_shows() {
    let readme = include_str!("../../README.md").replace("\r\n", "\n");
    let session = readme.split("```").nth(1).unwrap().strip_prefix("console").unwrap();
    let steps: Vec<_> =
        session.split("\n$ ").skip(1).map(|step| step.split_once('\n').unwrap()).collect();
    let [(cat, input), (solve, output), ("echo $?", code)] = steps[..] else { panic!("{steps:?}") };

    let file = cat.strip_prefix("cat ").unwrap();
    assert_eq!(steady(&std::fs::read_to_string(format!("{ROOT}/{file}")).unwrap()), steady(input));
    let args = solve.split_once(" -- ").unwrap().1;
    assert!(solve.starts_with("cargo run ") && args.ends_with(file), "{solve}");
    let run =
        Run::from(Command::new(STALSAT).args(args.split(' ')).current_dir(ROOT).output().unwrap());
    assert_eq!(steady(&run.out), steady(output), "the README should show:\n{}", run.out);
    assert_eq!(run.code.to_string(), code.trim());

    for counter in ["c dilemmas ", "c joined literals ", "c joined equivalences "] {
        let count = run.out.lines().find_map(|line| line.strip_prefix(counter)).unwrap();
        assert_ne!(count.trim(), "0", "{counter}");
    }
}
