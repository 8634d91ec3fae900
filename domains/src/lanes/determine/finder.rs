//! The search for a small determining set, one closure at a time.
//!
//! A *start* takes variables as inputs in the order of a ranking, until a connected region of the
//! formula is placed. If a part of the region has so many checks that no assignment is expected to
//! pass them, that *kernel* is a second goal. A *climb* is a local search on the inputs of one
//! goal: it tries to do without each input in turn, and then to swap one for a neighbour. Both
//! moves take the closure of the inputs in a new order, and skip each that earlier ones have
//! already placed.

use std::sync::Arc;

use rand::seq::{IndexedRandom, IteratorRandom, SliceRandom};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::closure::{Closure, Source};
use super::plan::Plan;
use super::ranking;
use crate::lanes::Vector;
use crate::lanes::constraints::Constraints;
use crate::structure::regions::{Regions, vars_of};
use crate::{Context, Lit, Structure, Var};

/// A start gives up at this many inputs. `kernel` keeps a set of them in a `u128`.
const MAX_PICKS: usize = 128;
/// The most inputs of a kernel, and of a climb that goes on after trying to drop each input once.
const MAX_CLIMBED: usize = 64;
/// The moves that a climb may make without a gain, for each of its inputs.
const MOVES_PER_INPUT: usize = 8;
/// Each region gets a start with each ranking, with and without guesses.
const STARTS: usize = 4;

/// A local search for fewer `inputs` whose closure places all of `goal`.
struct Climb {
    inputs: Vec<Var>,
    goal: Vec<Var>,
    guesses: bool,
    /// How many inputs, from the front, have yet to be moved to the end, where an input drops out
    /// if the others determine it. A new kernel has one more, for a first move that keeps the
    /// order.
    untested: usize,
    moves_left: usize,
}

/// The resumable search for determining sets of one formula.
pub struct Finder {
    all: Arc<Constraints>,
    closure: Closure,
    /// For each region, its variables in the order of each ranking. The largest region is first.
    regions: Vec<[Vec<Var>; 2]>,
    starts: usize,
    /// The one with the fewest inputs is last.
    climbs: Vec<Climb>,
    rng: ChaCha8Rng,
}

impl Finder {
    /// The most inputs that a plan can have.
    pub const MAX_INPUTS: usize = 48;

    /// The ticks that the first closure takes for each literal of the formula, roughly.
    pub const TICKS_PER_LITERAL: u64 = 3;

    /// A search in what is left of the formula of `structure` under `given`.
    pub fn new(structure: &Structure, given: &[Lit], cx: &mut Context) -> Finder {
        let all = Arc::new(Constraints::new(structure.formula(), given));
        let mut closure = Closure::new(Arc::clone(&all));
        let mut frequent = all.by_occurrences();
        frequent.retain(|&var| !closure.is_placed(var));
        let feeding = ranking::by_circuit(frequent.clone(), structure.circuit(cx), all.num_vars());
        let connected = Regions::connect(all.num_vars(), all.ids().map(|id| vars_of(all.lits(id))));
        let mut regions = vec![[Vec::new(), Vec::new()]; connected.len()];
        for (ranking, vars) in [feeding, frequent].into_iter().enumerate() {
            for var in vars {
                regions[connected.of(var).expect("it occurs")][ranking].push(var);
            }
        }
        regions.retain(|region| !region[0].is_empty());
        regions.sort_by_key(|region| std::cmp::Reverse(region[0].len()));
        cx.tick(closure.take_ticks() + 2 * all.size() as u64);
        let rng = ChaCha8Rng::seed_from_u64(cx.seed());
        Finder { all, closure, regions, starts: 0, climbs: Vec::new(), rng }
    }

    /// Whether there is any region to look at.
    pub fn has_work(&self) -> bool {
        !self.regions.is_empty()
    }

    /// Computes one closure. Returns its plan if it is the first for its goal or has fewer inputs
    /// than before, and has at most [`Finder::MAX_INPUTS`].
    pub fn step(&mut self, cx: &mut Context) -> Option<Plan> {
        let is_new = if !self.starts.is_multiple_of(STARTS) || self.climbs.is_empty() {
            self.has_work() && self.start()
        } else {
            self.climb()
        };
        cx.tick(self.closure.take_ticks());
        let order = self.closure.order();
        (is_new && order.inputs().count() <= Finder::MAX_INPUTS).then(|| {
            cx.tick(order.placed.len() as u64 / 4);
            Plan::new(Arc::clone(&self.all), order.clone())
        })
    }

