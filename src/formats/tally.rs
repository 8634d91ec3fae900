//! Judges a file's constraints against its header.
//!
//! Only 0 ends a clause, so a forgotten 0 glues two clauses together and can turn an unsatisfiable
//! formula into a satisfiable one. A clause that runs over a line end is therefore trusted only if
//! the header's count confirms it.

use super::Diagnostic;
use super::header::{Dialect, Header};
use crate::{Formula, Lit};

/// What was counted while reading.
#[derive(Default)]
pub(super) struct Tally {
    pub header: Option<Header>,
    /// The constraints that ended in 0, of every kind.
    pub constraints: u64,
    pub xors: u64,
    pub queries: u64,
    /// How often a constraint went on in a later line, and the first line where one did.
    pub run_ons: u64,
    pub first_run_on: Option<u64>,
    /// The first variable above the header's number, and its line.
    pub undeclared: Option<(usize, u64)>,
    /// The last line of a constraint that was open at the end of the input.
    pub unfinished: Option<u64>,
}

impl Tally {
    /// Whether the header promises `count` constraints, with or without the XOR lines among them:
    /// some authors do not count those.
    pub fn header_confirms(&self, count: u64) -> bool {
        self.counting_header()
            .is_some_and(|header| [count, count - self.xors].contains(&header.constraints))
    }

    fn counting_header(&self) -> Option<Header> {
        self.header.filter(|header| header.dialect != Dialect::Icnf)
    }

    /// The flaws of a file whose meaning is clear, or the reason why it is not.
    pub fn judge(&self, formula: &Formula) -> Result<Vec<Diagnostic>, Diagnostic> {
        let found = self.constraints + u64::from(self.unfinished.is_some());
        if !self.header_confirms(found) {
            self.refuse_missing_zeros(found)?;
        }
        let Some(header) = self.header else {
            if found == 0 {
                return Err(Diagnostic::general("the input is empty: no header and no clause"));
            }
            let has_weight = |lits: &[Lit]| lits.len() > 1 && lits[0].is_positive();
            let doubt = match self.xors == 0 && formula.clauses().all(has_weight) {
                true => ": if this is WCNF, its weights have been read as literals",
                false => "",
            };
            return Ok(vec![Diagnostic::at(1, format!("there is no 'p cnf' header{doubt}"))]);
        };

        let mut flaws = Vec::new();
        flaws.extend(self.undeclared.map(|(var, line)| header.undeclared(var, line)));
        if let Some(line) = self.unfinished {
            let cause = "the last clause is missing its 0: the file may be cut short";
            flaws.push(Diagnostic::at(line, cause));
        }
        if let (Dialect::Icnf, Some(line)) = (header.dialect, self.first_run_on) {
            let cause = "this line runs on into the next, so a 0 may be missing";
            flaws.push(Diagnostic::at(line, cause));
        }
        if header.dialect != Dialect::Icnf && !self.header_confirms(found) {
            flaws.push(header.miscounted(found));
        }
        Ok(flaws)
    }

    /// Fails if there is a sign of a missing 0, in a file whose count `found` no header confirms.
    fn refuse_missing_zeros(&self, found: u64) -> Result<(), Diagnostic> {
        let promised = self.counting_header().map(|header| header.constraints);
        if let Some(line) = self.first_run_on {
            let by_lines = found + self.run_ons;
            let evidence = match (self.header, promised) {
                (None, _) => Some(
                    "there is no 'p cnf' header to confirm that the clause goes on \
                     (or this line is a header that lost its 'p cnf')"
                        .to_string(),
                ),
                (_, Some(promised)) if self.header_confirms(by_lines) => Some(format!(
                    "the header's {promised} clauses are there only if line ends close clauses"
                )),
                (_, Some(promised)) if found < promised && self.unfinished.is_none() => {
                    Some(format!("only {found} of the header's {promised} clauses end in 0"))
                }
                _ => None,
            };
            if let Some(evidence) = evidence {
                let cause = format!("missing 0 at the end of the line: {evidence}");
                return Err(Diagnostic::at(line, cause));
            }
        }
        let Some(line) = self.unfinished else { return Ok(()) };
        let place = promised.map_or(String::new(), |all| format!(" in clause {found} of {all}"));
        Err(Diagnostic::at(line, format!("missing 0{place}: the file may be cut short")))
    }
}
