//! The bridge between the trail and the product of the other domains.
//!
//! The product hears the trail once the clauses have nothing more to say, and its reports go onto
//! the trail. While no domain works inside branches, the product does not even see them open.

use std::mem;

use stalsat_domains::internal::{Findings, Product};
use stalsat_domains::{Context, Deltas, Domain, Fact, Formula, Lit, Rewind, Tag};

use super::{Conflict, Kind, Reason, State};
use crate::proof::Log;

/// The domains other than the Cartesian one.
pub(crate) struct Domains {
    pub(crate) product: Product,
    pub(crate) findings: Findings,
    /// For each variable that a domain assigned, the tag of the report.
    pub(super) tags: Vec<Tag>,
    /// How many literals of the trail the product has heard.
    told: usize,
    /// How many literals of the trail have a reason that the proof knows.
    pub(super) justified: usize,
    pub(crate) equivalences: Deltas<(Lit, Lit)>,
    /// How many of the root's equivalences have been added as clauses.
    added: usize,
    /// The lemmas that state the equivalences, each ended by `None`, to be deleted with a branch.
    pub(super) lemmas: Deltas<Option<Lit>>,
    /// The domain that reported the last bottom.
    pub(crate) culprit: Option<&'static str>,
    buffer: Vec<Lit>,
}

impl Domains {
    pub(crate) fn new(members: Vec<Box<dyn Domain>>, seed: u64) -> Domains {
        Domains {
            product: Product::new(members),
            findings: Findings { seed, ..Findings::default() },
            tags: Vec::new(),
            told: 0,
            justified: 0,
            equivalences: Deltas::default(),
            added: 0,
            lemmas: Deltas::default(),
            culprit: None,
            buffer: Vec::new(),
        }
    }

    pub(super) fn grow(&mut self, num_vars: usize) {
        self.tags.resize(num_vars, 0);
    }

    /// The position of a domain in the product.
    pub(crate) fn position(&self, name: &str) -> Option<usize> {
        self.product.members().iter().position(|member| member.domain().name() == name)
    }

    pub(super) fn any_loaded(&self) -> bool {
        self.product.members().iter().any(|member| !member.vars().is_empty())
    }

    #[inline]
    pub(super) fn are_awake(&self, depth: usize) -> bool {
        self.product.works_in_branches() || depth == 0 && !self.product.is_idle()
    }

    #[inline]
    pub(super) fn open(&mut self) {
        if self.product.works_in_branches() {
            self.product.open();
            self.equivalences.open();
            self.lemmas.open();
        }
    }

    #[inline]
    pub(super) fn rewind(&mut self, then: Rewind, trail_len: usize, proof: &mut Log) {
        if self.product.works_in_branches() {
            self.told = self.told.min(trail_len);
            self.justified = self.justified.min(trail_len);
            self.product.rewind(then);
            self.equivalences.rewind(then, |_| {});
            match then {
                Rewind::Keep => self.lemmas.rewind(then, |_| {}),
                Rewind::Drop => self.delete_open_lemmas(proof),
            }
        }
    }

    pub(super) fn replay(&mut self) {
        if self.product.works_in_branches() {
            self.product.replay();
            self.equivalences.replay(|_| {});
            self.lemmas.replay(|_| {});
        }
    }

    pub(super) fn discard(&mut self, proof: &mut Log) {
        if self.product.works_in_branches() {
            self.product.discard();
            self.forget_kept(proof);
        }
    }

    /// Drops the equivalences of the branch that was kept last.
    pub(super) fn forget_kept(&mut self, proof: &mut Log) {
        self.equivalences.discard();
        self.lemmas.open();
        self.lemmas.replay(|_| {});
        self.delete_open_lemmas(proof);
    }

    fn delete_open_lemmas(&mut self, proof: &mut Log) {
        let start = self.lemmas.end_of(self.lemmas.depth() - 1);
        for lemma in self.lemmas.changes()[start..].split_inclusive(Option::is_none) {
            self.buffer.clear();
            self.buffer.extend(lemma.iter().flatten());
            stalsat_domains::Proof::delete(proof, &self.buffer);
        }
        self.lemmas.rewind(Rewind::Drop, |_| {});
    }
}

