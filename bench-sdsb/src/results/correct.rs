//! Records of version 0.1.0 may have an outcome that rests on an exit code alone. Where a record's
//! detail shows that outcome to be wrong, reports give the right one. The results file is left as
//! it was written.

use super::{Outcome, Record};

impl Record {
    /// This record with the outcome that its own detail supports.
    pub fn corrected(mut self) -> Record {
        let detail = self.detail.as_deref().unwrap_or_default();
        match (self.outcome, detail.strip_prefix("the checker rejects the proof: ")) {
            (Outcome::Wrong, Some(ending)) if is_no_rejection(ending) => {
                self.detail = Some(format!("the proof is unchecked: {ending}"));
                self.outcome = Outcome::Unsat;
            }
            (Outcome::Crash, _) if gave_up(detail) => {
                (self.outcome, self.detail) = (Outcome::Unknown, None);
            }
            _ => {}
        }
        self
    }
}

/// Whether the checker panicked, for which a Rust program exits with 101, or accepted the proof.
fn is_no_rejection(ending: &str) -> bool {
    let panicked = ending.starts_with("exit code 101: ") && ending.contains("RUST_BACKTRACE");
    (panicked || ending.contains(" s VERIFIED")) && !ending.contains("s NOT VERIFIED")
}

fn gave_up(ending: &str) -> bool {
    ending.starts_with("exit code 15: ") && ending.ends_with(" s INDETERMINATE")
}

#[cfg(test)]
mod tests {
    use super::*;
    use Outcome::{Crash, Unknown, Unsat, Wrong};

    #[test]
    fn only_outcomes_that_their_detail_disproves_are_corrected() {
        let rejected = |ending: &str| format!("the checker rejects the proof: exit code {ending}");
        for (stored, detail, right) in [
            (Wrong, rejected("101: run with `RUST_BACKTRACE=1`"), Unsat),
            (Wrong, rejected("1: c trivial UNSAT s VERIFIED"), Unsat),
            (Wrong, rejected("1: c no conflict s NOT VERIFIED"), Wrong),
            (Wrong, rejected("1: proof:3: the lemma does not follow"), Wrong),
            (Crash, "exit code 15: s INDETERMINATE".to_owned(), Unknown),
            (Crash, "exit code 15: terminated".to_owned(), Crash),
        ] {
            let record = Record { detail: Some(detail), ..Record::sample("f", "s", stored, 1.0) };
            assert_eq!(record.clone().corrected().outcome, right, "{:?}", record.detail);
        }
    }
}
