//! Playing a proof from its start, with the top-level units kept up to date.

use super::clauses::{Clauses, Code, Id, NONE};
use super::propagate::Propagator;
use super::redundant::is_redundant;
use super::script::{Script, Step};
use super::{Error, Summary};

/// What becomes of a deleted clause that is the reason for a top-level unit.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reasons {
    /// It stays, and so does the unit.
    Keep,
    /// It goes, and with it the units that no longer follow.
    Delete,
}

/// What adding a clause did to the top-level units.
#[derive(Clone, Copy)]
pub(super) enum Effect {
    /// The trail grew from this length.
    Grew(usize),
    /// A unit clause took the place of this reason for its literal.
    Replaced(Code, Id),
}

/// The present clauses and their top-level units, up to the first conflict.
pub(super) struct Player<'a> {
    pub state: Propagator<'a>,
    pub summary: Summary,
    /// A clause that is false at the top level.
    pub conflict: Option<Id>,
    /// Unit clauses have no watches, so they are listed here for `rederive_units`.
    unit_clauses: Vec<Id>,
}

impl<'a> Player<'a> {
    pub fn new(clauses: &'a mut Clauses, codes: usize, extension: Code, premises: &[Id]) -> Self {
        let mut player = Player {
            state: Propagator::new(clauses, codes, extension),
            summary: Summary::default(),
            conflict: None,
            unit_clauses: Vec::new(),
        };
        for &premise in premises {
            player.add(premise);
            if player.conflict.is_some() {
                break;
            }
        }
        player
    }

    /// Adds `clause` unchecked and propagates. The backward check needs the effect to undo that.
    pub fn add(&mut self, clause: Id) -> Option<Effect> {
        let state = &mut self.state;
        let length = state.trail.len();
        state.insert(clause);
        let lits = state.clauses.lits(clause);
        let is_unit = lits.len() == 1;
        if is_unit {
            self.unit_clauses.push(clause);
        }
        let open = |index: usize| lits.get(index).copied().filter(|lit| !state.is_true(lit ^ 1));
        match (open(0), open(1)) {
            (None, _) => self.conflict = Some(clause),
            (Some(lit), None) if state.is_free(lit) => {
                state.assign(lit, clause);
                self.conflict = state.propagate();
                return Some(Effect::Grew(length));
            }
            (Some(lit), None) if is_unit => {
                let reason = &mut state.origins[lit as usize >> 1].reason;
                return Some(Effect::Replaced(lit, std::mem::replace(reason, clause)));
            }
            _ => {}
        }
        None
    }

    pub fn delete(&mut self, clause: Id, reasons: Reasons) {
        self.summary.deletions += 1;
        if clause == NONE {
            self.summary.missing_deletions += 1;
            return;
        }
        let state = &self.state;
        let watched = state.clauses.lits(clause).iter().take(2);
        let implied = watched
            .filter(|&&lit| state.is_true(lit))
            .map(|&lit| state.origins[lit as usize >> 1])
            .find(|origin| origin.reason == clause);
        let Some(origin) = implied else { return self.state.remove(clause) };
        self.summary.reason_deletions += 1;
        if reasons == Reasons::Delete {
            self.state.remove(clause);
            self.rederive_units(origin.position as usize);
        }
    }

    /// Cuts the trail back to `from`, where a reason was deleted, and propagates anew.
    fn rederive_units(&mut self, from: usize) {
        let state = &mut self.state;
        state.backtrack(from);
        state.revisit_trail();
        self.unit_clauses.retain(|&clause| state.is_present(clause));
        for &clause in &self.unit_clauses {
            let lit = state.clauses.lits(clause)[0];
            if state.is_free(lit) {
                state.assign(lit, clause);
            }
        }
        let conflict = state.propagate();
        debug_assert!(conflict.is_none(), "fewer clauses cannot give a new conflict");
    }
}

/// Checks each lemma in turn until the clauses are contradictory.
pub(super) fn check(script: &mut Script, reasons: Reasons) -> Result<Summary, Error> {
    let (codes, extension) = (script.num_codes(), script.first_extension);
    let mut player = Player::new(&mut script.clauses, codes, extension, &script.premises);
    let mut steps = script.steps.iter().enumerate();
    while player.conflict.is_none() {
        match steps.next().ok_or(Error::Unfinished)? {
            (_, &Step::Delete(clause)) => player.delete(clause, reasons),
            (index, &Step::Add { lemma, pivot }) => {
                let Player { state, summary, .. } = &mut player;
                summary.lemmas += 1;
                if !is_redundant(state, (lemma, pivot), summary, |_, _| {}) {
                    return Err(script.failure(index, lemma, pivot));
                }
                player.add(lemma);
            }
        }
    }
    Ok(player.summary)
}
