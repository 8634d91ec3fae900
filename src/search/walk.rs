//! Local search: flip a variable of a false clause until no clause is false.
//!
//! For each clause it keeps the number of true literals and the XOR of their variables, which names
//! the critical variable where there is just one. So each variable's break count, the clauses that
//! its flip would make false, is kept up to date at the cost of visiting its occurrences.
//!
//! The rules are ProbSAT (Balint and Schöning), WalkSAT (Selman, Kautz and Cohen) and GSAT with
//! random walk.

use rand::Rng;
use stalsat_domains::internal::Lists;
use stalsat_domains::{Formula, Lit, Var};

use super::stop::{Turn, dive, within_limits};
use crate::state::{Kind, State};
use crate::tuning::WalkRule;

const WALKSAT_NOISE: f64 = 0.567;
const GSAT_NOISE: f64 = 0.5;
const MAX_BREAKS: usize = 63;

#[derive(Clone, Copy, Default)]
struct Support {
    count: u32,
    xor: u32,
}

/// A walk over the irredundant clauses that the trail leaves open, starting from the saved phases.
pub(crate) struct Walk {
    clauses: Formula,
    /// For each literal, its clauses.
    occurrences: Lists<u32>,
    values: Vec<bool>,
    supports: Vec<Support>,
    breaks: Vec<u32>,
    falsified: Vec<u32>,
    /// Where each false clause is in `falsified`.
    places: Vec<u32>,
    /// ProbSAT's weight for each break count.
    odds: [f32; MAX_BREAKS + 1],
    /// The fewest false clauses seen, and the flips made since, unless they became too many.
    fewest: usize,
    since_best: Option<Vec<Var>>,
    scratch: Vec<f32>,
}

/// The published best weights for uniform random formulas, by mean clause length.
fn odds(mean_length: f32) -> [f32; MAX_BREAKS + 1] {
    const BASES: [f32; 5] = [2.5, 2.85, 3.7, 5.1, 5.4];
    let at = (mean_length - 3.0).clamp(0.0, 3.999);
    let base = BASES[at as usize] * (1.0 - at.fract()) + BASES[at as usize + 1] * at.fract();
    let is_ternary = (2.9..3.1).contains(&mean_length);
    std::array::from_fn(|breaks| match breaks as f32 {
        breaks if is_ternary => (0.9 + breaks).powf(-2.06),
        breaks => base.powf(-breaks).max(1e-30),
    })
}

impl Walk {
    pub(crate) fn new(state: &mut State) -> Walk {
        let (mut clauses, mut free) = (Formula::new(), Vec::<Lit>::new());
        clauses.declare_vars(state.num_vars());
        for lits in state.arena.of_kind(Kind::Irredundant).map(|clause| state.arena.lits(clause)) {
            if !lits.iter().any(|&lit| state.trail.is_true(lit)) {
                free.clear();
                free.extend(lits.iter().filter(|&&lit| state.trail.is_free(lit)));
                clauses.add_clause(&free);
            }
        }
        let occurrences = Lists::of_occurrences(&clauses);
        let (count, total) = (clauses.clauses().len(), occurrences.size());
        let mut walk = Walk {
            clauses,
            occurrences,
            values: state.phases.clone(),
            supports: vec![Support::default(); count],
            breaks: vec![0; state.num_vars()],
            falsified: Vec::new(),
            places: vec![0; count],
            odds: odds(total as f32 / count.max(1) as f32),
            fewest: 0,
            since_best: Some(Vec::new()),
            scratch: Vec::new(),
        };
        (0..count).for_each(|clause| walk.enter(clause));
        walk.fewest = walk.falsified.len();
        state.counters.ticks += total as u64;
        walk
    }

    fn enter(&mut self, clause: usize) {
        let support = &mut self.supports[clause];
        for lit in self.clauses.clause(clause) {
            if self.values[lit.var().index()] == lit.is_positive() {
                support.count += 1;
                support.xor ^= lit.var().index() as u32;
            }
        }
        if support.count == 0 {
            self.places[clause] = self.falsified.len() as u32;
            self.falsified.push(clause as u32);
        } else if support.count == 1 {
            self.breaks[support.xor as usize] += 1;
        }
    }

    /// The fewest false clauses that any assignment so far has had.
    pub(crate) fn fewest(&self) -> usize {
        self.fewest
    }

    /// Walks until the tick counter reaches `until`, and makes the best assignment the phases.
    /// Ends the search if that is a model.
    pub(crate) fn run(&mut self, state: &mut State, assumptions: &[Lit], until: u64) -> Turn {
        while !self.falsified.is_empty() && state.counters.ticks < until && !state.must_stop() {
            let lit = self.pick(state);
            state.counters.ticks += self.flip(lit);
            state.counters.flips += 1;
            self.track_best(state, lit.var());
        }
        self.save_best(state);
        within_limits(state)?;
        if self.falsified.is_empty() { dive(state, assumptions) } else { Ok(()) }
    }

