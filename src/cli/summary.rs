//! The facts of a run, as comment lines and as JSON.

use std::io::{self, Write};
use std::path::Path;
use std::time::{Duration, Instant};

use serde::Serialize;
use serde_json::{Map, Value, json};

use super::error::name;
use super::source::Size;
use super::watch::Stop;
use crate::{Config, Contribution, Limit, Statistics};

/// Changes when a field of the JSON is removed or changes its meaning, not when one is added.
const JSON_VERSION: u32 = 1;

/// The counters of the method itself, printed even when they are 0.
const ALWAYS_SHOWN: [&str; 4] = ["dilemmas", "depth", "joined_literals", "joined_equivalences"];

/// The counters that say what a part or a domain has found.
const YIELDS: [&str; 5] = ["variables", "literals", "equivalences", "bottoms", "joined"];
/// A part, pass or domain that has cost this many ticks is shown even if it found nothing.
const NOTABLE_TICKS: u64 = 1_000_000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Verdict {
    Satisfiable,
    Unsatisfiable,
    Unknown,
}

impl Verdict {
    pub fn name(self) -> &'static str {
        match self {
            Verdict::Satisfiable => "SATISFIABLE",
            Verdict::Unsatisfiable => "UNSATISFIABLE",
            Verdict::Unknown => "UNKNOWN",
        }
    }

    pub fn exit_code(self) -> u8 {
        match self {
            Verdict::Satisfiable => 10,
            Verdict::Unsatisfiable => 20,
            Verdict::Unknown => 0,
        }
    }
}

#[derive(Default, Serialize)]
struct Models {
    count: u64,
    complete: bool,
}

pub(super) struct Summary {
    start: Instant,
    file: String,
    config: Config,
    /// Known once the input has been read.
    size: Option<Size>,
    models: Option<Models>,
    queries: Vec<&'static str>,
    pub statistics: Statistics,
}

impl Summary {
    pub fn new(file: &Path, config: &Config, lists_models: bool) -> Summary {
        Summary {
            start: Instant::now(),
            file: name(file),
            config: config.clone(),
            size: None,
            models: lists_models.then(Models::default),
            queries: Vec::new(),
            statistics: Statistics::default(),
        }
    }

    pub fn elapsed(&self) -> Duration {
        self.start.elapsed()
    }

    pub fn count_model(&mut self) {
        self.models.get_or_insert_default().count += 1;
    }

    pub fn complete_models(&mut self) {
        self.models.get_or_insert_default().complete = true;
    }

    /// Returns the query's number.
    pub fn count_query(&mut self, verdict: Verdict) -> usize {
        self.queries.push(verdict.name());
        self.queries.len()
    }

    /// The line that opens the output.
    pub fn describe_settings(&self) -> String {
        let Config { strategy, seed, .. } = self.config;
        format!("stalsat {}, strategy {strategy}, seed {seed}", env!("CARGO_PKG_VERSION"))
    }

    /// Takes note of the whole input, and returns the line that tells of it.
    pub fn describe_input(&mut self, size: Size) -> String {
        self.size = Some(size);
        format!("{}: {}", self.file, size.describe())
    }

