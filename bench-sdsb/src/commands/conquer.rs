//! `bench-sdsb conquer`: decide a formula from its cubes.
//!
//! The answer is SAT on one verified model, and UNSAT only when every part has a refutation on
//! record. The parts are the cubes and the rest, which is the formula with all cubes excluded; so
//! the cubes need not be trusted to cover the formula, and losing some cannot make a wrong UNSAT.
//! With a checker, a refutation counts only if its proof was verified.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Context, Result, anyhow};

use super::run::ProofArgs;
use super::{LimitArgs, WRONG_ANSWER, print};
use crate::batch::{Batch, Goal, Instance, Placement, Source};
use crate::cnf::{self, Cnf, Cubes};
use crate::files;
use crate::results::{InstanceInfo, Outcome, Problem, Record};
use crate::solver::Solver;
use crate::text::counted;

#[derive(clap::Args)]
pub struct Args {
    /// An iCNF file, such as `stalsat split` writes: clauses, then a line `a LITERALS 0` for each cube
    cubes: PathBuf,
    /// The solver for the cubes, as for `run`
    #[arg(long, short, value_name = "NAME[=COMMAND]", default_value = "stalsat")]
    solver: String,
    #[command(flatten)]
    limits: LimitArgs,
    #[command(flatten)]
    placement: Placement,
    #[command(flatten)]
    proofs: ProofArgs,
}

pub fn run(args: &Args) -> Result<u8> {
    let solvers = vec![Solver::new(&args.solver, Problem::Sat, args.proofs.proofs)?];
    let limits = args.limits.limits();
    let checker = args.proofs.checker(&solvers, limits)?;
    let content = files::read(&args.cubes)?;
    let Cubes { cnf, cubes, warnings } =
        cnf::read_cubes(&content).with_context(|| args.cubes.display().to_string())?;
    warnings.iter().for_each(|warning| eprintln!("warning: {}: {warning}", args.cubes.display()));
    let formula = Arc::new(cnf);
    let instances = parts(&formula, &cubes, &files::sha256(&content));
    let names: Vec<String> = instances.iter().map(|part| part.info.name.clone()).collect();
    let with_proofs = checker.is_some();
    let batch = Batch {
        problem: Problem::Sat,
        instances,
        solvers,
        limits,
        checker,
        goal: Goal::FirstModel,
    };
    let records = batch.execute(&args.placement, &[])?.records;
    if args.placement.is_task() {
        return Ok(0);
    }
    let (text, code) = verdict(&formula, &names, &records, with_proofs)?;
    print(&text)?;
    Ok(code)
}

fn parts(formula: &Arc<Cnf>, cubes: &[Vec<i32>], sha256: &str) -> Vec<Instance> {
    let part = |name: String, clauses| Instance {
        info: InstanceInfo { sha256: sha256.to_owned(), ..InstanceInfo::new(name, "cubes".into()) },
        former_name: None,
        source: Source::Extension(Arc::clone(formula), clauses),
    };
    let units = |cube: &Vec<i32>| cube.iter().map(|&literal| vec![literal]).collect();
    let exclusion = |cube: &Vec<i32>| cube.iter().map(|&literal| -literal).collect();
    let mut parts: Vec<Instance> = (1..)
        .zip(cubes)
        .map(|(number, cube)| part(format!("cube-{number}"), units(cube)))
        .collect();
    parts.push(part("rest".to_owned(), cubes.iter().map(exclusion).collect()));
    parts
}

/// The answer in the competition's format, and its exit code.
fn verdict(
    formula: &Cnf,
    parts: &[String],
    records: &[Record],
    with_proofs: bool,
) -> Result<(String, u8)> {
    if let Some((record, model)) = records.iter().find_map(|r| Some((r, r.model.as_ref()?))) {
        formula
            .check_model(model)
            .map_err(|fault| anyhow!("the results file is damaged: {fault}"))?;
        let values = value_lines(formula.variables(), model);
        return Ok((
            format!("c {} has a model\ns SATISFIABLE\n{values}", record.instance.name),
            10,
        ));
    }
    let refutations = records.iter().filter(|record| record.refutes(with_proofs));
    let refuted: BTreeSet<&String> = refutations.map(|record| &record.instance.name).collect();
    let open: BTreeSet<&String> = parts.iter().filter(|name| !refuted.contains(name)).collect();
    let (all, are) = (counted(parts.len(), "part"), if parts.len() == 1 { "is" } else { "are" });
    let mut text = format!("c {} of {all} {are} refuted\n", parts.len() - open.len());
    if open.is_empty() {
        return Ok((text + "s UNSATISFIABLE\n", 20));
    }
    let mut code = 0;
    for outcome in Outcome::OF_SAT {
        let alike =
            records.iter().filter(|r| r.outcome == outcome && open.contains(&r.instance.name));
        if let count @ 1.. = alike.map(|r| &r.instance.name).collect::<BTreeSet<_>>().len() {
            let what = match outcome {
                Outcome::Sat => "sat without a model",
                Outcome::Unsat => "unsat without a verified proof",
                _ => outcome.name(),
            };
            text += &format!("c {what}: {}\n", counted(count, "part"));
            code = if outcome == Outcome::Wrong { WRONG_ANSWER } else { code };
        }
    }
    Ok((text + "c the same command takes up the others, under any limits\ns UNKNOWN\n", code))
}

/// Every variable in order; those that the model leaves free are false.
fn value_lines(variables: usize, model: &[i32]) -> String {
    let true_ones: BTreeSet<i32> = model.iter().copied().filter(|&literal| literal > 0).collect();
    let literals =
        (1..=variables as i32).map(|var| if true_ones.contains(&var) { var } else { -var });
    let words: Vec<String> = literals.chain([0]).map(|literal| literal.to_string()).collect();
    words.chunks(10).map(|line| format!("v {}\n", line.join(" "))).collect()
}
