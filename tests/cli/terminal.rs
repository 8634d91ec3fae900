//! The live line of progress, on a pseudo-terminal that util-linux's `script` provides.

use std::io::{Read, Write};
use std::process::{Command, Stdio};

use crate::support::{Folder, STALSAT, hopeless};

const WIDTH: usize = 60;

/// The rows that a terminal shows after `output`. Of the escape sequences, only erasing a row counts.
fn screen(output: &str) -> Vec<String> {
    let (mut rows, mut column) = (vec![[' '; WIDTH]], 0);
    let mut chars = output.chars();
    while let Some(char) = chars.next() {
        match char {
            '\r' => column = 0,
            '\n' => rows.push([' '; WIDTH]),
            '\x1b' => {
                if chars.find(char::is_ascii_alphabetic) == Some('K') {
                    rows.last_mut().unwrap().fill(' ');
                }
            }
            _ => {
                if column == WIDTH {
                    rows.push([' '; WIDTH]);
                    column = 0;
                }
                rows.last_mut().unwrap()[column] = char;
                column += 1;
            }
        }
    }
    rows.iter().map(|row| String::from_iter(row).trim_end().into()).collect()
}

#[test]
fn ctrl_c_leaves_nothing_of_the_progress_line() {
    let folder = Folder::with(hopeless());
    let line = format!("stty cols {WIDTH} rows 24; exec \"$STALSAT\" f.cnf --strategy cdcl >out");
    let mut script = Command::new("script");
    script.args(["-qefc", &line, "/dev/null"]).current_dir(folder.path());
    script.envs([("STALSAT", STALSAT), ("SHELL", "/bin/sh"), ("TERM", "xterm")]);
    let Ok(mut child) = script.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn() else {
        assert!(std::env::var_os("STALSAT_REQUIRE_PEERS").is_none(), "script is missing");
        return eprintln!("skipped: script is not installed");
    };
    let (mut keys, mut display) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
    let mut output = String::new();
    while !output.contains("conflicts") {
        assert_eq!(display.by_ref().take(1).read_to_string(&mut output).unwrap(), 1, "{output}");
    }
    keys.write_all(b"\x03").unwrap();
    display.read_to_string(&mut output).unwrap();

    assert!(child.wait().unwrap().success() && folder.read("out").ends_with("s UNKNOWN\n"));
    // The echo may come after the line is cleared.
    assert!(output.contains("^C"), "{output:?}");
    assert_eq!(screen(&output).concat().replace("^C", ""), "", "{output:?}");
}
