//! The dilemma rule (thesis, Algorithm 3.1): split, explore both branches, keep what they agree on.
//!
//! The recursion of the algorithm is a stack of frames here, because its depth can reach the number
//! of variables. An [`Explorer`] supplies what differs between the strategies: which splits to try
//! in a branch, and when the branch is finished.
//!
//! The join of bottom and a branch is that branch. So when one branch fails, the parent takes on
//! the other, and the dilemma is over.

mod failure;
mod trace;

use failure::Failure;
use stalsat_domains::{Lit, Rewind};
pub(crate) use trace::Trace;

use crate::cdcl::Reductions;
use crate::state::{Conflict, State};
use crate::tuning::Learn;
use crate::turn::{Stop, Turn, refuted_by, within_limits};

/// Chooses the splits of a dilemma search.
pub(crate) trait Explorer {
    /// What it remembers about one open branch.
    type Node: Copy;

    /// The next split of the active, saturated branch, and the node that both of the split's
    /// branches start with. `None` finishes the branch.
    fn choose(&mut self, state: &mut State, node: &mut Self::Node) -> Option<(Lit, Self::Node)>;

    /// Shows the active, saturated branch to be bottom, if there is a way that needs no split.
    fn refute(&mut self, _state: &mut State, _node: &Self::Node) -> Result<(), Conflict> {
        Ok(())
    }

    /// The two literals that `split` says are equal, if it stands for an equivalence.
    fn meaning(&self, _split: Lit) -> Option<(Lit, Lit)> {
        None
    }

    /// Whether any dilemma but the outermost can end in a join. If not, the domains spare
    /// themselves the work in branches that only a join would use.
    fn joins_in_branches(&self) -> bool {
        true
    }

    /// Whether the open dilemmas are of no more use.
    fn gives_up(&self) -> bool {
        false
    }

    /// Called when the budget is used up. Returns a later tick count to go on to, if any.
    fn extension(&self, _state: &State) -> Option<u64> {
        None
    }

    /// The active branch is finished, and is not bottom.
    fn finished(&mut self, _state: &mut State, _node: &Self::Node) {}

    /// A branch is bottom, and the variables of these literals took part in showing it.
    fn failed(&mut self, _state: &mut State, _involved: &[Lit]) {}

    /// The branches deeper than `depth` are about to be rewound.
    fn leaving(&mut self, _state: &mut State, _depth: usize) {}

    /// A dilemma is over. `node` is its parent's, and `gained` says whether that has a new fact.
    fn concluded(&mut self, node: &mut Self::Node, gained: bool);
}

/// A dilemma in progress.
struct Frame<Node> {
    split: Lit,
    /// Whether the branch of `split` is kept and that of its negation is open.
    is_second: bool,
    parent: Node,
    child: Node,
}

/// The engine that applies the dilemma rule.
#[derive(Default)]
pub(crate) struct Dilemmas {
    pub(crate) max_depth: Option<usize>,
    /// What leaves a learned clause behind.
    pub(crate) learns: Learn,
    /// When to delete some of those, unless the learning search does it.
    pub(crate) reductions: Option<Reductions>,
    /// Whether a dilemma keeps what its branches agree on, and not just what a failed one shows.
    pub(crate) joins: bool,
    pub(crate) trace: Option<Trace>,
    failure: Failure,
    /// After a model is found: the levels that are second branches, whose kept first branches
    /// `unwind` must discard.
    unfinished: Vec<usize>,
}

impl Dilemmas {
    /// Explores the active branch until it is finished, or until the tick counter reaches `until`.
    /// Returns whether it was finished. Either way, the same branch is then active and saturated.
    pub(crate) fn explore<E: Explorer>(
        &mut self,
        state: &mut State,
        explorer: &mut E,
        node: E::Node,
        until: u64,
    ) -> Turn<bool> {
        let was_joining =
            std::mem::replace(&mut state.domains.findings.joining, explorer.joins_in_branches());
        state.forget_lifted();
        let mut run =
            Run { base: state.depth(), engine: self, state, explorer, frames: Vec::new(), node };
        let result = run.explore(until);
        if matches!(result, Err(Stop::Satisfied)) {
            let seconds =
                run.frames.iter().zip(run.base + 1..).filter(|(frame, _)| frame.is_second);
            run.engine.unfinished.extend(seconds.map(|(_, level)| level));
        } else {
            run.abandon(run.base);
            run.trace(|trace, _| trace.abandoned());
        }
        state.domains.findings.joining = was_joining;
        result
    }

    /// Goes back to the root from wherever a search has stopped.
    pub(crate) fn unwind(&mut self, state: &mut State) {
        while let Some(level) = self.unfinished.pop() {
            state.rewind_to(level - 1);
            state.discard();
        }
        state.rewind_to(0);
    }
}

/// One call of [`Dilemmas::explore`].
struct Run<'a, E: Explorer> {
    engine: &'a mut Dilemmas,
    state: &'a mut State,
    explorer: &'a mut E,
    /// The depth of the branch that is being explored. Frame `i` opened level `base + i + 1`.
    base: usize,
    frames: Vec<Frame<E::Node>>,
    /// The node of the active branch.
    node: E::Node,
}

