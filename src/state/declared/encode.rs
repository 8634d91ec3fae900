//! Clauses for XOR and counting constraints.
//!
//! An XOR of `n` literals takes about `4n` clauses. A counting constraint takes `O(n log² k)`,
//! where `k` is the smaller of its bound and the number of literals that may be false.

use stalsat_domains::{Formula, Lit};

use super::constraint::{Constraint, Rule};

/// A longer XOR is cut into pieces of this length, each of which takes 2^(n-1) clauses.
const XOR_PIECE: usize = 4;
/// A sequential counter has a cell for each literal and count; past this bound, sorting is smaller.
const MAX_COUNTER_BOUND: usize = 32;

/// The encoding that suits a constraint.
#[derive(Clone, Copy)]
enum Encoding {
    /// Clauses over the constraint's own variables.
    Direct,
    /// A chain of short XORs.
    Pieces,
    /// A sequential counter that allows this many false literals.
    Counter(usize),
    /// A sorting network over the negated literals, of which only one end is built.
    Sorter(End),
}

/// The outputs that are kept of a sorted list, in which true literals come first.
#[derive(Clone, Copy)]
enum End {
    First(usize),
    Last(usize),
}

impl Constraint {
    fn encoding(&self) -> Encoding {
        let Rule::AtLeast(bound) = self.rule else {
            return if self.lits.len() <= XOR_PIECE { Encoding::Direct } else { Encoding::Pieces };
        };
        match self.lits.len().saturating_sub(bound) {
            slack if slack == 0 || bound == 1 => Encoding::Direct,
            slack @ ..=MAX_COUNTER_BOUND => Encoding::Counter(slack),
            slack if slack < bound => Encoding::Sorter(End::First(slack + 1)),
            _ => Encoding::Sorter(End::Last(bound)),
        }
    }

    /// Whether the clauses need no new variable.
    pub(super) fn is_direct(&self) -> bool {
        matches!(self.encoding(), Encoding::Direct)
    }

    /// An upper bound on the number of clauses, and so on the number of new variables.
    pub(super) fn encoded_size(&self) -> usize {
        let per_literal = match self.encoding() {
            Encoding::Direct => 2,
            Encoding::Pieces => 4,
            Encoding::Counter(slack) => 2 * slack + 1,
            Encoding::Sorter(End::First(kept) | End::Last(kept)) => {
                3 * (kept.ilog2() as usize + 3).pow(2) / 4 + 6
            }
        };
        per_literal * self.lits.len().max(1)
    }

    /// The clauses. Their new variables are numbered from `num_vars`, and are declared in them.
    pub(super) fn encode(&self, num_vars: usize) -> Formula {
        let mut encoder = Encoder(Formula::new());
        encoder.0.declare_vars(num_vars);
        let negated = || self.lits.iter().map(|&lit| !lit).collect::<Vec<Lit>>();
        match (self.encoding(), self.rule) {
            (_, Rule::Odd) => encoder.xor(&self.lits),
            (Encoding::Counter(slack), _) => encoder.at_most(slack, &negated()),
            (Encoding::Sorter(end), _) => {
                let sorted = encoder.sort(&negated(), end);
                let one_too_many = if let End::First(kept) = end { kept - 1 } else { 0 };
                encoder.0.add_clause(&[!sorted[one_too_many]]);
            }
            (_, Rule::AtLeast(1)) => encoder.0.add_clause(&self.lits),
            (_, Rule::AtLeast(bound)) if bound > self.lits.len() => encoder.0.add_clause(&[]),
            (_, Rule::AtLeast(_)) => self.lits.iter().for_each(|&lit| encoder.0.add_clause(&[lit])),
        }
        debug_assert!(encoder.0.clauses().len() <= self.encoded_size());
        encoder.0
    }
}

/// Collects the clauses of one constraint.
struct Encoder(Formula);

impl Encoder {
    fn fresh(&mut self) -> Lit {
        self.0.new_var().lit(true)
    }

    /// An odd number of `lits` is true.
    fn xor(&mut self, lits: &[Lit]) {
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
            self.0.add_clause(&clause);
        }
    }

    /// Sinz's sequential counter: `counts[j]` is forced once more than `j` literals so far are true.
    fn at_most(&mut self, bound: usize, lits: &[Lit]) {
        let mut counts: Vec<Lit> = Vec::new();
        for &lit in lits {
            if let Some(&full) = counts.get(bound - 1) {
                self.0.add_clause(&[!full, !lit]);
            }
            let next: Vec<Lit> = (0..bound.min(counts.len() + 1)).map(|_| self.fresh()).collect();
            self.0.add_clause(&[!lit, next[0]]);
            for (j, &count) in counts.iter().enumerate() {
                self.0.add_clause(&[!count, next[j]]);
                if let Some(&more) = next.get(j + 1) {
                    self.0.add_clause(&[!count, !lit, more]);
                }
            }
            counts = next;
        }
    }

    /// One end of Batcher's odd-even merge sort, whose output `j` is forced once more than `j`
    /// literals are true. That end of a merge depends only on the same end of its two inputs
    /// (Asín, Nieuwenhuis, Oliveras and Rodríguez-Carbonell, "Cardinality networks", 2011).
    fn sort(&mut self, lits: &[Lit], end: End) -> Vec<Lit> {
        if lits.len() <= 1 {
            return lits.to_vec();
        }
        let (left, right) = lits.split_at(lits.len() / 2);
        let (left, right) = (self.sort(left, end), self.sort(right, end));
        let mut merged = self.merge(&left, &right);
        match end {
            End::First(kept) => merged.truncate(kept),
            End::Last(kept) => drop(merged.drain(..merged.len().saturating_sub(kept))),
        }
        merged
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
            self.0.add_clause(clause);
        }
        [either, both]
    }
}
