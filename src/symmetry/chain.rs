//! A stabiliser chain: an order of the variables that can move, and generators to go with it.
//!
//! Each level individualises one literal, its *base*. The symmetries of a level fix the bases of all
//! earlier levels, and with them every literal that was by then a cell of its own. The order lists
//! the variables as they become fixed, so that it runs along the rows of a matrix however the
//! formula numbers them.
//!
//! Each base is first mapped to the peer that comes next in the order. Where rows are
//! interchangeable, that finds the swaps of neighbouring rows, whose lex-leader constraints sort the
//! rows. The swaps of the other pairs are their conjugates, and cost no search.

use std::cmp::Reverse;

use rustc_hash::FxHashSet;
use stalsat_domains::Lit;

use super::{Effort, Finder, Graph, Orbit, Permutation};

/// The most bases that are individualised.
const MAX_LEVELS: usize = 2000;
/// The peers of a base are given up once so many of them in a row could not be reached.
const MAX_MISSES: usize = 4;
/// The most conjugates in all, and the most variables that they move together.
const MAX_CONJUGATES: usize = 1000;
const MAX_CONJUGATE_MOVES: usize = 200_000;

#[derive(Default)]
pub(crate) struct Chain {
    /// One literal of each variable that a level has fixed, in the sign that implies more.
    pub(crate) order: Vec<Lit>,
    /// The symmetries, those of the last level first.
    pub(crate) generators: Vec<Permutation>,
    /// The base of each level, and the number of generators of that level and the later ones.
    pub(crate) levels: Vec<(Lit, usize)>,
}

/// How many literals follow from `lit` by binary clauses, and how many other constraints have its
/// negation.
fn strength(graph: &Graph, lit: Lit) -> (usize, usize) {
    (graph.partners(!lit).len(), graph.holders(!lit).len())
}

impl Chain {
    /// Builds as much of the chain as the `effort` allows, for the group that `finder` looks in.
    /// The variables with the most `heat` come first, where the shape of the group leaves a choice.
    pub(crate) fn new(finder: &mut Finder, heat: &[u64], effort: &mut Effort) -> Chain {
        let mut chain = Chain::default();
        let marks = chain.descend(finder, heat, effort);
        let mut ranks = vec![usize::MAX; finder.graph.num_lits() / 2];
        chain.order.iter().zip(0..).for_each(|(lit, rank)| ranks[lit.var().index()] = rank);
        let conjugates = (MAX_CONJUGATES / marks.len().max(1)).max(1);
        let mut room = MAX_CONJUGATE_MOVES;
        for (level, &mark) in marks.iter().enumerate().rev() {
            finder.undo(mark);
            let (base, later) = (chain.levels[level].0, chain.generators.len());
            if !effort.is_spent() {
                let mut peers: Vec<Lit> = finder.peers(base).collect();
                peers.sort_unstable_by_key(|lit| (ranks[lit.var().index()], *lit));
                effort.ticks += 4 * peers.len() as u64;
                chain.connect(base, &peers, finder, effort);
                chain.conjugate(base, later, conjugates, &mut room, effort);
            }
            chain.levels[level].1 = chain.generators.len();
        }
        chain
    }

    /// Chooses the bases and the order. Returns the finder's mark before each level.
    fn descend(&mut self, finder: &mut Finder, heat: &[u64], effort: &mut Effort) -> Vec<usize> {
        let (graph, mut marks) = (finder.graph, Vec::new());
        let (mut recent, mut is_listed) = (Vec::new(), vec![false; graph.num_lits() / 2]);
        let heat = mean_heat(finder, heat);
        // Most of the effort is kept for the symmetries.
        let until = effort.ticks + effort.limit.saturating_sub(effort.ticks) / 3;
        while marks.len() < MAX_LEVELS
            && effort.ticks < until
            && !effort.is_spent()
            && let Some(base) = next_base(finder, &recent, &heat, effort)
        {
            let mark = finder.left.mark();
            finder.individualise(base, effort);
            marks.push(mark);
            self.levels.push((base, 0));
            let cells = &finder.left;
            recent = cells.splits_since(mark, graph).flat_map(|(new, old)| [new, old]).collect();
            recent.sort_unstable();
            recent.dedup();
            let alone = recent.iter().filter(|&&cell| cells.len(cell) == 1);
            let mut fixed: Vec<Lit> = alone.flat_map(|&cell| cells.lits(cell)).collect();
            fixed.sort_by_key(|lit| Reverse(heat[lit.index()]));
            let signed =
                fixed.into_iter().map(|lit| lit ^ (strength(graph, !lit) > strength(graph, lit)));
            for lit in [base].into_iter().chain(signed) {
                if !std::mem::replace(&mut is_listed[lit.var().index()], true) {
                    self.order.push(lit);
                }
            }
        }
        marks
    }

