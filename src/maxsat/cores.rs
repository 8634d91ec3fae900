//! Core-guided search by the OLL algorithm (Morgado, Dodaro and Marques-Silva, 2014).
//!
//! A *term* is a literal that costs its weight if it is true, and all terms are assumed false. A
//! *core* is a set of terms that cannot all be false. It raises the lower bound by its least
//! weight, which each of its terms loses. A totalizer over the core then charges that weight for
//! each true term beyond the first. Its output for k + 1 becomes a term once that for k is in a
//! core.
//!
//! Invariant: a model costs the lower bound, plus its true terms, plus the outputs that are not terms
//! yet. Those are false whenever all terms are and nothing is postponed.
//!
//! The heavy terms are assumed first (*stratification*), and totalizers are postponed until there is
//! no further core (*weight-aware core extraction*). A term that no better model can afford is made
//! false (*hardening*).

use rustc_hash::FxHashMap;

use super::cliques::Conflicts;
use super::instance::{Instance, Term};
use super::pace::Pace;
use super::progress::Progress;
use super::totalizer::{Totalizer, new_lit};
use super::{SLICE, Search};
use crate::solver::{Bounds, Halt, Reply};
use crate::{Config, Error, Lit, Solver};

/// The conflicts of a call that shrinks a core, or tests a new output on its own.
const SIDE_CONFLICTS: u64 = 100;
/// Those calls may take this many times the ticks of the others.
const SHRINKING_SHARE: u64 = 3;
/// The ticks that they may take before there have been any others.
const SHRINKING_OPENING: u64 = 5_000_000;
/// The weights of the terms that join the assumptions together differ by at most this factor.
const STRATUM_RATIO: u64 = 5;
/// The most ticks for probing the terms, and again for covering them by cliques.
const CLIQUE_TICKS: u64 = 20_000_000;

/// The index of a totalizer and a number k, for its output "more than k inputs are true".
type Output = (usize, usize);

pub(super) struct Cores {
    solver: Solver,
    /// Each term with the weight that it has left, and the output that it is, if any.
    terms: Vec<(Term, Option<Output>)>,
    positions: FxHashMap<Lit, usize>,
    totalizers: Vec<Totalizer>,
    /// Outputs that are yet to be given a weight.
    postponed: Vec<(Output, u64)>,
    lower: u64,
    /// Only the terms with this much weight are assumed. There is no stratum before the first step.
    stratum: Option<u64>,
    /// The core that is being shrunk, as assumptions, and the next one to leave out.
    core: Option<(Vec<Lit>, usize)>,
    /// The solver's ticks in the calls that shrink cores or test outputs, and the ticks spent
    /// outside the solver.
    shrinking: u64,
    own_ticks: u64,
    pace: Pace,
    /// How many of the shared facts the solver has been given.
    heard: usize,
}

impl Cores {
    pub(super) fn new(instance: &Instance, config: &Config) -> Result<Cores, Error> {
        Ok(Cores {
            solver: instance.solver(config)?,
            terms: instance.terms.iter().map(|&term| (term, None)).collect(),
            positions: instance.lits().into_iter().zip(0..).collect(),
            totalizers: Vec::new(),
            postponed: Vec::new(),
            lower: instance.offset,
            stratum: None,
            core: None,
            shrinking: 0,
            own_ticks: 0,
            pace: Pace::default(),
            heard: 0,
        })
    }

    fn weight(&self, at: usize) -> u64 {
        self.terms[at].0.weight
    }

    fn add_term(&mut self, term: Term, output: Option<Output>) {
        let at = *self.positions.entry(term.lit).or_insert_with(|| {
            self.solver.keep(&[term.lit]);
            self.terms.push((Term { weight: 0, ..term }, output));
            self.terms.len() - 1
        });
        self.terms[at].0.weight += term.weight;
    }

