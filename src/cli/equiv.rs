//! `stalsat equiv`: whether two combinational circuits compute the same function.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use super::claim::{self, ClaimOptions, Finding, Inquiry};
use super::error::{Error, Result, name};
use super::files;
use super::plural::counted;
use crate::Config;
use crate::formats::Kind;
use crate::logic::{Circuit, Mismatch, Miter, Pairing, Pairs};

/// The limit on the size of a circuit's file after decompression, in MiB.
const MAX_SIZE: u64 = 1024;
/// The most ports that one list in a message names.
const MAX_LISTED: usize = 8;

#[derive(clap::Args)]
#[command(after_help = "\
Ports with the same name are paired. The rest are paired by position, with a warning if that is a
guess, or refused if names and positions disagree.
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
    let paths = [args.a.as_path(), &args.b];
    if paths.into_iter().all(files::is_stdin) {
        return Err(Error::usage("only one of the two circuits can be standard input"));
    }
    let mut inquiry = Inquiry::start(&args.options, &paths, config)?;

    let pairing = if args.by_position { Pairing::Position } else { Pairing::Name };
    let (a, b) = (read(&args.a)?, read(&args.b)?);
    let Miter { mut claim, differences, inputs, outputs } =
        Miter::new(&a, &b, pairing).map_err(|mismatch| {
            refusal(&mismatch, paths, Miter::new(&a, &b, Pairing::Position).is_ok())
        })?;
    drop((a, b));
    for warning in
        [warnings("inputs", &inputs, paths), warnings("outputs", &outputs, paths)].concat()
    {
        inquiry.warn(&warning)?;
    }
    let (inputs, outputs) = (describe(&inputs), describe(&outputs));
    inquiry
        .note(format!("inputs: {inputs}, outputs: {outputs}, triplets: {}", claim.triplets()))?;

    inquiry.open_outputs(&claim)?;
    let finding = inquiry.decide(&mut claim)?;
    match &finding {
        Finding::Holds(_) => inquiry.note("equivalent".into())?,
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
    let parse = |bytes: &[u8]| Circuit::parse(bytes).map_err(|error| Error::in_file(path, error));
    claim::read(path, Kind::Aiger, MAX_SIZE, parse)
}

fn describe(pairs: &Pairs) -> String {
    let count = pairs.partners.len();
    match pairs.by_name {
        named if named == count => format!("{count} paired by name"),
        0 => format!("{count} paired by position"),
        named => format!("{named} paired by name and {} by position", count - named),
    }
}

fn warnings(kind: &str, pairs: &Pairs, paths: [&Path; 2]) -> Vec<String> {
    let mut warnings = Vec::new();
    if !pairs.guesses.is_empty() {
        let guesses = list(pairs.guesses.iter().map(|[a, b]| format!("`{a}` with `{b}`")));
        warnings
            .push(format!("the names do not settle these {kind}, paired by a guess: {guesses}"));
    }
    if let Some(unused) = list_by_file(&pairs.unused, paths) {
        warnings.push(format!("no partner for {unused}, on which no output depends"));
    }
    warnings
}

fn refusal(
    Mismatch { kind, counts, unpaired }: &Mismatch,
    paths: [&Path; 2],
    fit_by_position: bool,
) -> Error {
    let cause = match counts {
        [a, b] if a == b => format!("the names and the positions of their {kind}s disagree"),
        [a, b] => format!("the first has {} and the second {b}", counted(a, kind)),
    };
    let advice =
        if fit_by_position { "; give the ports matching names, or use --by-position" } else { "" };
    let ([a, b], unpaired) = (paths.map(name), list_by_file(unpaired, paths).unwrap_or_default());
    Error::failed(format!(
        "cannot compare {a} with {b}: {cause}: no partner for {unpaired}{advice}"
    ))
}

/// Lists the ports of each circuit with the name of its file, if there are any.
fn list_by_file(labels: &[Vec<String>; 2], paths: [&Path; 2]) -> Option<String> {
    let sides = labels.iter().zip(paths).filter(|(labels, _)| !labels.is_empty());
    let lists = sides.map(|(labels, path)| {
        format!("{} in {}", list(labels.iter().map(|label| format!("`{label}`"))), name(path))
    });
    lists.reduce(|first, second| format!("{first} or {second}"))
}

fn list(items: impl ExactSizeIterator<Item = String>) -> String {
    let more = items.len().saturating_sub(MAX_LISTED);
    let listed = items.take(MAX_LISTED).collect::<Vec<_>>().join(", ");
    if more == 0 { listed } else { format!("{listed} and {more} more") }
}
