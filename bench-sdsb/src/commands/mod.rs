//! The subcommands, one a file, and what they share.

pub mod cluster;
pub mod compare;
pub mod conquer;
pub mod demo;
pub mod generate;
pub mod merge;
pub mod report;
pub mod run;

use std::io::{self, ErrorKind, Write};

use anyhow::Result;

use crate::batch::Ending;
use crate::process::Limits;

pub const FAILED: u8 = 1;
pub const WRONG_ANSWER: u8 = 3;
pub const INTERRUPTED: u8 = 130;

#[derive(clap::Args)]
pub struct LimitArgs {
    /// Wall time for each run
    #[arg(long, short, value_name = "SECONDS", default_value = "100", value_parser = seconds)]
    pub time_limit: f64,
    /// Resident memory for each run
    #[arg(long, value_name = "MIB", value_parser = clap::value_parser!(u64).range(1..))]
    pub memory_limit: Option<u64>,
}

impl LimitArgs {
    fn limits(&self) -> Limits {
        Limits { seconds: self.time_limit, memory_mib: self.memory_limit, grace_seconds: None }
    }
}

fn seconds(text: &str) -> Result<f64, &'static str> {
    let seconds = text.parse().ok().filter(|seconds| (1e-3..=1e9).contains(seconds));
    seconds.ok_or("expected a number of seconds from 0.001 to 1e9")
}

/// Says what a race has left undone, and gives its exit code.
fn exit_code(ending: &Ending, has_wrong_answer: bool) -> u8 {
    match ending.pending {
        0 => {}
        1 => eprintln!(
            "error: 1 run is not done; the same command takes it up, unless its file was unreadable"
        ),
        runs => eprintln!(
            "error: {runs} runs are not done; the same command takes them up, unless their file was unreadable"
        ),
    }
    match ending.pending {
        _ if has_wrong_answer => WRONG_ANSWER,
        _ if ending.interrupted => INTERRUPTED,
        0 => 0,
        _ => FAILED,
    }
}

/// Prints to standard output, whose reader may have seen enough and gone.
fn print(text: &str) -> Result<()> {
    match io::stdout().write_all(text.as_bytes()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(()),
    }
}
