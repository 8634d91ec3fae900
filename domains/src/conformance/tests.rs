//! The suite passes sound domains and catches each kind of flaw.

use super::{Suite, check};
use crate::product::Product;
use crate::{Cartesian, Context, Domain, Fact, Formula, Lit, Proof, Rewind, Tag, Var};

#[derive(Clone, Copy, PartialEq)]
enum Flaw {
    None,
    GuessesLiteral,
    JoinsByUnion,
    DropsPremise,
    CitesLaterLiteral,
    SkipsLemma,
    DeletesClause,
    ForgetsReplay,
    TiresAfterRewind,
    InventsParity,
}

/// Finds failed literals in the clauses. Each takes a case split to justify.
struct Prober {
    flaw: Flaw,
    formula: Formula,
    values: Cartesian,
    /// For each report, the literals met before it and the variable to split on.
    notes: Vec<(Vec<Lit>, Lit)>,
    rewinds: usize,
}

fn prober(flaw: Flaw) -> impl Fn() -> Prober {
    move || Prober {
        flaw,
        formula: Formula::new(),
        values: Cartesian::default(),
        notes: Vec::new(),
        rewinds: 0,
    }
}

impl Prober {
    fn fails(&self, assumed: &[Lit]) -> bool {
        let is_false = |lit: &Lit| self.values.is_false(*lit) || assumed.contains(&!*lit);
        self.formula.clauses().any(|clause| clause.iter().all(is_false))
    }
}

impl Domain for Prober {
    fn name(&self) -> &'static str {
        "prober"
    }

    fn load(&mut self, formula: &Formula, cx: &mut Context) -> Vec<Var> {
        self.formula = formula.clone();
        if self.flaw == Flaw::InventsParity && cx.proof().is_none() {
            cx.hand_over(formula.clause(0).to_vec(), Vec::new());
        }
        self.values.load(formula, cx)
    }

    fn meet(&mut self, fact: Fact) {
        self.values.meet(fact);
    }

    fn reduce(&mut self, cx: &mut Context) {
        let all = (0..2 * self.formula.num_vars()).map(Lit::from_index);
        let free: Vec<Lit> = all.filter(|&lit| self.values.is_free(lit)).collect();
        let is_tired = self.flaw == Flaw::TiresAfterRewind && self.rewinds % 7 > 3;
        for &lit in free.iter().filter(|_| !is_tired) {
            let is_forced = |&&case: &&Lit| {
                self.fails(&[!lit, case])
                    && (self.flaw == Flaw::GuessesLiteral || self.fails(&[!lit, !case]))
            };
            if let Some(&case) = free.iter().filter(|case| case.var() != lit.var()).find(is_forced)
            {
                cx.report(Fact::Literal(lit), self.notes.len() as Tag);
                self.notes.push((self.values.trail().changes().to_vec(), case));
            }
        }
    }

    fn open(&mut self) {
        self.values.open();
    }

    fn rewind(&mut self, then: Rewind) {
        self.rewinds += 1;
        self.values.rewind(then);
    }

    fn replay(&mut self) {
        if self.flaw == Flaw::ForgetsReplay { self.discard() } else { self.values.replay() }
    }

    fn discard(&mut self) {
        self.values.discard();
    }

    fn join(&mut self, _: Lit, cx: &mut Context) {
        if self.flaw == Flaw::JoinsByUnion {
            cx.report(Fact::Literal(self.values.trail().branches().0[0]), 0);
        }
        self.discard();
        self.discard();
    }

    fn explain(&mut self, _: Fact, tag: Tag, premises: &mut Vec<Lit>) -> bool {
        premises.extend(&self.notes[tag as usize].0);
        match self.flaw {
            Flaw::DropsPremise => drop(premises.pop()),
            Flaw::CitesLaterLiteral => premises.extend(self.values.trail().changes()),
            _ => {}
        }
        true
    }

    fn certifies(&self) -> bool {
        true
    }

    fn justify(&mut self, _: Fact, tag: Tag, clause: &[Lit], proof: &mut dyn Proof) {
        match self.flaw {
            Flaw::SkipsLemma => proof.add(&clause[..1]),
            Flaw::DeletesClause => proof.delete(self.formula.clause(0)),
            _ => proof.add(&[clause, &[self.notes[tag as usize].1]].concat()),
        }
    }
}

#[test]
fn the_cartesian_domain_conforms() {
    assert!(check(Cartesian::default).joined > 0);
}

#[test]
fn a_sound_domain_conforms_and_is_exercised() {
    let coverage = Suite::default().rounds(100).check(prober(Flaw::None));
    assert!(coverage.literals > 0 && coverage.explained > 0 && coverage.justified > 0);
}

#[test]
fn a_product_conforms() {
    let members = || -> Vec<Box<dyn Domain>> {
        vec![Box::new(Cartesian::default()), Box::new(prober(Flaw::None)())]
    };
    let coverage = Suite::default().rounds(100).check(|| Product::new(members()));
    assert!(coverage.joined > 0 && coverage.explained > 0);
}

#[test]
fn a_heuristic_domain_may_find_less_at_times() {
    let suite = Suite::default().rounds(100).heuristic();
    assert!(suite.check(prober(Flaw::TiresAfterRewind)).literals > 0);
}

macro_rules! catches {
    ($($name:ident: $flaw:ident => $message:literal,)*) => {$(
        #[test]
        #[should_panic(expected = $message)]
        fn $name() {
            check(prober(Flaw::$flaw));
        }
    )*};
}

catches! {
    an_unsound_reduce_is_caught: GuessesLiteral => "unsound",
    an_unsound_join_is_caught: JoinsByUnion => "unsound",
    a_false_parity_is_caught: InventsParity => "unsound: the parity",
    a_missing_premise_is_caught: DropsPremise => "do not imply",
    a_premise_from_the_future_is_caught: CitesLaterLiteral => "not all met before",
    a_lemma_that_does_not_follow_is_caught: SkipsLemma => "neither RUP nor RAT",
    deleting_a_clause_of_the_formula_is_caught: DeletesClause => "was not added",
    a_replay_that_loses_the_branch_is_caught: ForgetsReplay => "law:",
    a_rewind_that_changes_the_state_is_caught: TiresAfterRewind => "law:",
}
