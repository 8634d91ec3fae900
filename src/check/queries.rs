//! One DRAT proof for a series of queries, between which the formula grows.
//!
//! The proof does not say where a query ends. So the clauses of the next query are added only when
//! a lemma does not follow without them, and a query counts as refuted if by then unit propagation
//! refutes its assumptions. No answer can thus rest on a clause that was added after it. The pivot
//! of a RAT lemma must be an extension variable, one that the proof introduces, since a later
//! clause or assumption could contradict a RAT on any other.

use std::io::Read;

use super::clauses::{Code, Id, NONE};
use super::forward::{Player, Reasons};
use super::redundant::{is_redundant, refute};
use super::script::{Script, Step};
use super::{Error, Summary, foreign, name_format, read_head};
use crate::{Formula, Lit};

/// For each of the `queries`, whether the proof refutes it. A query is the number of the formula's
/// clauses that come before it, and its assumptions. Every lemma is checked.
pub(crate) fn refuted_queries(
    formula: &Formula,
    queries: &[(usize, Vec<Lit>)],
    mut proof: impl Read,
) -> Result<(Vec<bool>, Summary), Error> {
    let head = read_head(&mut proof)?;
    if let Some(error) = foreign::recognise(&head, 0).filter(|_| foreign::is_lrat(&head, 0)) {
        return Err(error);
    }
    let assumptions: Vec<&[Lit]> = queries.iter().map(|(_, lits)| lits.as_slice()).collect();
    let script = Script::read(formula, &assumptions, &mut head.as_slice().chain(proof));
    let ends: Vec<usize> = queries.iter().map(|&(end, _)| end).collect();
    script
        .and_then(|mut script| check(&mut script, &ends))
        .map_err(|it| name_format(it, &head, formula))
}

fn check(script: &mut Script, ends: &[usize]) -> Result<(Vec<bool>, Summary), Error> {
    let (codes, extension) = (script.num_codes(), script.first_extension);
    let mut player = Player::new(&mut script.clauses, codes, extension, &[]);
    let (mut steps, mut refuted) = (script.steps.iter().enumerate().peekable(), Vec::new());
    for (at, assumptions) in script.queries.iter().enumerate() {
        let start = at.checked_sub(1).map_or(0, |before| ends[before]);
        for &premise in &script.premises[start..ends[at]] {
            if player.conflict.is_none() {
                player.add(premise);
            }
        }
        while player.conflict.is_none()
            && steps.next_if(|(_, step)| play(&mut player, **step)).is_some()
        {}
        refuted.push(player.conflict.is_some() || contradicts(&mut player, assumptions));
    }
    match steps.next().filter(|_| player.conflict.is_none()) {
        Some((index, &Step::Add { lemma, pivot })) => Err(script.failure(index, lemma, pivot)),
        _ => Ok((refuted, player.summary)),
    }
}

/// Carries out a step, unless it is a lemma that does not follow yet.
fn play(player: &mut Player, step: Step) -> bool {
    match step {
        Step::Delete(clause) => {
            let is_there = clause != NONE && player.state.is_present(clause);
            player.delete(if is_there { clause } else { NONE }, Reasons::Keep);
        }
        Step::Add { lemma, pivot } if follows(player, lemma, pivot) => {
            player.summary.lemmas += 1;
            player.add(lemma);
        }
        Step::Add { .. } => return false,
    }
    true
}

fn follows(player: &mut Player, lemma: Id, pivot: Code) -> bool {
    let (state, mut summary) = (&mut player.state, player.summary);
    let follows = if state.is_extension(pivot) {
        is_redundant(state, (lemma, pivot), &mut summary, |_, _| {})
    } else {
        let top_level = state.trail.len();
        let conflict = refute(state, lemma, None);
        state.backtrack(top_level);
        summary.checked += 1;
        conflict.is_some()
    };
    if follows {
        player.summary = summary;
    }
    follows
}

fn contradicts(player: &mut Player, assumptions: &[Code]) -> bool {
    let (top_level, state) = (player.state.trail.len(), &mut player.state);
    let is_false = |&lit: &Code| {
        if state.is_free(lit) {
            state.assign(lit, NONE);
        }
        !state.is_true(lit)
    };
    let contradicts = assumptions.iter().any(is_false) || state.propagate().is_some();
    state.backtrack(top_level);
    contradicts
}
