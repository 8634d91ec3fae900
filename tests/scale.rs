//! Formulas whose irredundant clauses far outnumber the learned ones, which takes collection and
//! simplification down paths of their own.

mod common;

use common::random::Random;
use common::{certified, config, pigeonhole};
use stalsat::{Config, Formula, Lit, ProofFormat, Statistics, Strategy, Var};

/// Seven pigeons in six holes, beside `clauses` positive ones over variables of their own.
fn padded_pigeons(clauses: usize) -> Formula {
    let (mut formula, random) = (pigeonhole(6), &mut Random::new(1));
    let moved = |lit: &Lit| Var::new(lit.var().index() + 42).lit(true);
    for _ in 0..clauses {
        formula.add_clause(&random.lits(200, 9).iter().map(moved).collect::<Vec<_>>());
    }
    formula
}

fn refuted(mut config: Config, passes: &[&str], formula: &Formula) -> Statistics {
    config.passes = Some(passes.iter().map(|name| name.to_string()).collect());
    let (has_model, solver) = certified(config, formula, ProofFormat::Binary);
    assert!(!has_model);
    solver.statistics()
}

#[test]
fn a_reduction_does_not_watch_the_irredundant_clauses_anew() {
    let formula = padded_pigeons(20_000);
    let [often, never] = ["1", "1000000"].map(|interval| {
        let mut config = config(Strategy::Cdcl, &[]);
        config.set_option("reduce-interval", interval).unwrap();
        let statistics = refuted(config, &[], &formula);
        ["reduced", "ticks", "conflicts"].map(|name| statistics.get(name).unwrap())
    });
    assert!(often[0] > 500 && never[0] == 0, "{often:?} {never:?}");
    // Watching all clauses takes 55,000 ticks, and there is a reduction every ten conflicts or so.
    assert!(often[1] < never[1] + 1000 * often[2], "{often:?} {never:?}");
}

#[test]
fn the_watches_that_make_room_for_occurrence_lists_come_back() {
    let formula = padded_pigeons(430_000);
    let statistics = refuted(config(Strategy::Cdcl, &[]), &["eliminate"], &formula);
    assert!(statistics.get("eliminated") > Some(0) && statistics.get("conflicts") > Some(200));
}
