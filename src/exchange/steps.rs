//! The steps of a program on lanes, which threads share out in chunks.
//!
//! One thread owns the program and knows what its lanes mean. The others need no formula to help
//! it: they run fresh chunks, and hand back what is left of a chunk in which a lane survives.
//!
//! Invariant: each step is fresh, claimed, handed back or done.

use std::ops::Range;
use std::sync::{Mutex, MutexGuard, PoisonError};

use stalsat_domains::internal::{Executable, Machine, Stretch};

/// The ticks for one chunk: well under a millisecond.
const CHUNK_TICKS: u64 = 30_000;

pub(crate) struct Steps {
    pub(crate) executable: Executable,
    chunk: u64,
    ledger: Mutex<Ledger>,
}

#[derive(Default)]
struct Ledger {
    /// The steps from this one on are fresh.
    fresh: u64,
    handed_back: Vec<Range<u64>>,
    done: u64,
}

/// Who runs a chunk.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Runner {
    /// The owner handles the surviving lanes itself, so a step that has some counts as done.
    Owner,
    Helper,
}

impl Steps {
    pub(crate) fn new(executable: Executable) -> Steps {
        const MANY: u64 = 1 << 20;
        let chunk = (CHUNK_TICKS * MANY / executable.program().ticks_for(MANY).max(1)).max(1);
        Steps { executable, chunk, ledger: Mutex::default() }
    }

    fn ledger(&self) -> MutexGuard<'_, Ledger> {
        self.ledger.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn done(&self) -> u64 {
        self.ledger().done
    }

    pub(crate) fn left(&self) -> u64 {
        self.executable.program().steps() - self.done()
    }

    /// Runs one chunk, unless there is none for this runner.
    pub(crate) fn run_chunk(&self, machine: &mut Machine, runner: Runner) -> Option<Stretch> {
        let steps = self.claim(runner)?;
        let stretch = machine.run(&self.executable, steps.clone(), 2 * CHUNK_TICKS);
        let has_survivors = !stretch.survivors.is_none();
        let next = stretch.reached + u64::from(has_survivors && runner == Runner::Owner);
        let mut ledger = self.ledger();
        ledger.done += next.min(steps.end) - steps.start;
        if next < steps.end {
            ledger.handed_back.push(next..steps.end);
        } else if next > ledger.fresh {
            // A test of the outer splits has refuted steps beyond the chunk.
            ledger.done += next - std::mem::replace(&mut ledger.fresh, next);
        }
        Some(stretch)
    }

    fn claim(&self, runner: Runner) -> Option<Range<u64>> {
        let mut ledger = self.ledger();
        if runner == Runner::Owner && !ledger.handed_back.is_empty() {
            return ledger.handed_back.pop();
        }
        let end = self.executable.program().steps().min(ledger.fresh.saturating_add(self.chunk));
        Some(std::mem::replace(&mut ledger.fresh, end)..end).filter(|steps| !steps.is_empty())
    }
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};
    use stalsat_domains::internal::{Finder, Findings, InstructionSet, Plan};
    use stalsat_domains::{Formula, Lit, Structure, Var};

    use super::*;

    /// Random clauses over so many variables, of which a few are tested in the outer splits.
    fn plan(rng: &mut impl Rng, vars: usize) -> Plan {
        let mut formula = Formula::new();
        for _ in 0..4 * vars {
            let chosen = rand::seq::index::sample(rng, vars, 3);
            let lits: Vec<Lit> = chosen.iter().map(|var| Var::new(var).lit(rng.random())).collect();
            formula.add_clause(&lits);
        }
        let mut findings = Findings::default();
        let cx = &mut findings.context(&[], None, &|| false);
        Finder::new(&Structure::of(formula), &[], cx).step(cx).unwrap()
    }

    #[test]
    fn the_owner_sees_each_surviving_step_once_whoever_runs_the_chunks() {
        let mut seen = 0;
        for seed in 0..30 {
            let rng = &mut rand_chacha::ChaCha8Rng::seed_from_u64(seed);
            let plan = plan(rng, 28);
            let mut surviving = |chunk, helps: f64| {
                let executable = Executable::new(plan.compile(), InstructionSet::Portable, false);
                let mut machines = [(); 2].map(|()| Machine::new(&executable));
                let (steps, mut found) = (Steps { chunk, ..Steps::new(executable) }, Vec::new());
                while steps.left() > 0 {
                    if rng.random_bool(helps) {
                        steps.run_chunk(&mut machines[0], Runner::Helper);
                    } else {
                        let stretch = steps.run_chunk(&mut machines[1], Runner::Owner).unwrap();
                        found.extend((!stretch.survivors.is_none()).then_some(stretch.reached));
                    }
                }
                assert!(steps.run_chunk(&mut machines[1], Runner::Owner).is_none(), "seed {seed}");
                found.sort_unstable();
                found
            };
            let expected = surviving(u64::MAX, 0.0);
            assert_eq!(surviving(5, 0.7), expected, "seed {seed}");
            seen += expected.len();
        }
        assert!(seen > 30, "{seen}");
    }
}
