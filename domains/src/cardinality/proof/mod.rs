//! Proofs of what the domain derives: in plain DRAT, or as [`Planes`] where the format has sums.
//!
//! All of it rests on one property of a row: once it can spare no more literals, unit
//! propagation makes the others true. Recovered rows have it, and derived rows are given it.

mod planes;
mod schedule;
mod scope;
mod tape;
mod unary;

use super::passes::{Composition, ExactCover, Pair};
use super::rows::{Row, Rows};
use super::state::{Bound, State};
use super::sum::Sum;
use crate::{Lit, Proof, Var};
use planes::Planes;
use schedule::refute;
use scope::{Bit, Leftovers, Scope, clause};
use unary::{Number, carry, chain, link};

/// In DRAT, a row is added as many times as its multiplier says. Counting those copies, a sum may
/// have `SMALL_SUM` literals, or `MAX_MEAN_MULTIPLIER` for each literal of its rows if that is
/// more.
const SMALL_SUM: u64 = 60;
const MAX_MEAN_MULTIPLIER: u64 = 2;
/// The most literals in a sum whose proof may be written where no limit can interrupt it.
const MAX_UNINTERRUPTED: u64 = 4000;

/// Whether the proof of `sum` has a size that is worth writing.
pub(super) fn is_affordable(proof: &mut dyn Proof, rows: &Rows, sum: &Sum) -> bool {
    proof.inequalities().is_some()
        || sum.weight(rows) <= SMALL_SUM.max(MAX_MEAN_MULTIPLIER * sum.size(rows))
}

/// Whether the proof of `sum` is short enough to be put off until the search asks for it.
pub(super) fn can_wait(rows: &Rows, sum: &Sum) -> bool {
    sum.weight(rows) <= MAX_UNINTERRUPTED
}

/// About the ticks that the proof of `sum` takes.
pub(super) fn cost(proof: &mut dyn Proof, rows: &Rows, sum: &Sum) -> u64 {
    if proof.inequalities().is_some() {
        return 10 * sum.size(rows);
    }
    let weight = sum.weight(rows);
    weight * (weight + 100) * 10
}

fn copies(rows: &Rows, sum: &Sum) -> Vec<(Vec<Lit>, usize)> {
    let each = sum.terms.iter().flat_map(|&(id, times)| (0..times).map(move |_| rows.get(id)));
    each.map(|row| (row.lits.to_vec(), row.bound)).collect()
}

#[derive(Default)]
pub(super) struct CountProver {
    leftovers: Leftovers,
    planes: Planes,
    /// For each depth, the lemmas behind the bounds that joins have kept there.
    joined: Vec<Vec<Vec<Lit>>>,
}

impl CountProver {
    /// Deletes the lemmas that earlier calls left for the search to use.
    pub(super) fn tidy(&mut self, proof: &mut dyn Proof) {
        self.leftovers.spent.drain(..).for_each(|lemma| proof.delete(&lemma));
        proof.inequalities().into_iter().for_each(|proof| self.planes.tidy(proof));
    }

    /// Adds lemmas from which `goal` follows by unit propagation. Negating `goal` must propagate to
    /// make each literal of `sum.falsified` false. Returns false if `stop` has cut the proof short.
    pub(super) fn contradiction(
        &mut self,
        proof: &mut dyn Proof,
        rows: &Rows,
        sum: &Sum,
        goal: &[Lit],
        stop: &dyn Fn() -> bool,
    ) -> bool {
        if let Some(proof) = proof.inequalities() {
            self.planes.add(proof, rows, sum);
            return true;
        }
        let mut scope = Scope::new(proof, &mut self.leftovers, goal);
        let is_done = refute(&mut scope, &copies(rows, sum), &sum.falsified, stop);
        if is_done {
            scope.close()
        } else {
            scope.abandon()
        }
        is_done
    }

