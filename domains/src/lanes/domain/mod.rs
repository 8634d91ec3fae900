//! The `lanes` domain: each reduction makes up to nine nested dilemmas, whose branches are lanes.
//!
//! The splits are variables of the clauses that the latest literals have shortened. Their join keeps
//! the literals and equivalences on which all surviving lanes agree, and is bottom if none survives.
//! Between reductions the state is only the literals that have been met.

mod branches;

use branches::Branches;
use rustc_hash::FxHashMap;

use super::constraints::{Constraints, Rule};
use super::{InstructionSet, Vector};
use crate::certify::enumerate;
use crate::{
    Cartesian, Context, Deltas, Domain, Fact, Formula, Lit, Proof, Reach, Rewind, Tag, Var,
};

/// The tag of a literal that two branches of the search agree on, which needs no lemma.
const JOINED: Tag = Tag::MAX;
/// A reduction tries at most this many variables as splits.
const MAX_CANDIDATES: usize = 40;

/// The domain.
pub struct Lanes {
    set: InstructionSet,
    /// Whether to report all that the surviving lanes agree on. If not, only bottom and the values
    /// of the split variables are reported, which is what failed branches alone show.
    joins: bool,
    all: Constraints,
    /// The variables, those that occur most often first.
    ranked: Vec<Var>,
    met: Cartesian,
    /// How many of the met literals the last reduction saw. `None` before the first.
    reduced: Option<usize>,
    branches: Branches,
    /// The splits of each reduction that has reported a fact. A tag is a position here.
    cases: Deltas<Vec<Var>>,
    /// The lemmas for the last justification, which are deleted at the next.
    spent_lemmas: Vec<Vec<Lit>>,
    /// Scratch for the scores of `candidates`, by variable. All are 0 between reductions.
    scores: Vec<f32>,
    reductions: u64,
}

impl Lanes {
    /// A domain that uses the fastest instruction set that the processor has, up to `set`.
    pub fn new(set: InstructionSet) -> Lanes {
        Lanes {
            set: set.or_slower(),
            joins: true,
            all: Constraints::default(),
            ranked: Vec::new(),
            met: Cartesian::default(),
            reduced: None,
            branches: Branches::default(),
            cases: Deltas::default(),
            spent_lemmas: Vec::new(),
            scores: Vec::new(),
            reductions: 0,
        }
    }

    /// The same domain, which keeps what its lanes agree on only if it `joins`.
    pub fn joining(self, joins: bool) -> Lanes {
        Lanes { joins, ..self }
    }

    /// The open variables of the constraints that the literals from position `start` on have
    /// shortened, those of the shortest first (Jeroslow and Wang).
    fn candidates(&mut self, start: usize) -> Vec<Var> {
        let Lanes { all, met, scores, branches, .. } = self;
        let mut vars = Vec::new();
        for &id in met.trail().changes()[start..].iter().flat_map(|&lit| all.with(!lit)) {
            branches.ticks += 1;
            if all.rule(id) == Rule::Clause && all.lits(id).iter().any(|&lit| met.is_true(lit)) {
                continue;
            }
            let open = all.lits(id).iter().filter(|&&lit| met.is_free(lit));
            let weight = 0.5f32.powi(open.clone().count().min(30) as i32);
            for var in open.map(|lit| lit.var()) {
                vars.extend((scores[var.index()] == 0.0).then_some(var));
                scores[var.index()] += weight * all.degree(var) as f32;
            }
        }
        vars.sort_by(|a, b| scores[b.index()].total_cmp(&scores[a.index()]));
        vars.iter().for_each(|var| scores[var.index()] = 0.0);
        vars
    }

    /// The join of the lanes that are alive.
    fn agreed(&self, with_equivalences: bool) -> Vec<Fact> {
        let alive = self.branches.alive;
        let Some(first) = alive.first() else { return vec![Fact::Bottom] };
        let (mut facts, mut classes) = (Vec::new(), FxHashMap::<Vector, Lit>::default());
        for touched in &self.branches.touched {
            if !self.joins && !self.branches.splits.contains(&touched.var) {
                continue;
            }
            let [down, up] = touched.lanes.map(|lanes| lanes & alive);
            // Take the literal that is true in the first surviving lane, so that equal and opposite
            // variables get the same key in `classes`.
            let (lit, lanes) =
                (touched.var.lit(up.get(first)), if up.get(first) { up } else { down });
            if lanes == alive {
                facts.push(Fact::Literal(lit));
            } else if with_equivalences && self.joins && down | up == alive {
                let leader = *classes.entry(lanes).or_insert(lit);
                facts.extend((leader != lit).then_some(Fact::Equivalence(leader, lit)));
            }
        }
        facts
    }
}

