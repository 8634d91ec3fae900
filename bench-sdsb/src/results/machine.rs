//! The hardware that a run was timed on.

use std::env::consts::{ARCH, OS};
use std::{fmt, fs, thread};

use serde::{Deserialize, Serialize};

use crate::text::counted;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Machine {
    pub host: String,
    pub system: String,
    pub cpu: Option<String>,
    pub cores: usize,
    pub memory_mib: Option<u64>,
}

impl Machine {
    pub fn this() -> Machine {
        let memory = field("/proc/meminfo", "MemTotal");
        let kib = memory.and_then(|text| text.trim_end_matches(" kB").parse::<u64>().ok());
        Machine {
            host: nix::unistd::gethostname().unwrap_or_default().to_string_lossy().into_owned(),
            system: format!("{OS} {ARCH}"),
            cpu: field("/proc/cpuinfo", "model name"),
            cores: thread::available_parallelism().map_or(1, usize::from),
            memory_mib: kib.map(|kib| kib / 1024),
        }
    }
}

/// Leaves out the host's name, so that the like nodes of a cluster read alike.
impl fmt::Display for Machine {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let cpu = self.cpu.as_deref().unwrap_or("unknown processor");
        write!(f, "{cpu}, {}", counted(self.cores, "core"))?;
        if let Some(mib) = self.memory_mib {
            write!(f, ", {:.0} GiB", mib as f64 / 1024.0)?;
        }
        write!(f, ", {}", self.system)
    }
}

fn field(file: &str, name: &str) -> Option<String> {
    let text = fs::read_to_string(file).ok()?;
    let (_, value) = text.lines().find(|line| line.starts_with(name))?.split_once(':')?;
    Some(value.trim().to_owned())
}
