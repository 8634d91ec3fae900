//! A failed allocation and a SIGTERM inside METIS, for the command and for a user of the library.
#![cfg(all(target_os = "linux", target_env = "gnu"))]

use std::os::unix::process::ExitStatusExt;
use std::process::{Command, Output};
use std::{env, fs};

use stalsat::{Config, Dimacs, Outcome, Solver, Strategy};
use tempfile::TempDir;

const SOLVE: &str = "f.cnf --strategy dpll --domain bdd --bdd-nodes 0";
/// What METIS prints when an allocation has failed, and when that was in the call that it makes to
/// itself for a first partition.
const FAILED: &str = "Memory allocation failed";
const FAILED_NESTED: &str = "Failed during initial partitioning";

/// A satisfiable ring of clauses, with enough of them for one call to METIS.
fn formula() -> String {
    let clause = |at: usize| {
        format!("{} -{} {} 0\n", at % 90 + 1, (at + 1) % 90 + 1, (at + 2 + at / 90) % 90 + 1)
    };
    format!("p cnf 90 160\n{}", (0..160).map(clause).collect::<String>())
}

/// A folder with the formula and the compiled `shim.c`.
struct Rig(TempDir);

impl Rig {
    fn new() -> Rig {
        let folder = TempDir::new().unwrap();
        fs::write(folder.path().join("f.cnf"), formula()).unwrap();
        fs::write(folder.path().join("shim.c"), include_str!("shim.c")).unwrap();
        let built = Command::new(env::var_os("CC").unwrap_or("cc".into()))
            .args("-shared -fPIC -ftls-model=initial-exec -o shim.so shim.c".split(' '))
            .current_dir(&folder)
            .status();
        assert!(built.expect("a C compiler is installed").success());
        Rig(folder)
    }

    fn run(&self, mut command: Command, args: &str, (event, at): (&str, u32)) -> Output {
        command.args(args.split(' ')).current_dir(&self.0).env(event, at.to_string());
        // With this glibc fills new memory with junk, so that reading it does not pass by luck.
        command.env("MALLOC_PERTURB_", "165").env("LD_PRELOAD", self.0.path().join("shim.so"));
        command.output().unwrap()
    }

    fn command(&self, args: &str, event: (&str, u32)) -> Output {
        self.run(Command::new(env!("CARGO_BIN_EXE_stalsat")), args, event)
    }

    /// Runs one test of this program as the user of the library.
    fn library(&self, event: (&str, u32)) -> Output {
        let args = "--exact the_library_solves_the_formula --test-threads 2";
        self.run(Command::new(env::current_exe().unwrap()), args, event)
    }
}

/// Fails each allocation in turn, and returns one that is in the nested call.
fn fail_each_allocation(run: impl Fn(u32) -> Output, code: i32) -> u32 {
    let mut nested = None;
    for at in 1.. {
        let output = run(at);
        assert_eq!(output.status.code(), Some(code), "allocation {at}: {output:?}");
        let messages = String::from_utf8_lossy(&output.stderr);
        if !messages.contains(FAILED) {
            break;
        }
        nested = nested.or(messages.contains(FAILED_NESTED).then_some(at));
    }
    nested.expect("an allocation of the nested call has failed")
}

#[test]
fn the_library_solves_the_formula() {
    let mut config = Config::default();
    (config.strategy, config.domains) = (Strategy::Dpll, Some(vec!["bdd".into()]));
    config.set_option("bdd-nodes", "0").unwrap();
    let mut solver = Solver::with_config(config).unwrap();
    solver.add_formula(Dimacs::read(formula().as_bytes()).unwrap().formula);
    assert!(matches!(solver.solve().unwrap(), Outcome::Satisfiable(_)));
}

#[test]
fn the_command_answers_whichever_allocation_fails() {
    let rig = Rig::new();
    let nested = fail_each_allocation(|at| rig.command(SOLVE, ("FAIL_AT", at)), 10);
    assert!(rig.command("cluster f.cnf", ("FAIL_AT", nested)).status.success());
}

#[test]
fn the_library_answers_whichever_allocation_fails() {
    let rig = Rig::new();
    fail_each_allocation(|at| rig.library(("FAIL_AT", at)), 0);
}

#[test]
fn sigterm_inside_metis_stops_the_command() {
    let output = Rig::new().command(SOLVE, ("TERMINATE_AT", 20));
    let text = String::from_utf8_lossy(&output.stdout);
    assert!(text.contains("interrupted by SIGTERM") && text.contains("s UNKNOWN\n"), "{output:?}");
    assert_eq!(output.status.code(), Some(0));
}

/// The user has a second thread, which does not block the signal, and no handler for it.
#[test]
fn sigterm_inside_metis_ends_a_user_of_the_library_in_the_usual_way() {
    let output = Rig::new().library(("TERMINATE_AT", 20));
    assert_eq!(output.status.signal(), Some(nix::sys::signal::SIGTERM as i32), "{output:?}");
}
