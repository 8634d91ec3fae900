//! Scripts in the place of Slurm's commands, for what a one-node Slurm cannot show.

use crate::sandbox::Sandbox;

/// Queues job 7, on the cluster of `--clusters` if one is given. Arrays must end below the number
/// in the file `max-array-size`, and a script `refuse` takes the place of the reply.
const SBATCH: &str = r#"
    for word; do case $word in
        --array=1-*) tasks=${word#*=1-};;
        --clusters=*) cluster=${word#*=};;
        --quiet|-Q) quiet=1;;
    esac; done
    if [ -e max-array-size ] && [ $tasks -ge $(cat max-array-size) ]; then
        echo 'sbatch: error: Batch job submission failed: Invalid job array specification' >&2
        exit 1
    fi
    [ -e refuse ] && . ./refuse
    echo $tasks >> submissions
    cp "$word" script; echo "$cluster" > cluster; seq $tasks > queue
    [ "$quiet" ] || echo "7${cluster:+;$cluster}"
"#;

/// Stops a command whose last word is not the job's number, or that asks another cluster.
const FIND_JOB: &str = r#"
    cluster=$SLURM_CLUSTERS
    for word; do case $word in --clusters=*) cluster=${word#*=};; esac; done
    [ "$word;$cluster" = "7;$(cat cluster)" ] || { echo 'error: Invalid job id' >&2; exit 1; }
"#;

/// Each look at the queue runs one task, unless a file `hold` or `outage` is there.
const SQUEUE: &str = r#"
    [ -e outage ] && { echo 'error: Unable to contact slurm controller' >&2; exit 1; }
    [ "$cluster" ] && echo "CLUSTER: $cluster"
    env | grep -q ^SQUEUE_ && exit
    task=$(head -n 1 queue); [ "$task" ] || exit 0
    echo 7_$task; touch seen
    [ -e hold ] && exit
    SLURM_ARRAY_TASK_ID=$task sh script >> log 2>&1
    tail -n +2 queue > rest; mv rest queue
"#;

const SCANCEL: &str = "env | grep -q ^SCANCEL_ || : > queue";

impl Sandbox {
    pub fn with_slurm() -> Sandbox {
        let sandbox = Sandbox::new();
        sandbox.shell("mkdir bin");
        sandbox.solver("bin/sbatch", SBATCH);
        sandbox.solver("bin/squeue", &format!("{FIND_JOB}{SQUEUE}"));
        sandbox.solver("bin/scancel", &format!("{FIND_JOB}{SCANCEL}"));
        sandbox
    }
}
