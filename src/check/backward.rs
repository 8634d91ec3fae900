//! Backward checking: play the proof unchecked up to its conflict, then undo it step by step and
//! check only the lemmas on which that conflict has come to depend.
//!
//! No reason for a top-level unit is ever deleted, so the trail only grows on the way forward, and
//! cutting it back gives exactly the units of the earlier step.

use super::Summary;
use super::clauses::NONE;
use super::forward::{Effect, Player, Reasons};
use super::redundant::{Conflict, Tracer, is_redundant};
use super::script::{Script, Step};

/// The lemmas between two calls of `must_stop`.
const LEMMAS_PER_POLL: u64 = 64;

/// Flags the clauses of the core. `None` if the proof is no refutation, or if it `must_stop`.
pub(super) fn check(script: &mut Script, must_stop: &dyn Fn() -> bool) -> Option<Summary> {
    let (codes, extension) = (script.num_codes(), script.first_extension);
    let mut player = Player::new(&mut script.clauses, codes, extension, &script.premises);
    let mut effects = Vec::new();
    let mut played = 0;
    let conflict = loop {
        if let Some(conflict) = player.conflict {
            break conflict;
        }
        match *script.steps.get(played)? {
            Step::Delete(clause) => player.delete(clause, Reasons::Keep),
            Step::Add { lemma, .. } => {
                player.summary.lemmas += 1;
                effects.extend(player.add(lemma).map(|effect| (lemma, effect)));
            }
        }
        played += 1;
    };

    let Player { mut state, mut summary, .. } = player;
    let mut tracer = Tracer::new(&state);
    state.sweep();
    tracer.trace(&mut state, Conflict::Clause(conflict), usize::MAX);
    for &step in script.steps[..played].iter().rev() {
        match step {
            Step::Delete(clause) if clause == NONE || state.is_present(clause) => {}
            Step::Delete(clause) => state.insert(clause),
            Step::Add { lemma, pivot } => {
                state.remove(lemma);
                match effects.pop_if(|(cause, _)| *cause == lemma) {
                    Some((_, Effect::Grew(length))) => {
                        state.trail[length..].iter().for_each(|&lit| _ = tracer.forget(lit));
                        state.backtrack(length);
                    }
                    Some((_, Effect::Replaced(lit, reason))) => {
                        state.origins[lit as usize >> 1].reason = reason;
                        // Later units that are marked as traced may rest on `lit`, so the reason
                        // that it has got back must enter the core too.
                        if tracer.forget(lit) {
                            tracer.trace(&mut state, Conflict::Literal(lit), usize::MAX);
                        }
                    }
                    None => {}
                }
                let top_level = state.trail.len();
                if state.is_core(lemma) && summary.checked % LEMMAS_PER_POLL == 0 && must_stop() {
                    return None;
                }
                if state.is_core(lemma)
                    && !is_redundant(&mut state, (lemma, pivot), &mut summary, |state, why| {
                        tracer.trace(state, why, top_level)
                    })
                {
                    return None;
                }
            }
        }
    }
    Some(summary)
}
