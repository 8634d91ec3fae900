//! The closure of some inputs: the variables that follow from them, in an order of evaluation.
//!
//! A variable is *placed* when it is appended to that order. A constraint is *ready* for a variable
//! once all its other variables are placed. Placing the variable *completes* its ready constraints.
//! Some of those define it, and the rest are checks.

use std::collections::VecDeque;
use std::sync::Arc;

use super::sample::Sample;
use super::tautology::Tautology;
use crate::lanes::constraints::{Constraints, Id, Rule};
use crate::{Lit, Var};

/// The weight 1 in fixed point. A ready clause with `k` other literals forces its variable on a
/// share 2^-k of their assignments, and weighs that much. A variable can be forced on all
/// assignments only if its ready constraints weigh at least `WHOLE` together.
const WHOLE: u32 = 1 << 24;
/// Past this many ready clauses, a variable is looked at again only when they have grown by an
/// eighth. Otherwise one that is never forced would take quadratic time.
const MANY_READY: u32 = 64;
const NO_CONSTRAINT: Id = Id::MAX;

/// Where a placed variable gets its value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Source {
    Input,
    /// This XOR defines it.
    Parity(Id),
    /// Its ready clauses force it under every assignment.
    Forced,
    /// Only ready constraints have this literal. So it does no harm to make the literal false
    /// wherever the ready clauses do not force it. One-sided gate encodings are of this kind.
    Least(Lit),
    /// Its ready clauses forced it in every lane of a sample. Each step must check that they do.
    Guessed,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Placed {
    pub(super) var: Var,
    pub(super) source: Source,
    /// Where the constraints that it completes end in `Order::completed`.
    end: u32,
}

/// Placed variables, each with the constraints that it completes.
#[derive(Clone, Default)]
pub(super) struct Order {
    pub(super) placed: Vec<Placed>,
    completed: Vec<Id>,
}

impl Order {
    /// The constraints that the variable at position `at` completes, in the order they got ready.
    pub(super) fn completed_at(&self, at: usize) -> &[Id] {
        let start = at.checked_sub(1).map_or(0, |before| self.placed[before].end);
        &self.completed[start as usize..self.placed[at].end as usize]
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = (Placed, &[Id])> {
        self.placed.iter().enumerate().map(|(at, &placed)| (placed, self.completed_at(at)))
    }

    pub(super) fn inputs(&self) -> impl Iterator<Item = Var> {
        self.placed.iter().filter(|it| it.source == Source::Input).map(|it| it.var)
    }

    pub(super) fn num_completed(&self) -> usize {
        self.completed.len()
    }
}

/// The literals of a constraint whose variables are not placed: their number, and the XOR of their
/// indices, which is the index of the last once only one is left. `before` links the ready
/// constraints of one variable, newest first.
#[derive(Clone, Copy)]
struct Rest {
    count: u32,
    sum: u32,
    before: Id,
}

/// What is known of one variable.
#[derive(Clone, Copy)]
struct Entry {
    /// For each sign, the number of constraints that could need that literal and are not ready.
    waiting: [u32; 2],
    last_ready: Id,
    /// The number of its ready constraints, and the number at which it is next looked at.
    ready: u32,
    next_look: u32,
    /// The sum of the shares of assignments on which each ready constraint forces it.
    weight: u32,
    /// Whether a ready clause has each sign.
    is_pushed: [bool; 2],
    is_placed: bool,
    is_queued: bool,
    is_deferred: bool,
}

#[derive(Clone)]
struct Progress {
    rests: Vec<Rest>,
    entries: Vec<Entry>,
    queue: VecDeque<Var>,
    /// The variables that have got ready clauses of both signs since a guess was last tried on them.
    deferred: Vec<Var>,
    order: Order,
}

pub(super) struct Closure {
    all: Arc<Constraints>,
    now: Progress,
    /// The closure of no inputs.
    start: Option<Progress>,
    tautology: Tautology,
    sample: Sample,
    ready: Vec<Id>,
    ticks: u64,
}

impl Closure {
    pub(super) fn new(all: Arc<Constraints>) -> Closure {
        let entry = Entry {
            waiting: [0; 2],
            last_ready: NO_CONSTRAINT,
            ready: 0,
            next_look: 0,
            weight: 0,
            is_pushed: [false; 2],
            is_placed: false,
            is_queued: false,
            is_deferred: false,
        };
        let (mut entries, mut rests) = (vec![entry; all.num_vars()], Vec::new());
        for id in all.ids() {
            let (lits, mut sum) = (all.lits(id), 0);
            for &lit in lits {
                sum ^= lit.index() as u32;
                let waiting = &mut entries[lit.var().index()].waiting;
                waiting[usize::from(lit.is_positive())] += 1;
                waiting[usize::from(!lit.is_positive())] += u32::from(all.rule(id) == Rule::Odd);
            }
            rests.push(Rest { count: lits.len() as u32, sum, before: NO_CONSTRAINT });
        }
        let (queue, deferred, order) = Default::default();
        let mut closure = Closure {
            now: Progress { rests, entries, queue, deferred, order },
            start: None,
            tautology: Tautology::new(all.num_vars()),
            sample: Sample::new(all.num_vars()),
            ready: Vec::new(),
            ticks: all.size() as u64 / 2,
            all: Arc::clone(&all),
        };
        all.ids()
            .filter(|&id| all.lits(id).len() == 1)
            .for_each(|id| closure.now.make_ready(&all, id));
        all.vars().for_each(|var| closure.now.enqueue(var));
        closure.propagate();
        closure.start = Some(closure.now.clone());
        closure
    }

