//! The passes `walk` and `ddfw`: turns of [local search](crate::walk), for as long as it gets nearer.
//!
//! A walk that has been near its record goes on in the next turn, on its own copy of the clauses.
//! A model of that copy extends to the simplified formula, which is checked before it ends the call.
//! Any other walk is dropped, and the next starts from the phases of the learning search.
//!
//! An unsatisfiable formula often has assignments with just one false clause. What tells it from one
//! with a model is that the walk returns to its record again and again, and never gets below it.

use std::cmp::Ordering;

use super::Outlook;
use crate::state::State;
use crate::tuning::WalkRule;
use crate::turn::{Job, Question, Turn, assume, within_limits};
use crate::walk::{Minimum, Walk};

/// A turn is promising if it has left at most so many clauses false, or `NEAR_RECORD` in a new record.
const NEAR_MISS: usize = 4;
const NEAR_RECORD: usize = 20;
/// So is one that has lowered the record by this part of it, as walks on large formulas do for long.
const LEAP: usize = 4;
/// No turn is promising once so many flips have ended at the record.
const STUCK: u64 = 1000;

/// What one of the passes remembers between its turns.
#[derive(Default)]
pub(crate) struct LocalSearch {
    /// What the other fields belong to.
    question: Question,
    walk: Option<Walk>,
    record: Option<Minimum>,
}

impl LocalSearch {
    pub(super) fn run(
        &mut self,
        rule: WalkRule,
        ticks: u64,
        state: &mut State,
        job: &Job,
    ) -> Turn<Outlook> {
        if !self.question.is_asked_by(job) {
            *self = LocalSearch { question: Question::of(job), ..Self::default() };
        }
        let mut walk = match self.walk.take() {
            Some(walk) => walk,
            None => {
                assume(state, job.assumptions)?;
                let walk = Walk::new(state, rule);
                state.rewind_to(0);
                walk
            }
        };
        let least = walk.run(state, state.counters.ticks + ticks);
        if least.num_false == 0 {
            self.record = None;
            return walk.hand_over(state, job.assumptions).map(|()| Outlook::Unknown);
        }
        let record = self.record.get_or_insert(Minimum { num_false: usize::MAX, flips: 0 });
        let is_near = match least.num_false.cmp(&record.num_false) {
            Ordering::Less => {
                let is_leap = least.num_false <= record.num_false - record.num_false / LEAP;
                *record = least;
                is_leap || least.num_false <= NEAR_RECORD
            }
            Ordering::Equal => {
                record.flips += least.flips;
                least.num_false <= NEAR_MISS
            }
            Ordering::Greater => least.num_false <= NEAR_MISS,
        };
        let is_promising = is_near && record.flips < STUCK;
        if least.num_false <= record.num_false + record.num_false / LEAP && record.flips < STUCK {
            self.walk = Some(walk);
        }
        within_limits(state).map(|()| Outlook::promising_if(is_promising))
    }
}
