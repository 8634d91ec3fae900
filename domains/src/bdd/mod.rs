//! The domain of sets of BDD constraints (thesis, chapter 5).
//!
//! The clauses are clustered into small BDDs. In a branch each is restricted by the assignment, and
//! reports the literals and equivalences that it forces. A join adds constraints that both branches
//! imply, within budgets. At the root, elimination tries to decide the whole formula.

mod cluster;
mod constraint;
mod evidence;
mod merge;
mod options;
mod passes;
mod store;
#[cfg(test)]
mod tests;

use std::mem;

pub use cluster::{Cluster, Clustering, Complexity};
pub use options::BddOptions;

use crate::table::{Cube, INPUTS};
use crate::{
    Cartesian, Context, Domain, Fact, Formula, Lit, Passes, Proof, Reach, Rewind, Tag, Var,
};
use constraint::Constraint;
use evidence::{Evidence, Litter};
use merge::{Branch, Merge};
use passes::Elimination;
use store::{Held, Store};

/// The tag of a refutation by elimination, which is in the proof already. Any other tag holds the
/// position of a constraint, above `INPUTS` bits that say which of its variables were assigned.
const PROVED: Tag = Tag::MAX;

/// The most constraints from the clauses. A tag has 24 bits for a position, so this leaves half of
/// the positions for derived constraints.
const MAX_CONSTRAINTS: usize = 1 << 23;

/// The ticks by which a join may overdraw `credit`, so that a small credit still buys useful work.
const OVERDRAFT: i64 = 20_000;

#[derive(Clone, Copy, Default)]
struct Counters {
    constraints: u64,
    merges: u64,
    derived: u64,
    derived_facts: u64,
    aged: u64,
    elimination_steps: u64,
    elimination_nodes: u64,
}

/// Sets of BDD constraints.
#[derive(Default)]
pub struct Bdd {
    options: BddOptions,
    values: Cartesian,
    store: Store,
    /// How many literals of the trail, and how many constraints, `reduce` has already seen.
    reduced: (usize, usize),
    pending: Vec<u32>,
    /// What joins may spend, in hundredths of a tick. Each tick of `reduce` adds `merge_effort`.
    credit: i64,
    elimination: Option<Elimination>,
    litter: Litter,
    counters: Counters,
}

impl Bdd {
    /// The domain with other options than the default.
    pub fn new(options: BddOptions) -> Bdd {
        Bdd { options, ..Bdd::default() }
    }

    fn convert(&self, formula: &Formula, cx: &mut Context) -> Option<Store> {
        let complexity =
            Complexity { threshold: self.options.threshold, alpha: self.options.alpha };
        let clustering = Clustering::new(formula, complexity, INPUTS, cx.seed(), cx.stop)?;
        cx.tick(clustering.ticks());
        let has_proof = cx.proof().is_some();
        let hold = |cluster: &Cluster| {
            let clauses =
                cluster.clauses.iter().filter(|_| has_proof).map(|&at| formula.clause(at));
            let held = Held::new(
                Constraint::compile(&cluster.conjunction)?,
                Evidence::of_clauses(clauses),
            );
            Some(Held { is_clause: cluster.clauses.len() == 1, ..held })
        };
        let held = clustering.clusters().iter().filter_map(hold).take(MAX_CONSTRAINTS);
        Some(Store::new(formula.num_vars(), held))
    }

    /// Reports what one constraint forces. Returns false for bottom.
    #[inline]
    fn propagate(&mut self, id: u32, cx: &mut Context) -> bool {
        let (is_root, is_derived) = (cx.splits().is_empty(), self.store.is_derived(id));
        let Held { constraint, is_used, .. } = &mut self.store.held[id as usize];
        let (cube, mut is_consistent) = (constraint.cube(&self.values), true);
        constraint.forced(cube, is_root || cx.is_joining(), |fact| {
            cx.report(fact, id << INPUTS | Tag::from(cube.fixed));
            self.counters.derived_facts += u64::from(is_derived);
            (*is_used, is_consistent) = (true, fact != Fact::Bottom);
        });
        is_consistent
    }

    /// The constraint that reported `fact`, and a minimal set of earlier literals that force it.
    fn reason(&self, fact: Fact, tag: Tag) -> Option<(&Held, impl Iterator<Item = Lit>)> {
        let held = (tag != PROVED).then(|| &self.store.held[(tag >> INPUTS) as usize])?;
        let cube = Cube { fixed: tag as u8, ..held.constraint.cube(&self.values) };
        Some((held, held.constraint.lits(held.constraint.premises(cube, fact))))
    }

    fn mark_reduced(&mut self) {
        self.reduced = (self.values.trail().changes().len(), self.store.held.len());
    }
}

