//! Finding the clauses that define a variable as a gate.
//!
//! To eliminate such a variable it is enough to resolve the gate's clauses with the others:
//! resolvents within the gate are tautologies, and those within the rest are implied.

use stalsat_domains::Lit;

use crate::state::{ClauseRef, Marks, State};

/// If-then-else gates are sought among pairs of clauses, so only in short lists.
const MAX_TERNARIES: usize = 20;

/// Moves the clauses of a definition to the front of the lists of `lit` and of `!lit`, and returns
/// how many they are in each.
pub(super) fn find(
    state: &State,
    marks: &mut Marks,
    lit: Lit,
    [positive, negative]: &mut [Vec<ClauseRef>; 2],
) -> Option<[usize; 2]> {
    conjunction(state, marks, lit, positive, negative)
        .or_else(|| conjunction(state, marks, !lit, negative, positive).map(|[a, b]| [b, a]))
        .or_else(|| if_then_else(state, lit, positive, negative))
}

/// `output = a and b and ...`: a binary clause `(!output a)` for each input, and `(output !a !b ...)`.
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
