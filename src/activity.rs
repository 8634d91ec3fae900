//! Variables ranked by how much they have lately mattered (EVSIDS).
//!
//! A bump adds an increment that grows with time, which is the same as letting all scores decay.
//! Every open variable is in the heap; assigned ones leave it when they come to the top.

use stalsat_domains::{Lit, Var};

use crate::state::{Renumbering, State};

const ABSENT: u32 = u32::MAX;
const RESCALE_ABOVE: f64 = 1e150;

/// Scores, and a binary max-heap over them.
pub(crate) struct Activity {
    scores: Vec<f64>,
    heap: Vec<Var>,
    positions: Vec<u32>,
    increment: f64,
}

impl Default for Activity {
    fn default() -> Activity {
        Activity { scores: Vec::new(), heap: Vec::new(), positions: Vec::new(), increment: 1.0 }
    }
}

impl Activity {
    /// Room for `num_vars` variables, of which only those that [`Activity::enter`] are ranked.
    pub(crate) fn unranked(num_vars: usize) -> Activity {
        Activity {
            scores: vec![0.0; num_vars],
            positions: vec![ABSENT; num_vars],
            ..Activity::default()
        }
    }

    /// Ranks a variable that is not in the heap, with a score of `bumps` recent bumps.
    pub(crate) fn enter(&mut self, var: Var, bumps: f64) {
        self.scores[var.index()] = bumps * self.increment;
        self.insert(var);
    }

    /// Empties the heap.
    pub(crate) fn clear(&mut self) {
        self.heap.drain(..).for_each(|var| self.positions[var.index()] = ABSENT);
    }

    /// Takes in the variables that are new or open again. Those of the first call start below any
    /// bump, and higher the more short clauses they are in. Later ones start at 0.
    pub(crate) fn refresh(&mut self, state: &State) {
        self.grow(state);
        state.vars().filter(|&var| state.is_open(var)).for_each(|var| self.insert(var));
    }

    pub(crate) fn renumber(&mut self, new: &Renumbering) {
        new.apply(&mut self.scores, 1, 0.0);
        new.apply(&mut self.positions, 1, ABSENT);
        self.heap.iter_mut().for_each(|var| *var = new.var(*var));
    }

    /// Takes in only the variables that are new.
    pub(crate) fn extend(&mut self, state: &State) {
        let known = self.scores.len();
        self.grow(state);
        (known..state.num_vars()).for_each(|index| self.insert(Var::new(index)));
    }

    fn grow(&mut self, state: &State) {
        let known = self.scores.len();
        if known < state.num_vars() {
            self.scores.resize(state.num_vars(), 0.0);
            self.positions.resize(state.num_vars(), ABSENT);
            if known == 0 {
                for lits in state.arena.iter().map(|clause| state.arena.lits(clause)) {
                    let weight = 1e-9 / (lits.len() * lits.len()) as f64;
                    lits.iter().for_each(|lit| self.scores[lit.var().index()] += weight);
                }
            }
        }
    }

    #[inline]
    pub(crate) fn score(&self, var: Var) -> f64 {
        self.scores[var.index()]
    }

    #[inline]
    pub(crate) fn bump(&mut self, var: Var) {
        self.scores[var.index()] += self.increment;
        if self.positions[var.index()] != ABSENT {
            self.sift_up(self.positions[var.index()] as usize, var);
        }
    }

    /// Scales the scores down to at most 1, and adds a weight to each.
    pub(crate) fn outweigh(&mut self, weight: impl Fn(Var) -> f64) {
        let highest = self.scores.iter().copied().fold(self.increment, f64::max);
        self.increment /= highest;
        for (at, score) in self.scores.iter_mut().enumerate() {
            *score = *score / highest + weight(Var::new(at));
        }
        (0..self.heap.len()).for_each(|at| self.sift_up(at, self.heap[at]));
    }

    /// Decays all scores by `factor`, by raising the increment of later bumps.
    #[inline]
    pub(crate) fn decay(&mut self, factor: f64) {
        self.increment /= factor;
        if self.increment > RESCALE_ABOVE {
            self.scores.iter_mut().for_each(|score| *score /= RESCALE_ABOVE);
            self.increment /= RESCALE_ABOVE;
        }
    }

    /// Takes back the variables of literals that are about to lose their values.
    #[inline]
    pub(crate) fn release(&mut self, lits: &[Lit]) {
        lits.iter().for_each(|lit| self.insert(lit.var()));
    }

    /// The open variable with the highest score.
    #[inline]
    pub(crate) fn best(&mut self, state: &State) -> Option<Var> {
        while !state.is_open(*self.heap.first()?) {
            self.pop();
        }
        self.heap.first().copied()
    }

    /// Appends up to `count` open variables to `best`, highest score first.
    pub(crate) fn top(&mut self, state: &State, count: usize, best: &mut Vec<Var>) {
        let start = best.len();
        while best.len() - start < count
            && let Some(var) = self.best(state)
        {
            best.push(var);
            self.pop();
        }
        best[start..].iter().for_each(|&var| self.insert(var));
    }

    #[inline]
    fn insert(&mut self, var: Var) {
        if self.positions[var.index()] == ABSENT {
            self.heap.push(var);
            self.sift_up(self.heap.len() - 1, var);
        }
    }

    #[inline]
    fn put(&mut self, at: usize, var: Var) {
        self.heap[at] = var;
        self.positions[var.index()] = at as u32;
    }

    #[inline]
    fn sift_up(&mut self, mut at: usize, var: Var) {
        let score = self.score(var);
        while at > 0 && self.score(self.heap[(at - 1) / 2]) < score {
            self.put(at, self.heap[(at - 1) / 2]);
            at = (at - 1) / 2;
        }
        self.put(at, var);
    }

    fn pop(&mut self) {
        let top = self.heap.swap_remove(0);
        self.positions[top.index()] = ABSENT;
        let Some(&var) = self.heap.first() else { return };
        let (score, mut at) = (self.score(var), 0);
        while 2 * at + 1 < self.heap.len() {
            let (left, right) = (2 * at + 1, (2 * at + 2).min(self.heap.len() - 1));
            let child = if self.score(self.heap[right]) > self.score(self.heap[left]) {
                right
            } else {
                left
            };
            if self.score(self.heap[child]) <= score {
                break;
            }
            self.put(at, self.heap[child]);
            at = child;
        }
        self.put(at, var);
    }
}
