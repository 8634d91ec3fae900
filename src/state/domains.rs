//! The bridge between the trail and the product of the other domains.
//!
//! The product is told the new literals once unit propagation is done, and its reports go onto the
//! trail. While no domain works inside branches, it is not even told that they open.

use std::mem;
use std::sync::Arc;

use stalsat_domains::internal::{Findings, Product, normalize};
use stalsat_domains::{Context, Deltas, Domain, Fact, Lit, Reach, Rewind, Structure, Tag};

use super::{Conflict, JUST_USED, Kind, Reason, State};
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

    /// At the root, unloads the domains that are of use in dilemmas only.
    pub(crate) fn unload_transient(&mut self) {
        for member in 0..self.product.members().len() {
            if self.product.members()[member].domain().reach() == Reach::Dilemmas {
                self.product.unload_member(member);
            }
        }
    }

    pub(super) fn any_loaded(&self) -> bool {
        self.product.members().iter().any(|member| !member.vars().is_empty())
    }

    /// Whether any domain takes part in saturation at this `depth`.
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
                    // The proof gets the reason at once at the root, and in a dilemma: a join may
                    // need it after the rewind, when the domain can no longer be asked.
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

    /// Meets the active branch with `a ≡ b`, the equivalence that its split variable stands for.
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

    /// Adds the clauses that domains have derived, and says whether there were any.
    pub(super) fn add_implied_clauses(&mut self) -> bool {
        if self.domains.findings.clauses.clauses().len() == 0 {
            return false;
        }
        for clause in mem::take(&mut self.domains.findings.clauses).clauses() {
            let mut lits = clause.to_vec();
            let is_known =
                |lit: &Lit| lit.var().index() < self.num_vars() && !self.is_removed(lit.var());
            if normalize(&mut lits)
                && lits.iter().all(is_known)
                && !self.is_refuted()
                && let Some(added) = self.add_derived(&lits, Kind::Learned)
            {
                self.counters.implied += 1;
                self.arena.set_glue(added, self.arena.len(added) - 1);
                self.arena.set_used(added, JUST_USED);
            }
        }
        self.watch_all();
        true
    }

    /// Loads a domain from a structure index, at a settled root.
    pub(crate) fn load_domain(&mut self, member: usize, structure: Arc<Structure>) {
        self.domains.told = 0;
        let idle = mem::replace(&mut self.domains.findings.structure, Arc::clone(&structure));
        self.at_root(|product, cx| product.load_member(member, structure.formula(), cx));
        self.domains.findings.structure = idle;
    }

    /// Gives a pass of a domain `ticks` at a settled root.
    pub(crate) fn run_domain_pass(&mut self, member: usize, pass: usize, ticks: u64) {
        self.at_root(|product, cx| product.run_pass(member, pass, ticks, cx));
    }

    /// Runs a search from the root and back, with no domain working inside its branches.
    pub(crate) fn without_domains<T>(&mut self, search: impl FnOnce(&mut State) -> T) -> T {
        let product = &mut self.domains.product;
        let inline: Vec<usize> =
            (0..product.members().len()).filter(|&member| product.is_inline(member)).collect();
        inline.iter().for_each(|&member| product.set_inline(member, false));
        let result = search(self);
        self.rewind_to(0);
        inline.iter().for_each(|&member| self.domains.product.set_inline(member, true));
        result
    }

    fn at_root(&mut self, call: impl FnOnce(&mut Product, &mut Context)) {
        debug_assert_eq!(self.depth(), 0);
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
