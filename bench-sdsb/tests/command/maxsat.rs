//! Races on WCNF files.

use crate::sandbox::{Sandbox, assert_has, installed};

/// The models 10, 01 and 11 cost 3, 7 and 10.
const FORMULA: &str = "p wcnf 2 3 99\r\n99 1 2 0\r\n3 -1 0\r\n7 -2 0\r\n";

const RIGHT: &str = r"printf 'o 7\no 3\ns OPTIMUM FOUND\nv 10\n'; exit 30";
const BOASTER: &str = r"printf 'o 7\ns OPTIMUM FOUND\nv -1 2 0\n'; exit 30";

/// A sandbox with the suite `max` and the solver `right`.
fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("max/a/f.wcnf", FORMULA);
    sandbox.solver("right", RIGHT);
    sandbox
}

/// A solver that prints `answer` some time after SIGTERM.
fn on_sigterm(answer: &str) -> String {
    format!("trap \"sleep 0.1; printf '{answer}'; exit 0\" TERM; sleep 60 & wait")
}

#[test]
fn models_given_on_sigterm_are_scored_and_prove_nothing() {
    let sandbox = sandbox();
    sandbox.write("max/index.tsv", "file\tgroup\tstatus\na/f.wcnf\t=g\t3\n");
    sandbox.solver("anytime", &on_sigterm(r"o 7\ns SATISFIABLE\nv 01\n"));
    sandbox.solver("late", &on_sigterm(r"o 3\ns OPTIMUM FOUND\nv 10\n"));
    // The shell around `late` dies of the signal at once.
    let solvers =
        "-s right=./right -s anytime=./anytime -s 'late=./late {}; true' -s 'mute=sleep 60; true'";
    let reply = sandbox.expect(0, &format!("run max {solvers} -t 1 --grace 20 -j 4"));
    assert_has(&reply.stdout, "0.5000");
    let outcomes = ["anytime sat", "late sat", "mute timeout", "right optimum"];
    assert_eq!(sandbox.outcomes("results.jsonl"), outcomes.map(|end| format!("a/f.wcnf {end}")));
    for _ in 0..2 {
        sandbox.expect(0, "report results.jsonl --out report");
    }
    for row in [
        "group,'=g,anytime,1,0,1,2.000000,0.500000\n",
        "group,all,late,1,0,1,2.000000,1.000000\n",
        "group,all,mute,1,0,0,2.000000,0.000000\n",
        "group,all,right,1,1,1,0.",
    ] {
        assert_has(&sandbox.read("report/summary.csv"), row);
    }
    assert_has(&sandbox.expect(1, "report results.jsonl -t 0.5").stderr, "their own time limit");
}

#[test]
fn a_solver_that_ignores_sigterm_is_killed_and_keeps_its_last_whole_model() {
    let sandbox = sandbox();
    sandbox.solver("deaf", r"trap '' TERM; printf 'o 7\nv 01\no 3\nv 1'; sleep 60");
    sandbox.expect(0, "run max -s deaf=./deaf -t 1 --grace 0.2");
    let record = &sandbox.records("results.jsonl")[0];
    assert_eq!(record["cost"], 7);
    assert!((1.2..30.0).contains(&record["usage"]["wall_seconds"].as_f64().unwrap()));
}

#[test]
fn every_kind_of_lie_fails_the_race() {
    let sandbox = sandbox();
    let beaten = "it calls the cost 7 optimal, but right found a model of cost 3";
    for (script, cause) in [
        (r"printf 'o 0\nv 00\n'", "the model does not satisfy clause 1, which is hard"),
        (r"printf 'o 3\nv 01\n'", "the last `o` line says 3, but the model costs 7"),
        (BOASTER, beaten),
        (&on_sigterm(r"o 7\ns OPTIMUM FOUND\nv 01\n"), beaten),
        ("echo s UNSATISFIABLE; exit 20", "it says UNSAT, but right found a model of cost 3"),
    ] {
        sandbox.solver("liar", script);
        let race = "run max -s right=./right -s liar=./liar --replace liar -t 1 --grace 20";
        assert_has(&sandbox.expect(3, race).stdout, &format!("WRONG: liar on a/f.wcnf: {cause}"));
        let scores = sandbox.expect(0, "report results.jsonl --format csv").stdout;
        assert_has(&scores, "all,liar,1,0,0,2.000000,0.000000");
    }
}

