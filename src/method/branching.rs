//! The classic split heuristics of DPLL, and its rule for pure literals (Sinz and Balyo,
//! "Practical SAT Solving", lecture 5). They count literals in the clauses that are not satisfied.
//!
//! A pure literal does not follow from the branch, so it is made a split, and counts as a dilemma.
//! No clause propagates from it, so no failure depends on it and its second branch is skipped.
//! It therefore adds nothing to a proof. The counts do not see native XOR and counting constraints.

use rand::Rng;
use rand::seq::IndexedRandom;
use stalsat_domains::internal::Lists;
use stalsat_domains::{Formula, Lit, Var};

use super::dilemma::Explorer;
use super::dpll::Dpll;
use crate::state::State;
use crate::tuning::Branch;

/// The factor `2^k` by which MOMS puts the sum of a variable's two counts before their product.
const MOMS_FACTOR: f64 = 1024.0;
/// The randomised heuristics draw among the variables with at least this fraction of the top score.
const NEARLY_BEST: f64 = 0.9;

/// Whether `lit` is free and of the formula. The variables of an encoding occur in many short
/// clauses, and would be split first, although they follow from the others.
fn is_candidate(state: &State, lit: Lit) -> bool {
    state.trail.is_free(lit) && state.monitor.names[lit.var().index()].is_some()
}

/// The explorer of DPLL with these heuristics.
pub(super) struct Branching<'a> {
    by_activity: Dpll<'a>,
    clauses: Formula,
    /// For each literal, the indices of its clauses. Only `lefv` needs them.
    occurrences: Lists<u32>,
    /// The clauses' indices, each with its number of free literals, or `u32::MAX` if none is a
    /// candidate. Those that an open branch has not satisfied come first, so its [`Node`] need only
    /// remember how many they are.
    unsatisfied: Vec<(u32, u32)>,
    /// For each literal, its weighted count. It is 0 but for the variables of `counted`.
    counts: Vec<f64>,
    counted: Vec<Var>,
    /// Literals that are pure in the active branch, and have not been split on yet.
    pure: Vec<Lit>,
}

#[derive(Clone, Copy)]
pub(super) struct Node {
    is_finished: bool,
    unsatisfied: usize,
}

impl<'a> Branching<'a> {
    /// The explorer for the active branch, and the node of that branch.
    pub(super) fn new(by_activity: Dpll<'a>, state: &mut State) -> (Branching<'a>, Node) {
        let clauses = state.open_clauses();
        let root = Node { is_finished: false, unsatisfied: clauses.clauses().len() };
        let is_lefv = state.tuning.branch == Branch::Lefv;
        let explorer = Branching {
            by_activity,
            occurrences: if is_lefv { Lists::of_occurrences(&clauses) } else { Lists::default() },
            unsatisfied: (0..root.unsatisfied as u32).map(|index| (index, 0)).collect(),
            clauses,
            counts: vec![0.0; 2 * state.num_vars()],
            counted: Vec::new(),
            pure: Vec::new(),
        };
        (explorer, root)
    }

    /// Moves the clauses that have become satisfied out of the first `len`, and returns how many stay.
    fn sift(&mut self, state: &mut State, mut len: usize) -> usize {
        state.counters.ticks += len as u64;
        for at in (0..len).rev() {
            let lits = self.clauses.clause(self.unsatisfied[at].0 as usize);
            if lits.iter().any(|&lit| state.trail.is_true(lit)) {
                len -= 1;
                self.unsatisfied.swap(at, len);
            } else {
                let free = lits.iter().filter(|&&lit| state.trail.is_free(lit));
                let has_candidate = lits.iter().any(|&lit| is_candidate(state, lit));
                self.unsatisfied[at].1 = if has_candidate { free.count() as u32 } else { u32::MAX };
            }
        }
        len
    }

    /// Counts the free literals of the first `len` clauses, each with the `weight` of its length.
    fn count(&mut self, state: &mut State, len: usize, weight: impl Fn(u32) -> f64) {
        self.counted.drain(..).for_each(|var| self.counts[2 * var.index()..][..2].fill(0.0));
        state.counters.ticks += len as u64 / 2;
        for &(index, length) in &self.unsatisfied[..len] {
            let weight = weight(length);
            if weight == 0.0 {
                continue;
            }
            for &lit in self.clauses.clause(index as usize) {
                if is_candidate(state, lit) {
                    let is_new = self.counts[lit.index()] + self.counts[(!lit).index()] == 0.0;
                    self.counted.extend(is_new.then_some(lit.var()));
                    self.counts[lit.index()] += weight;
                }
            }
        }
    }

    /// The greater and the lesser of the counts of a variable's literals.
    fn counts_of(&self, var: Var) -> (f64, f64) {
        let [a, b] = [true, false].map(|value| self.counts[var.lit(value).index()]);
        (a.max(b), a.min(b))
    }

    /// The literal of `var` that has the greater count.
    fn commoner(&self, var: Var) -> Lit {
        var.lit(self.counts[var.lit(true).index()] >= self.counts[var.lit(false).index()])
    }

