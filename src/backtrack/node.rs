//! A node of the tree, and unit propagation in it.
//!
//! A node is small enough to be copied for each branch, so nothing is ever undone.

use stalsat_domains::Lit;

use super::{Code, EVEN_BITS, Problem, lits_in};

/// The count of a satisfied clause is at least this. Satisfying it sets two bits, so that the count
/// stays this high however many of its literals become false afterwards.
pub(super) const SATISFIED: i16 = 0x4000;
const SATISFIED_BITS: i16 = 0x6000;

/// A partial assignment that is closed under unit propagation.
#[derive(Clone, Default)]
pub(super) struct Node {
    /// The set of true literals. The bits past the last variable make theirs look assigned.
    pub(super) trues: Vec<u64>,
    /// For each long clause, the number of its literals that are not false.
    pub(super) counts: Vec<i16>,
    pub(super) num_free: usize,
}

impl Node {
    /// The node in which the problem's assumptions hold, unless propagation refutes them.
    pub(super) fn root(problem: &Problem) -> Option<Node> {
        let counts = (0..problem.num_clauses).map(|at| problem.clauses.get(at).len() as i16);
        let (trues, num_free) = (vec![0; problem.width], problem.num_vars());
        let mut node = Node { trues, counts: counts.collect(), num_free };
        if !num_free.is_multiple_of(32) {
            node.trues[num_free / 32] = EVEN_BITS << (2 * num_free % 64);
        }
        let mut propagator = Propagator::new(problem);
        problem.units.iter().all(|&lit| propagator.assign(&mut node, lit)).then_some(node)
    }

    #[inline]
    pub(super) fn is_true(&self, lit: Code) -> bool {
        self.trues[usize::from(lit / 64)] >> (lit % 64) & 1 == 1
    }

    #[inline]
    pub(super) fn is_free(&self, lit: Code) -> bool {
        self.trues[usize::from(lit / 64)] >> (lit & 62) & 3 == 0
    }

    /// The true literals, as the search numbers them.
    pub(super) fn lits(&self, problem: &Problem) -> Vec<Lit> {
        let codes = (0..2 * problem.num_vars() as Code).filter(|&lit| self.is_true(lit));
        codes.map(|lit| problem.lit(lit)).collect()
    }

    /// Calls `visit` with the first literal of each free variable.
    #[inline]
    pub(super) fn for_each_free(&self, mut visit: impl FnMut(Code)) {
        for (at, &word) in self.trues.iter().enumerate() {
            lits_in(at, !(word | word >> 1) & EVEN_BITS).for_each(&mut visit);
        }
    }
}

/// Assigns literals in the nodes of one problem, and counts the work.
pub(super) struct Propagator<'a> {
    pub(super) problem: &'a Problem,
    /// The literals that the last call of `assign` has made true.
    pub(super) assigned: Vec<Code>,
    units: Vec<u32>,
    /// The words and list entries that have been read or written.
    pub(super) steps: u64,
}

/// So many steps take about as long as a tick of the learning search.
const STEPS_PER_TICK: u64 = 16;

impl<'a> Propagator<'a> {
    pub(super) fn new(problem: &'a Problem) -> Propagator<'a> {
        Propagator { problem, assigned: Vec::new(), units: Vec::new(), steps: 0 }
    }

    /// The ticks since the last call.
    #[inline]
    pub(super) fn take_ticks(&mut self) -> u64 {
        1 + std::mem::take(&mut self.steps) / STEPS_PER_TICK
    }

    /// Makes `branch` a copy of `node` in which `lit` is true. Returns false on a conflict.
    #[inline]
    pub(super) fn branch(&mut self, node: &Node, lit: Code, branch: &mut Node) -> bool {
        branch.trues.clone_from(&node.trues);
        branch.counts.clone_from(&node.counts);
        branch.num_free = node.num_free;
        self.steps += 20 + node.counts.len() as u64 / 16;
        self.assign(branch, lit)
    }

    /// Makes `lit` true and propagates. Returns false on a conflict, and `node` is then of no use.
    pub(super) fn assign(&mut self, node: &mut Node, lit: Code) -> bool {
        let problem = self.problem;
        self.assigned.clear();
        self.units.clear();
        if !self.imply(node, lit) {
            return false;
        }
        let mut next = 0;
        while let Some(&lit) = self.assigned.get(next) {
            next += 1;
            let satisfied = problem.occurrences.get(usize::from(lit));
            let shortened = problem.occurrences.get(usize::from(lit ^ 1));
            self.steps += 20 + (satisfied.len() + shortened.len()) as u64;
            let counts = &mut node.counts[..];
            satisfied.iter().for_each(|&clause| counts[clause as usize] |= SATISFIED_BITS);
            for &clause in shortened {
                counts[clause as usize] -= 1;
                if counts[clause as usize] == 1 {
                    self.units.push(clause);
                }
            }
            // The counts lag behind the set of true literals, so the last one may have a value.
            while let Some(clause) = self.units.pop() {
                let lits = problem.clauses.get(clause as usize);
                self.steps += 20 + lits.len() as u64;
                match lits.iter().find(|&&lit| !node.is_true(lit ^ 1)) {
                    Some(&unit) if node.is_true(unit) || self.imply(node, unit) => {}
                    _ => return false,
                }
            }
        }
        node.num_free -= self.assigned.len();
        true
    }

    /// Adds to the true literals all that `lit` implies through binary clauses.
    #[inline]
    fn imply(&mut self, node: &mut Node, lit: Code) -> bool {
        let mut clashes = 0;
        for (at, (word, &implied)) in
            node.trues.iter_mut().zip(self.problem.implied(lit)).enumerate()
        {
            lits_in(at, implied & !*word).for_each(|lit| self.assigned.push(lit));
            *word |= implied;
            clashes |= *word & *word >> 1;
        }
        self.steps += 10 + 3 * node.trues.len() as u64;
        clashes & EVEN_BITS == 0
    }
}
