//! Cubes: only a model gives SAT, and only refuting every part gives UNSAT.

use crate::sandbox::{Sandbox, assert_has};

pub const UNSATISFIABLE: &str =
    "p inccnf\n1 2 0\n1 -2 0\n-1 3 0\n-1 -3 0\na 1 0\na -1 2 0\na -1 -2 0\n";

#[test]
fn the_first_model_ends_the_search_and_is_kept() {
    let sandbox = Sandbox::new();
    sandbox.write("c.icnf", "p inccnf\n-1 0\n2 3 0\na 1 0\na -1 -2 0\na -1 2 0\n");
    for _ in 0..2 {
        let reply = sandbox.expect(10, "conquer c.icnf -s h=./honest");
        assert_has(&reply.stdout, "s SATISFIABLE\nv -1 -2 3 0\n");
        assert_eq!(sandbox.outcomes("results.jsonl"), ["cube-1 h unsat", "cube-2 h sat"]);
    }
    sandbox.write("other.icnf", UNSATISFIABLE);
    assert_has(&sandbox.expect(1, "conquer other.icnf -s h=./honest").stderr, "about another");
}

#[test]
fn a_model_stops_the_cubes_that_are_running() {
    let sandbox = Sandbox::new();
    sandbox.write("c.icnf", "p inccnf\n1 2 0\na 1 0\na -1 0\n");
    sandbox.solver("slow", "case $1 in *cube-1*) sleep 600;; esac; exec ./honest $1");
    sandbox.expect(10, "conquer c.icnf -s s=./slow -j 2");
    assert_eq!(sandbox.outcomes("results.jsonl"), ["cube-2 s sat"]);
}

#[test]
fn an_undecided_cube_gives_unknown_until_it_is_taken_up() {
    let sandbox = Sandbox::new();
    sandbox.write("c.icnf", UNSATISFIABLE);
    sandbox.solver("flaky", "case $1 in *cube-2*) kill -KILL $$;; esac; exec ./honest $1");
    let reply = sandbox.expect(0, "conquer c.icnf -s f=./flaky");
    assert_has(&reply.stdout, "c 3 of 4 parts are refuted\nc crash: 1 part\n");
    let reply = sandbox.expect(0, "conquer c.icnf -s 'f=sleep 600 < {}' -t 0.1");
    assert_has(&reply.stdout, "c timeout: 1 part\n");
    assert_has(&reply.stdout, "s UNKNOWN");
    assert_has(&sandbox.expect(20, "conquer c.icnf -s h=./honest").stdout, "s UNSATISFIABLE");
    assert_eq!(sandbox.records("results.jsonl").len(), 6);
}

#[test]
fn cubes_that_miss_the_only_model_do_not_give_unsat() {
    let sandbox = Sandbox::new();
    sandbox.write("c.icnf", "p inccnf\n1 0\n2 0\na -1 0\na 1 -2 0\n");
    assert_has(&sandbox.expect(10, "conquer c.icnf -s h=./honest").stdout, "c rest has a model");
}

#[test]
fn a_false_model_is_not_passed_on() {
    let sandbox = Sandbox::new();
    sandbox.write("c.icnf", UNSATISFIABLE);
    sandbox.solver("liar", "echo s SATISFIABLE; echo v 1 2 3 0");
    assert_has(&sandbox.expect(3, "conquer c.icnf -s l=./liar").stdout, "s UNKNOWN");
}

#[test]
fn one_shard_cannot_give_unsat_but_all_together_do() {
    let sandbox = Sandbox::new();
    sandbox.write("c.icnf", UNSATISFIABLE);
    sandbox.expect(0, "conquer c.icnf -s h=./honest --shard 1/2 --out one");
    sandbox.expect(0, "conquer c.icnf -s h=./honest --shard 2/2 --out two");
    sandbox.expect(0, "merge one two --out all");
    sandbox.expect(20, "conquer c.icnf -s never=false --out all");
}

#[test]
fn clauses_are_neither_dropped_nor_joined_in_silence() {
    let sandbox = Sandbox::new();
    sandbox.write("c.icnf", "p inccnf\n1 0\n% note\n-1 0\na 1 0\na -1 0\n");
    assert_has(&sandbox.expect(1, "conquer c.icnf -s h=./honest").stderr, "line 3: `%`");
    sandbox.write("c.icnf", "p inccnf\n1\n-1 0\na 1 0\na -1 0\n");
    let reply = sandbox.expect(10, "conquer c.icnf -s h=./honest");
    assert_has(&reply.stderr, "warning: c.icnf: line 2: the clause runs on");
}
