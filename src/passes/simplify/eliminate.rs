//! Bounded variable elimination (Eén and Biere): a variable's clauses are replaced by their
//! resolvents where that makes the formula no larger, or larger by at most a bound that grows each
//! time nothing is left to do under it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use stalsat_domains::{Lit, Var};

use super::Simplifier;
use super::definition::{Definition, by_search, by_shape};
use super::embedded::Embedded;
use super::occurrences::Occurrences;
use super::subsume::{Scope, subsume};
use crate::state::{ClauseRef, State};

/// The last value of the bound on added clauses, which goes 0, 1, 2, 4, and so on.
pub(super) const MAX_GROWTH: usize = 16;
/// A variable that is in more clauses is not tried.
const MAX_OCCURRENCES: usize = 1000;
/// The most literals of a resolvent, and of a clause that is resolved.
const MAX_RESOLVENT: usize = 100;
/// The most clauses of a variable in which the embedded search looks for a definition.
const MAX_SEARCHED: usize = 100;
/// Takes the place of a cost: in `failed_at` for a variable whose elimination has not failed, and
/// in `queued` for one that is not in the queue.
pub(super) const NEVER: u32 = u32::MAX;

/// One variable's clauses and resolvents.
#[derive(Default)]
pub(super) struct Resolution {
    sides: [Vec<ClauseRef>; 2],
    lits: Vec<Lit>,
    ends: Vec<usize>,
    search: Embedded,
}

/// The number of possible resolvents on `var` plus the number of its clauses. The cheapest goes
/// first.
fn cost(occurrences: &Occurrences, var: Var) -> u32 {
    let [positive, negative] = [true, false].map(|value| occurrences.count(var.lit(value)));
    (positive.saturating_mul(negative + 1) + negative).min(NEVER as usize - 1) as u32
}

impl Simplifier {
    /// Eliminates variables for about `ticks`.
    pub(crate) fn eliminate(&mut self, state: &mut State, ticks: u64) {
        self.with_occurrences(state, ticks, Simplifier::eliminate_until);
    }

    fn eliminate_until(&mut self, state: &mut State, occurrences: &mut Occurrences, until: u64) {
        occurrences.uncompared.clear();
        self.failed_at.resize(state.num_vars(), NEVER);
        let mut queue: BinaryHeap<_> = state
            .vars()
            .filter(|&var| state.is_open(var))
            .map(|var| Reverse((cost(occurrences, var), var)))
            .collect();
        // A variable is queued again only at a lower cost, which makes its other entry stale.
        let mut queued: Vec<u32> = vec![NEVER; state.num_vars()];
        queue.iter().for_each(|&Reverse((cost, var))| queued[var.index()] = cost);
        let mut resolution = Resolution::default();
        while let Some(Reverse((queued_at, var))) = queue.pop() {
            if queued_at != queued[var.index()] {
                continue;
            }
            queued[var.index()] = NEVER;
            if state.counters.ticks >= until || state.must_stop() || !occurrences.propagate(state) {
                return;
            }
            let current = cost(occurrences, var);
            if !state.is_open(var)
                || self.is_frozen(state, var)
                || self.failed_at[var.index()] == current
            {
                continue;
            } else if current > queued_at {
                queued[var.index()] = current;
                queue.push(Reverse((current, var)));
                continue;
            } else if !resolution.is_bounded(state, occurrences, var, self.growth) {
                self.failed_at[var.index()] = current;
                continue;
            }
            self.replace(state, occurrences, var, &resolution);
            state.counters.eliminated += 1;
            if state.tuning.subsume {
                subsume(state, occurrences, Scope::Strengthening, until);
            }
            for var in occurrences.touched.lits().iter().map(|lit| lit.var()) {
                self.failed_at[var.index()] = NEVER;
                let current = cost(occurrences, var);
                if current < queued[var.index()] && state.is_open(var) {
                    queued[var.index()] = current;
                    queue.push(Reverse((current, var)));
                }
            }
            state.counters.ticks += 4 * occurrences.touched.lits().len() as u64;
            occurrences.touched.clear();
        }
        if self.growth < MAX_GROWTH {
            self.growth = (2 * self.growth).max(1);
            self.failed_at.clear();
        }
    }

