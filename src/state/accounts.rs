//! What each part of the search and each domain has cost and yielded.

use super::State;
use crate::statistics::{Contribution, Statistics};

/// What one part of the search has cost and yielded.
pub(super) struct Account {
    name: &'static str,
    turns: u64,
    ticks: u64,
    /// Variables that it fixed or removed.
    variables: u64,
}

impl State {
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
        let accounts = &mut self.accounts;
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
        let parts = self.accounts.iter().map(part).collect();
        Statistics { counters, domains, parts, decided_by: self.monitor.decided_by }
    }
}
