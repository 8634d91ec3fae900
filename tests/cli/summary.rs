//! The comments around the verdict, and the options that shorten the output.

use crate::support::{Folder, SATISFIABLE, UNSATISFIABLE, solve};

fn pigeons(holes: usize) -> String {
    let sits = |pigeon: usize, hole: usize| pigeon * holes + hole + 1;
    let mut clauses = Vec::new();
    for pigeon in 0..=holes {
        clauses.push((0..holes).map(|hole| format!("{} ", sits(pigeon, hole))).collect());
        for (other, hole) in (0..pigeon).flat_map(|other| (0..holes).map(move |hole| (other, hole)))
        {
            clauses.push(format!("-{} -{} ", sits(pigeon, hole), sits(other, hole)));
        }
    }
    format!("p cnf {} {}\n{}0\n", sits(holes, holes - 1), clauses.len(), clauses.join("0\n"))
}

#[test]
fn a_refutation_by_a_domain_at_the_root_has_depth_0() {
    let folder = Folder::with(pigeons(12));
    let run = folder.run("f.cnf --stats-json s");
    assert!(run.says("decided by cardinality") && run.says("refuted at depth 0"), "{run:?}");
    let json = folder.json("s");
    assert_eq!(json["refutation_depth"], 0);
    assert!(json["counters"]["depth"].as_u64() > Some(0), "{json}");

    let folder = Folder::with(pigeons(4));
    folder.run("f.cnf --strategy cdcl --stats-json s").verdict();
    let json = folder.json("s");
    assert!(json["refutation_depth"].as_u64() > Some(0), "{json}");
    assert_eq!(json["refutation_depth"], json["counters"]["depth"]);
}

#[test]
fn idle_parts_and_domains_are_shown_only_on_request() {
    let (short, long) = (solve(UNSATISFIABLE, ""), solve(UNSATISFIABLE, "-v"));
    for idle in ["domain bdd", "domain affine", "domain cardinality", "part propagation"] {
        assert!(!short.says(idle) && long.says(idle), "{idle}: {short:?}{long:?}");
    }
    assert!(short.says("part cdcl: turns 1, ") && short.says("decided by cdcl"), "{short:?}");
}

#[test]
fn one_of_a_kind_is_counted_in_the_singular() {
    let run = solve("p knf 1 3\n1 0\nx1 0\nk 1 1 0\n", "");
    assert!(
        run.out.contains(": 1 variable, 1 clause, 1 XOR constraint, 1 cardinality constraint\n")
    );
    assert!(solve("p cnf 1 1\n1 0\n1 0\n", "").says("declares 1 clause, the file has 2"));
    let folder = Folder::with("p cnf 1 2\n1 0\n-1 0\n");
    folder.write("out", "v 2 0\n");
    assert!(folder.run("check f.cnf --model out").err.ends_with("the formula has 1\n"));
    let folder = Folder::with(UNSATISFIABLE);
    folder.write("p", "d 7 0\n1 0\n");
    let run = folder.run("check f.cnf --proof p");
    assert!(run.says("1 lemma, 1 deletion;") && run.says("1 deleted clause was not"), "{run:?}");
}

#[test]
fn the_model_can_be_hidden() {
    let folder = Folder::with(SATISFIABLE);
    let run = folder.run("f.cnf -q -n --result out");
    assert_eq!((run.code, &run.out[..]), (10, "s SATISFIABLE\n"));
    assert_eq!(folder.read("out"), "SAT\n-1 -2 3 0\n");
    let run = solve("p cnf 3 1\n1 2 3 0\n", "--no-model --models all");
    assert!(run.models().is_empty() && run.says("models: 7 (all)"), "{run:?}");
    assert!(!solve("p inccnf\na 1 0\n", "-v -n").says("model:"));
}

#[test]
fn an_option_of_another_strategy_gets_a_warning() {
    let folder = Folder::with(pigeons(3));
    for (option, owner) in
        [("--branch moms", "dpll"), ("--pure-literals true", "dpll"), ("--full-runs 2", "cdcl")]
    {
        let run = folder.run(&format!("f.cnf {option} --strategy flip"));
        assert!(
            run.says(&format!("no effect under flip; it is for --strategy {owner}")),
            "{run:?}"
        );
        assert!(!folder.run(&format!("f.cnf {option} --strategy {owner}")).says("warning"));
    }
}

#[test]
fn the_bound_on_resolvents_is_named_when_it_stops_a_run() {
    let folder = Folder::with(pigeons(8));
    let run = folder.run("f.cnf --strategy dp --resolvent-literals 100 --threads 2 --stats-json s");
    assert!(run.says("stopped: limit of resolvent-literals reached"), "{run:?}");
    let json = folder.json("s");
    assert!(json["stopped"] == "resolvents" && json["threads"] == 1, "{json}");
}
