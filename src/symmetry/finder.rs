//! The search for one symmetry that maps a given literal to another.
//!
//! Two partitions start out equal. The literal is individualised on the left and its target on the
//! right, and both are refined. Unless a [guess](super::guess) is then a symmetry, another pair of
//! literals is individualised, with backtracking over the choices on the right.

use stalsat_domains::Lit;

use super::guess::Guesser;
use super::partition::Partition;
use super::{Graph, Permutation, Verifier};

/// A search gives up after so many dead ends.
const MAX_DEAD_ENDS: usize = 24;

/// The ticks spent so far, and when to stop.
pub(crate) struct Effort<'a> {
    pub(crate) ticks: u64,
    pub(crate) limit: u64,
    /// A lower limit, which holds until a symmetry has been found.
    pub(crate) patience: u64,
    pub(crate) must_stop: &'a dyn Fn() -> bool,
}

impl Effort<'_> {
    pub(crate) fn is_spent(&self) -> bool {
        self.ticks >= self.limit.min(self.patience) || (self.must_stop)()
    }
}

/// Finds symmetries of a graph that fix the literals which have been individualised.
pub(crate) struct Finder<'a> {
    pub(crate) graph: &'a Graph,
    /// Between two searches they have the same cells.
    pub(super) left: Partition,
    right: Partition,
    guesser: Guesser,
    verifier: Verifier<'a>,
}

/// A literal that is individualised on the left, and its untried images, the best one last.
struct Choice {
    mark: usize,
    lit: Lit,
    images: Vec<Lit>,
}

impl<'a> Finder<'a> {
    pub(crate) fn new(graph: &'a Graph, effort: &mut Effort) -> Finder<'a> {
        effort.ticks += 4 * graph.size() as u64;
        let left = Partition::new(graph, &mut effort.ticks);
        Finder {
            graph,
            right: left.clone(),
            left,
            guesser: Guesser::new(graph),
            verifier: Verifier::new(graph),
        }
    }

    /// The literals that refinement cannot tell from `lit`. They include its orbit.
    pub(crate) fn peers(&self, lit: Lit) -> impl ExactSizeIterator<Item = Lit> + Clone {
        self.left.lits(self.left.cell_of(lit))
    }

    pub(crate) fn are_peers(&self, a: Lit, b: Lit) -> bool {
        self.left.cell_of(a) == self.left.cell_of(b)
    }

    /// One literal of each cell that has more than one.
    pub(crate) fn representatives(&self) -> impl Iterator<Item = Lit> {
        let cells = self.left.literal_cells(self.graph).filter(|&cell| self.left.len(cell) > 1);
        cells.filter_map(|cell| self.left.lits(cell).next())
    }

    /// From now on, finds only symmetries that fix `lit`.
    pub(crate) fn individualise(&mut self, lit: Lit, effort: &mut Effort) {
        self.left.individualise(lit, self.graph, &mut effort.ticks);
        self.right.individualise(lit, self.graph, &mut effort.ticks);
    }

    /// Takes back what has been individualised since `mark`.
    pub(super) fn undo(&mut self, mark: usize) {
        self.left.undo(mark);
        self.right.undo(mark);
    }

    /// A symmetry that maps `from` to its peer `to`, if one is found.
    pub(crate) fn map(&mut self, from: Lit, to: Lit, effort: &mut Effort) -> Option<Permutation> {
        debug_assert!(from != to && self.are_peers(from, to));
        let base = self.left.mark();
        let found = self.search(Choice { mark: base, lit: from, images: vec![to] }, effort);
        self.undo(base);
        found.filter(|symmetry| symmetry.image(from) == to).inspect(|_| effort.patience = u64::MAX)
    }

    fn search(&mut self, first: Choice, effort: &mut Effort) -> Option<Permutation> {
        let (base, mut path, mut dead_ends) = (first.mark, vec![first], 0);
        while dead_ends < MAX_DEAD_ENDS && !effort.is_spent() {
            let choice = path.last_mut()?;
            let Some(image) = choice.images.pop() else {
                path.pop();
                continue;
            };
            self.undo(choice.mark);
            let left = self.left.individualise(choice.lit, self.graph, &mut effort.ticks);
            let right = self.right.individualise(image, self.graph, &mut effort.ticks);
            if left != right || self.left.mark() != self.right.mark() {
                dead_ends += 1;
                continue;
            }
            let movers = self.movers(base, effort);
            let next = self.next_choice(&movers, base, effort);
            // A guess can cost as much as the whole path so far, so one is made only at a leaf and
            // at depths that are powers of two.
            if (next.is_none() || path.len().is_power_of_two())
                && let Some(symmetry) = self.try_guess(&movers, effort)
            {
                return Some(symmetry);
            }
            dead_ends += usize::from(next.is_none());
            path.extend(next);
        }
        None
    }

    /// The literals that are in different cells on the two sides.
    fn movers(&self, base: usize, effort: &mut Effort) -> Vec<Lit> {
        let mut movers = Vec::new();
        for side in [&self.left, &self.right] {
            for (cell, _) in side.splits_since(base, self.graph) {
                effort.ticks += 1 + side.len(cell) as u64 / 4;
                let differs = |&lit: &Lit| self.left.cell_of(lit) != self.right.cell_of(lit);
                movers.extend(side.lits(cell).filter(differs));
            }
        }
        movers.sort_unstable();
        movers.dedup();
        effort.ticks += (self.left.mark() - base) as u64 / 4 + movers.len() as u64;
        movers
    }

    /// The next pair to individualise, unless each literal is a cell. A mover comes first, since it
    /// must be placed in any case.
    fn next_choice(&self, movers: &[Lit], base: usize, effort: &mut Effort) -> Option<Choice> {
        let (left, right) = (&self.left, &self.right);
        let is_open = |&cell: &usize| left.len(cell) > 1;
        let mover = movers.iter().filter(|&&lit| is_open(&left.cell_of(lit)));
        let lit = mover.copied().min_by_key(|&lit| left.len(left.cell_of(lit))).or_else(|| {
            let recent =
                left.splits_since(base, self.graph).rev().flat_map(|(new, old)| [new, old]);
            let cells = recent.chain(left.literal_cells(self.graph));
            left.lits(cells.inspect(|_| effort.ticks += 1).find(is_open)?).next()
        })?;
        let cell = left.cell_of(lit);
        // The literal that is already mapped to this one would complete a swap.
        let partner = left.lits(right.cell_of(lit)).next();
        let rank =
            |&image: &Lit| (image == lit, Some(image) == partner, left.cell_of(image) != cell);
        let mut images: Vec<Lit> = right.lits(cell).collect();
        effort.ticks += images.len() as u64;
        images.sort_by_key(rank);
        images.drain(..images.len().saturating_sub(MAX_DEAD_ENDS));
        Some(Choice { mark: left.mark(), lit, images })
    }

    fn try_guess(&mut self, movers: &[Lit], effort: &mut Effort) -> Option<Permutation> {
        let (graph, sides) = (self.graph, [&self.left, &self.right]);
        let guess = self.guesser.guess(graph, sides, movers, &mut effort.ticks)?;
        // The guess goes by hashes, so even that it keeps to the cells is checked.
        let keeps_cells = |&lit: &Lit| sides[0].cell_of(lit) == sides[1].cell_of(guess.image(lit));
        (movers.iter().all(keeps_cells) && self.verifier.is_symmetry(&guess, &mut effort.ticks))
            .then_some(guess)
    }
}
