//! Races SAT solvers on a suite of formulas, checks their answers and reports the results.
//!
//! Imports run one way: `commands` use `batch`, `report` and `generate`; those use `suite`,
//! `solver`, `results` and `plot`; and at the bottom are `process`, `cnf` and `files`.

mod batch;
mod cnf;
mod commands;
mod files;
mod plot;
mod process;
mod report;
mod results;
mod solver;
mod suite;

use std::process::ExitCode;

use clap::Parser;

#[derive(Parser)]
#[command(version, about, max_term_width = 110)]
enum Command {
    /// Race solvers on a suite and check their answers
    Run(commands::run::Args),
    /// Print the scores of a race, and write its page, plots and CSV files
    Report(commands::report::Args),
    /// Join results files
    Merge(commands::merge::Args),
    #[command(hide = true)]
    Supervise(process::supervisor::Args),
}

fn main() -> ExitCode {
    let status = match Command::parse() {
        Command::Run(args) => commands::run::run(&args),
        Command::Report(args) => commands::report::run(args),
        Command::Merge(args) => commands::merge::run(&args),
        Command::Supervise(args) => process::supervisor::supervise(&args).map(|()| 0),
    };
    ExitCode::from(status.unwrap_or_else(|error| {
        eprintln!("error: {error:#}");
        commands::FAILED
    }))
}
