//! `stalsat split`: cut a formula into cubes by lookahead, and write it with them as iCNF.

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use super::error::{Error, Result, name};
use super::options::LimitOptions;
use super::{console, files};
use crate::formats::Rules;
use crate::{Config, Formula, Lit, Solver};

#[derive(clap::Args)]
#[command(after_help = "Every assignment agrees with exactly one cube. A limit gives fewer cubes.

Example:
  stalsat split f.cnf --cubes 64 -o f.icnf && stalsat f.icnf")]
pub(super) struct Args {
    /// The formula, in DIMACS CNF
    file: PathBuf,
    /// The most cubes to make
    #[arg(long, value_name = "N", default_value_t = 256, value_parser = clap::value_parser!(u32).range(1..=1 << 24))]
    cubes: u32,
    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    limits: LimitOptions,
}

pub(super) fn run(args: &Args, mut config: Config) -> Result<ExitCode> {
    args.output.iter().try_for_each(|path| files::refuse_overwriting(path, &[&args.file]))?;
    args.limits.apply(&mut config);
    let mut solver = Solver::with_config(config)?;
    let input = files::read_input(&args.file, Rules::Lenient)?;
    if let Some(content) = input.beyond_clauses() {
        return Err(Error::usage(format!(
            "{} has {content}: split needs plain CNF",
            name(&args.file)
        )));
    }
    files::warn(&args.file, &input.warnings)?;
    let output = args.output.as_deref().map(files::Output::create).transpose()?;

    solver.add_formula(input.formula);
    let cubes = solver.cubes(args.cubes as usize)?;
    let write = |out: &mut dyn Write| write_icnf(out, solver.formula(), &cubes);
    match output {
        Some(mut file) => {
            file.write(write)?;
            console::comment(format!("cubes: {}", cubes.len()))?;
        }
        None => console::print(write)?,
    }
    Ok(ExitCode::SUCCESS)
}

fn write_icnf(out: &mut dyn Write, formula: &Formula, cubes: &[Vec<Lit>]) -> io::Result<()> {
    writeln!(out, "p inccnf")?;
    let clauses = formula.clauses().map(|lits| ("", lits));
    for (keyword, lits) in clauses.chain(cubes.iter().map(|cube| ("a ", &cube[..]))) {
        out.write_all(keyword.as_bytes())?;
        lits.iter().try_for_each(|lit| write!(out, "{lit} "))?;
        writeln!(out, "0")?;
    }
    Ok(())
}
