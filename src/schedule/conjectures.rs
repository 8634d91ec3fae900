//! The turns of the dilemmas that `nds` aims at conjectures about the circuit.

use stalsat_domains::Forecast;

use super::Schedule;
use super::agenda::Meter;
use super::scheduler::Terms;
use crate::state::State;
use crate::turn::Turn;

/// Recovering and simulating the circuit takes about this many ticks for each word of the clauses.
const SETUP_PER_WORD: u64 = 6;

/// The conjectures get the share and the opening balance that the pass `sweep` has under `nds`.
pub(super) const TERMS: Terms = Terms { share: 0.5, opening: 2_000_000, is_elastic: true };

impl Schedule {
    /// At the root, gives the conjectures a turn if they can pay for one.
    pub(super) fn conjecture(&mut self, state: &mut State) -> Turn {
        let Some((keeper, part)) = self.conjectures else { return Ok(()) };
        let forecast = Forecast::Turn(SETUP_PER_WORD * state.arena.size() as u64);
        let Some(grant) = self.agenda.scheduler.grant(part, forecast, 1) else { return Ok(()) };
        let meter = Meter::counting_equivalences(state);
        self.roster.send_out_all_but(keeper, state);
        let turn = state.account("conjecture", |state| self.method.conjecture(grant.ticks, state));
        self.agenda.scheduler.charge(part, grant, meter.spent(state), meter.brought(state));
        turn.map(|()| self.roster.recall(state))
    }
}