impl State {
    /// Calls the product with a context, and accounts for its effort.
    #[inline]
    pub(super) fn consult(&mut self, call: impl FnOnce(&mut Product, &mut Context)) {
        let Domains { product, findings, .. } = &mut self.domains;
        let limits = &self.monitor.limits;
        let stop = || limits.check();
        findings.facts.clear();
        call(product, &mut findings.context(self.trail.splits(), self.proof.for_domains(), &stop));
        self.counters.ticks += mem::take(&mut findings.ticks);
    }

    /// Lets the domains hear the trail and reduce. Returns whether they assigned a literal.
    pub(super) fn reduce_domains(&mut self) -> Result<bool, Conflict> {
        let known = self.trail.lits().len();
        for &lit in &self.trail.lits()[self.domains.told..] {
            self.domains.product.meet(Fact::Literal(lit));
        }
        self.counters.ticks += (known - self.domains.told) as u64 / 2;
        self.domains.told = known;
        self.consult(|product, cx| product.reduce(cx));
        self.take_reports()?;
        Ok(self.trail.lits().len() > known)
    }

    /// Puts what the product has just reported into the state.
    fn take_reports(&mut self) -> Result<(), Conflict> {
        for index in 0..self.domains.findings.facts.len() {
            let (fact, tag) = self.domains.findings.facts[index];
            match fact {
                Fact::Literal(lit) if self.trail.is_true(lit) => {}
                Fact::Literal(lit) if self.trail.is_free(lit) => {
                    self.domains.tags[lit.var().index()] = tag;
                    self.trail.assign(lit, Reason::Domain);
                    // A join may rest on any fact of a branch, when it is too late to ask.
                    if self.domains.findings.joining || self.depth() == 0 {
                        self.justify_trail(self.trail.lits().len());
                    }
                }
                Fact::Equivalence(a, b) => self.keep_equivalence(a, b, Some(tag), None),
                _ => {
                    let reporter = self.domains.product.reporter(tag);
                    self.domains.culprit = reporter.map(|member| member.domain().name());
                    return Err(self.explain_bottom(fact, tag));
                }
            }
        }
        Ok(())
    }

    /// Narrows the active branch by the equivalence that its split is defined to stand for.
    pub(crate) fn meet_equivalence(&mut self, a: Lit, b: Lit) {
        if self.domains.product.works_in_branches() {
            self.keep_equivalence(a, b, None, None);
            self.domains.product.meet(Fact::Equivalence(a, b));
        }
    }

    /// Adds the root's new equivalences as clauses, and says whether there were any.
    pub(super) fn add_root_equivalences(&mut self) -> bool {
        let all = self.domains.equivalences.changes().len();
        let new = mem::replace(&mut self.domains.added, all)..all;
        for index in new.clone() {
            let (a, b) = self.domains.equivalences.changes()[index];
            let is_stated = |a: Lit, b: Lit| self.watches.implied_by(a).any(|other| other == b);
            if self.is_removed(a.var())
                || self.is_removed(b.var())
                || is_stated(a, b) && is_stated(b, a)
            {
                continue;
            }
            for clause in [[!a, b], [a, !b]] {
                self.add_derived(&clause, Kind::Irredundant);
            }
        }
        self.watch_all();
        !new.is_empty()
    }

    /// Loads a domain with the irredundant clauses in `formula`, at a settled root.
    pub(crate) fn load_domain(&mut self, index: usize, formula: &Formula) {
        self.domains.told = 0;
        self.at_root(|product, cx| product.load_member(index, formula, cx));
    }

    /// Gives a domain `ticks` at a settled root.
    pub(crate) fn refine_domain(&mut self, index: usize, ticks: u64) {
        self.at_root(|product, cx| product.refine_member(index, ticks, cx));
    }

    fn at_root(&mut self, call: impl FnOnce(&mut Product, &mut Context)) {
        if !self.is_refuted() {
            self.log_units();
            self.consult(call);
            if self.take_reports().is_err() {
                self.refute();
            }
            self.settle();
        }
    }
}
