//! Questions to a feasible linear program: can this row have a surplus, can this literal be true?
//!
//! A no makes the row an equality, or the literal false. Each yes comes with a solution, which
//! answers many other questions too.

use super::loaded::{Loaded, Reason, Tight};
use super::proof;
use super::relaxation::{Answer, Probe};
use super::stage::{Probes, Status, spend};
use super::state::{Bound, Origin};
use super::sum::Sum;
use crate::{Context, Fact, Lit};

/// The ticks that the probes may use without finding anything.
const PATIENCE: i64 = 2_000_000;

impl Loaded {
    /// Lists the questions that the first solution leaves open.
    pub(super) fn plan_probes(&mut self, budget: &mut i64, cx: &mut Context) {
        let vars = self.relaxation.simplex.vars().iter();
        let lits = vars.flat_map(|var| [var.lit(true), var.lit(false)]).map(Probe::Literal);
        let queue = lits.chain((0..self.core.rows.len()).rev().map(Probe::Surplus)).collect();
        self.probes = Probes { queue, patience: PATIENCE };
        self.drop_answered_probes(budget, cx);
    }

    fn drop_answered_probes(&mut self, budget: &mut i64, cx: &mut Context) {
        let (simplex, values) = (&self.relaxation.simplex, self.state.values());
        let ticks = self.probes.queue.len() / 2;
        self.probes.queue.retain(|&probe| match probe {
            Probe::Literal(lit) => values.is_free(lit) && simplex.value(lit) < 1.0 - 1e-6,
            Probe::Surplus(id) => !self.core.is_equality[id] && simplex.surplus(id) < 1e-5,
            Probe::Nothing => false,
        });
        spend(ticks as u64, budget, cx);
    }

    /// Asks the next question.
    pub(super) fn probe(&mut self, budget: &mut i64, cx: &mut Context) -> Status {
        let Some(probe) = self.probes.queue.pop().filter(|_| self.probes.patience > 0) else {
            self.probes.queue = Vec::new();
            // The proofs of the parities may rest on literals that the search has yet to write.
            *budget = if self.sums.changes().is_empty() { *budget } else { 0 };
            return Status::Over;
        };
        let is_settled = match probe {
            Probe::Literal(lit) => !self.state.values().is_free(lit),
            Probe::Surplus(id) => self.core.is_equality[id],
            Probe::Nothing => false,
        };
        if is_settled {
            return Status::Running;
        }
        let allowed = self.probes.patience.min(*budget);
        let mut left = allowed;
        match (self.relaxation.ask(&self.core.rows, &self.state, probe, &mut left, cx), probe) {
            (Answer::Unfinished, _) => self.probes.queue.push(probe),
            (Answer::Unusable, _) => {}
            (Answer::Feasible, _) => self.drop_answered_probes(&mut left, cx),
            (Answer::Refuted(sum), Probe::Literal(lit)) if sum.falsified.contains(&!lit) => {
                // One literal is a small return for the proof of a whole sum.
                let cost = cx.proof().map(|_| proof::cost(&self.core.rows, &sum) as i64);
                self.probes.patience = cost.map_or(PATIENCE, |cost| self.probes.patience - cost);
                if self.probes.patience > 0 && self.report(Fact::Literal(!lit), sum, cx) {
                    self.state.assign(!lit);
                    self.probes.queue.push(Probe::Nothing);
                }
            }
            (Answer::Refuted(sum), _) if sum.slack == 0 => self.tighten(sum, cx),
            (Answer::Refuted(sum), _) => return self.refute(sum, cx),
        }
        self.probes.patience -= allowed - left;
        *budget -= allowed - left;
        Status::Running
    }

    /// Draws the consequences of a sum with no slack.
    pub(super) fn tighten(&mut self, sum: Sum, cx: &mut Context) {
        if cx.proof().is_some() && !proof::can_wait(&self.core.rows, &sum) {
            return;
        }
        let index = self.tights.len();
        sum.open.iter().for_each(|&lit| cx.report(Fact::Literal(lit), Reason::Tight(index).tag()));
        let mut reversed = Vec::new();
        for &(id, _) in &sum.terms {
            let row = self.core.rows.get(id);
            let was_equality = std::mem::replace(&mut self.core.is_equality[id], true);
            let is_free = |&lit: &Lit| self.state.values().is_free(lit);
            if !was_equality && row.spare() > 0 {
                if row.lits.iter().any(is_free) {
                    self.probes.patience = PATIENCE;
                }
                let (lits, origin) = (row.negated(), Origin::Tight(index));
                self.state.add(Bound { lits, bound: row.spare(), origin, counts: (id, true) });
                reversed.push(id);
            }
        }
        self.statistics.equalities += reversed.len() as u64;
        if !reversed.is_empty() || !sum.open.is_empty() {
            self.tights.push(Tight { sum, reversed, is_proved: false });
        }
    }
}
