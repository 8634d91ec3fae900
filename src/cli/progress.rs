//! Signs of life during a search: a live line on a terminal, and comment lines with `-v`.

use std::io::{self, IsTerminal};
use std::time::Duration;

use indicatif::{HumanCount, ProgressBar, ProgressStyle};

use super::console;
use crate::Statistics;

/// The counters shown, where they are not 0.
const SHOWN: [&str; 9] = [
    "depth",
    "dilemmas",
    "fixed",
    "conflicts",
    "flips",
    "joined_literals",
    "joined_equivalences",
    "eliminated",
    "lanes_left",
];

pub(super) struct Progress {
    live: bool,
    /// The live line, while it is on the screen.
    bar: Option<ProgressBar>,
    /// When the next comment line is due, if any are wanted.
    next_line: Option<Duration>,
}

impl Progress {
    pub fn new(live: bool, lines: bool) -> Progress {
        let live = live && io::stderr().is_terminal();
        Progress { live, bar: None, next_line: lines.then_some(Duration::ZERO) }
    }

    pub fn show(&mut self, elapsed: Duration, statistics: &Statistics) {
        if self.next_line.is_some_and(|due| elapsed >= due) {
            // Ever longer gaps keep the log of a long run short.
            self.next_line = Some(elapsed + (elapsed / 4).max(Duration::from_millis(500)));
            self.clear();
            // Output that fails here fails again at the verdict, where it is reported.
            let _ = console::comment(describe(elapsed, statistics));
        }
        if self.live {
            self.bar.get_or_insert_with(spinner).set_message(describe(elapsed, statistics));
            self.bar.iter().for_each(ProgressBar::tick);
        }
    }

    /// Takes the live line off the screen, to make way for other output.
    pub fn clear(&mut self) {
        if let Some(bar) = self.bar.take() {
            bar.finish_and_clear();
        }
    }
}

fn spinner() -> ProgressBar {
    // The line fills the terminal's width. With the cursor left at its end, the echo of Ctrl-C
    // would wrap to the next row, and that row would be cleared in its stead.
    let style =
        ProgressStyle::with_template("{spinner} {wide_msg}\r").expect("the template is valid");
    ProgressBar::new_spinner().with_style(style.tick_chars("|/-\\ "))
}

fn describe(elapsed: Duration, statistics: &Statistics) -> String {
    let mut line = format!("{:.1} s", elapsed.as_secs_f64());
    for name in SHOWN {
        if let Some(count @ 1..) = statistics.get(name) {
            line += &format!("  {} {}", name.replace('_', " "), HumanCount(count));
        }
    }
    line
}