impl<E: Explorer> Run<'_, E> {
    fn explore(&mut self, mut until: u64) -> Turn<bool> {
        let mut met = Ok(());
        loop {
            while let Err(conflict) = met.and_then(|()| self.saturate()) {
                met = self.fail(conflict)?;
            }
            debug_assert_eq!(self.state.depth(), self.base + self.frames.len());
            self.state.check_saturated();
            if self.state.is_total() {
                self.trace(|trace, _| trace.satisfied());
                return Err(Stop::Satisfied);
            }
            within_limits(self.state)?;
            if self.state.counters.ticks >= until {
                let Some(later) = self.explorer.extension(self.state) else { return Ok(false) };
                until = later;
            }
            let learned = self.state.counters.dilemma_clauses;
            if let Some(reductions) = &mut self.engine.reductions
                && reductions.is_due(learned, self.state)
            {
                self.state.protect_kept_reasons();
                reductions.reduce(learned, self.state);
            } else if self.state.is_wasteful() {
                self.state.collect();
            }
            let may_nest = self.engine.max_depth.is_none_or(|depth| self.frames.len() < depth);
            match may_nest.then(|| self.explorer.choose(self.state, &mut self.node)).flatten() {
                Some((split, child)) => self.begin(split, child),
                None if self.explorer.gives_up() => return Ok(false),
                None if self.frames.is_empty() => return Ok(true),
                None => met = self.finish_branch(),
            }
        }
    }

    #[inline]
    fn saturate(&mut self) -> Result<(), Conflict> {
        self.state.reassert();
        self.state.saturate()?;
        self.explorer.refute(self.state, &self.node)
    }

    /// Starts a dilemma with the branch in which `split` holds.
    fn begin(&mut self, split: Lit, child: E::Node) {
        self.frames.push(Frame { split, is_second: false, parent: self.node, child });
        let counters = &mut self.state.counters;
        counters.dilemmas += 1;
        counters.depth = counters.depth.max(self.frames.len() as u64);
        self.open(split, child);
    }

    fn open(&mut self, split: Lit, node: E::Node) {
        let meaning = self.explorer.meaning(split);
        self.trace(|trace, state| trace.open(state, split, meaning));
        self.state.split(split);
        self.state.counters.ticks += 2;
        if let Some((a, b)) = meaning {
            self.state.meet_equivalence(a, b);
        }
        self.node = node;
    }

    /// Keeps the active branch. After a first branch comes the second, and after that the join.
    fn finish_branch(&mut self) -> Result<(), Conflict> {
        self.trace(Trace::finished);
        self.explorer.finished(self.state, &self.node);
        self.explorer.leaving(self.state, self.state.depth() - 1);
        self.state.rewind(Rewind::Keep);
        let frame = self.frames.last_mut().expect("a branch is open");
        let Frame { split, child, .. } = *frame;
        if !std::mem::replace(&mut frame.is_second, true) {
            self.open(!split, child);
            return Ok(());
        }
        let before = self.state.knowledge();
        let met = if self.engine.joins {
            self.state.join(split, matches!(self.engine.learns, Learn::Joins | Learn::All))
        } else {
            (0..2).for_each(|_| self.state.discard());
            Ok(())
        };
        self.conclude(before);
        met
    }

    /// The active branch is bottom. Backjumps to the innermost dilemma whose split the conflict
    /// needs, and the parent takes on the other branch of that one. The inner result is a conflict
    /// if a symmetric image of the derived clause is false there.
    fn fail(&mut self, conflict: Conflict) -> Turn<Result<(), Conflict>> {
        self.state.counters.failed_branches += 1;
        let failure = &mut self.engine.failure;
        let depth = failure.analyze(self.state, conflict, self.base);
        self.explorer.failed(self.state, failure.involved());
        let verdict = (depth <= self.base).then(|| refuted_by(self.state, failure.clause()));
        let skipped = self.state.depth() - depth.max(self.base);
        self.trace(|trace, _| trace.failed(skipped));
        if let Some(verdict) = verdict {
            return Err(verdict);
        }
        let learns = matches!(self.engine.learns, Learn::Failures | Learn::All);
        let reason = self.engine.failure.record(self.state, learns);
        let negation = self.engine.failure.clause()[0];
        self.abandon(depth);
        self.explorer.leaving(self.state, depth - 1);
        self.state.rewind(Rewind::Drop);
        let before = self.state.knowledge();
        if self.frames.last().is_some_and(|frame| frame.is_second) {
            self.state.replay(reason);
        } else {
            self.state.trail.assign(negation, reason);
            if let Some((a, b)) = self.explorer.meaning(negation) {
                self.state.meet_equivalence(a, b);
            }
        }
        let met = self.state.propagate_images(self.engine.failure.clause());
        self.conclude(before);
        Ok(met)
    }

    /// Ends the innermost dilemma, whose parent is active again and knew `before`.
    fn conclude(&mut self, before: (usize, usize)) {
        let Frame { parent, .. } = self.frames.pop().expect("a dilemma is open");
        self.trace(|trace, state| trace.concluded(state, before));
        self.node = parent;
        self.explorer.concluded(&mut self.node, self.state.knowledge() != before);
    }

    /// Drops the dilemmas that opened the levels deeper than `depth`.
    fn abandon(&mut self, depth: usize) {
        self.explorer.leaving(self.state, depth);
        while self.state.depth() > depth {
            self.state.rewind(Rewind::Drop);
            if self.frames.pop().is_some_and(|frame| frame.is_second) {
                self.state.discard();
            }
        }
    }

    #[inline]
    fn trace(&mut self, event: impl FnOnce(&mut Trace, &State)) {
        if let Some(trace) = &mut self.engine.trace {
            event(trace, self.state);
        }
    }
}
