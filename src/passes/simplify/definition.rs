//! Finding the clauses that define a variable as a gate.
//!
//! To eliminate such a variable it is enough to resolve the gate's clauses with the others:
//! resolvents within the gate are tautologies, and those within the rest are implied.
//!
//! The structure index knows gates of any kind, but elimination changes the clauses under it. So a
//! gate of the index is only a hint, which is checked against the clauses as they are now, and the
//! ANDs and multiplexers that resolvents have formed since are found by their shapes.

use std::sync::Arc;

use stalsat_domains::{Function, Lit, Structure, Var};

use crate::state::{ClauseRef, Marks, State};

/// If-then-else gates are sought among pairs of clauses, so only in short lists.
const MAX_TERNARIES: usize = 20;
const NO_GATE: u32 = u32::MAX;

/// The number of clauses of a definition at the front of the lists of a variable's two literals.
pub(super) type Definition = [usize; 2];

/// The gates of the last structure index, if some part has recovered them.
pub(super) struct Definitions {
    structure: Option<Arc<Structure>>,
    /// For each variable, the position of a gate other than an AND that defined it.
    gates: Vec<u32>,
}

impl Definitions {
    pub(super) fn new(state: &State) -> Definitions {
        let (structure, mut gates) = (state.last_structure(), vec![NO_GATE; state.num_vars()]);
        let known = structure.as_deref().and_then(Structure::known_gates);
        for (gate, at) in known.into_iter().flat_map(|known| known.iter()).zip(0..) {
            if gate.function != Function::And {
                gates[gate.output.var().index()] = at;
            }
        }
        Definitions { structure, gates }
    }

    /// Moves the clauses of a definition of `var` to the front of the lists of its two literals.
    pub(super) fn find(
        &self,
        state: &State,
        marks: &mut Marks,
        var: Var,
        sides: &mut [Vec<ClauseRef>; 2],
    ) -> Option<Definition> {
        let (lit, [positive, negative]) = (var.lit(true), &mut *sides);
        conjunction(state, marks, lit, positive, negative)
            .or_else(|| conjunction(state, marks, !lit, negative, positive).map(|[a, b]| [b, a]))
            .or_else(|| if_then_else(state, lit, positive, negative))
            .or_else(|| table(state, var, self.inputs(var)?, sides))
    }

    fn inputs(&self, var: Var) -> Option<&[Lit]> {
        let at = Some(self.gates[var.index()]).filter(|&at| at != NO_GATE)?;
        Some(self.structure.as_ref()?.known_gates()?.get(at as usize).inputs)
    }
}

/// The clauses over `output` and at most six `inputs`, if for each value of the inputs they force
/// exactly one value of the output.
fn table(
    state: &State,
    output: Var,
    inputs: &[Lit],
    sides: &mut [Vec<ClauseRef>; 2],
) -> Option<Definition> {
    // A bit for each assignment of the inputs under which a clause forces the output.
    let cube = |clause: ClauseRef| {
        let mut others = state.arena.lits(clause).iter().filter(|lit| lit.var() != output);
        others.try_fold(u64::MAX, |cube, lit| {
            let at = inputs.iter().position(|input| input.var() == lit.var())?;
            let ones = (u64::MAX / ((1 << (1 << at)) + 1)) << (1 << at);
            Some(cube & if lit.is_positive() { !ones } else { ones })
        })
    };
    let (mut counts, mut forced) = ([0; 2], [0; 2]);
    for (side, clauses) in sides.iter_mut().enumerate() {
        for at in 0..clauses.len() {
            if let Some(cube) = cube(clauses[at]) {
                clauses.swap(counts[side], at);
                counts[side] += 1;
                forced[side] |= cube;
            }
        }
    }
    (forced[0] == !forced[1]).then_some(counts)
}

/// `output = a and b and ...`: a binary clause `(!output a)` for each input, and `(output !a !b
/// ...)`.
fn conjunction(
    state: &State,
    marks: &mut Marks,
    output: Lit,
    with_output: &mut [ClauseRef],
    with_negation: &mut [ClauseRef],
) -> Option<Definition> {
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
) -> Option<Definition> {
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
