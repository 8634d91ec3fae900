//! The greatest number of given literals that are true together in a model of a small formula.
//!
//! This is DPLL with unit propagation, the pure literal rule and a cache of the residual formulas
//! that it has solved. The variables are split in a fixed order that finishes one part of the
//! formula before it starts on the next. The two rules then reduce a finished part of a counter to
//! the values of its outputs, whichever of its inputs were true, and the cache merges those cases.
//! So the search takes polynomial time on counters, totalizers and sorting networks of a fixed
//! bound, where trying each set of inputs takes far longer. It is exact on any formula.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use crate::lists::Lists;
use crate::sets::hash_member;
use crate::{Context, Formula, Lit, Var, bits};

/// The search recurses once for each split, and gives up rather than overflow the stack.
const MAX_DEPTH: usize = 2_000;
/// The most words that the keys of the cache may take.
const MAX_CACHE_WORDS: usize = 1 << 23;
/// The number of sets of literals that [`allows_any`] tries.
const SAMPLES: usize = 16;

/// The ticks that the search may take.
#[derive(Clone, Copy)]
pub(super) struct Limits {
    /// The limit if the formula behaves like a counter: in whatever order the counted literals are
    /// made true, propagation stops them at the same number.
    pub(super) likely: u64,
    pub(super) unlikely: u64,
}

/// The most of `counted` that a model of `formula` makes true. Returns nothing if there is no
/// model, or if finding out takes too long. No clause may have a variable twice.
pub(super) fn maximize(
    formula: &Formula,
    counted: &[Lit],
    limits: Limits,
    cx: &mut Context,
) -> Option<usize> {
    let mut residual = Residual::new(formula, counted);
    let most = residual.start().then(|| {
        let limit =
            if is_like_a_counter(&mut residual, counted) { limits.likely } else { limits.unlikely };
        (limit > 0).then_some(())?;
        let order = order(&mut residual, counted, limit);
        let (cache, given) = (FxHashMap::default(), residual.gained);
        let mut search = Search { residual: &mut residual, order, cache, limit, stop: cx.stop };
        Some(given + search.most(0, 0).ok()??)
    });
    cx.tick(residual.ticks);
    most.flatten()
}

/// Whether propagation lets each of a few sets of `size` counted literals be true. A formula that
/// does not is more than a bound of that size on their count.
pub(super) fn allows_any(
    formula: &Formula,
    counted: &[Lit],
    size: usize,
    cx: &mut Context,
) -> bool {
    let mut residual = Residual::new(formula, counted);
    let holds = residual.start();
    let root = residual.trail.len();
    let allows = holds
        && (0..SAMPLES).all(|round| {
            residual.undo(root);
            shuffled(counted, round)[..size].iter().all(|&lit| residual.split(lit))
        });
    cx.tick(residual.ticks);
    allows
}

/// The literals in an order that looks random, and differs from round to round.
fn shuffled(lits: &[Lit], round: usize) -> Vec<Lit> {
    let mut lits = lits.to_vec();
    lits.sort_unstable_by_key(|lit| hash_member(SAMPLES * lit.index() + round));
    lits
}

/// What is left of the formula under an assignment that can be undone.
struct Residual<'a> {
    formula: &'a Formula,
    occurrences: Lists<u32>,
    is_counted: Vec<bool>,
    is_true: Vec<bool>,
    /// For each clause, the number of its true literals.
    support: Vec<u32>,
    /// For each literal, the number of its clauses that have no true literal.
    active: Vec<u32>,
    /// A bit for each satisfied clause, and then one for each assigned variable. Equal keys mean
    /// equal residual formulas.
    key: Vec<u64>,
    trail: Vec<Lit>,
    /// The number of counted literals on the trail.
    gained: usize,
    /// Literals that unit clauses force, and literals that have become pure.
    forced: Vec<Lit>,
    pure: Vec<Lit>,
    ticks: u64,
}

