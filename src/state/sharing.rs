//! Swapping facts and clauses with other threads, at the root.

use stalsat_domains::{Lit, Var};

use super::{Kind, State};

impl State {
    /// The search's literal for one of the formula, if its variable has been added.
    #[inline]
    pub(crate) fn lit_named(&self, name: Lit) -> Option<Lit> {
        let index = self.monitor.numbers.get(name.var().index())?.checked_sub(1)?;
        Some(Var::new(index as usize).lit(name.is_positive()))
    }

    /// Sends the root's new facts and the queued clauses, and takes in those of the others.
    pub(crate) fn exchange(&mut self) {
        let Some(port) = &mut self.monitor.port else { return };
        let knowledge = (self.trail.lits().len(), self.domains.equivalences.changes().len());
        let (units, equivalences) = std::mem::replace(&mut port.known, knowledge);
        for &unit in &self.trail.lits()[units..] {
            self.monitor.export(&[unit], 0, &mut self.proof);
        }
        for &(a, b) in &self.domains.equivalences.changes()[equivalences..] {
            self.monitor.export(&[!a, b], 1, &mut self.proof);
            self.monitor.export(&[a, !b], 1, &mut self.proof);
        }
        // What another thread is given must be in the proof before anything that rests on it.
        self.proof.flush();
        let mut lits = Vec::new();
        for (clause, glue) in self.monitor.port.as_mut().map(|port| port.swap()).unwrap_or_default()
        {
            lits.clear();
            lits.extend(clause.iter().filter_map(|&name| self.lit_named(name)));
            let is_useless = |lit: &Lit| self.is_removed(lit.var()) || self.trail.is_true(*lit);
            if lits.len() < clause.len() || lits.iter().any(is_useless) || self.is_refuted() {
                continue;
            }
            self.counters.imported += 1;
            if let Some(clause) = self.add_derived(&lits, Kind::Learned) {
                self.arena.set_glue(clause, glue);
                self.arena.set_used(clause, 2);
            }
        }
    }
}
