//! The interface between the search and an abstract domain (thesis, chapters 3.2 and 6.1).

use crate::{Context, Formula, Lit, Parity, Passes, Proof, Rewind, Var};

/// Something that is true in every model of the formula that agrees with the open splits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Fact {
    /// The literal is true.
    Literal(Lit),
    /// The two literals, of different variables, have the same value.
    Equivalence(Lit, Lit),
    /// There is no such model.
    Bottom,
}

/// A domain's private note on a fact that it reports, handed back when it must account for it.
pub type Tag = u32;

/// Where a domain can find facts that unit propagation does not.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Reach {
    /// At the root only. It is never told of a branch.
    Root,
    /// Also in branches that will be joined. It is loaded afresh for rounds of dilemmas, and is
    /// unloaded while the formula is simplified.
    Dilemmas,
    /// Also in the branches of the learning search.
    Everywhere,
}

/// One mutable abstract state, with a delta for each open branch.
///
/// The search keeps to these rules:
/// - A domain hears each literal over its variables once, its own reports included, and never
///   hears both a literal and its negation. It may ignore an equivalence.
/// - `open`, `join`, `replay`, `refine`, a pass and a rewind that keeps its delta come only in a
///   state that is reduced and not bottom. A rewind that drops its delta can come at any time.
/// - `explain` and `justify` come, if at all, before the delta that holds the fact is rewound.
///   For a fact of the root, they come before the next branch opens.
///
/// The clauses stay with the search, so a domain may know less than the formula, never more.
pub trait Domain: Send {
    /// The name in `--domain` and in the statistics.
    fn name(&self) -> &'static str;

    /// Starts afresh with the constraints that the domain finds in `formula`, and returns the
    /// variables that it wants to hear about. With none, only `adopt` is still called.
    fn load(&mut self, formula: &Formula, cx: &mut Context) -> Vec<Var>;

    /// Lets the domain free the constraints of the last load. Until the next load, it must behave
    /// as if it had found none, and keep its counters. [`Domain::adopt`] may still be called.
    fn unload(&mut self) {}

    /// Narrows the state by a split or by a fact that was found elsewhere.
    fn meet(&mut self, fact: Fact);

    /// Reports the facts that follow from those met: the domain's share of 0-saturation.
    /// To report the negation of a literal that was met is to report bottom.
    fn reduce(&mut self, cx: &mut Context);

    /// Opens a delta on the main stack, which records all changes from now on.
    fn open(&mut self);

    /// Undoes the top delta of the main stack, and drops it or moves it to the side stack.
    fn rewind(&mut self, then: Rewind);

    /// Takes the top delta off the side stack and redoes its changes, as part of the open delta.
    fn replay(&mut self);

    /// Drops the top delta of the side stack.
    fn discard(&mut self);

    /// Takes two deltas off the side stack, the branch of `!split` and below it that of `split`.
    /// Adds what they agree on to the active state, their parent, and reports it.
    fn join(&mut self, split: Lit, cx: &mut Context);

    /// Where the domain is of use. The answer may not change.
    fn reach(&self) -> Reach {
        Reach::Everywhere
    }

    /// The domain's named pieces of work at the root, if it has any.
    fn passes(&mut self) -> Option<&mut dyn Passes> {
        None
    }

    /// Spends about `ticks` at the root on reasoning that is too dear for a branch, and returns
    /// whether a later call could find more. This is the short way to have one pass, which takes
    /// the domain's name. It is not called on a domain that has [`Domain::passes`].
    fn refine(&mut self, _ticks: u64, _cx: &mut Context) -> bool {
        false
    }

    /// Offers, at the root, a parity constraint that another domain has found. A domain that
    /// takes it up returns true and hears about its variables from then on. The offer can also
    /// come before `load`, or after a `load` that returned no variables.
    fn adopt(&mut self, _parity: &Parity) -> bool {
        false
    }

    /// Pushes literals, met before the report, that imply a reported literal or bottom given the
    /// formula. Those of the root may be left out. If it returns false, the search takes the open
    /// splits as the reason.
    fn explain(&mut self, _fact: Fact, _tag: Tag, _premises: &mut Vec<Lit>) -> bool {
        false
    }

    /// Whether the domain implements [`Domain::justify`]. If not, it cannot be used with a proof.
    fn certifies(&self) -> bool {
        false
    }

    /// Adds lemmas until `clause` follows by unit propagation. The clause says that a reported
    /// fact, or one direction of an equivalence, follows from its premises or else from the open
    /// splits. In the second case the splits propagate every fact met before the report. For a
    /// fact from a join it is enough that the clause follows in each of the two branches.
    fn justify(&mut self, _fact: Fact, _tag: Tag, _clause: &[Lit], _proof: &mut dyn Proof) {}

    /// The domain's own statistics, by name.
    fn counters(&self) -> Vec<(&'static str, u64)> {
        Vec::new()
    }
}
