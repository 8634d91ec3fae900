//! Direct encodings of larger bounds: a set of literals of which every subset of some size `k` is a
//! clause, so that at most `k - 1` are false.
//!
//! A clause can only be part of one if, whichever literal is left out, the rest is in another
//! clause too. Counting hashes of these remainders rules out most clauses at little cost.

use rustc_hash::FxHashMap;

use super::{Count, is_plain};
use crate::sets::hash_member;
use crate::{Formula, Lit};

const MAX_WIDTH: usize = 16;
/// The effort allowed for each clause that passes the filter.
const TICKS_PER_CLAUSE: u64 = 400;

fn hash(lit: Lit) -> u64 {
    hash_member(lit.index())
}

fn hash_all(lits: &[Lit]) -> u64 {
    lits.iter().fold(0, |sum, &lit| sum.wrapping_add(hash(lit)))
}

/// Each literal of `clause`, with the hash of the others.
fn remainders(clause: &[Lit]) -> impl Iterator<Item = (Lit, u64)> {
    let whole = hash_all(clause);
    clause.iter().map(move |&lit| (lit, whole.wrapping_sub(hash(lit))))
}

/// The clauses whose remainders all seem to occur twice.
fn promising(formula: &Formula, ticks: &mut u64) -> Vec<usize> {
    let wide = || formula.clauses().enumerate().filter(|(_, c)| (3..=MAX_WIDTH).contains(&c.len()));
    let size: usize = wide().map(|(_, clause)| clause.len()).sum();
    let mut counts = vec![0u8; (4 * size).next_power_of_two().max(2)];
    let shift = 64 - counts.len().ilog2();
    for (_, hash) in wide().flat_map(|(_, clause)| remainders(clause)) {
        let count = &mut counts[(hash >> shift) as usize];
        *count = count.saturating_add(1);
    }
    *ticks += size as u64;
    let recurs = |(_, hash): (Lit, u64)| counts[(hash >> shift) as usize] > 1;
    wide().filter(|(_, c)| remainders(c).all(recurs) && is_plain(c)).map(|(at, _)| at).collect()
}

/// The promising clauses, by their literals.
struct Index<'a> {
    formula: &'a Formula,
    clauses: FxHashMap<u64, usize>,
    completions: FxHashMap<u64, Vec<Lit>>,
    ticks: u64,
}

impl Index<'_> {
    /// Whether `chosen` with any `more` literals of `pool` is a clause. Lists those clauses.
    fn has_all(
        &mut self,
        chosen: &mut Vec<Lit>,
        more: usize,
        pool: &[Lit],
        found: &mut Vec<usize>,
    ) -> bool {
        if more == 0 {
            self.ticks += 4 + chosen.len() as u64;
            let Some(&index) = self.clauses.get(&hash_all(chosen)) else { return false };
            found.push(index);
            let clause = self.formula.clause(index);
            return clause.iter().all(|lit| chosen.contains(lit));
        }
        (more - 1..pool.len()).all(|at| {
            chosen.push(pool[at]);
            let has_all = self.has_all(chosen, more - 1, &pool[..at], found);
            chosen.pop();
            has_all
        })
    }
}

/// Counts that can spare two literals or more. Marks the clauses that they cover.
pub(super) fn find(formula: &Formula, covered: &mut [bool], ticks: &mut u64) -> Vec<Count> {
    let seeds = promising(formula, ticks);
    let mut index = Index {
        formula,
        clauses: FxHashMap::default(),
        completions: FxHashMap::default(),
        ticks: 0,
    };
    let mut repeats = Vec::new();
    for &at in &seeds {
        let clause = formula.clause(at);
        let first = *index.clauses.entry(hash_all(clause)).or_insert(at);
        if first != at {
            repeats.push((at, first));
            continue;
        }
        for (lit, hash) in remainders(clause) {
            index.completions.entry(hash).or_default().push(lit);
        }
        index.ticks += 8 * clause.len() as u64;
    }

    let (mut bounds, mut found) = (Vec::new(), Vec::new());
    for &at in &seeds {
        let clause = formula.clause(at);
        let is_first = index.clauses[&hash_all(clause)] == at;
        if covered[at] || !is_first || index.ticks > TICKS_PER_CLAUSE * seeds.len() as u64 {
            continue;
        }
        let mut lits = clause.to_vec();
        let completions = remainders(clause).map(|(_, hash)| &index.completions[&hash]);
        for candidate in completions.min_by_key(|lits| lits.len()).cloned().unwrap_or_default() {
            found.clear();
            if lits.iter().all(|lit| lit.var() != candidate.var())
                && index.has_all(&mut vec![candidate], clause.len() - 1, &lits, &mut found)
            {
                lits.push(candidate);
                found.iter().chain([&at]).for_each(|&at| covered[at] = true);
            }
        }
        if lits.len() > clause.len() {
            let bound = lits.len() - clause.len() + 1;
            bounds.push(Count::new(lits, bound));
        }
    }
    repeats.into_iter().for_each(|(at, first)| covered[at] = covered[first]);
    *ticks += index.ticks;
    bounds
}
