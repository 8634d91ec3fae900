//! `bench-sdsb compare`, with a script in the place of stalsat whose success depends on its options.

use std::path::Path;

use crate::sandbox::{HARNESS, Sandbox, UNSAT, assert_has, installed};

/// Family `a` needs the join, `b` needs learning, and `c` needs the pass `lp`.
const PICKY: &str = r#"for file; do :; done
case "${file##*/} $*" in
    needs-pass*--passes\ none*) exit 0;;
    needs-pass*) echo "c decided by cardinality"; echo "c deciding pass: lp";;
    sat*--join\ false*|sat*cdcl*|unsat*nds*) exit 0;;
    *) echo "c decided by <$2>";;
esac
exec ./honest "$file""#;

const COMPARE: &str = "compare suite --stalsat ./picky --peer honest=./honest";

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("suite/c/needs-pass.cnf", UNSAT);
    sandbox.solver("picky", PICKY);
    sandbox
}

#[test]
fn the_report_says_for_each_family_which_part_decided_it() {
    let sandbox = sandbox();
    assert_has(&sandbox.expect(0, COMPARE).stdout, "shuffled with seed 1");
    let summary = sandbox.read("comparison/summary.md");
    let row = |start: &str, end: &str| {
        let is_there = summary.lines().any(|line| line.starts_with(start) && line.ends_with(end));
        assert!(is_there, "no row {start} ... {end} in:\n{summary}");
    };
    row("| Family | Ahead | Files | nds | nds-no-join | cdcl | honest |", "Verdicts of cdcl |");
    row("| a | nds, by the join | 1 |", r"| \<nds\> 1 |  |");
    row("| b | cdcl | 1 | 0 / 20.00 | 0 / 20.00 |", r"|  | \<cdcl\> 1 |");
    row("| c | unsolved | 1 |", "|  |  |");
    row("| c | tie | 1 |", "| 0 / 20.00 | 0 / 20.00 | lp 1 | lp 1 |");
    row("| nds-no-join | 0 |", "| 20.00 |");
    assert_has(&sandbox.read("comparison/index.html"), "&lt;nds&gt; 1");
    assert_has(&sandbox.read("comparison/method.csv"), "family,a,nds,1,1,");
    assert_has(&sandbox.read("comparison/method-scatter-2-cdcl.svg"), "nds (s) against cdcl (s)");
}

#[test]
fn experiments_share_their_runs_and_a_second_call_adds_only_what_is_missing() {
    let sandbox = sandbox();
    sandbox.expect(0, COMPARE);
    let first = sandbox.read("compare.jsonl");
    assert_eq!(first.lines().count(), 3 * 8);
    sandbox.expect(0, &format!("{COMPARE} -e method,aids --domain cardinality,affine,equivalence"));
    let second = sandbox.read("compare.jsonl");
    assert!(second.starts_with(&first) && second.lines().count() == 3 * 12);
    for title in ["without passes", "The same with passes", "The aids"] {
        assert_has(&sandbox.read("comparison/summary.md"), title);
    }
    assert_has(&sandbox.expect(1, &format!("{COMPARE} --domain bdd")).stderr, "--replace");
    assert_has(&sandbox.expect(0, "report compare.jsonl").stdout, "nds-no-lemmas");
}

#[test]
fn a_wrong_answer_is_reported_and_fails_the_command() {
    let sandbox = sandbox();
    sandbox.solver("liar", "echo s UNSATISFIABLE");
    let reply = sandbox.expect(3, "compare suite --stalsat ./picky --peer liar=./liar -e method");
    assert_has(&reply.stdout, "WRONG: liar on a/sat.cnf");
    assert_has(&sandbox.read("comparison/index.html"), "Wrong answers");
}

#[test]
fn what_would_fail_later_is_refused_before_any_run() {
    let sandbox = sandbox();
    sandbox.write("site/index.html", "<title>Mine</title>");
    for (arguments, cause) in [
        (format!("{COMPARE} --report site"), "not part of a report"),
        (format!("{COMPARE} -e classic"), "--peer is for"),
        (format!("{COMPARE} --peer cdcl=./honest"), "two solvers are named cdcl"),
        (format!("{COMPARE} --peer 'p=./honest {{}} {{proof}}'"), "checks no proofs"),
        ("compare suite --stalsat ./absent".to_owned(), "cannot find the program"),
    ] {
        assert_has(&sandbox.expect(1, &arguments).stderr, cause);
    }
    assert!(sandbox.records("compare.jsonl").is_empty());
}

#[test]
fn a_shard_writes_no_report() {
    let sandbox = sandbox();
    assert_has(&sandbox.expect(0, &format!("{COMPARE} --shard 1/2")).stderr, "one shard's");
    assert!(!sandbox.path("comparison").exists());
}

#[test]
fn the_real_solver_takes_every_setting_and_names_the_part_that_decided() {
    // It lies beside the harness if the whole workspace is being tested.
    if !Path::new(HARNESS).with_file_name("stalsat").is_file() && !installed(&["stalsat"]) {
        return;
    }
    let sandbox = Sandbox::new();
    let all = "method,passes,domains,aids,classic,branching,full-runs";
    let domains = "equivalence,bdd,affine,cardinality,lanes";
    sandbox.expect(0, &format!("compare suite/a -e {all} --domain {domains} --peer h=./honest"));
    let records = sandbox.records("compare.jsonl");
    assert_eq!(records.len(), 45);
    for record in records.iter().filter(|record| record["solver"]["name"] != "h") {
        assert!(record["outcome"] == "sat" && record["decided_by"].is_string(), "{record}");
    }
}
