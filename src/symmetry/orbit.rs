//! The orbit of a literal under some symmetries, as a tree that says how each member is reached
//! (a Schreier tree).

use rustc_hash::FxHashMap;
use stalsat_domains::{Lit, Var};

use super::Permutation;

/// The generator with this index maps `from` to `to`.
#[derive(Clone, Copy)]
pub(crate) struct Link {
    pub(crate) from: Lit,
    pub(crate) to: Lit,
    pub(crate) generator: usize,
}

pub(crate) struct Orbit {
    /// One link to each member but the root. Each starts at the root or at the end of an earlier
    /// one.
    pub(crate) links: Vec<Link>,
    /// For each member, how many links there were once it had been reached.
    members: FxHashMap<Lit, usize>,
    /// For each variable, the generators that move it and the images of its positive literal.
    moves: FxHashMap<Var, Vec<(usize, Lit)>>,
    /// The number of generators so far.
    known: usize,
}

impl Orbit {
    pub(crate) fn new(root: Lit, generators: &[Permutation], ticks: &mut u64) -> Orbit {
        let (members, moves) = ([(root, 0)].into_iter().collect(), FxHashMap::default());
        let mut orbit = Orbit { links: Vec::new(), members, moves, known: 0 };
        orbit.extend(generators, ticks);
        orbit
    }

    pub(crate) fn contains(&self, lit: Lit) -> bool {
        self.members.contains_key(&lit)
    }

    /// Takes in the `generators` that have come since the last time.
    pub(crate) fn extend(&mut self, generators: &[Permutation], ticks: &mut u64) {
        let mut pending = Vec::new();
        for (generator, permutation) in generators.iter().enumerate().skip(self.known) {
            *ticks += 4 * permutation.moves().len() as u64;
            for &(var, image) in permutation.moves() {
                self.moves.entry(var).or_default().push((generator, image));
                for (from, to) in [(var.lit(true), image), (var.lit(false), !image)] {
                    pending.extend(self.contains(from).then_some(Link { from, to, generator }));
                }
            }
        }
        self.known = generators.len();
        let mut next = 0;
        while let Some(&link) = pending.get(next) {
            next += 1;
            *ticks += 1;
            if !self.contains(link.to) {
                self.links.push(link);
                self.members.insert(link.to, self.links.len());
                let from = link.to;
                for &(generator, image) in &self.moves[&from.var()] {
                    pending.push(Link { from, to: image ^ !from.is_positive(), generator });
                }
            }
        }
    }

    /// The links on the paths from the root to these members, in their order.
    pub(crate) fn paths_to(&self, targets: &[Lit]) -> Vec<Link> {
        let mut is_needed = vec![false; self.links.len() + 1];
        targets.iter().for_each(|target| is_needed[self.members[target]] = true);
        for (at, link) in self.links.iter().enumerate().rev() {
            is_needed[self.members[&link.from]] |= is_needed[at + 1];
        }
        self.links.iter().zip(&is_needed[1..]).filter(|it| *it.1).map(|it| *it.0).collect()
    }
}
