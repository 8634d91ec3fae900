//! What `prove` and `equiv` share: refute a claim's negation, or print a counter-example.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::{self, ExitCode};
use std::sync::{Arc, Mutex, PoisonError};

use super::error::{Error, Result};
use super::options::SearchOptions;
use super::solve::proof_formats;
use super::summary::Verdict;
use super::watch::{Stop, Watch};
use super::{console, files};
use crate::logic::Claim;
use crate::{Canceller, Config, Lit, Model, Outcome, ProofFormat, Solver};

#[derive(clap::Args)]
pub(super) struct ClaimOptions {
    /// Write the clauses whose models are the counter-examples, in DIMACS
    #[arg(long, help_heading = "Output", value_name = "FILE")]
    cnf: Option<PathBuf>,
    /// Write a DRAT proof that those clauses have no model
    #[arg(long, help_heading = "Output", value_name = "FILE", requires = "cnf")]
    proof: Option<PathBuf>,
    /// The encoding of the proof [default: binary]
    #[arg(long, help_heading = "Output", value_name = "FORMAT", requires = "proof", value_parser = proof_formats())]
    proof_format: Option<ProofFormat>,
    /// Print only the s and v lines
    #[arg(short, long, help_heading = "Output")]
    quiet: bool,
    #[command(flatten)]
    search: SearchOptions,
}

/// What the search says of a claim.
pub(super) enum Finding {
    Holds { depth: u64 },
    Fails(Model),
    Stopped(Stop),
}

/// One run, under the limits and signals from its start.
pub(super) struct Inquiry<'a> {
    options: &'a ClaimOptions,
    inputs: &'a [&'a Path],
    config: Config,
    watch: Arc<Watch>,
    /// Whether the run has had its last word. The watch may come to have it first.
    ended: Arc<Mutex<bool>>,
}

impl<'a> Inquiry<'a> {
    pub fn start(
        options: &'a ClaimOptions,
        inputs: &'a [&'a Path],
        config: Config,
    ) -> Result<Self> {
        options.refuse_clashes(inputs)?;
        let config = options.search.apply(config)?;
        // Bad settings are refused before any file is touched.
        Solver::with_config(config.clone())?;
        let ended = Arc::new(Mutex::new(false));
        let (for_watch, quiet) = (Arc::clone(&ended), options.quiet);
        let watch = Watch::start(&config, Canceller::default(), move |stop| {
            let ended = for_watch.lock().unwrap_or_else(PoisonError::into_inner);
            if !*ended {
                process::exit(
                    give_up(stop, quiet).map_or_else(|error| error.report().into(), |()| 0),
                );
            }
        })?;
        Ok(Inquiry { options, inputs, config, watch, ended })
    }

    pub fn note(&self, line: String) -> Result {
        if self.options.quiet { Ok(()) } else { console::comment(line) }
    }

    /// Writes the files that were asked for, and searches. The claim is left without its clauses.
    pub fn decide(&self, claim: &mut Claim) -> Result<Finding> {
        let (options, config) = (self.options, self.config.clone());
        if let Some(path) = &options.cnf {
            files::Output::create(path)?.write(|out| write_dimacs(claim, out))?;
            // Two names for one new file can be seen only once it exists.
            options.refuse_clashes(self.inputs)?;
        }
        let mut solver = match &options.proof {
            Some(path) => {
                let format = options.proof_format.unwrap_or_default();
                Solver::with_proof(config, files::create(path)?, format)?
            }
            None => Solver::with_config(config)?,
        };
        let watch = Arc::clone(&self.watch);
        solver.stop_when(move || watch.stopped().is_some());
        solver.add_formula(std::mem::take(&mut claim.negation));
        let outcome = solver.solve().map_err(|error| match (&error, &options.proof) {
            (crate::Error::Proof(_), Some(path)) => Error::in_file(path, io::Error::other(error)),
            _ => error.into(),
        });
        self.end();
        Ok(match outcome? {
            Outcome::Satisfiable(model) => Finding::Fails(model),
            Outcome::Unsatisfiable => Finding::Holds { depth: solver.statistics().depth() },
            Outcome::Unknown(limit) => Finding::Stopped(self.watch.explain(limit)),
        })
    }

    /// Prints the verdict, which is `holds` or `fails`, and a counter-example by name.
    pub fn conclude(
        &self,
        finding: &Finding,
        claim: &Claim,
        [holds, fails]: [&str; 2],
    ) -> Result<ExitCode> {
        let verdict = match finding {
            Finding::Holds { .. } => console::status(holds).map(|()| Verdict::Unsatisfiable),
            Finding::Stopped(stop) => give_up(*stop, self.options.quiet).map(|()| Verdict::Unknown),
            Finding::Fails(model) => {
                console::status(fails)?;
                let line = |(name, lit): &(String, Lit)| {
                    console::as_comment(format!("{name} = {}", model.value(*lit)))
                        .replacen('c', "v", 1)
                };
                let lines: String = claim.inputs.iter().map(line).collect();
                console::print(|out| out.write_all(lines.as_bytes())).map(|()| Verdict::Satisfiable)
            }
        };
        Ok(verdict?.exit_code().into())
    }

    fn end(&self) {
        *self.ended.lock().unwrap_or_else(PoisonError::into_inner) = true;
    }
}

impl Drop for Inquiry<'_> {
    /// An error is the last word too.
    fn drop(&mut self) {
        self.end();
    }
}

impl ClaimOptions {
    fn refuse_clashes(&self, inputs: &[&Path]) -> Result {
        let mut taken = inputs.to_vec();
        for output in [&self.cnf, &self.proof].into_iter().flatten() {
            files::refuse_overwriting(output, &taken)?;
            taken.push(output);
        }
        Ok(())
    }
}

fn give_up(stop: Stop, quiet: bool) -> Result {
    console::comments((!quiet).then(|| format!("stopped: {stop}")))?;
    console::status(Verdict::Unknown.name())
}

fn write_dimacs(claim: &Claim, out: &mut dyn Write) -> io::Result<()> {
    for (name, lit) in &claim.inputs {
        out.write_all(console::as_comment(format!("input {lit} {name}")).as_bytes())?;
    }
    let formula = &claim.negation;
    writeln!(out, "p cnf {} {}", formula.num_vars(), formula.clauses().len())?;
    formula.clauses().try_for_each(|clause| {
        clause.iter().try_for_each(|lit| write!(out, "{lit} "))?;
        writeln!(out, "0")
    })
}
