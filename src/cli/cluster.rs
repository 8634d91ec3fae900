//! `stalsat cluster`: convert clauses to BDD constraints, and report the measures of thesis 5.4.

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Instant;

use serde::Serialize;
use stalsat_domains::internal::{Cluster, Clustering, Complexity};

use super::error::{Error, Result};
use super::{console, files, signals};
use crate::{Config, Formula};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  stalsat cluster f.cnf --threshold 1000 --json
  stalsat cluster f.cnf --dot | dot -Tsvg > dendrogram.svg
  stalsat cluster f.cnf --dot --constraint 3 | dot -Tsvg > bdd.svg")]
pub(super) struct Args {
    /// The formula, in DIMACS CNF
    file: PathBuf,
    /// Merge clauses while nodes * alpha^variables is at most this [default: 200]
    #[arg(long, value_name = "T", visible_alias = "bdd-threshold")]
    threshold: Option<String>,
    /// The base alpha in that measure [default: 1.8]
    #[arg(long, value_name = "A", visible_alias = "bdd-alpha")]
    alpha: Option<String>,
    /// The seed for the bisections
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Print the measures as one JSON object
    #[arg(long, conflicts_with = "dot")]
    json: bool,
    /// Print the dendrogram for Graphviz instead of the measures
    #[arg(long)]
    dot: bool,
    /// Draw the BDD of this constraint, as the dendrogram numbers them
    #[arg(long, value_name = "N", requires = "dot")]
    constraint: Option<usize>,
}

#[derive(Serialize)]
struct Measures {
    version: u32,
    variables: usize,
    clauses: usize,
    literals: usize,
    constraints: usize,
    nodes: usize,
    mean_clause_variables: f64,
    mean_constraint_variables: f64,
    seconds: f64,
}

pub(super) fn run(args: &Args, config: Config) -> Result<ExitCode> {
    let complexity = complexity(args, config)?;
    // A partial clustering is of no use, so a signal ends the process at once.
    signals::listen(|signal| Error::interrupted(signal).exit()).map_err(Error::failed)?;

    let input = files::read_clauses(&args.file, "cluster")?;
    if args.json || args.dot {
        files::warn_on_stderr(&args.file, &input.warnings);
    } else {
        files::warn(&args.file, &input.warnings)?;
    }

    let start = Instant::now();
    let clustering = Clustering::new(&input.formula, complexity, usize::MAX, args.seed, &|| false)
        .expect("nothing stops it");
    let seconds = start.elapsed().as_secs_f64();
    let measures = Measures::new(&input.formula, clustering.clusters(), seconds);
    if args.dot {
        let drawing = draw(&clustering, args.constraint)?;
        console::print(|out| out.write_all(drawing.as_bytes()))?;
    } else if args.json {
        console::print(|out| measures.write_json(out))?;
    } else {
        console::comments(measures.lines())?;
    }
    Ok(ExitCode::SUCCESS)
}

/// Parses `--threshold` and `--alpha` as the solver's own options, so both accept the same values.
fn complexity(args: &Args, mut config: Config) -> Result<Complexity> {
    for (option, value) in [("bdd-threshold", &args.threshold), ("bdd-alpha", &args.alpha)] {
        value
            .iter()
            .try_for_each(|value| config.set_option(option, value))
            .map_err(Error::usage)?;
    }
    Ok(Complexity { threshold: config.tuning.bdd_threshold, alpha: config.tuning.bdd_alpha })
}

fn draw(clustering: &Clustering, constraint: Option<usize>) -> Result<String> {
    let Some(number) = constraint else { return Ok(clustering.to_dot()) };
    let clusters = clustering.clusters();
    number.checked_sub(1).and_then(|at| clusters.get(at)).map(Cluster::to_dot).ok_or_else(|| {
        let count = clusters.len();
        let are = if count == 1 { "is" } else { "are" };
        Error::usage(format!(
            "there is no constraint {number}: there {are} {count}, counted from 1"
        ))
    })
}

fn ratio(total: usize, count: usize) -> f64 {
    total as f64 / count.max(1) as f64
}

impl Measures {
    fn new(formula: &Formula, clusters: &[Cluster], seconds: f64) -> Measures {
        let clauses = formula.clauses().len();
        let distinct_vars = formula.clauses().map(|lits| {
            let mut vars: Vec<_> = lits.iter().map(|lit| lit.var()).collect();
            vars.sort_unstable();
            vars.dedup();
            vars.len()
        });
        let constraint_vars = clusters.iter().map(|cluster| cluster.vars().len());
        Measures {
            version: 1,
            variables: formula.num_vars(),
            clauses,
            literals: formula.clauses().map(<[_]>::len).sum(),
            constraints: clusters.len(),
            nodes: clusters.iter().map(Cluster::nodes).sum(),
            mean_clause_variables: ratio(distinct_vars.sum(), clauses),
            mean_constraint_variables: ratio(constraint_vars.sum(), clusters.len()),
            seconds,
        }
    }

    fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        serde_json::to_writer(&mut *out, self)?;
        writeln!(out)
    }

    fn lines(&self) -> [String; 8] {
        let Measures { variables, clauses, literals, constraints, nodes, seconds, .. } = *self;
        let (shrink, growth) = (ratio(clauses, constraints), ratio(nodes, literals));
        [
            format!("variables             {variables:>10}"),
            format!("clauses               {clauses:>10}"),
            format!("constraints           {constraints:>10}  {shrink:.2} clauses each"),
            format!("literals              {literals:>10}"),
            format!("nodes                 {nodes:>10}  {growth:.2} for each literal"),
            format!("variables/clause      {:>10.2}", self.mean_clause_variables),
            format!("variables/constraint  {:>10.2}", self.mean_constraint_variables),
            format!("seconds               {seconds:>10.3}"),
        ]
    }
}
