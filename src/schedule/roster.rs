//! The roster: when each domain is loaded, and in which branches it takes part.
//!
//! A domain in the branches of the learning search costs its own ticks, and keeps its variables
//! from being eliminated. So it stays there only while it earns credit: for conflicts, for
//! propagations that conflicts used, and for implied clauses. Otherwise it is *confined* to the
//! root, but still takes part in rounds of dilemmas for as long as its joins earn credit there.
//!
//! A domain that is confined, or has found no constraints, has an account with the scheduler. When
//! that can pay for it, the domain gets another *chance*: it is reloaded from the current formula
//! and tried in the branches again.
//!
//! Under `nds` all domains take part in the dilemmas at the root, but one that costs too much in
//! the deep dilemmas *rests* from those for some rounds.

use stalsat_domains::internal::{Member, Usage};
use stalsat_domains::{Forecast, Reach};

use super::agenda::Agenda;
use super::scheduler::{Grant, Part, Terms, Yield};
use crate::passes::load_domains;
use crate::state::State;
use crate::turn::{Job, Turn};

/// A domain stays in the learning search if it earns the credit for one conflict in so many.
const LEARNING_SHARE: u64 = 3;
/// So many propagations that conflicts have used earn as much credit as one conflict.
const PROPAGATIONS_PER_CONFLICT: u64 = 16;
/// A domain stays in the rounds of dilemmas if it finds one in so many of their facts and failures.
const DILEMMA_SHARE: u64 = 20;
/// A domain rests from the deep part of `nds` if its share of the ticks exceeds `NEGLIGIBLE_COST`,
/// and its share of the failed branches is less than this fraction of its share of the ticks.
const LEAST_GAIN_FOR_COST: f64 = 0.25;
const NEGLIGIBLE_COST: f64 = 0.1;
const ROUNDS_OF_REST: u32 = 4;

const ANOTHER_CHANCE: Terms = Terms { share: 0.02, opening: 0, is_elastic: true };
/// The ticks that the normal form takes for each literal of the irredundant clauses, roughly.
const NORMAL_FORM_PER_LITERAL: u64 = 40;

/// What the roster knows of one domain.
struct Entry {
    reach: Reach,
    account: Part,
    /// The ticks that loading it took last time.
    load_ticks: u64,
    /// How many of its variables had been removed when it was last loaded.
    removed: usize,
    is_confined: bool,
    /// Whether it met `DILEMMA_SHARE` in the last round of dilemmas that it took part in.
    has_useful_joins: bool,
    /// The grant for the chance that it is having.
    chance: Option<Grant>,
    /// The rounds of `nds` whose deep part it is still to sit out.
    rest: u32,
    /// Its usage when the current turn of learning or round of dilemmas began.
    before: Usage,
}

pub(super) struct Roster {
    entries: Vec<Entry>,
    /// The number of constraints added, and the size of those declared, when all were last loaded.
    loaded_for: Option<usize>,
    declared: usize,
    /// The conflicts, or the facts and failures of dilemmas, when the current turn or round began.
    events_before: u64,
    /// Whether it was a turn of learning that began last.
    is_learning: bool,
    /// The ticks when the deep part of the current round of `nds` began.
    ticks_before: u64,
    /// The domains that have been taken out of the branches for one turn of `nds`.
    absent: Vec<usize>,
}

impl Roster {
    pub(super) fn new(state: &State, agenda: &mut Agenda) -> Roster {
        let entry = |member: &Member| Entry {
            reach: member.domain().reach(),
            account: agenda.scheduler.open(ANOTHER_CHANCE),
            load_ticks: 0,
            removed: 0,
            is_confined: false,
            has_useful_joins: false,
            chance: None,
            rest: 0,
            before: Usage::default(),
        };
        let entries = state.domains.product.members().iter().map(entry).collect();
        Roster {
            entries,
            loaded_for: None,
            declared: 0,
            events_before: 0,
            is_learning: true,
            ticks_before: 0,
            absent: Vec::new(),
        }
    }

    /// Whether the formula has grown enough since the domains were loaded to load them all again.
    pub(super) fn is_new_formula(&self, state: &State, job: &Job) -> bool {
        self.misses_declared(state) || self.loaded_for.is_none_or(|loaded| job.has_outgrown(loaded))
    }

    /// Whether there is a long XOR or a counting constraint that the domains have not seen. One
    /// missing equation can make a linear system as hard as it is without elimination.
    pub(super) fn misses_declared(&self, state: &State) -> bool {
        state.declared.size() > self.declared
    }

