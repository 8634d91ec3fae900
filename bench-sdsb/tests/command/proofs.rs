//! A proof is judged by what the checker says.

use crate::conquer::UNSATISFIABLE;
use crate::sandbox::{Sandbox, assert_has, installed};

/// A solver whose proof is one word, and a checker.
fn proving(word: &str) -> String {
    format!("-s 'p=./prover {{}} {{proof}} {word}' --checker './checker {{}} {{proof}}'")
}

fn with_checker(script: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.solver("prover", "echo $3 > $2; exec ./honest $1");
    sandbox.solver("checker", script);
    sandbox
}

#[test]
fn proofs_go_to_the_checker_whose_word_counts() {
    let sandbox = with_checker(
        "grep -q slow $2 && sleep 600
         grep -q good $2 && grep -q 'p cnf' $1 && echo s VERIFIED || echo s NOT VERIFIED",
    );
    let run = |code, word: &str, limit| {
        let arguments =
            format!("run suite {} --check-time-limit {limit} --out {word}", proving(word));
        let reply = sandbox.expect(code, &arguments);
        (sandbox.records(word).remove(1), reply.stdout)
    };
    let (good, table) = run(0, "good", 100.0);
    assert_eq!((&good["verified"], &good["proof"]["bytes"]), (&true.into(), &5.into()));
    assert_has(&table, "Checking s");
    assert_has(&run(3, "bad", 100.0).1, "the checker rejects the proof");
    assert_has(&run(0, "slow", 0.1).1, "whose check did not finish");
}

#[test]
fn only_the_checkers_s_line_is_a_verdict_whatever_its_exit_code() {
    for (output, exit_code, outcome, verified) in [
        (r"s VERIFIED\n", 1, "unsat", true),
        (r"c 50.0\rs VERIFIED\r\n", 0, "unsat", true),
        (r"s NOT VERIFIED\n", 0, "wrong", false),
        (r"c 50.0\rs NOT VERIFIED\n", 1, "wrong", false),
        (r"c not judged\ns NOT VERIFIED\n", 1, "unsat", false),
        (r"s TIMEOUT\n", 0, "unsat", false),
        ("", 0, "unsat", false),
        (r"c not yet s VERIFIED\n", 0, "unsat", false),
        (r"cannot open the file\n", 2, "unsat", false),
        (r"s VERIFIED\ns NOT VERIFIED\n", 0, "unsat", false),
    ] {
        let sandbox = with_checker(&format!("printf '{output}'; exit {exit_code}"));
        let code = if outcome == "wrong" { 3 } else { 0 };
        let reply = sandbox.expect(code, &format!("run suite/b {}", proving("any")));
        let record = sandbox.records("results.jsonl").remove(0);
        assert!(
            record["outcome"] == outcome && record["verified"] == verified,
            "{output}: {record}"
        );
        let noted = reply.stdout.contains("the proof is unchecked");
        assert_eq!(noted, outcome == "unsat" && !verified, "{output}");
    }
}

/// Runs a formula with an empty clause, and the cubes whose rest has one.
fn refute_empty_clauses(sandbox: &Sandbox, options: &str) {
    sandbox.write("empty.cnf", "p cnf 1 2\n1 0\n0\n");
    sandbox.write("c.icnf", "p inccnf\n3 0\n1 2 0\n-1 2 0\n1 -2 0\n-1 -2 0\na 0\n");
    sandbox.expect(0, &format!("run empty.cnf {options} --out race"));
    let reply = sandbox.expect(20, &format!("conquer c.icnf {options} --out cubes"));
    assert_eq!(reply.stdout, "c 2 of 2 parts are refuted\ns UNSATISFIABLE\n");
    let records = [sandbox.records("race"), sandbox.records("cubes")].concat();
    assert_eq!(records.len(), 3);
    assert!(
        records.iter().all(|r| r["outcome"] == "unsat" && r["verified"] == true),
        "{records:?}"
    );
}

#[test]
fn a_formula_with_an_empty_clause_is_refuted_without_the_checker() {
    let sandbox = with_checker("grep -qx 0 $1 && exit 101; echo s VERIFIED");
    refute_empty_clauses(&sandbox, &proving("any"));
}

#[test]
fn an_empty_clause_is_not_wrong_with_rate_as_the_checker() {
    if installed(&["cadical", "rate"]) {
        refute_empty_clauses(&Sandbox::new(), "-s cadical --proofs");
    }
}

#[test]
fn conquer_takes_up_a_part_until_its_proof_is_verified() {
    let sandbox = with_checker("case $1 in *cube-2*) echo s TIMEOUT;; *) echo s VERIFIED;; esac");
    sandbox.write("c.icnf", UNSATISFIABLE);
    let command = format!("conquer c.icnf {}", proving("any"));
    let reply = sandbox.expect(0, &command);
    assert_has(&reply.stdout, "3 of 4 parts are refuted\nc unsat without a verified proof: 1 part");
    assert_has(&reply.stdout, "s UNKNOWN");
    sandbox.solver("checker", "echo s VERIFIED");
    sandbox.expect(20, &command);
    assert_eq!(sandbox.records("results.jsonl").len(), 5);
}

#[test]
fn a_claim_without_a_proof_does_not_conquer_a_satisfiable_formula() {
    for proof in ["", "echo garbage > $2;"] {
        let sandbox = with_checker("echo cannot read the proof; exit 2");
        sandbox.write("c.icnf", "p inccnf\n1 2 0\na 1 0\na -1 0\n");
        sandbox.solver("prover", &format!("{proof} echo s UNSATISFIABLE; exit 20"));
        let command = format!("conquer c.icnf {}", proving("any"));
        for _ in 0..2 {
            assert_has(&sandbox.expect(0, &command).stdout, "s UNKNOWN");
        }
        sandbox.solver("prover", "exec ./honest $1");
        sandbox.expect(10, &command);
    }
}

#[test]
fn a_missing_proof_is_told_from_an_unfinished_check() {
    let sandbox = with_checker("exit 2");
    sandbox.solver("prover", "exec ./honest $1");
    let table = sandbox.expect(0, &format!("run suite/b {}", proving("any"))).stdout;
    assert_has(&table, "p said UNSAT without a proof to check");
    assert!(!table.contains("did not finish"), "{table}");
}
