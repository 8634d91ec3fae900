//! Finds the parts of a system in which elimination can tell more than its equations one by one.
//!
//! Where the graph of equations and variables is a forest, propagating each equation on its own is
//! already complete, and the search does that. So the trees are pruned, and so are components that
//! hold little but equivalences. A long equation always stays: the search has no clauses for it,
//! and so cannot cancel two of its variables that turn out to be equivalent.

use rustc_hash::FxHashMap;

use super::equation::{Equation, Id, Origin};
use crate::structure::parities::Parities;
use crate::{Cartesian, Var};

/// Search soon exhausts a component of fewer variables, such as the XORs of one adder cell.
const MIN_VARS: usize = 16;
/// An equation of this many free variables is long.
const LONG: usize = 24;

/// The variables that the domain subscribes to, in ascending order: those of the useful components.
/// A component of fewer than `MIN_VARS` variables counts only if it has a share of 1 in `MIN_VARS`
/// of the variables that are `reachable` from it through any constraints.
pub(super) fn variables(
    equations: &[Equation],
    found: &Parities,
    mut reachable: impl FnMut(Var) -> usize,
) -> Vec<Var> {
    let mut all = Vec::new();
    for ids in useful(equations, &Cartesian::default()) {
        let equations = ids.iter().map(|&id| &equations[id as usize]);
        let mut vars: Vec<Var> = equations.flat_map(|it| found.terms.expand(&it.vars)).collect();
        vars.sort_unstable();
        vars.dedup();
        if vars.len() >= MIN_VARS
            || vars.first().is_some_and(|&var| vars.len() >= reachable(var) / MIN_VARS)
        {
            all.extend(vars);
        }
    }
    all.sort_unstable();
    all.dedup();
    all
}

/// The ids of the equations in each component that is worth a matrix, given the root's `values`.
pub(super) fn useful(equations: &[Equation], values: &Cartesian) -> Vec<Vec<Id>> {
    let mut graph = Graph::new(equations, values);
    let must_stay = |id: usize, graph: &Graph| match graph.vars[id].len() {
        // An adopted equation has no clauses. Even a unit or an equivalence is lost to the search
        // unless a matrix reports it.
        ..=2 => matches!(equations[id].origin, Origin::Adopted(_)),
        len => len >= LONG,
    };

    let mut queue: Vec<usize> = (0..equations.len()).collect();
    while let Some(id) = queue.pop() {
        let shared = graph.vars[id].iter().filter(|&&var| graph.degrees[var] > 1).count();
        if graph.present[id] && shared <= 1 && !must_stay(id, &graph) {
            graph.remove(id, &mut queue);
        }
    }

    let mut components = Vec::new();
    for first in 0..equations.len() {
        let component = graph.take_component(first);
        let sums = component.iter().filter(|&&id| graph.vars[id].len() > 2).count();
        if sums > 1 || component.iter().any(|&id| must_stay(id, &graph)) {
            components.push(component.into_iter().map(|id| id as Id).collect());
        }
    }
    components
}

/// Equations and their free variables, which are numbered densely.
struct Graph {
    vars: Vec<Vec<usize>>,
    equations: Vec<Vec<usize>>,
    degrees: Vec<usize>,
    present: Vec<bool>,
}

impl Graph {
    fn new(equations: &[Equation], values: &Cartesian) -> Graph {
        let mut numbers = FxHashMap::<Var, usize>::default();
        let mut number = |var| {
            let next = numbers.len();
            *numbers.entry(var).or_insert(next)
        };
        let vars: Vec<Vec<usize>> =
            equations.iter().map(|eq| eq.free(values).map(&mut number).collect()).collect();
        let mut equations = vec![Vec::new(); numbers.len()];
        for (id, vars) in vars.iter().enumerate() {
            vars.iter().for_each(|&var| equations[var].push(id));
        }
        let degrees = equations.iter().map(Vec::len).collect();
        Graph { present: vec![true; vars.len()], vars, equations, degrees }
    }

    /// Removes an equation, and queues each equation that becomes the only one with some variable.
    fn remove(&mut self, id: usize, queue: &mut Vec<usize>) {
        self.present[id] = false;
        for &var in &self.vars[id] {
            self.degrees[var] -= 1;
            if self.degrees[var] == 1 {
                queue.extend(self.equations[var].iter().filter(|&&other| self.present[other]));
            }
        }
    }

    /// Removes the component of `first`, in breadth-first order, which keeps elimination local.
    fn take_component(&mut self, first: usize) -> Vec<usize> {
        let mut take = |id: &usize| std::mem::replace(&mut self.present[*id], false);
        let mut component: Vec<usize> = Some(first).filter(&mut take).into_iter().collect();
        let mut next = 0;
        while let Some(&id) = component.get(next) {
            next += 1;
            for &var in &self.vars[id] {
                let neighbours = std::mem::take(&mut self.equations[var]);
                component.extend(neighbours.into_iter().filter(&mut take));
            }
        }
        component
    }
}
