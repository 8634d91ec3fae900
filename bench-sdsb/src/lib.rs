//! Races SAT and MaxSAT solvers on a suite of formulas, checks their answers and reports the results.
//!
//! Imports run one way: `commands` use `batch`, `report` and `generate`; those use `suite`,
//! `solver`, `results` and `plot`; and at the bottom are `experiment`, `process`, `cnf`, `files`,
//! `stream` and `text`.

#![cfg(unix)]

mod batch;
mod cnf;
mod commands;
mod experiment;
mod files;
mod generate;
mod plot;
mod process;
mod report;
mod results;
mod solver;
mod stream;
mod suite;
mod text;

use std::process::ExitCode;

use clap::Parser;

#[derive(Parser)]
#[command(version, about, max_term_width = 110)]
enum Command {
    /// Race solvers on a suite and check their answers
    Run(commands::run::Args),
    /// Print the scores of a race, and write its page, plots and CSV files
    Report(commands::report::Args),
    /// Set the dilemma method against CDCL on a suite, with the join on and off, and write the report
    Compare(commands::compare::Args),
    /// Join results files
    Merge(commands::merge::Args),
    /// Write a suite of formulas whose answers are known
    Generate(commands::generate::Args),
    /// Generate a suite, race stalsat against the installed peers on it, and write the report
    Demo(commands::demo::Args),
    /// Plot what `stalsat cluster` makes of each formula of a suite
    Cluster(commands::cluster::Args),
    /// Solve one formula by solving its cubes, here or on a cluster
    Conquer(commands::conquer::Args),
    #[command(hide = true)]
    Supervise(process::supervisor::Args),
}

/// Runs the command. This is no stable interface.
#[doc(hidden)]
pub fn main() -> ExitCode {
    let status = match Command::parse() {
        Command::Run(args) => commands::run::run(&args, None),
        Command::Report(args) => commands::report::run(args),
        Command::Compare(args) => commands::compare::run(&args),
        Command::Merge(args) => commands::merge::run(&args),
        Command::Generate(args) => commands::generate::run(&args),
        Command::Demo(args) => commands::demo::run(&args),
        Command::Cluster(args) => commands::cluster::run(&args),
        Command::Conquer(args) => commands::conquer::run(&args),
        Command::Supervise(args) => process::supervisor::supervise(&args).map(|()| 0),
    };
    ExitCode::from(status.unwrap_or_else(|error| {
        eprintln!("error: {error:#}");
        commands::FAILED
    }))
}
