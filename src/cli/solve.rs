//! `stalsat [FILE]`: read a formula, search, and report.

use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::error::{Error, Result, name};
use super::identity::Identity;
use super::options::{self, SearchOptions};
use super::plural::counted;
use super::proof::{self, ProofFile};
use super::queries::Queries;
use super::ranges::Ranges;
use super::records::Records;
use super::report::{Report, Verbosity};
use super::session::Session;
use super::source::Source;
use super::summary::Summary;
use super::target::{self, Content, Target};
use super::watch::Watch;
use super::{files, models, output, projection};
use crate::formats::{Input, Rules};
use crate::{Config, ProofFormat};

#[derive(clap::Args)]
pub(super) struct Args {
    /// DIMACS CNF (XOR lines allowed), KNF or iCNF, compressed or not; '-' or none reads standard
    /// input
    pub file: Option<PathBuf>,
    /// Taken only to be refused with advice.
    #[arg(hide = true)]
    extra: Vec<PathBuf>,
    /// Refuse whatever the SAT competition's DIMACS rules refuse
    #[arg(long)]
    strict: bool,

    /// Write a proof
    #[arg(long, help_heading = "Output", value_name = "FILE", conflicts_with = "models")]
    proof: Option<PathBuf>,
    /// The format of the proof; binary and text are DRAT [default: binary]
    #[arg(long, help_heading = "Output", value_name = "FORMAT", requires = "proof", value_parser = proof::formats())]
    proof_format: Option<ProofFormat>,
    /// Also write MiniSat's result file: SAT and a line of literals, UNSAT or INDET
    #[arg(long, help_heading = "Output", value_name = "FILE")]
    result: Option<PathBuf>,
    /// Print up to N different models, or all of them
    #[arg(long, help_heading = "Output", value_name = "N|all", value_parser = models::parse_count)]
    models: Option<u64>,
    /// Make the listed models differ from each other as much as they readily can
    #[arg(long, help_heading = "Output", requires = "models")]
    diverse: bool,
    /// Count models as different only if they differ on these variables, such as 1-8,12
    /// [default: those of the file's 'c ind' and 'c p show' lines, or else all]
    #[arg(long, help_heading = "Output", value_name = "VARS", requires = "models")]
    project: Option<Ranges>,
    /// Write the run's statistics as JSON
    #[arg(long, help_heading = "Output", value_name = "FILE")]
    stats_json: Option<PathBuf>,
    /// Draw the dilemmas of a small formula, in Graphviz's DOT
    #[arg(long, help_heading = "Output", value_name = "FILE")]
    trace: Option<PathBuf>,
    /// Print no model; the file of --result still gets it
    #[arg(short, long, help_heading = "Output")]
    no_model: bool,
    /// Print only the s and v lines, and the answers to iCNF queries
    #[arg(short, long, help_heading = "Output", overrides_with = "verbose")]
    quiet: bool,
    /// Print progress lines, every counter, and the idle parts and domains
    #[arg(short, long, help_heading = "Output")]
    verbose: bool,

    #[command(flatten)]
    search: SearchOptions,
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

    fn outputs(&self) -> [Option<Target<'_>>; 4] {
        let report = |path| Content::Report.at(path);
        [
            Content::Proof(self.proof_format.unwrap_or_default()).at(&self.proof),
            report(&self.result),
            report(&self.stats_json),
            report(&self.trace),
        ]
    }

    pub fn reserve_outputs(&self) -> Result {
        target::reserve(&self.outputs(), &[self.input()])
    }

    /// The variables on which listed models must differ, unless all count.
    fn projection(&self, input: &mut Input) -> Result<Option<Vec<bool>>> {
        match (&self.project, self.models) {
            (Some(vars), _) => vars.within(input.formula.num_vars()).map(Some).map_err(|last| {
                let count = input.formula.num_vars();
                Error::usage(format!(
                    "--project names variable {last}, but the formula has {count}"
                ))
            }),
            (None, Some(_)) => projection::from_comments(self.input(), input),
            (None, None) => Ok(None),
        }
    }

