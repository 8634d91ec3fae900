//! The BDD of some clauses, ordered by the variables' indices.
//!
//! `biodivine-lib-bdd` numbers variables in 16 bits. So a BDD is kept over the formula's own
//! variables, and is numbered afresh for each operation.

use biodivine_lib_bdd::{Bdd, BddNode, BddPointer, BddVariable, op_function};

use crate::sets::normalize;
use crate::{Lit, Var};

/// A node. Its children are 0 for false, 1 for true, or 2 plus the position of an earlier node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Decision {
    pub(super) var: Var,
    /// For `var` false, and for it true.
    pub(super) children: [u32; 2],
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Conjunction {
    vars: Vec<Var>,
    decisions: Vec<Decision>,
    root: u32,
}

fn sorted(vars: impl Iterator<Item = Var>) -> Vec<Var> {
    let mut vars: Vec<Var> = vars.collect();
    vars.sort_unstable();
    vars.dedup();
    vars
}

impl Conjunction {
    fn new(decisions: Vec<Decision>, is_satisfiable: bool) -> Conjunction {
        let root = if is_satisfiable { decisions.len() as u32 + 1 } else { 0 };
        Conjunction { vars: sorted(decisions.iter().map(|node| node.var)), decisions, root }
    }

    pub(super) fn of_clause(clause: &[Lit]) -> Conjunction {
        let mut lits = clause.to_vec();
        if !normalize(&mut lits) {
            return Conjunction::new(Vec::new(), true);
        }
        let decision = |(at, lit): (usize, &Lit)| {
            let rest = if at == 0 { 0 } else { at as u32 + 1 };
            let children = if lit.is_positive() { [rest, 1] } else { [1, rest] };
            Decision { var: lit.var(), children }
        };
        Conjunction::new(lits.iter().rev().enumerate().map(decision).collect(), !lits.is_empty())
    }

    pub(crate) fn vars(&self) -> &[Var] {
        &self.vars
    }

    /// The nodes, children first.
    pub(super) fn decisions(&self) -> &[Decision] {
        &self.decisions
    }

    pub(super) fn root(&self) -> u32 {
        self.root
    }

    pub(super) fn is_true(&self) -> bool {
        self.root == 1
    }

    /// Evaluates the BDD from the bottom up, over any kind of value.
    pub(crate) fn fold<T: Copy>(&self, constants: [T; 2], decide: impl Fn(Var, [T; 2]) -> T) -> T {
        let mut values = constants.to_vec();
        for node in &self.decisions {
            values.push(decide(node.var, node.children.map(|child| values[child as usize])));
        }
        values[self.root as usize]
    }

    /// The conjunction of the two, unless it exceeds `max_vars` or `max_nodes`.
    pub(super) fn and(&self, other: &Self, max_vars: usize, max_nodes: usize) -> Option<Self> {
        let scope = sorted(self.vars.iter().chain(&other.vars).copied());
        if scope.len() > max_vars {
            return None;
        }
        let (left, right) = (self.numbered_by(&scope), other.numbered_by(&scope));
        let limit = max_nodes.saturating_add(2);
        let both = Bdd::binary_op_with_limit(limit, &left, &right, op_function::and)?;
        let decision = |node: BddPointer| Decision {
            var: scope[both.var_of(node).to_index()],
            children: [both.low_link_of(node), both.high_link_of(node)]
                .map(|child| child.to_index() as u32),
        };
        Some(Conjunction::new(both.pointers().skip(2).map(decision).collect(), !both.is_false()))
    }

    fn numbered_by(&self, scope: &[Var]) -> Bdd {
        let count = scope.len() as u16;
        let mut nodes = vec![BddNode::mk_zero(count)];
        nodes.extend((self.root != 0).then(|| BddNode::mk_one(count)));
        nodes.extend(self.decisions.iter().map(|node| {
            let var = BddVariable::from_index(scope.partition_point(|&var| var < node.var));
            let [low, high] = node.children.map(|child| BddPointer::from_index(child as usize));
            BddNode::mk_node(var, low, high)
        }));
        Bdd::from_nodes(&nodes).expect("the numbering keeps the order")
    }
}
