//! The sparsest permutation that two partitions suggest.
//!
//! The guess is that every literal which is in the same cell on both sides stays in place. Those
//! literals then serve as landmarks, by which the few others are matched. So a swap of two rows of
//! a matrix is found at the cost of those rows, with no descent through the columns.

use stalsat_domains::Lit;

use super::partition::Partition;
use super::{Graph, Permutation, combine, scatter};

/// The most rounds of recolouring, and of breaking a tie, in one guess.
const MAX_ROUNDS: usize = 6;

pub(super) struct Guesser {
    /// For each side, the colour of each literal. Between guesses that is its `landmark`, a hash of
    /// its index.
    colours: [Vec<u64>; 2],
    /// For each constraint, its hash and the round in which that was computed.
    hashes: Vec<(u64, u64)>,
    round: u64,
}

fn landmark(lit: Lit) -> u64 {
    scatter(lit.index() as u64)
}

impl Guesser {
    pub(super) fn new(graph: &Graph) -> Guesser {
        let own: Vec<u64> = (0..graph.num_lits()).map(Lit::from_index).map(landmark).collect();
        let hashes = vec![(0, 0); graph.num_constraints()];
        Guesser { colours: [own.clone(), own], hashes, round: 0 }
    }

    /// A permutation of the `movers`, which are in different cells on the two `sides`.
    pub(super) fn guess(
        &mut self,
        graph: &Graph,
        sides: [&Partition; 2],
        movers: &[Lit],
        ticks: &mut u64,
    ) -> Option<Permutation> {
        let mut coloured = sides.map(|side| {
            let by_cell = |&lit: &Lit| (combine(1, side.cell_of(lit) as u64), lit);
            movers.iter().map(by_cell).collect::<Vec<_>>()
        });
        let is_matched = self.pair_up(graph, &mut coloured, ticks);
        for colours in &mut self.colours {
            movers.iter().for_each(|&lit| colours[lit.index()] = landmark(lit));
        }
        let pairs = coloured[0].iter().zip(&coloured[1]).map(|(from, to)| (from.1, to.1));
        is_matched.then(|| Permutation::new(pairs.filter(|(from, _)| from.is_positive())))?
    }

    /// Recolours the movers of both sides until no two have one colour, and sorts them by it.
    fn pair_up(
        &mut self,
        graph: &Graph,
        sides: &mut [Vec<(u64, Lit)>; 2],
        ticks: &mut u64,
    ) -> bool {
        let mut classes = 0;
        for _ in 0..MAX_ROUNDS {
            sides.iter_mut().for_each(|side| side.sort_unstable());
            let [left, right] = sides;
            *ticks += 4 * left.len() as u64;
            if !left.iter().zip(&*right).all(|(from, to)| from.0 == to.0) {
                return false;
            }
            let Some(tie) = left.windows(2).position(|pair| pair[0].0 == pair[1].0) else {
                return true;
            };
            let before = std::mem::replace(&mut classes, left.chunk_by(|a, b| a.0 == b.0).count());
            // Recolouring has told no more movers apart, so one tied pair is matched arbitrarily.
            if classes == before {
                left[tie].0 = scatter(left[tie].0);
                right[tie].0 = left[tie].0;
            }
            for (at, side) in sides.iter_mut().enumerate() {
                self.recolour(graph, at, side, ticks);
            }
        }
        false
    }

    fn recolour(&mut self, graph: &Graph, side: usize, movers: &mut [(u64, Lit)], ticks: &mut u64) {
        let Guesser { colours, hashes, round } = self;
        let colours = &mut colours[side];
        movers.iter().for_each(|&(colour, lit)| colours[lit.index()] = colour);
        *round += 1;
        let sum = |sum: u64, lit: Lit| sum.wrapping_add(colours[lit.index()]);
        for (colour, lit) in movers {
            let mut neighbours = graph.partners(*lit).fold(0, sum);
            for &id in graph.holders(*lit) {
                let (hash, of_round) = &mut hashes[id as usize];
                if std::mem::replace(of_round, *round) != *round {
                    *hash =
                        combine(graph.constraint(id).0.colour(), graph.members(id).fold(0, sum));
                    *ticks += 2;
                }
                neighbours = neighbours.wrapping_add(*hash);
            }
            *ticks += 1 + graph.degree(*lit) as u64 / 2;
            *colour = combine(combine(*colour, colours[(!*lit).index()]), neighbours);
        }
    }
}
