//! A small search that calls a domain as the contract of [`Domain`] allows. It ignores
//! [`Domain::reach`], so every domain is taken into branches.

use std::mem;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::Coverage;
use super::audit::{Report, Source};
use super::checker::Checker;
use super::table::Table;
use crate::context::Findings;
use crate::partition::Partition;
use crate::{Cartesian, Context, Domain, Fact, Forecast, Formula, Lit, Proof, Rewind, Var};

pub(super) struct Search<'a> {
    pub(super) domain: &'a mut dyn Domain,
    pub(super) formula: &'a Formula,
    pub(super) coverage: &'a mut Coverage,
    pub(super) rng: ChaCha8Rng,
    pub(super) findings: Findings,
    pub(super) proof: Option<Checker>,
    pub(super) values: Cartesian,
    pub(super) classes: Partition,
    pub(super) splits: Vec<Lit>,
    /// The root, and then each open branch.
    pub(super) branches: Vec<Branch>,
    /// The facts of the open branches that are not in the proof yet, oldest first.
    pub(super) unlogged: Vec<Report>,
    pub(super) bottom: bool,
    /// The log of calls to the domain and of its reports, which a failure prints.
    pub(super) calls: Vec<String>,
    hears: Vec<bool>,
}

pub(super) struct Branch {
    pub(super) models: Table,
    /// The clauses that the search logged for this branch.
    pub(super) lemmas: Vec<usize>,
}