    /// Adds symmetries until the orbit of `base` has all of its `peers` that can be reached.
    fn connect(&mut self, base: Lit, peers: &[Lit], finder: &mut Finder, effort: &mut Effort) {
        let (mut orbit, mut misses) = (None::<Orbit>, 0);
        for &peer in peers.iter().filter(|&&peer| peer != base) {
            if misses == MAX_MISSES || effort.is_spent() {
                return;
            } else if orbit.as_ref().is_some_and(|orbit| orbit.contains(peer)) {
                continue;
            }
            let found = finder.map(base, peer, effort);
            misses = if found.is_some() { 0 } else { misses + 1 };
            self.generators.extend(found);
            // Most levels of a long chain have two peers, and need no orbit.
            if peers.len() > 2 && misses == 0 {
                let orbit = orbit.get_or_insert_with(|| Orbit::new(base, &[], &mut 0));
                orbit.extend(&self.generators, &mut effort.ticks);
            }
        }
    }

    /// Adds up to `count` conjugates of this level's symmetries by the first `later` generators,
    /// which are those of the later levels. Each conjugate maps `base` to a further peer, and the
    /// number of variables that it moves is taken from `room`.
    fn conjugate(
        &mut self,
        base: Lit,
        later: usize,
        count: usize,
        room: &mut usize,
        effort: &mut Effort,
    ) {
        let own = self.generators[later..].iter();
        let mut reached: FxHashSet<Lit> = own.map(|it| it.image(base)).collect();
        let (mut next, end) = (later, self.generators.len() + count);
        while next < self.generators.len() && !effort.is_spent() {
            let (image, size) =
                (self.generators[next].image(base), self.generators[next].moves().len());
            effort.ticks += later as u64;
            for by in (0..later).rev() {
                if self.generators.len() == end || size > *room {
                    return;
                } else if reached.insert(self.generators[by].image(image)) {
                    self.generators.push(self.generators[next].conjugate(&self.generators[by]));
                    *room -= size;
                    effort.ticks += 4 * size as u64;
                }
            }
            next += 1;
        }
    }
}

/// For each literal, the mean `heat` of its peers' variables, in sixteenths. Unlike a variable's
/// own heat, that is the same for all its images.
fn mean_heat(finder: &Finder, heat: &[u64]) -> Vec<u64> {
    let mut means = vec![0; finder.graph.num_lits()];
    for peers in finder.representatives().map(|lit| finder.peers(lit)) {
        let sum: u64 = peers.clone().filter_map(|lit| heat.get(lit.var().index())).sum();
        let mean = 16 * sum / peers.len() as u64;
        peers.for_each(|lit| means[lit.index()] = mean);
    }
    means
}

/// The base of the next level. It is from the smallest of the cells that the last level has split,
/// which completes a row before it starts another, or else from the hottest cell.
fn next_base(finder: &Finder, recent: &[usize], heat: &[u64], effort: &mut Effort) -> Option<Lit> {
    let (graph, cells) = (finder.graph, &finder.left);
    let member = |cell: usize| cells.lits(cell).next().filter(|_| cells.len(cell) > 1);
    let size = |&lit: &Lit| finder.peers(lit).len();
    let merit = |&lit: &Lit| Reverse((heat[lit.index()], strength(graph, lit)));
    let near = recent.iter().filter_map(|&cell| member(cell));
    near.min_by_key(|lit| (size(lit), merit(lit))).or_else(|| {
        let all = cells.literal_cells(graph).inspect(|_| effort.ticks += 1).filter_map(member);
        all.min_by_key(|lit| (Reverse(heat[lit.index()]), size(lit), merit(lit)))
    })
}
