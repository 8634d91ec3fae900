//! The affine domain's work at the root.

mod decode;
mod gauss;
mod lift;
mod solve;
mod trial;

use std::sync::Arc;

use decode::{Decoder, Progress};
use gauss::Gauss;
use lift::Lift;

use super::Affine;
use crate::{Context, Forecast, Parity, Pass, Passes, Structure, Var};

const GAUSS: usize = 0;
const DECODE: usize = 1;
const PASSES: &[Pass] = &[
    Pass::new("gauss", "Solve all XORs at once, and eliminate systems that loading found too dear"),
    Pass::new("decode", "Look for a solution of the XORs that is close to a noisy word"),
    Pass::new("lift", "Add up the equations of adders over the integers"),
];

/// Decoding and lifting decide most of the formulas that they can within this many ticks.
const USUAL_TICKS: u64 = 8_000_000;

/// A pass that finds out in its first turn whether it applies.
#[derive(Default)]
enum Stage<T> {
    Untried,
    /// It has spent this many ticks.
    Running(Box<T>, u64),
    #[default]
    Over,
}

impl<T> Stage<T> {
    fn of(work: Option<T>) -> Stage<T> {
        work.map_or(Stage::Over, |work| Stage::Running(Box::new(work), 0))
    }

    fn forecast(&self) -> Forecast {
        match *self {
            Stage::Untried | Stage::Running(_, USUAL_TICKS..) => Forecast::Turn(0),
            Stage::Running(_, spent) => Forecast::Verdict { turn: 0, total: USUAL_TICKS - spent },
            Stage::Over => Forecast::Idle,
        }
    }

    /// Runs one turn of `work`, which returns whether there is more to do.
    fn advance(&mut self, cx: &mut Context, work: impl FnOnce(&mut T, &mut Context) -> bool) {
        let (Stage::Running(running, spent), before) = (&mut *self, cx.out.ticks) else { return };
        if work(running, cx) {
            *spent += cx.out.ticks - before;
        } else {
            *self = Stage::Over;
        }
    }
}

/// Where the passes have got to since the domain was loaded.
#[derive(Default)]
pub(super) struct Work {
    structure: Arc<Structure>,
    /// The subscribed variables outside the linear regions, that is, among many other clauses.
    mixed: Vec<Var>,
    gauss: Gauss,
    decoder: Stage<Decoder>,
    lift: Stage<Lift>,
}

impl Work {
    /// The work for a domain that hears about the variables `heard`, which are in ascending order.
    pub(super) fn new(structure: Arc<Structure>, heard: &[Var], cx: &mut Context) -> Work {
        if heard.is_empty() {
            return Work::default();
        }
        let parities = structure.all_parities(cx);
        let mut is_linear = vec![false; structure.formula().num_vars()];
        for equation in parities.equations.iter().filter(|it| it.is_in_linear_region) {
            parities.terms.expand(&equation.vars).for_each(|var| is_linear[var.index()] = true);
        }
        let mixed: Vec<Var> = heard.iter().copied().filter(|var| !is_linear[var.index()]).collect();
        let gauss = Gauss::new(parities, mixed.len() < heard.len());
        if mixed.is_empty() {
            return Work { gauss, ..Work::default() };
        }
        Work { structure, mixed, gauss, decoder: Stage::Untried, lift: Stage::Untried }
    }

    /// Gives up decoding if the matrices get a variable that the decoder cannot assign.
    pub(super) fn adopt(&mut self, parity: &Parity) {
        let num_vars = self.structure.formula().num_vars();
        if parity.lits.iter().any(|lit| lit.var().index() >= num_vars) {
            self.decoder = Stage::Over;
        }
    }
}

impl Passes for Affine {
    fn list(&self) -> &'static [Pass] {
        PASSES
    }

    fn forecast(&self, pass: usize) -> Forecast {
        match pass {
            GAUSS => self.gauss_forecast(),
            DECODE => self.work.decoder.forecast(),
            _ => self.work.lift.forecast(),
        }
    }

    fn run(&mut self, pass: usize, ticks: u64, cx: &mut Context) {
        match pass {
            GAUSS => self.gauss(ticks, cx),
            DECODE => self.decode(ticks, cx),
            _ => self.lift(ticks, cx),
        }
        if matches!((&self.work.decoder, &self.work.lift), (Stage::Over, Stage::Over)) {
            self.work.structure = Arc::default();
        }
    }
}

impl Affine {
    fn decode(&mut self, ticks: u64, cx: &mut Context) {
        let Affine { work, state, matrices, .. } = self;
        if matches!(work.decoder, Stage::Untried) {
            work.decoder = Stage::of(Decoder::new(&work.structure, state, cx));
            // The decoder applies, so the adders only count the errors of a large linear system,
            // and lifting would find nothing.
            if matches!(work.decoder, Stage::Running(..)) {
                work.lift = Stage::Over;
            }
        }
        work.decoder.advance(cx, |decoder, cx| match decoder.run(ticks, state, matrices, cx) {
            Progress::Model(model) => {
                cx.suggest(model);
                false
            }
            Progress::Unfinished => true,
            Progress::Hopeless => false,
        });
    }

    fn lift(&mut self, ticks: u64, cx: &mut Context) {
        let Affine { work, state, prover, reasons, .. } = self;
        if matches!(work.lift, Stage::Untried) {
            // The work starts in the next turn, since sweeping often decides a circuit sooner.
            work.lift = Stage::of(Lift::new(&work.structure, &work.mixed, cx));
            return;
        }
        let mut facts = Vec::new();
        work.lift.advance(cx, |lift, cx| lift.run(ticks, (state, prover), &mut facts, cx));
        for fact in facts.into_iter().filter(|&fact| state.hears(fact)) {
            reasons.report_sum(fact, Vec::new(), state, cx);
        }
    }
}
