//! Any other definition over at most six inputs: multiplexers, majorities, the cells of a mapper.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::mem::replace;

use super::clauses::{Claim, Clauses};
use super::definitions::Search;
use super::{Function, Gates, MAX_INPUTS};
use crate::Var;
use crate::lists::Lists;

/// Clause visits for any formula, and for each of its literals.
const BASE_EFFORT: usize = 200_000;
const EFFORT: usize = 5;
/// Each variable that gets a definition adds its visits plus `REWARD` to the budget, at most
/// `MAX_REWARD`. The number of such rewards grows with the formula. So a formula that is not a
/// circuit costs little.
const REWARD: usize = 1_000;
const MAX_REWARD: usize = 5_000;
const BASE_REWARDS: usize = 1_000;
const LITERALS_PER_REWARD: usize = 500;
/// A variable with at most this many clauses also reads those claimed as `Likely`. Any other reads
/// them only in a retry at the end, if it has found no definition without them.
const FEW_CLAUSES: usize = 40;
/// Clause visits between two looks at the stop signal.
const VISITS_PER_LOOK: usize = 20_000;

/// Takes the variable with the fewest unclaimed clauses first. In a circuit, that order runs from
/// the outputs down. So when a variable with a high fan-out is reached, the gates that it feeds
/// have already claimed their clauses.
pub(super) fn find(clauses: &mut Clauses, gates: &mut Gates, stop: &dyn Fn() -> bool) {
    let Clauses { sorted, claims, size } = clauses;
    let pairs = (sorted.clauses().enumerate())
        .filter(|&(index, clause)| claims[index] < Claim::Firm && clause.len() <= MAX_INPUTS + 1)
        .flat_map(|(index, clause)| clause.iter().map(move |lit| (lit.index(), index as u32)));
    let occurrences = Lists::new(2 * sorted.num_vars(), pairs);
    let with = |var: Var, value| occurrences.get(var.lit(value).index());
    let total = |var: Var| with(var, true).len() + with(var, false).len();
    let vars = (0..sorted.num_vars()).map(Var::new);
    let is_free = |&&index: &&u32| claims[index as usize] == Claim::None;
    let count_free = |var| with(var, true).iter().chain(with(var, false)).filter(is_free).count();
    let mut unclaimed: Vec<usize> = vars.clone().map(count_free).collect();
    let mut waiting: Vec<bool> = vars
        .clone()
        .map(|v| unclaimed[v.index()] > 0 && (1..total(v)).contains(&with(v, true).len()))
        .collect();
    let mut heap: BinaryHeap<_> = vars
        .filter(|var| waiting[var.index()])
        .map(|var| Reverse((false, unclaimed[var.index()], var)))
        .collect();
    let mut search = Search::new(sorted);
    let (mut budget, mut found) = (BASE_EFFORT + EFFORT * *size, Vec::new());
    let mut rewards = BASE_REWARDS + *size / LITERALS_PER_REWARD;
    let mut next_look = 0;
    while let Some(Reverse((is_retry, _, var))) = heap.pop().filter(|_| budget > 0) {
        if search.visits >= next_look {
            next_look = search.visits + VISITS_PER_LOOK;
            if stop() {
                break;
            }
        }
        if !replace(&mut waiting[var.index()], false) && !is_retry {
            continue;
        }
        let reads_all = is_retry || total(var) <= FEW_CLAUSES;
        let uses = [true, false]
            .into_iter()
            .flat_map(|value| with(var, value).iter().map(move |&index| (index, var.lit(value))));
        let having = |claim| {
            let claims = &*claims;
            uses.clone().filter(move |&(index, _)| claims[index as usize] == claim)
        };
        let uses = having(Claim::None).chain(having(Claim::Likely).filter(|_| reads_all));
        let before = budget;
        search.definitions(uses, &mut budget, &mut found);
        found.retain(|&cover| !search.is_plain_and(cover));
        if found.is_empty() && !reads_all && unclaimed[var.index()] < total(var) {
            heap.push(Reverse((true, total(var), var)));
        }
        if !found.is_empty() && rewards > 0 {
            (budget, rewards) = (budget + (before - budget + REWARD).min(MAX_REWARD), rewards - 1);
        }
        for cover in found.drain(..) {
            for index in search.claims(cover) {
                if replace(&mut claims[index], Claim::Likely) == Claim::None {
                    sorted.clause(index).iter().for_each(|lit| unclaimed[lit.var().index()] -= 1);
                }
            }
            let inputs = cover.inputs().iter();
            heap.extend(inputs.clone().map(|&var| Reverse((false, unclaimed[var.index()], var))));
            match cover.as_multiplexer() {
                Some(inputs) => gates.push(var.lit(true), Function::Ite, inputs),
                None => gates.push(
                    var.lit(true),
                    Function::Table(cover.table()),
                    inputs.map(|var| var.lit(true)),
                ),
            }
        }
    }
    gates.ticks += search.visits as u64;
}
