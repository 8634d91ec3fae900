//! What the domain holds while it has something to count, and how it reports what it finds.

use std::mem;

use super::compose::{Composer, Composition};
use super::cover::Cover;
use super::proof::{self, Prover};
use super::recover::Core;
use super::relaxation::{Answer, Probe, Relaxation};
use super::stage::{Probes, Stage, Status};
use super::state::{Bound, Origin, State};
use super::sum::Sum;
use super::throttle::Throttle;
use super::walk::Walk;
use crate::{Context, Deltas, Fact, Proof, Tag};

/// The domain on a formula that has something to count.
pub(super) struct Loaded {
    pub(super) core: Core,
    pub(super) state: State,
    pub(super) relaxation: Relaxation,
    pub(super) throttle: Throttle,
    pub(super) stage: Stage,
    pub(super) composer: Option<Composer>,
    pub(super) probes: Probes,
    pub(super) cover: Option<Cover>,
    pub(super) walk: Option<Walk>,
    pub(super) has_model: bool,
    /// The contradictions behind the facts that were reported on the way to the active state.
    pub(super) sums: Deltas<Sum>,
    pub(super) tights: Vec<Tight>,
    pub(super) composition: Option<Composition>,
    pub(super) prover: Prover,
    pub(super) statistics: Statistics,
}

/// A sum with no slack at the root.
pub(super) struct Tight {
    pub(super) sum: Sum,
    /// The rows that it has turned into equalities.
    pub(super) reversed: Vec<usize>,
    pub(super) is_proved: bool,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Statistics {
    pub(super) sums: u64,
    pub(super) equalities: u64,
    pub(super) parities: u64,
    pub(super) joined: u64,
    pub(super) models: u64,
}

/// What a tag stands for.
#[derive(Clone, Copy)]
pub(super) enum Reason {
    Bound(usize),
    Sum(usize),
    Tight(usize),
    Composition,
    Cover,
    Join,
}

impl Reason {
    pub(super) fn tag(self) -> Tag {
        match self {
            Reason::Bound(index) => 4 * index as Tag,
            Reason::Sum(index) => 4 * index as Tag + 1,
            Reason::Tight(index) => 4 * index as Tag + 2,
            Reason::Composition => 3,
            Reason::Cover => 7,
            Reason::Join => 11,
        }
    }

    pub(super) fn of(tag: Tag) -> Reason {
        match (tag as usize / 4, tag % 4) {
            (index, 0) => Reason::Bound(index),
            (index, 1) => Reason::Sum(index),
            (index, 2) => Reason::Tight(index),
            (0, _) => Reason::Composition,
            (1, _) => Reason::Cover,
            _ => Reason::Join,
        }
    }
}

impl Loaded {
    pub(super) fn new(
        core: Core,
        composer: Option<Composer>,
        seed: u64,
        statistics: Statistics,
    ) -> Loaded {
        let mut state = State::new(core.rows.num_vars());
        for (id, row) in core.rows.iter().enumerate().take(core.declared) {
            let (lits, bound) = (row.lits.to_vec(), row.bound);
            state.add(Bound { lits, bound, origin: Origin::Declared, counts: (id, false) });
        }
        Loaded {
            relaxation: Relaxation::new(&core.rows, seed),
            core,
            state,
            throttle: Throttle::default(),
            stage: Stage::default(),
            composer,
            probes: Probes::default(),
            cover: None,
            walk: None,
            has_model: false,
            sums: Deltas::default(),
            tights: Vec::new(),
            composition: None,
            prover: Prover::default(),
            statistics,
        }
    }

    pub(super) fn propagate(&mut self, cx: &mut Context) -> bool {
        let has_reported =
            self.state.propagate(|fact, id| cx.report(fact, Reason::Bound(id).tag()));
        cx.tick(1 + mem::take(&mut self.state.ticks));
        has_reported
    }

    /// Looks for a sum that the active state contradicts.
    pub(super) fn add_up(&mut self, cx: &mut Context) {
        let (rows, credit) = (&self.core.rows, &mut self.throttle.credit);
        let answer = self.relaxation.ask(rows, &self.state, Probe::Nothing, credit, cx);
        let Answer::Refuted(sum) = answer else { return self.throttle.note_run(false) };
        if cx.proof().is_some() && !cx.splits().is_empty() {
            let ticks = proof::cost(rows, &sum);
            cx.tick(ticks);
            *credit -= ticks as i64;
        }
        self.throttle.note_run(true);
        self.report(Fact::Bottom, sum, cx);
    }

    /// Reports a fact that follows from the contradiction `sum`, unless a limit cuts its proof
    /// short. A long proof is written at once, because only here can it be interrupted.
    pub(super) fn report(&mut self, fact: Fact, sum: Sum, cx: &mut Context) -> bool {
        let (rows, stop) = (&self.core.rows, cx.stop);
        if let Some(proof) = cx.proof().filter(|_| !proof::can_wait(rows, &sum)) {
            if !self.prover.contradiction(proof, rows, &sum, &sum.falsified, stop) {
                return false;
            }
            proof.add(&sum.falsified);
        }
        cx.report(fact, Reason::Sum(self.sums.changes().len()).tag());
        self.sums.record(sum);
        self.statistics.sums += 1;
        true
    }

    /// Reports a contradiction at the root. If that fails, the stage that found it runs again.
    pub(super) fn refute(&mut self, sum: Sum, cx: &mut Context) -> Status {
        if self.report(Fact::Bottom, sum, cx) { Status::Refuted } else { Status::Running }
    }

    pub(super) fn prove_tight(&mut self, index: usize, proof: &mut dyn Proof) {
        let Tight { sum, reversed, is_proved } = &mut self.tights[index];
        if !mem::replace(is_proved, true) {
            self.prover.tightness(proof, &self.core.rows, sum, reversed);
        }
    }
}