    /// Copying each new best assignment would be quadratic, so the flips since are logged instead.
    #[inline]
    fn track_best(&mut self, state: &mut State, flipped: Var) {
        if self.falsified.len() < self.fewest {
            self.fewest = self.falsified.len();
            self.since_best.get_or_insert_default().clear();
        } else if let Some(flips) = &mut self.since_best {
            flips.push(flipped);
            if flips.len() > self.values.len() {
                self.save_best(state);
            }
        }
    }

    fn save_best(&mut self, state: &mut State) {
        if let Some(flips) = self.since_best.take() {
            state.phases.copy_from_slice(&self.values);
            flips.iter().for_each(|var| state.phases[var.index()] ^= true);
        }
    }

    /// The false literal to make true.
    #[inline]
    fn pick(&mut self, state: &mut State) -> Lit {
        let rng = &mut state.rng;
        let clause = self.falsified[rng.random_range(0..self.falsified.len() as u32) as usize];
        let lits = self.clauses.clause(clause as usize);
        let breaks = |lit: &Lit| self.breaks[lit.var().index()] as usize;
        match state.tuning.walk_rule {
            WalkRule::ProbSat => {
                let odds = |lit: &Lit| self.odds[breaks(lit).min(MAX_BREAKS)];
                let mut left = rng.random::<f32>() * lits.iter().map(odds).sum::<f32>();
                let passed = lits[1..].iter().map(|lit| {
                    let is_passed = left >= 0.0;
                    left -= odds(lit);
                    usize::from(is_passed && left >= 0.0)
                });
                lits[(1 + passed.sum::<usize>()) % lits.len()]
            }
            WalkRule::WalkSat => {
                let (before, after) = lits.split_at(rng.random_range(0..lits.len()));
                let best =
                    after.iter().chain(before).min_by_key(|lit| breaks(lit)).unwrap_or(&after[0]);
                if breaks(best) > 0 && rng.random_bool(WALKSAT_NOISE) { after[0] } else { *best }
            }
            WalkRule::Gsat if rng.random_bool(GSAT_NOISE) => lits[rng.random_range(0..lits.len())],
            WalkRule::Gsat => self.steepest(state),
        }
    }

    /// The literal of a false clause whose flip leaves the fewest false clauses; ties at random.
    fn steepest(&mut self, state: &mut State) -> Lit {
        let makes = &mut self.scratch;
        makes.resize(self.values.len(), 0.0);
        let lits =
            || self.falsified.iter().flat_map(|&clause| self.clauses.clause(clause as usize));
        lits().for_each(|lit| makes[lit.var().index()] += 1.0);
        let gains = lits().map(|&lit| {
            let index = lit.var().index();
            (makes[index] - self.breaks[index] as f32 + state.rng.random::<f32>() / 2.0, lit)
        });
        let (_, best) = gains.max_by(|a, b| a.0.total_cmp(&b.0)).expect("a clause is false");
        lits().for_each(|lit| makes[lit.var().index()] = 0.0);
        state.counters.ticks += 3 * self.falsified.len() as u64;
        best
    }

    /// Makes a false literal true, and returns the ticks that it took.
    #[inline]
    fn flip(&mut self, lit: Lit) -> u64 {
        let clauses_of = |lit: Lit| self.occurrences.get(lit.index());
        let (gaining, losing, var) = (clauses_of(lit), clauses_of(!lit), lit.var().index());
        self.values[var] = lit.is_positive();
        // A clause with no critical variable charges the flipped one nothing, which saves a branch.
        for &clause in gaining {
            let support = &mut self.supports[clause as usize];
            let Support { count, xor } = *support;
            *support = Support { count: count + 1, xor: xor ^ var as u32 };
            self.breaks[if count == 1 { xor as usize } else { var }] -= u32::from(count == 1);
            if count == 0 {
                self.breaks[var] += 1;
                let place = self.places[clause as usize];
                self.places[self.falsified[self.falsified.len() - 1] as usize] = place;
                self.falsified.swap_remove(place as usize);
            }
        }
        for &clause in losing {
            let support = &mut self.supports[clause as usize];
            let (count, xor) = (support.count - 1, support.xor ^ var as u32);
            *support = Support { count, xor };
            self.breaks[if count == 1 { xor as usize } else { var }] += u32::from(count == 1);
            if count == 0 {
                self.breaks[var] -= 1;
                self.places[clause as usize] = self.falsified.len() as u32;
                self.falsified.push(clause);
            }
        }
        6 + (gaining.len() + losing.len()) as u64 / 3
    }
}
