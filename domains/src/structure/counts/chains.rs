//! Puts together the at-most-one constraints that an encoding has cut into pieces.
//!
//! Sequential, ladder and commander encodings are trees of small cliques. Two of them are linked
//! by a variable that is positive in one, negative in the other and in no third. A false literal
//! propagates across every link, so the unlinked literals of a tree form one large constraint.

use petgraph::unionfind::UnionFind;

use super::{Count, is_plain};
use crate::{Formula, Lit, Var};

/// The values in `homes` for a literal that is in no piece, and for one that is in several.
const NONE: u32 = u32::MAX;
const MANY: u32 = u32::MAX - 1;

/// The counts that the `cliques` and the uncovered binary clauses add up to.
pub(super) fn link(
    formula: &Formula,
    cliques: Vec<Vec<Lit>>,
    covered: &mut [bool],
    ticks: &mut u64,
) -> Vec<Count> {
    if cliques.is_empty() {
        return Vec::new();
    }
    let is_pair = |at: usize| formula.clause(at).len() == 2 && is_plain(formula.clause(at));
    let pairs: Vec<usize> = (0..covered.len()).filter(|&at| !covered[at] && is_pair(at)).collect();
    let pieces: Vec<&[Lit]> = (cliques.iter().map(Vec::as_slice))
        .chain(pairs.iter().map(|&at| formula.clause(at)))
        .collect();
    *ticks += (2 * pieces.len() + formula.num_vars() + covered.len()) as u64;

    let mut homes = vec![NONE; 2 * formula.num_vars()];
    for (piece, id) in pieces.iter().zip(0..) {
        for lit in *piece {
            homes[lit.index()] = if homes[lit.index()] == NONE { id } else { MANY };
        }
    }
    let mut trees = UnionFind::<u32>::new(pieces.len());
    let is_link: Vec<bool> = (0..formula.num_vars())
        .map(|var| [true, false].map(|value| homes[Var::new(var).lit(value).index()]))
        .map(|[a, b]| a < MANY && b < MANY && trees.union(a, b))
        .collect();
    let mut is_needed = vec![false; formula.num_vars()];
    for lit in formula.clauses().filter(|clause| clause.len() > 2).flatten() {
        is_needed[lit.var().index()] = true;
    }

    // Only trees that contain a clique are used. Other binary clauses stay plain clauses.
    let mut has_clique = vec![false; pieces.len()];
    (0..cliques.len() as u32).for_each(|id| has_clique[trees.find_mut(id) as usize] = true);
    let mut members: Vec<(u32, usize)> = (0..pieces.len())
        .map(|id| (trees.find_mut(id as u32), id))
        .filter(|&(root, _)| has_clique[root as usize])
        .collect();
    members.sort_unstable();

    let mut bounds = Vec::new();
    let mut emit = |lits: &[Lit]| bounds.push(Count::new(lits.to_vec(), lits.len() - 1));
    for tree in members.chunk_by(|a, b| a.0 == b.0) {
        let (links, leaves): (Vec<Lit>, Vec<Lit>) =
            tree.iter().flat_map(|&(_, id)| pieces[id]).partition(|lit| is_link[lit.var().index()]);
        let is_merged = !links.is_empty() && is_plain(&leaves);
        if is_merged {
            emit(&leaves);
        }
        // If a longer clause mentions a link variable, the merged count does not replace the
        // pieces, so the cliques stay counts of their own.
        let keeps_pieces = !is_merged || links.iter().any(|lit| is_needed[lit.var().index()]);
        for &(_, id) in tree {
            match id.checked_sub(cliques.len()) {
                None if keeps_pieces && is_plain(pieces[id]) => emit(pieces[id]),
                Some(pair) if !keeps_pieces => covered[pairs[pair]] = true,
                _ => {}
            }
        }
    }
    bounds
}