    /// Makes the next start, and queues its climbs. Returns whether it placed the whole region.
    fn start(&mut self) -> bool {
        let (round, kind) = (self.starts / STARTS, self.starts % STARTS);
        self.starts += 1;
        let mut ranking = self.regions[round % self.regions.len()][kind % 2].clone();
        if round >= self.regions.len() {
            // A later round must not repeat the first.
            let window = self.rng.random_range(2..=MAX_CLIMBED / 2);
            ranking
                .chunks_mut(window)
                .take(MAX_PICKS)
                .for_each(|chunk| chunk.shuffle(&mut self.rng));
        }
        let guesses = kind < 2;
        let mut is_whole = self.close(&ranking, &ranking, guesses, MAX_PICKS);
        let mut inputs: Vec<Var> = self.closure.order().inputs().collect();
        let kernel = self.kernel(round);
        if is_whole {
            // The earlier inputs did not determine the later ones, but the later often determine
            // some of the earlier. So take the closure again in reverse order.
            let backwards: Vec<Var> = inputs.iter().rev().chain(&ranking).copied().collect();
            is_whole = self.close(&backwards, &ranking, guesses, MAX_PICKS);
            inputs = self.closure.order().inputs().collect();
        }
        let kernel = kernel.filter(|(few, _)| few.len() < inputs.len());
        let kernel = kernel.map(|(few, goal)| (few.len() + 1, few, goal));
        let whole = is_whole.then_some((inputs.len(), inputs, ranking));
        for (untested, inputs, goal) in kernel.into_iter().chain(whole) {
            let moves_left = MOVES_PER_INPUT * inputs.len();
            self.climbs.push(Climb { inputs, goal, guesses, untested, moves_left });
        }
        self.climbs.sort_by_key(|climb| std::cmp::Reverse(climb.inputs.len()));
        is_whole
    }

    /// Takes inputs from `candidates`, at most `most`, until all of `goal` is placed.
    fn close(&mut self, candidates: &[Var], goal: &[Var], guesses: bool, most: usize) -> bool {
        let closure = &mut self.closure;
        let (mut candidates, mut goal) = (candidates.iter(), goal.iter().peekable());
        closure.reset();
        for picks in 0.. {
            if guesses {
                closure.guess();
            }
            while goal.next_if(|&&var| closure.is_placed(var)).is_some() {}
            match candidates.find(|&&var| !closure.is_placed(var)) {
                Some(&var) if goal.peek().is_some() && picks < most => closure.add_input(var),
                _ => break,
            }
        }
        goal.peek().is_none()
    }

    /// The inputs and the variables of the closure's first checks, taken until no assignment of
    /// those inputs is expected to pass them. That is when `bits`, the sum of -log2 of their pass
    /// rates in the sample, reaches the number of inputs, or 16 if that is more. Checks are seldom
    /// independent, so later rounds add a margin.
    fn kernel(&mut self, round: usize) -> Option<(Vec<Var>, Vec<Var>)> {
        let (order, sample) = self.closure.sampled();
        let inputs: Vec<Var> = order.inputs().collect();
        let margin = (8 * (round % 4)) as f64;
        let (mut supports, mut goal) = (Vec::<u128>::new(), Vec::new());
        let (mut picks, mut needed, mut bits) = (0, 0u128, 0.0);
        for ((placed, completed), &passed) in order.iter().zip(&sample.passed) {
            let read =
                completed.iter().flat_map(|&id| self.all.others(id, placed.var)).map(Lit::var);
            let mut support = read.clone().fold(0, |all, var| all | supports[sample.position(var)]);
            if placed.source == Source::Input {
                support |= 1 << picks;
                picks += 1;
            }
            supports.push(support);
            if passed < Vector::LANES {
                goal.extend(read.chain([placed.var]));
                needed |= support;
                bits -= (f64::from(passed) / f64::from(Vector::LANES)).log2();
                if needed.count_ones() as usize > MAX_CLIMBED {
                    return None;
                } else if bits >= f64::from(needed.count_ones().max(16)) + margin {
                    let is_needed = |&(at, _): &(usize, Var)| needed >> at & 1 == 1;
                    let few = inputs.into_iter().enumerate().filter(is_needed);
                    return Some((few.map(|it| it.1).collect(), goal));
                }
            }
        }
        None
    }

    /// Makes one move of the most promising climb. Returns whether it has gained.
    fn climb(&mut self) -> bool {
        let mut climb = self.climbs.pop().expect("there is a climb");
        let size = climb.inputs.len();
        // The first move of a kernel keeps the order: it only computes the closure for its plan.
        let is_first = climb.untested > size;
        let mut candidates = climb.inputs.clone();
        if climb.untested > 0 {
            climb.untested -= 1;
            candidates.rotate_left(usize::from(!is_first));
        } else {
            climb.moves_left -= 1;
            candidates.shuffle(&mut self.rng);
            let neighbour = candidates.last().and_then(|&last| self.near(last));
            candidates.splice(..0, neighbour.filter(|_| self.rng.random_ratio(3, 4)));
        }
        let is_closed = self.close(&candidates, &climb.goal, climb.guesses, size);
        if is_closed {
            climb.inputs = self.closure.order().inputs().collect();
        } else if climb.untested > 0 {
            climb.inputs = candidates;
        }
        let has_gained = climb.inputs.len() < size;
        climb.untested = climb.untested.min(climb.inputs.len());
        if has_gained {
            climb.moves_left = MOVES_PER_INPUT * climb.inputs.len();
        }
        if climb.untested > 0 || climb.moves_left > 0 && climb.inputs.len() <= MAX_CLIMBED {
            self.climbs.push(climb);
        }
        is_closed && (has_gained || is_first)
    }

    /// The end of a random walk of one or two constraints.
    fn near(&mut self, from: Var) -> Option<Var> {
        (0..self.rng.random_range(1..=2)).try_fold(from, |var, _| {
            let id = self.all.around(var).choose(&mut self.rng)?;
            self.all.lits(id).choose(&mut self.rng).map(|lit| lit.var())
        })
    }
}
