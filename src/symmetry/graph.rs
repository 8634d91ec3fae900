//! A formula as a graph whose automorphisms are its symmetries.
//!
//! The first vertices are the literals, by index. A clause of two literals is an edge between them,
//! and every other constraint is a vertex with edges to its literals. An XOR has edges to both
//! literals of each variable, so the graph cannot see its parity: the
//! [`Verifier`](super::Verifier) does.
//! Negation is no edge; refinement follows it directly.

use std::ops::Range;

use rustc_hash::FxHashMap;
use stalsat_domains::internal::{Lists, normalize};
use stalsat_domains::{Formula, Lit};

use super::{combine, scatter};

/// What a constraint asks of its literals. A clause asks for at least one.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    AtLeast(u32),
    /// Its literals are positive, and this says whether an odd number of them is true.
    Parity(bool),
}

impl Kind {
    /// The colour of a constraint's vertex. Constraints that a symmetry can exchange have the same
    /// one, so it leaves out the parity of an XOR, which negating a variable changes.
    pub(super) fn colour(self) -> u64 {
        if let Kind::AtLeast(bound) = self { u64::from(bound) + 1 } else { 0 }
    }
}

/// The constraints of `formula`, as they were added.
pub(super) fn constraints(formula: &Formula) -> impl Iterator<Item = (Kind, &[Lit])> {
    (formula.clauses().map(|lits| (Kind::AtLeast(1), lits)))
        .chain(
            formula
                .at_least()
                .map(|(bound, lits)| (Kind::AtLeast(bound.min(lits.len() + 1) as u32), lits)),
        )
        .chain(formula.xors().map(|lits| (Kind::Parity(true), lits)))
}

/// Sorts a constraint's literals and drops what says nothing. Returns `None` for a tautology.
pub(super) fn normal_form(kind: Kind, lits: &mut Vec<Lit>) -> Option<Kind> {
    match kind {
        Kind::AtLeast(1) => normalize(lits).then_some(kind),
        Kind::AtLeast(_) => {
            lits.sort_unstable();
            Some(kind)
        }
        Kind::Parity(is_odd) => {
            let negated = lits.iter().filter(|lit| !lit.is_positive()).count();
            lits.sort_unstable();
            let runs = lits.chunk_by(|a, b| a.var() == b.var()).filter(|run| run.len() % 2 == 1);
            *lits = runs.map(|run| run[0].var().lit(true)).collect();
            Some(Kind::Parity(is_odd ^ (negated % 2 == 1)))
        }
    }
}

fn fingerprint(kind: Kind, lits: &[Lit]) -> u64 {
    let start = combine(kind.colour(), u64::from(kind == Kind::Parity(true)));
    lits.iter().fold(start, |hash, lit| hash.wrapping_add(scatter(lit.index() as u64)))
}

#[derive(Default)]
pub(crate) struct Graph {
    num_lits: usize,
    /// The constraints that are vertices, in normal form and each once.
    constraints: Vec<(Kind, Range<u32>)>,
    lits: Vec<Lit>,
    /// For each fingerprint, the first constraint that has it.
    table: FxHashMap<u64, u32>,
    /// For each literal, the other literal of each of its binary clauses, each once.
    binaries: Lists<u32>,
    /// For each literal, the constraints that it has an edge to.
    occurrences: Lists<u32>,
}

impl Graph {
    /// The graph of `formula`, with each literal renamed to one of `num_vars` variables.
    pub(crate) fn new(formula: &Formula, num_vars: usize, rename: impl Fn(Lit) -> Lit) -> Graph {
        let mut graph = Graph { num_lits: 2 * num_vars, ..Graph::default() };
        let (mut edges, mut lits) = (Vec::new(), Vec::new());
        for (kind, given) in constraints(formula) {
            lits.clear();
            lits.extend(given.iter().map(|&lit| rename(lit)));
            match (normal_form(kind, &mut lits), &lits[..]) {
                (None, _) => {}
                (Some(Kind::AtLeast(1)), &[a, b]) => edges.push([a, b].map(|it| it.index() as u32)),
                (Some(kind), lits) => graph.add(kind, lits),
            }
        }
        edges.sort_unstable();
        edges.dedup();
        let arcs = edges.iter().flat_map(|&[a, b]| [(a as usize, b), (b as usize, a)]);
        graph.binaries = Lists::new(graph.num_lits, arcs);
        let ids = 0..graph.constraints.len() as u32;
        let arcs = ids.flat_map(|id| graph.members(id).map(move |lit| (lit.index(), id)));
        graph.occurrences = Lists::new(graph.num_lits, arcs);
        graph
    }

    fn add(&mut self, kind: Kind, lits: &[Lit]) {
        let id = self.constraints.len() as u32;
        let first = *self.table.entry(fingerprint(kind, lits)).or_insert(id);
        if first == id || self.constraint(first) != (kind, lits) {
            let start = self.lits.len() as u32;
            self.lits.extend_from_slice(lits);
            self.constraints.push((kind, start..self.lits.len() as u32));
        }
    }

    #[inline]
    pub(crate) fn num_lits(&self) -> usize {
        self.num_lits
    }

    pub(super) fn num_constraints(&self) -> usize {
        self.constraints.len()
    }

    /// The number of literals in all constraints.
    pub(crate) fn size(&self) -> usize {
        self.lits.len() + self.binaries.size()
    }

    #[inline]
    pub(super) fn constraint(&self, id: u32) -> (Kind, &[Lit]) {
        let (kind, range) = &self.constraints[id as usize];
        (*kind, &self.lits[range.start as usize..range.end as usize])
    }

    /// The literals that a constraint has an edge to.
    #[inline]
    pub(super) fn members(&self, id: u32) -> impl Iterator<Item = Lit> + Clone {
        let (kind, lits) = self.constraint(id);
        let negated = if matches!(kind, Kind::Parity(_)) { lits } else { &[] };
        lits.iter().copied().chain(negated.iter().map(|&lit| !lit))
    }

    /// The other literal of each binary clause that has `lit`.
    #[inline]
    pub(crate) fn partners(&self, lit: Lit) -> impl ExactSizeIterator<Item = Lit> {
        self.binaries.get(lit.index()).iter().map(|&index| Lit::from_index(index as usize))
    }

    /// The constraints, other than binary clauses, that have an edge to `lit`.
    #[inline]
    pub(super) fn holders(&self, lit: Lit) -> &[u32] {
        self.occurrences.get(lit.index())
    }

    /// The clauses that have `lit`, other than the binary ones.
    pub(crate) fn long_clauses(&self, lit: Lit) -> impl Iterator<Item = &[Lit]> {
        let constraints = self.holders(lit).iter().map(|&id| self.constraint(id));
        constraints.filter(|&(kind, _)| kind == Kind::AtLeast(1)).map(|(_, lits)| lits)
    }

    pub(crate) fn degree(&self, lit: Lit) -> usize {
        self.partners(lit).len() + self.holders(lit).len()
    }

    /// Whether there is this constraint, which must be in normal form and no binary clause.
    pub(super) fn has(&self, kind: Kind, lits: &[Lit]) -> bool {
        let found = self.table.get(&fingerprint(kind, lits));
        found.is_some_and(|&id| self.constraint(id) == (kind, lits))
    }
}