impl<'a> Search<'a> {
    pub(super) fn new(
        domain: &'a mut dyn Domain,
        formula: &'a Formula,
        seed: u64,
        coverage: &'a mut Coverage,
    ) -> Search<'a> {
        let mut rng = ChaCha8Rng::seed_from_u64(!seed);
        Search {
            proof: (rng.random_ratio(3, 4) && domain.certifies()).then(|| Checker::new(formula)),
            findings: Findings { seed, joining: rng.random(), ..Findings::for_formula(formula) },
            values: Cartesian::new(formula.num_vars()),
            classes: Partition::new(formula.num_vars()),
            splits: Vec::new(),
            branches: vec![Branch { models: Table::of(formula), lemmas: Vec::new() }],
            unlogged: Vec::new(),
            bottom: false,
            calls: Vec::new(),
            hears: vec![false; formula.num_vars()],
            domain,
            formula,
            coverage,
            rng,
        }
    }

    pub(super) fn models(&self) -> &Table {
        &self.branches[self.splits.len()].models
    }

    fn is_listening(&self) -> bool {
        self.hears.contains(&true)
    }

    /// Runs `work`, unless the domain hears about no variable.
    fn call(&mut self, name: String, work: impl FnOnce(&mut dyn Domain, &mut Context)) {
        if self.is_listening() {
            self.calls.push(name);
            let proof = self.proof.as_mut().map(|checker| checker as &mut dyn Proof);
            work(self.domain, &mut self.findings.context(&self.splits, proof, &|| false));
        }
    }

    /// Loads the domain, at the root, and tells it what is known there.
    pub(super) fn load(&mut self) {
        self.calls.push("load".into());
        let proof = self.proof.as_mut().map(|checker| checker as &mut dyn Proof);
        let vars =
            self.domain.load(self.formula, &mut self.findings.context(&[], proof, &|| false));
        self.hears.fill(false);
        self.subscribe(vars);
        for (a, b) in self.classes.merges().changes().to_vec() {
            self.tell(Fact::Equivalence(a, b));
        }
        self.receive(Source::Reduce);
        self.settle();
    }

    pub(super) fn subscribe(&mut self, vars: impl IntoIterator<Item = Var>) {
        for var in vars {
            if !mem::replace(&mut self.hears[var.index()], true)
                && let Some(value) = self.values.value(var.lit(true))
            {
                self.tell(Fact::Literal(var.lit(value)));
            }
        }
    }

    fn tell(&mut self, fact: Fact) {
        let hears = |lit: Lit| self.hears[lit.var().index()];
        let is_heard = match fact {
            Fact::Literal(lit) => hears(lit),
            Fact::Equivalence(a, b) => hears(a) && hears(b),
            Fact::Bottom => false,
        };
        if is_heard {
            self.call(format!("meet {fact:?}"), |domain, _| domain.meet(fact));
        }
    }

    pub(super) fn knows(&self, fact: Fact) -> bool {
        match fact {
            Fact::Literal(lit) => self.values.is_true(lit),
            Fact::Equivalence(a, b) => self.classes.find(a) == self.classes.find(b),
            Fact::Bottom => self.bottom,
        }
    }

    pub(super) fn meet(&mut self, fact: Fact) {
        match fact {
            _ if self.bottom || self.knows(fact) => return,
            Fact::Literal(lit) if self.values.is_free(lit) => self.values.assign(lit),
            Fact::Equivalence(a, b) if !self.knows(Fact::Equivalence(a, !b)) => {
                self.classes.merge(self.classes.find(a), self.classes.find(b));
            }
            _ => return self.bottom = true,
        }
        self.tell(fact);
    }

    /// Propagates the clauses and reduces the domain in turns, until neither finds anything.
    pub(super) fn settle(&mut self) {
        while !self.bottom {
            if let Some(fact) = self.formula.clauses().find_map(|clause| self.forced_by(clause)) {
                self.meet(fact);
            } else if !self.reduce() {
                break;
            }
        }
    }

    fn forced_by(&self, clause: &[Lit]) -> Option<Fact> {
        let mut open = clause.iter().filter(|&&lit| !self.values.is_false(lit));
        let Some(&unit) = open.next() else { return Some(Fact::Bottom) };
        (self.values.is_free(unit) && open.all(|&lit| lit == unit)).then_some(Fact::Literal(unit))
    }

    /// Returns whether the domain found anything new.
    pub(super) fn reduce(&mut self) -> bool {
        self.call("reduce".into(), |domain, cx| domain.reduce(cx));
        self.receive(Source::Reduce)
    }

    /// Gives a turn to a random subset of the passes, since any of them may be switched off. Calls
    /// `refine` on a domain that has none. Returns whether a later call could find more.
    pub(super) fn refine(&mut self, ticks: u64) -> bool {
        let Some(count) = self.domain.passes().map(|passes| passes.list().len()) else {
            return self.refine_unnamed(ticks);
        };
        for pass in 0..count {
            if self.rng.random_ratio(4, 5) && !self.bottom && self.has_work(pass) {
                self.call(format!("pass {pass} for {ticks}"), |domain, cx| {
                    domain.passes().into_iter().for_each(|passes| passes.run(pass, ticks, cx));
                });
                self.receive(Source::Reduce);
                self.settle();
            }
        }
        true
    }

    fn has_work(&mut self, pass: usize) -> bool {
        self.is_listening()
            && self.domain.passes().is_some_and(|passes| passes.forecast(pass) != Forecast::Idle)
    }

    fn refine_unnamed(&mut self, ticks: u64) -> bool {
        let mut more = false;
        self.call(format!("refine {ticks}"), |domain, cx| more = domain.refine(ticks, cx));
        self.receive(Source::Reduce);
        self.settle();
        more
    }

    /// Opens the branch of `split`, which is not yet reduced.
    pub(super) fn open(&mut self, split: Lit) {
        self.call("open".into(), |domain, _| domain.open());
        self.branches.push(Branch { models: self.models().under(&[split]), lemmas: Vec::new() });
        self.splits.push(split);
        self.values.open();
        self.classes.open();
        self.meet(Fact::Literal(split));
    }

    /// Closes the open branch. Returns its lemmas, for [`Search::forget`].
    #[must_use]
    pub(super) fn rewind(&mut self, then: Rewind) -> Vec<usize> {
        self.call(format!("rewind {then:?}"), |domain, _| domain.rewind(then));
        self.values.rewind(then);
        self.classes.rewind(then);
        self.splits.pop();
        self.unlogged.retain(|report| report.depth <= self.splits.len());
        self.bottom = false;
        self.branches.pop().expect("a branch is open").lemmas
    }

    pub(super) fn drop_branch(&mut self) {
        let lemmas = self.rewind(Rewind::Drop);
        self.forget(lemmas);
    }

    pub(super) fn forget(&mut self, lemmas: Vec<usize>) {
        if let Some(proof) = &mut self.proof {
            lemmas.into_iter().for_each(|lemma| proof.forget(lemma));
        }
    }

    /// Makes the kept branch of `split` part of the active state, its sibling being refuted.
    pub(super) fn replay(&mut self, split: Lit, lemmas: Vec<usize>) {
        self.log_trusted(Fact::Literal(split));
        self.branches[self.splits.len()].lemmas.extend(lemmas);
        self.call("replay".into(), |domain, _| domain.replay());
        self.values.replay();
        self.classes.replay();
    }

    pub(super) fn discard(&mut self) {
        self.call("discard".into(), |domain, _| domain.discard());
        self.values.discard();
        self.classes.discard();
    }

    /// Joins the two kept branches, in the domain and then in the assignment.
    pub(super) fn join(&mut self, split: Lit) {
        let (first, second) = self.values.trail().branches();
        let common: Vec<Lit> = first.iter().copied().filter(|lit| second.contains(lit)).collect();
        for _ in 0..2 {
            self.values.discard();
            self.classes.discard();
        }
        self.call(format!("join {split}"), |domain, cx| domain.join(split, cx));
        self.receive(Source::Join(split));
        common.into_iter().for_each(|lit| self.learn(Fact::Literal(lit)));
    }

    /// Meets a true fact that was found outside the domain.
    pub(super) fn learn(&mut self, fact: Fact) {
        self.log_trusted(fact);
        self.meet(fact);
    }
}
