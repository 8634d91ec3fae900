//! Finding the clauses that define a variable: whatever the others are, they force its value.
//!
//! To eliminate such a variable, its other clauses need not be resolved with each other, because
//! those resolvents are implied. If the definition is a gate, those within it are tautologies too.
//!
//! ANDs and multiplexers are found by their shapes, and any other definition by the embedded search.

use stalsat_domains::{Lit, Var};

use super::embedded::{Answer, Embedded};
use crate::state::{ClauseRef, Marks, State};

/// If-then-else gates are sought among pairs of clauses, so only in short lists.
const MAX_TERNARIES: usize = 20;
/// The most ticks of one search for a definition.
const SEARCH_TICKS: u64 = 10_000;

/// A definition, whose clauses are at the front of the lists of a variable's two literals.
#[derive(Clone, Copy)]
pub(super) struct Definition {
    /// How many clauses it has in each list.
    pub(super) counts: [usize; 2],
    pub(super) is_gate: bool,
}

/// Moves the clauses of a gate with the output `var` to the front of the lists of its two literals.
pub(super) fn by_shape(
    state: &State,
    marks: &mut Marks,
    var: Var,
    [positive, negative]: &mut [Vec<ClauseRef>; 2],
) -> Option<Definition> {
    let lit = var.lit(true);
    conjunction(state, marks, lit, positive, negative)
        .or_else(|| conjunction(state, marks, !lit, negative, positive).map(|[a, b]| [b, a]))
        .or_else(|| if_then_else(state, lit, positive, negative))
        .map(|counts| Definition { counts, is_gate: true })
}

/// `output = a and b and ...`: a binary clause `(!output a)` for each input, and `(output !a !b
/// ...)`.
fn conjunction(
    state: &State,
    marks: &mut Marks,
    output: Lit,
    with_output: &mut [ClauseRef],
    with_negation: &mut [ClauseRef],
) -> Option<[usize; 2]> {
    let input = |clause: ClauseRef| match *state.arena.lits(clause) {
        [a, b] => Some(if a == !output { b } else { a }),
        _ => None,
    };
    marks.clear();
    with_negation.iter().filter_map(|&clause| input(clause)).for_each(|lit| _ = marks.mark(lit));
    let is_long_side = |&clause: &ClauseRef| {
        state.arena.lits(clause).iter().all(|&lit| lit == output || marks.sign(lit) < 0)
    };
    with_output.swap(0, with_output.iter().position(is_long_side)?);
    marks.set(state.arena.lits(with_output[0]));
    let mut count = 0;
    for at in 0..with_negation.len() {
        if input(with_negation[at]).is_some_and(|lit| marks.sign(lit) < 0) {
            with_negation.swap(count, at);
            count += 1;
        }
    }
    Some([1, count])
}

/// `(lit c a)`, `(lit !c b)`, `(!lit c !a)`, `(!lit !c !b)`. With `b = !a` this is an XOR gate.
fn if_then_else(
    state: &State,
    lit: Lit,
    positive: &mut [ClauseRef],
    negative: &mut [ClauseRef],
) -> Option<[usize; 2]> {
    let others = |clause: ClauseRef| match *state.arena.lits(clause) {
        [own, a, b] | [a, own, b] | [a, b, own] if own.var() == lit.var() => Some([a, b]),
        _ => None,
    };
    let position = |list: &[ClauseRef], [a, b]: [Lit; 2]| {
        list.iter()
            .position(|&clause| others(clause).is_some_and(|pair| pair == [a, b] || pair == [b, a]))
    };
    let candidates = positive.len().min(MAX_TERNARIES);
    for first in 0..candidates {
        let Some([x, y]) = others(positive[first]) else { continue };
        for (c, a) in [(x, y), (y, x)] {
            let Some(third) = position(negative, [c, !a]) else { continue };
            for second in first + 1..candidates {
                let Some([x, y]) = others(positive[second]).filter(|pair| pair.contains(&!c))
                else {
                    continue;
                };
                if let Some(fourth) = position(negative, [!c, if x == !c { !y } else { !x }]) {
                    positive.swap(0, first);
                    positive.swap(1, second);
                    negative.swap(0, third.min(fourth));
                    negative.swap(1, third.max(fourth));
                    return Some([2, 2]);
                }
            }
        }
    }
    None
}

/// Tries to refute the clauses of `var` with that variable left out, and moves the core of the
/// refutation to the front of the lists.
pub(super) fn by_search(
    state: &mut State,
    search: &mut Embedded,
    var: Var,
    sides: &mut [Vec<ClauseRef>; 2],
) -> Option<Definition> {
    search.reset(state.num_vars());
    for &clause in sides.iter().flatten() {
        search.add(state.arena.lits(clause).iter().copied().filter(|lit| lit.var() != var));
    }
    let core = (search.solve(&[], SEARCH_TICKS) == Answer::Refuted).then(|| search.core());
    state.counters.ticks += std::mem::take(&mut search.ticks);
    let (mut counts, lens) = ([0; 2], [sides[0].len(), sides[1].len()]);
    for id in core?.into_iter().take_while(|&id| id < lens[0] + lens[1]) {
        let (side, at) = if id < lens[0] { (0, id) } else { (1, id - lens[0]) };
        sides[side].swap(counts[side], at);
        counts[side] += 1;
    }
    Some(Definition { counts, is_gate: false })
}
