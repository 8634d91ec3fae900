//! The programs under test: how each is named, found and called.

pub mod answer;
pub mod maxsat;
mod presets;
mod template;

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};

pub use template::{Paths, Template};

use crate::files;
use crate::results::{Problem, SolverInfo};
use answer::Answer;

const CRYPTOMINISAT_UNKNOWN: i32 = 15;

pub struct Solver {
    pub info: SolverInfo,
    pub template: Template,
}

impl Solver {
    /// From `NAME` or `NAME=COMMAND`. With `proofs`, a preset that can write a proof does.
    pub fn new(spec: &str, problem: Problem, proofs: bool) -> Result<Solver> {
        let name = Solver::name_in(spec);
        let command = match spec.split_once('=') {
            Some((_, command)) => command.to_owned(),
            None => presets::command(spec, problem, proofs)?,
        };
        let usable = !name.is_empty() && !name.contains(|c: char| c == ',' || c.is_control());
        ensure!(
            usable,
            "{name:?} cannot name a solver: it is empty, or holds a comma or a control"
        );
        let template = Template::new(&command).with_context(|| format!("solver {name}"))?;
        let program = template.program();
        let info = SolverInfo {
            name: name.to_owned(),
            command,
            version: program.filter(|path| presets::tells_version(path)).and_then(version),
            sha256: program.and_then(|path| fs::read(path).ok()).map(|bytes| files::sha256(&bytes)),
        };
        Ok(Solver { info, template })
    }

    pub fn name_in(spec: &str) -> &str {
        spec.split_once('=').map_or(spec, |(name, _)| name.trim())
    }

    /// The solvers of `specs`, or an error that lists every fault. Empty `specs` stand for
    /// `stalsat` and the peers that are installed.
    pub fn all(specs: &[String], problem: Problem, proofs: bool) -> Result<Vec<Solver>> {
        if specs.is_empty() {
            let peers =
                presets::peers(problem).filter_map(|name| Solver::new(name, problem, proofs).ok());
            return Ok([Solver::new("stalsat", problem, proofs)?]
                .into_iter()
                .chain(peers)
                .collect());
        }
        let (mut solvers, mut faults) = (Vec::<Solver>::new(), Vec::new());
        for spec in specs {
            match Solver::new(spec, problem, proofs) {
                Ok(new) if solvers.iter().any(|old| old.info.name == new.info.name) => {
                    faults.push(format!("two solvers are named {}", new.info.name));
                }
                Ok(new) => solvers.push(new),
                Err(error) => faults.push(format!("{error:#}")),
            }
        }
        ensure!(faults.is_empty(), "{}", faults.join("\nerror: "));
        Ok(solvers)
    }

    /// Whether `exit_code` is CryptoMiniSat's code for no answer, and not a crash. Behind a wrapper
    /// script its name is hidden, so the output must then also say that it has no answer.
    pub fn gave_up(&self, exit_code: i32, answer: &Answer) -> bool {
        let known = self.template.program().is_some_and(presets::is_cryptominisat);
        exit_code == CRYPTOMINISAT_UNKNOWN && answer.status.is_none() && (known || answer.undecided)
    }
}

fn version(program: &Path) -> Option<String> {
    let output = Command::new(program).arg("--version").stdin(Stdio::null()).output().ok()?;
    let text = String::from_utf8_lossy(&output.stdout);
    let line = text.lines().next().filter(|_| output.status.success())?;
    Some(files::printable(line.trim_start_matches("c ").trim()))
}
