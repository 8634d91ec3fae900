//! The values of `--strategy`, and what the help says of each.

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

use crate::Strategy;

fn explain(strategy: Strategy) -> &'static str {
    match strategy {
        Strategy::Auto => "learning, dilemmas, lanes, local search and the domains in turns",
        Strategy::Saturate => {
            "Stålmarck's method: all dilemmas of depth 1, then of depth 2, and so on"
        }
        Strategy::Nds => {
            "nonuniform-depth search: deep dilemmas on a few variables, shallow ones on many"
        }
        Strategy::Dpll => "dilemmas nested with no limit on their depth",
        Strategy::Lookahead => {
            "dpll that tries dilemmas of depth 1 at each node to choose its split"
        }
        Strategy::Cdcl => "conflict-driven clause learning, with no dilemmas",
        Strategy::Walk => "local search, which can only find models",
        Strategy::Dp => "Davis-Putnam: eliminate one variable after another by resolution",
        Strategy::Resolution => "resolve until nothing new follows, with subsumption",
        Strategy::Flip => "clause learning as local search on total assignments",
    }
}

/// `--help` and the completions show these explanations beside the values.
pub(super) fn parser() -> impl TypedValueParser<Value = Strategy> {
    let value = |&strategy: &Strategy| PossibleValue::new(strategy.name()).help(explain(strategy));
    PossibleValuesParser::new(Strategy::ALL.iter().map(value))
        .try_map(|name| name.parse::<Strategy>())
}

/// The explanations as a section for `-h`, which would list only the names.
pub(super) fn section() -> String {
    let line = |&strategy: &Strategy| format!("  {strategy:<12}{}\n", explain(strategy));
    let lines: String = Strategy::ALL.iter().map(line).collect();
    format!(
        "Strategies (a dilemma splits on a variable and keeps what both branches agree on):\n{lines}"
    )
}
