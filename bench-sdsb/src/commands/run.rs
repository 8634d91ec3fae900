//! `bench-sdsb run`: race solvers on a suite.

use std::path::Path;

use anyhow::{Context, Result, ensure};

use super::{LimitArgs, exit_code, print, seconds};
use crate::batch::{Batch, Checker, Goal, Instance, Placement};
use crate::process::Limits;
use crate::report::{self, Format, Table, View};
use crate::results::Problem;
use crate::solver::{Solver, Template};
use crate::suite::{Location, Suite, SuiteArgs};

const DEFAULT_GRACE_SECONDS: f64 = 1.0;

#[derive(clap::Args)]
pub struct Args {
    /// A preset, or a name and a command in which {} stands for the instance; may be repeated
    ///
    /// The presets are stalsat, stalsat-STRATEGY[-DOMAIN]..., kissat, cadical, cryptominisat,
    /// minisat and march; for MaxSAT they are stalsat, stalsat-ALGORITHM and rc2. In a command,
    /// {result} stands for a file that takes the answer in MiniSat's format, and {proof} for one
    /// that takes a proof for the checker.
    /// [default: stalsat and the peers that are installed]
    #[arg(long, short, value_name = "NAME[=COMMAND]")]
    pub solver: Vec<String>,
    /// Run these solvers anew on the chosen instances; the old records of each go when it has its first new one
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    pub replace: Vec<String>,
    /// Rename, negate and reorder each formula first
    #[arg(long, value_name = "SEED")]
    pub shuffle: Option<u64>,
    #[command(flatten)]
    pub limits: LimitArgs,
    #[command(flatten)]
    pub suite: SuiteArgs,
    #[command(flatten)]
    pub placement: Placement,
    #[command(flatten)]
    pub maxsat: MaxSatArgs,
    #[command(flatten)]
    pub proofs: ProofArgs,
}

#[derive(clap::Args, Default)]
#[command(next_help_heading = "MaxSAT")]
pub struct MaxSatArgs {
    /// Race on the suite's WCNF files even if it has CNF files too; a suite without any needs no flag
    #[arg(long)]
    maxsat: bool,
    /// Time between SIGTERM at the time limit and the kill, for printing a model [default: 1]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    grace: Option<f64>,
}

#[derive(clap::Args, Default)]
#[command(next_help_heading = "Proofs")]
pub struct ProofArgs {
    /// Have the presets stalsat, kissat and cadical write proofs, and check them
    #[arg(long)]
    pub proofs: bool,
    /// The command that checks a proof, and prints `s VERIFIED` or `s NOT VERIFIED` [default: "rate {} {proof}"]
    #[arg(long, value_name = "COMMAND")]
    checker: Option<String>,
    /// Wall time for each check [default: ten times the time limit]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    check_time_limit: Option<f64>,
}

impl ProofArgs {
    /// The checker, if any of `solvers` writes proofs.
    pub fn checker(&self, solvers: &[Solver], limits: Limits) -> Result<Option<Checker>> {
        if !solvers.iter().any(|solver| solver.template.has_proof()) {
            let asked = self.proofs || self.checker.is_some();
            ensure!(!asked, "no solver writes a proof: use --proofs, or {{proof}} in a command");
            return Ok(None);
        }
        let template = Template::new(self.checker.as_deref().unwrap_or("rate {} {proof}"));
        let template = template.context("the proof checker")?;
        ensure!(template.has_proof(), "the checker's command has no {{proof}}");
        let seconds = self.check_time_limit.unwrap_or(10.0 * limits.seconds);
        Ok(Some(Checker {
            template,
            limits: Limits { seconds, memory_mib: None, grace_seconds: None },
        }))
    }
}

/// Races, prints the table, and writes the whole report into `report_folder` if there is one.
pub fn run(args: &Args, report_folder: Option<&Path>) -> Result<u8> {
    let location = Location::of(&args.suite.suite)?;
    let problem = if args.maxsat.maxsat { Problem::MaxSat } else { location.problem() };
    let solvers = Solver::all(&args.solver, problem, args.proofs.proofs)?;
    let mut limits = args.limits.limits();
    if problem == Problem::MaxSat {
        let proves = solvers.iter().any(|solver| solver.template.has_proof());
        ensure!(!proves && !args.proofs.proofs, "proofs are not checked in a MaxSAT race");
        limits.grace_seconds = Some(args.maxsat.grace.unwrap_or(DEFAULT_GRACE_SECONDS));
    } else {
        ensure!(args.maxsat.grace.is_none(), "--grace is for MaxSAT, and this is a SAT race");
    }
    let checker = args.proofs.checker(&solvers, limits)?;
    let suite = Suite::open(location, problem, &args.suite)?;
    let instances = Instance::all_of(&suite, args.shuffle);
    let batch = Batch { problem, instances, solvers, limits, checker, goal: Goal::Compare };
    let mut ending = batch.execute(&args.placement, &args.replace)?;

    let records = ending.take_current_records();
    let mut wrong = false;
    if !records.is_empty() && !args.placement.is_task() {
        let table = Table::new(records, &View::default())?;
        wrong = !table.errors.is_empty();
        print(&report::text(&table, None, Format::Text)?)?;
        report_folder.map(|folder| report::write_folder(&table, folder)).transpose()?;
    }
    Ok(exit_code(&ending, wrong))
}