    fn refuse_extra(&self) -> Result {
        let Some(extra) = self.extra.first() else { return Ok(()) };
        if !self.input().exists() && !files::is_stdin(self.input()) {
            return Err(Error::usage(format!(
                "only one FILE is taken, and there is no {}; a subcommand goes before all options, \
                 and outputs go to --result or --proof",
                name(self.input())
            )));
        }
        Err(Error::usage(format!(
            "only one FILE is taken; to write {}, give it to --result (as MiniSat would use it) \
             or to --proof (as CaDiCaL would)",
            name(extra)
        )))
    }

    fn refuse_unsuited(&self, input: &Input) -> Result {
        let Some(content) = input.beyond_clauses() else { return Ok(()) };
        let (has_proof, has_queries) = (self.proof.is_some(), input.query.is_some());
        let reason = if has_proof && !has_queries {
            "--proof needs plain CNF or iCNF, since a proof speaks only of clauses"
        } else if has_proof && !self.proof_format.unwrap_or_default().is_drat() {
            "only a DRAT proof can serve several queries"
        } else if has_proof && !Identity::of(self.input()).is_some_and(|file| file.is_regular) {
            "--proof needs them in a regular file, to know all variables before it adds its own"
        } else if self.models.is_some() && has_queries {
            "--models needs a single formula"
        } else {
            return Ok(());
        };
        Err(Error::usage(format!("{} has {content}: {reason}", name(self.input()))))
    }
}

pub(super) fn run(args: &Args, config: Config) -> Result<u8> {
    args.refuse_extra()?;
    args.reserve_outputs()?;
    let mut config = args.search.apply(config)?;
    config.trace = args.trace.is_some();
    config.has_all_variables = true;
    let proof = ProofFile::new(args.proof.as_deref());
    // The system frees the memory at exit far faster than a drop would.
    let mut solver = ManuallyDrop::new(proof.solver(config.clone(), args.proof_format)?);

    let summary = Summary::new(args.input(), solver.config(), args.models.is_some());
    let records = Records::new(proof.clone(), args.result.clone(), args.stats_json.clone());
    let report = Arc::new(Report::new(summary, args.verbosity(), !args.no_model, records));
    let (for_watch, for_solver) = (Arc::clone(&report), Arc::clone(&report));
    let watch = Watch::start(&config, solver.canceller(), move |stop| for_watch.preempt(stop))?;
    solver.on_progress(move |statistics| for_solver.progress(statistics));

    let mut session =
        Session { solver: &mut solver, watch: &watch, report: &report, proof: &proof };
    answer(args, &mut session).inspect_err(|_| report.abandon())
}

fn answer(args: &Args, session: &mut Session) -> Result<u8> {
    let rules = if args.strict { Rules::Strict } else { Rules::Lenient };
    let mut source = Source::open(args.input(), rules)?;
    let mut input = source.read()?;
    args.refuse_unsuited(&input)?;
    // Outputs are opened only after the reading, so that a mistyped input destroys nothing.
    let report = session.report;
    let idle_options = options::without_effect(session.solver.config());
    let begin = || {
        report.begin(output::open(args.outputs(), &[args.input()])?)?;
        idle_options.iter().try_for_each(|text| report.warn(text))
    };
    let stop = if input.query.is_some() {
        let queries = Queries::new(input, source)?;
        begin()?;
        queries.answer(session)?
    } else {
        let chosen = args.projection(&mut input)?;
        begin()?;
        report.describe(&source, &input.warnings)?;
        // Free the decompressor, whose window may be large, before the search starts.
        drop(source);
        if let (Some(chosen), None) = (&chosen, &args.project) {
            let vars = counted(chosen.iter().filter(|&&is_chosen| is_chosen).count(), "variable");
            report.note(format!("projected on {vars}, as the file's comments say"))?;
        }
        match args.models {
            Some(count) if args.diverse => models::diverse(session, input.formula, count, chosen)?,
            Some(count) => models::enumerate(session, input.formula, count, chosen)?,
            None => session.decide(input.formula)?,
        }
    };
    report.finish(session.solver, stop)
}
