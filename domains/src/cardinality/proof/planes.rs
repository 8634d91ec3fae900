//! Writes sums as cutting-planes steps, for a proof format that has inequalities.
//!
//! Each row is derived from its clauses once, and a sum then takes one line.

use rustc_hash::FxHashMap;

use crate::Lit;
use crate::cardinality::rows::{Row, Rows};
use crate::cardinality::sum::Sum;
use crate::context::{Inequalities, Label};

#[derive(Default)]
pub(super) struct Planes {
    /// The rows that the proof has, by their literals and bounds.
    rows: FxHashMap<(Vec<Lit>, usize), Label>,
    /// Sums to delete once the search has written the clause that they were for.
    spent: Vec<Label>,
}

impl Planes {
    pub(super) fn tidy(&mut self, proof: &mut dyn Inequalities) {
        proof.forget(&self.spent);
        self.spent.clear();
    }

    /// Adds `sum`, on which unit propagation then works until the next [`Planes::tidy`].
    pub(super) fn add(&mut self, proof: &mut dyn Inequalities, rows: &Rows, sum: &Sum) {
        self.add_renamed(proof, rows, sum, |lit| lit);
    }

    /// Like [`Planes::add`], for rows whose literals stand for others.
    pub(super) fn add_renamed(
        &mut self,
        proof: &mut dyn Inequalities,
        rows: &Rows,
        sum: &Sum,
        rename: impl Fn(Lit) -> Lit,
    ) {
        let terms = self.terms(proof, rows, sum, rename);
        self.spent.push(proof.add_sum(&terms));
    }

    /// For a `sum` with no slack, adds it and the reverse of each row in `reversed`. If such a row
    /// had a surplus, the sum with that in its place would be a contradiction.
    pub(super) fn reverse(
        &mut self,
        proof: &mut dyn Inequalities,
        rows: &Rows,
        sum: &Sum,
        reversed: &[usize],
    ) {
        let terms = self.terms(proof, rows, sum, |lit| lit);
        // With the sums of all terms before and after it, each row takes a line of three terms.
        let before = self.running_sums(proof, terms.iter());
        let after = self.running_sums(proof, terms.iter().rev());
        for (at, &(id, times)) in sum.terms.iter().enumerate() {
            if reversed.contains(&id) {
                let others = [before[at], after[terms.len() - 1 - at]].into_iter().flatten();
                proof.open(&rows.get(id).negated(), rows.get(id).spare());
                proof.add_sum(
                    &[(Label::ASSUMED, times)].into_iter().chain(others).collect::<Vec<_>>(),
                );
                proof.close();
            }
        }
    }

    /// The sum of each prefix of `terms` as a term, from the empty one to the whole.
    fn running_sums<'a>(
        &mut self,
        proof: &mut dyn Inequalities,
        terms: impl Iterator<Item = &'a (Label, i64)>,
    ) -> Vec<Option<(Label, i64)>> {
        let mut sums = vec![None];
        for &term in terms {
            let sum = sums[sums.len() - 1].map(|so_far| proof.add_sum(&[so_far, term]));
            self.spent.extend(sum);
            sums.push(Some(sum.map_or(term, |sum| (sum, 1))));
        }
        sums
    }

    fn terms(
        &mut self,
        proof: &mut dyn Inequalities,
        rows: &Rows,
        sum: &Sum,
        rename: impl Fn(Lit) -> Lit,
    ) -> Vec<(Label, i64)> {
        let term = |&(id, times): &(usize, i64)| {
            let Row { lits, bound } = rows.get(id);
            let entry = self.rows.entry((lits.iter().map(|&lit| rename(lit)).collect(), bound));
            (*entry.or_insert_with_key(|(lits, _)| derive(proof, Row { lits, bound })), times)
        };
        sum.terms.iter().map(term).collect()
    }
}

/// Derives a row as an inequality. Unit propagation must make its other literals true once it can
/// spare no more.
fn derive(proof: &mut dyn Inequalities, row: Row) -> Label {
    if row.bound <= 1 || row.spare() == 0 {
        return proof.add_at_least(row.lits, row.bound);
    }
    let label = proof.open(row.lits, row.bound);
    refute_cases(proof, row.lits, row.spare(), &mut Vec::new());
    proof.close();
    label
}

/// Refutes that the literals of `falsified` are false and more than `spare` of `rest` are too.
/// There is a case for each literal of `rest` that can be the first false one. In the last of them
/// all further literals are false, which unit propagation refutes with no lemma.
fn refute_cases(
    proof: &mut dyn Inequalities,
    rest: &[Lit],
    spare: usize,
    falsified: &mut Vec<Lit>,
) {
    for at in (0..rest.len() - spare - 1).take_while(|_| spare > 0) {
        falsified.push(rest[at]);
        refute_cases(proof, &rest[at + 1..], spare - 1, falsified);
        proof.add_case(falsified);
        falsified.pop();
    }
}
