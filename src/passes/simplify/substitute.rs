//! Equivalent-literal substitution: the literals on a cycle of binary clauses are replaced by one.
//!
//! This is how the clauses come to see the equivalences that joins and domains find at the root.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use stalsat_domains::{Lit, Var};

use super::Simplifier;
use crate::state::{Kind, Marks, State};

/// The strongly connected components of the binary implication graph that have several literals.
fn cycles(state: &mut State) -> Vec<Vec<Lit>> {
    let binaries = state.arena.iter().filter_map(|clause| state.arena.lits(clause).try_into().ok());
    let mut binaries: Vec<[Lit; 2]> = binaries
        .filter(|pair: &[Lit; 2]| pair.iter().all(|lit| state.is_open(lit.var())))
        .collect();
    state.counters.ticks += state.arena.size() as u64 / 8 + 4 * binaries.len() as u64;
    // A literal on a cycle has edges both in and out, so its variable occurs in both polarities.
    for _ in 0..3 {
        let mut occurs = vec![false; 2 * state.num_vars()];
        binaries.iter().flatten().for_each(|lit| occurs[lit.index()] = true);
        binaries.retain(|pair| pair.iter().all(|&lit| occurs[(!lit).index()]));
    }
    let mut graph = DiGraph::<Lit, ()>::new();
    let mut nodes = vec![NodeIndex::end(); 2 * state.num_vars()];
    for (from, to) in binaries.into_iter().flat_map(|[a, b]| [(!a, b), (!b, a)]) {
        for lit in [from, to] {
            if nodes[lit.index()] == NodeIndex::end() {
                nodes[lit.index()] = graph.add_node(lit);
            }
        }
        graph.add_edge(nodes[from.index()], nodes[to.index()], ());
    }
    let components = kosaraju_scc(&graph).into_iter().filter(|component| component.len() > 1);
    components.map(|component| component.into_iter().map(|node| graph[node]).collect()).collect()
}

impl Simplifier {
    /// Substitutes once, at a settled root, and returns whether a variable was removed.
    /// A frozen variable leaves the other clauses too, but stays tied to its representative.
    pub(super) fn substitute_once(&mut self, state: &mut State) -> bool {
        let mut image: Vec<Lit> = (0..2 * state.num_vars()).map(Lit::from_index).collect();
        let mut replaced: Vec<(Lit, Lit)> = Vec::new();
        for mut cycle in cycles(state) {
            cycle.sort_unstable_by_key(|lit| (!self.is_frozen(state, lit.var()), *lit));
            if cycle[0].var() == cycle[1].var() {
                state.add_derived(&cycle[..1], Kind::Irredundant);
                return false;
            }
            // The negated cycle is a component too, and one of the two is enough.
            if cycle[0].is_positive() {
                replaced.extend(cycle[1..].iter().map(|&lit| (lit, cycle[0])));
            }
        }
        let is_removable = |var: Var| !self.is_frozen(state, var);
        let removable: Vec<bool> =
            replaced.iter().map(|(lit, _)| is_removable(lit.var())).collect();
        // The clauses that tie frozen variables to their representatives are found as cycles each
        // time.
        if !removable.contains(&true) && replaced.len() <= self.tied {
            return false;
        }
        for &(lit, representative) in &replaced {
            (image[lit.index()], image[(!lit).index()]) = (representative, !representative);
            state.proof.add_lemma(&[!lit, representative]);
            state.proof.add_lemma(&[lit, !representative]);
        }
        rewrite_clauses(state, &image);
        self.tied = 0;
        for ((lit, representative), &is_removable) in replaced.into_iter().zip(&removable) {
            for clause in [[!lit, representative], [lit, !representative]] {
                if is_removable {
                    self.removed.push(clause[0], &clause);
                } else {
                    state.add_derived(&clause, Kind::Irredundant);
                }
            }
            state.set_removed(lit.var(), is_removable);
            state.counters.substituted += u64::from(is_removable);
            self.tied += usize::from(!is_removable);
        }
        state.collect();
        removable.contains(&true)
    }
}

fn rewrite_clauses(state: &mut State, image: &[Lit]) {
    state.unwatch_all();
    let is_changed = |lit: &Lit| image[lit.index()] != *lit;
    let changed: Vec<_> =
        state.arena.iter().filter(|&c| state.arena.lits(c).iter().any(is_changed)).collect();
    let mut marks = Marks::new(state.num_vars());
    for clause in changed {
        marks.clear();
        let mut lits = state.arena.lits(clause).iter().map(|lit| image[lit.index()]);
        if lits.all(|lit| marks.mark(lit) || marks.sign(lit) > 0) {
            state.rewrite(clause, marks.lits());
        } else {
            state.delete(clause);
        }
    }
}
