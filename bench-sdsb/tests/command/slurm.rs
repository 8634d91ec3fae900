//! A Slurm job is followed to its end, and is never submitted twice.

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use crate::sandbox::{HARNESS, Reply, SAT, Sandbox, assert_has, wait_until};

const RUN: &str = "run suite -s h=./honest --slurm";
const DONE: [&str; 2] = ["a/sat.cnf h sat", "b/unsat.cnf h unsat"];

#[track_caller]
fn assert_done_by_one_job(sandbox: &Sandbox) {
    assert_eq!(sandbox.outcomes("results.jsonl"), DONE);
    assert_eq!(sandbox.read("submissions"), "2\n");
}

#[test]
fn a_job_on_another_cluster_is_followed_there() {
    let sandbox = Sandbox::with_slurm();
    let reply = sandbox.expect(0, &format!("{RUN} --sbatch=--clusters=far"));
    assert_has(&reply.stderr, "Slurm job 7 on far");
    assert_done_by_one_job(&sandbox);
}

#[test]
fn the_users_defaults_for_squeue_do_not_hide_the_job() {
    let sandbox = Sandbox::with_slurm();
    let names =
        ["SQUEUE_PARTITION", "SQUEUE_STATES", "SQUEUE_ACCOUNT", "SQUEUE_NAMES", "SLURM_CLUSTERS"];
    let reply = Reply::of(sandbox.command(HARNESS, RUN).envs(names.map(|name| (name, "other"))));
    assert_eq!(reply.code, 0, "{}", reply.stderr);
    assert_done_by_one_job(&sandbox);
}

#[test]
fn an_interrupt_cancels_the_job_on_its_cluster_whatever_the_defaults_for_scancel() {
    let sandbox = Sandbox::with_slurm();
    sandbox.write("hold", "");
    let mut command = sandbox.command(HARNESS, &format!("{RUN} --sbatch=--clusters=far"));
    let mut harness = command.env("SCANCEL_STATE", "PENDING").spawn().unwrap();
    wait_until(|| sandbox.path("seen").exists());
    kill(Pid::from_raw(harness.id() as i32), Signal::SIGINT).unwrap();
    wait_until(|| sandbox.read("queue").is_empty());
    assert_eq!(harness.wait().unwrap().code(), Some(130));
}

#[test]
fn quiet_does_not_cost_the_jobs_number() {
    let sandbox = Sandbox::with_slurm();
    sandbox.expect(0, &format!("{RUN} --sbatch=--quiet --sbatch=-Q"));
    assert_done_by_one_job(&sandbox);
}

#[test]
fn a_job_of_unknown_number_bars_another_until_the_user_settles_it() {
    for reply in ["quiet=1", "quiet=1; trap 'echo Socket timed out >&2; exit 1' EXIT"] {
        let sandbox = Sandbox::with_slurm();
        sandbox.write("refuse", reply);
        for _ in 0..2 {
            assert_has(&sandbox.expect(1, RUN).stderr, "its number is unknown");
        }
        sandbox.write("results.jsonl.slurm/job", "7");
        sandbox.expect(0, RUN);
        assert_done_by_one_job(&sandbox);
    }
}

#[test]
fn a_job_is_followed_even_if_sbatch_exits_with_an_error() {
    let sandbox = Sandbox::with_slurm();
    sandbox.write("refuse", "trap 'exit 1' EXIT");
    sandbox.expect(0, RUN);
    assert_done_by_one_job(&sandbox);
}

#[test]
fn an_array_that_is_too_large_is_made_smaller() {
    let sandbox = Sandbox::with_slurm();
    (0..3).for_each(|n| sandbox.write(&format!("suite/c/{n}.cnf"), SAT));
    sandbox.write("max-array-size", "1");
    assert_has(&sandbox.expect(1, RUN).stderr, "Invalid job array specification");
    sandbox.write("max-array-size", "3");
    assert_has(&sandbox.expect(0, RUN).stderr, "MaxArraySize");
    assert_eq!(sandbox.read("submissions"), "2\n");
    assert_eq!(sandbox.records("results.jsonl").len(), 5);
}

#[test]
fn a_shard_stays_until_its_task_has_let_go_of_it() {
    let sandbox = Sandbox::with_slurm();
    sandbox.expect(0, "run suite -s h=./honest --out results.jsonl.slurm/1.jsonl");
    sandbox.write("results.jsonl.slurm/notes.jsonl", "mine");
    let shard = std::fs::File::open(sandbox.path("results.jsonl.slurm/1.jsonl")).unwrap();
    shard.lock().unwrap();
    assert_has(&sandbox.expect(1, RUN).stderr, "another run is writing");
    shard.unlock().unwrap();
    sandbox.expect(0, RUN);
    assert_eq!(sandbox.outcomes("results.jsonl"), DONE);
    assert_eq!(sandbox.read("submissions"), "");
    assert_eq!(sandbox.read("results.jsonl.slurm/notes.jsonl"), "mine");
}

#[test]
fn replaced_records_stay_if_sbatch_or_all_tasks_fail() {
    let sandbox = Sandbox::with_slurm();
    sandbox.expect(0, "run suite -s h=./honest");
    let before = sandbox.read("results.jsonl");
    for failure in ["echo invalid partition >&2; exit 1", "word=/dev/null"] {
        sandbox.write("refuse", failure);
        sandbox.expect(1, &format!("{RUN} --replace h"));
        assert_eq!(sandbox.read("results.jsonl"), before);
    }
    assert_eq!(sandbox.read("submissions"), "2\n");
}

#[test]
fn a_replacing_job_is_found_again_after_an_outage_and_not_repeated() {
    for again in [format!("{RUN} --replace h"), RUN.to_owned()] {
        let sandbox = Sandbox::with_slurm();
        sandbox.expect(0, "run suite -s h=true");
        sandbox.write("outage", "");
        assert_has(&sandbox.expect(1, &format!("{RUN} --replace h")).stderr, "cannot follow");
        assert_eq!(
            sandbox.outcomes("results.jsonl"),
            ["a/sat.cnf h unknown", "b/unsat.cnf h unknown"]
        );
        sandbox.shell("rm outage");
        sandbox.expect(0, &again);
        assert_done_by_one_job(&sandbox);
    }
}

#[test]
fn a_model_of_another_formula_does_not_cancel_a_job() {
    let sandbox = Sandbox::with_slurm();
    sandbox.write("outage", "");
    sandbox.expect(1, RUN);
    sandbox.shell("rm outage");
    sandbox.write("c.icnf", "p inccnf\n1 0\na 1 0\n");
    assert_has(&sandbox.expect(1, "conquer c.icnf -s h=./honest").stderr, "about another");
    assert_done_by_one_job(&sandbox);
}

#[test]
fn no_job_is_submitted_for_an_unreadable_file_alone() {
    let sandbox = Sandbox::with_slurm();
    sandbox.shell("ln -s nowhere suite/lost.cnf");
    for _ in 0..2 {
        assert_has(&sandbox.expect(1, &format!("{RUN} --tasks 2")).stderr, "error: lost.cnf: ");
        assert_done_by_one_job(&sandbox);
    }
}
