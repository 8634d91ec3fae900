//! One results file over several runs.

use crate::sandbox::{SAT, Sandbox, assert_has, wait_until};

#[test]
fn a_killed_run_resumes_with_nothing_lost_or_repeated() {
    let sandbox = Sandbox::new();
    (0..4).for_each(|n| sandbox.write(&format!("suite/a/{n}.cnf"), SAT));
    let script = "case $1 in *2.cnf) [ -e stuck ] || { touch stuck; sleep 600; } esac\n\
                  basename $1 >> calls; exec ./honest $1";
    sandbox.solver("logs", script);
    let mut harness = sandbox.spawn("run suite -s l=./logs");
    wait_until(|| sandbox.path("stuck").exists());
    assert_has(&sandbox.expect(1, "run suite -s l=./logs").stderr, "another run is writing");
    harness.kill().unwrap();
    harness.wait().unwrap();
    assert_eq!(sandbox.records("results.jsonl").len(), 2);
    sandbox.write("results.jsonl", sandbox.read("results.jsonl") + "{\"version\":1,\"inst");

    sandbox.expect(0, "run suite -s l=./logs");
    assert_eq!(sandbox.read("calls"), "0.cnf\n1.cnf\n2.cnf\n3.cnf\nsat.cnf\nunsat.cnf\n");
    assert_eq!(sandbox.records("results.jsonl").len(), 6);
}

#[test]
fn solvers_take_each_instance_in_turn_and_more_can_join_later() {
    let sandbox = Sandbox::new();
    sandbox.expect(0, "run suite -s x=./honest -s y=./honest");
    sandbox.expect(0, "run suite -s y=./honest -s z=./honest");
    let records = sandbox.records("results.jsonl");
    let order: String = records.iter().map(|r| r["solver"]["name"].as_str().unwrap()).collect();
    assert_eq!(order, "xyyxzz");
}

#[test]
fn another_build_limit_or_formula_is_not_mixed_in() {
    let sandbox = Sandbox::new();
    sandbox.solver("tuned", "exit 0");
    sandbox.expect(0, "run suite -s t=./tuned -s h=./honest");
    assert_has(&sandbox.expect(1, "run suite -s t=./tuned -t 5").stderr, "time limit of 100 s");

    sandbox.solver("tuned", "exec ./honest $1");
    assert_has(&sandbox.expect(1, "run suite -s t=./tuned").stderr, "--replace t");
    sandbox.expect(0, "run suite -s t=./tuned --replace t");
    let expected =
        ["a/sat.cnf h sat", "a/sat.cnf t sat", "b/unsat.cnf h unsat", "b/unsat.cnf t unsat"];
    assert_eq!(sandbox.outcomes("results.jsonl"), expected);

    sandbox.write("suite/a/sat.cnf", "p cnf 0 0\n");
    assert_has(&sandbox.expect(1, "run suite -s t=./tuned").stderr, "another a/sat.cnf");
}

#[test]
fn a_refused_run_drops_no_records() {
    let sandbox = Sandbox::new();
    sandbox.expect(0, "run suite -s x=./honest -s y=./honest");
    sandbox.expect(1, "run suite -s x=./honest --replace x -t 5");
    assert_eq!(sandbox.records("results.jsonl").len(), 4);
}

#[test]
fn replaced_records_stay_until_their_solver_has_a_new_one() {
    let sandbox = Sandbox::new();
    sandbox.expect(0, "run suite -s x=./honest -s y=./honest");
    sandbox.shell("echo '#!/no/such/shell' > broken; chmod +x broken");
    sandbox.expect(1, "run suite -s x=true -s y=./broken --replace x,y");
    let expected = ["a/sat.cnf x unknown", "a/sat.cnf y sat", "b/unsat.cnf y unsat"];
    assert_eq!(sandbox.outcomes("results.jsonl"), expected);
}

#[test]
fn replacing_keeps_the_other_lines_the_link_and_the_permissions() {
    let sandbox = Sandbox::new();
    sandbox.expect(0, "run suite -s y=./honest --out real");
    let annotated = sandbox.read("real").replace("\"jobs\"", "\"remark\":\"mine\",\"jobs\"");
    sandbox.write("real", &annotated);
    sandbox.shell("chmod 640 real; ln -s real results.jsonl");
    sandbox.expect(0, "run suite -s x=true");
    sandbox.expect(0, "run suite -s x=./honest --replace x");
    assert!(sandbox.read("real").starts_with(&annotated));
    assert_eq!(sandbox.outcomes("real")[0], "a/sat.cnf x sat");
    sandbox.shell("test -L results.jsonl && ls -l real | grep -q ^-rw-r-----");
}

#[test]
fn replacing_an_unchanged_solver_keeps_the_records_that_are_not_redone() {
    for choice in ["--list list", "--family b", "--shard 2/2", "--list list --slurm"] {
        let sandbox = Sandbox::with_slurm();
        sandbox.write("list", "b/unsat.cnf\n");
        sandbox.expect(0, "run suite -s x=./honest");
        sandbox.expect(0, "run suite -s x=./honest --shuffle 1");
        let mut before = sandbox.records("results.jsonl");
        sandbox.expect(0, &format!("run suite -s x=./honest --replace x {choice}"));
        let mut after = sandbox.records("results.jsonl");
        let (old, new) = (before.remove(1), after.pop().unwrap());
        assert!(old["instance"] == new["instance"] && old["started"] != new["started"], "{choice}");
        assert_eq!(after, before, "{choice}");
    }
}

#[test]
fn replacing_a_changed_solver_says_how_many_other_records_go() {
    for change in ["-s x=./honest", "-s x=true -t 5"] {
        let sandbox = Sandbox::new();
        sandbox.expect(0, "run suite -s x=true");
        let reply = sandbox.expect(0, &format!("run suite {change} --replace x --family b"));
        assert_has(&reply.stderr, "warning: --replace x also drops 1 record ");
        assert_eq!(sandbox.records("results.jsonl").len(), 1);
    }
}
