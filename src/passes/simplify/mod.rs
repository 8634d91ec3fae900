//! Simplification of the formula at the root, within budgets of ticks.
//!
//! Every clause that a technique adds follows from the formula and the definitions of new
//! variables, so learned clauses and the domains' constraints stay valid. A *frozen* variable is
//! never removed: that covers the assumptions of the current call, the variables of native constraints
//! and of each domain that works in branches, and those that have once had to be restored.

mod autarky;
mod backbone;
mod block;
mod bva;
mod definition;
mod eliminate;
mod embedded;
mod equate;
mod factor;
mod occurrences;
mod prune;
mod reconstruct;
mod substitute;
mod subsume;
mod vivify;

use occurrences::Occurrences;
use reconstruct::Removed;
use stalsat_domains::{Lit, Var};
pub(super) use subsume::{Scope, has_uncompared};

use crate::state::{Kind, Renumbering, State};

/// The reasons for which a variable is frozen.
const FOR_GOOD: u8 = 1;
const ASSUMED: u8 = 2;

/// Between calls, fixed variables are taken out of the clauses once the search has spent this many
/// ticks for each word of the arena and each variable.
const CLEANING_TICKS_PER_WORD: u64 = 8;

/// The techniques, and what they remember between rounds. Each leaves the root settled or refuted.
#[derive(Default)]
pub(crate) struct Simplifier {
    pub(crate) removed: Removed,
    /// For each variable, the bits that say why it is frozen.
    frozen: Vec<u8>,
    /// The assumptions of the current call.
    assumed: Vec<Lit>,
    /// How many more clauses than it removes the elimination of a variable may add.
    growth: usize,
    /// For each variable, its cost when it last could not be eliminated.
    failed_at: Vec<u32>,
    /// For each literal, its number of clauses when bounded variable addition last failed on it.
    without_block: Vec<u32>,
    equated: equate::Progress,
    /// How many frozen variables have been substituted and remain tied to their representatives.
    tied: usize,
    /// How many variables were fixed when their literals were last removed from the clauses.
    cleaned: usize,
    /// The ticks when that was last done.
    cleaned_at: u64,
    /// The number of open variables when the search for an autarky last failed.
    without_autarky: Option<usize>,
}

impl Simplifier {
    /// Keeps a variable in the formula from now on.
    pub(crate) fn freeze(&mut self, var: Var) {
        *self.reasons(var) |= FOR_GOOD;
    }

    /// Freezes the variables of a call's `assumptions`, and melts those of the call before.
    pub(crate) fn assume(&mut self, assumptions: &[Lit]) {
        self.assumed.drain(..).for_each(|lit| self.frozen[lit.var().index()] &= !ASSUMED);
        assumptions.iter().for_each(|lit| *self.reasons(lit.var()) |= ASSUMED);
        self.assumed.extend(assumptions);
    }

    pub(crate) fn renumber(&mut self, new: &Renumbering) {
        debug_assert!(self.assumed.is_empty());
        new.apply(&mut self.frozen, 1, 0);
        new.apply(&mut self.failed_at, 1, eliminate::NEVER);
        new.apply(&mut self.without_block, 2, 0);
        self.equated.pending.iter_mut().for_each(|var| *var = new.var(*var));
        self.removed.renumber(new);
    }

    fn reasons(&mut self, var: Var) -> &mut u8 {
        self.frozen.resize(self.frozen.len().max(var.index() + 1), 0);
        &mut self.frozen[var.index()]
    }

    /// Puts back what must be in the formula before `vars` may be constrained further, and returns
    /// the variables that have come back with it.
    pub(crate) fn restore(&mut self, state: &mut State, vars: &[Var]) -> Vec<Var> {
        let (wanted, reopened) = self.removed.restore(state, vars);
        // A variable that had to be restored is likely to be mentioned again, so it stays for good.
        wanted.into_iter().for_each(|var| self.freeze(var));
        reopened
    }

