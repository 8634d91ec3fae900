//! Programs that call a SAT solver, unchanged.

use std::process::Command;
use std::{env, fs};

use crate::support::{Run, STALSAT};

/// The Python that CNFgen is installed for, which its command names in its first line.
fn cnfgen_python() -> Option<Command> {
    let path = env::var_os("PATH")?;
    let script =
        env::split_paths(&path).find_map(|dir| fs::read_to_string(dir.join("cnfgen")).ok())?;
    let mut words = script.lines().next()?.strip_prefix("#!")?.split_whitespace();
    let mut python = Command::new(words.next()?);
    python.args(words);
    Some(python)
}

/// CNFgen gives `kissat` the formula on standard input and `sat4j` a file.
const CNFGEN_CLIENT: &str = "
import sys, cnfgen
for sameas in ['kissat', 'sat4j']:
    for pigeons in [6, 5]:
        formula = cnfgen.PigeonholePrinciple(pigeons, 5)
        answer, model = formula.solve(cmd=sys.argv[1], sameas=sameas)
        print(answer, all(set(clause) & set(model or []) for clause in formula.clauses()))
";

#[test]
fn cnfgen_solves_with_stalsat() {
    let Some(mut python) = cnfgen_python() else {
        assert!(env::var_os("STALSAT_REQUIRE_PEERS").is_none(), "cnfgen is not installed");
        return eprintln!("skipped: cnfgen is not installed");
    };
    let run = Run::from(python.args(["-c", CNFGEN_CLIENT, STALSAT]).output().unwrap());
    assert_eq!(run.out, "False False\nTrue True\n".repeat(2), "{}", run.err);
}