impl Domain for Bdd {
    fn name(&self) -> &'static str {
        "bdd"
    }

    fn load(&mut self, formula: &Formula, cx: &mut Context) -> Vec<Var> {
        self.unload();
        let options = self.options;
        self.values = Cartesian::new(formula.num_vars());
        if options.constraints {
            self.store = self.convert(formula, cx).unwrap_or_default();
            self.counters.constraints = self.store.held.len() as u64;
        }
        if options.max_nodes > 0 && formula.clauses().len() > 0 {
            cx.tick(formula.clauses().len() as u64 / 2);
            self.elimination = Elimination::new(formula, options.max_nodes);
        }
        let is_wanted =
            |&var: &Var| self.elimination.is_some() || !self.store.mentioning(var).is_empty();
        (0..formula.num_vars()).map(Var::new).filter(is_wanted).collect()
    }

    fn unload(&mut self) {
        self.store.age(0, &mut self.litter);
        let (options, litter) = (self.options, mem::take(&mut self.litter));
        *self = Bdd { options, litter, counters: self.counters, ..Bdd::default() };
    }

    /// Equivalences are ignored: a constraint finds those among its own variables by itself.
    #[inline]
    fn meet(&mut self, fact: Fact) {
        self.values.meet(fact);
    }

    fn reduce(&mut self, cx: &mut Context) {
        if let Some(proof) = cx.proof() {
            self.litter.sweep(proof);
        }
        let mut pending = mem::take(&mut self.pending);
        let news = &self.values.trail().changes()[self.reduced.0..];
        let mut ticks = 2 * news.len() as u64;
        news.iter().for_each(|lit| pending.extend(self.store.watching(lit.var())));
        pending.extend(self.reduced.1 as u32..self.store.held.len() as u32);
        self.mark_reduced();
        for id in pending.drain(..) {
            let held = &self.store.held[id as usize];
            if !held.is_retired && !held.is_clause {
                ticks += 6;
                if !self.propagate(id, cx) {
                    break;
                }
            }
        }
        self.pending = pending;
        self.credit += (ticks * self.options.merge_effort) as i64;
        cx.tick(ticks);
    }

    fn open(&mut self) {
        self.values.open();
        self.store.open();
    }

    fn rewind(&mut self, then: Rewind) {
        self.values.rewind(then);
        self.store.rewind(then, &mut self.litter);
        self.mark_reduced();
    }

    fn replay(&mut self) {
        self.values.replay();
        self.store.replay();
        self.mark_reduced();
    }

    fn discard(&mut self) {
        self.values.discard();
        self.litter.discard(self.store.take_kept().added);
    }

    /// Reports nothing. The constraints that it adds are propagated by the next `reduce`.
    fn join(&mut self, split: Lit, cx: &mut Context) {
        let capacity = self.options.max_derived.min(MAX_CONSTRAINTS - 1);
        let is_root = cx.splits().is_empty();
        let has_room = self.store.derived() < capacity;
        if self.credit <= 0 || !(has_room || is_root) {
            self.discard();
            return self.discard();
        }
        let (first, second) = self.values.trail().branches();
        let [second, first] = [(!split, second), (split, first)].map(|(split, lits)| Branch {
            split,
            lits: lits.to_vec(),
            added: self.store.take_kept().added,
        });
        self.values.discard();
        self.values.discard();
        // Joins at the root fill only half of the capacity, and leave the rest to nested joins.
        let capacity = if is_root { capacity.div_ceil(2) } else { capacity };
        if is_root && self.store.derived() >= capacity {
            self.counters.aged += self.store.age(capacity / 2, &mut self.litter) as u64;
            self.reduced.1 = self.store.held.len();
        }
        let (branches, before) = ([first, second], self.store.held.len());
        let ticks = self.credit / 100 + OVERDRAFT;
        let mut merge = Merge { store: &mut self.store, values: &mut self.values, capacity, ticks };
        merge.run(&branches, cx);
        let spent = ticks - merge.ticks;
        self.credit -= 100 * spent;
        cx.tick(spent as u64);
        self.counters.merges += 1;
        self.counters.derived += (self.store.held.len() - before) as u64;
        branches.into_iter().for_each(|branch| self.litter.discard(branch.added));
    }

    fn reach(&self) -> Reach {
        if self.options.constraints { Reach::Everywhere } else { Reach::Root }
    }

    fn passes(&mut self) -> Option<&mut dyn Passes> {
        Some(self)
    }

    fn explain(&mut self, fact: Fact, tag: Tag, premises: &mut Vec<Lit>) -> bool {
        let reason = self.reason(fact, tag).filter(|(held, _)| !held.is_conditional);
        reason.map(|(_, lits)| premises.extend(lits)).is_some()
    }

    fn certifies(&self) -> bool {
        true
    }

    fn justify(&mut self, fact: Fact, tag: Tag, clause: &[Lit], proof: &mut dyn Proof) {
        let mut litter = mem::take(&mut self.litter);
        if let Some((held, premises)) = self.reason(fact, tag) {
            held.evidence.justify(clause, &premises.collect::<Vec<_>>(), &mut litter, proof);
        }
        self.litter = litter;
    }

    fn counters(&self) -> Vec<(&'static str, u64)> {
        let counters = self.counters;
        vec![
            ("constraints", counters.constraints),
            ("merges", counters.merges),
            ("derived", counters.derived),
            ("derived_facts", counters.derived_facts),
            ("aged", counters.aged),
            ("elimination_steps", counters.elimination_steps),
            ("elimination_nodes", counters.elimination_nodes),
        ]
    }
}
