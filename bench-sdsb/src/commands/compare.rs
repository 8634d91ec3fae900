//! `bench-sdsb compare`: the dilemma method against CDCL on equal terms, on any suite.

use std::collections::BTreeSet;
use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::ValueEnum;
use clap::builder::PossibleValuesParser;

use super::{LimitArgs, exit_code, print};
use crate::batch::{Batch, Goal, Instance, Placement};
use crate::experiment::{DOMAINS, Experiment, Setting};
use crate::report::comparison::{self, Section};
use crate::report::{Format, Table, View};
use crate::results::{Problem, Record};
use crate::solver::Solver;
use crate::suite::{Location, Suite, SuiteArgs};

const DEFAULT_PEER: &str = "minisat";

#[derive(clap::Args)]
#[command(mut_arg("time_limit", |arg| arg.default_value("10")))]
#[command(mut_arg("out", |arg| arg.default_value("compare.jsonl")))]
pub struct Args {
    /// The experiments to run
    #[arg(
        long,
        short,
        value_name = "NAMES",
        value_delimiter = ',',
        default_value = "method,passes"
    )]
    experiment: Vec<Experiment>,
    /// The domains that nds and cdcl both get in the experiments method, passes and aids
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    #[arg(default_value = "equivalence,affine,cardinality")]
    #[arg(value_parser = PossibleValuesParser::new(DOMAINS))]
    domain: Vec<String>,
    /// Another solver for the experiment `method`; may be repeated [default: minisat, if installed]
    #[arg(long, value_name = "NAME[=COMMAND]")]
    peer: Vec<String>,
    /// The command to which each setting's options are added, such as "stalsat --seed 2"
    #[arg(long, value_name = "COMMAND", default_value = "stalsat")]
    stalsat: String,
    /// The seed by which each formula is renamed, negated and reordered
    #[arg(long, value_name = "SEED", default_value = "1")]
    shuffle: u64,
    /// Where to write index.html, summary.md, the plots and the data
    #[arg(long, value_name = "REPORT_DIR", default_value = "comparison")]
    report: PathBuf,
    /// Run these settings or peers anew
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    replace: Vec<String>,
    #[command(flatten)]
    limits: LimitArgs,
    #[command(flatten)]
    suite: SuiteArgs,
    #[command(flatten)]
    placement: Placement,
}

impl Args {
    /// The settings of an experiment, each as `NAME=COMMAND`.
    fn settings(&self, experiment: Experiment) -> Vec<String> {
        let chosen = DOMAINS.into_iter().filter(|name| self.domain.iter().any(|it| it == name));
        let settings = experiment.settings(&chosen.collect::<Vec<_>>().join(","));
        let spec = |Setting { name, options }| format!("{name}={} {options} {{}}", self.stalsat);
        settings.into_iter().map(spec).collect()
    }

    /// The peers of the experiment `method`, each as a preset or `NAME=COMMAND`.
    fn peers(&self) -> Vec<String> {
        let is_installed = || Solver::new(DEFAULT_PEER, Problem::Sat, false).is_ok();
        let default = (self.peer.is_empty() && is_installed()).then(|| DEFAULT_PEER.to_owned());
        self.peer.iter().cloned().chain(default).collect()
    }

    /// A section for each experiment that `records` hold, whichever call has run it.
    fn sections(&self, records: &[Record]) -> Result<Vec<Section>> {
        let names = |specs: &[String]| -> Vec<String> {
            specs.iter().map(|spec| Solver::name_in(spec).to_owned()).collect()
        };
        let recorded: BTreeSet<String> =
            records.iter().map(|it| format!("{}={}", it.solver.name, it.solver.command)).collect();
        let mut sections = Vec::new();
        for &experiment in Experiment::value_variants() {
            let settings = self.settings(experiment);
            if settings.iter().all(|spec| recorded.contains(spec)) {
                let peers = if experiment == Experiment::Method { self.peers() } else { vec![] };
                sections.extend(Section::new(
                    experiment,
                    names(&settings),
                    &names(&peers),
                    records,
                )?);
            }
        }
        Ok(sections)
    }
}

pub fn run(args: &Args) -> Result<u8> {
    let has_peers = args.experiment.contains(&Experiment::Method);
    ensure!(has_peers || args.peer.is_empty(), "--peer is for the experiment `method`");
    // All settings share the program, so a missing one is reported once.
    Solver::new(&format!("stalsat={}", args.stalsat), Problem::Sat, false)?;
    let settings = args.experiment.iter().flat_map(|&experiment| args.settings(experiment));
    let peers = args.peers().into_iter().filter(|_| has_peers);
    let distinct = Vec::from_iter(BTreeSet::from_iter(settings.chain(peers)));
    let solvers = Solver::all(&distinct, Problem::Sat, false)?;
    let proves = solvers.iter().any(|solver| solver.template.has_proof());
    ensure!(!proves, "compare checks no proofs; use `run` for a command with {{proof}}");
    comparison::check_folder(&args.report, &args.experiment)?;

    let suite = Suite::open(Location::of(&args.suite.suite)?, Problem::Sat, &args.suite)?;
    let batch = Batch {
        problem: Problem::Sat,
        instances: Instance::all_of(&suite, Some(args.shuffle)),
        solvers,
        limits: args.limits.limits(),
        checker: None,
        goal: Goal::Compare,
    };
    let mut ending = batch.execute(&args.placement, &args.replace)?;
    let records = ending.take_current_records();
    if records.is_empty() || args.placement.is_task() {
        return Ok(exit_code(&ending, false));
    }
    let sections = args.sections(&records)?;
    let errors = Table::new(records, &View::default())?.errors;
    print(&comparison::text(&sections, &errors, Format::Text)?)?;
    if args.placement.shard.is_some() {
        eprintln!("These are one shard's scores. For the report, merge all and compare again.");
    } else if sections.is_empty() {
        eprintln!("No report was written, as no experiment is complete on any instance.");
    } else {
        comparison::write_folder(&sections, &errors, &args.report)?;
    }
    Ok(exit_code(&ending, !errors.is_empty()))
}