impl<'a> Residual<'a> {
    fn new(formula: &'a Formula, counted: &[Lit]) -> Residual<'a> {
        let (occurrences, num_lits) = (Lists::of_occurrences(formula), 2 * formula.num_vars());
        let mut is_counted = vec![false; num_lits];
        counted.iter().for_each(|lit| is_counted[lit.index()] = true);
        Residual {
            formula,
            is_counted,
            is_true: vec![false; num_lits],
            support: vec![0; formula.clauses().len()],
            active: (0..num_lits).map(|lit| occurrences.get(lit).len() as u32).collect(),
            key: vec![0; bits::words(formula.clauses().len() + formula.num_vars())],
            occurrences,
            trail: Vec::new(),
            gained: 0,
            forced: Vec::new(),
            pure: Vec::new(),
            ticks: 0,
        }
    }

    fn is_free(&self, var: Var) -> bool {
        !self.is_true[var.lit(true).index()] && !self.is_true[var.lit(false).index()]
    }

    /// Applies the two rules to the formula as it stands. Returns false at a conflict.
    fn start(&mut self) -> bool {
        self.forced.extend(self.formula.clauses().filter(|lits| lits.len() == 1).flatten());
        let lits = (0..self.active.len()).map(Lit::from_index);
        self.pure.extend(lits.filter(|&lit| self.active[(!lit).index()] == 0));
        self.formula.clauses().all(|lits| !lits.is_empty()) && self.propagate()
    }

    /// Makes a literal true and applies the two rules. Returns false at a conflict.
    fn split(&mut self, lit: Lit) -> bool {
        self.forced.push(lit);
        self.propagate()
    }

    fn propagate(&mut self) -> bool {
        let mut holds = true;
        while holds {
            if let Some(lit) = self.forced.pop() {
                holds = self.is_true[lit.index()] || self.is_free(lit.var()) && self.assign(lit);
            } else if let Some(lit) = self.pure.pop() {
                // A pure literal preserves satisfiability, but not the maximum if its negation is
                // counted.
                if self.is_free(lit.var()) && !self.is_counted[(!lit).index()] {
                    holds = self.assign(lit);
                }
            } else {
                return true;
            }
        }
        self.forced.clear();
        self.pure.clear();
        false
    }

    fn assign(&mut self, lit: Lit) -> bool {
        self.is_true[lit.index()] = true;
        self.trail.push(lit);
        self.gained += usize::from(self.is_counted[lit.index()]);
        bits::flip(&mut self.key, self.support.len() + lit.var().index());
        let (satisfied, shortened) =
            (self.occurrences.get(lit.index()), self.occurrences.get((!lit).index()));
        self.ticks += 1 + (2 * satisfied.len() + shortened.len()) as u64 / 2;
        for clause in satisfied.iter().map(|&clause| clause as usize) {
            self.support[clause] += 1;
            if self.support[clause] == 1 {
                bits::flip(&mut self.key, clause);
                for &other in self.formula.clause(clause) {
                    self.active[other.index()] -= 1;
                    self.pure.extend((self.active[other.index()] == 0).then_some(!other));
                }
            }
        }
        shortened.iter().filter(|&&clause| self.support[clause as usize] == 0).all(|&clause| {
            let lits = self.formula.clause(clause as usize).iter();
            let mut open = lits.filter(|&&other| !self.is_true[(!other).index()]);
            let first = open.next();
            self.forced.extend(first.filter(|_| open.next().is_none()));
            first.is_some()
        })
    }

    /// Takes back all but the first `len` literals.
    fn undo(&mut self, len: usize) {
        for lit in self.trail.drain(len..) {
            self.is_true[lit.index()] = false;
            self.gained -= usize::from(self.is_counted[lit.index()]);
            bits::flip(&mut self.key, self.support.len() + lit.var().index());
            for clause in self.occurrences.get(lit.index()).iter().map(|&clause| clause as usize) {
                self.support[clause] -= 1;
                if self.support[clause] == 0 {
                    bits::flip(&mut self.key, clause);
                    let lits = self.formula.clause(clause);
                    lits.iter().for_each(|other| self.active[other.index()] += 1);
                }
            }
        }
    }

    /// Up to `most` free counted literals, by their distance in the formula from the variables
    /// `from`.
    fn counted_by_distance(&mut self, from: impl Iterator<Item = Var>, most: usize) -> Vec<Lit> {
        let (mut queue, mut found): (VecDeque<Var>, _) = (from.collect(), Vec::new());
        let mut is_seen = vec![false; self.formula.num_vars()];
        while let Some(var) = queue.pop_front().filter(|_| found.len() < most) {
            for lit in [var.lit(true), var.lit(false)] {
                found.extend(
                    Some(lit).filter(|_| self.is_counted[lit.index()] && self.is_free(var)),
                );
                self.ticks += 1 + self.occurrences.get(lit.index()).len() as u64;
                let clauses = self.occurrences.get(lit.index()).iter();
                for other in clauses.flat_map(|&at| self.formula.clause(at as usize)) {
                    let other = other.var();
                    if self.is_free(other) && !std::mem::replace(&mut is_seen[other.index()], true)
                    {
                        queue.push_back(other);
                    }
                }
            }
        }
        found
    }
}

/// Whether propagation stops the counted literals at the same number in three different orders.
fn is_like_a_counter(residual: &mut Residual, counted: &[Lit]) -> bool {
    let (root, len) = (residual.trail.len(), counted.len());
    let [first, second, third] = [0, 1, 2].map(|round| {
        let holds = shuffled(counted, round)
            .into_iter()
            .all(|lit| !residual.is_free(lit.var()) || residual.split(lit));
        let reached = holds.then_some(residual.gained);
        residual.undo(root);
        reached
    });
    first == second && second == third && first.is_some_and(|reached| reached < len)
}

/// The order of the splits: that in which the variables get their values if the counted literals
/// are made false one by one. It starts with the counted literal that is farthest from the first,
/// and each next literal is the nearest to the variables that the last one decided. After `limit`
/// ticks the rest is in any order.
fn order(residual: &mut Residual, counted: &[Lit], limit: u64) -> Vec<Var> {
    let root = residual.trail.len();
    let mut next =
        residual.counted_by_distance(counted.iter().map(|lit| lit.var()).take(1), usize::MAX).pop();
    while let Some(lit) = next.or(counted.iter().copied().find(|lit| residual.is_free(lit.var()))) {
        let known = residual.trail.len();
        let is_set = [!lit, lit].into_iter().any(|split| {
            residual.undo(known);
            residual.split(split)
        });
        if !is_set || residual.ticks > limit {
            break;
        }
        let decided: Vec<Var> = residual.trail[known..].iter().map(|lit| lit.var()).collect();
        next = residual.counted_by_distance(decided.into_iter(), 1).pop();
    }
    let mut order: Vec<Var> = residual.trail[root..].iter().map(|lit| lit.var()).collect();
    order.extend((0..residual.formula.num_vars()).map(Var::new).filter(|&v| residual.is_free(v)));
    residual.undo(root);
    order
}

/// The search has run out of ticks, depth or memory.
struct GaveUp;

struct Search<'s, 'a> {
    residual: &'s mut Residual<'a>,
    order: Vec<Var>,
    /// The result of [`Search::most`] for each key that it has seen.
    cache: FxHashMap<Box<[u64]>, Option<usize>>,
    limit: u64,
    stop: &'s dyn Fn() -> bool,
}

impl Search<'_, '_> {
    /// The most of the free counted literals that can be true, or nothing if there is no model.
    /// The variables before position `from` in the order have values.
    fn most(&mut self, from: usize, depth: usize) -> Result<Option<usize>, GaveUp> {
        let is_free = |&at: &usize| self.residual.is_free(self.order[at]);
        let Some(at) = (from..self.order.len()).find(is_free) else { return Ok(Some(0)) };
        self.residual.ticks += 4 + self.residual.key.len() as u64 / 4;
        if let Some(&most) = self.cache.get(&self.residual.key[..]) {
            return Ok(most);
        }
        let (known, gained, mut most) = (self.residual.trail.len(), self.residual.gained, None);
        for value in [false, true] {
            if self.residual.split(self.order[at].lit(value)) {
                let direct = self.residual.gained - gained;
                let is_affordable = depth < MAX_DEPTH && self.residual.ticks <= self.limit;
                let rest =
                    if is_affordable { self.most(at + 1, depth + 1)? } else { return Err(GaveUp) };
                most = most.max(rest.map(|rest| direct + rest));
            }
            self.residual.undo(known);
        }
        self.cache.insert(self.residual.key[..].into(), most);
        let is_full = self.cache.len() * self.residual.key.len() > MAX_CACHE_WORDS;
        if is_full || self.cache.len().is_multiple_of(256) && (self.stop)() {
            Err(GaveUp)
        } else {
            Ok(most)
        }
    }
}
