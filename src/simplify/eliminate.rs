//! Bounded variable elimination (Eén and Biere): a variable's clauses are replaced by their
//! resolvents where that makes the formula no larger, or larger by at most a bound that grows each
//! time nothing is left to do under it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use stalsat_domains::{Lit, Var};

use super::occurrences::Occurrences;
use super::subsume::subsume;
use super::{Simplifier, definition};
use crate::state::{ClauseRef, State};

const MAX_GROWTH: usize = 16;
const MAX_OCCURRENCES: usize = 1000;
const MAX_RESOLVENT: usize = 100;

/// One variable's clauses and resolvents.
#[derive(Default)]
struct Resolution {
    sides: [Vec<ClauseRef>; 2],
    lits: Vec<Lit>,
    ends: Vec<usize>,
}

/// Cheap variables go first.
fn cost(occurrences: &Occurrences, var: Var) -> usize {
    occurrences.count(var.lit(true)) * occurrences.count(var.lit(false))
        + occurrences.count_var(var)
}

impl Simplifier {
    /// Eliminates variables until the tick counter reaches `until`.
    pub(super) fn eliminate(
        &mut self,
        state: &mut State,
        occurrences: &mut Occurrences,
        until: u64,
    ) {
        self.failed_at.resize(state.num_vars(), usize::MAX);
        let mut queue: BinaryHeap<_> = state
            .vars()
            .filter(|&var| state.is_open(var))
            .map(|var| Reverse((cost(occurrences, var), var)))
            .collect();
        let mut resolution = Resolution::default();
        while let Some(Reverse((queued_at, var))) = queue.pop() {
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
                queue.push(Reverse((current, var)));
                continue;
            } else if !resolution.resolve(state, occurrences, var, self.growth) {
                self.failed_at[var.index()] = current;
                continue;
            }
            self.replace(state, occurrences, var, &resolution);
            if state.tuning.subsume {
                subsume(state, occurrences, until);
            }
            for var in occurrences.touched.lits().iter().map(|lit| lit.var()) {
                self.failed_at[var.index()] = usize::MAX;
                queue.push(Reverse((cost(occurrences, var), var)));
            }
            state.counters.ticks += 4 * occurrences.touched.lits().len() as u64;
            occurrences.touched.clear();
        }
        if self.growth < MAX_GROWTH {
            self.growth = (2 * self.growth).max(1);
            self.failed_at.clear();
        }
    }

    fn replace(
        &mut self,
        state: &mut State,
        occurrences: &mut Occurrences,
        var: Var,
        resolution: &Resolution,
    ) {
        let mut start = 0;
        for &end in &resolution.ends {
            occurrences.add(state, &resolution.lits[start..end]);
            start = end;
        }
        for (side, value) in resolution.sides.iter().zip([true, false]) {
            for &clause in side {
                self.removed.push(var.lit(value), state.arena.lits(clause));
                occurrences.set_aside(state, clause);
            }
        }
        state.set_removed(var, true);
        state.counters.eliminated += 1;
    }
}

impl Resolution {
    /// Computes the resolvents on `var`, unless they are too many or too long.
    fn resolve(
        &mut self,
        state: &mut State,
        occurrences: &mut Occurrences,
        var: Var,
        growth: usize,
    ) -> bool {
        let (lit, count) = (var.lit(true), occurrences.count_var(var));
        if count > MAX_OCCURRENCES {
            return false;
        }
        occurrences.gather(state, lit, &mut self.sides[0]);
        occurrences.gather(state, !lit, &mut self.sides[1]);
        if self.sides.iter().flatten().any(|&clause| state.arena.len(clause) > MAX_RESOLVENT) {
            return false;
        }
        let marks = &mut occurrences.marks;
        let gate = definition::find(state, marks, lit, &mut self.sides);
        state.counters.ticks += 2 * count as u64;
        self.lits.clear();
        self.ends.clear();
        let [positive, negative] = &self.sides;
        for (at, &first) in positive.iter().enumerate() {
            let partners = match gate {
                None => &negative[..],
                Some([ours, theirs]) if at < ours => &negative[theirs..],
                Some([_, theirs]) => &negative[..theirs],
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
                if self.ends.len() > count + growth || self.lits.len() - start > MAX_RESOLVENT {
                    return false;
                }
            }
        }
        true
    }
}
