//! Backtracking on bit sets: a search that learns nothing, and so has very cheap nodes.
//!
//! On dense formulas with few variables, such as set packing or random constraint problems, learned
//! clauses are long and seldom of use again. A tree of splits is then no larger than the number of
//! conflicts that learning needs, and each of its nodes takes a fraction of the time.
//!
//! The binary clauses are closed under implication, and kept as one bit set for each literal. To
//! assign a literal is to OR its set into the [node](node::Node). To join the branches of a short
//! clause is to AND the sets of its literals, which is the dilemma rule for more than two branches.
//!
//! The size of the tree can be [estimated](estimate) in a small part of the time that it takes to
//! search it. So the search starts only where it will finish, and in the [style](Style) that is best.

mod closure;
mod estimate;
mod node;
mod problem;
mod search;
mod split;
#[cfg(test)]
mod tests;
mod tree;

use node::Node;
pub(crate) use problem::Problem;
pub(crate) use search::{Search, Verdict};
use split::{STYLES, Style};
use stalsat_domains::internal::ones;
pub(crate) use tree::{Samples, Trees};

/// The index of a literal in a [`Problem`]. Its negation differs in the lowest bit.
type Code = u16;

/// The bits of a word that stand for the first literal of each variable.
const EVEN_BITS: u64 = 0x5555_5555_5555_5555;

/// The literals whose bits are set in `word`, which is the `at`-th word of a set.
#[inline]
fn lits_in(at: usize, word: u64) -> impl Iterator<Item = Code> {
    ones([word]).map(move |bit| (64 * at + bit) as Code)
}
