//! The options that say where a batch runs.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::str::FromStr;

use super::slurm;

/// Where a batch runs and where its results go.
#[derive(clap::Args)]
pub struct Placement {
    /// The results file; what it already holds is not run again
    #[arg(long, value_name = "RESULTS", default_value = "results.jsonl")]
    pub out: PathBuf,
    /// Runs at a time, on each machine
    #[arg(long, short, value_name = "N", default_value = "1")]
    pub jobs: NonZeroUsize,
    /// Run only the I-th of N shares of the instances, counting from 1
    #[arg(long, value_name = "I/N", conflicts_with = "slurm", help_heading = "Clusters")]
    pub shard: Option<Shard>,
    #[command(flatten)]
    pub cluster: slurm::Args,
}

impl Placement {
    pub fn local(out: PathBuf, jobs: NonZeroUsize) -> Placement {
        Placement { out, jobs, shard: None, cluster: slurm::Args::default() }
    }

    /// Whether this process is one task of a job array, whose submitter does the reporting.
    pub fn is_task(&self) -> bool {
        self.cluster.array_task.is_some()
    }
}

#[derive(Clone, Copy)]
pub struct Shard {
    pub(super) number: usize,
    pub(super) count: usize,
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Shard, Self::Err> {
        let parsed = text.split_once('/').and_then(|(i, n)| i.parse().ok().zip(n.parse().ok()));
        let valid = parsed.filter(|&(number, count)| (1..=count).contains(&number));
        valid
            .map(|(number, count)| Shard { number, count })
            .ok_or("expected I/N with I from 1 to N")
    }
}
