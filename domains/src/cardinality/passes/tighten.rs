//! Questions to a feasible linear program: can this row have a surplus, can this literal be true?
//!
//! If the program becomes infeasible, the row is an equality, or the literal is false. If it stays
//! feasible, its solution answers many other questions too.

use crate::cardinality::counting::Counting;
use crate::cardinality::proof;
use crate::cardinality::reasons::{Reason, Tight};
use crate::cardinality::relaxation::{Answer, Probe};
use crate::cardinality::state::{Bound, Origin};
use crate::cardinality::sum::Sum;
use crate::{Context, Fact, Lit};

/// The questions are given up once they have taken this many ticks without finding anything.
const PATIENCE: i64 = 2_000_000;

/// The pass `tighten`.
#[derive(Default)]
pub(super) struct Probes {
    /// The questions that no solution so far has answered, the next one last, once they are listed.
    queue: Option<Vec<Probe>>,
    /// What is left of [`PATIENCE`].
    patience: i64,
}

impl Probes {
    pub(super) fn are_running(&self) -> bool {
        self.queue.as_ref().is_some_and(|queue| !queue.is_empty())
    }

    pub(super) fn are_over(&self) -> bool {
        self.queue.as_ref().is_some_and(Vec::is_empty)
    }

    pub(super) fn run(&mut self, counting: &mut Counting, ticks: u64, cx: &mut Context) {
        let until = cx.out.ticks.saturating_add(ticks);
        let mut queue = self.queue.take().unwrap_or_else(|| {
            self.patience = PATIENCE;
            let vars = counting.relaxation.simplex.vars().iter();
            let lits = vars.flat_map(|var| [var.lit(true), var.lit(false)]).map(Probe::Literal);
            let surpluses = (0..counting.core.rows.len()).rev().map(Probe::Surplus);
            // The first question gets a solution for the root as it is now.
            lits.chain(surpluses).chain([Probe::Nothing]).collect()
        });
        while cx.out.ticks < until
            && !cx.must_stop()
            && let Some(probe) = queue.pop()
        {
            let (before, allowed) =
                (cx.out.ticks, (until - cx.out.ticks).min(self.patience as u64));
            self.ask(probe, allowed as i64, &mut queue, counting, cx);
            self.patience -= (cx.out.ticks - before) as i64;
            if self.patience <= 0 {
                queue = Vec::new();
            }
        }
        self.queue = Some(queue);
    }

    fn ask(
        &mut self,
        probe: Probe,
        mut budget: i64,
        queue: &mut Vec<Probe>,
        counting: &mut Counting,
        cx: &mut Context,
    ) {
        let Counting { core, state, relaxation, .. } = counting;
        let is_settled = match probe {
            Probe::Literal(lit) => !state.values().is_free(lit),
            Probe::Surplus(id) => core.is_equality[id],
            Probe::Nothing => false,
        };
        if is_settled {
            return;
        }
        match (relaxation.ask(&core.rows, state, probe, &mut budget, cx), probe) {
            (Answer::Unfinished, _) => queue.push(probe),
            (Answer::Unusable, _) => {}
            (Answer::Feasible, _) => drop_answered(queue, counting, cx),
            (Answer::Refuted(sum), Probe::Literal(lit)) if sum.falsified.contains(&!lit) => {
                // With a proof, one literal may not be worth the lemmas of a whole sum, so their
                // cost is charged to the patience instead of renewing it.
                let cost = cx.proof().map(|it| proof::cost(it, &core.rows, &sum) as i64);
                self.patience = cost.map_or(PATIENCE, |cost| self.patience - cost);
                if self.patience > 0 && counting.report(Fact::Literal(!lit), sum, cx) {
                    counting.state.assign(!lit);
                    queue.push(Probe::Nothing);
                }
            }
            (Answer::Refuted(sum), _) if sum.slack == 0 => {
                if make_exact(counting, sum, cx) {
                    self.patience = PATIENCE;
                }
            }
            (Answer::Refuted(sum), _) => match counting.report(Fact::Bottom, sum, cx) {
                true => queue.clear(),
                false => queue.push(probe),
            },
        }
    }
}

/// Drops the questions to which the current solution of the linear program says yes.
fn drop_answered(queue: &mut Vec<Probe>, counting: &Counting, cx: &mut Context) {
    let (simplex, values) = (&counting.relaxation.simplex, counting.state.values());
    cx.tick(queue.len() as u64 / 2);
    queue.retain(|&probe| match probe {
        Probe::Literal(lit) => values.is_free(lit) && simplex.value(lit) < 1.0 - 1e-6,
        Probe::Surplus(id) => !counting.core.is_equality[id] && simplex.surplus(id) < 1e-5,
        Probe::Nothing => false,
    });
}

/// Draws the consequences of a sum with no slack: its rows are equalities, and the literals that
/// are left over are true. Returns whether a row with a free literal has become an equality.
pub(super) fn make_exact(counting: &mut Counting, sum: Sum, cx: &mut Context) -> bool {
    let Counting { core, state, reasons, statistics, .. } = counting;
    if cx.proof().is_some() && !proof::can_wait(&core.rows, &sum) {
        return false;
    }
    let index = reasons.tights.len();
    sum.open.iter().for_each(|&lit| cx.report(Fact::Literal(lit), Reason::Tight(index).tag()));
    let (mut reversed, mut is_news) = (Vec::new(), false);
    for &(id, _) in &sum.terms {
        let row = core.rows.get(id);
        if !std::mem::replace(&mut core.is_equality[id], true) && row.spare() > 0 {
            is_news |= row.lits.iter().any(|&lit: &Lit| state.values().is_free(lit));
            let (lits, origin) = (row.negated(), Origin::Tight(index));
            state.add(Bound { lits, bound: row.spare(), origin, counts: (id, true) });
            reversed.push(id);
        }
    }
    statistics.equalities += reversed.len() as u64;
    if !reversed.is_empty() || !sum.open.is_empty() {
        reasons.tights.push(Tight { sum, reversed, is_proved: false });
    }
    is_news
}
