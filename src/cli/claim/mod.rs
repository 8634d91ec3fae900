//! What `prove` and `equiv` share: refute a claim's negation, or print a counter-example.

mod input;

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::{self, ExitCode};
use std::sync::Arc;

pub(super) use input::read;

use super::error::Result;
use super::options::SearchOptions;
use super::proof::{self, ProofFile};
use super::summary::Verdict;
use super::target::{self, Content, Target};
use super::watch::{Stop, Watch};
use super::{console, output};
use crate::formats::written::NO_INPUTS;
use crate::logic::Claim;
use crate::{Config, Limit, Lit, Model, Outcome, ProofFormat, Solver, Statistics, Strategy};

#[derive(clap::Args)]
pub(super) struct ClaimOptions {
    /// Write the clauses whose models are the counter-examples, in DIMACS
    #[arg(long, help_heading = "Output", value_name = "FILE")]
    cnf: Option<PathBuf>,
    /// Write a proof that those clauses have no model
    #[arg(long, help_heading = "Output", value_name = "FILE", requires = "cnf")]
    proof: Option<PathBuf>,
    /// The format of the proof; binary and text are DRAT [default: binary]
    #[arg(long, help_heading = "Output", value_name = "FORMAT", requires = "proof", value_parser = proof::formats())]
    proof_format: Option<ProofFormat>,
    /// Print only the s and v lines
    #[arg(short, long, help_heading = "Output")]
    quiet: bool,
    #[command(flatten)]
    search: SearchOptions,
}

/// What the search says of a claim.
pub(super) enum Finding {
    Holds(Box<Statistics>),
    Fails(Model),
    Stopped(Stop),
}

/// How a short search that precedes the main one has ended.
pub(super) enum Attempt {
    /// It cannot take the options, such as a limit on conflicts, and so has not run.
    Unsuited,
    OutOfEffort,
    Ended(Finding),
}

/// One run of `prove` or `equiv`. Limits and signals apply from its start, so also during parsing.
pub(super) struct Inquiry<'a> {
    options: &'a ClaimOptions,
    inputs: &'a [&'a Path],
    solver: Solver,
    proof: ProofFile,
    watch: Arc<Watch>,
}

