//! `stalsat prove`: Stålmarck's original use, showing that a propositional formula is valid.

use std::path::PathBuf;
use std::process::ExitCode;

use super::claim::{self, Attempt, ClaimOptions, Finding, Inquiry};
use super::error::{Error, Result};
use crate::formats::Kind;
use crate::logic::{self, SyntaxError};
use crate::{Config, Strategy};

/// The limit on the size of the formula's text, in MiB. Each name and each connective takes at
/// least a byte and makes at most one variable, so the variables stay below [`crate::Var::LIMIT`].
const MAX_SIZE: u64 = 32;

/// The effort that saturation gets before `auto` takes over, in polls of the solver's stop
/// callback, which come about every 20,000 ticks. A formula gets one more for every
/// [`TRIPLETS_PER_POLL`] triplets.
const SATURATION_POLLS: u64 = 1000;
const TRIPLETS_PER_POLL: u64 = 40;

#[derive(clap::Args)]
#[command(
    mut_arg("strategy", |arg| arg.help("How to search [default: saturate for a short time, then auto]")),
    mut_arg("domain", |arg| arg.help("What a dilemma can keep, comma-separated [default: equivalence; the auto that follows saturate chooses]")),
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

pub(super) fn run(args: &Args, config: Config) -> Result<ExitCode> {
    // With this strategy and domain, the depth is the k of Stålmarck's k-saturation.
    let domains = Some(vec!["equivalence".into()]);
    let classic = Config { strategy: Strategy::Saturate, domains, ..config.clone() };
    let (trial, config) = match args.options.names_a_search()? || config.max_depth.is_some() {
        true => (None, classic),
        false => (Some(classic), Config { strategy: Strategy::Auto, domains: None, ..config }),
    };
    let inputs = [args.file.as_path()];
    let mut inquiry = Inquiry::start(&args.options, &inputs, config)?;

    let mut claim = claim::read(&args.file, Kind::Propositional, MAX_SIZE, |bytes| {
        logic::parse(&String::from_utf8_lossy(bytes)).map_err(
            |SyntaxError { line, column, cause }| {
                Error::at_column(&args.file, line, column, &cause)
            },
        )
    })?;
    let (names, triplets) = (claim.inputs.len(), claim.triplets());
    inquiry.note(format!("variables: {names}, triplets: {triplets}"))?;
    inquiry.open_outputs(&claim)?;

    let polls = SATURATION_POLLS + triplets as u64 / TRIPLETS_PER_POLL;
    let attempt = trial.map(|trial| inquiry.attempt(&mut claim, trial, polls)).transpose()?;
    let is_left_to_auto = matches!(attempt, Some(Attempt::Unsuited | Attempt::OutOfEffort));
    if matches!(attempt, Some(Attempt::OutOfEffort)) {
        inquiry.note("saturation has not decided it quickly, so auto takes over".into())?;
    }
    let finding = match attempt {
        Some(Attempt::Ended(finding)) => finding,
        _ => inquiry.decide(&mut claim)?,
    };
    match &finding {
        Finding::Holds(statistics) if is_left_to_auto => {
            inquiry
                .note(format!("valid, decided by {}", statistics.decided_by().unwrap_or("auto")))?;
        }
        Finding::Holds(statistics) => {
            inquiry.note(format!("valid, at depth {}", statistics.refutation_depth()))?;
        }
        Finding::Fails(_) => inquiry.note("not valid: a counter-example follows".into())?,
        Finding::Stopped(_) => {}
    }
    inquiry.conclude(&finding, &claim, ["VALID", "INVALID"])
}
