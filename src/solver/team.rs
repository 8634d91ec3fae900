//! Several workers on one formula, each in a thread and with settings of its own.
//! The first to reach a verdict stops the others. A call that the first worker decides in a short
//! search from the trail of the last one does not wake the others at all.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::{Arc, mpsc};

use stalsat_domains::Formula;

use super::Bounds;
use super::threads::Threads;
use super::worker::{Call, Worker};
use crate::exchange::{Board, Port};
use crate::proof::Sink;
use crate::tuning::Mode;
use crate::{Canceller, Config, Error, Limit, Outcome, Statistics, Strategy};

/// The workers, and a thread for each but the first, which runs in the caller's.
pub(super) struct Team {
    pub(super) workers: Vec<Worker>,
    threads: Threads,
}

/// The settings of one worker: its own seed and, for the learning search, a mode that goes by its
/// index. Under `auto`, unless domains were named, every second worker runs the strategy `cdcl`
/// with local search, so that not all threads start by analysing the formula.
fn varied(config: &Config, index: usize) -> Config {
    let mut config = config.clone();
    config.seed = config.seed.wrapping_add(index as u64);
    let is_learning = config.strategy.runs_cdcl() && config.max_depth.is_none();
    if is_learning && index > 0 {
        config.tuning.mode =
            [Mode::Alternate, Mode::Alternate, Mode::Stable, Mode::Focused][index % 4];
        if config.strategy == Strategy::Auto && index % 2 == 1 && config.domains.is_none() {
            (config.strategy, config.assists_auto) = (Strategy::Cdcl, true);
        }
    }
    config
}

impl Team {
    /// The workers for `config`. The first has exactly its settings.
    pub(super) fn new(config: &Config, sink: Option<&Arc<Sink>>) -> Result<Team, Error> {
        let hire = |(index, port)| {
            let mut worker = Worker::new(&varied(config, index), index, sink.cloned())?;
            worker.state.monitor.port = (config.threads > 1).then_some(port);
            Ok(worker)
        };
        let workers: Result<_, Error> =
            Port::connect(config.threads).enumerate().map(hire).collect();
        Ok(Team { workers: workers?, threads: Threads::default() })
    }

    pub(super) fn first(&mut self) -> &mut Worker {
        &mut self.workers[0]
    }

    /// The statistics of all workers together. The worker at `index` says which part gave the
    /// verdict.
    pub(super) fn statistics(&self, index: usize) -> Statistics {
        let mut statistics = self.workers[index].state.statistics();
        for (_, other) in self.workers.iter().enumerate().filter(|&(other, _)| other != index) {
            statistics.absorb(other.state.statistics());
        }
        statistics
    }

    /// Runs all workers within the `bounds`. Returns the outcome, unless the first has paused the
    /// call, and the index of the worker that it came from.
    pub(super) fn race(
        &mut self,
        formula: &Arc<Formula>,
        call: Call,
        bounds: &mut Bounds,
    ) -> (Option<Outcome>, usize) {
        let (is_alone, first) = (self.workers.len() == 1, self.first());
        bounds.impose_on(first);
        let before = first.state.counters.conflicts;
        let starts_alone = is_alone || first.schedule.can_resume(&first.state);
        let own = starts_alone.then(|| first.solve(formula, Call { is_brief: !is_alone, ..call }));
        let result = match own.flatten() {
            None if !is_alone => self.run_all(formula, call, bounds),
            outcome => (outcome, 0),
        };
        let spent = self.first().state.counters.conflicts - before;
        bounds.conflicts = bounds.conflicts.map(|left| left.saturating_sub(spent));
        result
    }

    fn run_all(
        &mut self,
        formula: &Arc<Formula>,
        call: Call,
        bounds: &Bounds,
    ) -> (Option<Outcome>, usize) {
        *self.first().state.monitor.board() = Board::default();
        let (finished, (reply, replies)) = (Canceller::default(), mpsc::channel());
        let (assumptions, symmetry): (Arc<[_]>, _) = (call.assumptions.into(), call.symmetry);
        for (mut worker, index) in self.workers.drain(1..).zip(1..) {
            bounds.impose_on(&mut worker);
            let (formula, assumptions) = (Arc::clone(formula), Arc::clone(&assumptions));
            let (finished, reply) = (finished.clone(), reply.clone());
            self.threads.run(index - 1, move || {
                let call = Call { assumptions: &assumptions, symmetry, ..Call::default() };
                let outcome = run(&mut worker, &formula, call, &finished);
                // The solver can add to its formula in place only when no thread holds it.
                drop(formula);
                _ = reply.send((index, worker, outcome));
            });
        }
        drop(reply);
        let mut outcomes = vec![run(self.first(), formula, call, &finished)];
        let mut others: Vec<_> = replies.iter().collect();
        others.sort_unstable_by_key(|it| it.0);
        for (_, worker, outcome) in others {
            self.workers.push(worker);
            outcomes.push(outcome);
        }
        // A verdict beats a limit, and a limit beats a pause. A cancellation comes last, since that
        // is how the first worker to finish stops the others.
        let rank = |outcome: &Option<Outcome>| match outcome {
            Some(Outcome::Unknown(Limit::Cancelled)) => 3,
            None => 2,
            Some(Outcome::Unknown(_)) => 1,
            Some(_) => 0,
        };
        let outcomes =
            outcomes.into_iter().map(|it| it.unwrap_or_else(|panic| resume_unwind(panic)));
        outcomes.zip(0..).min_by_key(|(outcome, _)| rank(outcome)).expect("there is a worker")
    }
}

/// Runs one worker of a race, and then stops the others, even if it has panicked.
fn run(
    worker: &mut Worker,
    formula: &Formula,
    call: Call,
    finished: &Canceller,
) -> std::thread::Result<Option<Outcome>> {
    worker.state.monitor.limits.cancellers.push(finished.clone());
    let outcome = catch_unwind(AssertUnwindSafe(|| worker.solve(formula, call)));
    finished.cancel();
    outcome
}