    /// Takes the least weight of the terms at `set` from each of them, given that at least `count`
    /// of them are true. Returns their literals and that weight.
    fn charge(&mut self, set: &[usize], count: usize, progress: &mut Progress) -> (Vec<Lit>, u64) {
        let least = set.iter().map(|&at| self.weight(at)).min().expect("the set is not empty");
        for &at in set {
            let (term, output) = &mut self.terms[at];
            term.weight -= least;
            self.postponed.extend(output.map(|(totalizer, count)| ((totalizer, count + 1), least)));
        }
        self.lower += least * count as u64;
        progress.raise_lower(self.lower);
        let lits: Vec<Lit> = set.iter().map(|&at| self.terms[at].0.lit).collect();
        progress.share_row(count, &lits);
        (lits, least)
    }

    fn take_core(&mut self, set: &[usize], progress: &mut Progress) {
        let (lits, weight) = self.charge(set, 1, progress);
        self.solver.add_clause(&lits);
        if lits.len() > 1 {
            self.postponed.push(((self.totalizers.len(), 1), weight));
            self.totalizers.push(Totalizer::of(&lits));
        }
    }

    /// Takes the cores of one term and the cliques that propagation shows.
    fn probe(&mut self, progress: &mut Progress, bounds: &Bounds) {
        let lits = progress.instance.lits();
        let implied = self.solver.implied_among(&lits, CLIQUE_TICKS, bounds);
        for at in (0..implied.len()).filter(|&at| implied[at].is_none()) {
            self.take_core(&[at], progress);
        }
        let mut conflicts = Conflicts::new(lits.len(), &implied);
        for at in conflicts.by_degree() {
            while self.weight(at) > 0 && conflicts.ticks < CLIQUE_TICKS {
                let clique = conflicts.clique(at, |other| self.weight(other));
                if clique.len() < 2 {
                    break;
                }
                let (lits, weight) = self.charge(&clique, clique.len() - 1, progress);
                let all = new_lit(&mut self.solver);
                self.solver
                    .add_clause(&lits.iter().map(|&lit| !lit).chain([all]).collect::<Vec<_>>());
                self.add_term(Term { lit: all, weight }, None);
            }
        }
        self.own_ticks += conflicts.ticks;
    }

    /// Takes the hard clauses that are cores as they stand, since all their literals are assumed false.
    fn take_clauses(&mut self, stratum: u64, progress: &mut Progress) {
        let formula = &progress.instance.formula;
        for clause in formula.clauses().filter(|clause| !clause.is_empty()) {
            let assumed =
                |lit| self.positions.get(lit).copied().filter(|&at| self.weight(at) >= stratum);
            if let Some(mut set) = clause.iter().map(assumed).collect::<Option<Vec<usize>>>() {
                set.sort_unstable();
                set.dedup();
                self.take_core(&set, progress);
            }
        }
        self.own_ticks += formula.clauses().len() as u64;
    }

    /// Makes false each term whose weight alone would raise the lower bound to the upper one.
    fn harden(&mut self, progress: &mut Progress) {
        let gap = progress.upper().map_or(u64::MAX, |upper| upper - self.lower);
        for (term, _) in self.terms.iter_mut().filter(|(term, _)| term.weight >= gap) {
            self.solver.add_clause(&[!term.lit]);
            progress.share(!term.lit);
            term.weight = 0;
        }
    }

    /// Goes on to the heaviest terms that are not assumed yet. Returns false if all are assumed.
    fn lower_stratum(&mut self) -> bool {
        let weights = self.terms.iter().map(|(term, _)| term.weight);
        let heaviest =
            weights.filter(|&it| it > 0 && self.stratum.is_none_or(|old| it < old)).max();
        self.stratum = Some(heaviest.map_or(1, |heaviest| heaviest.div_ceil(STRATUM_RATIO)));
        heaviest.is_some()
    }

    /// Makes a term of a postponed output. One that is refuted on its own is a core at once (*core
    /// exhaustion*).
    fn reveal(
        &mut self,
        ((totalizer, count), weight): (Output, u64),
        progress: &mut Progress,
        bounds: &mut Bounds,
    ) -> Result<(), Halt> {
        for count in count.. {
            let Some(lit) = self.totalizers[totalizer].exceeds(count, &mut self.solver) else {
                break;
            };
            let is_worth_a_call = !self.positions.contains_key(&lit) && self.may_shrink();
            if is_worth_a_call {
                let before = self.solver.ticks();
                let reply = self.solver.query(&[!lit], SIDE_CONFLICTS, bounds)?;
                self.shrinking += self.solver.ticks() - before;
                if self.is_refutation(reply, progress)? {
                    self.solver.add_clause(&[lit]);
                    self.lower += weight;
                    progress.raise_lower(self.lower);
                    continue;
                }
            }
            self.add_term(Term { lit, weight }, Some((totalizer, count)));
            break;
        }
        Ok(())
    }

