//! Checkers that are not ours.

use std::process::Command;

use stalsat::Formula;

/// Whether an outside tool is installed. In CI, where none may be missing, it must be.
pub fn has_tool(name: &str) -> bool {
    let is_there = Command::new(name).arg("--version").output().is_ok();
    assert!(is_there || std::env::var_os("STALSAT_REQUIRE_PEERS").is_none(), "{name} is missing");
    if !is_there {
        eprintln!("skipped: {name} is not installed");
    }
    is_there
}

pub fn dimacs(formula: &Formula) -> String {
    let line = |lits: &[_]| lits.iter().map(|lit| format!("{lit} ")).collect::<String>() + "0\n";
    let header = format!("p cnf {} {}\n", formula.num_vars(), formula.clauses().len());
    header + &formula.clauses().map(line).collect::<String>()
}

/// Whether CaDiCaL finds a model of the clauses.
pub fn cadical(formula: &Formula) -> bool {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("f.cnf");
    std::fs::write(&file, dimacs(formula)).unwrap();
    let code = Command::new("cadical").arg("-q").arg(file).output().unwrap().status.code();
    assert!(matches!(code, Some(10 | 20)), "{code:?}");
    code == Some(10)
}

/// All that `veripb` prints about a proof.
pub fn veripb(formula: &Formula, proof: &[u8]) -> String {
    let folder = tempfile::tempdir().unwrap();
    let files = [folder.path().join("f.cnf"), folder.path().join("f.pbp")];
    std::fs::write(&files[0], dimacs(formula)).unwrap();
    std::fs::write(&files[1], proof).unwrap();
    let output = Command::new("veripb").args(files).output().unwrap();
    String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned()
}

/// What the verified checker of `ordeal-lrat` says of a proof. It knows no RAT.
pub fn ordeal(formula: &Formula, proof: &[u8]) -> Result<(), ordeal_lrat::CheckError> {
    let numbers = |lits: &[stalsat::Lit]| lits.iter().map(|lit| lit.to_dimacs()).collect();
    let clauses: Vec<Vec<i32>> = formula.clauses().map(numbers).collect();
    ordeal_lrat::check(&clauses, str::from_utf8(proof).unwrap())
}