    /// For a `sum` with no slack at the root: derives its open literals and the reverse of each
    /// row in `reversed`, all at once. If any of them failed, the sum would be a contradiction.
    pub(super) fn tightness(
        &mut self,
        proof: &mut dyn Proof,
        rows: &Rows,
        sum: &Sum,
        reversed: &[usize],
    ) {
        if let Some(inequalities) = proof.inequalities() {
            self.planes.reverse(inequalities, rows, sum, reversed);
            return sum.open.iter().for_each(|&lit| proof.add(&[lit]));
        }
        let mut terms = copies(rows, sum);
        let mut failures: Vec<Lit> = sum.open.iter().map(|&lit| !lit).collect();
        let mut first_copy = 0;
        for &(id, times) in &sum.terms {
            if reversed.contains(&id) {
                let exceeds = define_excess(proof, rows.get(id));
                terms[first_copy].0.push(!exceeds);
                terms[first_copy].1 += 1;
                failures.push(exceeds);
            }
            first_copy += times as usize;
        }
        let any = proof.fresh().lit(true);
        let mut definition: Vec<Vec<Lit>> = failures.iter().map(|&lit| vec![any, !lit]).collect();
        definition.push([&[!any], &failures[..]].concat());
        definition.iter().for_each(|lemma| proof.add(lemma));
        terms.push((failures.clone(), 1));

        let mut scope = Scope::new(proof, &mut self.leftovers, &[!any]);
        refute(&mut scope, &terms, &sum.falsified, &|| false);
        scope.close();
        proof.add(&[!any]);
        failures.iter().for_each(|&lit| proof.add(&[!lit]));
        self.leftovers.spent.extend(definition);
    }

    /// Makes `goal` follow from a contradiction over pairs. A seat is defined only by the clauses
    /// in which its pairs imply it. So a clause with the negated seat is RAT once the same clause
    /// has been derived with each negated pair in its place.
    pub(super) fn composition(&mut self, proof: &mut dyn Proof, found: &Composition, goal: &[Lit]) {
        let seats: Vec<Var> = (0..found.rows.num_vars()).map(|_| proof.fresh()).collect();
        let rename = |lit: Lit| seats[lit.var().index()].lit(lit.is_positive());
        let mut pairs: Vec<Vec<Pair>> = vec![Vec::new(); seats.len()];
        for &pair in found.pigeons.iter().flatten().flat_map(|(_, pairs)| pairs) {
            pairs[pair.seat.index()].push(pair);
            proof.add(&[rename(pair.seat.lit(true)), !pair.lits[0], !pair.lits[1]]);
        }
        for hole in found.rows.iter().skip(found.pigeons.len()) {
            for (at, &later) in hole.lits.iter().enumerate() {
                for &earlier in &hole.lits[..at] {
                    let lemma = |pair: &Pair| [rename(earlier), !pair.lits[0], !pair.lits[1]];
                    pairs[later.var().index()].iter().for_each(|pair| proof.add(&lemma(pair)));
                    proof.add(&[rename(later), rename(earlier)]);
                    pairs[later.var().index()].iter().for_each(|pair| proof.delete(&lemma(pair)));
                }
            }
        }
        for (pigeon, row) in found.pigeons.iter().zip(found.rows.iter()) {
            for &(first, _) in pigeon {
                proof.add(
                    &row.lits.iter().map(|&lit| rename(lit)).chain([!first]).collect::<Vec<_>>(),
                );
            }
        }
        if let Some(proof) = proof.inequalities() {
            return self.planes.add_renamed(proof, &found.rows, &found.sum, rename);
        }
        let mut terms = copies(&found.rows, &found.sum);
        terms.iter_mut().flat_map(|(lits, _)| lits).for_each(|lit| *lit = rename(*lit));
        let mut scope = Scope::new(proof, &mut self.leftovers, goal);
        refute(&mut scope, &terms, &[], &|| false);
        scope.close();
    }

