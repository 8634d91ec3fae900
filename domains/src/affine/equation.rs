//! Equations over GF(2), and where each came from.

use std::sync::Arc;

use crate::structure::parities;
use crate::{Cartesian, Formula, Lit, Parity, Var};

/// The position of an equation among those of the active state.
pub(super) type Id = u32;

/// Says that the sum of `vars` is 1 if `odd`, and otherwise 0.
#[derive(Clone, Debug)]
pub(super) struct Equation {
    /// Distinct and ascending. They may include [terms](parities::Terms).
    pub(super) vars: Vec<Var>,
    pub(super) odd: bool,
    pub(super) origin: Origin,
}

/// Why an equation holds.
#[derive(Clone, Debug)]
pub(super) enum Origin {
    /// Unit propagation refutes every assignment to its variables that violates it. Without a
    /// proof, declared XORs have this origin too.
    Direct,
    /// These clauses imply it. Without a proof they are not kept, and the origin says `Direct`.
    Cluster(Arc<Formula>),
    /// Another domain handed it over.
    Adopted(Box<Parity>),
    /// It held in both branches of a dilemma. With a proof, it was proved there and then, and is
    /// filed under this number.
    Joined(u64),
}

impl From<&parities::Equation> for Equation {
    fn from(found: &parities::Equation) -> Equation {
        let origin = found.cluster.clone().map_or(Origin::Direct, Origin::Cluster);
        Equation { vars: found.vars.clone(), odd: found.odd, origin }
    }
}

impl Equation {
    /// The equation that says that an odd number of `lits` is true.
    pub(super) fn odd(lits: &[Lit], origin: Origin) -> Equation {
        let parities::Equation { vars, odd, .. } = parities::Equation::odd(lits);
        Equation { vars, odd, origin }
    }

    /// Its number, if it is from a join.
    #[inline]
    pub(super) fn join_number(&self) -> Option<u64> {
        if let Origin::Joined(number) = self.origin { Some(number) } else { None }
    }

    /// The variables that `values` leaves free.
    pub(super) fn free(&self, values: &Cartesian) -> impl Iterator<Item = Var> {
        self.vars.iter().copied().filter(|&var| value(values, var).is_none())
    }

    /// What the sum of the free variables must be.
    pub(super) fn residue(&self, values: &Cartesian) -> bool {
        self.vars.iter().fold(self.odd, |odd, &var| odd ^ (value(values, var) == Some(true)))
    }
}

/// The value of a variable or term. Terms are never assigned.
#[inline]
pub(super) fn value(values: &Cartesian, var: Var) -> Option<bool> {
    let sign = *values.signs().get(var.lit(true).index())?;
    (sign != 0).then_some(sign > 0)
}
