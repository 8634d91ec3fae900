//! The work in one node: joining the branches of short clauses, and choosing the split.
//!
//! A literal *weighs* the more, the more short clauses it is in. A branch is *worth* the weights of
//! the literals that it makes false, and the split is the variable whose two branches have the
//! greatest product of worths.

use super::node::{Propagator, SATISFIED};
use super::{Code, Node, Problem, lits_in};

/// How much a node does to keep the tree small. No style is best on all formulas.
#[derive(Clone, Copy, Debug)]
pub(super) struct Style {
    /// Clauses count if they have at most this many free literals more than the shortest one.
    reach: i16,
    /// A clause weighs this many times as much as one that is a literal longer.
    decay: f32,
    /// Those of them with at most this many free literals are joined.
    joined: i16,
    /// So many variables, those with the heaviest literals, are rated through the binary clauses.
    rated: usize,
    /// So many of the best are then rated by propagation, which also finds failed literals.
    probed: usize,
}

pub(super) const STYLES: [Style; 4] = [
    Style { reach: 1, decay: 4.0, joined: 0, rated: 8, probed: 0 },
    Style { reach: 1, decay: 5.0, joined: 4, rated: 40, probed: 0 },
    Style { reach: 2, decay: 3.0, joined: 3, rated: 30, probed: 10 },
    Style { reach: 6, decay: 2.0, joined: 3, rated: 200, probed: 0 },
];

/// The weight of a shortest clause. No literal's sum overflows, since a problem's clauses are few.
const UNIT: f32 = 256.0;
const MAX_REACH: usize = 8;

pub(super) enum Choice {
    Bottom,
    /// Only binary clauses are left, and none of them is unit.
    Model,
    /// The literal whose branch is worth more, and so should have the smaller tree.
    Split(Code),
}

pub(super) struct Splitter<'a> {
    pub(super) propagator: Propagator<'a>,
    /// The literals that the last choice has made true, without those that propagation has. Each
    /// follows by reverse unit propagation from the node as it was and those before it.
    pub(super) derived: Vec<Code>,
    style: Style,
    /// A clause's weight, by the number of free literals that it has more than the shortest.
    clause_weights: [u32; MAX_REACH + 1],
    short: Vec<u32>,
    /// For each literal, the weights of its short clauses; and their mean over the free literals.
    weights: Vec<u32>,
    mean: u32,
    /// The rating of a variable, and one of its literals.
    candidates: Vec<(u64, Code)>,
    common: Vec<u64>,
    probe: Node,
}

