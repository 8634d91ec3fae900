//! The equivalence domain: classes of literals, with the constants as one class (thesis 6.4).
//!
//! A join keeps exactly the equivalences that hold in both branches. Between joins, Stålmarck's
//! simple rules and congruence on the formula's gates find more. What a gate's own clauses
//! propagate is left to them.

mod agenda;
mod classes;
mod congruence;
mod form;
mod join;
mod reasons;
mod rules;
#[cfg(test)]
mod tests;

use crate::structure::gates::Gates;
use crate::{Context, Domain, Fact, Formula, Lit, Proof, Reach, Rewind, Tag, Var};
use classes::{Classes, Conflict};
use join::Join;
use reasons::Reasons;
use rules::Rules;

/// Equivalences between literals, as in Stålmarck's own method.
#[derive(Default)]
pub struct Equivalence {
    ignores_gates: bool,
    classes: Classes,
    rules: Rules,
    reasons: Reasons,
    join: Join,
    /// Equivalences that were met and are not in the classes yet.
    heard: Vec<(Lit, Lit)>,
}

impl Equivalence {
    /// The domain of the thesis: it learns equivalences from joins and from other domains only.
    pub fn without_gates() -> Equivalence {
        Equivalence { ignores_gates: true, ..Equivalence::default() }
    }

    fn saturate(&mut self, cx: &mut Context) -> Result<(), Conflict> {
        self.classes.spread(cx)?;
        // In a branch that will not be joined, no classes are merged. They stay those of the root,
        // so each literal that they give is explained by a single premise.
        if self.classes.depth() > 0 && !cx.is_joining() {
            self.heard.clear();
            self.rules.skip(&self.classes);
            return Ok(());
        }
        for (a, b) in self.heard.drain(..) {
            self.classes.admit(a, b, &mut self.reasons, cx)?;
        }
        self.rules.apply(&mut self.classes, &mut self.reasons, cx)
    }
}

impl Domain for Equivalence {
    fn name(&self) -> &'static str {
        "equivalence"
    }

    fn load(&mut self, formula: &Formula, cx: &mut Context) -> Vec<Var> {
        let num_vars = formula.num_vars();
        let gates = if self.ignores_gates {
            Gates::default()
        } else {
            cx.structure().all_gates(cx).clone()
        };
        self.rules.counts.gates = gates.iter().len() as u64;
        self.rules = Rules::new(gates, num_vars, self.rules.counts);
        self.classes = Classes::new(num_vars);
        self.reasons = Reasons::default();
        self.join = Join::new(num_vars);
        self.heard.clear();
        let mut occurs = vec![false; num_vars];
        for clause in formula.clauses() {
            clause.iter().for_each(|lit| occurs[lit.var().index()] = true);
            cx.tick(clause.len() as u64);
        }
        (0..num_vars).filter(|&index| occurs[index]).map(Var::new).collect()
    }

    fn unload(&mut self) {
        let rules = Rules::new(Gates::default(), 0, self.rules.counts);
        *self = Equivalence { ignores_gates: self.ignores_gates, rules, ..Equivalence::default() };
    }

    #[inline]
    fn meet(&mut self, fact: Fact) {
        match fact {
            Fact::Literal(_) => self.classes.values.meet(fact),
            Fact::Equivalence(a, b) => self.heard.push((a, b)),
            Fact::Bottom => {}
        }
    }

    fn reduce(&mut self, cx: &mut Context) {
        // A conflict has been reported by the time it is returned.
        let _ = self.saturate(cx);
    }

    fn open(&mut self) {
        self.classes.open();
        self.rules.open();
        self.reasons.open();
    }

    fn rewind(&mut self, then: Rewind) {
        self.classes.rewind(then);
        self.rules.rewind(then, &self.classes);
        self.reasons.rewind();
        self.heard.clear();
    }

    fn replay(&mut self) {
        self.classes.replay();
        self.rules.replay(&self.classes);
    }

    fn discard(&mut self) {
        self.classes.discard();
        self.rules.discard();
    }

    fn join(&mut self, _: Lit, cx: &mut Context) {
        self.join.compare(&self.classes, cx);
        self.discard();
        self.discard();
        let _ = self.join.keep(&mut self.classes, &mut self.reasons, cx);
    }

    fn reach(&self) -> Reach {
        Reach::Dilemmas
    }

    fn explain(&mut self, _: Fact, tag: Tag, premises: &mut Vec<Lit>) -> bool {
        reasons::premise(tag).map(|premise| premises.push(premise)).is_some()
    }

    fn certifies(&self) -> bool {
        true
    }

    fn justify(&mut self, _: Fact, tag: Tag, clause: &[Lit], proof: &mut dyn Proof) {
        self.reasons.justify(tag, clause, proof);
    }

    fn counters(&self) -> Vec<(&'static str, u64)> {
        let counts = self.rules.counts;
        vec![
            ("gates", self.rules.counts.gates),
            ("simple_rules", counts.simple_rules),
            ("congruences", counts.congruences),
        ]
    }
}