    fn may_shrink(&self) -> bool {
        self.shrinking
            < SHRINKING_OPENING + SHRINKING_SHARE * (self.solver.ticks() - self.shrinking)
    }

    /// Offers the model that a call may have found, and says whether it has failed instead.
    fn is_refutation(&self, reply: Reply, progress: &mut Progress) -> Result<bool, Error> {
        match reply {
            Reply::Model(mut model) => progress.offer(&mut model).map(|_| false),
            reply => Ok(matches!(reply, Reply::Refuted)),
        }
    }

    /// Tries to leave one assumption out of the core, or else takes the core as it is.
    fn shrink(
        &mut self,
        (mut core, mut at): (Vec<Lit>, usize),
        progress: &mut Progress,
        bounds: &mut Bounds,
    ) -> Result<(), Halt> {
        if core.is_empty() {
            progress.close();
        } else if at < core.len() && core.len() > 1 && self.may_shrink() {
            let before = self.solver.ticks();
            let reply = self.solver.shrink_core(&mut core, &mut at, SIDE_CONFLICTS, bounds)?;
            self.shrinking += self.solver.ticks() - before;
            self.core = Some((core, at));
            self.is_refutation(reply, progress)?;
        } else {
            let mut set: Vec<usize> = core.iter().map(|&lit| self.positions[&!lit]).collect();
            set.sort_unstable();
            self.take_core(&set, progress);
        }
        Ok(())
    }

    /// Makes one call, and draws the conclusions from it.
    fn advance(&mut self, progress: &mut Progress, bounds: &mut Bounds) -> Result<(), Halt> {
        if progress.best().is_none() {
            let reply = self.solver.query(&[], SLICE, bounds)?;
            if self.is_refutation(reply, progress)? {
                progress.close();
            }
            return Ok(());
        } else if let Some(core) = self.core.take() {
            return self.shrink(core, progress, bounds);
        }
        let Some(stratum) = self.stratum else {
            self.probe(progress, bounds);
            self.lower_stratum();
            self.take_clauses(self.stratum.unwrap_or(1), progress);
            return Ok(());
        };
        self.harden(progress);
        progress.tell(&mut self.solver, &mut self.heard);
        let assumed = self.terms.iter().filter(|(term, _)| term.weight >= stratum);
        let assumptions: Vec<Lit> = assumed.map(|(term, _)| !term.lit).collect();
        self.own_ticks += self.terms.len() as u64;
        match self.solver.query(&assumptions, SLICE, bounds)? {
            Reply::Open => {}
            Reply::Refuted => {
                // Shrinking tries to drop the lightest terms first, since a core raises the lower
                // bound by its least weight.
                let mut core = self.solver.failed_assumptions().to_vec();
                core.sort_by_key(|&lit| self.weight(self.positions[&!lit]));
                self.core = Some((core, 0));
            }
            Reply::Model(mut model) => {
                progress.offer(&mut model)?;
                let postponed = std::mem::take(&mut self.postponed);
                if postponed.is_empty() && !self.lower_stratum() && !progress.is_closed() {
                    // This is a bug, since a model with no true term costs the lower bound.
                    return Err(Error::InvalidModel.into());
                }
                for output in postponed {
                    if !progress.is_closed() {
                        self.reveal(output, progress, bounds)?;
                    }
                }
            }
        }
        Ok(())
    }
}

impl Search for Cores {
    fn step(&mut self, progress: &mut Progress, bounds: &mut Bounds) -> Result<(), Halt> {
        self.advance(progress, bounds)?;
        let gap = progress.upper().map_or(0, |upper| upper.saturating_sub(self.lower));
        self.pace.record(self.solver.ticks() + self.own_ticks, self.lower, gap);
        Ok(())
    }

    fn effort(&self, _: &Progress) -> Option<u64> {
        Some(self.pace.effort)
    }
}
