//! Dilemmas that are aimed at a conjecture, so that their join has something to keep.
//!
//! For `a ≡ b`, the outer split is on `a`. In each of its branches the next split gives `b` the
//! other value, and the dilemmas nested in that one try to make it fail. If they do both times,
//! `b` follows `a` in both branches, and the join of the equivalence domain keeps `a ≡ b`.

use stalsat_domains::Lit;

use super::{Attempt, Proposal, Queries};
use crate::method::dilemma::{Dilemmas, Explorer};
use crate::state::{Conflict, State};
use crate::turn::Turn;

/// The explorer for one attempt at one conjecture.
struct Aim<'q, 'a> {
    queries: &'q mut Queries<'a>,
    proposal: Proposal,
    /// Whether lanes take the place of the innermost dilemmas.
    is_on_lanes: bool,
    /// The branches of the outer split in which the conjecture holds.
    agreeing: usize,
    /// Whether a branch that denies the conjecture has been left open.
    is_left_open: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Node {
    Root,
    /// A branch of the outer split of an equivalence.
    Side,
    /// A branch that assumes the conjecture to be false.
    Contrary,
    /// One of the branches nested in that.
    Inner,
    /// A branch whose one dilemma has been started.
    Spent,
}

/// From the root, tries to prove a conjecture by dilemmas.
pub(in crate::method) fn by_join(
    dilemmas: &mut Dilemmas,
    state: &mut State,
    queries: &mut Queries,
    proposal: Proposal,
) -> Turn<bool> {
    if !dilemmas.joins && matches!(proposal, Proposal::Equivalent(..)) {
        return Ok(false);
    }
    let holds = queries.attempt(state, |state, queries, attempt| {
        let (is_on_lanes, until) = match attempt {
            Attempt::Search(ticks) => (false, state.counters.ticks + ticks),
            Attempt::Lanes => (true, u64::MAX),
        };
        let mut aim = Aim { queries, proposal, is_on_lanes, agreeing: 0, is_left_open: false };
        dilemmas.explore(state, &mut aim, Node::Root, until)?;
        Ok(match proposal {
            Proposal::Constant(lit) => state.trail.is_false(lit),
            // Agreement in both branches is not enough: the join keeps nothing about variables that
            // were added after the domain was loaded.
            Proposal::Equivalent(..) => aim.agreeing == 2 && aim.queries.is_known(state, proposal),
        })
    })?;
    state.counters.conjectures += u64::from(holds);
    Ok(holds)
}

impl Aim<'_, '_> {
    /// The literals that deny the conjecture. For an equivalence, the outer split must be open.
    fn denial(&self, state: &State) -> Vec<Lit> {
        match self.proposal {
            Proposal::Constant(lit) => vec![lit],
            Proposal::Equivalent(a, b) => {
                let is_second = state.trail.is_false(a);
                vec![a ^ is_second, !b ^ is_second]
            }
        }
    }
}

impl Explorer for Aim<'_, '_> {
    type Node = Node;

    fn refute(&mut self, state: &mut State, node: &Node) -> Result<(), Conflict> {
        if self.is_on_lanes && *node == Node::Contrary {
            let denial = self.denial(state);
            let is_denied = denial.iter().all(|&lit| state.trail.is_true(lit));
            if is_denied && self.queries.refutes_on_lanes(state, &denial) {
                let clause: Vec<Lit> = denial.iter().map(|&lit| !lit).collect();
                state.proof.add_lemma(&clause);
                return Err(state.explain_by(&clause));
            }
        }
        Ok(())
    }

    fn choose(&mut self, state: &mut State, node: &mut Node) -> Option<(Lit, Node)> {
        let (split, child) = match (*node, self.proposal) {
            (Node::Spent, _) => return None,
            (Node::Contrary | Node::Inner, _) => {
                let split =
                    (!self.is_on_lanes).then(|| self.queries.cone.next_split(state)).flatten();
                self.is_left_open = split.is_none();
                return split.map(|split| (split, Node::Inner));
            }
            (Node::Root, Proposal::Equivalent(a, _)) => (a, Node::Side),
            (Node::Root | Node::Side, _) => {
                let denial = self.denial(state);
                self.queries.cone.focus(&denial);
                (*denial.last()?, Node::Contrary)
            }
        };
        if child == Node::Contrary && state.trail.is_true(split) {
            *node = Node::Inner;
            return self.choose(state, node);
        }
        *node = Node::Spent;
        state.trail.is_free(split).then_some((split, child))
    }

    // The outer join needs only the values of the two literals, which unit propagation justifies.
    // That is why no domain but `equivalence` may take part: it would have to justify more.
    fn joins_in_branches(&self) -> bool {
        false
    }

    fn gives_up(&self) -> bool {
        self.is_left_open
    }

    fn finished(&mut self, state: &mut State, _: &Node) {
        if let (1, Proposal::Equivalent(..)) = (state.depth(), self.proposal) {
            self.agreeing += usize::from(state.trail.is_false(self.denial(state)[1]));
        }
    }

    fn failed(&mut self, state: &mut State, involved: &[Lit]) {
        self.queries.cone.failed(state, involved);
    }

    fn leaving(&mut self, state: &mut State, depth: usize) {
        self.queries.cone.leaving(state, depth);
    }

    fn concluded(&mut self, _: &mut Node, _: bool) {}
}
