//! The cardinality domain: bounds on how many literals of a set are true.
//!
//! Counting constraints are recovered from the clauses and added up, which refutes in a moment
//! what costs resolution exponential time. A linear program proposes each sum, and integer
//! arithmetic confirms it. The thesis names this domain as future work.

mod cancel;
mod compose;
mod cover;
mod join;
mod models;
mod parity;
mod prober;
mod probes;
mod proof;
mod recover;
mod refine;
mod relaxation;
mod rows;
mod simplex;
mod state;
mod sum;
#[cfg(test)]
mod tests;
mod throttle;
mod walk;

use std::mem;

use crate::{Context, Deltas, Domain, Fact, Formula, Lit, Proof, Rewind, Tag, Var};
use compose::{Composer, Composition};
use cover::Cover;
use probes::Probes;
use proof::Prover;
use recover::{Core, Extent};
use refine::{Stage, Status};
use relaxation::{Answer, Probe, Relaxation};
use state::{Bound, Origin, State};
use sum::Sum;
use throttle::Throttle;
use walk::Walk;

/// The effort spent at once on a formula that is all about counting, so that its equalities are
/// there before the search judges what the domain is worth. Others get the first stage only.
const FIRST_TICKS: u64 = 1_000_000;

/// At-least and at-most constraints, and their sums.
#[derive(Default)]
pub struct Cardinality {
    loaded: Option<Box<Loaded>>,
    /// The counters of earlier loads.
    earlier: Statistics,
}

/// The domain on a formula that has something to count.
struct Loaded {
    core: Core,
    state: State,
    relaxation: Relaxation,
    throttle: Throttle,
    stage: Stage,
    composer: Option<Composer>,
    probes: Probes,
    cover: Option<Cover>,
    walk: Option<Walk>,
    has_model: bool,
    /// The contradictions behind the facts that were reported on the way to the active state.
    sums: Deltas<Sum>,
    tights: Vec<Tight>,
    composition: Option<Composition>,
    prover: Prover,
    statistics: Statistics,
}

/// A sum with no slack at the root.
struct Tight {
    sum: Sum,
    /// The rows that it has turned into equalities.
    reversed: Vec<usize>,
    is_proved: bool,
}

#[derive(Clone, Copy, Default)]
struct Statistics {
    sums: u64,
    equalities: u64,
    parities: u64,
    joined: u64,
    models: u64,
}

/// What a tag stands for.
#[derive(Clone, Copy)]
enum Reason {
    Bound(usize),
    Sum(usize),
    Tight(usize),
    Composition,
    Cover,
    Join,
}

impl Reason {
    fn tag(self) -> Tag {
        match self {
            Reason::Bound(index) => 4 * index as Tag,
            Reason::Sum(index) => 4 * index as Tag + 1,
            Reason::Tight(index) => 4 * index as Tag + 2,
            Reason::Composition => 3,
            Reason::Cover => 7,
            Reason::Join => 11,
        }
    }

