//! Covers the binary clauses with cliques: sets of literals of which at most one is false.

use std::cmp::Reverse;

use crate::lists::Lists;
use crate::{Formula, Lit};

/// The effort allowed for each binary clause, and on top of that.
const TICKS_PER_CLAUSE: u64 = 30;
const BASE_TICKS: u64 = 500_000;

/// A set of literals that empties in constant time.
struct Marks {
    stamps: Vec<u32>,
    now: u32,
}

impl Marks {
    fn reset(&mut self, lits: impl Iterator<Item = Lit>) {
        self.now += 1;
        lits.for_each(|lit| self.stamps[lit.index()] = self.now);
    }

    fn contains(&self, lit: Lit) -> bool {
        self.stamps[lit.index()] == self.now
    }
}

/// Cliques of three literals or more. Marks the clauses that they cover.
pub(super) fn find(formula: &Formula, covered: &mut [bool], ticks: &mut u64) -> Vec<Vec<Lit>> {
    let graph = Lists::of_binaries(formula);
    let edges = |lit: Lit| graph.get(lit.index());
    let degree = |lit: Lit| edges(lit).len();
    let lits = (0..2 * formula.num_vars()).map(Lit::from_index);
    let mut hubs: Vec<Lit> = lits.filter(|&lit| degree(lit) > 1).collect();
    // Each edge is tried from its busier end, so that only the shorter list is scanned for it.
    hubs.sort_by_key(|&lit| Reverse(degree(lit)));
    *ticks += (graph.size() + formula.num_vars() + covered.len() / 2) as u64;
    let limit = *ticks + BASE_TICKS + TICKS_PER_CLAUSE * graph.size() as u64 / 2;

    let new_marks = || Marks { stamps: vec![0; 2 * formula.num_vars()], now: 0 };
    let (mut near_hub, mut marks) = (new_marks(), new_marks());
    let (mut cliques, mut candidates) = (Vec::new(), Vec::new());
    for hub in hubs {
        near_hub.reset(edges(hub).iter().map(|edge| edge.0));
        for &(second, index) in edges(hub) {
            if covered[index as usize] || degree(second) > degree(hub) || *ticks > limit {
                continue;
            }
            *ticks += 1 + degree(second) as u64 / 4;
            candidates.extend(edges(second).iter().filter(|edge| near_hub.contains(edge.0)));
            if candidates.is_empty() {
                continue;
            }
            // Literals on edges that no clique has yet are taken first.
            candidates.sort_by_key(|&(_, index): &(Lit, u32)| !covered[index as usize]);
            let mut clique = vec![hub, second];
            while let Some((next, _)) = candidates.pop() {
                clique.push(next);
                marks.reset(edges(next).iter().map(|edge| edge.0));
                candidates.retain(|edge| marks.contains(edge.0));
            }
            marks.reset(clique.iter().copied());
            for &member in &clique {
                *ticks += 2 + degree(member) as u64 / 2;
                for &(other, index) in edges(member) {
                    covered[index as usize] |= marks.contains(other);
                }
            }
            cliques.push(clique);
        }
    }
    cliques
}