    fn is_frozen(&self, state: &State, var: Var) -> bool {
        self.frozen.get(var.index()).is_some_and(|&reasons| reasons != 0)
            || state.declared.constrains(var)
            || state.domains.product.constrains(var)
    }

    /// Whether there are new fixed variables, and the search has run long enough since the last
    /// [`Simplifier::clean`] to justify another. In calls that are too short for any pass,
    /// satisfied clauses would otherwise pile up.
    pub(crate) fn is_cleaning_due(&self, state: &State) -> bool {
        let size = (state.arena.size() + state.num_vars()) as u64;
        self.cleaned < state.trail.end_of(0)
            && state.counters.ticks - self.cleaned_at > CLEANING_TICKS_PER_WORD * size
    }

    /// Takes the fixed variables out of the clauses. Returns whether the root is open.
    pub(crate) fn clean(&mut self, state: &mut State) -> bool {
        while state.settle() && self.cleaned < state.trail.lits().len() {
            (self.cleaned, self.cleaned_at) = (state.trail.lits().len(), state.counters.ticks);
            state.remove_fixed();
            state.collect();
        }
        !state.is_refuted()
    }

    /// Substitutes equivalent literals, in up to three rounds, since a round can shorten clauses to
    /// binary ones that close new cycles.
    pub(crate) fn substitute(&mut self, state: &mut State) {
        for _ in 0..3 {
            if !(state.tuning.substitute && self.clean(state) && self.substitute_once(state))
                || state.must_stop()
            {
                break;
            }
        }
        self.clean(state);
    }

    /// Subsumes for about `ticks`.
    pub(crate) fn subsume(&mut self, state: &mut State, scope: Scope, ticks: u64) {
        self.with_occurrences(state, ticks, |_, state, occurrences, until| {
            subsume::subsume(state, occurrences, scope, until);
        });
    }

    /// Runs a technique that needs full occurrence lists. It is told the tick at which to stop.
    fn with_occurrences(
        &mut self,
        state: &mut State,
        ticks: u64,
        technique: impl FnOnce(&mut Simplifier, &mut State, &mut Occurrences, u64),
    ) {
        if !state.must_stop() && self.clean(state) {
            state.lend_watch_memory();
            let (mut occurrences, edition) = (Occurrences::new(state), state.edition());
            technique(self, state, &mut occurrences, state.counters.ticks + ticks);
            occurrences.propagate(state);
            drop(occurrences);
            if state.edition() != edition {
                self.tidy(state);
            }
            state.watch_all();
        }
    }

    /// Deletes the learned clauses that have a removed variable, and watches the rest again.
    fn tidy(&mut self, state: &mut State) {
        let is_stale =
            |&clause: &_| state.arena.lits(clause).iter().any(|lit| state.is_removed(lit.var()));
        debug_assert!(
            state.is_refuted() || !state.arena.of_kind(Kind::Irredundant).any(|c| is_stale(&c))
        );
        let stale: Vec<_> = state.arena.of_kind(Kind::Learned).filter(is_stale).collect();
        stale.into_iter().for_each(|clause| state.delete(clause));
        state.collect();
        self.clean(state);
    }

    /// Vivifies for about `ticks`, which are shared out in tenths among three tiers of learned
    /// clauses, by glue, and the irredundant clauses. What one group leaves unused goes to the
    /// next.
    pub(crate) fn vivify(&mut self, state: &mut State, ticks: u64) {
        let mut until = state.counters.ticks;
        let [tier1, tier2] = state.tiers.limits;
        for (kind, glue, tenths) in [
            (Kind::Learned, 0..=tier1, 3),
            (Kind::Learned, tier1 + 1..=tier2, 4),
            (Kind::Irredundant, 0..=0, 2),
            (Kind::Learned, tier2 + 1..=2 * tier2, 1),
        ] {
            until += ticks * tenths / 10;
            if !state.must_stop() && state.settle() {
                vivify::vivify(state, kind, glue, until);
            }
        }
        self.clean(state);
    }
}
