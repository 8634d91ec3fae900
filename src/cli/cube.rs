//! The models around one model that can be listed with no help from the solver.
//!
//! A model seldom needs all its values. A variable is *loose* if the clauses and counting
//! constraints hold whatever value it takes. In an XOR it is loose only if the XOR has a
//! *dependent*: a loose variable that is in no other XOR, and is set last to restore the parity.

use crate::{Formula, Lit, Model, Var};

/// The models that agree with one model on all chosen variables but the loose and dependent ones.
pub(super) struct Cube {
    /// The chosen literals that all of them share.
    pub fixed: Vec<Lit>,
    /// The loose variables, each with the dependents that change with it.
    loose: Vec<(Var, Vec<Var>)>,
}

/// What a variable may be in a cube.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Fixed,
    Loose,
    Dependent,
}

impl Cube {
    /// The cube around `model` in which `assumptions` stay true. No two of its models agree on the
    /// `chosen` variables, and every model of `formula` that has the fixed literals agrees on them
    /// with one of the cube.
    pub fn new(formula: &Formula, model: &Model, chosen: &[bool], assumptions: &[Lit]) -> Cube {
        let index = |lit: &Lit| lit.var().index();
        let mut in_xors = vec![0u8; chosen.len()];
        for lit in formula.xors().flatten() {
            in_xors[index(lit)] = in_xors[index(lit)].saturating_add(1);
        }
        let may_change = |(&is_chosen, &count)| is_chosen || count == 1;
        let mut roles: Vec<Role> = (chosen.iter().zip(&in_xors).map(may_change))
            .map(|may_change| if may_change { Role::Loose } else { Role::Fixed })
            .collect();
        assumptions.iter().for_each(|lit| roles[index(lit)] = Role::Fixed);
        // Each constraint needs `bound` true literals that are fixed; a clause has the bound 1.
        for (bound, lits) in formula.at_least().chain(formula.clauses().map(|lits| (1, lits))) {
            let support = lits.iter().filter(|&&lit| model.value(lit)).map(index);
            let fixed = support.clone().filter(|&at| roles[at] == Role::Fixed);
            if fixed.take(bound).count() < bound {
                support.take(bound).for_each(|at| roles[at] = Role::Fixed);
            }
        }

        let mut repaired = Vec::new();
        for lits in formula.xors() {
            // The dependent may be a chosen variable only if all variables of its XOR are chosen.
            // Otherwise an unchosen one could flip it alone, and the cube would miss that model.
            let are_all_chosen = lits.iter().all(|lit| chosen[index(lit)]);
            let can_depend = |&at: &usize| {
                roles[at] == Role::Loose && in_xors[at] == 1 && (are_all_chosen || !chosen[at])
            };
            match lits.iter().map(index).find(can_depend) {
                Some(dependent) => {
                    roles[dependent] = Role::Dependent;
                    repaired.push((lits, Var::new(dependent)));
                }
                None => lits.iter().for_each(|lit| roles[index(lit)] = Role::Fixed),
            }
        }

        let roles = &roles;
        let chosen_as = |role| {
            (0..chosen.len()).filter(move |&at| chosen[at] && roles[at] == role).map(Var::new)
        };
        // The `step` of `advance` is a `u64`, so the Gray code never flips a 65th loose variable.
        let mut loose: Vec<_> =
            chosen_as(Role::Loose).take(64).map(|var| (var, Vec::new())).collect();
        for (lits, dependent) in repaired {
            for lit in lits {
                if let Ok(at) = loose.binary_search_by_key(&lit.var(), |&(var, _)| var) {
                    loose[at].1.push(dependent);
                }
            }
        }
        let fixed = chosen_as(Role::Fixed).map(|var| var.lit(model.value(var.lit(true))));
        Cube { fixed: fixed.collect(), loose }
    }

    /// Turns the model that was listed as number `step`, counted from 1, into the next one, in the
    /// order of a Gray code. Returns false if it was the last.
    pub fn advance(&self, model: &mut Model, step: u64) -> bool {
        let Some((var, dependents)) = self.loose.get(step.trailing_zeros() as usize) else {
            return false;
        };
        [var].into_iter().chain(dependents).for_each(|var| model.values[var.index()] ^= true);
        true
    }
}
