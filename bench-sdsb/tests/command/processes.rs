//! Solvers that misbehave as processes.

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use crate::sandbox::{Sandbox, assert_has, is_alive, wait_until};

#[test]
fn crashing_giving_up_and_running_out_of_time_are_told_apart() {
    let sandbox = Sandbox::new();
    sandbox.solver("segv", "echo s UNSATISFIABLE; kill -SEGV $$");
    sandbox.solver("fails", "echo it broke >&2; exit 101");
    sandbox.solver("quits", "echo s UNKNOWN");
    sandbox.solver("hangs", "trap '' TERM INT; sleep 600");
    let reply = sandbox.expect(0, "run suite/a -s s=./segv -s f=./fails -s q=./quits");
    let expected = ["sat.cnf f crash", "sat.cnf q unknown", "sat.cnf s crash"];
    assert_eq!(sandbox.outcomes("results.jsonl"), expected);
    assert_has(&reply.stdout, "SIGSEGV");
    assert_has(&reply.stdout, "exit code 101: it broke");
    sandbox.expect(0, "run suite/a -s h=./hangs -t 0.2 --out slow");
    assert_eq!(sandbox.outcomes("slow"), ["sat.cnf h timeout"]);
}

#[cfg(target_os = "linux")]
#[test]
fn the_memory_limit_counts_a_solvers_children() {
    let sandbox = Sandbox::new();
    sandbox.solver("hog", "(head -c 60000000 /dev/zero; sleep 600) | tail");
    sandbox.expect(0, "run suite/a -s hog=./hog -s h=./honest --memory-limit 40");
    assert_eq!(sandbox.outcomes("results.jsonl"), ["sat.cnf h sat", "sat.cnf hog memout"]);
}

#[cfg(target_os = "linux")]
#[test]
fn children_left_behind_are_killed_even_in_a_session_of_their_own() {
    let sandbox = Sandbox::new();
    let script = "sleep 600 & echo $! > near\n\
                  setsid sh -c 'echo $$ > far; exec sleep 600' &\n\
                  until [ -s far ]; do sleep 0.01; done; exec ./honest $1";
    sandbox.solver("litter", script);
    let reply = sandbox.expect(0, "run suite/a -s l=./litter");
    assert_has(&reply.stdout, "l left processes behind");
    assert_eq!(sandbox.records("results.jsonl")[0]["usage"]["strays"], 2);
    assert!(!is_alive(&sandbox.read("near")) && !is_alive(&sandbox.read("far")));
}

#[test]
fn no_solver_outlives_the_harness_and_a_cut_run_is_not_recorded() {
    for signal in [Signal::SIGINT, Signal::SIGTERM, Signal::SIGKILL] {
        let sandbox = Sandbox::new();
        sandbox.solver("hangs", "sleep 600 & echo $! > pid; wait");
        let mut harness = sandbox.spawn("run suite -s h=./hangs -t 600");
        wait_until(|| sandbox.read("pid").ends_with('\n'));
        kill(Pid::from_raw(harness.id() as i32), signal).unwrap();
        let code = harness.wait().unwrap().code();
        wait_until(|| !is_alive(&sandbox.read("pid")));
        assert_eq!(sandbox.read("results.jsonl"), "");
        if signal != Signal::SIGKILL {
            assert_eq!(code, Some(130));
            assert_eq!(sandbox.path("tmp").read_dir().unwrap().count(), 0);
        }
    }
}
