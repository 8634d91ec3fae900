//! The structure index: the gates, parities and counts that a formula's clauses encode.
//!
//! Each kind is recovered when it is first asked for, at the cost of the caller, and is then shared
//! by every domain and pass that reads the same index. The search makes a new index whenever the
//! clauses have changed. It brings them into a normal form first, so recovery does not have to see
//! through repeated clauses, equivalent literals, or clauses that are trivially satisfied.
//!
//! Invariant: everything in the index follows from the formula. The index may miss anything.

pub(crate) mod counts;
pub(crate) mod gates;
pub(crate) mod parities;
pub(crate) mod regions;
mod spelled;

use std::sync::OnceLock;

use counts::Counts;
use gates::{Circuit, Gate, Gates};
use parities::Parities;
use regions::Regions;

use crate::{Context, Formula, Lit};

/// The ticks that choosing a direction takes for each gate.
const TICKS_TO_ORIENT: u64 = 6;

/// What the clauses of a formula mean. A domain gets it from [`Context::structure`].
#[derive(Debug, Default)]
pub struct Structure {
    formula: Formula,
    components: OnceLock<Regions>,
    gates: OnceLock<Gates>,
    circuit: OnceLock<Circuit>,
    parities: OnceLock<Parities>,
    counts: OnceLock<Counts>,
}

impl Structure {
    /// The index of `formula`, with nothing recovered yet.
    #[doc(hidden)]
    pub fn of(formula: Formula) -> Structure {
        Structure { formula, ..Structure::default() }
    }

    /// The formula that was indexed.
    pub fn formula(&self) -> &Formula {
        &self.formula
    }

    /// The definitions of one variable by others, each of which unit propagation can evaluate.
    /// Clauses that define several of their variables, as those of an XOR do, give a gate for each.
    pub fn gates(&self, cx: &mut Context) -> impl Iterator<Item = Gate<'_>> + use<'_> {
        self.all_gates(cx).iter()
    }

    /// The parity constraints, each as literals of distinct variables of which an odd number is
    /// true. A case split on their variables does not always prove them by unit propagation.
    pub fn parities(&self, cx: &mut Context) -> impl Iterator<Item = Vec<Lit>> + use<'_> {
        self.all_parities(cx).equations.iter().filter_map(|equation| equation.odd_literals())
    }

    /// The counting constraints, each as a bound of two or more and the literals of which that
    /// many must be true. If a proof is being written, there are only those for which unit
    /// propagation makes the other literals true once no more can be false.
    pub fn counts(&self, cx: &mut Context) -> impl Iterator<Item = (usize, &[Lit])> + use<'_> {
        self.all_counts(cx).all.iter().map(|count| (count.bound, &count.lits[..]))
    }

    #[doc(hidden)]
    pub fn all_gates(&self, cx: &mut Context) -> &Gates {
        self.gates.get_or_init(|| {
            let gates = Gates::find(&self.formula, cx.stop);
            cx.tick(gates.ticks());
            gates
        })
    }

    /// The gates, with a direction for each and without cycles.
    #[doc(hidden)]
    pub fn circuit(&self, cx: &mut Context) -> &Circuit {
        self.circuit.get_or_init(|| {
            let gates = self.all_gates(cx);
            cx.tick(TICKS_TO_ORIENT * gates.iter().len() as u64);
            Circuit::orient(gates, self.formula.num_vars())
        })
    }

    pub(crate) fn all_parities(&self, cx: &mut Context) -> &Parities {
        self.parities.get_or_init(|| Parities::find(&self.formula, cx))
    }

    pub(crate) fn all_counts(&self, cx: &mut Context) -> &Counts {
        self.counts.get_or_init(|| Counts::find(self, cx))
    }
}
