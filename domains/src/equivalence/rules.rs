//! Stålmarck's simple rules (thesis, figure 2.3) and congruence, for gates of any kind.
//!
//! The simple rules add to the classes every constant and equivalence that a single gate implies,
//! given the classes. Congruence equates the outputs of two gates that have the same form.

use super::agenda::Agenda;
use super::classes::{Classes, Conflict};
use super::congruence::Congruence;
use super::form::Form;
use super::reasons::{BY_SPLITS, Reasons};
use crate::structure::gates::{Function, Gates};
use crate::table::PROJECTIONS;
use crate::{Context, Fact, Lit, Rewind};

/// How many gates are read between two calls of `must_stop`.
const STOP_INTERVAL: u32 = 1 << 12;

/// How often each kind of rule has found something.
#[derive(Clone, Copy, Default)]
pub(super) struct Counts {
    /// The gates of the last load.
    pub(super) gates: u64,
    pub(super) simple_rules: u64,
    pub(super) congruences: u64,
}

#[derive(Default)]
pub(super) struct Rules {
    gates: Gates,
    agenda: Agenda,
    table: Congruence,
    /// The gate in hand, and one that it is compared with.
    form: Form,
    other: Form,
    pub(super) counts: Counts,
}

impl Rules {
    pub(super) fn new(gates: Gates, num_vars: usize, counts: Counts) -> Rules {
        let (agenda, table) = (Agenda::new(&gates, num_vars), Congruence::new(gates.iter().len()));
        Rules { gates, agenda, table, counts, ..Rules::default() }
    }

    /// Applies the rules until none finds anything.
    pub(super) fn apply(
        &mut self,
        classes: &mut Classes,
        reasons: &mut Reasons,
        cx: &mut Context,
    ) -> Result<(), Conflict> {
        let mut reads = 0u32;
        while let Some(index) = self.agenda.next(classes, cx) {
            let gate = self.gates.get(index as usize);
            cx.tick(2 + gate.inputs.len() as u64);
            if self.form.read(gate, classes) {
                let is_and = gate.function == Function::And;
                if let Some((fact, is_direct)) = simple_rule(&self.form, is_and, classes) {
                    let cases = self.form.support.iter();
                    let tag =
                        if is_direct { BY_SPLITS } else { reasons.by_cases(cases.copied(), cx) };
                    self.counts.simple_rules += 1;
                    classes.conclude(fact, tag, reasons, cx)?;
                } else if self.form.inputs.len() > 1 {
                    self.congruence(index, classes, reasons, cx)?;
                }
            }
            reads += 1;
            if reads.is_multiple_of(STOP_INTERVAL) && cx.must_stop() {
                break;
            }
        }
        Ok(())
    }

    /// Equates the gate in hand with one of the same form, or enters it in the table.
    fn congruence(
        &mut self,
        index: u32,
        classes: &mut Classes,
        reasons: &mut Reasons,
        cx: &mut Context,
    ) -> Result<(), Conflict> {
        let Rules { gates, form, other, .. } = self;
        let hash = form.hash();
        cx.tick(2);
        let is_twin = |&twin: &u32| {
            twin == index
                || other.read(gates.get(twin as usize), classes) && other.key() == form.key()
        };
        let Some(twin) = self.table.candidates(hash).find(is_twin) else {
            self.table.insert(hash, index);
            return Ok(());
        };
        if twin == index || classes.are_equivalent(form.output, other.output) {
            return Ok(());
        }
        let is_and = |gate: u32| gates.get(gate as usize).function == Function::And;
        let tag = if is_and(index) && is_and(twin) {
            BY_SPLITS
        } else {
            reasons.by_cases(form.support.iter().chain(&other.support).copied(), cx)
        };
        self.counts.congruences += 1;
        classes.conclude(Fact::Equivalence(form.output, other.output), tag, reasons, cx)
    }

    /// Ignores the literals assigned so far: their gates are not put on the agenda.
    pub(super) fn skip(&mut self, classes: &Classes) {
        self.agenda.skip(classes);
    }

    pub(super) fn open(&mut self) {
        self.table.open();
    }

    pub(super) fn rewind(&mut self, then: Rewind, parent: &Classes) {
        self.table.rewind(then);
        self.agenda.clear();
        self.agenda.skip(parent);
    }

    pub(super) fn replay(&mut self, replayed: &Classes) {
        self.table.replay();
        self.agenda.skip(replayed);
    }

    pub(super) fn discard(&mut self) {
        self.table.discard();
    }
}

/// A new fact that the gate implies, and whether it follows by unit propagation alone.
/// Adding the fact changes the gate's form, so the gate is read again for any others.
fn simple_rule(form: &Form, is_and: bool, classes: &Classes) -> Option<(Fact, bool)> {
    let (table, output) = (form.table?, form.output);
    match form.inputs[..] {
        [] => (!classes.values.is_false(output)).then_some((Fact::Literal(!output), is_and)),
        [input] => (!classes.are_equivalent(output, input))
            .then_some((Fact::Equivalence(output, input), is_and)),
        _ => {
            let output = match classes.values.value(output) {
                Some(_) if is_and => return None,
                Some(value) => u64::from(value).wrapping_neg(),
                None => form.projection(classes.partition.find(output))?,
            };
            Some((consequence(!(table ^ output), &form.inputs)?, false))
        }
    }
}

/// A constant or an equivalence that holds on all `points` of a truth table over `inputs`.
fn consequence(points: u64, inputs: &[Lit]) -> Option<Fact> {
    let constant = |word: u64| [points, 0].iter().position(|&all| points & word == all);
    inputs.iter().zip(PROJECTIONS).enumerate().find_map(|(at, (&a, word))| {
        let literal = constant(word).map(|negated| Fact::Literal(a ^ (negated == 1)));
        literal.or_else(|| {
            inputs[..at].iter().zip(PROJECTIONS).find_map(|(&b, other)| {
                constant(word ^ other).map(|equal| Fact::Equivalence(a, b ^ (equal == 0)))
            })
        })
    })
}
