//! `stalsat split`: cut a formula into cubes, and write it with them as iCNF.
//!
//! A limit gives fewer cubes. A signal gives none, so that a script does not go on with them.

use std::io::{self, Write};
use std::mem::ManuallyDrop;
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::error::{Error, Result};
use super::options::LimitOptions;
use super::output::{self, Output};
use super::target::{self, Content};
use super::watch::{Stop, Watch};
use super::{console, files};
use crate::{Config, Formula, Lit, Solver};

const HEADER: &str = "p inccnf";

#[derive(clap::Args)]
#[command(after_help = "Every assignment agrees with exactly one cube. A limit gives fewer cubes.

Example:
  stalsat split f.cnf --cubes 64 -o f.icnf && stalsat f.icnf")]
pub(super) struct Args {
    /// The formula, in DIMACS CNF
    file: PathBuf,
    /// The most cubes to make
    #[arg(long, value_name = "N", default_value_t = 256, value_parser = clap::value_parser!(u32).range(1..=1 << 24))]
    cubes: u32,
    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    limits: LimitOptions,
}

/// How far the run has come, which the watch must know.
#[derive(Default)]
struct Stage {
    has_formula: bool,
    output: Option<Output>,
}

pub(super) fn run(args: &Args, mut config: Config) -> Result<ExitCode> {
    target::reserve(&[Content::Icnf.at(&args.output)], &[&args.file])?;
    // The solver is made before the limits enter `config`: only the watch enforces them, so it
    // knows which was reached. The system frees the memory at exit far faster than a drop would.
    let mut solver = ManuallyDrop::new(Solver::with_config(config.clone())?);
    args.limits.apply(&mut config);
    let stage = Arc::new(Mutex::default());
    let for_watch = Arc::clone(&stage);
    let watch = Watch::start(&config, solver.canceller(), move |stop| preempt(&for_watch, stop))?;

    let cubes = cut(args, &mut solver, &stage);
    // A file that lacks some of its cubes could be taken for unsatisfiable, so the watch must not
    // end the process during the writing.
    watch.stand_down();
    let output = lock(&stage).output.take();
    let (cubes, stop) = (cubes?, watch.stopped());
    if let Some(Stop::Signal(signal)) = stop {
        return Err(Error::interrupted(signal));
    }
    let write = |out: &mut dyn Write| write_body(out, solver.formula(), &cubes);
    match output {
        Some(file) => {
            file.write_headed(HEADER, write)?;
            console::comment(format!("cubes: {}", cubes.len()))?;
            console::comments(stop.map(|stop| format!("stopped: {stop}")))?;
        }
        None => console::print(|out| writeln!(out, "{HEADER}").and_then(|()| write(out)))?,
    }
    Ok(ExitCode::SUCCESS)
}

fn cut(args: &Args, solver: &mut Solver, stage: &Mutex<Stage>) -> Result<Vec<Vec<Lit>>> {
    let input = files::read_clauses(&args.file, "split")?;
    files::warn(&args.file, &input.warnings)?;
    let [output] = output::open([Content::Icnf.at(&args.output)], &[&args.file])?;
    *lock(stage) = Stage { has_formula: true, output };
    solver.add_formula(input.formula);
    Ok(solver.cubes(args.cubes as usize)?)
}

/// Ends the process, except at a limit after the formula has been read: the cancelled solver then
/// returns the cubes that it has.
fn preempt(stage: &Mutex<Stage>, stop: Stop) {
    let mut stage = lock(stage);
    let error = match stop {
        Stop::Signal(signal) => Error::interrupted(signal),
        Stop::Limit(_) if stage.has_formula => return,
        Stop::Limit(limit) => Error::failed(format!("stopped before any cube was made: {limit}")),
    };
    // `exit` runs no destructor, so the output is dropped here, which removes a newly created file.
    stage.output = None;
    error.exit()
}

fn lock(stage: &Mutex<Stage>) -> MutexGuard<'_, Stage> {
    stage.lock().unwrap_or_else(PoisonError::into_inner)
}

fn write_body(out: &mut dyn Write, formula: &Formula, cubes: &[Vec<Lit>]) -> io::Result<()> {
    let clauses = formula.clauses().map(|lits| ("", lits));
    for (keyword, lits) in clauses.chain(cubes.iter().map(|cube| ("a ", &cube[..]))) {
        out.write_all(keyword.as_bytes())?;
        output::write_lits(out, lits.iter().copied())?;
    }
    Ok(())
}
