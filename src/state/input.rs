//! Adding the constraints of a formula to the state, and copying the open ones out of it.

use stalsat_domains::{Formula, Lit};

use super::{Kind, Rule, State};

/// So many constraints are added between two checks of the limits.
const CONSTRAINTS_PER_POLL: usize = 1 << 12;

/// The constraints of `formula` that are new, each with its rule unless it is a clause. `known`
/// counts the clauses, the XORs and the counting constraints to skip, in that order.
pub(crate) fn constraints_since(
    formula: &Formula,
    known: [usize; 3],
) -> impl Iterator<Item = (Option<Rule>, &[Lit])> + Clone {
    let clauses = (known[0]..formula.clauses().len()).map(|index| (None, formula.clause(index)));
    let xors = formula.xors().skip(known[1]).map(|lits| (Some(Rule::Odd), lits));
    let counts = formula.at_least().skip(known[2]);
    clauses.chain(xors).chain(counts.map(|(bound, lits)| (Some(Rule::AtLeast(bound)), lits)))
}

impl State {
    /// Reserves room for the constraints after the `known` ones, and drops the symmetries that they
    /// break. Their variables must have been added.
    pub(crate) fn prepare_for(&mut self, formula: &Formula, known: [usize; 3]) {
        let new = constraints_since(formula, known);
        self.keep_symmetries_of(new.clone());
        let clauses = new.take(formula.clauses().len() - known[0]);
        self.arena.reserve(formula.clauses().len() - known[0], clauses.map(|it| it.1.len()).sum());
    }

    /// Adds the constraints after the `known` ones, and advances `known` past each. It stops early if
    /// a limit is reached. Only clauses can be added above the root.
    pub(crate) fn add_constraints(&mut self, formula: &Formula, known: &mut [usize; 3]) {
        let new = constraints_since(formula, *known);
        let mut lits = std::mem::take(&mut self.buffer);
        for (count, (rule, names)) in (1..).zip(new) {
            if count % CONSTRAINTS_PER_POLL == 0 && self.monitor.limits.check() {
                break;
            }
            lits.clear();
            lits.extend(names.iter().map(|&name| self.own_lit(name)));
            match rule {
                None => self.add_given(lits.iter().copied()),
                Some(rule) => self.declare(rule, lits.clone()),
            }
            known[rule.map_or(0, |rule| if rule == Rule::Odd { 1 } else { 2 })] += 1;
        }
        self.buffer = lits;
    }

    /// The search's literal for one of the formula, whose variable must have been added.
    #[inline]
    pub(crate) fn own_lit(&self, name: Lit) -> Lit {
        self.lit_named(name).expect("the variable was numbered")
    }

    /// The irredundant clauses that the active branch does not satisfy, less their false literals.
    pub(crate) fn open_clauses(&mut self) -> Formula {
        let (mut formula, mut free) = (Formula::new(), Vec::new());
        formula.declare_vars(self.num_vars());
        for lits in self.arena.of_kind(Kind::Irredundant).map(|clause| self.arena.lits(clause)) {
            if !lits.iter().any(|&lit| self.trail.is_true(lit)) {
                free.clear();
                free.extend(lits.iter().filter(|&&lit| self.trail.is_free(lit)));
                formula.add_clause(&free);
            }
        }
        self.counters.ticks += self.arena.size() as u64 / 4;
        formula
    }

    /// The irredundant clauses, and what is left of the native constraints at the root. With the
    /// root's literals they are the whole simplified formula.
    pub(crate) fn open_constraints(&self) -> Formula {
        let mut formula = self.formula();
        self.declared.add_native_to(&mut formula, &self.trail);
        formula
    }
}
