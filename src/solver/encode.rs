//! Clauses for XOR and counting constraints, so that every strategy can work on them.
//! The domains get the constraints themselves as well.

use stalsat_domains::{Lit, Var};

use crate::state::State;

/// A longer XOR is cut into pieces of this length, each of which takes 2^(n-1) clauses.
const XOR_PIECE: usize = 4;
/// A sequential counter has a cell for each literal and count; past this bound, sorting is smaller.
const MAX_COUNTER_BOUND: usize = 32;

/// Collects the clauses of constraints, and the variables that they add.
pub(super) struct Encoder {
    first_new: usize,
    new_vars: usize,
    clauses: stalsat_domains::Formula,
}

impl Encoder {
    pub(super) fn new(state: &State) -> Encoder {
        Encoder { first_new: state.num_vars(), new_vars: 0, clauses: Default::default() }
    }

    pub(super) fn add_to(self, state: &mut State) {
        state.add_vars(std::iter::repeat_n(None, self.new_vars));
        self.clauses.clauses().for_each(|clause| state.add_given(clause.iter().copied()));
    }

    fn fresh(&mut self) -> Lit {
        self.new_vars += 1;
        Var::new(self.first_new + self.new_vars - 1).lit(true)
    }

    /// An odd number of `lits` is true.
    pub(super) fn xor(&mut self, lits: &[Lit]) {
        let mut lits = lits.to_vec();
        while lits.len() > XOR_PIECE {
            let mut piece = lits.split_off(lits.len() - (XOR_PIECE - 1));
            let parity = self.fresh();
            piece.push(!parity);
            self.short_xor(&piece);
            lits.push(parity);
        }
        self.short_xor(&lits);
    }

    fn short_xor(&mut self, lits: &[Lit]) {
        for even in (0..1u32 << lits.len()).filter(|subset| subset.count_ones() % 2 == 0) {
            let clause: Vec<Lit> =
                lits.iter().enumerate().map(|(at, &lit)| lit ^ (even >> at & 1 == 1)).collect();
            self.clauses.add_clause(&clause);
        }
    }

    /// At least `bound` of `lits` are true.
    pub(super) fn at_least(&mut self, bound: usize, lits: &[Lit]) {
        let negated: Vec<Lit> = lits.iter().map(|&lit| !lit).collect();
        match (bound, lits.len().checked_sub(bound)) {
            (0, _) => {}
            (_, None) => self.clauses.add_clause(&[]),
            (1, _) => self.clauses.add_clause(lits),
            (_, Some(0)) => lits.iter().for_each(|&lit| self.clauses.add_clause(&[lit])),
            (_, Some(slack @ ..=MAX_COUNTER_BOUND)) => self.at_most(slack, &negated),
            (_, Some(slack)) => {
                let counts = self.sort(&negated);
                self.clauses.add_clause(&[!counts[slack]]);
            }
        }
    }

    /// Sinz's sequential counter: `counts[j]` is forced once more than `j` literals so far are true.
    fn at_most(&mut self, bound: usize, lits: &[Lit]) {
        let mut counts: Vec<Lit> = Vec::new();
        for &lit in lits {
            if let Some(&full) = counts.get(bound - 1) {
                self.clauses.add_clause(&[!full, !lit]);
            }
            let next: Vec<Lit> = (0..bound.min(counts.len() + 1)).map(|_| self.fresh()).collect();
            self.clauses.add_clause(&[!lit, next[0]]);
            for (j, &count) in counts.iter().enumerate() {
                self.clauses.add_clause(&[!count, next[j]]);
                if let Some(&more) = next.get(j + 1) {
                    self.clauses.add_clause(&[!count, !lit, more]);
                }
            }
            counts = next;
        }
    }

    /// Batcher's odd-even merge sort: output `j` is forced once more than `j` literals are true.
    fn sort(&mut self, lits: &[Lit]) -> Vec<Lit> {
        if lits.len() <= 1 {
            return lits.to_vec();
        }
        let (left, right) = lits.split_at(lits.len() / 2);
        let (left, right) = (self.sort(left), self.sort(right));
        self.merge(&left, &right)
    }

    fn merge(&mut self, a: &[Lit], b: &[Lit]) -> Vec<Lit> {
        match (a, b) {
            ([], rest) | (rest, []) => rest.to_vec(),
            (&[a], &[b]) => self.compare(a, b).to_vec(),
            _ => {
                let half = |lits: &[Lit], from| {
                    lits.iter().copied().skip(from).step_by(2).collect::<Vec<_>>()
                };
                let (even, odd) =
                    (self.merge(&half(a, 0), &half(b, 0)), self.merge(&half(a, 1), &half(b, 1)));
                let mut merged = vec![even[0]];
                for at in 0..odd.len().max(even.len() - 1) {
                    match (odd.get(at), even.get(at + 1)) {
                        (Some(&x), Some(&y)) => merged.extend(self.compare(x, y)),
                        (x, y) => merged.extend(x.or(y)),
                    }
                }
                merged
            }
        }
    }

    fn compare(&mut self, a: Lit, b: Lit) -> [Lit; 2] {
        let (either, both) = (self.fresh(), self.fresh());
        for clause in [&[!a, either][..], &[!b, either], &[!a, !b, both]] {
            self.clauses.add_clause(clause);
        }
        [either, both]
    }
}
