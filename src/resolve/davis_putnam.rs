//! The procedure of Davis and Putnam: the clauses of one variable after another are replaced by
//! their resolvents on it.
//!
//! Its rules for a unit clause and for a pure literal are such steps too, and they go first. Then
//! comes the variable whose step could add the fewest clauses.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use stalsat_domains::Var;

use super::{ClauseSet, satisfy};
use crate::state::State;
use crate::turn::Turn;

/// The rule that applies to a variable, in the order of priority.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rule {
    Unit,
    Pure,
    /// With the most that the set can grow by: p * n - p - n, for p positive and n negative clauses.
    Resolve(i64),
}

fn rule(set: &ClauseSet, var: Var, has_unit: &[bool]) -> Option<Rule> {
    match [true, false].map(|value| i64::from(set.count(var.lit(value)))) {
        [0, 0] => None,
        _ if has_unit[var.index()] => Some(Rule::Unit),
        [0, _] | [_, 0] => Some(Rule::Pure),
        [positive, negative] => Some(Rule::Resolve(positive * negative - positive - negative)),
    }
}

/// Refutes the open clauses of the active branch, or makes the phases a model of them.
pub(crate) fn davis_putnam(state: &mut State) -> Turn {
    let mut set = ClauseSet::of(state)?;
    let (mut queue, mut eliminated) = (BinaryHeap::new(), Vec::new());
    let (mut has_unit, mut seen) = (vec![false; state.num_vars()], 0);
    loop {
        for id in std::mem::replace(&mut seen, set.end())..set.end() {
            if let [unit] = set.lits(id) {
                has_unit[unit.var().index()] = true;
            }
        }
        // A variable is queued again whenever its rule changes, which leaves a stale entry behind.
        let touched = set.touched.lits().iter().map(|lit| lit.var());
        queue.extend(touched.filter_map(|var| Some(Reverse((rule(&set, var, &has_unit)?, var)))));
        set.touched.clear();
        let Some(Reverse((queued, var))) = queue.pop() else { break };
        if rule(&set, var, &has_unit) != Some(queued) {
            continue;
        }
        let [positive, negative] = [true, false].map(|value| set.with(var.lit(value)));
        let clauses = [&positive[..], &negative].concat();
        clauses.iter().for_each(|&id| set.remove(id));
        for &first in &positive {
            negative.iter().try_for_each(|&second| set.resolve(state, [first, second], var))?;
        }
        state.counters.eliminated += 1;
        state.counters.pure_literals += u64::from(queued == Rule::Pure);
        state.counters.ticks += clauses.len() as u64;
        eliminated.push((var, clauses));
    }
    eliminated.iter().rev().for_each(|(var, clauses)| satisfy(state, *var, &set, clauses));
    Ok(())
}
