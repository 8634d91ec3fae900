//! A folder to work in, with a small suite and a way to make solvers.

use std::os::unix::fs::PermissionsExt;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::time::Duration;
use std::{env, fs, thread};

use serde_json::Value;
use tempfile::TempDir;

pub const HARNESS: &str = env!("CARGO_BIN_EXE_bench-sdsb");
pub const SAT: &str = "p cnf 2 2\n1 2 0\n-1 0\n";
pub const UNSAT: &str = "p cnf 1 2\n1 0\n-1 0\n";

/// A true solver for tiny formulas, which tries every assignment.
pub const HONEST: &str = r#"exec awk '
    $1 == "p" { n = $3; next }
    $1 != "c" { clauses[++m] = $0 }
    function value(v) { return int(bits / 2 ^ (v - 1)) % 2 ? v : -v }
    function holds(clause,  lits, i, l) {
        for (i = split(clause, lits); i > 0; i--)
            if ((l = lits[i] + 0) && value(l < 0 ? -l : l) == l) return 1
    }
    END {
        for (bits = 0; bits < 2 ^ n; bits++) {
            for (c = 1; c <= m && holds(clauses[c]); c++) {}
            if (c <= m) continue
            print "s SATISFIABLE"
            for (v = 1; v <= n; v++) print "v", value(v)
            print "v 0"; exit 10
        }
        print "s UNSATISFIABLE"; exit 20
    }' "$1""#;

pub struct Sandbox(TempDir);

pub struct Reply {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Sandbox {
    /// With the solver `honest`, and `suite/a/sat.cnf` and `suite/b/unsat.cnf`.
    pub fn new() -> Sandbox {
        let sandbox = Sandbox(TempDir::new().unwrap());
        sandbox.write("suite/a/sat.cnf", SAT);
        sandbox.write("suite/b/unsat.cnf", UNSAT);
        sandbox.solver("honest", HONEST);
        fs::create_dir(sandbox.path("tmp")).unwrap();
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_default()
    }

    /// Makes `-s NAME=./NAME` a solver.
    pub fn solver(&self, name: &str, script: &str) {
        // A script written here could still be open in another test's fork, and so not start.
        self.write("draft", format!("#!/bin/sh\n{script}\n"));
        fs::set_permissions(self.path("draft"), fs::Permissions::from_mode(0o755)).unwrap();
        self.shell(&format!("cp draft {name}"));
    }

    /// A command in the sandbox, which finds programs in its folder `bin` first.
    pub fn command(&self, program: &str, arguments: &str) -> Command {
        let mut command = Command::new(program);
        command.args(shlex::split(arguments).unwrap()).current_dir(self.0.path());
        command.env("TMPDIR", self.path("tmp"));
        command
            .env("PATH", format!("{}:{}", self.path("bin").display(), env::var("PATH").unwrap()));
        command
    }

    pub fn shell(&self, script: &str) {
        assert!(self.command("sh", "-c").arg(script).status().unwrap().success(), "{script}");
    }

    pub fn spawn(&self, arguments: &str) -> Child {
        self.command(HARNESS, arguments).stdout(Stdio::null()).spawn().unwrap()
    }

    /// Runs the harness, which must exit with `code`.
    #[track_caller]
    pub fn expect(&self, code: i32, arguments: &str) -> Reply {
        let reply = Reply::of(&mut self.command(HARNESS, arguments));
        assert_eq!(reply.code, code, "{arguments}\n{}\n{}", reply.stdout, reply.stderr);
        reply
    }

    pub fn records(&self, file: &str) -> Vec<Value> {
        self.read(file).lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    /// "instance solver outcome" for each record, sorted.
    pub fn outcomes(&self, file: &str) -> Vec<String> {
        let describe = |r: &Value| {
            let words = [&r["instance"]["name"], &r["solver"]["name"], &r["outcome"]];
            words.map(|word| word.as_str().unwrap()).join(" ")
        };
        let mut outcomes: Vec<String> = self.records(file).iter().map(describe).collect();
        outcomes.sort();
        outcomes
    }
}

impl Reply {
    pub fn of(command: &mut Command) -> Reply {
        let output = command.output().unwrap();
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|b| String::from_utf8(b).unwrap());
        Reply { code: output.status.code().unwrap(), stdout, stderr }
    }
}

#[track_caller]
pub fn assert_has(text: &str, part: &str) {
    assert!(text.contains(part), "{part:?} is not in:\n{text}");
}

#[track_caller]
pub fn wait_until(condition: impl Fn() -> bool) {
    for _ in 0..3000 {
        if condition() {
            return;
        }
        thread::sleep(Duration::from_millis(20));
    }
    panic!("the condition never held");
}

pub fn is_alive(pid: &str) -> bool {
    nix::sys::signal::kill(nix::unistd::Pid::from_raw(pid.trim().parse().unwrap()), None).is_ok()
}

/// Whether all `programs` are there. With `STALSAT_REQUIRE_PEERS` set they must be.
pub fn installed(programs: &[&str]) -> bool {
    let path = env::var("PATH").unwrap() + ":/usr/sbin";
    let found = |program: &&str| env::split_paths(&path).any(|dir| dir.join(program).is_file());
    let missing: Vec<_> = programs.iter().filter(|program| !found(program)).collect();
    if !missing.is_empty() {
        assert!(env::var_os("STALSAT_REQUIRE_PEERS").is_none(), "missing: {missing:?}");
        eprintln!("skipped for want of {missing:?}");
    }
    missing.is_empty()
}
