//! What passes between the search and the world, in the formula's numbering: clauses for a
//! listener, and facts, clauses and work that are swapped with other threads.

use std::sync::{Arc, MutexGuard};

use stalsat_domains::internal::Machine;
use stalsat_domains::{Lit, Var};

use super::{JUST_USED, Kind, Monitor, State};
use crate::exchange::{Board, Port, Runner, Steps};
use crate::proof::Log;

impl Monitor {
    pub(super) fn is_shared(&self) -> bool {
        self.port.is_some()
    }

    /// The board on which the threads share out dilemmas. Panics if there is only one thread.
    pub(crate) fn board(&self) -> MutexGuard<'_, Board> {
        self.port.as_ref().expect("there are other threads").board()
    }

    /// Asks any other threads for help with these steps, or stops asking.
    pub(crate) fn post(&self, steps: Option<&Arc<Steps>>) {
        self.port.iter().for_each(|port| *port.posted() = steps.cloned());
    }

    /// A literal as the formula numbers it.
    pub(crate) fn name(&self, lit: Lit) -> Option<Lit> {
        Some(self.names.get(lit.var().index()).copied()??.lit(lit.is_positive()))
    }

    /// Offers a clause that the proof has to the listener and to the other threads.
    #[inline]
    pub(crate) fn export(&mut self, lits: &[Lit], glue: usize, proof: &mut Log) {
        let is_heard = self.listener.as_ref().is_some_and(|(longest, _)| lits.len() <= *longest);
        let is_shared = self.port.is_some() && Port::is_worth_sharing(lits.len(), glue);
        if !is_heard && !is_shared {
            return;
        }
        let Some(named) = lits.iter().map(|&lit| self.name(lit)).collect::<Option<Vec<_>>>() else {
            return;
        };
        if let Some((_, listener)) = self.listener.as_mut().filter(|_| is_heard) {
            listener(&named);
        }
        if let Some(port) = self.port.as_mut().filter(|_| is_shared) {
            // This thread may delete its clause, so the proof gets a second copy for the others.
            proof.add_lemma(lits);
            port.offer(&named, glue);
        }
    }
}

impl State {
    /// The search's literal for one of the formula, if its variable has been added.
    #[inline]
    pub(crate) fn lit_named(&self, name: Lit) -> Option<Lit> {
        let index = self.monitor.numbers.get(name.var().index())?.checked_sub(1)?;
        Some(Var::new(index as usize).lit(name.is_positive()))
    }

    /// A split for a cube, in the search's numbering and in the formula's. A cube cannot hold an
    /// auxiliary variable, so the first open variable of the formula stands in for one.
    pub(crate) fn named_or_other(&self, split: Lit) -> Option<(Lit, Lit)> {
        let others = self.vars().filter(|&var| self.is_open(var)).map(|var| var.lit(true));
        [split].into_iter().chain(others).find_map(|lit| Some((lit, self.monitor.name(lit)?)))
    }

    /// Runs chunks of the steps that another thread has posted, until a lane survives or that
    /// thread stops asking.
    pub(crate) fn help_with_lanes(&mut self) {
        let posted = |state: &State| state.monitor.port.as_ref()?.posted().clone();
        let Some(steps) = posted(self) else { return };
        self.account_pass("lanes", "lanes", |state| {
            let mut machine = Machine::new(&steps.executable);
            while let Some(stretch) = steps.run_chunk(&mut machine, Runner::Helper) {
                state.counters.ticks += stretch.ticks;
                state.counters.lane_gates += stretch.instructions;
                state.counters.helped_chunks += 1;
                let is_wanted = posted(state).is_some_and(|now| Arc::ptr_eq(&now, &steps));
                if !is_wanted || !stretch.survivors.is_none() || state.must_stop() {
                    break;
                }
            }
        });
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
                self.arena.set_used(clause, JUST_USED - 1);
            }
        }
    }
}
