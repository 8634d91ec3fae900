//! The steps of a proof in version 3 of VeriPB's format.
//!
//! A lemma that follows by unit propagation is a `rup`, and a RAT is a `red` whose witness makes
//! its pivot true. Beyond DRAT there are sums of inequalities, and symmetries as witnesses
//! (Bogaerts, Gocht, McCreesh and Nordström, "Certified dominance and symmetry breaking", 2023).

use std::fmt::{self, Display};
use std::io::Write;

use stalsat_domains::Lit;
use stalsat_domains::internal::{Inequalities, Label};

use super::{Log, Route, Step};
use crate::symmetry::Permutation;

pub(super) const HEADER: &[u8] = b"pseudo-Boolean proof version 3.0\n";
pub(super) const REFUTED: &[u8] =
    b"output NONE;\nconclusion UNSAT : -1;\nend pseudo-Boolean proof;\n";
pub(super) const UNDECIDED: &[u8] = b"output NONE;\nconclusion NONE;\nend pseudo-Boolean proof;\n";

/// A literal in the proof's numbering, as VeriPB spells it.
struct Name(Lit);

impl Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}x{}", if self.0.is_positive() { "" } else { "~" }, self.0.var().index() + 1)
    }
}

fn spelled(label: Label) -> impl Display {
    fmt::from_fn(move |f| {
        if label == Label::ASSUMED { f.write_str("-1") } else { write!(f, "@c{}", label.0) }
    })
}

/// The powers of two in decimal, from `2^(count - 1)` down to 1.
fn weights(count: usize) -> Vec<String> {
    let (mut digits, mut weights) = (vec![1u8], Vec::new());
    for _ in 0..count {
        weights.push(digits.iter().rev().map(|digit| char::from(b'0' + digit)).collect());
        let mut carry = 0;
        for digit in &mut digits {
            (*digit, carry) = ((2 * *digit + carry) % 10, (2 * *digit + carry) / 10);
        }
        digits.extend((carry > 0).then_some(carry));
    }
    weights.reverse();
    weights
}

/// A lexicographic order that the proof has loaded: an assignment is better if it makes the first
/// literal true on which two differ.
pub(crate) struct Order<'a> {
    lits: &'a [Lit],
    weights: Vec<String>,
}

impl Log {
    pub(super) fn encode_veripb(&self, step: Step, lits: &[Lit], bytes: &mut Vec<u8>) {
        // A draft deletes only by ranges of constraint numbers. If a range covers a clause that was
        // already deleted by content, VeriPB 3.0 counts that deletion twice, and drops another copy
        // of the clause that is still needed.
        if step == Step::Delete && self.route == Route::Held {
            return;
        }
        let is_extension =
            |lit: &Lit| self.sink.as_ref().is_some_and(|it| it.is_extension(lit.var()));
        let pivot = lits.first().map(|&lit| self.name(lit));
        let pivot =
            pivot.filter(|lit| step == Step::Add && (self.has_outside_lemmas || is_extension(lit)));
        let rule = if pivot.is_some() { "red" } else { "rup" };
        bytes.extend(if step == Step::Delete { "del spec" } else { rule }.bytes());
        self.encode_at_least(lits, 1, bytes);
        if let Some(pivot) = pivot {
            let (var, value) = (Name(pivot.var().lit(true)), u8::from(pivot.is_positive()));
            write!(bytes, " : {var} {value}").expect("a vector takes every write");
        }
        bytes.extend(b";\n");
    }

    fn encode_at_least(&self, lits: &[Lit], bound: usize, bytes: &mut Vec<u8>) {
        let mut number = itoa::Buffer::new();
        for &lit in lits {
            bytes.extend(if lit.is_positive() { " 1 x" } else { " 1 ~x" }.bytes());
            bytes.extend(number.format(self.name(lit).var().index() + 1).bytes());
        }
        bytes.extend(b" >= ");
        bytes.extend(number.format(bound).bytes());
    }

    fn put(&mut self, text: fmt::Arguments) {
        self.bytes.write_fmt(text).expect("a vector takes every write");
    }

    fn put_at_least(&mut self, lits: &[Lit], bound: usize) {
        let mut bytes = std::mem::take(&mut self.bytes);
        self.encode_at_least(lits, bound, &mut bytes);
        self.bytes = bytes;
    }

    fn put_witness(&mut self, symmetry: &Permutation) {
        self.put(format_args!(" :"));
        for &(var, image) in symmetry.moves() {
            let [var, image] = [var.lit(true), image].map(|lit| Name(self.name(lit)));
            self.put(format_args!(" {var} {image}"));
        }
    }

    /// Starts a step of this `rule`, and gives its result a label.
    fn put_labelled(&mut self, rule: &str) -> Label {
        let label = Label(self.sink.as_ref().map_or(1, |sink| sink.fresh_label()));
        self.put(format_args!("{} {rule}", spelled(label)));
        label
    }

    fn end_lemma(&mut self) {
        self.put(format_args!(";\n"));
        self.lemmas += 1;
        self.end_step(false);
    }