    /// Forgets all inputs.
    pub(super) fn reset(&mut self) {
        let (now, start) = (&mut self.now, self.start.as_ref().expect("it is set at the start"));
        now.rests.clone_from(&start.rests);
        now.entries.clone_from(&start.entries);
        now.deferred.clone_from(&start.deferred);
        now.order.clone_from(&start.order);
        self.sample.clear();
        self.ticks += 20 + (now.rests.len() + now.entries.len()) as u64 / 8;
    }

    pub(super) fn order(&self) -> &Order {
        &self.now.order
    }

    /// The order, and a simulation of it.
    pub(super) fn sampled(&mut self) -> (&Order, &Sample) {
        self.ticks += self.sample.catch_up(&self.all, &self.now.order);
        (&self.now.order, &self.sample)
    }

    pub(super) fn is_placed(&self, var: Var) -> bool {
        self.now.entries[var.index()].is_placed
    }

    /// The ticks spent since the last call.
    pub(super) fn take_ticks(&mut self) -> u64 {
        std::mem::take(&mut self.ticks) + std::mem::take(&mut self.tautology.visits)
    }

    /// Makes a variable that is not placed an input, and places what follows.
    pub(super) fn add_input(&mut self, var: Var) {
        self.place(var, Source::Input);
        self.propagate();
    }

    /// Places the variables that a sample shows to be forced, and what follows from them.
    pub(super) fn guess(&mut self) {
        while let Some(var) = self.now.deferred.pop() {
            self.now.entries[var.index()].is_deferred = false;
            if self.is_placed(var) {
                continue;
            }
            self.sampled();
            self.list_ready(var);
            self.ticks += 3 * self.ready.len() as u64;
            if self.sample.forces(&self.all, &self.ready, var) {
                self.place(var, Source::Guessed);
                self.propagate();
            }
        }
    }

    fn propagate(&mut self) {
        while let Some(var) = self.now.queue.pop_front() {
            self.now.entries[var.index()].is_queued = false;
            if let Some(source) = self.source(var) {
                self.place(var, source);
            }
        }
    }

    fn list_ready(&mut self, var: Var) {
        let mut id = self.now.entries[var.index()].last_ready;
        self.ready.clear();
        while id != NO_CONSTRAINT {
            self.ready.push(id);
            id = self.now.rests[id as usize].before;
        }
        self.ready.reverse();
    }

    /// How a variable that is not placed can be defined for certain.
    fn source(&mut self, var: Var) -> Option<Source> {
        let entry = self.now.entries[var.index()];
        if entry.weight >= WHOLE {
            self.list_ready(var);
            if let Some(&id) = self.ready.iter().find(|&&id| self.all.rule(id) == Rule::Odd) {
                return Some(Source::Parity(id));
            } else if self.tautology.forces(&self.all, &self.ready, var) {
                return Some(Source::Forced);
            }
        }
        let unneeded = entry.waiting.iter().position(|&count| count == 0)?;
        Some(Source::Least(var.lit(unneeded == 1)))
    }

    fn place(&mut self, var: Var, source: Source) {
        debug_assert!(!self.is_placed(var));
        self.list_ready(var);
        let Closure { all, now, ready, .. } = self;
        now.entries[var.index()].is_placed = true;
        now.order.completed.extend_from_slice(ready);
        for lit in [var.lit(false), var.lit(true)] {
            for &id in all.with(lit) {
                let rest = &mut now.rests[id as usize];
                (rest.count, rest.sum) = (rest.count - 1, rest.sum ^ lit.index() as u32);
                match rest.count {
                    1 => now.make_ready(all, id),
                    0 if matches!(all.rule(id), Rule::AtLeast(_)) => now.order.completed.push(id),
                    _ => {}
                }
            }
        }
        now.order.placed.push(Placed { var, source, end: now.order.completed.len() as u32 });
        self.ticks += 2 + all.degree(var) as u64 / 2;
    }
}

impl Progress {
    /// Notes that a constraint has one variable left. A counting constraint defines nothing.
    fn make_ready(&mut self, all: &Constraints, id: Id) {
        let rest = &mut self.rests[id as usize];
        let lit = Lit::from_index(rest.sum as usize);
        let (entry, sign) = (&mut self.entries[lit.var().index()], usize::from(lit.is_positive()));
        let weight = match all.rule(id) {
            Rule::AtLeast(_) => return,
            Rule::Clause => (WHOLE >> (all.lits(id).len() - 1).min(31)).max(1),
            Rule::Odd => {
                entry.waiting[1 - sign] -= 1;
                WHOLE
            }
        };
        entry.waiting[sign] -= 1;
        entry.is_pushed[sign] = true;
        entry.weight = entry.weight.saturating_add(weight);
        rest.before = std::mem::replace(&mut entry.last_ready, id);
        entry.ready += 1;
        let is_contested = entry.is_pushed == [true; 2] && entry.ready >= entry.next_look;
        if is_contested && entry.ready > MANY_READY {
            entry.next_look = entry.ready + entry.ready / 8;
        }
        if is_contested && !std::mem::replace(&mut entry.is_deferred, true) {
            self.deferred.push(lit.var());
        }
        // Try to define the variable after a unit or an XOR, once clauses of both signs weigh
        // enough, or once only ready constraints have `lit`. Clauses of one sign could force it
        // everywhere only if it were constant, so they are not tried.
        if weight == WHOLE || is_contested && entry.weight >= WHOLE || entry.waiting[sign] == 0 {
            self.enqueue(lit.var());
        }
    }

    fn enqueue(&mut self, var: Var) {
        if !std::mem::replace(&mut self.entries[var.index()].is_queued, true) {
            self.queue.push_back(var);
        }
    }
}
