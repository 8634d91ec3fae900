//! The values that the caller prefers, in the formula's numbering.

use stalsat_domains::{Lit, Var};

use super::State;

/// A preferred value for some variables, and perhaps one for all others.
#[derive(Clone, Default)]
pub(crate) struct Preferences {
    default: Option<bool>,
    chosen: Vec<Option<bool>>,
}

impl Preferences {
    pub(crate) fn new(default: Option<bool>) -> Preferences {
        Preferences { default, chosen: Vec::new() }
    }

    #[inline]
    pub(crate) fn is_empty(&self) -> bool {
        self.default.is_none() && !self.has_chosen()
    }

    /// Whether any variable has been given a value of its own.
    #[inline]
    pub(crate) fn has_chosen(&self) -> bool {
        !self.chosen.is_empty()
    }

    pub(crate) fn choose(&mut self, lit: Lit) {
        let index = lit.var().index();
        self.chosen.resize(self.chosen.len().max(index + 1), None);
        self.chosen[index] = Some(lit.is_positive());
    }

    #[inline]
    pub(crate) fn of(&self, name: Var) -> Option<bool> {
        self.chosen.get(name.index()).copied().flatten().or(self.default)
    }
}

impl State {
    /// The literal of `var` that the caller prefers, if any.
    #[inline]
    pub(crate) fn preferred(&self, var: Var) -> Option<Lit> {
        if self.preferences.is_empty() {
            return None;
        }
        Some(var.lit(self.preferences.of(self.monitor.names[var.index()]?)?))
    }

    /// Makes the preferred values the saved phases, from which every search starts.
    pub(crate) fn save_preferred(&mut self) {
        if !self.preferences.is_empty() {
            for var in self.vars() {
                let phase = self.preferred(var).unwrap_or(self.phase_of(var));
                self.phases[var.index()] = phase.is_positive();
            }
        }
    }
}
