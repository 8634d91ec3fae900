//! Vivification (Piette, Hamadi and Saïs; Luo and others): the literals of a clause are made false
//! one by one. If that leads to a conflict, or forces one of the others, only those needed stay.
//!
//! Literals are sorted by how many candidate clauses have them, and the candidates
//! lexicographically by their literals, so that consecutive candidates share most of their splits.
//! The shared splits stay on the trail, even when a clause is shortened or dropped.

use std::cmp::Reverse;
use std::ops::RangeInclusive;

use stalsat_domains::Lit;

use crate::state::{ClauseRef, Flag, Kind, State};

/// Vivifies clauses of one kind and range of glue, until the tick counter reaches `until`.
pub(super) fn vivify(state: &mut State, kind: Kind, glue: RangeInclusive<usize>, until: u64) {
    let arena = &mut state.arena;
    let is_wanted =
        |&clause: &ClauseRef| arena.len(clause) > 2 && glue.contains(&arena.glue(clause));
    let mut clauses: Vec<ClauseRef> = arena.of_kind(kind).filter(is_wanted).collect();
    if clauses.iter().all(|&clause| arena.has(clause, Flag::Vivified)) {
        clauses.iter().for_each(|&clause| arena.set_flag(clause, Flag::Vivified, false));
    }
    clauses.retain(|&clause| !arena.has(clause, Flag::Vivified));
    // Sorting costs ticks too, so only as many candidates are kept as could be tried at 50 ticks
    // each.
    let affordable = until.saturating_sub(state.counters.ticks) as usize / 50;
    clauses.drain(..clauses.len().saturating_sub(affordable));
    let (lits, spans) = schedule(state, &clauses);
    for (clause, start, end) in spans {
        if state.counters.ticks >= until || state.must_stop() {
            break;
        }
        state.arena.set_flag(clause, Flag::Vivified, true);
        if !vivify_clause(state, clause, &lits[start..end]) {
            return;
        }
    }
    state.rewind_to(0);
}

/// The candidates' literals, most frequent first, and each candidate's span of them, in order.
fn schedule(
    state: &mut State,
    clauses: &[ClauseRef],
) -> (Vec<Lit>, Vec<(ClauseRef, usize, usize)>) {
    let mut counts = vec![0u32; 2 * state.num_vars()];
    clauses.iter().flat_map(|&c| state.arena.lits(c)).for_each(|lit| counts[lit.index()] += 1);
    let rank = |lit: &Lit| (Reverse(counts[lit.index()]), *lit);
    let (mut lits, mut spans) = (Vec::new(), Vec::new());
    for &clause in clauses {
        let start = lits.len();
        lits.extend_from_slice(state.arena.lits(clause));
        lits[start..].sort_unstable_by_key(rank);
        spans.push((clause, start, lits.len()));
    }
    spans.sort_unstable_by(|a, b| {
        lits[a.1..a.2].iter().map(rank).cmp(lits[b.1..b.2].iter().map(rank))
    });
    state.counters.ticks += 2 * lits.len() as u64;
    (lits, spans)
}

/// Tries one clause, whose literals are `lits`. Returns whether the root is still open.
fn vivify_clause(state: &mut State, clause: ClauseRef, lits: &[Lit]) -> bool {
    let at_root =
        |state: &State, lit: Lit| state.trail.is_true(lit) && state.trail.level(lit.var()) == 0;
    if lits.iter().any(|&lit| at_root(state, lit)) {
        return true;
    }
    reuse_splits(state, clause, lits);
    let (mut evidence, mut is_implied) = (None, false);
    for &lit in lits {
        if state.trail.is_true(lit) {
            let mut shorter = negated_splits_behind(state, &[!lit]);
            shorter.push(lit);
            (evidence, is_implied) = (Some(shorter), true);
            break;
        } else if state.trail.is_free(lit) {
            state.split(!lit);
            if let Err(conflict) = state.saturate_without(clause) {
                let conflict = state.arena.lits(conflict).to_vec();
                evidence = Some(negated_splits_behind(state, &conflict));
                state.rewind_to(state.depth() - 1);
                break;
            }
        }
    }
    let shorter = evidence.unwrap_or_else(|| negated_splits_behind(state, lits));
    let is_dispensable = state.arena.kind(clause) == Kind::Learned && state.arena.glue(clause) > 2;
    if is_implied && is_dispensable && shorter.len() > 2 {
        state.delete_now(clause);
    } else if shorter.len() < lits.len() {
        return replace(state, clause, shorter);
    }
    true
}

/// Replaces a clause by a `shorter` one, and keeps as many splits as that allows. Returns whether
/// the root is still open.
fn replace(state: &mut State, clause: ClauseRef, mut shorter: Vec<Lit>) -> bool {
    state.counters.vivified += 1;
    state.monitor.export(&shorter, state.arena.glue(clause), &mut state.proof);
    let trail = &state.trail;
    let level = |&lit: &Lit| if trail.is_free(lit) { usize::MAX } else { trail.level(lit.var()) };
    shorter.sort_unstable_by_key(|lit| Reverse(level(lit)));
    if let Some(second_deepest) = shorter.get(1).map(level) {
        state.rewind_to(second_deepest - 1);
        state.shorten(clause, &shorter);
        return true;
    }
    state.rewind_to(0);
    state.add_derived(&shorter, Kind::Irredundant);
    state.delete_now(clause);
    state.settle()
}

/// Keeps the open splits that negate the first literals of the clause and did not use the clause.
fn reuse_splits(state: &mut State, clause: ClauseRef, lits: &[Lit]) {
    let trail = &state.trail;
    let mut depth = 0;
    for &lit in lits {
        if trail.splits().get(depth) == Some(&!lit) {
            depth += 1;
        } else if !trail.is_false(lit) || trail.level(lit.var()) > depth {
            break;
        }
    }
    let is_forced = |lit: &&Lit| {
        trail.is_true(**lit) && trail.reason(lit.var()) == crate::state::Reason::Clause(clause)
    };
    if let Some(lit) = lits.iter().find(is_forced) {
        depth = depth.min(trail.level(lit.var()) - 1);
    }
    state.rewind_to(depth);
}

fn negated_splits_behind(state: &mut State, lits: &[Lit]) -> Vec<Lit> {
    let mut splits = state.splits_behind(lits);
    splits.iter_mut().for_each(|split| *split = !*split);
    splits
}
