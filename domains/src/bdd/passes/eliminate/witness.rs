//! Rebuilding a model. Each quantification saves its operand as a *witness*. Going through them
//! backwards, each gives values to its quantified variables, its other variables having theirs.

use crate::Var;
use crate::diagram::{Diagrams, Edge};

/// Beyond this many nodes the witnesses are dropped, and only a refutation is still possible.
const MAX_NODES: usize = 1 << 23;

/// A private copy of a diagram, which reordering and garbage collection do not affect.
struct Witness {
    quantified: Vec<Var>,
    /// Each node's variable and children, which index this list. Entry 0 stands for the constant.
    nodes: Vec<(Var, [Edge; 2])>,
    root: Edge,
}

#[derive(Default)]
pub(super) struct Witnesses {
    kept: Vec<Witness>,
    nodes: usize,
    /// Scratch: for each shared node, its position in the witness being made.
    positions: Vec<u32>,
}

impl Witnesses {
    pub(super) fn keep(&mut self, diagrams: &mut Diagrams, root: Edge, quantified: &[Var]) {
        if self.nodes > MAX_NODES {
            self.kept.clear();
            return;
        }
        let reached = diagrams.reach([root]);
        self.nodes += reached.len();
        let end = reached.iter().map(|edge| edge.index()).max().unwrap_or(0) + 1;
        self.positions.resize(self.positions.len().max(end), 0);
        (1..).zip(&reached).for_each(|(at, edge)| self.positions[edge.index()] = at);
        let copy = |edge: Edge| Edge::to(self.positions[edge.index()] as usize) ^ edge.is_negated();
        let mut nodes = Vec::with_capacity(reached.len() + 1);
        nodes.push((Var::new(0), [Edge::TRUE; 2]));
        nodes.extend(reached.iter().map(|&edge| {
            let slot = diagrams.top(edge);
            (diagrams.var(slot), diagrams.cofactors(edge, slot).map(copy))
        }));
        self.kept.push(Witness { quantified: quantified.to_vec(), nodes, root: copy(root) });
    }

    /// The value of each variable, once all have been eliminated.
    pub(super) fn model(&self, num_vars: usize) -> Option<Vec<bool>> {
        let mut values = vec![false; num_vars];
        let mut solve = |witness: &Witness| {
            witness.satisfy(witness.root, &mut values, &mut vec![[false; 2]; witness.nodes.len()])
        };
        (self.nodes <= MAX_NODES && self.kept.iter().rev().all(&mut solve)).then_some(values)
    }
}

impl Witness {
    /// Looks for a path to true on which only the quantified variables may change.
    fn satisfy(&self, edge: Edge, values: &mut [bool], tried: &mut [[bool; 2]]) -> bool {
        let is_tried = &mut tried[edge.index()][usize::from(edge.is_negated())];
        if edge.is_constant() || std::mem::replace(is_tried, true) {
            return edge == Edge::TRUE;
        }
        let (var, children) = self.nodes[edge.index()];
        let choices = if self.quantified.contains(&var) { 2 } else { 1 };
        [values[var.index()], !values[var.index()]][..choices].iter().any(|&value| {
            values[var.index()] = value;
            self.satisfy(children[usize::from(value)] ^ edge.is_negated(), values, tried)
        })
    }
}