    /// The domains to load now. For a new formula these are all but those that serve dilemmas only.
    /// Otherwise they are those that work neither in branches nor in a pass, and can pay for a
    /// chance.
    pub(super) fn due(&mut self, agenda: &mut Agenda, state: &mut State, job: &Job) -> Vec<usize> {
        let is_new = self.is_new_formula(state, job);
        if is_new {
            (self.loaded_for, self.declared) = (None, 0);
        }
        let mut due = Vec::new();
        for (member, entry) in self.entries.iter_mut().enumerate() {
            if entry.reach == Reach::Dilemmas {
                continue;
            } else if is_new {
                agenda.scheduler.reopen(entry.account);
                due.push(member);
            } else if !state.domains.product.is_inline(member) && !agenda.is_working(member, state)
            {
                let cost = entry.load_ticks + chance_ticks(state);
                entry.chance = agenda.scheduler.grant(entry.account, Forecast::Turn(cost), 1);
                due.extend(entry.chance.map(|_| member));
            } else {
                agenda.scheduler.grant(entry.account, Forecast::Idle, 1);
            }
        }
        due
    }

    /// Loads the domains that [`Roster::due`] has named, and lets them work inside branches.
    pub(super) fn load(
        &mut self,
        due: &[usize],
        agenda: &mut Agenda,
        state: &mut State,
        job: &Job,
    ) -> Turn {
        let is_new = self.loaded_for.is_none();
        for &member in due {
            let (entry, product) = (&mut self.entries[member], &mut state.domains.product);
            agenda.restart(member, is_new, !product.members()[member].vars().is_empty());
            // If a limit cuts the loading short, no domain may be left with its old constraints.
            product.unload_member(member);
            product.set_inline(member, entry.reach > Reach::Root);
            (entry.is_confined, entry.before) = (false, product.members()[member].usage());
        }
        let turn = load_domains(state, job, due);
        for &member in due {
            let entry = &mut self.entries[member];
            entry.load_ticks = usage(state, member).ticks - entry.before.ticks;
            entry.removed = num_removed(state, member);
            agenda.scheduler.record_loading(entry.load_ticks);
            if let Some(grant) = entry.chance.take() {
                let spent = grant.ticks.max(entry.load_ticks);
                agenda.scheduler.charge(entry.account, grant, spent, Yield::Nothing);
            }
        }
        if is_new && turn.is_ok() {
            (self.loaded_for, self.declared) = (Some(job.size()), state.declared.size());
        }
        turn
    }

    /// Loads the domains that are of use in dilemmas only, unless they are loaded.
    pub(super) fn load_transient(&self, state: &mut State, job: &Job) -> Turn {
        let is_missing = |&member: &usize| {
            self.entries[member].reach == Reach::Dilemmas
                && !state.domains.product.is_inline(member)
        };
        let missing: Vec<usize> = (0..self.entries.len()).filter(is_missing).collect();
        load_domains(state, job, &missing)
    }

    /// Starts to watch what the domains do in a turn of the learning search.
    pub(super) fn begin_learning(&mut self, state: &State) {
        self.watch(state, state.counters.conflicts);
        self.is_learning = true;
    }

    /// Confines each domain that has earned too little credit in that turn.
    pub(super) fn end_learning(&mut self, state: &mut State) {
        debug_assert!(state.depth() == 0 && self.is_learning);
        let conflicts = state.counters.conflicts - self.events_before;
        for (member, entry) in self.entries.iter_mut().enumerate() {
            let (now, before) = (usage(state, member), entry.before);
            let credit = (now.bottoms - before.bottoms)
                + (now.clauses - before.clauses)
                + (now.explained - before.explained) / PROPAGATIONS_PER_CONFLICT;
            if state.domains.product.is_inline(member) && credit * LEARNING_SHARE < conflicts {
                state.domains.product.set_inline(member, false);
                entry.is_confined = true;
            }
        }
    }

    /// Brings in the domains that take part in a round of dilemmas but not in learning.
    pub(super) fn begin_dilemmas(&mut self, agenda: &Agenda, state: &mut State, job: &Job) -> Turn {
        let mut stale = Vec::new();
        for (member, entry) in self.entries.iter().enumerate() {
            if entry.is_confined && entry.has_useful_joins {
                let is_stale = num_removed(state, member) > entry.removed;
                let can_join = !is_stale || !agenda.is_working(member, state);
                state.domains.product.set_inline(member, can_join);
                stale.extend((is_stale && can_join).then_some(member));
            }
        }
        stale.iter().for_each(|&member| state.domains.product.unload_member(member));
        load_domains(state, job, &stale)?;
        stale.iter().for_each(|&member| self.entries[member].removed = num_removed(state, member));
        self.load_transient(state, job)?;
        self.watch(state, dilemma_events(state));
        self.is_learning = false;
        Ok(())
    }

