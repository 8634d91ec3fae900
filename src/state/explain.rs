//! Turning the domains' reports into clauses: for conflict analysis and for the proof.
//!
//! A domain is asked why only when the answer is needed. The answer becomes an explanation in the
//! arena, and replaces the literal's reason so that it is asked once.

use std::mem;

use stalsat_domains::internal::enumerate;
use stalsat_domains::{Domain, Fact, Lit, Proof, Tag, Var};

use super::{ClauseRef, Conflict, Reason, State};

/// A proof by cases enumerates up to this many variables between two checks of the limits.
const CASES_PER_LOOK: usize = 10;
const TICKS_PER_CASE: u64 = 15;

impl State {
    /// The reason of an assigned variable above the root: a clause, a binary clause or a split.
    #[inline]
    pub(crate) fn reason(&mut self, var: Var) -> Reason {
        match self.trail.reason(var) {
            Reason::Domain | Reason::OpenSplits => self.explain_literal(var),
            reason => reason,
        }
    }

    /// Calls `visit` on the false literals that forced `var`. Returns false if `var` is a split.
    ///
    /// The literals that a counting constraint forces share one long reason. So `visited` holds the
    /// last clause that this traversal read, and that clause is not read again.
    #[inline]
    pub(crate) fn visit_reason(
        &mut self,
        var: Var,
        visited: &mut ClauseRef,
        mut visit: impl FnMut(&State, Lit),
    ) -> bool {
        match self.reason(var) {
            Reason::Binary(other) => visit(self, other),
            Reason::Clause(clause) if mem::replace(visited, clause) == clause => {}
            Reason::Clause(clause) => {
                let others = self.arena.lits(clause).iter().filter(|lit| lit.var() != var);
                others.for_each(|&lit| visit(self, lit));
                self.counters.ticks += 1 + self.arena.len(clause) as u64 / 64;
            }
            _ => return false,
        }
        true
    }

    /// The splits from which the false literals `lits` follow.
    pub(crate) fn splits_behind(&mut self, lits: &[Lit]) -> Vec<Lit> {
        let mut marks = mem::take(&mut self.marks);
        marks.set(lits);
        let (mut next, mut splits, mut visited) = (0, Vec::new(), ClauseRef::NONE);
        while let Some(&lit) = marks.lits().get(next) {
            next += 1;
            let var = lit.var();
            if self.trail.level(var) > 0
                && !self.visit_reason(var, &mut visited, |_, other| _ = marks.mark(other))
            {
                splits.push(!lit);
            }
        }
        self.marks = marks;
        splits
    }

    #[cold]
    fn explain_literal(&mut self, var: Var) -> Reason {
        let position = self.trail.position(var);
        let fact = Fact::Literal(self.trail.lits()[position]);
        let tag =
            (self.trail.reason(var) == Reason::Domain).then(|| self.domains.tags[var.index()]);
        let reason = Reason::Clause(self.explanation(fact, tag, self.trail.level(var), position));
        self.trail.set_reason(var, reason);
        reason
    }

    /// The false clause behind a report of bottom, or of a false literal.
    pub(super) fn explain_bottom(&mut self, fact: Fact, tag: Tag) -> Conflict {
        self.explanation(fact, Some(tag), self.depth(), self.trail.lits().len())
    }

    /// A clause for a fact that was reported at `level`, after `position` literals of the trail.
    /// Without a `tag`, or if the domain gives no premises, the premises are the splits so far.
    fn explanation(
        &mut self,
        fact: Fact,
        tag: Option<Tag>,
        level: usize,
        position: usize,
    ) -> ClauseRef {
        let mut clause = mem::take(&mut self.buffer);
        clause.clear();
        if !tag.is_some_and(|tag| self.domains.product.explain(fact, tag, &mut clause)) {
            self.justify_trail(position);
            clause.clear();
            clause.extend_from_slice(&self.trail.splits()[..level]);
        }
        debug_assert!(clause.iter().all(|&lit| self.trail.is_true(lit)), "a premise is not true");
        clause.iter_mut().for_each(|premise| *premise = !*premise);
        if let Fact::Literal(lit) = fact {
            clause.push(lit);
        }
        self.counters.ticks += 1 + clause.len() as u64 / 4;
        self.prove(fact, tag, &clause, None);
        let explanation = self.explain_by(&clause);
        self.buffer = clause;
        explanation
    }

    /// With a proof, writes the reasons that are still owed for the first `end` trail literals.
    #[inline]
    pub(super) fn justify_trail(&mut self, end: usize) {
        while self.proof.is_on() && self.domains.justified < end {
            let var = self.trail.lits()[self.domains.justified].var();
            self.domains.justified += 1;
            self.reason(var);
        }
    }

    /// Adds `clause` to the proof, with the help of the domain that reported `fact`.
    /// If it comes from the join of a dilemma on `split`, it is proved for one branch first.
    pub(super) fn prove(
        &mut self,
        fact: Fact,
        tag: Option<Tag>,
        clause: &[Lit],
        split: Option<Lit>,
    ) {
        if !self.proof.is_on() {
            return;
        }
        if let Some(tag) = tag {
            self.domains.product.justify(fact, tag, clause, &mut self.proof);
        }
        let Some(split) = split else { return self.proof.add(clause) };
        let in_first_branch = [clause, &[!split]].concat();
        self.proof.add(&in_first_branch);
        self.proof.add(clause);
        self.proof.delete(&in_first_branch);
    }

    /// With a proof, adds the clause that `lits` do not hold together. Unit propagation must refute
    /// them under each assignment of `cases`. Returns false if a limit is reached first.
    pub(crate) fn prove_by_cases(&mut self, lits: &[Lit], cases: &[Var]) -> bool {
        !self.proof.is_on() || self.prove_goal(&mut lits.iter().map(|&lit| !lit).collect(), cases)
    }

    fn prove_goal(&mut self, goal: &mut Vec<Lit>, cases: &[Var]) -> bool {
        let mut lemmas = Vec::new();
        if cases.len() <= CASES_PER_LOOK {
            lemmas = enumerate(goal, cases, &mut self.proof, &mut |_, _| Vec::new());
            self.counters.ticks += TICKS_PER_CASE << cases.len();
        } else {
            for value in [true, false] {
                goal.push(cases[0].lit(value));
                if self.must_stop() || !self.prove_goal(goal, &cases[1..]) {
                    return false;
                }
                lemmas.push(goal.clone());
                goal.pop();
            }
        }
        self.proof.add(goal);
        lemmas.iter().for_each(|lemma| self.proof.delete(lemma));
        true
    }

    /// Records an equivalence of the active branch, and proves both of its directions.
    pub(super) fn keep_equivalence(
        &mut self,
        a: Lit,
        b: Lit,
        tag: Option<Tag>,
        split: Option<Lit>,
    ) {
        self.domains.equivalences.record((a, b));
        if !self.proof.is_on() {
            return;
        }
        self.justify_trail(self.trail.lits().len());
        for direction in [[!a, b], [a, !b]] {
            let clause: Vec<Lit> =
                self.trail.splits().iter().map(|&s| !s).chain(direction).collect();
            self.prove(Fact::Equivalence(a, b), tag, &clause, split);
            if self.depth() > 0 {
                let lemma = clause.iter().copied().map(Some).chain([None]);
                lemma.for_each(|word| self.domains.lemmas.record(word));
            }
        }
    }
}
