//! Lies are caught, and honest peers are believed.

use crate::sandbox::{HARNESS, Reply, Sandbox, assert_has, installed};

#[test]
fn honest_answers_pass_and_models_are_verified() {
    let sandbox = Sandbox::new();
    let reply = sandbox.expect(0, "run suite -s h=./honest");
    assert_eq!(sandbox.outcomes("results.jsonl"), ["a/sat.cnf h sat", "b/unsat.cnf h unsat"]);
    assert_eq!(sandbox.records("results.jsonl")[0]["verified"], true);
    assert_has(&reply.stdout, "2 / 0.");
}

#[test]
fn a_false_model_is_a_wrong_answer() {
    let sandbox = Sandbox::new();
    sandbox.solver("liar", "echo s SATISFIABLE; echo v 1 2 0; exit 10");
    let reply = sandbox.expect(3, "run suite -s liar=./liar");
    assert_has(&reply.stdout, "WRONG: liar on a/sat.cnf: the model does not satisfy clause 2");
    assert_has(&reply.stdout, "0 / 200.00");
    sandbox.expect(3, "run suite -s liar=./liar");
}

#[test]
fn a_false_unsat_is_caught_by_another_solver_or_by_the_index() {
    let sandbox = Sandbox::new();
    sandbox.solver("liar", "echo s UNSATISFIABLE; exit 20");
    sandbox.expect(0, "run suite -s liar=./liar");
    let reply = sandbox.expect(3, "run suite -s h=./honest");
    assert_has(&reply.stdout, "liar on a/sat.cnf: it says UNSAT, but h found a model");

    sandbox.write("suite/index.tsv", "\u{feff}status\tfile\r\nSAT\t\"a/sat.cnf\"\r\n");
    let reply = sandbox.expect(3, "run suite -s liar=./liar --out alone");
    assert_has(&reply.stdout, "it says UNSAT, but the index says SAT");
}

#[test]
fn sat_without_a_model_is_flagged() {
    let sandbox = Sandbox::new();
    sandbox.solver("mute", "exit 10");
    assert_has(&sandbox.expect(0, "run suite -s m=./mute").stdout, "m said SAT without a model");
    assert_has(&sandbox.expect(3, "run suite -s h=./honest").stdout, "WRONG: m on b/unsat.cnf");
}

#[test]
fn exit_code_15_is_unknown_from_cryptominisat_and_a_crash_from_others() {
    let sandbox = Sandbox::new();
    sandbox.solver("cryptominisat5", "exit 15");
    sandbox.solver("wrapper", "echo s INDETERMINATE; exit 15");
    sandbox.solver("other", "exit 15");
    sandbox.solver("dying", "echo s UNKNOWN; exit 1");
    sandbox.expect(0, "run suite/a -s c=./cryptominisat5 -s w=./wrapper -s o=./other -s d=./dying");
    let expected =
        ["c unknown", "d crash", "o crash", "w unknown"].map(|end| format!("sat.cnf {end}"));
    assert_eq!(sandbox.outcomes("results.jsonl"), expected);
}

#[test]
fn peers_that_reach_a_limit_of_their_own_are_unknown() {
    if !installed(&["kissat", "cadical", "cryptominisat5"]) {
        return;
    }
    let sandbox = Sandbox::new();
    sandbox.expect(0, "generate made --sizes 1");
    let solvers =
        "-s 'a=kissat --conflicts=1' -s 'b=cadical -c 1' -s 'c=cryptominisat5 --maxconfl 1'";
    sandbox.expect(0, &format!("run made/sgen-unsat {solvers}"));
    let expected = ["a", "b", "c"].map(|name| format!("sgen-unsat-008.cnf {name} unknown"));
    assert_eq!(sandbox.outcomes("results.jsonl"), expected);
}

#[test]
fn all_missing_solvers_are_named_before_anything_runs() {
    let sandbox = Sandbox::new();
    let mut command = sandbox.command(HARNESS, "run suite -s h=./honest -s march -s x=./nope");
    let reply = Reply::of(command.env("PATH", ""));
    assert_eq!(reply.code, 1);
    assert_has(&reply.stderr, "put it on PATH as `march`");
    assert_has(&reply.stderr, "cannot find the program \"./nope\"");
    assert!(!sandbox.path("results.jsonl").exists());
}

#[test]
fn the_peers_agree_with_the_generated_statuses_and_their_proofs_hold() {
    if !installed(&["kissat", "cadical", "minisat", "cryptominisat5", "rate"]) {
        return;
    }
    let sandbox = Sandbox::new();
    sandbox.expect(0, "generate made --seed 5 --sizes 1");
    assert!(!sandbox.read("made/index.tsv").contains("unknown"));
    sandbox.expect(
        0,
        "run made -s kissat -s cadical -s minisat -s cryptominisat --proofs --shuffle 1",
    );
    let records = sandbox.records("results.jsonl");
    assert_eq!(records.len(), 48);
    for record in records {
        assert_eq!(record["outcome"], record["instance"]["status"], "{record}");
        let proves = record["solver"]["command"].as_str().unwrap().contains("{proof}");
        assert_eq!(record["verified"], proves || record["outcome"] == "sat", "{record}");
    }
}
