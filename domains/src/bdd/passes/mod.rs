//! The BDD domain's work at the root.

mod eliminate;

use std::mem;

pub(super) use eliminate::Elimination;

use super::{Bdd, PROVED};
use crate::{Context, Fact, Forecast, Pass, Passes};

const PASSES: &[Pass] =
    &[Pass::new("quantify", "Decide a narrow formula by eliminating its variables from BDDs")];

impl Passes for Bdd {
    fn list(&self) -> &'static [Pass] {
        PASSES
    }

    fn forecast(&self, _: usize) -> Forecast {
        self.elimination.as_ref().map_or(Forecast::Idle, Elimination::forecast)
    }

    fn run(&mut self, _: usize, ticks: u64, cx: &mut Context) {
        let Some(elimination) = &mut self.elimination else { return };
        elimination.refine(ticks, &self.values, cx);
        let counters = &mut self.counters;
        counters.elimination_steps += mem::take(&mut elimination.steps);
        counters.elimination_nodes = counters.elimination_nodes.max(elimination.peak_nodes);
        if elimination.is_refuted() {
            cx.report(Fact::Bottom, PROVED);
        }
    }
}
