//! The search of a copy of the formula whose symmetries are broken.
//!
//! The copy has its own workers. They share no clause with the solver's, and are asked only in a call
//! with no assumptions, while the formula is the one that was copied. So the clauses that break
//! symmetries cannot cost any call a model: all that leaves the copy is a model or "there is none".

use std::sync::Arc;

use stalsat_domains::Formula;

use super::Bounds;
use super::team::Team;
use super::worker::Call;
use crate::passes::Broken;
use crate::proof::Sink;
use crate::{Config, Outcome, Statistics, Strategy};

/// The copy gets this many ticks for each one that the original keeps.
const COPY_SHARE: u64 = 3;
/// The ticks of the copy's first turn. Each further one is half as long again.
const FIRST_TURN: u64 = 20_000_000;

pub(super) struct BrokenSearch {
    /// There is none once the copy has been given up. The workers then search the formula itself.
    broken: Option<Broken>,
    team: Team,
    config: Config,
    sink: Option<Arc<Sink>>,
    /// The work on a copy that has been given up.
    wasted: Statistics,
    /// Whether the original still gets turns. Breaking can make a model much harder to find.
    has_rival: bool,
    turn: u64,
    /// The worker that gave the last outcome.
    last: usize,
}

fn assemble(config: &Config, sink: Option<&Arc<Sink>>) -> Team {
    Team::new(config, sink).expect("these settings have been accepted")
}

impl BrokenSearch {
    /// Sets up the search of the copy, and hands it the proof in place of the `originals`, whose
    /// logs are muted. Returns `None` if it is too late to start the proof over.
    pub(super) fn start(
        mut broken: Broken,
        originals: &mut Team,
        config: &Config,
        sink: Option<&Arc<Sink>>,
    ) -> Option<BrokenSearch> {
        if !sink.is_none_or(|sink| sink.start_over()) {
            return None;
        }
        originals.workers.iter_mut().for_each(|worker| worker.state.proof.mute());
        std::mem::take(&mut broken.proof).release();
        let config = Config { has_all_variables: true, ..config.clone() };
        let team = assemble(&config, sink);
        let has_rival = broken.has_new_clauses && config.effective_strategy() == Strategy::Auto;
        let (broken, sink, wasted) = (Some(broken), sink.cloned(), Statistics::default());
        Some(BrokenSearch {
            broken,
            team,
            config,
            sink,
            wasted,
            has_rival,
            turn: FIRST_TURN,
            last: 0,
        })
    }

    /// Searches the copy and the `formula` in turns. Returns the outcome, and the index of the
    /// original worker that has it, if one does.
    pub(super) fn run(
        &mut self,
        originals: &mut Team,
        formula: &Arc<Formula>,
        bounds: &mut Bounds,
    ) -> (Outcome, Option<usize>) {
        loop {
            match self.take_turn(originals, formula, bounds) {
                Some(Outcome::Satisfiable(model)) => {
                    let lifted = self.broken.as_ref().map(|it| it.lift(&model, formula.num_vars()));
                    return (Outcome::Satisfiable(lifted.unwrap_or(model)), None);
                }
                Some(outcome) => {
                    let refuted =
                        originals.workers.iter_mut().filter(|_| outcome == Outcome::Unsatisfiable);
                    refuted.for_each(|worker| worker.state.refute());
                    return (outcome, None);
                }
                None => {}
            }
            originals.first().state.monitor.elsewhere = Some(self.team.statistics(0));
            let call = Call { ticks: Some(self.turn / COPY_SHARE), ..Call::default() };
            let (outcome, worker) = originals.race(formula, call, bounds);
            match outcome {
                Some(Outcome::Unsatisfiable) if self.sink.is_some() => self.prove_again(),
                Some(outcome) => return (outcome, Some(worker)),
                None => self.turn = self.turn.saturating_add(self.turn / 2),
            }
        }
    }

    /// Called when the original workers have refuted the formula first, by steps that are not in
    /// the proof. If the proof can still drop the copy's steps, new workers refute the formula
    /// itself once more. Otherwise the copy goes on alone.
    fn prove_again(&mut self) {
        self.has_rival = false;
        if self.sink.as_ref().is_some_and(|sink| sink.drop_steps()) {
            (self.wasted, self.broken) = (self.statistics(), None);
            self.team = assemble(&self.config, self.sink.as_ref());
        }
    }

    fn take_turn(
        &mut self,
        originals: &mut Team,
        formula: &Arc<Formula>,
        bounds: &mut Bounds,
    ) -> Option<Outcome> {
        self.team.first().state.monitor.elsewhere = Some(originals.statistics(0));
        self.team.first().state.monitor.swap_callbacks(&mut originals.first().state.monitor);
        let call = Call { ticks: self.has_rival.then_some(self.turn), ..Call::default() };
        let formula = self.broken.as_ref().map_or(formula, |broken| &broken.formula);
        let (outcome, worker) = self.team.race(formula, call, bounds);
        self.team.first().state.monitor.swap_callbacks(&mut originals.first().state.monitor);
        self.last = worker;
        outcome
    }

    pub(super) fn ticks(&self) -> u64 {
        self.team.workers[0].state.counters.ticks
    }

    /// What the copy's workers have done. If the copy was refuted while its symmetries were being
    /// broken, the verdict is credited to the pass `symmetry`.
    pub(super) fn statistics(&self) -> Statistics {
        let mut statistics = self.team.statistics(self.last);
        statistics.absorb(self.wasted.clone());
        if self.broken.as_ref().is_some_and(|it| it.formula.clauses().next() == Some(&[])) {
            (statistics.decided_by, statistics.deciding_pass) =
                (Some("symmetry"), Some("symmetry"));
        }
        statistics
    }
}
