//! Conjectures: random simulation of the recovered circuit proposes equivalences and constants,
//! which are tried from the inputs upwards (Kuehlmann; Mishchenko and others).
//!
//! Each gets a search of bounded length in the cone of its literals. One that is proved makes the
//! proofs above it short. One that is not may give a pattern of inputs, which is simulated and
//! tells other candidates apart too. The pass `sweep` proves them as clauses, and `nds` by joins.

mod by_join;
mod classes;
mod cone;
mod exhaust;

pub(super) use by_join::by_join;
use classes::Classes;
pub(crate) use classes::Proposal;
pub(crate) use cone::Cone;
use exhaust::{Answer, exhaust};
use petgraph::unionfind::UnionFind;
use stalsat_domains::internal::Cuts;
use stalsat_domains::{Lit, Var};

use crate::state::State;
use crate::turn::{Stop, Turn, within_limits};

/// A variable is given up after this many of its proposals have been disproved.
const MAX_PROPOSALS: usize = 4;

/// Each proved proposal adds this many ticks to the budget, since it saves the search a variable.
const REWARD: u64 = 20_000;

/// One query may take one in so many of the ticks for all conjectures.
const QUERIES: u64 = 10;

/// A query is searched for this many ticks before it is tried on lanes.
const SHORT_QUERY: u64 = 20_000;

/// What the attempts at one conjecture after another have in common.
pub(crate) struct Queries<'a> {
    pub(crate) cone: Cone<'a>,
    /// The cuts, if queries may be settled on lanes.
    cuts: Option<Cuts<'a>>,
    /// The ticks for one query.
    ticks: u64,
    /// The classes of literals, by the first `num_known` equivalences that the domains have found.
    known: UnionFind<usize>,
    num_known: usize,
}

/// One attempt at a query.
#[derive(Clone, Copy)]
pub(crate) enum Attempt {
    /// By splits in the cone, for so many ticks.
    Search(u64),
    /// By [`Queries::refutes_on_lanes`].
    Lanes,
}

/// At the root, has `prove` try conjectures for about `ticks`.
pub(crate) fn try_conjectures(
    state: &mut State,
    uses_lanes: bool,
    ticks: u64,
    mut prove: impl FnMut(&mut State, &mut Queries, Proposal) -> Turn<bool>,
) -> Turn {
    let structure = state.structure();
    let circuit = state.with_context(|cx| structure.circuit(cx));
    state.counters.ticks += state.arena.size() as u64;
    within_limits(state)?;
    if circuit.gates().len() == 0 {
        return Ok(());
    }
    let cuts = uses_lanes.then(|| Cuts::new(circuit, state.num_vars()));
    let (mut classes, cone) = (Classes::new(state, circuit), Cone::new(state, circuit));
    let mut queries = Queries {
        cone,
        cuts,
        ticks: ticks / QUERIES,
        known: UnionFind::new(2 * state.num_vars()),
        num_known: 0,
    };
    for var in state.vars().filter(|&var| state.is_open(var) && !queries.cone.is_defined(var)) {
        classes.file(var);
    }
    let mut until = state.counters.ticks.saturating_add(ticks);
    for var in circuit.gates().map(|gate| gate.output.var()) {
        let before = state.counters.ticks;
        if before >= until {
            break;
        } else if state.is_open(var) && queries.settles(state, &mut classes, var, &mut prove)? {
            // A proposal that the domains knew already has taken no ticks, and earns no reward.
            until = until.saturating_add(if state.counters.ticks > before { REWARD } else { 0 });
        } else if state.is_open(var) {
            classes.file(var);
        }
    }
    Ok(())
}

impl Queries<'_> {
    /// Whether `var` was shown to be constant or equal to an earlier variable.
    fn settles(
        &mut self,
        state: &mut State,
        classes: &mut Classes,
        var: Var,
        prove: &mut impl FnMut(&mut State, &mut Queries, Proposal) -> Turn<bool>,
    ) -> Turn<bool> {
        for _ in 0..MAX_PROPOSALS {
            let Some(proposal) = classes.proposal(var) else { break };
            let holds = self.is_known(state, proposal) || prove(state, self, proposal)?;
            match (self.cuts.as_mut().filter(|_| holds), proposal) {
                (Some(cuts), Proposal::Constant(lit)) => cuts.fix(lit),
                (Some(cuts), Proposal::Equivalent(a, b)) => cuts.merge(a, b),
                (None, _) => {}
            }
            match self.cone.pattern.take() {
                Some(pattern) if !holds => classes.refine(state, &pattern),
                _ => return Ok(holds),
            }
        }
        Ok(false)
    }

    /// Whether the domains have found the proposed equivalence, which has not been substituted.
    fn is_known(&mut self, state: &State, proposal: Proposal) -> bool {
        let found = state.domains.equivalences.changes();
        for &(a, b) in &found[std::mem::replace(&mut self.num_known, found.len())..] {
            self.known.union(a.index(), b.index());
            self.known.union((!a).index(), (!b).index());
        }
        matches!(proposal, Proposal::Equivalent(a, b) if self.known.equiv(a.index(), b.index()))
    }

    /// Makes attempts at one query, the cheapest first, until one succeeds or finds a pattern.
    /// Each may end at any depth, and the search goes back to a settled root after it.
    pub(crate) fn attempt(
        &mut self,
        state: &mut State,
        mut succeeds: impl FnMut(&mut State, &mut Queries, Attempt) -> Turn<bool>,
    ) -> Turn<bool> {
        let attempts: &[Attempt] = match self.ticks.checked_sub(SHORT_QUERY) {
            Some(rest @ 1..) if self.cuts.is_some() => {
                &[Attempt::Search(SHORT_QUERY), Attempt::Lanes, Attempt::Search(rest)]
            }
            _ => &[Attempt::Search(self.ticks)],
        };
        for &attempt in attempts {
            let has_succeeded = succeeds(state, self, attempt)?;
            state.rewind_to(0);
            if !state.settle() {
                return Err(Stop::Refuted(Vec::new()));
            }
            within_limits(state)?;
            if has_succeeded || self.cone.pattern.is_some() {
                return Ok(has_succeeded);
            }
        }
        Ok(false)
    }

    /// Whether no assignment of a cut below `lits` makes them all true. The proof then has the
    /// clause of their negations. If an assignment of the inputs does, it is the cone's pattern.
    pub(crate) fn refutes_on_lanes(&mut self, state: &mut State, lits: &[Lit]) -> bool {
        let cuts = self.cuts.as_mut().expect("only a query with cuts is tried on lanes");
        match exhaust(state, cuts, lits, self.ticks) {
            Answer::Refuted => return true,
            Answer::Pattern(pattern) => self.cone.pattern = Some(pattern),
            Answer::Unknown => {}
        }
        false
    }
}
