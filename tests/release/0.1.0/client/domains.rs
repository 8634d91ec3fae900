//! Outside implementations of the two traits.

use stalsat::domain::conformance::Suite;
use stalsat::domain::{
    Cartesian, Context, Domain, Fact, Formula, Lit, Parity, Proof, Rewind, Tag, Var,
};
use stalsat::{Config, Dimacs, Outcome, Solver, Strategy};

/// Knows nothing, and implements only the required methods.
struct Minimal;

impl Domain for Minimal {
    fn name(&self) -> &'static str {
        "minimal"
    }
    fn load(&mut self, _: &Formula, _: &mut Context) -> Vec<Var> {
        Vec::new()
    }
    fn meet(&mut self, _: Fact) {}
    fn reduce(&mut self, _: &mut Context) {}
    fn open(&mut self) {}
    fn rewind(&mut self, _: Rewind) {}
    fn replay(&mut self) {}
    fn discard(&mut self) {}
    fn join(&mut self, _: Lit, _: &mut Context) {}
}

/// The Cartesian domain under another name, with every method overridden.
struct Full(Cartesian);

impl Domain for Full {
    fn name(&self) -> &'static str {
        "full"
    }
    fn load(&mut self, formula: &Formula, cx: &mut Context) -> Vec<Var> {
        self.0.load(formula, cx)
    }
    fn meet(&mut self, fact: Fact) {
        self.0.meet(fact)
    }
    fn reduce(&mut self, cx: &mut Context) {
        self.0.reduce(cx)
    }
    fn open(&mut self) {
        self.0.open()
    }
    fn rewind(&mut self, then: Rewind) {
        self.0.rewind(then)
    }
    fn replay(&mut self) {
        self.0.replay()
    }
    fn discard(&mut self) {
        self.0.discard()
    }
    fn join(&mut self, split: Lit, cx: &mut Context) {
        self.0.join(split, cx)
    }
    fn refine(&mut self, ticks: u64, cx: &mut Context) -> bool {
        self.0.refine(ticks, cx)
    }
    fn adopt(&mut self, parity: &Parity) -> bool {
        self.0.adopt(parity)
    }
    fn explain(&mut self, fact: Fact, tag: Tag, premises: &mut Vec<Lit>) -> bool {
        self.0.explain(fact, tag, premises)
    }
    fn certifies(&self) -> bool {
        self.0.certifies()
    }
    fn justify(&mut self, fact: Fact, tag: Tag, clause: &[Lit], proof: &mut dyn Proof) {
        self.0.justify(fact, tag, clause, proof)
    }
    fn counters(&self) -> Vec<(&'static str, u64)> {
        vec![("own", 7)]
    }
}

struct Silent;

impl Proof for Silent {
    fn add(&mut self, _: &[Lit]) {}
    fn delete(&mut self, _: &[Lit]) {}
    fn fresh(&mut self) -> Var {
        Var::new(0)
    }
}

#[test]
fn outside_domains_conform() {
    Suite::default().rounds(20).check(|| Minimal);
    assert!(Suite::default().rounds(20).check(|| Full(Cartesian::default())).joined > 0);
    assert!(!Minimal.certifies() && Minimal.counters().is_empty());
}

#[test]
fn outside_domains_take_part_in_a_search() {
    let mut config = Config::default();
    config.add_domain(|| Minimal);
    config.add_domain(|| Full(Cartesian::default()));
    config.strategy = Strategy::Saturate;
    config.domains = Some(vec!["minimal".into(), "full".into()]);
    let mut solver = Solver::with_config(config).unwrap();
    solver.add_formula(Dimacs::read(&include_bytes!("../inputs/unsat.cnf")[..]).unwrap().formula);
    assert_eq!(solver.solve().unwrap(), Outcome::Unsatisfiable);
    let statistics = solver.statistics();
    let full = statistics.domains().iter().find(|domain| domain.name() == "full").unwrap();
    assert!(full.counters().any(|counter| counter == ("own", 7)));
}
