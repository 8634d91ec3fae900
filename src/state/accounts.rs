//! What each part of the search, each pass and each domain has cost and yielded.

use super::State;
use crate::statistics::{Contribution, Statistics};

/// What the turns of one part or pass have cost and yielded.
#[derive(Clone, Copy)]
struct Account {
    name: &'static str,
    turns: u64,
    ticks: u64,
    /// Variables that it fixed or removed.
    variables: u64,
}

/// The accounts, in the order of their first turns. A pass's turn is booked under its part too.
#[derive(Default)]
pub(super) struct Accounts {
    parts: Vec<Account>,
    passes: Vec<Account>,
}

fn book(accounts: &mut Vec<Account>, turn: Account) {
    let Some(account) = accounts.iter_mut().find(|account| account.name == turn.name) else {
        return accounts.push(turn);
    };
    account.turns += turn.turns;
    account.ticks += turn.ticks;
    account.variables += turn.variables;
}

impl State {
    /// Runs one turn of a part of the search, and books its cost and yield under `part`.
    pub(crate) fn account<T>(
        &mut self,
        part: &'static str,
        turn: impl FnOnce(&mut State) -> T,
    ) -> T {
        self.book_turn(part, None, turn)
    }

    /// Runs one turn of a pass, and books it under its own name and that of its part or domain.
    pub(crate) fn account_pass<T>(
        &mut self,
        part: &'static str,
        pass: &'static str,
        turn: impl FnOnce(&mut State) -> T,
    ) -> T {
        self.book_turn(part, Some(pass), turn)
    }

    fn book_turn<T>(
        &mut self,
        part: &'static str,
        pass: Option<&'static str>,
        turn: impl FnOnce(&mut State) -> T,
    ) -> T {
        let decided = |state: &State| (state.trail.end_of(0) + state.num_removed) as u64;
        let (ticks, variables) = (self.counters.ticks, decided(self));
        if !self.is_refuted() {
            (self.monitor.decided_by, self.monitor.deciding_pass) = (Some(part), pass);
        }
        let result = turn(self);
        let (ticks, variables) =
            (self.counters.ticks - ticks, decided(self).saturating_sub(variables));
        book(&mut self.accounts.parts, Account { name: part, turns: 1, ticks, variables });
        if let Some(name) = pass {
            book(&mut self.accounts.passes, Account { name, turns: 1, ticks, variables });
        }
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
                ("clauses", usage.clauses),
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
        let [parts, passes] =
            [&self.accounts.parts, &self.accounts.passes].map(|all| all.iter().map(part).collect());
        let (decided_by, deciding_pass) = (self.monitor.decided_by, self.monitor.deciding_pass);
        Statistics { counters, domains, parts, passes, decided_by, deciding_pass }
    }
}
