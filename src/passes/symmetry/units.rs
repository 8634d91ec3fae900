//! Units by symmetry. If the orbit of a literal has all the open literals of a clause, then some
//! model makes one of the orbit true, and an image of that model makes this one true. The same holds
//! if the orbit has the literal's negation.
//!
//! Fixing a literal loses the symmetries that move it. That is a good trade if the literal implies
//! others, as placing a pigeon in a hole does. One that implies none, such as an edge in a graph,
//! is left to the lex-leader constraints, which get more from those symmetries.

use stalsat_domains::Lit;

use super::breaker::Breaker;
use super::cuts::Cutter;
use crate::state::State;
use crate::symmetry::{Effort, Finder, Orbit, Permutation};

/// Fixes literals for as long as one is found.
pub(super) fn fix(
    breaker: &mut Breaker,
    finder: &mut Finder,
    cutter: &mut Cutter,
    effort: &mut Effort,
) {
    let mut generators: Vec<Permutation> = Vec::new();
    let mut is_given_up = vec![false; finder.graph.num_lits()];
    while !breaker.state.is_refuted()
        && !effort.is_spent()
        && let Some(targets) = best(&mut breaker.state, finder, &is_given_up, effort)
    {
        let (known, lit) = (generators.len(), least_moved(&targets, &generators));
        effort.ticks += (targets.len() * known) as u64;
        let orbit = reach(lit, &targets, &mut generators, finder, effort);
        breaker.state.counters.symmetries += (generators.len() - known) as u64;
        let links = orbit.map(|orbit| orbit.paths_to(&targets));
        if links.is_some_and(|links| cutter.fix(breaker, lit, &links, &generators)) {
            finder.individualise(lit, effort);
            generators.retain(|generator| generator.image(lit) == lit);
        } else {
            finder.peers(lit).for_each(|peer| is_given_up[peer.index()] = true);
        }
        effort.ticks += std::mem::take(&mut breaker.state.counters.ticks);
    }
}

/// The candidates for the next unit: peers of which one is true in any model, because they are a
/// literal and its negation or the open literals of a clause. Takes those with the most
/// consequences.
fn best(
    state: &mut State,
    finder: &Finder,
    is_given_up: &[bool],
    effort: &mut Effort,
) -> Option<Vec<Lit>> {
    let mut best = None;
    for lit in finder.representatives() {
        effort.ticks += 2 + std::mem::take(&mut state.counters.ticks);
        if effort.is_spent() {
            return None;
        } else if is_given_up[lit.index()] || !state.trail.is_free(lit) {
            continue;
        }
        let flips = finder.peers(lit).len() == 2 && finder.are_peers(lit, !lit);
        let targets =
            if flips { Some(vec![lit, !lit]) } else { clause_of_peers(lit, state, finder, effort) };
        let Some(targets) = targets else { continue };
        let score = (
            consequences(state, finder, lit),
            finder.graph.degree(lit) + finder.graph.degree(!lit),
        );
        if (flips || score.0 > 0) && best.as_ref().is_none_or(|&(other, _)| score > other) {
            best = Some((score, targets));
        }
    }
    best.map(|(_, best)| best)
}

/// The fewest peers of `lit`, itself included, that are the open literals of a clause.
fn clause_of_peers(
    lit: Lit,
    state: &State,
    finder: &Finder,
    effort: &mut Effort,
) -> Option<Vec<Lit>> {
    effort.ticks += finder.graph.degree(lit) as u64 / 2;
    let is_peer = |other: &Lit| state.trail.is_free(*other) && finder.are_peers(lit, *other);
    if let Some(other) = finder.graph.partners(lit).find(is_peer) {
        return Some(vec![lit, other]);
    }
    let is_covered =
        |clause: &&[Lit]| clause.iter().all(|it| state.trail.is_false(*it) || is_peer(it));
    let clause =
        finder.graph.long_clauses(lit).filter(is_covered).min_by_key(|clause| clause.len())?;
    Some(clause.iter().copied().filter(is_peer).collect())
}

/// How many literals follow from `lit` by one binary clause or, if none does, by propagation. A
/// conflict gives `usize::MAX`.
fn consequences(state: &mut State, finder: &Finder, lit: Lit) -> usize {
    state.counters.ticks += finder.graph.partners(!lit).len() as u64 / 4;
    let direct = finder.graph.partners(!lit).filter(|&other| state.trail.is_free(other)).count();
    if direct > 0 {
        return direct;
    }
    state.split(lit);
    let count = state.saturate().map_or(usize::MAX, |()| state.trail.above(0).len() - 1);
    state.rewind_to(0);
    count
}

/// Of the `targets`, any of which could be the unit, the one that the fewest generators move. Those
/// generators are lost when it is fixed.
fn least_moved(targets: &[Lit], generators: &[Permutation]) -> Lit {
    let movers = |lit: &Lit| generators.iter().filter(|it| it.image(*lit) != *lit).count();
    targets.iter().copied().min_by_key(movers).expect("there are targets")
}

/// Finds further `generators` until the orbit of `lit` has all the `targets`, and returns that
/// orbit.
fn reach(
    lit: Lit,
    targets: &[Lit],
    generators: &mut Vec<Permutation>,
    finder: &mut Finder,
    effort: &mut Effort,
) -> Option<Orbit> {
    let mut orbit = Orbit::new(lit, generators, &mut effort.ticks);
    // Each target is reached from the one before. Most generators then leave `lit` alone, and
    // still serve when it is fixed.
    let mut from = lit;
    for &target in targets {
        if !orbit.contains(target) {
            generators.push(finder.map(from, target, effort)?);
            orbit.extend(generators, &mut effort.ticks);
        }
        from = target;
    }
    Some(orbit)
}
