//! `stalsat prove`: Stålmarck's original use, showing that a propositional formula is valid.

use std::path::PathBuf;
use std::process::ExitCode;

use super::claim::{ClaimOptions, Finding, Inquiry};
use super::error::{Error, Result};
use super::files;
use crate::logic::{self, SyntaxError};
use crate::{Config, Strategy};

/// In MiB. Each variable of the triplets takes a byte of text, so they stay within their limit.
const MAX_SIZE: u64 = 32;

#[derive(clap::Args)]
#[command(
    mut_arg("strategy", |arg| arg.help("How to search [default: saturate]")),
    mut_arg("domain", |arg| arg.help("What a dilemma can keep, comma-separated [default: equivalence]")),
    after_help = "Connectives, tightest first: ! & ^ | -> <->. Comments start with #.
Exit codes: 20 valid, 10 counter-example, 0 unknown, 1 bad input or I/O, 2 bad usage

Examples:
  echo '((p -> q) -> p) -> p' | stalsat prove -
  stalsat prove f.txt --cnf f.cnf --proof f.drat; stalsat check f.cnf --proof f.drat"
)]
pub(super) struct Args {
    /// One formula over named variables; '-' reads standard input
    file: PathBuf,
    #[command(flatten)]
    options: ClaimOptions,
}

pub(super) fn run(args: &Args, mut config: Config) -> Result<ExitCode> {
    // With these, the depth is the k of Stålmarck's k-saturation.
    config.strategy = Strategy::Saturate;
    config.domains = Some(vec!["equivalence".into()]);
    let inputs = [args.file.as_path()];
    let mut inquiry = Inquiry::start(&args.options, &inputs, config)?;

    let bytes = logic::contents(files::open(&args.file)?, MAX_SIZE)
        .map_err(|error| Error::in_file(&args.file, error))?;
    let mut claim = logic::parse(&String::from_utf8_lossy(&bytes)).map_err(
        |SyntaxError { line, column, cause }| Error::at_column(&args.file, line, column, &cause),
    )?;
    let (names, triplets) = (claim.inputs.len(), claim.triplets());
    inquiry.note(format!("variables: {names}, triplets: {triplets}"))?;

    let finding = inquiry.decide(&mut claim)?;
    match finding {
        Finding::Holds { depth } => inquiry.note(format!("valid, at depth {depth}"))?,
        Finding::Fails(_) => inquiry.note("not valid: a counter-example follows".into())?,
        Finding::Stopped(_) => {}
    }
    inquiry.conclude(&finding, &claim, ["VALID", "INVALID"])
}
