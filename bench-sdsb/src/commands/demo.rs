//! `bench-sdsb demo`: generate, run and report in one step.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use anyhow::Result;

use super::{LimitArgs, generate, run, seconds};
use crate::batch::Placement;
use crate::results::Problem;
use crate::solver::Solver;
use crate::suite::SuiteArgs;

#[derive(clap::Args)]
#[group(skip)]
#[command(mut_arg("dir", |arg| arg.help("Where to write suite/, demo.jsonl and report/")))]
pub struct Args {
    #[command(flatten)]
    generate: generate::Args,
    /// Wall time for each run
    #[arg(long, short, value_name = "SECONDS", default_value = "1", value_parser = seconds)]
    time_limit: f64,
    /// Runs at a time
    #[arg(long, short, value_name = "N", default_value = "1")]
    jobs: NonZeroUsize,
}

pub fn run(args: &Args) -> Result<u8> {
    let names: Vec<String> =
        Solver::all(&[], Problem::Sat, false)?.into_iter().map(|s| s.info.name).collect();
    let within = |name: &str| -> PathBuf { args.generate.dir.join(name) };
    generate::run(&generate::Args { dir: within("suite"), ..args.generate })?;
    eprintln!("Racing {}", names.join(", "));
    let race = run::Args {
        solver: names.clone(),
        replace: names,
        shuffle: None,
        limits: LimitArgs { time_limit: args.time_limit, memory_limit: None },
        suite: SuiteArgs { suite: within("suite"), ..SuiteArgs::default() },
        placement: Placement::local(within("demo.jsonl"), args.jobs),
        maxsat: run::MaxSatArgs::default(),
        proofs: run::ProofArgs::default(),
    };
    run::run(&race, Some(&within("report")))
}
