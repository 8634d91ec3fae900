//! A plan: the closure of a determining set, as logic over its inputs.
//!
//! Each placed variable gets a signal, and each completed constraint that does not hold by that
//! definition becomes a check. A check may kill a lane only if unit propagation would. So where a
//! guessed variable turns out not to be forced, the lane passes all checks that rest on a guess.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::closure::{Order, Source};
use super::tautology::Tautology;
use crate::lanes::Program;
use crate::lanes::constraints::{Constraints, Id, Rule};
use crate::lanes::engine::{Network, Signal, compile};
use crate::sets::hash_vars;
use crate::structure::regions::vars_of;
use crate::{Cartesian, Lit, Var};

/// If a variable has more ready clauses than this, `roles` skips the quadratic work of finding
/// which of them its definition needs and which it implies.
const MAX_SORTED_OUT: usize = 128;

/// Some inputs, and how the constraints that they determine are evaluated.
pub struct Plan {
    all: Arc<Constraints>,
    order: Order,
    inputs: Vec<Var>,
}

/// The part that each completed constraint of one variable plays.
struct Roles {
    /// This literal is true where one of the `forcing` clauses needs it, and else false.
    lit: Lit,
    forcing: Vec<Id>,
    checks: Vec<Id>,
}

impl Plan {
    pub(super) fn new(all: Arc<Constraints>, order: Order) -> Plan {
        Plan { inputs: order.inputs().collect(), all, order }
    }

    /// The inputs. [`Program`] names them by their positions here.
    pub fn inputs(&self) -> &[Var] {
        &self.inputs
    }

    /// The number of variables that it evaluates, the inputs included.
    pub fn size(&self) -> usize {
        self.order.placed.len()
    }

    /// Whether it evaluates every constraint, so that a surviving lane is nearly always a model.
    pub fn is_whole(&self) -> bool {
        self.order.num_completed() == self.all.ids().len()
    }

    /// The program that looks for the lanes that unit propagation does not refute.
    pub fn compile(&self) -> Program {
        let mut tautology = Tautology::new(self.all.num_vars());
        let roles: Vec<Roles> = (self.order.iter())
            .map(|(placed, completed)| {
                self.roles(placed.var, placed.source, completed, &mut tautology)
            })
            .collect();
        compile(self.inputs.len(), |network, inputs| {
            let vars = vec![(Signal::FALSE, false); self.all.num_vars()];
            let mut builder = Builder { all: &self.all, network, vars, doubt: Signal::FALSE };
            let (mut inputs, mut checks) = (inputs.iter().copied(), Vec::new());
            for ((placed, completed), roles) in self.order.iter().zip(&roles) {
                builder.define(placed.var, placed.source, roles, completed, &mut inputs);
                checks.extend(builder.checks(&roles.checks));
            }
            checks
        })
    }

    fn roles(
        &self,
        var: Var,
        source: Source,
        completed: &[Id],
        tautology: &mut Tautology,
    ) -> Roles {
        let all = &*self.all;
        let (mut defining, mut checks): (Vec<Id>, Vec<Id>) = completed.iter().partition(|&&id| {
            all.rule(id) == Rule::Clause && !matches!(source, Source::Input | Source::Parity(_))
        });
        checks.retain(|&id| source != Source::Parity(id));
        let is_small = defining.len() <= MAX_SORTED_OUT;
        let has = |id: Id, lit: Lit| all.lits(id).contains(&lit);
        // Two clauses that clash in another variable never force both values at once.
        let clash = |a: Id, b: Id| all.others(a, var).any(|lit| has(b, !lit));
        let excludes = |id: Id, others: &[Id], lit: Lit| {
            others.iter().all(|&other| !has(other, lit) || clash(id, other))
        };
        let is_gate = |clauses: &[Id]| {
            clauses.iter().all(|&id| has(id, var.lit(true)) || excludes(id, clauses, var.lit(true)))
        };
        if source == Source::Forced && is_small && !is_gate(&defining) {
            // Keep only the clauses that are needed to force `var`, and make checks of the rest. A
            // spare clause in the definition would make `var`, and all that is computed from it,
            // depend on that clause's variables too.
            for at in (0..defining.len()).rev() {
                let id = defining.remove(at);
                let is_spare = tautology.forces(all, &defining, var);
                if is_spare { checks.push(id) } else { defining.insert(at, id) }
            }
        }
        let size = |lit| {
            defining.iter().filter(|&&id| has(id, lit)).map(|&id| all.lits(id).len()).sum::<usize>()
        };
        let lit = match source {
            Source::Least(lit) => lit,
            _ => var.lit(size(var.lit(true)) <= size(var.lit(false))),
        };
        let (forcing, opposed): (Vec<Id>, Vec<Id>) = defining.iter().partition(|&&id| has(id, lit));
        if is_small {
            checks.extend(opposed.into_iter().filter(|&id| !excludes(id, &forcing, lit)));
        } else {
            // A wide conjunction has one long clause, which clashes with each of the others.
            let only = forcing.first().filter(|_| forcing.len() == 1);
            let long: FxHashSet<Lit> = only.iter().flat_map(|&&id| all.lits(id)).copied().collect();
            let clashes = |&id: &Id| all.others(id, var).any(|lit| long.contains(&!lit));
            checks.extend(opposed.into_iter().filter(|id| !clashes(id)));
        }
        checks.sort_by_cached_key(|&id| hash_vars(all.lits(id)));
        Roles { lit, forcing, checks }
    }

