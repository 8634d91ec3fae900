//! `stalsat check`: verify a solver's model or proof against the formula.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use super::error::{Error, Result};
use super::plural::counted;
use super::ranges::Ranges;
use super::{console, files};
use crate::check::{self, Place, Summary};
use crate::formats::{self, Kind};
use crate::{Diagnostic, Formula};

/// The comment that tells scripts, `bench-sdsb` among them, that no fault was found in the answer.
const NOT_JUDGED: &str = "not judged";

#[derive(clap::Args)]
#[command(
    group = clap::ArgGroup::new("answer").required(true),
    after_help = "Exits with 0 if the answer is verified, and with 1 if not.

Examples:
  stalsat f.cnf | stalsat check f.cnf --model -
  stalsat check f.cnf --proof f.drat
  stalsat optimize f.wcnf | stalsat check f.wcnf --model -"
)]
pub(super) struct Args {
    /// The formula
    file: PathBuf,
    /// The output of a SAT or MaxSAT solver, or a MiniSat result file
    #[arg(long, value_name = "OUT", group = "answer")]
    model: Option<PathBuf>,
    /// Read FILE as MaxSAT even if it is CNF, or comes through a pipe
    #[arg(long, conflicts_with = "proof")]
    maxsat: bool,
    /// A DRAT or LRAT proof, text or binary, compressed or not
    #[arg(long, group = "answer")]
    proof: Option<PathBuf>,
    /// Check unused lemmas too, delete the reasons of units, and require the empty clause
    #[arg(long, conflicts_with = "model")]
    every_step: bool,
    /// For iCNF, the queries that the proof must refute, such as 1-8,12 [default: all]
    #[arg(long, value_name = "LIST", conflicts_with = "model")]
    queries: Option<Ranges>,
    /// Print only the verdict
    #[arg(short, long)]
    quiet: bool,
}

pub(super) fn run(args: &Args) -> Result<ExitCode> {
    let answer = args.model.as_ref().or(args.proof.as_ref()).expect("clap requires one of them");
    if files::is_stdin(&args.file) && files::is_stdin(answer) {
        return Err(Error::usage("only one of the two files can be standard input"));
    }
    if args.model.is_some() {
        return conclude(args, answer, verify_model(args, answer)?);
    }
    let (formula, queries) = files::read_with_queries(&args.file)?;
    if args.every_step && !queries.is_empty() {
        return Err(Error::usage(
            "--every-step is for a single formula; with queries, every lemma is checked anyway",
        ));
    }
    let claimed = args.queries.as_ref().map(|list| list.within(queries.len())).transpose();
    let claimed = claimed.map_err(|last| {
        Error::usage(format!("--queries names query {last}, but the file has {}", queries.len()))
    })?;
    let source = files::open(answer)?;
    let verdict = match queries.is_empty() {
        true => verify(args, &formula, source),
        false => verify_queries(&formula, &queries, claimed, source),
    };
    conclude(args, answer, verdict)
}

/// The lines that describe a verified answer, or the reason why it is not.
type Verdict = std::result::Result<Vec<String>, check::Error>;

fn conclude(args: &Args, answer: &Path, verdict: Verdict) -> Result<ExitCode> {
    match verdict {
        Ok(report) => {
            console::comments(report.iter().filter(|_| !args.quiet))?;
            console::status("VERIFIED")?;
            Ok(ExitCode::SUCCESS)
        }
        Err(error) => {
            match (is_rejection(&error), args.quiet) {
                (true, _) => {}
                (false, true) => console::aside(NOT_JUDGED),
                (false, false) => console::comment(NOT_JUDGED)?,
            }
            console::status("NOT VERIFIED")?;
            Err(blame(error, &args.file, answer))
        }
    }
}

