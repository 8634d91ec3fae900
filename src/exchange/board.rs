//! The tree of dilemmas that threads share out. Its branches are cubes, in the formula's numbering.
//!
//! Invariant: the cubes that are open, claimed or refuted cover every assignment exactly once.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;
use stalsat_domains::Lit;

pub(crate) struct Board {
    open: VecDeque<Vec<Lit>>,
    /// The refuted cubes whose siblings are not refuted yet.
    refuted: FxHashSet<Vec<Lit>>,
}

impl Default for Board {
    fn default() -> Board {
        Board { open: VecDeque::from([Vec::new()]), refuted: FxHashSet::default() }
    }
}

impl Board {
    /// The cube that has waited longest.
    pub(crate) fn claim(&mut self) -> Option<Vec<Lit>> {
        self.open.pop_front()
    }

    /// Hands back a claimed cube, or one half of it.
    pub(crate) fn offer(&mut self, cube: Vec<Lit>) {
        self.open.push_back(cube);
    }

    /// Notes that a claimed cube is bottom. If its sibling is too, returns their parent, which
    /// then counts as claimed.
    pub(crate) fn close(&mut self, cube: Vec<Lit>) -> Option<Vec<Lit>> {
        let (&split, parent) = cube.split_last()?;
        if self.refuted.remove(&[parent, &[!split]].concat()) {
            return Some(parent.to_vec());
        }
        self.refuted.insert(cube);
        None
    }
}
