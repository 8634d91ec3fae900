//! A cheap look at whether a formula can have symmetries, which needs no graph.
//!
//! This is colour refinement by hashing. Each round gives every literal a new colour: a hash of its
//! old one and of the colours in its constraints. No symmetry maps a literal to one of another
//! colour, except that a repeated constraint counts each time and can so hide one. A formula
//! without symmetry usually has a colour for each literal after a few rounds, while a symmetric one
//! stops changing.

use stalsat_domains::{Formula, Lit, Var};

use super::combine;
use super::graph::{Kind, constraints};

pub(crate) struct Screen {
    colours: Vec<u64>,
    /// For each literal, whether another has its colour.
    has_peer: Vec<bool>,
    classes: usize,
    /// Whether the last round told no more literals apart.
    pub(crate) is_stable: bool,
}

impl Screen {
    pub(crate) fn new(num_vars: usize) -> Screen {
        let (colours, has_peer) = (vec![0; 2 * num_vars], vec![true; 2 * num_vars]);
        Screen { colours, has_peer, classes: 0, is_stable: false }
    }

    pub(crate) fn num_vars(&self) -> usize {
        self.colours.len() / 2
    }

    /// Whether a symmetry may move `var`, as far as the rounds so far can tell.
    pub(crate) fn may_move(&self, var: Var) -> bool {
        self.has_peer[var.lit(true).index()]
    }

    /// Runs a round on `formula`, with each literal renamed to one of the screen's.
    pub(crate) fn round(
        &mut self,
        formula: &Formula,
        rename: impl Fn(Lit) -> Lit,
        ticks: &mut u64,
    ) {
        let (colours, mut sums) = (&self.colours, vec![0u64; self.colours.len()]);
        let (mut members, mut size) = (Vec::new(), 0);
        for (kind, lits) in constraints(formula) {
            members.clear();
            members.extend(lits.iter().map(|&lit| rename(lit).index()));
            if matches!(kind, Kind::Parity(_)) {
                members.extend(lits.iter().map(|&lit| rename(!lit).index()));
            }
            let sum = members.iter().fold(0u64, |sum, &at| sum.wrapping_add(colours[at] | 1));
            let hash = combine(kind.colour(), sum);
            members.iter().for_each(|&at| sums[at] = sums[at].wrapping_add(hash));
            size += members.len() + 1;
        }
        for (at, colour) in self.colours.iter_mut().enumerate() {
            *colour = combine(combine(*colour, sums[at]), sums[at ^ 1]);
        }
        *ticks += (size / 2 + sums.len() / 2) as u64;
        self.compare(sums, ticks);
    }

    /// Finds the literals that are now alone in their colour. It takes the memory of `buffer`.
    fn compare(&mut self, mut buffer: Vec<u64>, ticks: &mut u64) {
        // A literal's index takes the place of the low bits of its colour.
        const INDEX: u64 = 2 * Var::LIMIT as u64 - 1;
        let unsettled = (0..self.colours.len()).filter(|&at| self.has_peer[at]);
        buffer.clear();
        buffer.extend(unsettled.map(|at| self.colours[at] & !INDEX | at as u64));
        buffer.sort_unstable();
        let mut classes = self.colours.len() - buffer.len();
        for class in buffer.chunk_by(|a, b| a & !INDEX == b & !INDEX) {
            self.has_peer[(class[0] & INDEX) as usize] = class.len() > 1;
            classes += 1;
        }
        self.is_stable = std::mem::replace(&mut self.classes, classes) == classes;
        *ticks += 2 * buffer.len() as u64;
    }
}
