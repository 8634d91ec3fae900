//! The `stalsat` command: the only part of this crate that prints or handles signals.
//!
//! Each subcommand is a file with an `Args` struct and a `run` function.
#![allow(dead_code)]

mod check;
mod completions;
mod console;
mod error;
mod files;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use error::Result;

/// A certifying SAT solver built on the generalized method of Stålmarck
#[derive(Parser)]
#[command(name = "stalsat", version, args_conflicts_with_subcommands = true)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
}

#[derive(Subcommand)]
enum Command {
    /// Check a model or a DRAT proof against a formula
    Check(check::Args),
    /// Print a completion script for a shell
    Completions(completions::Args),
}

/// Runs the command on the arguments of this process.
pub fn run() -> ExitCode {
    dispatch(Cli::parse()).unwrap_or_else(|error| error.report().into())
}

fn dispatch(cli: Cli) -> Result<ExitCode> {
    match cli.command {
        None => Ok(ExitCode::SUCCESS),
        Some(Command::Check(args)) => check::run(&args),
        Some(Command::Completions(args)) => completions::run(&args, Cli::command()),
    }
}