    /// `given`, which are literals of inputs, and the literals that they force along the order.
    pub fn forced(&self, given: impl Iterator<Item = Lit>) -> Vec<Lit> {
        let mut values = Cartesian::new(self.all.num_vars());
        given.for_each(|lit| values.assign(lit));
        for (placed, completed) in self.order.iter() {
            let own = |id| self.all.lits(id).iter().copied().find(|lit| lit.var() == placed.var);
            let force = |&id: &Id| {
                let mut others = self.all.others(id, placed.var).map(|lit| values.value(lit));
                let is_met = match self.all.rule(id) {
                    Rule::Clause => others.all(|value| value == Some(false)).then_some(false)?,
                    Rule::Odd => others.try_fold(false, |sum, value| Some(sum ^ value?))?,
                    Rule::AtLeast(_) => return None,
                };
                Some(own(id)? ^ is_met)
            };
            if let Some(lit) = completed.iter().find_map(force).filter(|&lit| values.is_free(lit)) {
                values.assign(lit);
            }
        }
        values.trail().changes().to_vec()
    }
}

struct Builder<'a> {
    all: &'a Constraints,
    network: &'a mut Network,
    /// For each placed variable, its signal and whether that rests on a guess.
    vars: Vec<(Signal, bool)>,
    /// True in the lanes in which a guessed variable so far was not forced.
    doubt: Signal,
}

impl Builder<'_> {
    fn signal(&self, lit: Lit) -> Signal {
        self.vars[lit.var().index()].0 ^ !lit.is_positive()
    }

    fn rests_on_guess(&self, ids: &[Id]) -> bool {
        ids.iter().flat_map(|&id| vars_of(self.all.lits(id))).any(|var| self.vars[var.index()].1)
    }

    /// True in the lanes in which one of `clauses` is false, ignoring the literal of `except`.
    fn falsified(&mut self, clauses: impl Iterator<Item = Id>, except: Option<Var>) -> Signal {
        let cube = |id| {
            let others = self.all.lits(id).iter().filter(|lit| Some(lit.var()) != except);
            others.map(|&lit| self.signal(!lit)).collect()
        };
        let cubes = clauses.map(cube).collect();
        self.network.sum(cubes)
    }

    fn define(
        &mut self,
        var: Var,
        source: Source,
        roles: &Roles,
        completed: &[Id],
        inputs: &mut impl Iterator<Item = Signal>,
    ) {
        let all = self.all;
        let signal = match source {
            Source::Input => inputs.next().expect("each input has a signal"),
            Source::Parity(id) => {
                let others: Vec<Signal> = all.others(id, var).map(|lit| self.signal(lit)).collect();
                self.network.odd(others) ^ all.lits(id).contains(&var.lit(true))
            }
            _ => {
                self.falsified(roles.forcing.iter().copied(), Some(var)) ^ !roles.lit.is_positive()
            }
        };
        if source == Source::Guessed {
            let is_opposed =
                |&id: &Id| all.rule(id) == Rule::Clause && all.lits(id).contains(&!roles.lit);
            let opposed = self.falsified(completed.iter().copied().filter(is_opposed), Some(var));
            let is_forced = self.network.either(signal ^ !roles.lit.is_positive(), opposed);
            self.doubt = self.network.either(self.doubt, !is_forced);
        }
        let is_guess = source == Source::Guessed
            || source != Source::Input
                && self.doubt != Signal::FALSE
                && self.rests_on_guess(completed);
        self.vars[var.index()] = (signal, is_guess);
    }

    /// Signals that are true where the constraints hold. Clauses over the same variables share one.
    fn checks(&mut self, ids: &[Id]) -> Vec<Signal> {
        let all = self.all;
        let are_alike = |&a: &Id, &b: &Id| {
            [a, b].map(|id| all.rule(id)) == [Rule::Clause; 2]
                && hash_vars(all.lits(a)) == hash_vars(all.lits(b))
        };
        let check = |group: &[Id]| {
            let signals =
                || all.lits(group[0]).iter().map(|&lit| self.signal(lit)).collect::<Vec<_>>();
            let holds = match all.rule(group[0]) {
                Rule::Clause => !self.falsified(group.iter().copied(), None),
                Rule::Odd => self.network.odd(signals()),
                Rule::AtLeast(bound) => self.network.at_least(bound as usize, signals()),
            };
            let doubt = if self.rests_on_guess(group) { self.doubt } else { Signal::FALSE };
            self.network.either(holds, doubt)
        };
        ids.chunk_by(are_alike).map(check).collect()
    }
}
