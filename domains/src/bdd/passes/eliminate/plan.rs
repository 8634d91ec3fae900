//! Orders in which to eliminate the variables. They follow the graph of the clauses alone, and
//! break ties at random, so the numbering does not matter.
//!
//! The *width* of a step is the number of variables that its diagram can mention.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rand::Rng;

use crate::diagram::Budget;
use crate::{Formula, Var};

/// No diagram may mention more variables. This also bounds the depth of their recursion.
pub(super) const MAX_WIDTH: usize = 1000;

/// The limit on width for [`Shape::Tree`]. Planning a step takes time quadratic in its width, and
/// wider formulas are left to the sweeps.
const MAX_TREE_WIDTH: usize = 200;

/// The ways to make a plan.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Shape {
    /// Minimum degree: next is the variable with the fewest neighbours. Many diagrams grow apart
    /// and are conjoined later.
    Tree,
    /// A single diagram grows: next is the variable in it that brings in the fewest new ones.
    Sweep,
    /// A sweep that finishes each clique of binary clauses before it starts another. On a counting
    /// argument, that keeps the diagram small even though the plan is wide.
    Cliques,
}

pub(super) struct Plan {
    pub(super) order: Vec<Var>,
    pub(super) widths: Vec<usize>,
}

impl Plan {
    fn push(&mut self, var: u32, width: usize) {
        self.order.push(Var::new(var as usize));
        self.widths.push(width);
    }

    /// The base-2 logarithm of the work, assuming that a diagram of width `w` has 2^(w/2) nodes.
    pub(super) fn cost(&self) -> f64 {
        self.widths.iter().map(|&width| (width as f64 / 2.0).exp2()).sum::<f64>().log2()
    }
}

/// Which variables share a clause.
pub(super) struct Graph {
    vars: Vec<u32>,
    neighbours: Vec<Vec<u32>>,
    /// The neighbours through a binary clause.
    partners: Vec<Vec<u32>>,
}

impl Graph {
    /// The ticks that [`Graph::new`] takes.
    pub(super) fn ticks(formula: &Formula) -> u64 {
        formula.clauses().map(|clause| 4 + clause.len().pow(2) as u64).sum()
    }

    pub(super) fn new(formula: &Formula) -> Graph {
        let mut neighbours = vec![Vec::new(); formula.num_vars()];
        let mut partners = neighbours.clone();
        let mut occurs = vec![false; formula.num_vars()];
        for clause in formula.clauses() {
            for var in clause.iter().map(|lit| lit.var()) {
                let others = clause.iter().filter(|lit| lit.var() != var);
                let others = others.map(|lit| lit.var().index() as u32);
                if clause.len() == 2 {
                    partners[var.index()].extend(others.clone());
                }
                neighbours[var.index()].extend(others);
                occurs[var.index()] = true;
            }
        }
        for list in neighbours.iter_mut().chain(&mut partners) {
            list.sort_unstable();
            list.dedup();
        }
        let vars = (0..formula.num_vars() as u32).filter(|&var| occurs[var as usize]).collect();
        Graph { vars, neighbours, partners }
    }

    /// Whether [`Shape::Cliques`] is worth trying: most variables have more than two partners.
    pub(super) fn has_cliques(&self) -> bool {
        2 * self.partners.iter().filter(|list| list.len() > 2).count() > self.vars.len()
    }

    /// A plan, unless it is too wide or the budget runs out.
    pub(super) fn plan(
        &self,
        shape: Shape,
        rng: &mut impl Rng,
        budget: &mut Budget,
    ) -> Option<Plan> {
        budget.spend(10 * self.neighbours.len() as u64).ok()?;
        let lots: Vec<u32> = self.neighbours.iter().map(|_| rng.random()).collect();
        match shape {
            Shape::Tree => self.tree(&lots, budget),
            Shape::Sweep | Shape::Cliques => self.sweep(shape == Shape::Cliques, &lots, budget),
        }
    }

    fn tree(&self, lots: &[u32], budget: &mut Budget) -> Option<Plan> {
        let mut plan = Plan { order: Vec::new(), widths: Vec::new() };
        let mut neighbours = self.neighbours.clone();
        let entry = |var: u32, degree: usize| Reverse((degree, lots[var as usize], var));
        let mut queue: BinaryHeap<_> =
            self.vars.iter().map(|&var| entry(var, neighbours[var as usize].len())).collect();
        let (mut done, mut in_clique) = (vec![false; lots.len()], vec![false; lots.len()]);
        while let Some(Reverse((degree, _, var))) = queue.pop() {
            if done[var as usize] || degree != neighbours[var as usize].len() {
                continue;
            }
            if degree >= MAX_TREE_WIDTH {
                return None;
            }
            plan.push(var, degree + 1);
            done[var as usize] = true;
            let clique = std::mem::take(&mut neighbours[var as usize]);
            clique.iter().for_each(|&other| in_clique[other as usize] = true);
            for &other in &clique {
                let list = &mut neighbours[other as usize];
                budget.spend(12 + (list.len() + degree) as u64 / 4).ok()?;
                list.retain(|&third| third != var && !in_clique[third as usize]);
                list.extend(clique.iter().filter(|&&third| third != other));
                queue.push(entry(other, list.len()));
            }
            clique.iter().for_each(|&other| in_clique[other as usize] = false);
        }
        Some(plan)
    }

    fn sweep(&self, by_cliques: bool, lots: &[u32], budget: &mut Budget) -> Option<Plan> {
        let mut plan = Plan { order: Vec::new(), widths: Vec::new() };
        // For each variable, `unseen` counts its neighbours that have not entered the diagram, and
        // `pull` its partners that have been eliminated. `lots` break ties.
        let mut unseen: Vec<usize> = self.neighbours.iter().map(Vec::len).collect();
        let (mut seen, mut pull) = (vec![false; lots.len()], vec![0; lots.len()]);
        let mut starts = self.vars.clone();
        starts.sort_unstable_by_key(|&var| (unseen[var as usize], lots[var as usize]));
        // The variables of the growing diagram, each with the step at which it came.
        let mut front: Vec<(u32, usize)> = Vec::new();
        for start in starts {
            let mut arrivals = std::slice::from_ref(&start);
            let mut leaving = 0;
            loop {
                for &var in arrivals {
                    if !std::mem::replace(&mut seen[var as usize], true) {
                        let around = &self.neighbours[var as usize];
                        budget.spend(2 + around.len() as u64 / 2).ok()?;
                        around.iter().for_each(|&other| unseen[other as usize] -= 1);
                        front.push((var, plan.order.len()));
                    }
                }
                if let Some(width) = plan.widths.last_mut().filter(|_| leaving == 1) {
                    *width += front.len();
                }
                if front.len() >= MAX_WIDTH {
                    return None;
                }
                budget.spend(2 + front.len() as u64 / 2).ok()?;
                let key = |&at: &usize| {
                    let (var, age) = (front[at].0 as usize, front[at].1);
                    (unseen[var] > 0, Reverse(pull[var]), unseen[var], age, lots[var])
                };
                let Some(at) = (0..front.len()).min_by_key(key) else { break };
                let (var, _) = front.swap_remove(at);
                for &partner in self.partners[var as usize].iter().filter(|_| by_cliques) {
                    pull[partner as usize] += 1;
                }
                plan.push(var, 1);
                (arrivals, leaving) = (&self.neighbours[var as usize], 1);
            }
        }
        Some(plan)
    }
}
