//! The join of two kept branches into their parent.
//!
//! A literal that both branches reached gets a precise reason: the parent's literals that either
//! derivation used. A later failure then knows which splits it does not depend on.

use std::mem;

use stalsat_domains::{Domain, Fact, Lit, Proof, Tag};

use super::{ClauseRef, Conflict, Reason, State};

impl State {
    /// Joins the kept branches of `split` and `!split`, and adds what they agree on.
    /// With `learn`, the reason of a literal that both reached becomes a learned clause.
    pub(crate) fn join(&mut self, split: Lit, learn: bool) -> Result<(), Conflict> {
        debug_assert!(self.trail.is_free(split));
        let with_domains = self.domains.product.works_in_branches();
        let Self { trail, domains, .. } = self;
        domains.findings.facts.clear();
        trail.values.join(split, &mut domains.findings.context(&[], None, &|| false));
        let mut result = Ok(());
        for index in 0..self.domains.findings.facts.len() {
            if let (Fact::Literal(lit), _) = self.domains.findings.facts[index]
                && result.is_ok()
                && self.trail.is_free(lit)
            {
                self.keep_common(lit, split, learn);
                // Propagation usually implies most of the other common literals, which then need no
                // lemma of their own.
                result = self.propagate(ClauseRef::NONE);
            }
        }
        self.counters.joins += 1;
        self.counters.joined_literals += self.domains.findings.facts.len() as u64;
        self.trail.kept.discard_branches();
        if with_domains {
            self.consult(|product, cx| product.join(split, cx));
            for index in 0..self.domains.findings.facts.len() {
                let (fact, tag) = self.domains.findings.facts[index];
                result = result.and_then(|()| self.keep_joined(fact, tag, split));
            }
            // A root literal may rest on the branches' lemmas, so it is logged before they go.
            self.log_units();
            for _ in 0..2 {
                self.domains.forget_kept(&mut self.proof);
            }
        }
        result
    }

    /// Assigns a literal that is true in both kept branches.
    fn keep_common(&mut self, lit: Lit, split: Lit, learn: bool) {
        let mut clause = mem::take(&mut self.buffer);
        clause.clear();
        if self.depth() > 0 && !self.gather_premises(lit, &mut clause) {
            clause.clear();
            clause.extend(self.trail.splits().iter().map(|&split| !split));
        }
        clause.insert(0, lit);
        let in_first_branch = self.proof.is_on().then(|| [&clause[..], &[!split]].concat());
        in_first_branch.iter().for_each(|lemma| self.proof.add(lemma));
        let reason = self.keep_lemma(&mut clause, learn);
        in_first_branch.iter().for_each(|lemma| self.proof.delete(lemma));
        self.trail.assign(lit, reason);
        self.buffer = clause;
    }

    /// Collects the parent's false literals behind `lit` in the two kept branches.
    /// Fails if a derivation passes through a literal that has no clause for a reason.
    fn gather_premises(&mut self, lit: Lit, premises: &mut Vec<Lit>) -> bool {
        let (first, second) = self.trail.kept.branches();
        self.counters.ticks += (first.len() + second.len()) as u64 / 4;
        for branch in [first, second] {
            self.marks.set(premises);
            self.marks.mark(lit);
            let mut visited = ClauseRef::NONE;
            for &(needed, reason) in branch.iter().rev() {
                if !self.marks.has(needed.var()) || self.trail.is_true(needed) {
                    continue;
                }
                let others = match &reason.get() {
                    // The literals that a counting constraint forces share one reason.
                    Reason::Clause(clause) if mem::replace(&mut visited, *clause) == *clause => &[],
                    Reason::Clause(clause) => self.arena.lits(*clause),
                    Reason::Binary(other) => &[*other],
                    Reason::Split => &[],
                    Reason::Domain | Reason::OpenSplits => return false,
                };
                for &other in others {
                    if self.marks.mark(other)
                        && self.trail.is_false(other)
                        && self.trail.level(other.var()) > 0
                    {
                        premises.push(other);
                    }
                }
            }
        }
        true
    }

    /// Adds a fact from a domain's join, which follows from the parent's splits.
    fn keep_joined(&mut self, fact: Fact, tag: Tag, split: Lit) -> Result<(), Conflict> {
        let lit = match fact {
            Fact::Literal(lit) if self.trail.is_true(lit) => return Ok(()),
            Fact::Literal(lit) => Some(lit),
            Fact::Equivalence(a, b) => {
                self.counters.joined_equivalences += 1;
                self.keep_equivalence(a, b, Some(tag), Some(split));
                return Ok(());
            }
            _ => None,
        };
        self.justify_trail(self.trail.lits().len());
        let mut clause = mem::take(&mut self.buffer);
        clause.clear();
        clause.extend(self.trail.splits().iter().map(|&split| !split).chain(lit));
        self.prove(fact, Some(tag), &clause, Some(split));
        let explanation = self.explain_by(&clause);
        self.buffer = clause;
        let lit = lit.filter(|&lit| self.trail.is_free(lit)).ok_or(explanation)?;
        self.counters.joined_literals += 1;
        self.trail.assign(lit, Reason::Clause(explanation));
        Ok(())
    }
}
