//! The search's contact with the world: limits, progress reports, and who hears of learned clauses.

use std::sync::MutexGuard;
use std::time::{Duration, Instant};

use stalsat_domains::{Lit, Var};

use super::{Arena, State};
use crate::Limit;
use crate::exchange::{Board, Port};
use crate::limits::Limits;
use crate::proof::Log;
use crate::statistics::{Contribution, Statistics};

/// Ticks between two looks at the limits: well under a millisecond.
const POLL_TICKS: u64 = 20_000;
const PROGRESS_PERIOD: Duration = Duration::from_millis(100);

type Progress = Box<dyn FnMut(&Statistics) + Send>;
type LearnListener = Box<dyn FnMut(&[Lit]) + Send>;

/// What one part of the search has cost and yielded.
struct Account {
    name: &'static str,
    turns: u64,
    ticks: u64,
    /// Variables that it fixed or removed.
    variables: u64,
}

/// Everything outside the search that the search must attend to.
#[derive(Default)]
pub(crate) struct Monitor {
    pub(crate) limits: Limits,
    pub(crate) progress: Option<Progress>,
    /// Hears the learned clauses of up to this length.
    pub(crate) listener: Option<(usize, LearnListener)>,
    pub(crate) port: Option<Port>,
    /// Each variable's number in the formula, unless the search made it up.
    pub(crate) names: Vec<Option<Var>>,
    /// For each variable of the formula, one more than its index in the search, or 0.
    pub(crate) numbers: Vec<u32>,
    pub(crate) decided_by: Option<&'static str>,
    next_poll: u64,
    reported_at: Option<Instant>,
    accounts: Vec<Account>,
}

impl Monitor {
    pub(super) fn is_shared(&self) -> bool {
        self.port.is_some()
    }

    /// The dilemmas that this thread shares out with others, of which there must be some.
    pub(crate) fn board(&self) -> MutexGuard<'_, Board> {
        self.port.as_ref().expect("there are other threads").board()
    }

    /// A literal as the formula numbers it.
    pub(crate) fn name(&self, lit: Lit) -> Option<Lit> {
        Some(self.names.get(lit.var().index()).copied()??.lit(lit.is_positive()))
    }

    /// Offers a clause that the proof has to the listener and to the other threads.
    #[inline]
    pub(crate) fn export(&mut self, lits: &[Lit], glue: usize, proof: &mut Log) {
        let is_heard = self.listener.as_ref().is_some_and(|(longest, _)| lits.len() <= *longest);
        let is_shared = self.port.is_some() && Port::is_worth_sharing(lits.len(), glue);
        if !is_heard && !is_shared {
            return;
        }
        let Some(named) = lits.iter().map(|&lit| self.name(lit)).collect::<Option<Vec<_>>>() else {
            return;
        };
        if let Some((_, listener)) = self.listener.as_mut().filter(|_| is_heard) {
            listener(&named);
        }
        if let Some(port) = self.port.as_mut().filter(|_| is_shared) {
            // A second copy, which is never deleted, is the one that others rely on.
            proof.add_lemma(lits);
            port.offer(&named, glue);
        }
    }
}

impl State {
    /// Whether a limit has been reached. Cheap enough for an inner loop.
    #[inline]
    pub(crate) fn must_stop(&mut self) -> bool {
        if self.counters.ticks >= self.monitor.next_poll {
            self.poll();
        }
        self.monitor.limits.reached().is_some()
    }

    /// Looks at the limits now, and reports progress if it is time.
    #[cold]
    pub(crate) fn poll(&mut self) {
        self.monitor.next_poll = self.counters.ticks + POLL_TICKS;
        if self.proof.broken {
            self.monitor.limits.set_reached(Some(Limit::Cancelled));
        } else if self.arena.size() > Arena::CAPACITY / 8 * 7 {
            self.monitor.limits.set_reached(Some(Limit::Memory));
        }
        self.monitor.limits.check();
        if self.monitor.progress.is_some() {
            let now = Instant::now();
            if now >= *self.monitor.reported_at.get_or_insert(now) + PROGRESS_PERIOD {
                self.monitor.reported_at = Some(now);
                let statistics = Statistics { decided_by: None, ..self.statistics() };
                self.monitor.progress.iter_mut().for_each(|report| report(&statistics));
            }
        }
    }

    /// Runs one turn of a part of the search, and books its cost and yield under `name`.
    pub(crate) fn account<T>(
        &mut self,
        name: &'static str,
        turn: impl FnOnce(&mut State) -> T,
    ) -> T {
        let decided = |state: &State| (state.trail.end_of(0) + state.num_removed) as u64;
        let (ticks, variables) = (self.counters.ticks, decided(self));
        if !self.is_refuted() {
            self.monitor.decided_by = Some(name);
        }
        let result = turn(self);
        let (ticks, variables) =
            (self.counters.ticks - ticks, decided(self).saturating_sub(variables));
        let accounts = &mut self.monitor.accounts;
        let index = accounts.iter().position(|account| account.name == name).unwrap_or_else(|| {
            accounts.push(Account { name, turns: 0, ticks: 0, variables: 0 });
            accounts.len() - 1
        });
        accounts[index].turns += 1;
        accounts[index].ticks += ticks;
        accounts[index].variables += variables;
        result
    }

    pub(crate) fn statistics(&self) -> Statistics {
        let mut counters = self.counters;
        counters.fixed = self.trail.end_of(0) as u64;
        counters.lemmas = self.proof.lemmas;
        let members = self.domains.product.members();
        let joined_by_others: u64 = members.iter().map(|member| member.usage().joined).sum();
        let joined = counters.joined_literals + counters.joined_equivalences;
        let joined = joined.saturating_sub(joined_by_others);
        let cartesian = vec![("literals", counters.propagations), ("joined", joined)];
        let mut domains = vec![Contribution { name: "cartesian", counters: cartesian }];
        domains.extend(members.iter().map(|member| {
            let usage = member.usage();
            let mut counters = vec![
                ("ticks", usage.ticks),
                ("literals", usage.literals),
                ("equivalences", usage.equivalences),
                ("bottoms", usage.bottoms),
                ("joined", usage.joined),
            ];
            counters.extend(member.domain().counters());
            Contribution { name: member.domain().name(), counters }
        }));
        let part = |account: &Account| Contribution {
            name: account.name,
            counters: vec![
                ("turns", account.turns),
                ("ticks", account.ticks),
                ("variables", account.variables),
            ],
        };
        let parts = self.monitor.accounts.iter().map(part).collect();
        Statistics { counters, domains, parts, decided_by: self.monitor.decided_by }
    }
}