    /// Makes these clauses, which follow by unit propagation, the only constraints of the proof.
    pub(crate) fn restate<'a>(&mut self, clauses: impl Iterator<Item = &'a [Lit]>) {
        let count = clauses.map(|clause| self.add_case(clause)).count();
        if count > 0 {
            self.put(format_args!("del range 1 -{count};\n"));
        }
    }

    /// Adds a clause by redundance, with `symmetry` as the witness: it must map each assignment
    /// that falsifies the clause to one that satisfies it, and preserve all other constraints.
    pub(crate) fn add_by_symmetry(&mut self, clause: &[Lit], symmetry: &Permutation) {
        self.put(format_args!("red"));
        self.put_at_least(clause, 1);
        self.put_witness(symmetry);
        self.end_lemma();
    }

    /// Deletes the `count` constraints that precede the newest `last` constraints.
    pub(crate) fn delete_before_last(&mut self, count: usize, last: usize) {
        self.put(format_args!("del range -{} -{last};\n", count + last));
    }

    /// Defines and loads the lexicographic order on `lits`. Symmetries must map the constraints that
    /// the proof has now, and need not map later ones.
    pub(crate) fn load_order<'a>(&mut self, lits: &'a [Lit]) -> Order<'a> {
        let weights = weights(lits.len());
        let list = |prefix| (1..=lits.len()).map(|at| format!(" {prefix}{at}")).collect::<String>();
        let (left, right, third) = (list('u'), list('v'), list('w'));
        self.put(format_args!("def_order lex\nvars\nleft{left};\nright{right};\nend;\ndef\n"));
        for (weight, at) in weights.iter().zip(1..) {
            self.put(format_args!("{weight} u{at} -{weight} v{at} "));
        }
        self.put(format_args!(
            ">= 0;\nend;\ntransitivity\nvars\nfresh_right{third};\nend;\nproof\n"
        ));
        self.put(format_args!(
            "proofgoal #1\npol 1 2 + 3 +;\nqed : -1;\nqed;\nend;\nend;\nload_order lex"
        ));
        for &lit in lits {
            self.put(format_args!(" {}", Name(self.name(lit))));
        }
        self.put(format_args!(";\n"));
        Order { lits, weights }
    }

    /// Adds the inequality that an assignment is no worse in the `order` than its image.
    pub(crate) fn add_leader(&mut self, order: &Order, symmetry: &Permutation) -> Label {
        let label = self.put_labelled("dom");
        for (&lit, weight) in order.lits.iter().zip(&order.weights) {
            if symmetry.image(lit) != lit {
                let [own, image] = [lit, symmetry.image(lit)].map(|lit| Name(self.name(lit)));
                self.put(format_args!(" {weight} {own} -{weight} {image}"));
            }
        }
        self.put(format_args!(" >= 0"));
        self.put_witness(symmetry);
        self.put(format_args!(" : subproof\nproofgoal #2\npol -1 -2 +;\nqed : -1;\nqed"));
        self.end_lemma();
        label
    }

    /// Lets later steps ignore the order.
    pub(crate) fn unload_order(&mut self) {
        self.put(format_args!("load_order;\n"));
    }

    /// Replaces the inequality `leader` by one without position `at` of the `order`.
    /// The clause `tie` follows by unit propagation, and says that where all is equal before, the
    /// literal at that position is no greater than its image.
    pub(crate) fn settle_position(
        &mut self,
        leader: Label,
        order: &Order,
        at: usize,
        tie: &[Lit],
    ) -> Label {
        self.add_case(tie);
        let label = self.put_labelled("pol");
        self.put(format_args!(" {} -1 {} * +", spelled(leader), order.weights[at]));
        self.end_lemma();
        self.forget(&[leader]);
        label
    }
}

impl Inequalities for Log {
    fn add_at_least(&mut self, lits: &[Lit], bound: usize) -> Label {
        let label = self.put_labelled("rup");
        self.put_at_least(lits, bound);
        self.end_lemma();
        label
    }

    fn add_sum(&mut self, terms: &[(Label, i64)]) -> Label {
        let label = self.put_labelled("pol");
        for (at, &(term, times)) in terms.iter().enumerate() {
            self.put(format_args!(" {}", spelled(term)));
            if times > 1 {
                self.put(format_args!(" {times} *"));
            }
            self.put(format_args!("{}", if at > 0 { " +" } else { "" }));
        }
        self.end_lemma();
        label
    }

    fn open(&mut self, lits: &[Lit], bound: usize) -> Label {
        let label = self.put_labelled("pbc");
        self.put_at_least(lits, bound);
        self.put(format_args!(" : subproof\n"));
        self.is_nested = true;
        label
    }

    fn add_case(&mut self, clause: &[Lit]) {
        self.put(format_args!("rup"));
        self.put_at_least(clause, 1);
        self.end_lemma();
    }

    fn close(&mut self) {
        self.is_nested = false;
        self.put(format_args!("rup >= 1;\nqed : -1"));
        self.end_lemma();
    }

    fn forget(&mut self, labels: &[Label]) {
        if !labels.is_empty() {
            self.put(format_args!("del id"));
            labels.iter().for_each(|&label| self.put(format_args!(" {}", spelled(label))));
            self.put(format_args!(";\n"));
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn weights_are_the_powers_of_two() {
        let expected: Vec<String> =
            (0..128).rev().map(|power| (1u128 << power).to_string()).collect();
        assert_eq!(super::weights(128), expected);
    }
}
