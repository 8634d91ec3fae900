//! Settles a query on lanes, by trying every assignment of a cut below its literals.

use stalsat_domains::Lit;
use stalsat_domains::internal::{Cuts, Machine};

use crate::state::State;

/// The most variables of a cut. With a proof it is fewer, since each assignment takes a lemma.
const MAX_LEAVES: usize = 32;
const MAX_PROVED_LEAVES: usize = 14;
/// The ticks between two looks at the limits.
const STRETCH_TICKS: u64 = 50_000;

pub(super) enum Answer {
    /// The clause of the literals' negations follows by unit propagation.
    Refuted,
    /// These values of the circuit's inputs make the literals true.
    Pattern(Vec<Lit>),
    Unknown,
}

/// Searches the best cut of `lits` that about `ticks` can pay for.
pub(super) fn exhaust(state: &mut State, cuts: &mut Cuts, lits: &[Lit], ticks: u64) -> Answer {
    let cut =
        cuts.find(lits, if state.proof.is_on() { MAX_PROVED_LEAVES } else { MAX_LEAVES }, ticks);
    state.counters.ticks += cuts.take_ticks();
    let Some(cut) = cut else { return Answer::Unknown };
    let executable = state.tuning.executable(cut.program);
    let (program, mut machine, mut step) = (executable.program(), Machine::new(&executable), 0);
    while step < program.steps() {
        let stretch = machine.run(&executable, step..program.steps(), STRETCH_TICKS);
        state.counters.ticks += stretch.ticks;
        state.counters.lane_gates += stretch.instructions;
        step = stretch.reached;
        match stretch.survivors.first() {
            Some(lane) if cut.is_of_inputs => {
                let values = program.assignment(step, lane);
                return Answer::Pattern(
                    values.map(|(at, value)| cut.leaves[at].lit(value)).collect(),
                );
            }
            None if !state.must_stop() => {}
            _ => return Answer::Unknown,
        }
    }
    if !state.prove_by_cases(lits, &cut.leaves) {
        return Answer::Unknown;
    }
    state.counters.exhausted_cuts += 1;
    Answer::Refuted
}
