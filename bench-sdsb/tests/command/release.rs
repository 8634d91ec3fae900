//! The command lines of version 0.1.0 still work, and the files that it wrote still open whole.

use crate::conquer::UNSATISFIABLE;
use crate::sandbox::{Sandbox, assert_has};

const RESULTS: [&str; 6] = ["race", "shuffled", "sat", "unsat", "odd", "misjudged"];

/// Stands in for every preset's program. It solves tiny formulas and gives up on the others.
const PRESET: &str = r#"
    [ "$1" = cluster ] && exec echo '{"version":1,"variables":2,"clauses":2,"literals":3,"nodes":4,
        "constraints":1,"mean_clause_variables":1.5,"mean_constraint_variables":2,"seconds":0.1}'
    for word; do case $word in
        *.cnf) grep -q '^p cnf . ' $word && exec ./honest $word;;
    esac; done
    exit 0
"#;

#[test]
fn every_released_command_line_gives_its_exit_code() {
    let sandbox = Sandbox::with_slurm();
    for program in ["stalsat", "kissat", "cadical", "cryptominisat5", "minisat", "march"] {
        sandbox.solver(&format!("bin/{program}"), PRESET);
    }
    sandbox.solver("bin/rate", "echo s VERIFIED");
    sandbox.write("groups.tsv", "file\tgroup\na/sat.cnf\tone\nb/unsat.cnf\ttwo\n");
    sandbox.write("list.txt", "a/sat.cnf\nb/unsat.cnf\n");
    sandbox.write("cubes.icnf", UNSATISFIABLE);
    let lines = include_str!("../release/command-lines.txt").lines();
    for line in lines.filter(|line| !line.is_empty() && !line.starts_with('#')) {
        let (code, arguments) = line.split_once(' ').unwrap();
        sandbox.expect(code.parse().unwrap(), arguments);
    }
}

/// A sandbox whose suite and results are those of the release, with a checker that accepts.
fn with_released_files() -> Sandbox {
    let sandbox = Sandbox::new();
    let folder = shlex::try_quote(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/release")).unwrap();
    sandbox.shell(&format!("rm -r suite; mkdir bin; cp -R {folder}/. .; chmod +x solver"));
    sandbox.solver("bin/rate", "echo s VERIFIED");
    sandbox
}

/// A merge writes what it has read, so a field that is lost or changed shows in its output.
#[test]
fn released_results_are_merged_with_every_record_and_field() {
    let sandbox = with_released_files();
    let files = RESULTS.map(|name| format!("{name}.jsonl"));
    for _ in 0..2 {
        sandbox.expect(0, &format!("merge {} --out all", files.join(" ")));
    }
    let released: Vec<_> = files.iter().flat_map(|file| sandbox.records(file)).collect();
    assert_eq!(released.len(), 27);
    assert_eq!(sandbox.records("all"), released);
}

#[test]
fn released_results_give_the_released_report() {
    let sandbox = with_released_files();
    sandbox.expect(0, "report race.jsonl --out report");
    for file in ["instances.csv", "runs.csv", "summary.csv"] {
        assert_eq!(sandbox.read(&format!("report/{file}")), sandbox.read(file));
    }
    for (name, runs) in RESULTS[1..5].iter().zip([2, 2, 3, 2]) {
        sandbox.expect(0, &format!("report {name}.jsonl --out report"));
        assert_eq!(sandbox.read("report/runs.csv").lines().count(), 1 + runs, "{name}");
    }
}

#[test]
fn what_the_release_misjudged_is_reported_rightly() {
    let sandbox = with_released_files();
    for (solver, outcome) in [("cadical", ",cadical,unsat,false,"), ("cms", ",cms,unknown,false,")]
    {
        let reply = sandbox.expect(0, &format!("report misjudged.jsonl -s {solver} --out report"));
        assert!(!reply.stdout.contains("WRONG"), "{}", reply.stdout);
        assert_has(&sandbox.read("report/runs.csv"), outcome);
    }
}

#[test]
fn released_results_are_resumed_with_nothing_run_again() {
    let sandbox = with_released_files();
    let prover = "-s 'a=./solver {} {proof}'";
    let race = format!("run suite {prover} -s 'b=./solver {{}}' -t 2 --memory-limit 64");
    let shuffled = format!("run suite/solved/unsat.cnf {prover} --shuffle {}", u64::MAX);
    for (code, command, file) in [
        (3, race.as_str(), "race.jsonl"),
        (0, shuffled.as_str(), "shuffled.jsonl"),
        (10, "conquer sat.icnf -s never=false", "sat.jsonl"),
        (20, "conquer unsat.icnf -s never=false", "unsat.jsonl"),
    ] {
        let released = sandbox.read(file);
        sandbox.expect(code, &format!("{command} --out {file}"));
        assert_eq!(sandbox.read(file), released);
    }

    let released = sandbox.read("race.jsonl");
    sandbox.write("suite/solved/new.cnf", sandbox.read("suite/solved/unsat.cnf"));
    sandbox.expect(3, &format!("{race} --out race.jsonl"));
    assert!(sandbox.read("race.jsonl").starts_with(&released));
    assert_eq!(sandbox.records("race.jsonl").len(), 16 + 2);
}

#[test]
fn names_that_the_release_could_not_tell_apart_are_resumed() {
    let sandbox = with_released_files();
    sandbox.shell(
        r"mkdir odd; cp suite/solved/unsat.cnf odd/$(printf '\350').cnf
          printf 'p cnf 1 1\n0\n' > odd/$(printf '\351').cnf",
    );
    let released = sandbox.read("odd.jsonl");
    assert_has(&sandbox.expect(0, "run odd -s a=./solver --out odd.jsonl").stdout, "2 instances");
    assert_eq!(sandbox.read("odd.jsonl"), released);
}
