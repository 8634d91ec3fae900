//! An equality fixes the parity of its literals, which the affine domain can add up.

use crate::cardinality::counting::Counting;
use crate::cardinality::rows::{Row, Rows};
use crate::cardinality::state::Origin;
use crate::{Context, Forecast, Lit};

/// The pass `parity`.
#[derive(Default)]
pub(super) struct Handover {
    /// The number of equalities that the domain had found at the last turn.
    seen: Option<u64>,
    /// For each row, whether its parity has been handed over.
    is_handed: Vec<bool>,
}

impl Handover {
    pub(super) fn forecast(&self, counting: &Counting) -> Forecast {
        let is_current = self.seen == Some(counting.statistics.equalities);
        if is_current { Forecast::Idle } else { Forecast::Turn(0) }
    }

    /// Hands over the parity of each equality that could take part in a sum modulo 2.
    pub(super) fn run(&mut self, counting: &mut Counting, cx: &mut Context) {
        let Counting { core, state, reasons, statistics, .. } = counting;
        self.seen = Some(statistics.equalities);
        self.is_handed.resize(core.rows.len(), false);
        let mut origins = vec![None; core.rows.len()];
        for bound in state.bounds().changes() {
            if let Origin::Tight(index) = bound.origin {
                origins[bound.counts.0] = Some(index);
            }
        }
        let mut equalities = Rows::new(core.rows.num_vars());
        let mut ids = Vec::new();
        for (id, row) in core.rows.iter().enumerate() {
            let is_distinct = row.lits.windows(2).all(|pair| pair[0].var() != pair[1].var());
            // Both halves of a stated equality are rows, and one of them is enough.
            let is_twin = origins[id].is_none() && !row.lits[0].is_positive();
            if core.is_equality[id] && row.spare() > 0 && is_distinct && !is_twin {
                equalities.push(row);
                ids.push(id);
            }
        }
        cx.tick((core.rows.size() + 2 * equalities.size()) as u64);

        let is_stated_choice = |at: usize| {
            let row = equalities.get(at);
            origins[ids[at]].is_none() && row.bound.min(row.spare()) == 1
        };
        for at in entangled(&equalities, is_stated_choice) {
            if std::mem::replace(&mut self.is_handed[ids[at]], true) {
                continue;
            }
            let row = equalities.get(at);
            let odd = odd_literals(row);
            let mut prefixes = Vec::new();
            if let Some(proof) = cx.proof() {
                origins[ids[at]]
                    .iter()
                    .for_each(|&index| reasons.prove_tight(index, &core.rows, proof));
                prefixes = reasons.prover.parity(proof, row, &odd);
                reasons.prover.tidy(proof);
            }
            statistics.parities += 1;
            cx.hand_over(odd, prefixes);
        }
    }
}

/// Literals of which an odd number is true if exactly `row.bound` of the row's are.
fn odd_literals(row: Row) -> Vec<Lit> {
    let mut lits = row.lits.to_vec();
    lits[0] = lits[0] ^ row.bound.is_multiple_of(2);
    lits
}

/// The equalities that remain after repeatedly removing one that passes `may_go` and has a variable
/// in no other. Most formulas have such exactly-one constraints, and their parities cancel in no
/// sum.
fn entangled(equalities: &Rows, may_go: impl Fn(usize) -> bool) -> Vec<usize> {
    let mut is_left = vec![true; equalities.len()];
    let mut queue: Vec<Lit> = equalities.vars().iter().map(|var| var.lit(true)).collect();
    while let Some(lit) = queue.pop() {
        let mut holders =
            equalities.with(lit).chain(equalities.with(!lit)).filter(|&at| is_left[at]);
        if let (Some(at), None) = (holders.next(), holders.next())
            && may_go(at)
        {
            is_left[at] = false;
            queue.extend(equalities.get(at).lits);
        }
    }
    (0..equalities.len()).filter(|&at| is_left[at]).collect()
}
