//! The main and side stacks of deltas (thesis 6.1).
//!
//! The main stack holds the changes on the path from the root to the active state, one delta for
//! each open branch. The side stack holds finished branches that wait for their join.

/// What becomes of a delta once it is undone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rewind {
    /// It moves to the side stack, for a join or a replay.
    Keep,
    /// It is forgotten.
    Drop,
}

/// Both stacks, for changes of type `T`. Once they have grown, no operation allocates.
#[derive(Clone, Debug)]
pub struct Deltas<T> {
    main: Vec<T>,
    main_starts: Vec<usize>,
    side: Vec<T>,
    side_starts: Vec<usize>,
}

impl<T> Default for Deltas<T> {
    fn default() -> Self {
        Deltas {
            main: Vec::new(),
            main_starts: Vec::new(),
            side: Vec::new(),
            side_starts: Vec::new(),
        }
    }
}

impl<T> Deltas<T> {
    /// The number of open deltas: 0 at the root.
    #[inline]
    pub fn depth(&self) -> usize {
        self.main_starts.len()
    }

    /// Every change from the root to the active state, oldest first.
    #[inline]
    pub fn changes(&self) -> &[T] {
        &self.main
    }

    /// How many of [`Deltas::changes`] were made at `depth` or nearer to the root.
    #[inline]
    pub fn end_of(&self, depth: usize) -> usize {
        self.main_starts.get(depth).copied().unwrap_or(self.main.len())
    }

    /// Notes a change in the open delta, or at the root.
    #[inline]
    pub fn record(&mut self, change: T) {
        self.main.push(change);
    }

    /// Opens a delta.
    #[inline]
    pub fn open(&mut self) {
        self.main_starts.push(self.main.len());
    }

    /// Closes the open delta and calls `undo` on its changes, newest first.
    #[inline]
    pub fn rewind(&mut self, then: Rewind, undo: impl FnMut(&T)) {
        let start = self.main_starts.pop().expect("a delta is open");
        self.main[start..].iter().rev().for_each(undo);
        match then {
            Rewind::Keep => {
                self.side_starts.push(self.side.len());
                self.side.extend(self.main.drain(start..));
            }
            Rewind::Drop => self.main.truncate(start),
        }
    }

    /// Moves the top side delta into the open one and calls `redo` on its changes, oldest first.
    pub fn replay(&mut self, redo: impl FnMut(&T)) {
        let start = self.side_starts.pop().expect("a delta was kept");
        self.side[start..].iter().for_each(redo);
        self.main.extend(self.side.drain(start..));
    }

    /// Drops the top side delta.
    #[inline]
    pub fn discard(&mut self) {
        let start = self.side_starts.pop().expect("a delta was kept");
        self.side.truncate(start);
    }

    /// The top two side deltas: the first and the second branch of the dilemma to be joined.
    #[inline]
    pub fn branches(&self) -> (&[T], &[T]) {
        let &[first, second] = self.side_starts.last_chunk().expect("two deltas were kept");
        (&self.side[first..second], &self.side[second..])
    }

    /// Drops the two deltas of [`Deltas::branches`].
    #[inline]
    pub fn discard_branches(&mut self) {
        self.discard();
        self.discard();
    }

    /// Every change on the side stack, for a caller that must renumber what they refer to.
    #[doc(hidden)]
    pub fn kept_mut(&mut self) -> &mut [T] {
        &mut self.side
    }
}