impl<'a> Inquiry<'a> {
    pub fn start(
        options: &'a ClaimOptions,
        inputs: &'a [&'a Path],
        config: Config,
    ) -> Result<Self> {
        target::reserve(&options.outputs(), inputs)?;
        let config = options.search.apply(config)?;
        let proof = ProofFile::new(options.proof.as_deref());
        let solver = proof.solver(config.clone(), options.proof_format)?;
        let (quiet, for_watch) = (options.quiet, proof.clone());
        let watch = Watch::start(&config, solver.canceller(), move |stop| {
            for_watch
                .finish()
                .and_then(|()| give_up(stop, quiet))
                .unwrap_or_else(|error| error.exit());
            process::exit(Verdict::Unknown.exit_code().into());
        })?;
        Ok(Inquiry { options, inputs, solver, proof, watch })
    }

    pub fn note(&self, line: String) -> Result {
        if self.options.quiet { Ok(()) } else { console::comment(line) }
    }

    /// A warning bears on the verdict, so under `--quiet` it goes to standard error.
    pub fn warn(&self, cause: &str) -> Result {
        let warning = format!("warning: {cause}");
        if !self.options.quiet {
            return console::comment(warning);
        }
        console::aside(warning);
        Ok(())
    }

    /// Writes the clauses and opens the proof, if they were asked for. Comes before any search.
    pub fn open_outputs(&self, claim: &Claim) -> Result {
        if let (Some(cnf), false) = (Content::Cnf.at(&self.options.cnf), claim.inputs.is_empty()) {
            cnf.spare_unmarked_claim()?;
        }
        let [cnf, proof] = output::open(self.options.outputs(), self.inputs)?;
        proof.map(|output| self.proof.connect(output)).transpose()?;
        cnf.map_or(Ok(()), |output| output.write_whole(&self.watch, |out| write_dimacs(claim, out)))
    }

    /// Searches under `config` on one thread, and gives up if the solver polls its stop
    /// callback more than `polls` times. It polls after a fixed number of ticks and at fixed points
    /// of its work, never by the clock, so the result is the same in every run.
    pub fn attempt(&mut self, claim: &mut Claim, config: Config, polls: u64) -> Result<Attempt> {
        let config = Config { threads: 1, ..self.options.search.apply(config)? };
        // Options that no search can take have been refused by `start`.
        let Ok(mut trial) = Solver::with_config(config.clone()) else {
            return Ok(Attempt::Unsuited);
        };
        let (watch, mut count) = (Arc::clone(&self.watch), 0);
        trial.stop_when(move || {
            count += 1;
            count > polls || watch.stopped().is_some()
        });
        trial.add_formula(claim.negation.clone());
        match trial.solve()? {
            Outcome::Unknown(Limit::Cancelled) if self.watch.stopped().is_none() => {
                Ok(Attempt::OutOfEffort)
            }
            // The trial writes no proof, since the lemmas of an abandoned trial could not be taken
            // back. So a trial that refutes the clauses is run again with the proof.
            Outcome::Unsatisfiable if self.options.proof.is_some() => {
                self.solver = self.proof.solver(config, self.options.proof_format)?;
                let watch = Arc::clone(&self.watch);
                self.solver.stop_when(move || watch.stopped().is_some());
                self.decide(claim).map(Attempt::Ended)
            }
            outcome => self.finish(outcome, &trial).map(Attempt::Ended),
        }
    }

    /// Searches until there is a verdict or a limit. The claim is left without its clauses.
    pub fn decide(&mut self, claim: &mut Claim) -> Result<Finding> {
        self.solver.add_formula(std::mem::take(&mut claim.negation));
        self.solver.promise_last_call();
        let outcome = self.solver.solve().map_err(|error| self.proof.blame(error))?;
        self.finish(outcome, &self.solver)
    }

    fn finish(&self, outcome: Outcome, solver: &Solver) -> Result<Finding> {
        self.watch.stand_down();
        self.proof.finish()?;
        Ok(match outcome {
            Outcome::Satisfiable(model) => Finding::Fails(model),
            Outcome::Unsatisfiable => Finding::Holds(Box::new(solver.statistics())),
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
            Finding::Holds(_) => console::status(holds).map(|()| Verdict::Unsatisfiable),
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
}

impl Drop for Inquiry<'_> {
    /// After an error the watch must not print a verdict, so it is stood down here too.
    fn drop(&mut self) {
        self.watch.stand_down();
        let _ = self.proof.finish();
    }
}

impl ClaimOptions {
    /// Whether `--strategy`, `--domain` or `--max-depth` was given.
    pub fn names_a_search(&self) -> Result<bool> {
        // Two different defaults end in the same strategy only if `--strategy` overrides both.
        let apply = |strategy| self.search.apply(Config { strategy, ..Config::default() });
        let (one, other) = (apply(Strategy::Auto)?, apply(Strategy::Saturate)?);
        Ok(one.strategy == other.strategy || one.domains.is_some() || one.max_depth.is_some())
    }

    fn outputs(&self) -> [Option<Target<'_>>; 2] {
        [
            Content::Cnf.at(&self.cnf),
            Content::Proof(self.proof_format.unwrap_or_default()).at(&self.proof),
        ]
    }
}

fn give_up(stop: Stop, quiet: bool) -> Result {
    console::comments((!quiet).then(|| format!("stopped: {stop}")))?;
    console::status(Verdict::Unknown.name())
}

/// The opening comments are also the mark by which a later run knows that it may replace the file.
fn write_dimacs(claim: &Claim, out: &mut dyn Write) -> io::Result<()> {
    if claim.inputs.is_empty() {
        out.write_all(console::as_comment(NO_INPUTS).as_bytes())?;
    }
    for (name, lit) in &claim.inputs {
        out.write_all(console::as_comment(format!("input {lit} {name}")).as_bytes())?;
    }
    let formula = &claim.negation;
    writeln!(out, "p cnf {} {}", formula.num_vars(), formula.clauses().len())?;
    formula.clauses().try_for_each(|clause| output::write_lits(out, clause.iter().copied()))
}
