//! Bucket elimination along one plan (Dechter 1999; with BDDs, Pan and Vardi 2004).
//!
//! The clauses and diagrams that mention the next variable are conjoined, smallest first, and
//! every variable that nothing else mentions is quantified away. What is left has a model exactly
//! if the formula has one.
//!
//! A variable enters the BDD order right after the one whose bucket first mentions it. Sifting
//! improves the order whenever the largest diagram has doubled in size.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use super::plan::Plan;
use super::witness::Witnesses;
use crate::diagram::{Budget, Diagrams, Edge, Exhausted, Slot, Swapper};
use crate::{Formula, Var};

/// Diagrams of up to this many nodes are not worth sifting.
const FIRST_SIFT: usize = 2000;

/// Up to this many nodes, a diagram's size is not extrapolated: it says little about later ones.
const TELLING_SIZE: usize = 4000;

/// An attempt is hopeless if the base-2 logarithm of its forecast size exceeds this. The bound is
/// far above any feasible size, because forecasts are rough.
const HOPELESS_FORECAST: f64 = 40.0;

/// It is also hopeless if it is on course for this many nodes with only half of the clauses loaded.
const HOPELESS_SIZE: f64 = 1e7;

/// One operation, recorded so that the proof can repeat it. `Load` holds the index of a clause.
/// `Conjoin` and `Quantify` name a diagram by the position of the step that made it.
pub(super) enum Step {
    Place(Var, Option<Slot>),
    Load(usize),
    Conjoin(usize, usize),
    Quantify(usize, Vec<Slot>),
    Reorder(Vec<(Slot, Slot)>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Verdict {
    /// The last step made the constant false.
    Refuted,
    Satisfiable,
}

/// One of the diagrams whose conjunction is the part of the formula loaded so far.
struct Factor {
    edge: Edge,
    vars: Vec<Var>,
    size: usize,
}

pub(super) struct Attempt {
    plan: Plan,
    /// The number of buckets that have been opened.
    opened: usize,
    /// For each variable, its position in the plan, which is that of its bucket.
    positions: Vec<usize>,
    /// The clauses that are not loaded yet, as (bucket, clause index), the next to load at the end.
    clauses: Vec<(usize, usize)>,
    all_clauses: usize,
    /// For each variable, the number of those clauses and of the factors that mention it.
    mentions: Vec<usize>,
    diagrams: Diagrams,
    factors: BTreeMap<usize, Factor>,
    /// The factors in the open bucket, the newest last.
    bucket: Vec<usize>,
    /// Whether `bucket`, apart from its newest factor, is in order of falling size.
    is_sorted: bool,
    /// The other factors, with the position of their bucket.
    waiting: BTreeSet<(usize, usize)>,
    unsifted: Vec<Slot>,
    sift_at: usize,
    collect_at: usize,
    /// The greatest width so far, and the size of the greatest diagram since the last sifting.
    peak: (usize, usize),
    pub(super) steps: Vec<Step>,
    pub(super) witnesses: Witnesses,
}

impl Attempt {
    /// No clause of `formula` may be empty or repeat a variable.
    pub(super) fn new(formula: &Formula, plan: Plan) -> Attempt {
        let (mut positions, mut mentions) =
            (vec![0; formula.num_vars()], vec![0; formula.num_vars()]);
        plan.order.iter().enumerate().for_each(|(at, var)| positions[var.index()] = at);
        let mut clauses = Vec::new();
        for (index, clause) in formula.clauses().enumerate() {
            clause.iter().for_each(|lit| mentions[lit.var().index()] += 1);
            let first = clause.iter().map(|lit| positions[lit.var().index()]).min();
            clauses.push((first.expect("no clause is empty"), index));
        }
        clauses.sort_unstable_by_key(|&(at, index)| Reverse((at, formula.clause(index).len())));
        Attempt {
            plan,
            opened: 0,
            positions,
            all_clauses: clauses.len(),
            clauses,
            mentions,
            diagrams: Diagrams::default(),
            factors: BTreeMap::new(),
            bucket: Vec::new(),
            is_sorted: false,
            waiting: BTreeSet::new(),
            unsifted: Vec::new(),
            sift_at: FIRST_SIFT,
            collect_at: 0,
            peak: (1, 1),
            steps: Vec::new(),
            witnesses: Witnesses::default(),
        }
    }

    /// The size of the largest diagram since the last sifting.
    pub(super) fn size(&self) -> usize {
        self.peak.1
    }

    /// The base-2 logarithm of the largest size to come, assuming that this logarithm is
    /// proportional to the width of the plan.
    pub(super) fn forecast(&self) -> f64 {
        let (width, size) = self.peak;
        let ahead = self.plan.widths[self.opened..].iter().copied().fold(width, usize::max);
        let logarithm = (size as f64).log2();
        if size > TELLING_SIZE { logarithm * ahead as f64 / width as f64 } else { logarithm }
    }

    /// Whether the diagrams are already too large for how little has been done.
    pub(super) fn is_hopeless(&self) -> bool {
        let loaded = 1.0 - self.clauses.len() as f64 / self.all_clauses as f64;
        // Extrapolate the size to the point where half of the clauses are loaded. This assumes only
        // cubic growth, as on a counting argument, and so errs on the hopeful side.
        let at_half_way = self.size() as f64 * (0.5 / loaded).powi(3);
        self.forecast() > HOPELESS_FORECAST
            || self.size() > 8 * TELLING_SIZE && at_half_way > HOPELESS_SIZE
    }

    /// The number of nodes that it holds.
    pub(super) fn nodes(&self) -> usize {
        self.diagrams.len()
    }

    /// Does one operation. After [`Exhausted::Ticks`] the next call takes it up again.
    pub(super) fn step(
        &mut self,
        formula: &Formula,
        budget: &mut Budget,
    ) -> Result<Option<Verdict>, Exhausted> {
        budget.spend(10)?;
        if !self.unsifted.is_empty() {
            return self.sift(budget).map(|()| None);
        }
        if self.diagrams.len() > self.collect_at {
            budget.spent += self.diagrams.len() as u64;
            let alive = self.diagrams.collect(self.factors.values().map(|factor| factor.edge));
            self.collect_at = (4 * alive.len() + (1 << 13)).min(alive.len().midpoint(budget.nodes));
        }
        let vars = self.bucket.last().map_or(&[][..], |newest| &self.factors[newest].vars);
        let lonely: Vec<Var> =
            vars.iter().copied().filter(|var| self.mentions[var.index()] == 1).collect();
        let made = if !lonely.is_empty() {
            self.quantify(&lonely, budget)?
        } else if self.bucket.len() > 1 {
            self.conjoin(budget)?
        } else {
            return Ok(self.open_bucket(formula, budget));
        };
        Ok((made == Edge::FALSE).then_some(Verdict::Refuted))
    }

    fn open_bucket(&mut self, formula: &Formula, budget: &mut Budget) -> Option<Verdict> {
        if let Some(id) = self.bucket.pop() {
            match self.factors[&id].vars.iter().map(|var| self.positions[var.index()]).min() {
                Some(position) => drop(self.waiting.insert((position, id))),
                None => drop(self.factors.remove(&id)),
            }
        }
        let position = self.opened;
        let Some(&pivot) = self.plan.order.get(position) else { return Some(Verdict::Satisfiable) };
        self.peak.0 = self.peak.0.max(self.plan.widths[position]);
        self.opened += 1;
        self.is_sorted = false;
        while self.waiting.first().is_some_and(|&(at, _)| at == position) {
            self.bucket.extend(self.waiting.pop_first().map(|(_, id)| id));
        }
        while let Some((_, index)) = self.clauses.pop_if(|&mut (at, _)| at == position) {
            let clause = formula.clause(index);
            let anchor = self.place(pivot, None);
            for lit in clause {
                self.place(lit.var(), Some(anchor));
                self.mentions[lit.var().index()] -= 1;
            }
            let edge = self.diagrams.clause(clause);
            self.record(Step::Load(index), edge, 0, budget);
        }
        None
    }

    fn place(&mut self, var: Var, anchor: Option<Slot>) -> Slot {
        self.diagrams.slot(var).unwrap_or_else(|| {
            self.steps.push(Step::Place(var, anchor));
            self.diagrams.place(var, anchor)
        })
    }

    fn conjoin(&mut self, budget: &mut Budget) -> Result<Edge, Exhausted> {
        let rank = |id: &usize| Reverse(self.factors[id].size);
        if !std::mem::replace(&mut self.is_sorted, true) {
            self.bucket.sort_by_key(rank);
            budget.spent += 3 * self.bucket.len() as u64;
        } else if let Some(newest) = self.bucket.pop() {
            self.bucket.insert(self.bucket.partition_point(|id| rank(id) <= rank(&newest)), newest);
        }
        let &[a, b] = self.bucket.last_chunk().expect("the bucket has two factors");
        let both = self.diagrams.and(self.factors[&a].edge, self.factors[&b].edge, budget)?;
        Ok(self.record(Step::Conjoin(a, b), both, 2, budget))
    }

    fn quantify(&mut self, vars: &[Var], budget: &mut Budget) -> Result<Edge, Exhausted> {
        let id = self.bucket[self.bucket.len() - 1];
        let Factor { edge, size, .. } = self.factors[&id];
        let slots: Vec<Slot> = vars.iter().filter_map(|&var| self.diagrams.slot(var)).collect();
        let rest = self.diagrams.exists(edge, &slots, budget)?;
        self.witnesses.keep(&mut self.diagrams, edge, vars);
        budget.spent += size as u64 * self.diagrams.ticks_for_a_node();
        Ok(self.record(Step::Quantify(id, slots), rest, 1, budget))
    }

    /// Puts the result of `step` in place of the last `operands` factors of the bucket.
    fn record(&mut self, step: Step, edge: Edge, operands: usize, budget: &mut Budget) -> Edge {
        for id in self.bucket.split_off(self.bucket.len() - operands) {
            let used = self.factors.remove(&id).expect("the factor is alive");
            used.vars.iter().for_each(|var| self.mentions[var.index()] -= 1);
        }
        let (size, layers) = self.diagrams.profile(edge);
        budget.spent += 80 + size as u64 * self.diagrams.ticks_for_a_node() / 2;
        let vars: Vec<Var> = layers.iter().map(|&slot| self.diagrams.var(slot)).collect();
        vars.iter().for_each(|var| self.mentions[var.index()] += 1);
        if size > self.sift_at && matches!(step, Step::Quantify(..)) {
            self.unsifted = layers;
        }
        self.peak.1 = self.peak.1.max(size);
        self.factors.insert(self.steps.len(), Factor { edge, vars, size });
        self.bucket.push(self.steps.len());
        self.steps.push(step);
        edge
    }

    fn sift(&mut self, budget: &mut Budget) -> Result<(), Exhausted> {
        budget.spent += 2 * self.diagrams.len() as u64;
        let roots: Vec<Edge> = self.factors.values().map(|factor| factor.edge).collect();
        let mut moves = Vec::new();
        let result =
            Swapper::new(&mut self.diagrams, &roots).sift(&mut self.unsifted, &mut moves, budget);
        self.steps.push(Step::Reorder(moves));
        for factor in self.factors.values_mut() {
            factor.size = self.diagrams.reach([factor.edge]).len();
        }
        self.is_sorted = false;
        self.peak.1 = self.factors.values().map(|factor| factor.size).fold(1, usize::max);
        self.sift_at = FIRST_SIFT.max(2 * self.peak.1);
        result
    }
}
