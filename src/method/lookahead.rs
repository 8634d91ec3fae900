//! Lookahead (thesis, Algorithm 2.2): a branch is worth the clauses that it shortens.
//!
//! A shortened clause counts for more if making its remaining literals true would shorten much in
//! turn. These weights are the recursive ones of Mijnders, de Wilde and Heule's march_rw. They are
//! computed afresh in each branch that is split, and also nominate the candidates.

use stalsat_domains::{Lit, Var};

use super::cube_search::{CubeSearch, Tools};
use super::probing::{Node, Probing, Ranking};
use crate::state::{Kind, State};
use crate::turn::Turn;

/// How much more a clause counts than one that is a literal longer.
const GAMMA: f32 = 3.3;
const ITERATIONS: usize = 2;
const MAX_WEIGHT: f32 = 20.0;
/// Longer clauses weigh next to nothing.
const MAX_LENGTH: usize = 12;

/// The ranking of lookahead, over a copy of the irredundant clauses.
pub(crate) struct Lookahead {
    /// For each literal, the other two literals of each ternary clause that it is in.
    pairs: Vec<Vec<[Lit; 2]>>,
    /// For each literal, its other clauses end to end, each as a count and the other literals.
    rests: Vec<Vec<Lit>>,
    /// For each literal: its weight if it is free, [`GAMMA`] if false, 0 if true. The worth of a
    /// clause is then the product over its other literals, times the `scale` for their number.
    factors: Vec<f32>,
    /// For each literal, how much making it true would shorten, relative to the mean.
    weights: Vec<f32>,
    open: Vec<Var>,
    scale: [f32; MAX_LENGTH],
}

impl Lookahead {
    pub(crate) fn new(state: &State) -> Lookahead {
        let size = 2 * state.num_vars();
        let (mut pairs, mut rests) = (vec![Vec::new(); size], vec![Vec::new(); size]);
        for lits in state.arena.of_kind(Kind::Irredundant).map(|clause| state.arena.lits(clause)) {
            for (at, lit) in lits.iter().enumerate().filter(|_| lits.len() <= MAX_LENGTH) {
                if lits.len() == 3 {
                    pairs[lit.index()].push([lits[(at + 1) % 3], lits[(at + 2) % 3]]);
                } else {
                    let rest: &mut Vec<Lit> = &mut rests[lit.index()];
                    rest.push(Lit::from_index(lits.len() - 1));
                    rest.extend(lits.iter().filter(|&other| other != lit));
                }
            }
        }
        let scale = std::array::from_fn(|rest| GAMMA.powi(2 - rest as i32));
        Lookahead {
            pairs,
            rests,
            factors: vec![1.0; size],
            weights: vec![1.0; size],
            open: Vec::new(),
            scale,
        }
    }

    /// The worth of the clauses that lose a literal when `lit` becomes true.
    #[inline]
    fn shortened_by(&self, lit: Lit, ticks: &mut u64) -> f32 {
        let factor = |lit: &Lit| self.factors[lit.index()];
        let (pairs, mut rests) = (&self.pairs[(!lit).index()], &self.rests[(!lit).index()][..]);
        *ticks += 1 + (2 * pairs.len() + rests.len()) as u64 / 12;
        let mut worth = pairs.iter().map(|[a, b]| factor(a) * factor(b)).sum();
        while let [len, tail @ ..] = rests {
            let (rest, tail) = tail.split_at(len.index());
            worth += self.scale[rest.len()] * rest.iter().map(factor).product::<f32>();
            rests = tail;
        }
        worth
    }

    fn set_true(&mut self, lits: &[Lit]) {
        for &lit in lits {
            (self.factors[lit.index()], self.factors[(!lit).index()]) = (0.0, GAMMA);
        }
    }

    fn set_free(&mut self, var: Var) {
        for lit in [var.lit(true), var.lit(false)] {
            self.factors[lit.index()] = self.weights[lit.index()];
        }
    }

    /// Improves the weights of the open variables, starting from those of the last branch.
    fn reweigh(&mut self, open: &[Var], ticks: &mut u64) {
        let lits = || open.iter().flat_map(|var| [var.lit(true), var.lit(false)]);
        for _ in 0..ITERATIONS {
            open.iter().for_each(|&var| self.set_free(var));
            let mut sum = 0.0;
            for lit in lits() {
                self.weights[lit.index()] = 0.1 + self.shortened_by(lit, ticks);
                sum += self.weights[lit.index()];
            }
            let inverse_mean = 2.0 * open.len() as f32 / sum;
            for lit in lits() {
                self.weights[lit.index()] =
                    (self.weights[lit.index()] * inverse_mean).min(MAX_WEIGHT);
            }
        }
        open.iter().for_each(|&var| self.set_free(var));
    }
}

impl Ranking for Lookahead {
    fn nominate(&mut self, state: &mut State, candidates: &mut Vec<Var>) {
        let mut open = std::mem::take(&mut self.open);
        open.clear();
        open.extend(state.vars().filter(|&var| state.is_open(var)));
        self.set_true(state.trail.lits());
        state.counters.ticks += state.num_vars() as u64 / 4;
        self.reweigh(&open, &mut state.counters.ticks);
        let rating =
            |var: &Var| self.weights[var.lit(true).index()] * self.weights[var.lit(false).index()];
        let better = |a: &Var, b: &Var| rating(b).total_cmp(&rating(a));
        // The candidates are the best tenth, but at least 10, and more near the root.
        let count = (open.len() / 10).max(10).max(100 / (state.depth() + 1)).min(open.len());
        open.select_nth_unstable_by(count - 1, better);
        open[..count].sort_unstable_by(better);
        candidates.extend(&open[..count]);
        self.open = open;
    }

    fn worth(&mut self, state: &mut State) -> f32 {
        let assigned = state.trail.above(state.depth() - 1);
        self.set_true(assigned);
        let mut ticks = 0;
        let worth = assigned.iter().map(|&lit| self.shortened_by(lit, &mut ticks)).sum::<f32>();
        assigned.iter().for_each(|lit| self.set_free(lit.var()));
        let literals = assigned.len() as f32;
        state.counters.ticks += ticks;
        worth + 0.01 * literals
    }

    /// The branch that constrains less is the likelier to hold a model.
    fn direction(&self, _: &State, var: Var, [positive, negative]: [f32; 2]) -> Lit {
        var.lit(positive <= negative)
    }
}

impl CubeSearch for Probing<Lookahead> {
    const SPARE_SPLITS: u32 = 5;

    fn split(&mut self, tools: Tools, state: &mut State) -> Turn<Option<Lit>> {
        tools.dilemmas.explore(state, self, Node::root(1), u64::MAX)?;
        Ok(self.best_candidate(state))
    }

    fn explore(&mut self, tools: Tools, state: &mut State, until: u64) -> Turn {
        let root = Node::root(tools.dilemmas.max_depth.unwrap_or(usize::MAX));
        tools.dilemmas.explore(state, self, root, until).map(drop)
    }
}