/// Checks the models in a solver's output, or its MaxSAT solution. The formula says which of the two
/// it is, since an answer must not choose the rules that it is judged by.
fn verify_model(args: &Args, answer: &Path) -> Result<Verdict> {
    let output = || Ok::<_, Error>(formats::text(files::open(answer)?).map_err(check::Error::from));
    match (!args.maxsat).then(|| files::read_formula(&args.file)) {
        Some(Ok(formula)) => {
            let models = output()?.and_then(|output| check::model(&formula, output));
            Ok(models.map(|models| vec![format!("models checked: {models}")]))
        }
        Some(Err(error)) if !is_wcnf(&args.file) => Err(error),
        _ => {
            let (problem, warnings) = files::read_problem(&args.file)?;
            files::warn(&args.file, &warnings)?;
            let cost = output()?.and_then(|output| check::solution(&problem, output));
            Ok(cost
                .map(|cost| vec![format!("cost: {cost}; whether it is the least is not checked")]))
        }
    }
}

/// Whether `file` can be read again, and is WCNF by its content or else by its name.
fn is_wcnf(file: &Path) -> bool {
    let by_content = || Kind::of_text(formats::text(files::open(file).ok()?).ok()?);
    !files::is_stdin(file)
        && file.is_file()
        && [Kind::of_name(file), by_content()].contains(&Some(Kind::Wcnf))
}

fn verify(args: &Args, formula: &Formula, source: impl Read) -> Verdict {
    let proof = formats::decompress(source)?;
    let check = if args.every_step { check::proof_strictly } else { check::proof };
    Ok(describe(&check(formula, proof)?, args.every_step))
}

/// Checks that the proof refutes each query that is `claimed`, by default all of them.
fn verify_queries(
    formula: &Formula,
    queries: &[files::Query],
    claimed: Option<Vec<bool>>,
    source: impl Read,
) -> Verdict {
    let (refuted, summary) =
        check::refuted_queries(formula, queries, formats::decompress(source)?)?;
    let claimed = claimed.unwrap_or_else(|| vec![true; queries.len()]);
    if let Some(index) = (0..queries.len()).find(|&index| claimed[index] && !refuted[index]) {
        return Err(check::Error::Unrefuted { query: index + 1 });
    }
    let count = refuted.iter().filter(|&&is_refuted| is_refuted).count();
    let mut lines = describe(&summary, false);
    lines.push(format!("queries refuted: {count} of {}", queries.len()));
    Ok(lines)
}

/// Whether `error` is a fault in the answer, and not a limit of the checker or a failure to read.
fn is_rejection(error: &check::Error) -> bool {
    use check::Error::{Io, NoModel, NotClausal, Syntax, TooLarge};
    match error {
        Io(_) | NoModel | NotClausal | TooLarge => false,
        // Only the message tells a proof in another format from malformed DRAT.
        Syntax { cause, .. } => !cause.ends_with("DRAT proofs are checked"),
        _ => true,
    }
}

fn describe(summary: &Summary, every_step: bool) -> Vec<String> {
    let Summary { lemmas, deletions, checked, rat, missing_deletions, reason_deletions } = *summary;
    let (lemmas, deletions) = (counted(lemmas, "lemma"), counted(deletions, "deletion"));
    let mut lines = vec![format!("{lemmas}, {deletions}; {checked} checked, {rat} as RAT")];
    if missing_deletions > 0 {
        let clauses = counted(missing_deletions, "deleted clause");
        let were = if missing_deletions == 1 { "was" } else { "were" };
        lines.push(format!("warning: {clauses} {were} not present"));
    }
    if reason_deletions > 0 && !every_step {
        let reasons = counted(reason_deletions, "deleted reason");
        lines.push(format!("warning: kept {reasons} for top-level units"));
    }
    lines
}

/// Puts the file's name before the place, as in every other message.
fn blame(error: check::Error, formula: &Path, answer: &Path) -> Error {
    let message = error.to_string();
    match error {
        check::Error::NotClausal => Error::in_file(formula, Diagnostic::general(message)),
        check::Error::Syntax { at: at @ Place::Line(line), .. }
        | check::Error::Lemma { at: at @ Place::Line(line), .. }
        | check::Error::Hints { at: at @ Place::Line(line), .. }
        | check::Error::Unsatisfied { at: at @ Place::Line(line), .. } => {
            let cause = message.trim_start_matches(&format!("{at}: "));
            Error::in_file(answer, Diagnostic::at(line, cause))
        }
        _ => Error::in_file(answer, Diagnostic::general(message)),
    }
}
