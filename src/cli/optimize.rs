//! `stalsat optimize`: weighted partial MaxSAT, with the output of the MaxSAT Evaluation.
//!
//! The main thread and the watch may both come to end a run. One lock orders them, so the model that
//! is printed is the one of the last `o` line.

use std::path::{Path, PathBuf};
use std::process::{self, ExitCode};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

use super::error::{Error, Result};
use super::options::SearchOptions;
use super::plural::counted;
use super::watch::{Stop, Watch};
use super::{console, files};
use crate::maxsat::{Algorithm, Optimizer, Solution, Verdict};
use crate::{Config, Solver};

#[derive(clap::Args)]
#[command(
    after_help = "Prints 'o COST' for each better model. A limit or a signal gives the best so far.

Exit codes:
  30 optimum found, 10 a model, 20 no model, 0 unknown, 1 bad input or I/O, 2 bad usage

Example:
  stalsat optimize -t 60 f.wcnf | stalsat check f.wcnf --model -"
)]
pub(super) struct Args {
    /// WCNF with or without a header, compressed or not; '-' or none reads standard input
    file: Option<PathBuf>,
    /// How to approach the optimum
    #[arg(long, default_value = "auto", value_parser = algorithms())]
    algorithm: Algorithm,
    /// Whether auto and cores also take lower bounds from a linear program
    #[arg(long, value_name = "true|false", default_value = "true", action = clap::ArgAction::Set, hide_possible_values = true)]
    lp: bool,
    /// Print no model
    #[arg(short, long)]
    no_model: bool,
    /// Print only the o, s and v lines
    #[arg(short, long)]
    quiet: bool,
    #[command(flatten)]
    search: SearchOptions,
}

fn algorithms() -> impl TypedValueParser<Value = Algorithm> {
    let help = |algorithm| match algorithm {
        Algorithm::Auto => "polosat, cores and local search in turns",
        Algorithm::Linear => "Ask for a better model until there is none",
        Algorithm::Torc => "linear, with decisions that follow the best model",
        Algorithm::Polosat => "torc, with a local search by SAT calls around each model",
        Algorithm::Cores => "Raise a lower bound by unsatisfiable cores until a model meets it",
    };
    let values = Algorithm::ALL.iter().map(|&it| PossibleValue::new(it.name()).help(help(it)));
    PossibleValuesParser::new(values).map(|name| {
        *Algorithm::ALL.iter().find(|it| it.name() == name).expect("clap has checked the name")
    })
}

/// What has been printed so far.
struct Report {
    start: Instant,
    is_quiet: bool,
    shows_model: bool,
    best: Option<Solution>,
    has_ended: bool,
}

impl Report {
    fn note(&self, line: String) -> Result {
        console::comments((!self.is_quiet).then_some(line))
    }

    fn improve(&mut self, solution: &Solution) -> Result {
        self.best = Some(solution.clone());
        console::print(|out| writeln!(out, "o {}", solution.cost))
    }

    /// Prints the verdict, which is final unless there is a `stop`, and returns the exit code.
    fn finish(&mut self, stop: Option<Stop>) -> Result<u8> {
        self.has_ended = true;
        if let Some(stop) = stop {
            self.note(format!("stopped: {stop}"))?;
        }
        self.note(format!("time: {:.2} s", self.start.elapsed().as_secs_f64()))?;
        let (verdict, code) = match (&self.best, stop) {
            (Some(_), None) => ("OPTIMUM FOUND", 30),
            (Some(_), Some(_)) => ("SATISFIABLE", 10),
            (None, None) => ("UNSATISFIABLE", 20),
            (None, Some(_)) => ("UNKNOWN", 0),
        };
        console::status(verdict)?;
        if let Some(best) = self.best.as_ref().filter(|_| self.shows_model) {
            console::print(|out| {
                out.write_all(b"v ")?;
                for values in best.model.values.chunks(1 << 12) {
                    out.write_all(
                        &values.iter().map(|&it| b'0' + u8::from(it)).collect::<Vec<_>>(),
                    )?;
                }
                writeln!(out)
            })?;
        }
        Ok(code)
    }
}

fn lock(report: &Mutex<Report>) -> MutexGuard<'_, Report> {
    report.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(super) fn run(args: &Args, config: Config) -> Result<ExitCode> {
    let mut optimizer = Optimizer::default();
    (optimizer.algorithm, optimizer.lp) = (args.algorithm, args.lp);
    optimizer.config = args.search.apply(config)?;
    // Settings that do not go together are refused before any reading.
    optimizer.refuse_unsuited()?;
    Solver::with_config(optimizer.config.clone())?;
    let report = Arc::new(Mutex::new(Report {
        start: Instant::now(),
        is_quiet: args.quiet,
        shows_model: !args.no_model,
        best: None,
        has_ended: false,
    }));
    let for_watch = Arc::clone(&report);
    let watch = Watch::start(&optimizer.config, optimizer.canceller(), move |stop| {
        let mut report = lock(&for_watch);
        if !report.has_ended {
            process::exit(report.finish(Some(stop)).unwrap_or_else(|error| error.report()).into());
        }
    })?;
    let code = optimize(args, &optimizer, &watch, &report);
    lock(&report).has_ended = true;
    code.map(ExitCode::from)
}

fn optimize(
    args: &Args,
    optimizer: &Optimizer,
    watch: &Watch,
    report: &Mutex<Report>,
) -> Result<u8> {
    let path = args.file.as_deref().unwrap_or(Path::new("-"));
    let (problem, warnings) = files::read_problem(path)?;
    lock(report).note(format!(
        "{}, {}, {}",
        counted(problem.num_vars(), "variable"),
        counted(problem.hard.clauses().len(), "hard clause"),
        counted(problem.soft().len(), "soft clause"),
    ))?;
    if args.quiet {
        files::warn_on_stderr(path, &warnings)
    } else {
        files::warn(path, &warnings)?
    }
    let mut failure: Option<Error> = None;
    let verdict = optimizer.optimize(&problem, |solution| {
        failure = failure.take().or_else(|| lock(report).improve(solution).err());
        if failure.is_some() || console::is_closed() {
            optimizer.canceller().cancel();
        }
    })?;
    failure.map_or(Ok(()), Err)?;
    let mut report = lock(report);
    let Verdict::Stopped { limit, lower_bound, .. } = verdict else { return report.finish(None) };
    report.note(format!("lower bound: {lower_bound}"))?;
    report.finish(Some(watch.explain(limit)))
}
