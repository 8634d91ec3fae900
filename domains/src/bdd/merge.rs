//! The join of two sets of constraints: Algorithm 5.1 of the thesis.
//!
//! Each constraint that changed in one branch is disjoined with each that changed in the other and
//! shares a variable with it. A disjunction that is no larger than its parts is kept, and conjoined
//! with its neighbours for as long as that does not grow either. Parts that are the same in both
//! branches are their own disjunction, and need no rule of their own.

use std::ops::{BitAnd, BitOr};

use super::constraint::Constraint;
use super::evidence::{Case, Evidence};
use super::store::{Held, Store};
use crate::{Cartesian, Context, Domain, Fact, Lit, Rewind, Var};

/// The ticks for restricting or combining constraints.
const OPERATION: u64 = 20;

/// A finished branch.
pub(super) struct Branch {
    pub(super) split: Lit,
    pub(super) lits: Vec<Lit>,
    pub(super) added: Vec<Held>,
}

/// A constraint as one branch left it.
struct Piece {
    constraint: Constraint,
    nodes: usize,
    /// The position of the unrestricted constraint in the parent's store. Positions past the
    /// store's end at the start of the join continue into the branch's `added`.
    source: usize,
}

/// One join in progress, in the parent state.
pub(super) struct Merge<'a> {
    pub(super) store: &'a mut Store,
    pub(super) values: &'a mut Cartesian,
    /// The most derived constraints that the store may hold.
    pub(super) capacity: usize,
    /// The ticks that are left. The join gives up once this is negative.
    pub(super) ticks: i64,
}

impl Merge<'_> {
    pub(super) fn run(&mut self, branches: &[Branch; 2], cx: &mut Context) {
        let parent = self.store.held.len();
        let [first, second] = branches.each_ref().map(|branch| self.pieces(branch));
        let mut index: Vec<(Var, usize)> = (second.iter().enumerate())
            .flat_map(|(at, piece)| piece.constraint.vars().iter().map(move |&var| (var, at)))
            .collect();
        index.sort_unstable();
        for x in &first {
            let with = |&var: &Var| {
                let start = index.partition_point(|&(other, _)| other < var);
                index[start..].iter().take_while(move |(other, _)| *other == var).map(|&(_, at)| at)
            };
            for at in distinct(x.constraint.vars().iter().flat_map(with)) {
                if self.ticks < 0 || self.store.derived() >= self.capacity {
                    return;
                }
                let y = &second[at];
                let Some((constraint, absorbed)) = self.disjoin(x, y) else { continue };
                let (store, splits) = (&*self.store, cx.splits());
                let evidence = cx.proof().map_or_else(Evidence::default, |proof| {
                    let cases = [(x, &branches[0]), (y, &branches[1])].map(|(piece, branch)| {
                        let added = piece.source.checked_sub(parent).map(|at| &branch.added[at]);
                        let others = absorbed.iter().map(|&id| &store.held[id as usize]);
                        let source = added.unwrap_or_else(|| &store.held[piece.source]);
                        let sources = others.chain([source]).map(|held| &held.evidence).collect();
                        Case { split: branch.split, lits: &branch.lits, sources }
                    });
                    Evidence::of_join(&constraint, cases, splits, self.values, proof)
                });
                let is_conditional = !splits.is_empty();
                let held = Held { is_conditional, ..Held::new(constraint, evidence) };
                self.store.replace(&absorbed, held);
            }
        }
    }

    /// The constraints that `branch` added or restricted, and did not satisfy.
    fn pieces(&mut self, branch: &Branch) -> Vec<Piece> {
        self.values.open();
        // Not `assign`: the parent may already have met the literals that both branches share.
        branch.lits.iter().for_each(|&lit| self.values.meet(Fact::Literal(lit)));
        let mentions = |lit: &Lit| self.store.mentioning(lit.var()).iter().map(|&id| id as usize);
        let touched = distinct(branch.lits.iter().flat_map(mentions));
        let old = touched.iter().map(|&id| (id, &self.store.held[id]));
        let all = old.chain((self.store.held.len()..).zip(&branch.added));
        let pieces = (all.filter(|(_, held)| !held.is_retired))
            .map(|(source, held)| (source, held.constraint.restricted(self.values)))
            .filter(|(_, constraint)| !constraint.is_true())
            .map(|(source, constraint)| Piece { constraint, nodes: constraint.nodes(), source })
            .collect();
        self.values.rewind(Rewind::Drop);
        self.ticks -= (OPERATION * (touched.len() + branch.added.len()) as u64) as i64;
        pieces
    }

    /// The constraint that two pieces add to the set, if any, and the positions that it replaces.
    fn disjoin(&mut self, x: &Piece, y: &Piece) -> Option<(Constraint, Vec<u32>)> {
        self.ticks -= OPERATION as i64;
        let either = x.constraint.combine(&y.constraint, BitOr::bitor)?;
        if either.is_true() || either.nodes() > x.nodes.max(y.nodes) {
            return None;
        }
        self.add_constraint(either)
    }

    /// The thesis's AddConstraint, except that it drops `new` if a constraint in the set implies
    /// it. Returns `new` conjoined with the neighbours that it absorbs, and their positions.
    fn add_constraint(&mut self, mut new: Constraint) -> Option<(Constraint, Vec<u32>)> {
        let mut absorbed = Vec::new();
        loop {
            let mut merger = None;
            for id in self.neighbours(&new).into_iter().filter(|id| !absorbed.contains(id)) {
                self.ticks -= 2 * OPERATION as i64;
                let old = self.store.held[id as usize].constraint.restricted(self.values);
                let Some(both) = new.combine(&old, BitAnd::bitand) else { continue };
                if both == old && absorbed.is_empty() {
                    return None;
                }
                let overlaps = old.vars().iter().filter(|var| new.vars().contains(var)).count() > 1;
                if merger.is_none() && overlaps && both.nodes() <= new.nodes().max(old.nodes()) {
                    merger = Some((id, both));
                }
            }
            let Some((id, both)) = merger else { return Some((new, absorbed)) };
            absorbed.push(id);
            new = both;
        }
    }

    /// The active constraints that share at least two variables with `constraint`.
    fn neighbours(&mut self, constraint: &Constraint) -> Vec<u32> {
        let lists = constraint.vars().iter().map(|&var| self.store.mentioning(var));
        let mut ids: Vec<u32> = lists.flatten().copied().collect();
        self.ticks -= 2 * ids.len() as i64;
        ids.sort_unstable();
        let repeated = ids.chunk_by(|a, b| a == b).filter(|run| run.len() > 1).map(|run| run[0]);
        repeated.filter(|&id| !self.store.held[id as usize].is_retired).collect()
    }
}

fn distinct(items: impl Iterator<Item = usize>) -> Vec<usize> {
    let mut items: Vec<usize> = items.collect();
    items.sort_unstable();
    items.dedup();
    items
}