#[test]
fn the_index_refutes_a_claim_and_a_model_refutes_the_index() {
    let sandbox = sandbox();
    sandbox.solver("boaster", BOASTER);
    sandbox.write("max/index.tsv", "file\tstatus\na/f.wcnf\t5\n");
    let reply = sandbox.expect(3, "run max -s boaster=./boaster --out first");
    assert_has(&reply.stdout, "optimal, but the index gives the optimum 5");
    let reply = sandbox.expect(3, "run max -s right=./right --out second");
    assert_has(&reply.stdout, "gives a/f.wcnf the optimum 5, but right found a model of cost 3");
    sandbox.write("max/index.tsv", "file\tstatus\na/f.wcnf\t-1\n");
    assert_has(&sandbox.expect(1, "run max -s right=./right").stderr, "is not a cost");
}

#[test]
fn large_costs_stay_exact_and_names_stay_text() {
    let sandbox = Sandbox::new();
    let cost = (1u64 << 63) - 1;
    sandbox.write("max/=<b>.wcnf", format!("h 1 0\n{cost} -1 0\n1 1 0\n"));
    sandbox.solver("big", &format!("echo o {cost}; echo v 1; exit 30"));
    sandbox.expect(0, "run max -s big=./big");
    sandbox.expect(0, "merge results.jsonl --out merged");
    assert_eq!(sandbox.records("merged")[0]["cost"], cost);
    sandbox.expect(0, "report merged --out report");
    let row = format!("'=<b>.wcnf,max,,{cost},optimum,{cost},");
    assert_has(&sandbox.read("report/instances.csv"), &row);
    assert_has(&sandbox.read("report/runs.csv"), &format!(",{cost},{cost}\n"));
    let page = sandbox.read("report/index.html");
    assert!(page.contains("=&lt;b&gt;.wcnf") && !page.contains("<b>"));
}

#[test]
fn the_presets_get_a_clean_copy_in_the_form_of_2022() {
    let sandbox = sandbox();
    sandbox.shell("mkdir bin; gzip max/a/f.wcnf");
    sandbox.solver("bin/rc2.py", &format!("cp $3 seen; {RIGHT}"));
    sandbox.solver("bin/stalsat", RIGHT);
    sandbox.expect(0, "run max -s rc2");
    assert_eq!(sandbox.read("seen"), "h 1 2 0\n3 -1 0\n7 -2 0\n");
    // A real `stalsat` may lie beside the harness, so only its command is looked at.
    sandbox
        .command(crate::sandbox::HARNESS, "run max -s stalsat-cores --out ours")
        .output()
        .unwrap();
    let command = &sandbox.records("ours")[0]["solver"]["command"];
    assert_eq!(command, "stalsat optimize --algorithm cores {}");
    assert_has(&sandbox.expect(1, "run max -s kissat").stderr, "no preset for MaxSAT");
}

#[test]
fn rc2_finds_the_same_optimum_under_every_shuffle() {
    if !installed(&["rc2.py"]) {
        return;
    }
    let sandbox = sandbox();
    for seed in 0..3 {
        sandbox.expect(0, &format!("run max -s rc2 --shuffle {seed}"));
    }
    let records = sandbox.records("results.jsonl");
    assert_eq!(records.len(), 3);
    assert!(records.iter().all(|record| record["outcome"] == "optimum" && record["cost"] == 3));
}

#[test]
fn sat_and_maxsat_are_kept_apart() {
    let sandbox = sandbox();
    sandbox.write("suite/stray.wcnf", FORMULA);
    let reply = sandbox.expect(0, "run suite -s x=./honest --out sat");
    assert_has(&reply.stderr, "not being .cnf or .dimacs: 1 file, such as stray.wcnf");
    let sat = sandbox.read("sat");
    assert!(sat.starts_with("{\"version\":1,") && !sat.contains("grace") && !sat.contains("cost"));

    let race = "run suite --maxsat -s x=./right";
    for _ in 0..2 {
        sandbox.expect(0, &format!("{race} --out maxsat"));
        assert_eq!(sandbox.outcomes("maxsat"), ["stray.wcnf x optimum"]);
    }
    assert_eq!(sandbox.records("maxsat")[0]["version"], 2);
    for (command, cause) in [
        (format!("{race} --replace x --out sat"), "holds SAT runs"),
        (format!("{race} --grace 3 --out maxsat"), "a grace of 1 s"),
        (format!("{race} --proofs"), "proofs are not checked"),
        ("run suite -s x=./honest --out maxsat".into(), "holds MaxSAT runs"),
        ("merge maxsat --out sat".into(), "mix SAT and MaxSAT"),
        ("report sat maxsat".into(), "mix SAT and MaxSAT"),
    ] {
        assert_has(&sandbox.expect(1, &command).stderr, cause);
    }
    assert_eq!(sandbox.read("sat"), sat);
}
