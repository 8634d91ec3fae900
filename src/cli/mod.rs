//! The `stalsat` command: the only part of this crate that prints or handles signals.
// Each subcommand is a file with an `Args` struct and a `run` function. With none, `solve` runs.

mod allocator;
mod check;
mod claim;
mod cluster;
mod completions;
mod console;
mod cube;
mod equiv;
mod error;
mod files;
mod identity;
mod models;
mod optimize;
mod options;
mod output;
mod plural;
mod progress;
mod projection;
mod proof;
mod prove;
mod queries;
mod ranges;
mod records;
mod report;
mod session;
mod signals;
mod solve;
mod source;
mod split;
mod strategies;
mod summary;
mod target;
mod watch;

use std::io::{self, IsTerminal};
use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use crate::Config;
use error::Result;

const EXAMPLES: &str = "\
Examples:
  stalsat f.cnf                       solve
  stalsat -t 60 f.cnf.xz              give up after a minute
  stalsat f.cnf --proof f.drat        certify an unsatisfiable answer
  stalsat check f.cnf --proof f.drat  check that proof
  stalsat f.cnf --models all          list every model
  stalsat optimize f.wcnf             MaxSAT
  stalsat f.cnf --trace f.dot         draw the dilemmas of a small formula
  stalsat f.cnf --strategy saturate --domain equivalence --max-depth 2
                                      the classic method, to depth 2

Exit codes:
  10 satisfiable, 20 unsatisfiable, 0 unknown, 1 bad input or I/O, 2 bad usage";

/// A certifying SAT solver built on the generalized method of Stålmarck
#[derive(Parser)]
#[command(
    name = "stalsat",
    version,
    after_help = format!("{}\n{EXAMPLES}", strategies::section()),
    after_long_help = EXAMPLES,
    max_term_width = 100,
    args_conflicts_with_subcommands = true,
    args_override_self = true
)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    solve: solve::Args,
}

#[derive(Subcommand)]
enum Command {
    /// Check a model or a proof against a formula
    Check(check::Args),
    /// Convert the clauses to BDD constraints, and report on them
    Cluster(cluster::Args),
    /// Find a model that falsifies the least weight of soft clauses (MaxSAT)
    Optimize(optimize::Args),
    /// Prove a propositional formula valid, or find a counter-example
    Prove(prove::Args),
    /// Compare two combinational AIGER circuits
    Equiv(equiv::Args),
    /// Cut a formula into cubes, and write it with them as iCNF
    Split(split::Args),
    /// Print a completion script for a shell
    Completions(completions::Args),
}

/// Runs the command on the arguments of this process. The options change `config`, and can name
/// the domains that were added to it.
///
/// Call it first thing in `main` and return its result: it takes over SIGINT and SIGTERM, tunes the
/// allocator, frees no memory, and may end the process itself.
///
/// ```no_run
/// fn main() -> std::process::ExitCode {
///     stalsat::cli::run(stalsat::Config::default())
/// }
/// ```
pub fn run(config: Config) -> ExitCode {
    allocator::return_large_blocks();
    let cli =
        Cli::from_arg_matches(&grammar(&config).get_matches()).unwrap_or_else(|error| error.exit());
    dispatch(cli, config).unwrap_or_else(|error| error.report().into())
}

fn grammar(config: &Config) -> clap::Command {
    options::offer_names(Cli::command(), config)
}

fn dispatch(cli: Cli, config: Config) -> Result<ExitCode> {
    match cli.command {
        None if cli.solve.file.is_none() && io::stdin().is_terminal() => {
            // In `stalsat --proof f.cnf` the formula has been taken for an output. The error that
            // says so is more useful than the help.
            cli.solve.reserve_outputs()?;
            console::print(|out| write!(out, "{}", grammar(&config).render_help()))?;
            Ok(ExitCode::from(2))
        }
        None => solve::run(&cli.solve, config).map(ExitCode::from),
        Some(Command::Check(args)) => check::run(&args),
        Some(Command::Cluster(args)) => cluster::run(&args, config),
        Some(Command::Optimize(args)) => optimize::run(&args, config),
        Some(Command::Prove(args)) => prove::run(&args, config),
        Some(Command::Equiv(args)) => equiv::run(&args, config),
        Some(Command::Split(args)) => split::run(&args, config),
        Some(Command::Completions(args)) => completions::run(&args, grammar(&config)),
    }
}
