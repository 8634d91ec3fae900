//! `stalsat equiv`: whether two combinational circuits compute the same function.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use super::claim::{ClaimOptions, Finding, Inquiry};
use super::error::{Error, Result, name};
use super::files;
use crate::Config;
use crate::logic::{self, Circuit, Miter, Pairing};

/// In MiB.
const MAX_SIZE: u64 = 1024;

#[derive(clap::Args)]
#[command(after_help = "\
Inputs, and outputs, are paired by name if both circuits have the same names, else by position.
Exit codes: 20 equivalent, 10 different, 0 unknown, 1 bad input or I/O, 2 bad usage

Examples:
  stalsat equiv a.aig b.aag
  stalsat equiv a.aig b.aig --cnf m.cnf --proof m.drat; stalsat check m.cnf --proof m.drat")]
pub(super) struct Args {
    /// A circuit in AIGER, ASCII or binary
    a: PathBuf,
    /// The circuit to compare it with
    b: PathBuf,
    /// Pair inputs and outputs by position, whatever their names
    #[arg(long)]
    by_position: bool,
    #[command(flatten)]
    options: ClaimOptions,
}

pub(super) fn run(args: &Args, config: Config) -> Result<ExitCode> {
    let inputs = [args.a.as_path(), &args.b];
    if inputs.into_iter().all(files::is_stdin) {
        return Err(Error::usage("only one of the two circuits can be standard input"));
    }
    let mut inquiry = Inquiry::start(&args.options, &inputs, config)?;

    let pairing = if args.by_position { Pairing::Position } else { Pairing::Name };
    let Miter { mut claim, differences, pairings } =
        Miter::new(&read(&args.a)?, &read(&args.b)?, pairing).map_err(|cause| {
            Error::failed(format!(
                "cannot compare {} with {}: {cause}",
                name(&args.a),
                name(&args.b)
            ))
        })?;
    let [by_inputs, by_outputs] =
        pairings.map(|pairing| if pairing == Pairing::Name { "name" } else { "position" });
    inquiry.note(format!(
        "inputs: {} paired by {by_inputs}, outputs: {} paired by {by_outputs}, triplets: {}",
        claim.inputs.len(),
        differences.len(),
        claim.triplets(),
    ))?;

    let finding = inquiry.decide(&mut claim)?;
    match &finding {
        Finding::Holds { .. } => inquiry.note("equivalent".into())?,
        Finding::Fails(model) => {
            let differing = differences.iter().filter(|&&(_, differs)| model.value(differs));
            let names: Vec<&str> = differing.map(|(name, _)| name.as_str()).collect();
            inquiry
                .note(format!("on the input below, these outputs differ: {}", names.join(" ")))?;
        }
        Finding::Stopped(_) => {}
    }
    inquiry.conclude(&finding, &claim, ["EQUIVALENT", "DIFFERENT"])
}

fn read(path: &Path) -> Result<Circuit> {
    let bytes = logic::contents(files::open(path)?, MAX_SIZE);
    bytes.and_then(|bytes| Circuit::parse(&bytes)).map_err(|error| Error::in_file(path, error))
}