    fn of(tag: Tag) -> Reason {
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
    fn new(core: Core, composer: Option<Composer>, seed: u64, statistics: Statistics) -> Loaded {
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

    fn propagate(&mut self, cx: &mut Context) -> bool {
        let has_reported =
            self.state.propagate(|fact, id| cx.report(fact, Reason::Bound(id).tag()));
        cx.tick(1 + mem::take(&mut self.state.ticks));
        has_reported
    }

    /// Looks for a sum that the active state contradicts.
    fn add_up(&mut self, cx: &mut Context) {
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
    fn report(&mut self, fact: Fact, sum: Sum, cx: &mut Context) -> bool {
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
    fn refute(&mut self, sum: Sum, cx: &mut Context) -> Status {
        if self.report(Fact::Bottom, sum, cx) { Status::Refuted } else { Status::Running }
    }

    fn prove_tight(&mut self, index: usize, proof: &mut dyn Proof) {
        let Tight { sum, reversed, is_proved } = &mut self.tights[index];
        if !mem::replace(is_proved, true) {
            self.prover.tightness(proof, &self.core.rows, sum, reversed);
        }
    }
}

impl Cardinality {
    fn active(&mut self) -> &mut Loaded {
        self.loaded.as_mut().expect("a domain that wants no variables is not called")
    }
}

impl Domain for Cardinality {
    fn name(&self) -> &'static str {
        "cardinality"
    }

    fn load(&mut self, formula: &Formula, cx: &mut Context) -> Vec<Var> {
        self.earlier = self.loaded.take().map_or(self.earlier, |loaded| loaded.statistics);
        let mut ticks = 0;
        let core = recover::recover(formula, cx.proof().is_none(), &mut ticks);
        let composer = Composer::new(formula, &mut ticks);
        cx.tick(ticks);
        if core.is_none() && composer.is_none() {
            return Vec::new();
        }
        let core = core.unwrap_or_else(|| Core::empty(formula.num_vars()));
        let mut vars = core.rows.vars();
        vars.extend(composer.iter().flat_map(Composer::vars));
        vars.sort_unstable();
        vars.dedup();
        let ticks = if core.extent == Extent::Pure { FIRST_TICKS } else { 1 };
        let loaded = Box::new(Loaded::new(core, composer, cx.seed(), self.earlier));
        self.loaded.insert(loaded).refine(ticks, cx);
        vars
    }

    fn meet(&mut self, fact: Fact) {
        if let Fact::Literal(lit) = fact {
            let this = self.active();
            this.state.assign(lit);
            this.throttle.hear();
        }
    }

    fn reduce(&mut self, cx: &mut Context) {
        let this = self.active();
        if !this.propagate(cx) && this.throttle.is_due(4 * this.core.rows.size()) {
            this.add_up(cx);
        }
    }

    fn open(&mut self) {
        let this = self.active();
        this.state.open();
        this.sums.open();
    }

    fn rewind(&mut self, then: Rewind) {
        let this = self.active();
        this.prover.rewind(this.sums.depth(), then == Rewind::Keep);
        this.state.rewind(then);
        this.sums.rewind(Rewind::Drop, |_| {});
    }

    fn replay(&mut self) {
        self.active().state.replay();
    }

    fn discard(&mut self) {
        self.active().state.discard();
    }

    fn join(&mut self, split: Lit, cx: &mut Context) {
        let (this, splits, mut ticks) = (self.active(), cx.splits(), 0);
        let origin = Origin::Joined { split, at_root: splits.is_empty() };
        // Unit propagation can undo one case split, but not one within another.
        let nested = cx.proof().is_none();
        let (common, bounds) = join::join(&this.core, &this.state, origin, nested, &mut ticks);
        cx.tick(ticks);
        if let Some(proof) = cx.proof() {
            this.prover.tidy(proof);
            this.prover.join(proof, &this.state, &bounds, splits, split);
        }
        this.state.discard();
        this.state.discard();
        this.statistics.joined += bounds.len() as u64;
        bounds.into_iter().for_each(|bound| this.state.add(bound));
        common.into_iter().for_each(|lit| cx.report(Fact::Literal(lit), Reason::Join.tag()));
    }

    fn refine(&mut self, ticks: u64, cx: &mut Context) -> bool {
        self.active().refine(ticks, cx)
    }

    fn explain(&mut self, fact: Fact, tag: Tag, premises: &mut Vec<Lit>) -> bool {
        let this = self.active();
        match Reason::of(tag) {
            Reason::Bound(id) => match this.state.bounds().changes()[id].origin {
                Origin::Joined { at_root: false, .. } => return false,
                _ => this.state.explain(fact, id, premises),
            },
            Reason::Sum(index) => {
                let falsified = this.sums.changes()[index].falsified.iter();
                premises.extend(falsified.filter(|&&lit| fact != Fact::Literal(lit)).map(|&l| !l));
            }
            Reason::Tight(_) | Reason::Composition | Reason::Cover => {}
            Reason::Join => return false,
        }
        true
    }

    fn certifies(&self) -> bool {
        true
    }

    fn justify(&mut self, _: Fact, tag: Tag, clause: &[Lit], proof: &mut dyn Proof) {
        let this = self.active();
        this.prover.tidy(proof);
        match Reason::of(tag) {
            Reason::Bound(id) => match this.state.bounds().changes()[id].origin {
                Origin::Tight(index) => this.prove_tight(index, proof),
                Origin::Joined { split, .. } => this.prover.joined(proof, split, clause),
                Origin::Declared => {}
            },
            Reason::Sum(index) => {
                let sum = &this.sums.changes()[index];
                if proof::can_wait(&this.core.rows, sum) {
                    this.prover.contradiction(proof, &this.core.rows, sum, clause, &|| false);
                }
            }
            Reason::Tight(index) => this.prove_tight(index, proof),
            Reason::Composition => {
                this.composition
                    .iter()
                    .for_each(|found| this.prover.composition(proof, found, clause));
            }
            Reason::Cover => {
                (0..this.tights.len()).for_each(|index| this.prove_tight(index, proof));
                this.cover.iter().for_each(|cover| proof::exhaustion(proof, cover));
            }
            Reason::Join => {}
        }
    }

    fn counters(&self) -> Vec<(&'static str, u64)> {
        let loaded = self.loaded.as_deref();
        let statistics = loaded.map_or(self.earlier, |this| this.statistics);
        vec![
            ("constraints", loaded.map_or(0, |this| this.core.counting as u64)),
            ("pivots", loaded.map_or(0, |this| this.relaxation.simplex.pivots)),
            ("sums", statistics.sums),
            ("equalities", statistics.equalities),
            ("parities", statistics.parities),
            ("joined-bounds", statistics.joined),
            ("models", statistics.models),
        ]
    }
}