impl Domain for Lanes {
    fn name(&self) -> &'static str {
        "lanes"
    }

    fn load(&mut self, formula: &Formula, cx: &mut Context) -> Vec<Var> {
        self.unload();
        // The proof has only the clauses, so declared XOR and counting constraints are left out.
        let clauses = cx.proof().is_some().then(|| cx.structure().clauses_where(|_| true));
        self.all = Constraints::new(clauses.as_ref().unwrap_or(formula), &[]);
        self.ranked = self.all.by_occurrences();
        (self.met, self.scores) =
            (Cartesian::new(formula.num_vars()), vec![0.0; formula.num_vars()]);
        cx.tick(self.all.size() as u64);
        self.ranked.clone()
    }

    fn unload(&mut self) {
        let spent_lemmas = std::mem::take(&mut self.spent_lemmas);
        *self = Lanes {
            spent_lemmas,
            reductions: self.reductions,
            ..Lanes::new(self.set).joining(self.joins)
        };
    }

    fn meet(&mut self, fact: Fact) {
        self.met.meet(fact);
    }

    fn reduce(&mut self, cx: &mut Context) {
        let known = self.met.trail().changes().len();
        let start = match self.reduced.replace(known) {
            Some(seen) if seen == known => return,
            seen => seen.unwrap_or(known),
        };
        let near = self.candidates(start);
        let Lanes { set, all, ranked, met, branches, .. } = self;
        branches.clear(all.num_vars());
        let others = ranked.iter().filter(|var| met.is_free(var.lit(true)));
        for &var in near.iter().chain(others).take(MAX_CANDIDATES) {
            if branches.has_room() {
                branches.split(var, all, met, *set);
            }
        }
        cx.tick(
            std::mem::take(&mut branches.ticks)
                + 2 * branches.touched.len() as u64
                + known as u64 / 8,
        );
        self.reductions += 1;
        let facts = self.agreed(cx.is_joining() || cx.splits().is_empty());
        if !facts.is_empty() {
            let tag = self.cases.changes().len() as Tag;
            self.cases.record(self.branches.splits.clone());
            facts.into_iter().for_each(|fact| cx.report(fact, tag));
        }
    }

    fn open(&mut self) {
        self.met.open();
        self.cases.open();
    }

    fn rewind(&mut self, then: Rewind) {
        self.met.rewind(then);
        self.cases.rewind(Rewind::Drop, |_| {});
        self.reduced = Some(self.met.trail().changes().len());
    }

    fn replay(&mut self) {
        self.met.replay();
        self.reduced = Some(self.met.trail().changes().len());
    }

    fn discard(&mut self) {
        self.met.discard();
    }

    fn join(&mut self, split: Lit, cx: &mut Context) {
        let known = cx.out.facts.len();
        self.met.join(split, cx);
        cx.out.facts[known..].iter_mut().for_each(|(_, tag)| *tag = JOINED);
    }

    fn reach(&self) -> Reach {
        Reach::Dilemmas
    }

    fn certifies(&self) -> bool {
        true
    }

    /// In each branch of the splits, unit propagation gives the fact or a conflict.
    fn justify(&mut self, _: Fact, tag: Tag, clause: &[Lit], proof: &mut dyn Proof) {
        if tag != JOINED {
            let splits = &self.cases.changes()[tag as usize];
            let lemmas = enumerate(&mut clause.to_vec(), splits, proof, &mut |_, _| Vec::new());
            std::mem::replace(&mut self.spent_lemmas, lemmas)
                .iter()
                .for_each(|it| proof.delete(it));
        }
    }

    fn counters(&self) -> Vec<(&'static str, u64)> {
        vec![("reductions", self.reductions)]
    }
}