impl<'a> Splitter<'a> {
    pub(super) fn new(problem: &'a Problem, style: Style) -> Splitter<'a> {
        let weight = |more: usize| (UNIT / style.decay.powi(more as i32)).ceil() as u32;
        Splitter {
            propagator: Propagator::new(problem),
            derived: Vec::new(),
            style,
            clause_weights: std::array::from_fn(weight),
            short: Vec::new(),
            weights: vec![0; 2 * problem.num_vars()],
            mean: 0,
            candidates: Vec::new(),
            common: vec![0; problem.width],
            probe: Node::default(),
        }
    }

    /// Strengthens `node` as far as the style goes, and says how to go on from there.
    pub(super) fn choose(&mut self, node: &mut Node) -> Choice {
        self.derived.clear();
        loop {
            let (shortest, known) = (self.find_short(node), self.derived.len());
            if shortest >= SATISFIED {
                return Choice::Model;
            } else if !self.join(node) {
                return Choice::Bottom;
            } else if self.derived.len() > known {
                continue;
            }
            self.weigh(node, shortest);
            self.rate(node);
            if self.style.probed > 0 && !self.probe(node) {
                return Choice::Bottom;
            }
            match self.candidates.iter().filter(|it| node.is_free(it.1)).max() {
                Some(&(_, lit)) => return Choice::Split(lit),
                None => debug_assert!(self.derived.len() > known),
            }
        }
    }

    /// Lists the clauses within reach, and returns the least count of any clause.
    fn find_short(&mut self, node: &Node) -> i16 {
        const CHUNK: usize = 16;
        let shortest = node.counts.iter().fold(SATISFIED, |least, &count| least.min(count));
        let longest = (shortest + self.style.reach).min(SATISFIED - 1);
        self.short.clear();
        for (first, counts) in (0..).step_by(CHUNK).zip(node.counts.chunks(CHUNK)) {
            // Both loops are free of branches, and the first is vectorised.
            if counts.iter().fold(false, |any, &count| any | (count <= longest)) {
                let (mut found, mut len) = ([0; CHUNK], 0);
                for (clause, &count) in (first..).zip(counts) {
                    found[len % CHUNK] = clause;
                    len += usize::from(count <= longest);
                }
                self.short.extend_from_slice(&found[..len]);
                self.propagator.steps += 2 * CHUNK as u64;
            }
        }
        self.propagator.steps += 50 + node.counts.len() as u64 / 4;
        shortest
    }

    /// Makes true what all free literals of a short clause imply. Returns false on a conflict.
    fn join(&mut self, node: &mut Node) -> bool {
        let problem = self.propagator.problem;
        for clause in self.short.iter().map(|&clause| clause as usize) {
            if node.counts[clause] > self.style.joined {
                continue;
            }
            self.common.iter_mut().zip(&node.trues).for_each(|(word, trues)| *word = !trues);
            let lits = problem.clauses.get(clause);
            self.propagator.steps += 20 + 2 * lits.len() as u64;
            let agree = lits.iter().filter(|&&lit| !node.is_true(lit ^ 1)).all(|&lit| {
                self.propagator.steps += 5 + problem.width as u64 / 2;
                let words = self.common.iter_mut().zip(problem.implied(lit));
                let any = words.fold(0, |any, (word, implied)| {
                    *word &= implied;
                    any | *word
                });
                any != 0
            });
            let mut is_consistent = true;
            for (at, &word) in self.common.iter().enumerate().take_while(|_| agree) {
                lits_in(at, word).for_each(|lit| {
                    if is_consistent && !node.is_true(lit) {
                        self.derived.push(lit);
                        is_consistent = self.propagator.assign(node, lit);
                    }
                });
            }
            if !is_consistent {
                return false;
            }
        }
        true
    }

    /// Sums the weights of the literals. Those of the false ones are summed too, and never read.
    fn weigh(&mut self, node: &Node, shortest: i16) {
        let (weights, mut total) = (&mut self.weights[..], 0);
        weights.fill(0);
        for clause in self.short.iter().map(|&clause| clause as usize) {
            let (count, lits) = (node.counts[clause], self.propagator.problem.clauses.get(clause));
            let weight = self.clause_weights[(count - shortest) as usize];
            total += u64::from(weight) * count as u64;
            lits.iter().for_each(|&lit| weights[usize::from(lit)] += weight);
            self.propagator.steps += 8 + lits.len() as u64;
        }
        self.mean = 1 + (total / (2 * node.num_free as u64)) as u32;
    }

    /// What making `lit` true adds to the worth of a branch.
    #[inline]
    fn gain(&self, lit: Code) -> u64 {
        u64::from(self.weights[usize::from(lit ^ 1)] + self.mean / 2)
    }

    /// Finds the candidates, and rates each by what its literals imply through binary clauses.
    fn rate(&mut self, node: &Node) {
        self.candidates.clear();
        node.for_each_free(|lit| {
            let [a, b] = [lit, lit + 1].map(|lit| self.weights[usize::from(lit)]);
            if a + b > 0 {
                self.candidates.push((u64::from(a + self.mean) * u64::from(b + self.mean), lit));
            }
        });
        self.propagator.steps += (4 * node.num_free + 8 * self.candidates.len()) as u64;
        keep_best(&mut self.candidates, self.style.rated);
        for at in 0..self.candidates.len() {
            let (lit, mut steps) = (self.candidates[at].1, 0);
            let worths = [lit, lit ^ 1].map(|lit| {
                let (implied, mut worth) = (self.propagator.problem.implied(lit), 0);
                for (at, (implied, trues)) in implied.iter().zip(&node.trues).enumerate() {
                    lits_in(at, implied & !trues).for_each(|lit| {
                        worth += self.gain(lit);
                        steps += 6;
                    });
                }
                worth
            });
            self.propagator.steps += 10 + steps + 3 * node.trues.len() as u64;
            self.candidates[at] = rating(lit, worths);
        }
    }

    /// Rates the best candidates by propagation, and drops the rest. Returns false on a conflict.
    fn probe(&mut self, node: &mut Node) -> bool {
        keep_best(&mut self.candidates, self.style.probed);
        self.candidates.sort_unstable_by(|a, b| b.cmp(a));
        for at in 0..self.candidates.len() {
            let (split, mut worths) = (self.candidates[at].1, [0; 2]);
            for (lit, worth) in [split, split ^ 1].into_iter().zip(&mut worths) {
                if !node.is_free(lit) {
                    break;
                } else if self.propagator.branch(node, lit, &mut self.probe) {
                    *worth = self.propagator.assigned.iter().map(|&lit| self.gain(lit)).sum();
                } else {
                    self.derived.push(lit ^ 1);
                    if !self.propagator.assign(node, lit ^ 1) {
                        return false;
                    }
                }
            }
            self.candidates[at] = rating(split, worths);
        }
        true
    }
}

/// A candidate, given the `worths` of the branches of `lit` and of its negation.
#[inline]
fn rating(lit: Code, [own, other]: [u64; 2]) -> (u64, Code) {
    ((own + 1).saturating_mul(other + 1), if own > other { lit } else { lit ^ 1 })
}

fn keep_best(candidates: &mut Vec<(u64, Code)>, count: usize) {
    if candidates.len() > count {
        candidates.select_nth_unstable_by(count, |a, b| b.0.cmp(&a.0));
        candidates.truncate(count);
    }
}