    /// Keeps the `vars` whose `score` is at least this `part` of the best.
    fn keep_best(&self, vars: &mut Vec<Var>, part: f64, score: impl Fn(f64, f64) -> f64) {
        let score = |&var: &Var| {
            let (greater, lesser) = self.counts_of(var);
            score(greater, lesser)
        };
        let best = vars.iter().map(score).fold(0.0, f64::max);
        vars.retain(|var| score(var) >= part * best);
    }

    /// The split of a heuristic that counts, among the first `len` clauses.
    fn by_counts(&mut self, state: &mut State, len: usize) -> Option<Lit> {
        use Branch::*;
        let branch = state.tuning.branch;
        let mut shortest = self.unsatisfied[..len].iter().map(|&(_, length)| length).min()?;
        self.count(state, len, |length| match branch {
            Bohm | Moms => f64::from(length == shortest),
            Jw | Jw2 => 0.5f64.powi(length.min(1000) as i32),
            _ => 1.0,
        });
        let score = |greater: f64, lesser: f64| match branch {
            Bohm => greater + 2.0 * lesser,
            Moms => (greater + lesser) * MOMS_FACTOR + greater * lesser,
            Jw | Dlis | Rdlis => greater,
            _ => greater + lesser,
        };
        let mut best = self.counted.clone();
        if matches!(branch, Rdlcs | Rdlis) {
            self.keep_best(&mut best, NEARLY_BEST, score);
            return best.choose(&mut state.rng).map(|&var| self.commoner(var));
        }
        self.keep_best(&mut best, 1.0, score);
        // Böhm's vectors are compared in lexicographic order, so longer clauses only break ties.
        while branch == Bohm && best.len() > 1 {
            let lengths = self.unsatisfied[..len].iter().map(|&(_, length)| length);
            let Some(next) = lengths.filter(|&length| length > shortest).min() else { break };
            shortest = next;
            self.count(state, len, |length| f64::from(length == next));
            self.keep_best(&mut best, 1.0, score);
        }
        if branch == Bohm {
            self.count(state, len, |_| 1.0);
        }
        best.first().map(|&var| self.commoner(var))
    }

    /// The last free literal that propagation has met in a clause that it shortened, or else a
    /// random one. It is looked up afterwards, so that propagation need not keep it.
    fn last_encountered(&self, state: &mut State) -> Option<Lit> {
        let (trail, mut ticks) = (&state.trail, 0);
        let assigned = trail.above(trail.depth().saturating_sub(1)).iter().rev();
        let shortened = assigned.flat_map(|&lit| self.occurrences.get((!lit).index()).iter().rev());
        let last = shortened
            .inspect(|_| ticks += 1)
            .map(|&index| self.clauses.clause(index as usize))
            .filter(|lits| !lits.iter().any(|&lit| trail.is_true(lit)))
            .find_map(|lits| lits.iter().copied().rfind(|&lit| is_candidate(state, lit)));
        state.counters.ticks += ticks;
        last.or_else(|| {
            let start = state.rng.random_range(0..state.num_vars());
            let mut vars = (start..state.num_vars()).chain(0..start).map(Var::new);
            let var = vars.find(|&var| state.is_open(var) && is_candidate(state, var.lit(true)));
            var.map(|var| state.phase_of(var))
        })
    }

    /// The next split of the active branch, whose unsatisfied clauses are among the first `len`.
    fn split(&mut self, state: &mut State, len: &mut usize) -> Option<Lit> {
        let (branch, finds_pure) = (state.tuning.branch, state.tuning.pure_literals);
        self.pure.truncate(
            self.pure.iter().rposition(|&lit| state.trail.is_free(lit)).map_or(0, |at| at + 1),
        );
        if self.pure.is_empty() && (finds_pure || branch != Branch::Lefv) {
            *len = self.sift(state, *len);
            if finds_pure {
                self.count(state, *len, |_| 1.0);
                let is_pure =
                    |var: Var| self.counts_of(var).1 == 0.0 && !state.declared.constrains(var);
                let pure = self.counted.iter().filter(|&&var| is_pure(var));
                self.pure = pure.map(|&var| self.commoner(var)).collect();
            }
        }
        if let Some(pure) = self.pure.pop() {
            state.counters.pure_literals += 1;
            return Some(pure);
        }
        let split = match branch {
            Branch::Activity => None,
            Branch::Lefv => self.last_encountered(state),
            _ => self.by_counts(state, *len),
        };
        // With every clause satisfied, variables can still be open.
        let split = split.map(|lit| state.preferred(lit.var()).unwrap_or(lit));
        split.or_else(|| self.by_activity.0.best(state).map(|var| state.phase_of(var)))
    }
}

impl Explorer for Branching<'_> {
    type Node = Node;

    fn choose(&mut self, state: &mut State, node: &mut Node) -> Option<(Lit, Node)> {
        if node.is_finished {
            return None;
        }
        self.split(state, &mut node.unsatisfied).map(|split| (split, *node))
    }

    fn failed(&mut self, state: &mut State, involved: &[Lit]) {
        if state.tuning.branch == Branch::Activity {
            self.by_activity.failed(state, involved);
        }
    }

    fn leaving(&mut self, state: &mut State, depth: usize) {
        self.pure.clear();
        self.by_activity.leaving(state, depth);
    }

    fn concluded(&mut self, node: &mut Node, gained: bool) {
        node.is_finished = !gained;
    }
}
