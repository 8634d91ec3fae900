//! What a domain can ask of the search, and tell it, during one call.

use std::sync::Arc;

use crate::{Fact, Formula, Lit, Structure, Tag, Var};

/// A DRAT proof in the making.
///
/// A lemma can rely on the clauses that the domain was loaded with, and on the literals and
/// equivalences met at the root, for as long as the domain stays loaded. A fact that another domain
/// has just reported is met before it is written to the proof, so `justify` can rely on it but
/// `reduce` cannot yet.
pub trait Proof {
    /// Adds a lemma that follows by unit propagation, or is a RAT on its first literal.
    /// Repeated literals are merged and a tautology is skipped.
    fn add(&mut self, lemma: &[Lit]);

    /// Deletes a lemma that was added with the same literals. Units are never deleted.
    fn delete(&mut self, lemma: &[Lit]);

    /// A variable that occurs nowhere yet, for a definition. It exists only in the proof, and its
    /// index is too large to be used as a position in an array.
    fn fresh(&mut self) -> Var;

    /// The same proof, if its format can add up inequalities.
    #[doc(hidden)]
    fn inequalities(&mut self) -> Option<&mut dyn Inequalities> {
        None
    }
}

/// The name of an inequality in a proof.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Label(pub u64);

impl Label {
    /// In the first step of a proof by contradiction, the inequality that it assumes.
    pub const ASSUMED: Label = Label(0);
}

/// The steps of a proof in cutting planes. Unit propagation works on its inequalities too.
pub trait Inequalities {
    /// Adds "at least `bound` of `lits`", which follows by unit propagation.
    fn add_at_least(&mut self, lits: &[Lit], bound: usize) -> Label;

    /// Adds a sum of inequalities with positive multipliers.
    fn add_sum(&mut self, terms: &[(Label, i64)]) -> Label;

    /// Starts a proof by contradiction of "at least `bound` of `lits`". Until it is closed, only
    /// sums and cases may be added.
    fn open(&mut self, lits: &[Lit], bound: usize) -> Label;

    /// Adds a clause that follows by unit propagation, for the open proof by contradiction.
    fn add_case(&mut self, clause: &[Lit]);

    /// Ends the open proof, in which unit propagation now gives a conflict.
    fn close(&mut self);

    /// Deletes inequalities.
    fn forget(&mut self, labels: &[Label]);
}

/// A parity constraint that one domain has derived and hands to another.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Parity {
    /// Literals of distinct variables, of which an odd number is true in every model.
    pub lits: Vec<Lit>,
    /// With a proof, a literal for each prefix of `lits` that stands for its parity. The clauses
    /// of `prefixes[0] = lits[0]` and `prefixes[i] = prefixes[i - 1] xor lits[i]`, and the last
    /// prefix as a unit, follow by unit propagation. Empty without a proof.
    pub prefixes: Vec<Lit>,
}

/// The search as a domain sees it.
pub struct Context<'a> {
    pub(crate) splits: &'a [Lit],
    pub(crate) proof: Option<&'a mut (dyn Proof + 'static)>,
    pub(crate) stop: &'a dyn Fn() -> bool,
    pub(crate) out: &'a mut Findings,
}

/// The buffers behind a [`Context`]. They outlive it, so that a call allocates nothing.
#[derive(Debug, Default)]
pub struct Findings {
    /// The reported facts, in order.
    pub facts: Vec<(Fact, Tag)>,
    /// The literals of a suggested model.
    pub suggested: Vec<Lit>,
    /// The parity constraints handed over.
    pub parities: Vec<Parity>,
    /// The implied clauses that domains have added.
    pub clauses: Formula,
    /// The index of the formula that a domain is being loaded with.
    pub structure: Arc<Structure>,
    /// The effort spent.
    pub ticks: u64,
    /// Whether the branches are those of dilemmas, and will be joined.
    pub joining: bool,
    /// The seed of the run.
    pub seed: u64,
}

impl Findings {
    /// Buffers for calls that load a domain with `formula`.
    pub fn for_formula(formula: &Formula) -> Findings {
        Findings { structure: Arc::new(Structure::of(formula.clone())), ..Findings::default() }
    }

    /// A context that collects into these buffers.
    #[inline]
    pub fn context<'a>(
        &'a mut self,
        splits: &'a [Lit],
        proof: Option<&'a mut (dyn Proof + 'static)>,
        stop: &'a dyn Fn() -> bool,
    ) -> Context<'a> {
        Context { splits, proof, stop, out: self }
    }
}

impl<'a> Context<'a> {
    /// Reports a fact over the domain's variables. Facts that are known already do no harm.
    #[inline]
    pub fn report(&mut self, fact: Fact, tag: Tag) {
        self.out.facts.push((fact, tag));
    }

    /// Adds a clause that follows from the formula alone, and not just under the open splits.
    /// The search takes it in when it is next at the root, and keeps it as it does a learned
    /// clause. With a proof, the clause must follow by unit propagation now.
    pub fn add_clause(&mut self, lits: &[Lit]) {
        if let Some(proof) = self.proof() {
            proof.add(lits);
        }
        self.out.clauses.add_clause(lits);
    }

    /// During [`Domain::load`](crate::Domain::load), the structure index of the formula that is
    /// being loaded. The domain may keep it: in other calls this gives an empty one.
    pub fn structure(&self) -> Arc<Structure> {
        Arc::clone(&self.out.structure)
    }

    /// Suggests, at the root, the literals of a model of the formula or of a part of it. The search
    /// tries them and trusts nothing.
    pub fn suggest(&mut self, model: impl IntoIterator<Item = Lit>) {
        self.out.suggested.clear();
        self.out.suggested.extend(model);
    }

    /// Hands a constraint to the domains that reason about parity, at the root. See [`Parity`].
    pub fn hand_over(&mut self, lits: Vec<Lit>, prefixes: Vec<Lit>) {
        self.out.parities.push(Parity { lits, prefixes });
    }

    /// Accounts for effort. A tick is about one cache line touched.
    #[inline]
    pub fn tick(&mut self, ticks: u64) {
        self.out.ticks += ticks;
    }

    /// The open splits, outermost first. There are none at the root.
    #[inline]
    pub fn splits(&self) -> &'a [Lit] {
        self.splits
    }

    /// Whether the open branch may be joined later. In the learning search it will not, so
    /// equivalences found above the root are of little use there.
    #[inline]
    pub fn is_joining(&self) -> bool {
        self.out.joining
    }

    /// The proof, if one is being written.
    pub fn proof(&mut self) -> Option<&mut (dyn Proof + 'static)> {
        self.proof.as_deref_mut()
    }

    /// Whether a limit has been reached. Long work asks every millisecond or so, and gives up.
    pub fn must_stop(&self) -> bool {
        (self.stop)()
    }

    /// The seed for all random choices.
    pub fn seed(&self) -> u64 {
        self.out.seed
    }
}