    /// The statistics. Idle parts and domains and most counters of 0 are left out, unless `all` are
    /// wanted.
    pub fn describe_run(&self, verdict: Verdict, stop: Option<Stop>, all: bool) -> Vec<String> {
        let shown = |&(name, count): &(&str, u64)| all || count > 0 || ALWAYS_SHOWN.contains(&name);
        let statistics = &self.statistics;
        let mut lines: Vec<String> = (statistics.counters().filter(shown))
            .map(|(name, count)| format!("{:<22}{count:>14}", name.replace('_', " ")))
            .collect();
        for (kind, contributions) in [
            ("domain", statistics.domains()),
            ("part", statistics.parts()),
            ("pass", statistics.passes()),
        ] {
            lines.extend(contributions.iter().filter(|one| all || !self.is_idle(one)).map(
                |contribution| {
                    let counts: Vec<String> = (contribution.counters().filter(shown))
                        .map(|(name, count)| format!("{} {count}", name.replace('_', " ")))
                        .collect();
                    let counts = if counts.is_empty() { "idle".into() } else { counts.join(", ") };
                    format!("{kind} {}: {counts}", contribution.name())
                },
            ));
        }
        let memory = peak_memory().map(|bytes| format!(", {:.1} MiB", bytes as f64 / 1_048_576.0));
        lines.push(format!(
            "used {:.2} s{}",
            self.elapsed().as_secs_f64(),
            memory.unwrap_or_default()
        ));
        lines.extend(statistics.decided_by().map(|part| format!("decided by {part}")));
        lines.extend(statistics.deciding_pass().map(|pass| format!("deciding pass: {pass}")));
        lines.extend(
            self.refutation_depth(verdict).map(|depth| format!("refuted at depth {depth}")),
        );
        lines.extend(self.models.as_ref().map(|Models { count, complete }| {
            format!("models: {count} ({})", if *complete { "all" } else { "there may be more" })
        }));
        lines.extend(stop.map(|stop| format!("stopped: {stop}")));
        lines
    }

    /// Whether a part, pass or domain has not given the verdict, has found nothing and has cost
    /// little.
    fn is_idle(&self, one: &Contribution) -> bool {
        let matters = |(name, count)| match name {
            "ticks" => count >= NOTABLE_TICKS,
            _ => count > 0 && YIELDS.contains(&name),
        };
        let deciders = [self.statistics.decided_by(), self.statistics.deciding_pass()];
        !deciders.contains(&Some(one.name())) && !one.counters().any(matters)
    }

    fn refutation_depth(&self, verdict: Verdict) -> Option<u64> {
        // `Statistics::refutation_depth` depends on the part that decided the last call. That says
        // nothing of earlier queries, so a series reports the plain depth.
        let is_series = self.queries.len() > 1;
        let depth = if is_series { Statistics::depth } else { Statistics::refutation_depth };
        (verdict == Verdict::Unsatisfiable).then(|| depth(&self.statistics))
    }

    pub fn write_json(
        &self,
        verdict: Verdict,
        stop: Option<Stop>,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        let statistics = &self.statistics;
        let document = json!({
            "version": JSON_VERSION,
            "stalsat": env!("CARGO_PKG_VERSION"),
            "file": self.file,
            "input": self.size,
            "strategy": self.config.strategy.name(),
            "seed": self.config.seed,
            "threads": self.config.threads,
            "result": verdict.name(),
            "stopped": stop.map(stop_key),
            "decided_by": statistics.decided_by(),
            "deciding_pass": statistics.deciding_pass(),
            "refutation_depth": self.refutation_depth(verdict),
            "models": self.models,
            "queries": self.queries,
            "seconds": self.elapsed().as_secs_f64(),
            "peak_memory_bytes": peak_memory(),
            "counters": object(statistics.counters()),
            "domains": by_name(statistics.domains()),
            "parts": by_name(statistics.parts()),
            "passes": by_name(statistics.passes()),
        });
        writeln!(out, "{document:#}")
    }
}

fn stop_key(stop: Stop) -> &'static str {
    match stop {
        Stop::Limit(Limit::Time) => "time",
        Stop::Limit(Limit::Memory) => "memory",
        Stop::Limit(Limit::Conflicts) => "conflicts",
        Stop::Limit(Limit::Resolvents) => "resolvents",
        Stop::Limit(Limit::Depth) => "depth",
        Stop::Limit(Limit::Cancelled) | Stop::Signal(_) => "signal",
    }
}

/// Keys are in snake case, however a domain spells its counters.
fn object<'a>(entries: impl Iterator<Item = (&'a str, impl Into<Value>)>) -> Map<String, Value> {
    entries.map(|(name, value)| (name.replace([' ', '-'], "_"), value.into())).collect()
}

fn by_name(contributions: &[Contribution]) -> Map<String, Value> {
    object(contributions.iter().map(|one| (one.name(), object(one.counters()))))
}

/// The most memory that the process has held, where the system tells.
fn peak_memory() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kib = status.split_once("VmHWM:")?.1.split_whitespace().next()?;
    Some(kib.parse::<u64>().ok()? << 10)
}