    /// Credits the domains with what they have found in the round, and takes those that joined only
    /// for that round out of the branches.
    pub(super) fn end_dilemmas(&mut self, state: &mut State) {
        let events = dilemma_events(state) - self.events_before;
        for (member, entry) in self.entries.iter_mut().enumerate() {
            let found = |usage: Usage| usage.joined + usage.bottoms + usage.clauses;
            let credit = found(usage(state, member)) - found(entry.before);
            if state.domains.product.is_inline(member) {
                entry.has_useful_joins = credit > 0 && credit * DILEMMA_SHARE >= events;
            }
        }
        self.dismiss_guests(state);
    }

    /// At the root, leaves in the branches only the domains that take part in learning.
    pub(super) fn dismiss_guests(&self, state: &mut State) {
        state.domains.unload_transient();
        for (member, _) in self.entries.iter().enumerate().filter(|(_, entry)| entry.is_confined) {
            state.domains.product.set_inline(member, false);
        }
    }

    /// At the root, takes a domain out of the branches until the next [`Roster::recall`].
    fn send_out(&mut self, member: usize, state: &mut State) {
        if state.domains.product.is_inline(member) {
            state.domains.product.set_inline(member, false);
            self.absent.push(member);
        }
    }

    pub(super) fn send_out_all_but(&mut self, name: &str, state: &mut State) {
        for member in 0..self.entries.len() {
            if state.domains.product.members()[member].domain().name() != name {
                self.send_out(member, state);
            }
        }
    }

    pub(super) fn send_out_resting(&mut self, state: &mut State) {
        for member in 0..self.entries.len() {
            if self.entries[member].rest > 0 {
                self.send_out(member, state);
            }
        }
    }

    pub(super) fn recall(&mut self, state: &mut State) {
        self.absent.drain(..).for_each(|member| state.domains.product.set_inline(member, true));
    }

    /// Starts to watch the deep part of a round of `nds`, from which the resting domains stay away.
    pub(super) fn begin_deep_search(&mut self, state: &mut State) {
        self.send_out_resting(state);
        self.ticks_before = state.counters.ticks;
        self.watch(state, state.counters.failed_branches);
    }

    /// Rests each domain whose share of the failed branches was far below its share of the ticks.
    pub(super) fn end_deep_search(&mut self, state: &mut State) {
        let failures = state.counters.failed_branches - self.events_before;
        let ticks = state.counters.ticks - self.ticks_before;
        for (member, entry) in self.entries.iter_mut().enumerate() {
            let (now, before) = (usage(state, member), entry.before);
            let cost = (now.ticks - before.ticks) as f64 / ticks.max(1) as f64;
            let gain = (now.bottoms - before.bottoms) as f64 / failures.max(1) as f64;
            let is_dear = cost > NEGLIGIBLE_COST && gain < cost * LEAST_GAIN_FOR_COST;
            entry.rest = if is_dear { ROUNDS_OF_REST } else { entry.rest.saturating_sub(1) };
        }
        self.recall(state);
    }

    fn watch(&mut self, state: &State, events: u64) {
        let is_inline = |member| state.domains.product.is_inline(member);
        debug_assert!(
            (0..self.entries.len())
                .all(|at| self.entries[at].reach > Reach::Root || !is_inline(at))
        );
        self.entries.iter_mut().enumerate().for_each(|(at, entry)| entry.before = usage(state, at));
        self.events_before = events;
    }
}

/// The ticks that a chance takes besides the loading: the normal form of the irredundant clauses,
/// and watching all clauses anew.
fn chance_ticks(state: &State) -> u64 {
    NORMAL_FORM_PER_LITERAL * state.arena.irredundant_literals() + state.arena.size() as u64
}

fn num_removed(state: &State, member: usize) -> usize {
    let vars = state.domains.product.members()[member].vars();
    vars.iter().filter(|&&var| state.is_removed(var)).count()
}

fn usage(state: &State, member: usize) -> Usage {
    state.domains.product.members()[member].usage()
}

/// The facts that joins have kept so far, and the branches that have failed.
fn dilemma_events(state: &State) -> u64 {
    let counters = &state.counters;
    counters.joined_literals + counters.joined_equivalences + counters.failed_branches
}
