//! The tree of clauses that recursive bisection of the clause-variable graph gives.
//!
//! METIS has a fixed cost for each call, so it cuts only the large parts. A small part is built
//! bottom-up instead, by pairing the two subtrees that have the fewest variables together.

use std::cmp::Reverse;

use petgraph::csr::Csr;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;

use super::bisect::{Bipartite, Idx, bisect};
use crate::Formula;

/// The most clauses in a part that is built bottom-up.
const SMALL: usize = 128;

/// A variable that occurs in more clauses of a part than this is left out of the part's graph. It
/// would straddle any cut, and only slow METIS down.
const CROWDED: u32 = 1000;

/// A binary tree whose leaves are positions of clauses. Children come before their parent.
pub(super) struct Dendrogram {
    tree: DiGraph<Option<u32>, ()>,
    ticks: u64,
}

impl Dendrogram {
    pub(super) fn new(formula: &Formula, seed: u64, stop: &dyn Fn() -> bool) -> Option<Dendrogram> {
        let graph = clause_variable_graph(formula);
        let mut builder = Builder {
            local: vec![ABSENT; graph.node_count()],
            graph,
            seed,
            stop,
            built: Dendrogram { tree: DiGraph::new(), ticks: 0 },
        };
        let clauses: Vec<u32> = (0..formula.clauses().len() as u32).collect();
        if !clauses.is_empty() {
            builder.divide(&clauses)?;
        }
        Some(builder.built)
    }

    pub(super) fn root(&self) -> Option<NodeIndex> {
        self.tree.node_indices().next_back()
    }

    /// The two children of a node, or else the clause of a leaf.
    pub(super) fn branches(&self, node: NodeIndex) -> Result<[NodeIndex; 2], usize> {
        let mut children = self.tree.neighbors(node);
        match self.tree[node] {
            Some(clause) => Err(clause as usize),
            None => Ok([(); 2].map(|()| children.next().expect("a node has two children"))),
        }
    }

    pub(super) fn tree(&self) -> &DiGraph<Option<u32>, ()> {
        &self.tree
    }

    pub(super) fn ticks(&self) -> u64 {
        self.ticks
    }

    fn unite(&mut self, left: NodeIndex, right: NodeIndex) -> NodeIndex {
        let parent = self.tree.add_node(None);
        // The neighbours of a node come newest first.
        self.tree.extend_with_edges([(parent, right), (parent, left)]);
        parent
    }
}

/// An edge from each clause to each of its variables, which are numbered after the clauses.
fn clause_variable_graph(formula: &Formula) -> Csr {
    let clauses = formula.clauses().len();
    let mut numbers = FxHashMap::default();
    let mut edges = Vec::new();
    for (clause, lits) in (0..).zip(formula.clauses()) {
        let start = edges.len();
        for lit in lits {
            let next = (clauses + numbers.len()) as u32;
            edges.push((clause, *numbers.entry(lit.var()).or_insert(next)));
        }
        edges[start..].sort_unstable();
    }
    edges.dedup();
    if edges.is_empty() {
        return Csr::with_nodes(clauses);
    }
    Csr::from_sorted_edges(&edges).expect("the edges are sorted")
}

const ABSENT: u32 = u32::MAX;

struct Builder<'a> {
    graph: Csr,
    /// Scratch for numbering the variables of one part.
    local: Vec<u32>,
    seed: u64,
    stop: &'a dyn Fn() -> bool,
    built: Dendrogram,
}

/// The variables of some clauses, numbered from 0.
struct Part {
    /// Clause by clause.
    vars: Vec<u32>,
    starts: Vec<usize>,
    /// For each variable, the number of clauses that have it.
    degrees: Vec<u32>,
}

impl Part {
    fn rows(&self) -> impl ExactSizeIterator<Item = &[u32]> {
        self.starts.windows(2).map(|range| &self.vars[range[0]..range[1]])
    }