    /// Replaces the clauses of `var` by their resolvents.
    pub(super) fn replace(
        &mut self,
        state: &mut State,
        occurrences: &mut Occurrences,
        var: Var,
        resolution: &Resolution,
    ) {
        debug_assert!(state.is_open(var) && !self.is_frozen(state, var));
        let mut start = 0;
        for &end in &resolution.ends {
            occurrences.add(state, &resolution.lits[start..end]);
            start = end;
        }
        for (side, value) in resolution.sides.iter().zip([true, false]) {
            if !side.is_empty() {
                self.removed
                    .push_all(&[var.lit(value)], side.iter().map(|&it| state.arena.lits(it)));
            }
            side.iter().for_each(|&clause| occurrences.set_aside(state, clause));
        }
        state.set_removed(var, true);
    }
}

impl Resolution {
    /// Computes the resolvents on `var`, unless they are too long or outnumber its clauses by more
    /// than `growth`.
    fn is_bounded(
        &mut self,
        state: &mut State,
        occurrences: &mut Occurrences,
        var: Var,
        growth: usize,
    ) -> bool {
        let count = occurrences.count_var(var);
        if count > MAX_OCCURRENCES {
            return false;
        }
        self.gather(state, occurrences, var);
        if self.sides.iter().flatten().any(|&clause| state.arena.len(clause) > MAX_RESOLVENT) {
            return false;
        }
        let gate = by_shape(state, &mut occurrences.marks, var, &mut self.sides);
        state.counters.ticks += 2 * count as u64;
        let bounds = (count + growth, MAX_RESOLVENT);
        if self.resolve(state, occurrences, var, gate, bounds) {
            return true;
        } else if gate.is_some() || count > MAX_SEARCHED {
            return false;
        }
        let core = by_search(state, &mut self.search, var, &mut self.sides);
        let is_bounded = core.is_some() && self.resolve(state, occurrences, var, core, bounds);
        state.counters.defined += u64::from(is_bounded);
        is_bounded
    }

    /// The resolvent, if there is just one.
    pub(super) fn only(&self) -> Option<&[Lit]> {
        (self.ends.len() == 1).then_some(&self.lits)
    }

    /// Drops the resolvents.
    pub(super) fn forget(&mut self) {
        self.lits.clear();
        self.ends.clear();
    }

    /// Collects the clauses of `var`.
    pub(super) fn gather(&mut self, state: &mut State, occurrences: &mut Occurrences, var: Var) {
        occurrences.gather(state, var.lit(true), &mut self.sides[0]);
        occurrences.gather(state, var.lit(false), &mut self.sides[1]);
    }

    /// Resolves the gathered clauses on `var`, unless that gives more than `most` resolvents or one
    /// of more than `longest` literals.
    pub(super) fn resolve(
        &mut self,
        state: &mut State,
        occurrences: &mut Occurrences,
        var: Var,
        definition: Option<Definition>,
        (most, longest): (usize, usize),
    ) -> bool {
        let (lit, marks) = (var.lit(true), &mut occurrences.marks);
        self.forget();
        let [positive, negative] = &self.sides;
        for (at, &first) in positive.iter().enumerate() {
            // Two clauses outside the definition need no resolvent, and nor do two inside a gate.
            let partners = match definition {
                Some(it) if at >= it.counts[0] => &negative[..it.counts[1]],
                Some(it) if it.is_gate => &negative[it.counts[1]..],
                _ => &negative[..],
            };
            marks.set(state.arena.lits(first));
            for &second in partners {
                state.counters.ticks += 2;
                let rest = state.arena.lits(second).iter().filter(|&&other| other != !lit);
                if rest.clone().any(|&other| marks.sign(other) < 0) {
                    continue;
                }
                let start = self.lits.len();
                self.lits.extend(marks.lits().iter().filter(|&&other| other != lit));
                self.lits.extend(rest.filter(|&&other| marks.sign(other) == 0));
                self.ends.push(self.lits.len());
                if self.ends.len() > most || self.lits.len() - start > longest {
                    return false;
                }
            }
        }
        true
    }
}
