//! Shards and Slurm give what a local run gives.

use crate::conquer::UNSATISFIABLE;
use crate::sandbox::{HARNESS, Reply, SAT, Sandbox, assert_has, installed};

#[test]
fn shards_merge_into_the_whole_run() {
    let sandbox = Sandbox::new();
    (0..5).for_each(|n| sandbox.write(&format!("suite/c/{n}.cnf"), SAT));
    sandbox.expect(0, "run suite -s h=./honest -j 3 --out whole");
    for shard in 1..=3 {
        sandbox.expect(0, &format!("run suite -s h=./honest --shard {shard}/3 --out {shard}"));
    }
    assert_eq!(["1", "2", "3"].map(|file| sandbox.records(file).len()), [3, 2, 2]);
    sandbox.expect(0, "merge 1 2 3 1 --out merged");
    assert_eq!(sandbox.outcomes("merged"), sandbox.outcomes("whole"));
    assert_has(&sandbox.expect(0, "report 1 2 3").stdout, "7 instances");
    sandbox.expect(2, "run suite -s h=./honest --shard 0/3");
}

/// Its steps: a local run; the same on Slurm, with the submitter killed and started again; cubes
/// that are all refuted; and cubes of which one has a model while another would run for ever.
const ON_SLURM: &str = r#"
    "$1" run suite -s 'a "b"=./honest' --out local || exit 1
    submit() { exec "$1" run suite -s 'a "b"=./honest' --out 'on %a.jsonl' --slurm --tasks 2; }
    submit "$1" &
    until [ -s 'on %a.jsonl.slurm/job' ]; do kill -0 $! || exit 2; sleep 0.05; done
    kill -KILL $!; wait $!
    (submit "$1") || exit 3
    "$1" conquer unsat.icnf -s h=./honest --out unsat --slurm --tasks 2; [ $? = 20 ] || exit 4
    "$1" conquer sat.icnf -s s=./slow --out sat --slurm --tasks 2; [ $? = 10 ] || exit 5
    [ -z "$(squeue --noheader)" ] || exit 6
"#;

#[test]
fn a_real_slurm_gives_the_local_verdicts() {
    if !installed(&["slurmctld", "slurmd", "sbatch", "munged", "ip"]) {
        return;
    }
    let sandbox = Sandbox::new();
    if Reply::of(&mut sandbox.command("unshare", "--net --uts true")).code != 0 {
        return eprintln!("skipped, as only root can give Slurm a network of its own");
    }
    sandbox.write("suite/c/it's.cnf", SAT);
    sandbox.write("unsat.icnf", UNSATISFIABLE);
    sandbox.write("sat.icnf", "p inccnf\n1 2 0\na 1 0\na -1 0\n");
    // Slurm signals every process of a job, so the solver must outlast SIGTERM for the task to end it.
    let slow = "case $1 in *cube-2*) trap '' TERM; exec sleep 600;; esac; exec ./honest $1";
    sandbox.solver("slow", slow);
    let with_slurm = concat!(env!("CARGO_MANIFEST_DIR"), "/with-slurm");
    let reply = Reply::of(sandbox.command(with_slurm, "sh -c").args([ON_SLURM, "sh", HARNESS]));
    assert_eq!(reply.code, 0, "{}\n{}", reply.stdout, reply.stderr);
    assert_eq!(sandbox.outcomes("local").len(), 3);
    assert_eq!(sandbox.outcomes("on %a.jsonl"), sandbox.outcomes("local"));
    assert_eq!(sandbox.outcomes("sat"), ["cube-1 s sat"]);
}