    /// Defines and returns the prefixes of the parity constraint `odd`, and proves the last one
    /// true. `odd` has the literals of the equality `row`, with the first perhaps negated. The
    /// value of each prefix follows from two unary counters, of the true and of the false literals
    /// so far.
    pub(super) fn parity(&mut self, proof: &mut dyn Proof, row: Row, odd: &[Lit]) -> Vec<Lit> {
        let mut prefixes = vec![odd[0]];
        for (at, &lit) in odd[1..].iter().enumerate() {
            let (last, next) = (prefixes[at], proof.fresh().lit(true));
            for (a, b) in [(false, true), (true, false), (false, false), (true, true)] {
                proof.add(&[next ^ (a == b), last ^ a, lit ^ b]);
            }
            prefixes.push(next);
        }
        let goal = [prefixes[odd.len() - 1]];
        let mut scope = Scope::new(proof, &mut self.leftovers, &goal);
        let trues = chain(&mut scope, row.lits, row.bound);
        let falses = chain(&mut scope, &row.negated(), row.spare());
        for (&prefix, len) in prefixes.iter().zip(1..) {
            for count in trues[len].values() {
                let parity = Bit::Lit(prefix ^ ((count + row.bound as i64) % 2 == 1));
                let (a, b) = (!trues[len].reaches(count), !falses[len].reaches(len as i64 - count));
                scope.add(&[parity, a, b, Bit::Lit(row.lits[len - 1])]);
                scope.add(&[parity, a, b]);
            }
        }
        scope.close();
        proof.add(&goal);
        prefixes
    }

    /// For each literal that a branch assigned and that the join's `bounds` count, adds the lemma
    /// that the splits imply it. The search is about to delete its own lemmas of the two branches.
    pub(super) fn join(
        &mut self,
        proof: &mut dyn Proof,
        state: &State,
        bounds: &[Bound],
        splits: &[Lit],
        split: Lit,
    ) {
        let mut counted: Vec<Lit> = bounds.iter().flat_map(|b| &b.lits).copied().collect();
        counted.sort_unstable();
        let depth = state.bounds().depth();
        self.joined.resize_with(self.joined.len().max(depth + 1), Vec::new);
        let (first, second) = state.values().trail().branches();
        for (lits, split) in [(first, split), (second, !split)] {
            for &lit in lits.iter().filter(|&&l| l != split && counted.binary_search(&l).is_ok()) {
                let lemma: Vec<Lit> =
                    [lit, !split].into_iter().chain(splits.iter().map(|&s| !s)).collect();
                proof.add(&lemma);
                self.joined[depth].push(lemma);
            }
        }
    }

    /// Makes `goal` follow from a bound that the join of `split` kept.
    pub(super) fn joined(&mut self, proof: &mut dyn Proof, split: Lit, goal: &[Lit]) {
        let lemma = [goal, &[!split]].concat();
        proof.add(&lemma);
        self.leftovers.spent.push(lemma);
    }

    /// Notes that the delta at `depth` is closed. If it is kept, its lemmas pass to its parent.
    pub(super) fn rewind(&mut self, depth: usize, is_kept: bool) {
        if self.joined.len() > depth {
            let lemmas = self.joined.pop().unwrap_or_default();
            if is_kept { &mut self.joined[depth - 1] } else { &mut self.leftovers.spent }
                .extend(lemmas);
        }
    }
}

/// Writes a lemma for each failed node of an exhausted exact-cover search: the negation of its
/// splits. Each lemma replaces those of the node's subtree.
pub(super) fn exhaustion(proof: &mut dyn Proof, cover: &ExactCover) {
    let mut lemmas: Vec<Vec<Lit>> = Vec::new();
    cover.replay(|splits| {
        let lemma: Vec<Lit> = splits.iter().map(|&split| !split).collect();
        if !lemma.is_empty() {
            proof.add(&lemma);
            while let Some(below) = lemmas.pop_if(|below| below.len() > lemma.len()) {
                proof.delete(&below);
            }
            lemmas.push(lemma);
        }
    });
}

/// Defines a literal that says that more literals of `row` are true than its bound. The definition
/// is never deleted.
fn define_excess(proof: &mut dyn Proof, row: Row) -> Lit {
    let target = row.bound as i64 + 1;
    let mut count = Number::default();
    for (&lit, len) in row.lits.iter().zip(1..) {
        // Lower values cannot reach the target any more, and nothing refers to them.
        let least = (target - 1 - (row.lits.len() as i64 - len)).max(0);
        let next = Number::fresh(least, target.min(len), || proof.fresh().lit(true));
        let mut add = |bits: &[Bit]| clause(bits).iter().for_each(|lemma| proof.add(lemma));
        carry(&count, lit, &next, &mut add);
        link(&count, lit, &next, |bits| {
            if bits[0] != Bit::Constant(false) {
                add(bits);
            }
        });
        count = next;
    }
    count.bits[0]
}