    /// The graph to bisect, without the variables that are in one clause or in over `CROWDED`.
    fn bipartite(&self) -> Bipartite {
        let clauses = self.rows().len();
        let matters = |degree: u32| (2..=CROWDED).contains(&degree);
        let mut vertices = vec![ABSENT; self.degrees.len()];
        let kept = || (0..self.degrees.len()).filter(|&var| matters(self.degrees[var]));
        kept().zip(clauses as u32..).for_each(|(var, vertex)| vertices[var] = vertex);
        let (mut starts, mut neighbours) = (vec![0], Vec::new());
        for row in self.rows() {
            let row = row.iter().map(|&var| vertices[var as usize]);
            neighbours.extend(row.filter(|&vertex| vertex != ABSENT).map(|vertex| vertex as Idx));
            starts.push(neighbours.len() as Idx);
        }
        for var in kept() {
            starts.push(starts[starts.len() - 1] + self.degrees[var] as Idx);
        }
        let mut ends = starts.clone();
        neighbours.resize(2 * neighbours.len(), 0);
        for clause in 0..clauses {
            for at in starts[clause]..starts[clause + 1] {
                let end = &mut ends[neighbours[at as usize] as usize];
                neighbours[*end as usize] = clause as Idx;
                *end += 1;
            }
        }
        Bipartite { clauses, starts, neighbours }
    }
}

impl Builder<'_> {
    fn divide(&mut self, clauses: &[u32]) -> Option<NodeIndex> {
        if (self.stop)() {
            return None;
        }
        let part = self.part(clauses);
        if clauses.len() <= SMALL {
            return Some(self.agglomerate(clauses, &part));
        }
        self.built.ticks += 20_000 + 50 * part.vars.len() as u64;
        let sides = bisect(&part.bipartite(), self.seed);
        drop(part);
        let mut halves = [Vec::new(), Vec::new()];
        for (at, &clause) in clauses.iter().enumerate() {
            let side = sides.as_ref().map_or(2 * at >= clauses.len(), |sides| sides[at]);
            halves[usize::from(side)].push(clause);
        }
        let (left, right) = (self.divide(&halves[0])?, self.divide(&halves[1])?);
        Some(self.built.unite(left, right))
    }

    fn part(&mut self, clauses: &[u32]) -> Part {
        let mut part = Part { vars: Vec::new(), starts: vec![0], degrees: Vec::new() };
        let rows = || clauses.iter().map(|&clause| self.graph.neighbors_slice(clause));
        for row in rows() {
            for &var in row {
                let local = &mut self.local[var as usize];
                if *local == ABSENT {
                    *local = part.degrees.len() as u32;
                    part.degrees.push(0);
                }
                part.degrees[*local as usize] += 1;
                part.vars.push(*local);
            }
            part.starts.push(part.vars.len());
        }
        rows().flatten().for_each(|&var| self.local[var as usize] = ABSENT);
        part
    }

    fn agglomerate(&mut self, clauses: &[u32], part: &Part) -> NodeIndex {
        let words = part.degrees.len().div_ceil(64);
        let mut groups: Vec<Group> = (clauses.iter().zip(part.rows()))
            .map(|(&clause, row)| {
                let mut vars = vec![0; words];
                row.iter().for_each(|&var| vars[var as usize / 64] |= 1 << (var % 64));
                Group { subtree: self.built.tree.add_node(Some(clause)), vars, len: row.len() }
            })
            .collect();
        self.built.ticks += (clauses.len() * (300 + clauses.len() * words)) as u64;
        // Nearest-neighbour chain clustering: follow nearest neighbours until two groups are each
        // other's nearest, and unite those. The chain is the last `chain` groups, its tip first.
        let mut chain = 1;
        while groups.len() > 1 {
            let tip = groups.len() - chain;
            let others = (tip + 1..groups.len()).take(1).chain(0..tip);
            let nearest = others.min_by_key(|&other| groups[tip].distance(&groups[other]));
            match nearest.expect("there are two groups") {
                nearest if nearest < tip => {
                    groups.swap(nearest, tip - 1);
                    chain += 1;
                }
                nearest => {
                    let other = groups.remove(nearest);
                    let group = &mut groups[tip];
                    group.subtree = self.built.unite(other.subtree, group.subtree);
                    group.len += other.len - group.shared(&other);
                    group.vars.iter_mut().zip(other.vars).for_each(|(word, more)| *word |= more);
                    chain = (chain - 2).max(1);
                }
            }
        }
        groups[0].subtree
    }
}

/// A subtree in the making, with the set of its variables.
struct Group {
    subtree: NodeIndex,
    vars: Vec<u64>,
    len: usize,
}

impl Group {
    fn shared(&self, other: &Group) -> usize {
        let common =
            self.vars.iter().zip(&other.vars).map(|(a, b)| a & b).filter(|&word| word != 0);
        common.map(|word| word.count_ones() as usize).sum()
    }

    /// The number of variables in the union, plus one if none is shared. More sharing breaks ties.
    fn distance(&self, other: &Group) -> (usize, Reverse<usize>) {
        let shared = self.shared(other);
        (self.len + other.len - shared + usize::from(shared == 0), Reverse(shared))
    }
}
