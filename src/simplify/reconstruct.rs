//! The clauses that simplification took out, from which a model of the whole formula is rebuilt.
//!
//! Each has a witness: a literal whose flip satisfies it and harms no clause that was in the formula
//! at the time. A clause or assumption that arrives later could be harmed, so it brings back the
//! clauses whose witnesses it mentions (Fazekas, Biere and Scholl).

use stalsat_domains::{Formula, Lit, Var};

use crate::state::State;

/// Removed clauses, oldest first, and their witnesses.
#[derive(Default)]
pub(crate) struct Removed {
    clauses: Formula,
    witnesses: Vec<Lit>,
}

impl Removed {
    pub(super) fn push(&mut self, witness: Lit, clause: &[Lit]) {
        self.clauses.add_clause(clause);
        self.witnesses.push(witness);
    }

    /// Turns a model of the simplified formula into one of the whole.
    pub(crate) fn extend(&self, values: &mut [bool]) {
        for (index, witness) in self.witnesses.iter().enumerate().rev() {
            if !self
                .clauses
                .clause(index)
                .iter()
                .any(|l| values[l.var().index()] == l.is_positive())
            {
                values[witness.var().index()] = witness.is_positive();
            }
        }
    }

    /// Puts back what must be in the formula before `vars` may be constrained further.
    /// Returns those of `vars` that had been simplified away.
    pub(crate) fn restore(
        &mut self,
        state: &mut State,
        vars: impl Iterator<Item = Var>,
    ) -> Vec<Var> {
        let mut is_witness = vec![false; state.num_vars()];
        self.witnesses.iter().for_each(|lit| is_witness[lit.var().index()] = true);
        let mut needed = vec![false; state.num_vars()];
        let mut wanted = Vec::new();
        for var in vars {
            if (is_witness[var.index()] || state.is_removed(var)) && !needed[var.index()] {
                needed[var.index()] = true;
                state.set_removed(var, false);
                wanted.push(var);
            }
        }
        if !wanted.is_empty() {
            let old = std::mem::take(self);
            for (clause, &witness) in old.clauses.clauses().zip(&old.witnesses) {
                if !needed[witness.var().index()] {
                    self.push(witness, clause);
                    continue;
                }
                for lit in clause {
                    needed[lit.var().index()] = true;
                    state.set_removed(lit.var(), false);
                }
                state.add_given(clause.iter().copied());
            }
        }
        wanted
    }
}
