//! `stalsat [FILE]`: read a formula, search, and report.

use std::fs::File;
use std::io::{self, Write};
use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::error::{Error, Result, name};
use super::files;
use super::models::{self, Projection};
use super::options::SearchOptions;
use super::report::{Report, Verbosity};
use super::session::Session;
use super::summary::Summary;
use super::watch::Watch;
use crate::formats::{Input, Rules};
use crate::{Config, ProofFormat, Solver};

#[derive(clap::Args)]
pub(super) struct Args {
    /// DIMACS CNF (XOR lines allowed), KNF or iCNF, compressed or not; '-' or none reads standard input
    pub file: Option<PathBuf>,
    /// Taken only to be refused with advice.
    #[arg(hide = true)]
    extra: Vec<PathBuf>,
    /// Refuse whatever the SAT competition's DIMACS rules refuse
    #[arg(long)]
    strict: bool,

    /// Write a DRAT proof
    #[arg(long, help_heading = "Output", value_name = "FILE", conflicts_with = "models")]
    proof: Option<PathBuf>,
    /// The encoding of the proof [default: binary]
    #[arg(long, help_heading = "Output", value_name = "FORMAT", requires = "proof", value_parser = proof_formats())]
    proof_format: Option<ProofFormat>,
    /// Also write MiniSat's result file: SAT and a line of literals, UNSAT or INDET
    #[arg(long, help_heading = "Output", value_name = "FILE")]
    result: Option<PathBuf>,
    /// Print up to N different models, or all of them
    #[arg(long, help_heading = "Output", value_name = "N|all", value_parser = models::parse_count)]
    models: Option<u64>,
    /// Count models as different only if they differ on these variables, such as 1-8,12
    #[arg(long, help_heading = "Output", value_name = "VARS", requires = "models")]
    project: Option<Projection>,
    /// Write the run's statistics as JSON
    #[arg(long, help_heading = "Output", value_name = "FILE")]
    stats_json: Option<PathBuf>,
    /// Draw the dilemmas of a small formula, in Graphviz's DOT
    #[arg(long, help_heading = "Output", value_name = "FILE")]
    trace: Option<PathBuf>,
    /// Print only the s and v lines
    #[arg(short, long, help_heading = "Output", overrides_with = "verbose")]
    quiet: bool,
    /// Print progress lines and every counter
    #[arg(short, long, help_heading = "Output")]
    verbose: bool,

    #[command(flatten)]
    search: SearchOptions,
}

pub(super) fn proof_formats() -> impl TypedValueParser<Value = ProofFormat> {
    PossibleValuesParser::new(["binary", "text"])
        .map(|name| if name == "text" { ProofFormat::Text } else { ProofFormat::Binary })
}

impl Args {
    fn input(&self) -> &Path {
        self.file.as_deref().unwrap_or(Path::new("-"))
    }

    fn verbosity(&self) -> Verbosity {
        match (self.quiet, self.verbose) {
            (true, _) => Verbosity::Quiet,
            (_, true) => Verbosity::Verbose,
            _ => Verbosity::Normal,
        }
    }

    /// Fails if an output is the input or another output.
    fn refuse_clashes(&self) -> Result {
        let mut taken = vec![self.input()];
        for output in
            [&self.proof, &self.result, &self.stats_json, &self.trace].into_iter().flatten()
        {
            files::refuse_overwriting(output, &taken)?;
            taken.push(output);
        }
        Ok(())
    }

    fn refuse_unsuited(&self, input: &Input) -> Result {
        let Some(content) = input.beyond_clauses() else { return Ok(()) };
        let reason = if self.proof.is_some() {
            "--proof needs plain CNF, since DRAT speaks only of one set of clauses"
        } else if self.models.is_some() && !input.queries.is_empty() {
            "--models needs a single formula"
        } else {
            return Ok(());
        };
        Err(Error::usage(format!("{} has {content}: {reason}", name(self.input()))))
    }

    /// Tells whose fault a solver's error is.
    fn blame(&self, error: crate::Error) -> Error {
        match (&error, &self.proof) {
            (crate::Error::Proof(_), Some(path)) => Error::in_file(path, io::Error::other(error)),
            _ => error.into(),
        }
    }
}

pub(super) fn run(args: &Args, config: Config) -> Result<u8> {
    if let Some(extra) = args.extra.first() {
        if !args.input().exists() && args.input() != Path::new("-") {
            return Err(Error::usage(format!(
                "only one FILE is taken, and there is no {}; a subcommand goes before all options, \
                 and outputs go to --result or --proof",
                name(args.input())
            )));
        }
        return Err(Error::usage(format!(
            "only one FILE is taken; to write {}, give it to --result (as MiniSat would use it) \
             or to --proof (as CaDiCaL would)",
            name(extra)
        )));
    }
    args.refuse_clashes()?;
    let mut config = args.search.apply(config)?;
    config.trace = args.trace.is_some();
    let proof = ProofFile::default();
    let solver = match args.proof {
        Some(_) => {
            Solver::with_proof(config.clone(), proof.clone(), args.proof_format.unwrap_or_default())
        }
        None => Solver::with_config(config.clone()),
    };
    // The system frees the memory at exit far faster than a drop would.
    let mut solver = ManuallyDrop::new(solver?);

    let summary = Summary::new(args.input(), &config, args.models.is_some());
    let report = Arc::new(Report::new(
        summary,
        args.verbosity(),
        args.result.clone(),
        args.stats_json.clone(),
    ));
    let (for_watch, for_solver) = (Arc::clone(&report), Arc::clone(&report));
    let watch = Watch::start(&config, solver.canceller(), move |stop| for_watch.preempt(stop))?;
    solver.on_progress(move |statistics| for_solver.progress(statistics));

    let blame = |error| args.blame(error);
    let mut session =
        Session { solver: &mut solver, watch: &watch, report: &report, blame: &blame };
    answer(args, &mut session, &proof).inspect_err(|_| report.abandon())
}

fn answer(args: &Args, session: &mut Session, proof: &ProofFile) -> Result<u8> {
    let rules = if args.strict { Rules::Strict } else { Rules::Lenient };
    let input = files::read_input(args.input(), rules)?;
    args.refuse_unsuited(&input)?;
    let projection =
        args.project.as_ref().map(|vars| vars.within(input.formula.num_vars())).transpose()?;

    // Outputs are made only now, so that swapped or missing arguments destroy nothing.
    if let Some(path) = &args.proof {
        let file = files::create(path)?;
        proof.0.get_or_init(|| file);
    }
    let trace = args.trace.as_deref().map(files::Output::create).transpose()?;
    session.report.begin(args.input(), &input)?;
    // Two names for one new file can be seen only once it exists.
    args.refuse_clashes()?;

    let stop = match args.models {
        Some(count) => models::enumerate(session, input.formula, count, projection)?,
        None if input.queries.is_empty() => session.decide(input.formula)?,
        None => session.answer_queries(&input)?,
    };
    if let (Some(mut file), Some(picture)) = (trace, session.solver.trace()) {
        file.write(|out| out.write_all(picture.as_bytes()))?;
    }
    session.report.finish(session.solver.statistics(), stop)
}

/// The proof's file, which the solver needs before it is time to create it.
#[derive(Clone, Default)]
struct ProofFile(Arc<OnceLock<File>>);

impl Write for ProofFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.get().ok_or(io::ErrorKind::NotFound)?.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
