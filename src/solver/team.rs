//! Several workers on one formula, each in a thread and with settings of its own.
//! The first to reach a verdict stops the others.

use std::sync::Arc;
use std::thread;

use stalsat_domains::{Formula, Lit};

use super::worker::Worker;
use crate::exchange::{Board, Port};
use crate::proof::Sink;
use crate::tuning::Mode;
use crate::{Canceller, Config, Error, Outcome, Strategy};

/// The workers for `config`. The first has exactly its settings.
pub(super) fn assemble(config: &Config, sink: Option<&Arc<Sink>>) -> Result<Vec<Worker>, Error> {
    let hire = |(index, port)| {
        let mut worker = Worker::new(&varied(config, index), index, sink.cloned())?;
        worker.state.monitor.port = (config.threads > 1).then_some(port);
        Ok(worker)
    };
    Port::connect(config.threads).enumerate().map(hire).collect()
}

/// The settings of one worker. Under `auto`, unless domains were named, every second one only
/// learns, so that two threads do not both spend their first moments on analysing the formula.
fn varied(config: &Config, index: usize) -> Config {
    let mut config = config.clone();
    config.seed = config.seed.wrapping_add(index as u64);
    let is_learning = config.strategy.learns() && config.max_depth.is_none();
    if is_learning && index > 0 {
        config.tuning.mode =
            [Mode::Alternate, Mode::Alternate, Mode::Stable, Mode::Focused][index % 4];
        if config.strategy == Strategy::Auto && index % 2 == 1 && config.domains.is_none() {
            config.strategy = Strategy::Cdcl;
        }
    }
    config
}

/// Runs all workers, and returns the outcome and the index of the worker that it came from.
pub(super) fn race(
    workers: &mut [Worker],
    formula: &Formula,
    assumptions: &[Lit],
) -> (Outcome, usize) {
    let (first, others) = workers.split_first_mut().expect("there is a worker");
    if others.is_empty() {
        return (first.solve(formula, assumptions), 0);
    }
    *first.state.monitor.board() = Board::default();
    let finished = Canceller::default();
    let run = |worker: &mut Worker| {
        // Pulled on a panic as well, or the others would search on.
        let _stop_others = CancelOnDrop(&finished);
        worker.state.monitor.limits.cancellers.push(finished.clone());
        worker.solve(formula, assumptions)
    };
    let outcomes: Vec<Outcome> = thread::scope(|scope| {
        let threads: Vec<_> = others.iter_mut().map(|worker| scope.spawn(|| run(worker))).collect();
        let own = run(first);
        let joined = threads
            .into_iter()
            .map(|t| t.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        [own].into_iter().chain(joined).collect()
    });
    let rank = |outcome: &Outcome| match outcome {
        Outcome::Unknown(crate::Limit::Cancelled) => 2,
        Outcome::Unknown(_) => 1,
        _ => 0,
    };
    let best = outcomes.into_iter().zip(0..).min_by_key(|(outcome, _)| rank(outcome));
    best.expect("there is a worker")
}

struct CancelOnDrop<'a>(&'a Canceller);

impl Drop for CancelOnDrop<'_> {
    fn drop(&mut self) {
        self.0.cancel();
    }
}
